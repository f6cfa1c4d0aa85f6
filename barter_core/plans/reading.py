"""Reading one plan's folder with SQL."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from duckdb import DuckDBPyConnection as Connection

from barter_core.plans.manifest import Manifest
from barter_core.plans.tables import PLAN_TABLES, Table, tables_of
from barter_core.units import MAX_TOTAL_MINOR
from barter_core.warehouse.catalog import query
from barter_core.warehouse.connection import connect, literal_path


@contextmanager
def open_plan(folder: Path, manifest: Manifest) -> Iterator[Connection]:
    """A connection with a view for each table, and the plan's settings as variables."""
    variables = manifest.parsed_settings().variables() | {
        "plan_id": manifest.plan_id,
        "night": manifest.date,
        "max_total_minor": MAX_TOTAL_MINOR,
        "format_version": manifest.format_version,
        "transport": manifest.transport,
        "is_amendment": manifest.amends is not None,
    }
    with connect(variables=variables) as connection:
        for weight in ("alpha_e2", "beta_e2"):  # their products pass 32 bits
            connection.execute(f"set variable {weight} = getvariable('{weight}')::bigint")
        attach_plan(connection, folder, manifest)
        connection.execute(query("views/valued").text)
        yield connection


def attach_plan(connection: Connection, folder: Path, manifest: Manifest, prefix: str = "") -> None:
    """Make a view of each table. One that the plan lacks by right reads as empty."""
    lacking = PLAN_TABLES.keys() - tables_of(manifest).keys()
    for file in folder.glob("*.parquet"):
        if file.stem not in lacking:
            table = connection.read_parquet(literal_path(file), hive_partitioning=False)
            table.project(_with_later_columns(file.stem, manifest)).create_view(prefix + file.stem)
    for name in lacking:
        no_rows = connection.sql("select null::varchar as plan_id where false")
        no_rows.project(_with_later_columns(name, manifest)).create_view(prefix + name)


def define_lines(connection: Connection, prefix: str) -> None:
    """Make the view `lines` of the plan that is attached under this prefix."""
    text = query("store/plan_lines").text.replace("prefix_", prefix)
    connection.execute(f"create view {prefix}lines as\n{text}")


def _with_later_columns(name: str, manifest: Manifest) -> str:
    """A plan of an earlier format reads like one of today's."""
    stored = tables_of(manifest).get(name, Table({})).columns
    columns = PLAN_TABLES.get(name, Table({})).columns
    return ", ".join(["*", *(f"null::{t} as {c}" for c, t in columns.items() if c not in stored)])
