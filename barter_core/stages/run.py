"""One night's run: what was asked, and what its stages have found so far."""

import datetime as dt
import shutil
from collections.abc import Mapping
from contextlib import AbstractContextManager, ExitStack, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import duckdb
from duckdb import DuckDBPyConnection as Connection
from pydantic import BaseModel

from barter_core.feeds.vocabulary.catalog import tax_rates_e4
from barter_core.findings import MOST_EXAMPLES, Finding
from barter_core.plans.durable import flush, write_whole
from barter_core.plans.manifest import Amount, HeldPlan, InputFile, LotSearch
from barter_core.plans.objections import Objection, Way
from barter_core.plans.store import Store
from barter_core.progress import Progress, silent
from barter_core.settings import Exclude, Settings
from barter_core.warehouse.connection import connect, save_database
from barter_core.warehouse.macros import define_macros
from barter_core.warehouse.pool import QueryPool, side_by_side

if TYPE_CHECKING:
    import polars as pl

    from barter_core.feeds.outcomes import FileReading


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
    earlier: Store | None = None  # for a run without a store: its layouts and last stock count
    keeps_readings: bool = False
    snapshots_of: str | None = None  # a plan, whose rows are read in place of the databases
    is_dry: bool = False  # it goes by the store, and approves nothing there


class State(BaseModel):
    """What the stages have found, beside the tables."""

    settings: Settings = Settings()
    inputs: list[InputFile] = []
    draft_layouts: list[str] = []  # which would resolve the files in doubt
    input_digest: str = ""
    holds: tuple[HeldPlan, ...] = ()
    history_length: int = 0
    findings: dict[str, Finding] = {}  # about the input
    verdict: list[Finding] = []  # about the plan
    objections: tuple[Objection, ...] = ()
    failures: dict[str, Amount] = {}
    way: Way | None = None  # of an amendment
    bounds_e6: dict[str, int] = {}  # by currency
    lot_searches: dict[str, LotSearch] = {}
    plan_id: str = ""
    seconds: dict[str, float] = {}  # by finished stage


class Run:
    """One night's work.

    Its tables are in memory. A run that fails can be saved, so that another goes on from it.
    """

    def __init__(self, request: Request, folder: Path, progress: Progress = silent) -> None:
        self.request = request
        self.folder = folder
        self.draft = folder / "draft"
        self.new_layouts = folder / "layouts.parquet"  # stored once the plan is published
        self.snapshots = folder / "snapshots"  # and so are these
        self.readings: list[FileReading] = []
        self.progress = progress
        self._state_file, self._tables_file = folder / "state.json", folder / "tables.duckdb"
        self._open = ExitStack()
        self._warehouse: Connection | None = None
        self.state = State()
        if self._state_file.exists():
            self.state = State.model_validate_json(self._state_file.read_bytes())
            self._state_file.unlink()  # if this attempt is killed, its files are in no known state

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.discard()

    @property
    def warehouse(self) -> Connection:
        """The run's own database, with the macros, and the settings as variables."""
        if self._warehouse is None:
            saved = self._tables_file if self._tables_file.exists() else None
            self._warehouse = self._open.enter_context(connect(saved, self.variables, self.folder))
            define_macros(self._warehouse, self.state.settings.case_sensitive_ids)
        return self._warehouse

    @property
    def variables(self) -> dict[str, Any]:
        settings = self.state.settings
        return settings.variables() | {
            "night": self.request.night,
            "is_amendment": self.state.way == "shrink",
            "payment_date": settings.operator.payment_date(self.request.night),
            "tax_rates_e4": [0, *tax_rates_e4()],
        }

    def pool(self) -> AbstractContextManager[QueryPool]:
        return side_by_side(self.warehouse, self.variables | {"plan_id": self.state.plan_id})

    def note(self, *findings: Finding) -> None:
        self.state.findings |= {finding.name: finding for finding in findings}

    def start(self, state: State) -> None:
        self.drop_tables()
        self.new_layouts.unlink(missing_ok=True)
        shutil.rmtree(self.snapshots, ignore_errors=True)
        self.state = state

    def drop_tables(self) -> None:
        self._close()
        for file in self.folder.glob(f"{self._tables_file.name}*"):
            file.unlink()

    def save(self) -> None:
        """Where that fails, as it may on the disk that failed the run, the next one starts over."""
        with suppress(OSError, duckdb.Error):
            if self._warehouse and not self._tables_file.exists():
                save_database(self._warehouse, self._tables_file)
            self._close()
            for file in self.draft.glob("*"):
                flush(file)
            write_whole(self._state_file, self.state.model_dump_json())
        self._close()

    def discard(self) -> None:
        self._close()
        shutil.rmtree(self.folder, ignore_errors=True)

    def _close(self) -> None:
        self._warehouse = None
        self._open.close()
