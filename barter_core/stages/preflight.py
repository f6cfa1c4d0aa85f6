"""The first stages alone, for the commands that publish nothing."""

import datetime as dt
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from decimal import Decimal
from pathlib import Path

from duckdb import DuckDBPyConnection as Connection

from barter_core.errors import Problem, Refused
from barter_core.feeds.discovery import nights
from barter_core.feeds.layout import CompleteLayout
from barter_core.plans.manifest import InputFile, SittingOut
from barter_core.plans.scratch import new_folder, scratch_in
from barter_core.plans.store import Store
from barter_core.quantities.scales import to_decimal
from barter_core.settings import SETTINGS_FILE, Exclude, load_settings
from barter_core.stages.derive import row_outcomes, sitting_out, stage
from barter_core.stages.ingest import ingest
from barter_core.stages.run import Request, Run
from barter_core.stages.strangers import DRAFT_EXISTS, Stranger, find_strangers
from barter_core.warehouse.catalog import query

LAYOUTS_FILE = "layouts.toml"


@dataclass(frozen=True)
class OpenTotal:
    """What a member can hold against its own books."""

    enterprise: str
    side: str
    currency: str
    amount: Decimal
    is_own_list: bool  # or else it is what others report


@dataclass(frozen=True)
class Listing:
    enterprise: str
    side: str  # offers or wants
    good: str
    quantity: Decimal | None
    unit: str | None
    currency: str
    sits_out: str | None
    value: Decimal | None


@dataclass(frozen=True)
class InputCheck:
    errors: list[Problem]
    warnings: list[str] = field(default_factory=list)
    inputs: list[InputFile] = field(default_factory=list)
    unclean_files: set[str] = field(default_factory=set)  # with a problem, or a way of their own
    open_totals: list[OpenTotal] = field(default_factory=list)
    listings: list[Listing] = field(default_factory=list)
    row_outcomes: dict[str, dict[str, int]] = field(default_factory=dict)
    sitting_out: tuple[SittingOut, ...] = ()
    strangers: list[Stranger] = field(default_factory=list)
    draft_layouts: list[str] = field(default_factory=list)
    layouts: dict[str, CompleteLayout] = field(default_factory=dict)  # by file


@contextmanager
def trial_run(
    folder: Path,
    night: dt.date | None,
    out: Path | None = None,
    without: Exclude | None = None,
    **overrides: object,
) -> Iterator[Run]:
    """A run in a temporary folder, on the given night or else the latest.

    It reads by the layouts that are stored in `out`, and stores none.
    """
    night = night or max(nights(folder), default=None) or load_settings(folder).operations.today()
    request = Request(
        folder,
        night,
        overrides=overrides,
        without=without or Exclude(),
        most_examples=sys.maxsize,
        earlier=Store(out) if out else None,
        keeps_readings=True,
    )
    with Run(request, new_folder(out and scratch_in(out))) as run:
        yield run


def check_input(folder: Path, night: dt.date | None, out: Path | None = None) -> InputCheck:
    """Find every problem of the input.

    Unlike a run, this goes on to the rows when a file is refused.
    """
    try:
        with trial_run(folder, night, out) as run:
            return _check(run)
    except Refused as refusal:
        return InputCheck(list(refusal.problems))


def draft_layouts(layouts: Sequence[str], folder: Path) -> None:
    """Write them where they can be reviewed, and then added to the settings."""
    folder.mkdir(parents=True, exist_ok=True)
    advice = f"# Remove the # before what is true, and add these layouts to {SETTINGS_FILE}."
    try:
        with (folder / LAYOUTS_FILE).open("x", encoding="utf-8") as file:
            file.write("\n\n".join([advice, *layouts]) + "\n")
    except FileExistsError:
        raise Refused(Problem(DRAFT_EXISTS, str(folder / LAYOUTS_FILE))) from None


def listings(connection: Connection) -> Iterator[Listing]:
    rows = connection.execute(query("preflight/checked_listings").text).fetchall()
    for *fields, minor, decimals in rows:
        fields[3] = fields[3] and fields[3].normalize()
        fields.append(None if minor is None else to_decimal(minor, decimals))
        yield Listing(*fields)


def _check(run: Run) -> InputCheck:
    errors: list[Problem] = []
    for work in (ingest, stage):
        try:
            work(run)
        except Refused as refusal:
            errors += refusal.problems
        if not run.state.findings:  # not even the folder or its settings could be read
            return InputCheck(errors)
    state = run.state
    warnings = [line for finding in state.findings.values() for line in finding.examples]
    unclean = {file.name for file in run.readings if file.is_notable}
    unclean |= {error.file for error in errors if error.file}
    result = InputCheck(
        errors,
        warnings,
        state.inputs,
        unclean,
        draft_layouts=state.draft_layouts,
        layouts={file.name: file.layout for file in run.readings if file.layout},
    )
    connection = run.warehouse
    if ("row_outcomes",) not in connection.execute("show tables").fetchall():
        return result
    unclean |= {file for (file,) in connection.execute("select file from rejected_rows").fetchall()}
    totals = connection.execute(query("preflight/open_totals").text).fetchall()
    return replace(
        result,
        open_totals=[
            OpenTotal(enterprise, side, currency, to_decimal(minor, decimals), is_own)
            for enterprise, side, currency, minor, decimals, is_own in totals
        ],
        listings=list(listings(connection)),
        row_outcomes=row_outcomes(connection),
        sitting_out=sitting_out(connection),
        strangers=find_strangers(connection),
    )
