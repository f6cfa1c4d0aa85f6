"""Feeds, settings and earlier plans' holds, into the raw tables."""

from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path

import polars as pl
from duckdb import DuckDBPyConnection as Connection

from barter_core.errors import Problem, Refused
from barter_core.feeds.discovery import discover
from barter_core.feeds.reading import FeedReading, read_feed, read_frame
from barter_core.feeds.schema import FEEDS
from barter_core.findings import Finding
from barter_core.plans.holds import load_holds, plans_to_hold
from barter_core.plans.manifest import InputFile
from barter_core.settings import Settings, load_settings
from barter_core.stages import freshness
from barter_core.stages.arrival import wait_for_extracts
from barter_core.stages.digests import input_digest
from barter_core.stages.run import Request, Run, State, TableFacts
from barter_core.warehouse.catalog import query
from barter_core.warehouse.connection import load_table

RAW_TABLES = {f"raw_{feed}": f"One row per row of the {feed} feed, typed." for feed in FEEDS} | {
    "raw_files": "One row per input file, with the number of rows that it holds.",
    "raw_holds": "One row per promise of an approved plan that is not yet booked.",
    "raw_currencies": "One row per currency named anywhere: its decimals and cash budget.",
}
READING_CHECK = ("files_are_read_in_full", "Every file in the input folder was read as it stands.")
# Published amounts have this many decimals unless a currency needs more, so that the columns
# have one type on all nights. No ISO 4217 currency has more.
_USUAL_SCALE = 4


def ingest(run: Run) -> list[TableFacts]:
    """All feeds are read, and all tables made, before any fault of a file refuses the run."""
    request = run.request
    if request.wait_for_extracts and isinstance(request.source, Path):
        wait_for_extracts(request.source, request.night, run.progress)
    state = run.state = State(settings=_settings(request))
    refusals: list[Problem] = []
    warnings: list[Problem] = []
    file_numbers: list[int] = []
    with run.warehouse() as connection:
        for feed, reading in _read(request, state.settings, warnings):
            load_table(connection, f"raw_{feed}", reading.table)
            refusals += reading.refusals
            warnings += reading.warnings
            for file in reading.files:
                file_numbers.append(file.number)
                state.inputs.append(InputFile(file=file.name, **vars(file)))
            del reading  # before the next feed is read
        _load_files(connection, file_numbers, state.inputs)
        if request.store and not refusals:
            state.input_digest = input_digest(connection, state)
            state.holds = plans_to_hold(request.store, request.night, state.input_digest)
        load_holds(connection, "raw_holds", request.store, state.holds)
        _load_currencies(connection, state.settings)
        tables = [TableFacts.of(name, connection.table(name)) for name in RAW_TABLES]
    run.note(Finding.of(*READING_CHECK, warnings, request.most_examples))
    if refusals:
        raise Refused(*dict.fromkeys(refusals))
    for finding in freshness.check(run):
        run.note(finding)
    return tables


def _settings(request: Request) -> Settings:
    base = load_settings(request.source) if isinstance(request.source, Path) else Settings()
    settings = base.changed(**request.overrides)
    exclude = {
        "enterprises": settings.exclude.enterprises + request.without.enterprises,
        "invoices": settings.exclude.invoices + request.without.invoices,
    }
    return settings.changed(exclude=exclude)


def _read(
    request: Request, settings: Settings, warnings: list[Problem]
) -> Iterator[tuple[str, FeedReading]]:
    if isinstance(request.source, Path):
        extract = discover(request.source, request.night)
        ready_file = settings.operations.ready_file
        warnings += [each for each in extract.unread if Path(each.file or "").name != ready_file]
        for feed in FEEDS:
            files = [file for file in extract.files if file.feed == feed]
            yield feed, read_feed(feed, files, settings)
    else:
        for number, feed in enumerate(FEEDS):
            if feed in request.source:
                yield feed, read_frame(feed, request.source[feed], settings, number)
            else:
                yield feed, read_feed(feed, [], settings)


def _load_files(connection: Connection, numbers: list[int], inputs: list[InputFile]) -> None:
    columns = {
        "file_no": pl.Series(numbers, dtype=pl.Int32),
        "feed": pl.Series([each.feed for each in inputs], dtype=pl.String),
        "file": pl.Series([each.file for each in inputs], dtype=pl.String),
        "row_count": pl.Series([each.rows for each in inputs], dtype=pl.Int64),
    }
    load_table(connection, "raw_files", pl.DataFrame(columns))


def _load_currencies(connection: Connection, settings: Settings) -> None:
    names = [
        name for (name,) in connection.execute(query("queries/currencies_named").text).fetchall()
    ]
    decimals = [settings.decimals_of(name) for name in names]
    scale = max([_USUAL_SCALE, *settings.decimals.values()])
    columns = {
        "currency": pl.Series(names, dtype=pl.String),
        "decimals": pl.Series(decimals, dtype=pl.Int32),
        "minor_unit": pl.Series(
            [Decimal(1).scaleb(-places) for places in decimals], dtype=pl.Decimal(scale + 1, scale)
        ),
        "budget_minor": pl.Series([settings.budget_minor(name) for name in names], dtype=pl.Int64),
    }
    load_table(connection, "raw_currencies", pl.DataFrame(columns))
