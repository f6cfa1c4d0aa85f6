"""Feeds and settings, into the raw tables."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from pathlib import Path

import polars as pl
from duckdb import DuckDBPyConnection as Connection

from barter_core.errors import Problem, Refused
from barter_core.feeds.control_totals import Controlled, check_totals
from barter_core.feeds.discovery import FeedFile, discover
from barter_core.feeds.feed import FeedReading, read_feed, read_frame
from barter_core.feeds.members import Members
from barter_core.feeds.outcomes import FileReading
from barter_core.feeds.questions import Asked
from barter_core.feeds.schema import FEEDS
from barter_core.feeds.snapshots import as_they_were, take_snapshots
from barter_core.feeds.stored import Learned, StoredLayouts, as_table
from barter_core.feeds.upload_checks import check_uploads
from barter_core.findings import Finding
from barter_core.plans.manifest import Control, InputFile, Origin
from barter_core.settings import Settings, load_settings
from barter_core.stages import freshness
from barter_core.stages.arrival import wait_for_extracts
from barter_core.stages.recall import MEMORY_TABLES, recall, remember_new_plans
from barter_core.stages.run import Request, Run, State
from barter_core.warehouse.catalog import query
from barter_core.warehouse.connection import load_table
from barter_core.warehouse.pool import QueryPool

RAW_TABLES = {f"raw_{feed}": f"One row per row of the {feed} feed, typed." for feed in FEEDS} | {
    "raw_files": "One row per input file: whose it is, and its rows or why it cannot be read.",
    **MEMORY_TABLES,
    "raw_currencies": "One row per currency named anywhere: its decimals and its settings.",
}
READING_CHECK = ("files_are_read_in_full", "Every file in the input folder was read as it stands.")
# Published amounts have this many decimals unless a currency needs more, so that the columns
# have one type on all nights. No ISO 4217 currency has more.
_USUAL_SCALE = 4


def ingest(run: Run) -> None:
    """All feeds are read, and all tables made, before any fault of a file refuses the run."""
    request, store = run.request, run.request.store
    if request.wait_for_extracts and isinstance(request.source, Path):
        wait_for_extracts(request.source, request.night, store, run.progress)
    run.start(state := State(settings=_settings(request)))
    with run.pool() as pool:
        remembering = pool.submit(lambda _: remember_new_plans(store) if store else None)
        refusals, warnings = _load_feeds(run, pool)
        remembering.result()
    recall(run, None if refusals else store)
    _load_currencies(run.warehouse, state.settings)
    run.note(Finding.of(*READING_CHECK, warnings, request.most_examples))
    if refusals:
        raise Refused(*dict.fromkeys(refusals))
    if store:
        run.note(*freshness.check(store, request.night, state.inputs, state.settings.operations))


def _load_feeds(run: Run, pool: QueryPool) -> tuple[list[Problem], list[Problem]]:
    """Each feed is loaded while the next is read. Returns the refusals and the warnings."""
    request, state = run.request, run.state
    forgives = _forgives(request, state.settings)
    files, warnings = _find_files(run, forgives)
    # Whether the night goes on without such a file turns on who its owner is, which staging knows.
    may_sit_out = {
        file.name for file in files if (forgives and file.enterprise) or _is_forgiven(file)
    }
    origins: dict[str, Origin] = {
        file.name: "upload" if file.upload else "query"
        for file in files
        if file.upload or file.place
    }
    faults: defaultdict[str, list[str]] = defaultdict(list)
    refusals: list[Problem] = []
    learned: list[Learned] = []
    for feed, reading, confirmed in _readings(run, files):
        for problem in reading.refusals:
            if problem.file in may_sit_out:
                faults[problem.file].append(str(problem))
            else:
                refusals.append(problem)
        rows = reading.table
        if faults:
            dropped = [file.number for file in files if file.name in faults]
            rows = rows.filter(~pl.col("file_no").is_in(dropped))
        # As Arrow it is handed over as it is. DuckDB would first copy a frame into one piece.
        pool.load(f"raw_{feed}", rows.to_arrow(compat_level=pl.CompatLevel.newest()))
        warnings += reading.warnings
        learned += (each for each in reading.learned if each.file not in faults)
        inputs = (_as_input(f, f.name in faults, confirmed.get(f.name)) for f in reading.files)
        state.inputs += (
            replace(f, origin=origins[f.file]) if f.file in origins else f for f in inputs
        )
        state.draft_layouts += [p.layout for p in reading.refusals if isinstance(p, Asked)]
        run.readings += reading.files if request.keeps_readings else ()
        del reading, rows  # so that they are freed once they are loaded
    pool.load("raw_files", _file_rows(files, state.inputs, faults))
    if learned and request.store:
        as_table(learned).write_parquet(run.new_layouts)
    return refusals, warnings


def _readings(
    run: Run, files: Sequence[FeedFile]
) -> Iterator[tuple[str, FeedReading, dict[str, Control]]]:
    """Read each feed, and find the files that a total confirms.

    What checks the ledger is read before it.
    """
    request, settings = run.request, run.state.settings
    stored = StoredLayouts(store.layouts if (store := request.store or request.earlier) else None)

    def read(feed: str, members: Members | None = None) -> FeedReading:
        own = [file for file in files if file.feed == feed]
        if own and not isinstance(request.source, Path):
            return read_frame(feed, request.source[feed], settings, own[0].number)
        return read_feed(feed, own, settings, stored, members)

    first = {feed: read(feed) for feed in ("enterprises", "aliases", "totals")}
    members = Members((first["enterprises"].table, "name"), (first["aliases"].table, "alias"))
    for feed in FEEDS:
        reading, own = first.get(feed) or read(feed, members), [f for f in files if f.feed == feed]
        refused = {problem.file for problem in reading.refusals}
        checks: dict[Control, Controlled] = {
            "member": check_uploads(reading.table, own, refused, members, settings)
        }
        if feed == "ledger":
            totals = first["totals"].table
            checks["totals feed"] = check_totals(
                totals, reading.table, files, refused, members, settings
            )
        refusals = (*reading.refusals, *(p for each in checks.values() for p in each.refusals))
        warnings = (*reading.warnings, *(p for each in checks.values() for p in each.warnings))
        confirmed = {name: by for by, each in checks.items() for name in each.confirmed}
        yield feed, replace(reading, refusals=refusals, warnings=warnings), confirmed
        del reading


def _as_input(file: FileReading, is_dropped: bool, control: Control | None) -> InputFile:
    stamp = file.sha256, file.size_bytes, file.modified
    if is_dropped:
        return InputFile(file.feed, file.name, *stamp, 0, file.skipped_rows, file.how)
    own: Control | None = "total row" if file.meets_its_total else None
    counts, control = (file.rows, file.skipped_rows), control or own
    return InputFile(file.feed, file.name, *stamp, *counts, file.how, file.layout_version, control)


def _settings(request: Request) -> Settings:
    base = load_settings(request.source) if isinstance(request.source, Path) else Settings()
    settings = base.changed(**request.overrides)
    exclude = {
        "enterprises": settings.exclude.enterprises + request.without.enterprises,
        "invoices": settings.exclude.invoices + request.without.invoices,
    }
    return settings.changed(exclude=exclude)


def _forgives(request: Request, settings: Settings) -> bool:
    objections = request.store.history().objections().values() if request.store else ()
    is_anyone_out = settings.exclude.enterprises or any(o.kind == "enterprise" for o in objections)
    return settings.on_bad_file == "sit_out" or bool(is_anyone_out)


def _is_forgiven(file: FeedFile) -> bool:
    """Whether the night goes on without this file.

    Neither an upload nor one member's database that is down can stop the night.
    """
    return bool(file.upload or (file.is_missing and file.enterprise))


def _find_files(run: Run, forgives: bool) -> tuple[Sequence[FeedFile], list[Problem]]:
    """The files to read, and those that are passed over. A frame stands for its feed's file."""
    request, settings = run.request, run.state.settings
    if not isinstance(request.source, Path):
        feeds = [feed for feed in FEEDS if feed in request.source]
        return [FeedFile(number, feed, Path(), feed) for number, feed in enumerate(feeds)], []
    extract = discover(request.source, request.night, forgives, settings.sources)
    if request.snapshots_of and request.store:
        files = as_they_were(extract.files, request.store.snapshots_of(request.snapshots_of))
    else:
        files = take_snapshots(
            extract.files, settings, request.night, request.source, run.snapshots
        )
    ready_file = settings.operations.ready_file
    return files, [p for p in extract.unread if Path(p.file or "").name != ready_file]


