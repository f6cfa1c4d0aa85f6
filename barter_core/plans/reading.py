"""Reading one plan's folder with SQL."""

from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal
from pathlib import Path

from duckdb import DuckDBPyConnection as Connection

from barter_core.errors import Refused
from barter_core.identifiers import match_key
from barter_core.plans.manifest import Manifest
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
            table.create_view(file.stem)
        yield connection


def find_enterprise(connection: Connection, manifest: Manifest, given: str) -> str:
    """The enterprise as the open plan spells it."""
    case_sensitive = manifest.settings["case_sensitive_ids"]
    key = match_key(given, case_sensitive)
    for (enterprise,) in connection.execute("select enterprise from enterprises").fetchall():
        if match_key(enterprise, case_sensitive) == key:
            return str(enterprise)
    raise Refused(f"plan {manifest.plan_id} has no enterprise {given}")
