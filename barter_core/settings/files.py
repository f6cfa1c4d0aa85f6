"""How to read a file: `[formats]` is about its bytes, and `[layouts]` about its meaning."""

from typing import Annotated, Any, Literal

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    StrictBool,
    StrictInt,
    StringConstraints,
)


def _known_encoding(name: str) -> str:
    try:
        "text".encode(name)
    except (LookupError, ValueError):
        raise ValueError("not an encoding such as utf-8 or windows-1251") from None
    return name


def _usable_delimiter(delimiter: str) -> str:
    if len(delimiter) != 1 or delimiter.isalnum() or delimiter in '"\r\n':
        raise ValueError('not a single character such as ";" or "\\t"')
    return delimiter


def _listed(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


def _listed_twice(value: Any) -> Any:
    items = _listed(value)
    return [items] if items and all(isinstance(item, str) for item in items) else items


Encoding = Annotated[str, AfterValidator(_known_encoding)]
Words = Annotated[
    tuple[Annotated[str, StringConstraints(strip_whitespace=True, min_length=1)], ...],
    BeforeValidator(_listed),
]
Status = Literal["open", "part_paid", "paid", "void", "disputed"]
DocumentType = Literal["invoice", "credit", "payment"]
Meaning = Literal[Status, DocumentType, "debit_mark", "credit_mark", "yes", "no"]
Sign = Literal["positive", "negative", "debit", "credit"]
Repeat = Literal["parts", "copies"]
DecimalMark = Literal[".", ","]
DateOrder = Literal["DMY", "MDY", "YMD"]


class FileFormat(BaseModel):
    """Each key that is set replaces detection for the files that the glob matches."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    encoding: Encoding | None = None
    delimiter: Annotated[str, AfterValidator(_usable_delimiter)] | None = None
    decimal_mark: DecimalMark | None = None
    date_order: DateOrder | None = None
    sheet: str | None = None


class Layout(BaseModel):
    """What a file's headers and words mean. Languages and accounting systems use this form too."""

    model_config = ConfigDict(extra="forbid", frozen=True, coerce_numbers_to_str=True)

    files: Words = ()  # globs; none for all files
    headers: Annotated[tuple[Words, ...], BeforeValidator(_listed_twice)] = ()  # any one set
    no_other_headers: StrictBool = False  # a file has just that set
    columns: dict[str, Words] = {}
    ignore: Words = ()
    always_ignore: Words = ()  # even if the column gains money
    ignore_unknown: StrictBool | None = None
    ignore_titles: StrictBool | None = None
    ignore_totals: StrictBool | None = None
    only: dict[str, Words] = {}  # by header, the cells of the rows that count
    values: dict[Meaning, Words] = {}
    currency: Annotated[str, StringConstraints(to_upper=True, min_length=1)] | None = None
    invoices_are: Sign | None = None
    repeated_invoice: Repeat | None = None
    repeated_target: Repeat | None = None
    party_level: Annotated[StrictInt, Field(ge=0, le=9)] | None = None
    subtotals: StrictBool | None = None
