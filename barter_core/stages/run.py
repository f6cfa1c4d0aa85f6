"""One night's run: what was asked, and what its stages have found so far."""

import datetime as dt
import shutil
import tomllib
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from duckdb import DuckDBPyConnection as Connection
from pydantic import BaseModel

from barter_core.findings import MOST_EXAMPLES, Finding
from barter_core.plans.durable import write_whole
from barter_core.plans.manifest import HeldPlan, InputFile, LotSearch
from barter_core.plans.objections import Objection
from barter_core.plans.store import Store
from barter_core.settings import Exclude, Settings
from barter_core.units import MAX_TOTAL_MINOR
from barter_core.warehouse.connection import connect
from barter_core.warehouse.macros import define_functions, define_macros

if TYPE_CHECKING:
    import polars as pl


@dataclass(frozen=True)
class Request:
    source: "Path | Mapping[str, pl.DataFrame]"  # an input folder, or frames by feed
    night: dt.date
    store: Store | None = None  # without one, nothing is held or published
    overrides: Mapping[str, Any] = field(default_factory=dict)  # replace the folder's settings
    without: Exclude = field(default_factory=Exclude)  # adds to the folder's, and must exist
    cycles: bool = False
    wait_for_extracts: bool = False
    most_examples: int = MOST_EXAMPLES


@dataclass(frozen=True)
class TableFacts:
    name: str
    rows: int
    columns: dict[str, str]

    @classmethod
    def of(cls, name: str, relation: Any) -> Self:
        return cls(
            name, len(relation), dict(zip(relation.columns, map(str, relation.types), strict=True))
        )


class State(BaseModel):
    """Saved after each stage, so that a failed run can go on from where it stopped."""

    settings: Settings = Settings()
    inputs: list[InputFile] = []
    studied_files: list[str] = []  # whose columns alone did not say how to read them
    draft_layouts: list[str] = []  # which would resolve the files in doubt
    input_digest: str = ""
    holds: tuple[HeldPlan, ...] = ()
    history_length: int = 0
    findings: dict[str, Finding] = {}  # about the input
    verdict: list[Finding] = []  # about the plan
    objections: tuple[Objection, ...] = ()
    amends: str | None = None
    bounds_e6: dict[str, int] = {}  # by currency
    lot_searches: dict[str, LotSearch] = {}
    plan_id: str = ""
    seconds: dict[str, float] = {}  # by finished stage


class Run:
    def __init__(
        self, request: Request, folder: Path, progress: Callable[[str], None] = lambda _: None
    ) -> None:
        self.request = request
        self.folder = folder
        self.draft = folder / "draft"
        self.progress = progress
        self._state_file = folder / "state.json"
        saved = self._state_file.exists()
        self.state = State.model_validate_json(self._state_file.read_bytes()) if saved else State()

    def save(self) -> None:
        write_whole(self._state_file, self.state.model_dump_json())

    def discard(self) -> None:
        shutil.rmtree(self.folder, ignore_errors=True)

    def note(self, finding: Finding) -> None:
        self.state.findings[finding.name] = finding

    @contextmanager
    def warehouse(self, is_new: bool = False) -> Iterator[Connection]:
        """The run's own DuckDB file, with the settings as variables."""
        settings = self.state.settings
        variables = settings.variables() | {
            "night": self.request.night,
            "plan_id": self.state.plan_id,
            "is_amendment": self.state.amends is not None,
            "payment_date": settings.operator.payment_date(self.request.night),
            "max_total_minor": MAX_TOTAL_MINOR,
            "piece_units": _piece_units(),
            "has_transport_feed": any(file.feed == "transport" for file in self.state.inputs),
        }
        with connect(self.folder / "warehouse.duckdb", variables) as connection:
            # The file lives for minutes. Choosing a compression takes longer than writing without.
            connection.execute("set force_compression = 'uncompressed'")
            (define_macros if is_new else define_functions)(connection, settings.case_sensitive_ids)
            yield connection


@cache
def _piece_units() -> list[str]:
    by_language = tomllib.loads((files("barter_core") / "piece_units.toml").read_text("utf-8"))
    return [word for words in by_language.values() for word in words]
