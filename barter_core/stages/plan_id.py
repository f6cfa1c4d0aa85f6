"""The plan's id: a digest of all that its tables say, whatever the order of the input."""

import datetime as dt
import hashlib
import json

from duckdb import DuckDBPyConnection as Connection

from barter_core.plans.manifest import FORMAT_VERSION
from barter_core.settings import Settings
from barter_core.warehouse.catalog import queries
from barter_core.warehouse.connection import quoted

# Where a row stood and how it was written do not change a plan, nor does who reported what
# beyond the mismatches.
_DIGESTED_PART = {
    "rejected_rows": "select feed, reason from rejected_rows",
    "agreed_invoices": "select * from agreed_invoices where mismatch is not null",
}
_DERIVED_FROM_THE_OTHERS = {"debt", "movements", "allocated_invoices"}
_DECIDING_SETTINGS = {"alpha", "beta", "bilateral_first", "case_sensitive_ids", "accounts"}


def plan_id(connection: Connection, night: dt.date, settings: Settings, transport: str) -> str:
    """It covers the solution too, so two different plans never share an id."""
    sources = {name for table in queries("plan") for name in table.reads}
    digests = {name: _digest(connection, name) for name in sources - _DERIVED_FROM_THE_OTHERS}
    deciding = {key: settings.recorded()[key] for key in _DECIDING_SETTINGS}
    content = json.dumps([FORMAT_VERSION, str(night), transport, deciding, digests], sort_keys=True)
    return f"{night}-{hashlib.sha256(content.encode()).hexdigest()[:12]}"


def _digest(connection: Connection, table: str) -> int:
    """A sum of the rows' hashes does not depend on their order."""
    rows = _DIGESTED_PART.get(table, f"select * from {quoted(table)}")
    total = f"select coalesce(sum(hash(hash(*columns(*)), 1)), 0) from ({rows})"
    return int(connection.execute(total).fetchall()[0][0])
