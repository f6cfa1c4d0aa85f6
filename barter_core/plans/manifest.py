"""A plan's `manifest.json`: what it was made from, what it settles, and its files' hashes."""

import datetime as dt
import hashlib
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import (
    BaseModel,
    ConfigDict,
    PlainSerializer,
    TypeAdapter,
    ValidationError,
    model_validator,
)

from barter_core.errors import Problem, Refused
from barter_core.findings import Finding
from barter_core.identity.banking import on_a_weekday
from barter_core.plans.objections import Grounds, Objection
from barter_core.settings import Settings

FORMAT_VERSION = 3
MANIFEST_FILE = "manifest.json"
REPORT_FILE = "report.html"

Amount = Annotated[Decimal, PlainSerializer(lambda amount: f"{amount:f}", when_used="json")]
TransportKind = Literal["none", "lanes", "distance"]
LotSearch = Literal["complete", "limited"]
Origin = Literal["file", "upload", "query"]
Control = Literal["totals feed", "total row", "member"]


class _Record(BaseModel):
    model_config = ConfigDict(frozen=True)


@dataclass(frozen=True, slots=True)
class InputFile:
    """No model of its own, since there may be a hundred thousand."""

    feed: str
    file: str
    sha256: str
    size_bytes: int
    modified: dt.datetime
    rows: int
    skipped_rows: int
    how: str
    layout_version: int | None = None  # of its source, in the output folder's layouts
    confirmed_by: Control | None = None
    origin: Origin = "file"

    def as_json(self) -> dict[str, Any]:
        return dict(_INPUT_FILE.dump_python(self, mode="json"))


class HeldPlan(_Record):
    """An approved plan that some enterprises' extracts do not reflect yet."""

    plan_id: str
    is_booked: bool = False  # by all enterprises but the exceptions
    exceptions: tuple[str, ...] = ()

    def covers(self, other: "HeldPlan") -> bool:
        """Whether this holds the plan for every enterprise that the other holds it for."""
        ours, theirs = set(self.exceptions), set(other.exceptions)
        if self.is_booked:
            return other.is_booked and theirs <= ours
        return ours.isdisjoint(theirs) if other.is_booked else ours <= theirs


class Totals(_Record):
    """One currency's headline figures."""

    debt_open: Amount
    debt_cleared: Amount
    goods_exchanged: Amount
    transport_cost: Amount
    cash_used: Amount
    credit_used: Amount = Decimal(0)  # what members draw, which is what others gain
    fees: Amount = Decimal(0)
    objective: Amount
    bound: Amount  # the objective that no plan can pass
    debt_held: Amount
    goods_held: Amount
    cash_held: Amount
    invoices_open: int
    invoices_set_off: int
    deliveries: int
    enterprises: int
    enterprises_settling: int

    @model_validator(mode="before")
    @classmethod
    def _optimal_in_format_1(cls, fields: Any) -> Any:
        return {"bound": fields.get("objective")} | fields if isinstance(fields, dict) else fields

    @property
    def gap(self) -> Decimal:
        """By which share of the bound the objective may fall short of the best possible."""
        size = max(abs(self.bound), abs(self.objective))
        return (self.bound - self.objective) / size if size else Decimal(0)

    @property
    def settled(self) -> Decimal:
        return self.debt_cleared + self.goods_exchanged

    @property
    def cleared_share(self) -> Decimal:
        return self.debt_cleared / self.debt_open if self.debt_open else Decimal(0)


class SittingOut(_Record):
    """What takes no part in one currency, for one reason."""

    currency: str
    reason: str
    invoices: int
    debt: Amount
    stock: Amount  # offered or wanted


class Senders(_Record):
    """Each enterprise that sends its own lists is in one of these."""

    reported: tuple[str, ...] = ()
    missing: tuple[str, ...] = ()  # a list that it has sent before
    unreadable: tuple[str, ...] = ()


