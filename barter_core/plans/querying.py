"""Reading one plan's folder with SQL."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from duckdb import DuckDBPyConnection as Connection

from barter_core.plans.manifest import Manifest
from barter_core.plans.scratch import scratch_near
from barter_core.plans.tables import PLAN_TABLES, TableShape, tables_of
from barter_core.warehouse.catalog import query
from barter_core.warehouse.connection import connect, parquet_source, quoted


@contextmanager
def open_plan(folder: Path, manifest: Manifest) -> Iterator[Connection]:
    """A connection with a view for each table, and the plan's settings as variables."""
    with connect(variables=plan_variables(manifest), spill_in=scratch_near(folder)) as connection:
        attach_plan(connection, folder, manifest)
        connection.execute(query("views/valued").text)
        yield connection


def plan_variables(manifest: Manifest) -> dict[str, Any]:
    return manifest.parsed_settings().variables() | {
        "plan_id": manifest.plan_id,
        "night": manifest.date,
        "format_version": manifest.format_version,
        "transport": manifest.transport,
        "is_amendment": manifest.amends is not None,
    }


def attach_plan(connection: Connection, folder: Path, manifest: Manifest, prefix: str = "") -> None:
    """Make a view of each table. One that the plan lacks by right reads as empty."""
    lacking = PLAN_TABLES.keys() - tables_of(manifest).keys()
    sources = dict.fromkeys(lacking, "(select null::varchar as plan_id where false)") | {
        file.stem: parquet_source(file)
        for file in folder.glob("*.parquet")
        if file.stem not in lacking
    }
    # A view is bound only when it is used, for most readers need few of them.
    connection.execute(
        ";".join(
            f"create view {quoted(prefix + name)} with (defer_binding) as "
            f"select {_with_later_columns(name, manifest)} from {source}"
            for name, source in sources.items()
        )
    )
    if manifest.format_version == 1:  # it knows its extracts only by their files' hashes
        connection.execute(f"drop view {prefix}extracts")
        connection.execute(
            f"create table {prefix}extracts as "
            "select '' as plan_id, unnest($feeds) as feed, unnest($hashes) as fingerprint",
            {
                "feeds": [each.feed for each in manifest.inputs],
                "hashes": [each.sha256 for each in manifest.inputs],
            },
        )


def members_with_lines(plan: Connection) -> set[str]:
    return {each for (each,) in plan.execute("select distinct enterprise from journal").fetchall()}


def define_lines(connection: Connection, prefix: str) -> None:
    """Make the view `lines` of the plan that is attached under this prefix."""
    text = query("store/plan_lines").text.replace("prefix_", prefix)
    connection.execute(f"create view {prefix}lines as\n{text}")


def define_figured_invoices(connection: Connection) -> None:
    """Make the view that gives each invoice without a number its key. It needs the macros."""
    connection.sql(query("store/figured_invoices").text).create_view("figured_invoices")


def _with_later_columns(name: str, manifest: Manifest) -> str:
    """A plan of an earlier format reads like one of today's."""
    stored = tables_of(manifest).get(name, TableShape({})).columns
    columns = PLAN_TABLES.get(name, TableShape({})).columns
    return ", ".join(["*", *(f"null::{t} as {c}" for c, t in columns.items() if c not in stored)])
