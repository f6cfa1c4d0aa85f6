"""From the circulation to a complete plan folder that nobody can see yet."""

import datetime as dt
import shutil
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import Future
from contextlib import contextmanager
from decimal import Decimal
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import Any

import duckdb
from duckdb import DuckDBPyConnection as Connection

from barter_core.network.loading import transport_kind
from barter_core.plans.columns import meanings
from barter_core.plans.manifest import FORMAT_VERSION, Manifest, Senders, Totals, sha256_of
from barter_core.quantities.scales import to_decimal
from barter_core.stages.derive import build_folder, row_outcomes, sitting_out
from barter_core.stages.digests import solved_tables
from barter_core.stages.run import Run, State
from barter_core.warehouse.catalog import Query, queries, query
from barter_core.warehouse.connection import run_check, write_parquet

OUTSIDERS_CHECK = "only_members_are_bound"


def write_draft(run: Run) -> None:
    """Add the solution's tables and the manifest to the model's tables."""
    state, night, connection = run.state, run.request.night, run.warehouse
    build_folder(run, "allocation")
    with writing(run, [table for table in queries("plan") if table not in model_tables()]):
        run.note(run_check(connection, query(f"checks/{OUTSIDERS_CHECK}")))
    Manifest(
        date=night,
        transport=transport_kind(connection),
        row_outcomes=row_outcomes(connection),
        warnings=tuple(each for each in state.findings.values() if not each.passed),
        holds=state.holds,
        failures=state.failures,
        input_digest=state.input_digest,
        inputs=tuple(state.inputs),
        time_zone=state.settings.operations.time_zone,
        object_by=state.settings.operator.object_by(dt.datetime.now(dt.UTC)),
        is_mailed=state.settings.mail is not None,
        history_length=state.history_length,
        senders=_senders(connection),
        sitting_out=sitting_out(connection),
        **solved_facts(connection, state, run.draft),
    ).write(run.draft)


def draft_file(draft: Path, table: str) -> Path:
    """The model's tables are published under their own names."""
    return draft / f"{table.removeprefix('solved_')}.parquet"


def model_tables() -> list[Query]:
    """The published tables that say nothing of the solution."""
    return [table for table in queries("plan") if not table.reads & solved_tables()]


def empty_draft(run: Run) -> None:
    shutil.rmtree(run.draft, ignore_errors=True)
    run.draft.mkdir()


@contextmanager
def writing(run: Run, published: Sequence[Query], in_turn: bool = False) -> Iterator[None]:
    """Write these tables to the draft while the block runs, and wait for them at its end."""
    with run.pool() as pool:
        writes: list[Future[None]] = []
        for table in published:
            write = partial(_write_table, table=table, file=draft_file(run.draft, table.name))
            writes.append(pool.submit(write, after=writes[-1:] if in_turn else ()))
        yield
        for written in writes:
            written.result()


def solved_facts(connection: Connection, state: State, draft: Path) -> dict[str, Any]:
    """The fields of the manifest that an amendment does not take from the old plan."""
    return {
        "format_version": FORMAT_VERSION,
        "plan_id": state.plan_id,
        "created_at": dt.datetime.now(dt.UTC),
        "program_version": version("barter"),
        "settings": state.settings.recorded(),
        "currencies": _totals(connection, state.bounds_e6),
        "files": {file.name: sha256_of(file) for file in sorted(draft.glob("*.parquet"))},
        "lot_searches": state.lot_searches,
        "objections": state.objections,
    }


def _write_table(connection: Connection, table: Query, file: Path) -> None:
    """The large tables cast to `minor_units`, for 64-bit decimals are much the quicker."""
    try:
        connection.execute("create or replace temporary type minor_units as decimal(18, 0)")
        write_parquet(connection, table, file, meanings(file.stem))
    except (duckdb.OutOfRangeException, duckdb.ConversionException):
        connection.execute("create or replace temporary type minor_units as bigint")
        write_parquet(connection, table, file, meanings(file.stem))


def _totals(connection: Connection, bounds_e6: Mapping[str, int]) -> dict[str, Totals]:
    relation = connection.sql(query("manifest/totals").text)
    rows = [dict(zip(relation.columns, row, strict=True)) for row in relation.fetchall()]
    return {row["currency"]: _currency_totals(row, bounds_e6[row["currency"]]) for row in rows}


def _currency_totals(row: dict[str, Any], bound_e6: int) -> Totals:
    weighted = {"objective": row["objective_e6"] or 0, "bound": bound_e6}
    figures: dict[str, Any] = {
        name: to_decimal(row[name] or 0, row["decimals"])
        if field.annotation is Decimal
        else row[name] or 0
        for name, field in Totals.model_fields.items()
        if name not in weighted
    }
    for name, scaled in weighted.items():
        exact = f"{to_decimal(scaled, row['decimals'] + 6):f}"
        figures[name] = Decimal(exact.rstrip("0").rstrip("."))
    return Totals(**figures)


def _senders(connection: Connection) -> Senders:
    return Senders(**dict(connection.execute(query("manifest/senders_by_state").text).fetchall()))