class Manifest(_Record):
    format_version: int = FORMAT_VERSION
    plan_id: str
    date: dt.date
    created_at: dt.datetime
    program_version: str
    settings: dict[str, Any]
    transport: TransportKind
    currencies: dict[str, Totals]
    row_outcomes: dict[str, dict[str, int]]  # by feed, then used, merged, sitting out or rejected
    warnings: tuple[Finding, ...]
    holds: tuple[HeldPlan, ...]
    input_digest: str  # equal for the same content and settings, in any files
    inputs: tuple[InputFile, ...]
    files: dict[str, str]  # SHA-256 by file name
    # Format 1 has none of these.
    time_zone: str = "UTC"
    history_length: int | None = None  # how many events the run knew of
    senders: Senders = Senders()
    sitting_out: tuple[SittingOut, ...] = ()
    lot_searches: dict[str, LotSearch] = {}  # by currency, of those that move goods in lots
    object_by: dt.datetime | None = None
    amends: str | None = None  # the plan that it replaces, and whose lines it may not pass
    objections: tuple[Objection, ...] = ()  # those that stood, or that the amendment answers
    # Nor has format 2 these.
    failures: dict[str, Amount] = {}  # the debts for failed deliveries that stood, by number
    redoes: str | None = None  # the plan that it replaces as an optimal amendment
    is_mailed: bool = False  # then the time to object starts only once its notices have gone
    grounds: Grounds | None = None  # of the objections that an amendment answers

    @property
    def replaces(self) -> str | None:
        return self.amends or self.redoes

    def parsed_settings(self) -> Settings:
        return Settings.model_validate(self.settings)

    def cash_due(self) -> dt.date:
        return self._not_before_objections(self.parsed_settings().operator.payment_date(self.date))

    def deliveries_due(self) -> dt.date:
        return self._not_before_objections(self.parsed_settings().operator.delivery_date(self.date))

    def _not_before_objections(self, day: dt.date) -> dt.date:
        """The day, or the end of the time to object if the night was run so late."""
        return max(day, on_a_weekday(self.object_by.date())) if self.object_by else day

    @property
    def rejected_rows(self) -> int:
        return sum(outcomes.get("rejected", 0) for outcomes in self.row_outcomes.values())

    def changed_files(self, folder: Path, names: Iterable[str]) -> list[str]:
        """The named files that are missing, or do not have the recorded hash."""
        present = {path.name for path in folder.iterdir() if path.is_file()}
        return [
            name
            for name in sorted(names)
            if name not in present or sha256_of(folder / name) != self.files.get(name)
        ]

    def write(self, folder: Path) -> None:
        """Indented to be read, but for the input files, which come last and take a line each."""
        head = self.model_dump_json(indent=1, exclude={"inputs"}).removesuffix("\n}").encode()
        inputs = b",\n  ".join(map(_INPUT_FILE.dump_json, self.inputs))
        (folder / MANIFEST_FILE).write_bytes(b'%s,\n "inputs": [\n  %s\n ]\n}' % (head, inputs))


_INPUT_FILE = TypeAdapter(InputFile)


class _Versioned(BaseModel):
    format_version: int


class DamagedManifest(Refused):
    """The file is there, but is not a manifest."""


def read_manifest(folder: Path) -> Manifest:
    path = folder / MANIFEST_FILE
    if not path.is_file():
        raise Refused(Problem(f"not a plan's folder: it has no {MANIFEST_FILE}", str(folder)))
    content = path.read_bytes()
    try:
        try:
            version = (manifest := _parsed(content)).format_version
        except ValidationError:  # a later format may have other fields
            require_known_format(_Versioned.model_validate_json(content).format_version, path)
            raise
    except ValidationError as invalid:
        first = invalid.errors()[0]
        cause = ": ".join(filter(None, [".".join(map(str, first["loc"])), first["msg"]]))
        raise DamagedManifest(Problem(f"the manifest is damaged: {cause}", str(path))) from None
    require_known_format(version, path)
    return manifest


@lru_cache(maxsize=1)
def _parsed(content: bytes) -> Manifest:
    """A night reads the same manifest several times, and a large market's takes half a second."""
    return Manifest.model_validate_json(content)


def require_known_format(version: int, path: Path) -> None:
    if version > FORMAT_VERSION:
        cause = (
            f"written in format version {version}, which is newer than this program's "
            f"{FORMAT_VERSION}; upgrade Barter"
        )
        raise Refused(Problem(cause, str(path)))


def sha256_of(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
