"""The check on a plan's cycles. They may be added after it is published, so they have no hash."""

import duckdb
from duckdb import DuckDBPyConnection as Connection

from barter_core.plans.manifest import Manifest
from barter_core.warehouse.catalog import query


def faults(connection: Connection, _: Manifest) -> list[str]:
    if ("cycles",) not in connection.execute("show tables").fetchall():
        return []
    try:
        found = connection.execute(query("audit/cycle_faults").text).fetchall()
    except (duckdb.DataError, duckdb.ProgrammingError) as error:
        return [f"the cycles cannot be read: {str(error).splitlines()[0]}"]
    return sorted(fault for (fault,) in found)