def _file_rows(
    files: Sequence[FeedFile], inputs: Sequence[InputFile], faults: Mapping[str, list[str]]
) -> pl.DataFrame:
    rows = {each.file: each.rows for each in inputs}
    hashes = {each.file: each.sha256 for each in inputs}
    columns = {
        "file_no": pl.Series([file.number for file in files], dtype=pl.Int32),
        "feed": pl.Series([file.feed for file in files], dtype=pl.String),
        "file": pl.Series([file.name for file in files], dtype=pl.String),
        "row_count": pl.Series([rows.get(file.name, 0) for file in files], dtype=pl.Int64),
        "sha256": pl.Series([hashes.get(file.name) for file in files], dtype=pl.String),
        "owner": pl.Series([file.enterprise for file in files], dtype=pl.String).str.strip_chars(),
        "side": pl.Series([file.side for file in files], dtype=pl.String),
        "is_forgiven": pl.Series([_is_forgiven(file) for file in files], dtype=pl.Boolean),
        "is_missing": pl.Series([file.is_missing for file in files], dtype=pl.Boolean),
        "faults": pl.Series([faults.get(file.name) for file in files], dtype=pl.List(pl.String)),
    }
    return pl.DataFrame(columns)


def _load_currencies(connection: Connection, settings: Settings) -> None:
    names = [
        name for (name,) in connection.execute(query("ingest/currencies_named").text).fetchall()
    ]
    decimals = [settings.decimals_of(name) for name in names]
    scale = max([_USUAL_SCALE, *settings.decimals.values()])

    def in_minor(amounts: Mapping[str, Decimal]) -> pl.Series:
        return pl.Series([settings.in_minor(amounts, name) for name in names], dtype=pl.Int64)

    columns = {
        "currency": pl.Series(names, dtype=pl.String),
        "decimals": pl.Series(decimals, dtype=pl.Int32),
        "minor_unit": pl.Series(
            [Decimal(1).scaleb(-places) for places in decimals], dtype=pl.Decimal(scale + 1, scale)
        ),
        "budget_minor": in_minor(settings.liquidity_budget),
        "min_delivery_minor": in_minor(settings.min_delivery),
    }
    load_table(connection, "raw_currencies", pl.DataFrame(columns))
