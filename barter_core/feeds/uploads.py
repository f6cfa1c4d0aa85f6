"""The lists that members have uploaded and confirmed, in the input's folder `uploads`.

Each has a receipt, which names its file and says how to read it and what it comes to. A file never
changes, and its receipt is replaced in one step. So a run sees a whole upload or the one before.
"""

import datetime as dt
import hashlib
import re
from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path
from typing import Literal, NamedTuple, Self

from pydantic import BaseModel, ConfigDict, ValidationError

from barter_core.errors import Problem, Refused
from barter_core.settings.files import FileFormat

UPLOADS = "uploads"
_MOST_KEPT = 200  # answers
ListName = Literal["receivables", "payables", "offers", "wants", "inventory"]


class Answer(NamedTuple):
    key: Literal["layout", "decimal_mark", "date_order"]
    value: str  # for a layout, one of its lines


class Upload(BaseModel):
    model_config = ConfigDict(frozen=True)

    enterprise: str
    list: ListName
    file: str  # beside the receipt
    given_name: str | None = None  # None if the rows were typed in
    answers: tuple[str, ...] = ()  # lines of a layout
    format: FileFormat = FileFormat()
    earlier_answers: tuple[Answer, ...] = ()  # all that its member has given, the latest first
    totals: dict[str, Decimal] | None = None  # what is open, by currency
    confirmed_at: dt.datetime | None = None
    since: dt.date | None = None  # the day of that
    until: dt.date | None = None  # the last night on which it takes part

    def answered(self, answer: Answer) -> Self:
        known = {
            "earlier_answers": tuple(dict.fromkeys((answer, *self.earlier_answers)))[:_MOST_KEPT]
        }
        if answer.key == "layout":
            return self.model_copy(update=known | {"answers": (answer.value, *self.answers)})
        own = self.format.model_copy(update={answer.key: answer.value})
        return self.model_copy(update=known | {"format": own})

    @property
    def side(self) -> Literal["receivables", "payables"] | None:
        return self.list if self.list == "receivables" or self.list == "payables" else None

    @property
    def feed(self) -> str:
        return "ledger" if self.side else self.list

    @property
    def name(self) -> str:
        """The path that it would have as a file, by which settings and stored layouts know it."""
        owner = as_file_name(self.enterprise)
        return f"{'ledger/' if self.side else ''}{self.list}/{owner}{Path(self.file).suffix}"


def as_file_name(enterprise: str) -> str:
    return enterprise.replace("%", "%25").replace("/", "%2F")


def folder_name(enterprise: str) -> str:
    """A member never chooses a path: its id may look like one."""
    digest = hashlib.sha256(enterprise.encode()).hexdigest()[:12]
    return "-".join([*re.findall(r"[a-z0-9]+", enterprise.lower()[:32]), digest])


def receipts(folder: Path, enterprise: str | None = None) -> Iterator[tuple[Upload, Path]]:
    """All of an input folder, or one member's, each with its file."""
    own = folder_name(enterprise) if enterprise else "*"
    for path in sorted((folder / UPLOADS).glob(f"{own}/*.json")):
        try:
            upload = Upload.model_validate_json(path.read_bytes())
        except FileNotFoundError:
            continue
        except ValidationError:
            cause = "is damaged; delete it, and have the member upload that list again"
            raise Refused(Problem(cause, str(path.relative_to(folder)))) from None
        yield upload, path.with_name(upload.file)
