"""Reading one plan's folder with SQL."""

from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal
from functools import partial
from pathlib import Path

from duckdb import DuckDBPyConnection as Connection

from barter_core.errors import Refused
from barter_core.firm_names import firm_key
from barter_core.identifiers import match_key
from barter_core.plans.manifest import Manifest
from barter_core.plans.tables import PLAN_TABLES, Table, tables_of
from barter_core.units import to_scaled
from barter_core.warehouse.connection import connect, literal_path


@contextmanager
def open_plan(folder: Path, manifest: Manifest) -> Iterator[Connection]:
    """A connection with a view for each table, and the plan's settings as variables."""
    settings = manifest.settings
    variables = {
        "plan_id": manifest.plan_id,
        "night": manifest.date,
        "transport": manifest.transport,
        "bilateral_first": settings["bilateral_first"],
        "accounts": {"key": [*settings["accounts"]], "value": [*settings["accounts"].values()]},
    }
    with connect(variables=variables) as connection:
        for weight in ("alpha", "beta"):
            scaled = to_scaled(Decimal(settings[weight]), 2)
            connection.execute(f"set variable {weight}_e2 = ?::bigint", [scaled])
        for file in folder.glob("*.parquet"):
            table = connection.read_parquet(literal_path(file), hive_partitioning=False)
            table.project(_with_later_columns(file.stem, manifest)).create_view(file.stem)
        for name in PLAN_TABLES.keys() - tables_of(manifest.format_version).keys():
            no_rows = connection.sql("select null::varchar as plan_id where false")
            no_rows.project(_with_later_columns(name, manifest)).create_view(name)
        yield connection


def _with_later_columns(name: str, manifest: Manifest) -> str:
    """A plan of an earlier format reads like one of today's."""
    stored = tables_of(manifest.format_version).get(name, Table({})).columns
    columns = PLAN_TABLES.get(name, Table({})).columns
    return ", ".join(["*", *(f"null::{t} as {c}" for c, t in columns.items() if c not in stored)])


def find_enterprise(connection: Connection, manifest: Manifest, given: str) -> str:
    """The open plan's id for an enterprise, which may be given by any text that it goes by."""
    id_key = partial(match_key, case_sensitive=manifest.settings["case_sensitive_ids"])
    ids = connection.table("enterprises").project("enterprise, enterprise")
    others = connection.table("spellings").filter("kind = 'enterprise' and used_by is null")
    for known, key in ((ids, id_key), (others.project("id, spelling"), firm_key)):
        wanted = key(given)
        if len(found := {id_ for id_, text in known.fetchall() if key(text) == wanted}) == 1:
            return str(found.pop())
    raise Refused(f"plan {manifest.plan_id} has no enterprise {given}")
