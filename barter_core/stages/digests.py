"""What makes two runs the same: a digest of the input as read, and the plan's id."""

import datetime as dt

from duckdb import DuckDBPyConnection as Connection

from barter_core.feeds.schema import FEEDS
from barter_core.plans.manifest import FORMAT_VERSION, Manifest
from barter_core.stages.run import State
from barter_core.warehouse.catalog import queries
from barter_core.warehouse.digest import digest

# The other settings show in the tables, or change nothing in a plan.
_DECIDING = (
    *("alpha", "beta", "bilateral_first", "case_sensitive_ids", "accounts", "operator"),
    *("net_payments", "max_cost_share", "freight_paid_by", "datev", "fees"),
)
_SHAPING = (
    *("exclude", "decimals", "liquidity_budget", "default_currency", "members_only"),
    *("confirmed_by", "due_within_days", "on_bad_file", "stopped_reporting"),
    *("min_delivery", "prefer", "settlement_currency", "own_accounts", "max_rate_age_days"),
)
_DERIVED_FROM_THE_OTHERS = {"debt", "merged_invoices"}
_OF_THE_FILES = {"ledger_fingerprints", "stock_fingerprints"}  # these differ for the same rows


def input_digest(connection: Connection, state: State) -> str:
    """Equal for inputs that differ only in their files, the order of rows, or their format."""
    content = "* exclude (file_no, line, given)"
    tables = {feed: connection.table(f"raw_{feed}").project(content) for feed in FEEDS}
    recorded = state.settings.recorded()
    keys = (*_DECIDING, *_SHAPING)
    lists = "feed, if(side is null and faults is null, null, owner), side, faults is null"
    tables["lists"] = connection.table("raw_files").project(lists).distinct()
    return digest(tables, [recorded[key] for key in keys])


def plan_id(connection: Connection, state: State, night: dt.date, transport: str) -> str:
    """The plan's id.

    It covers all that the plan's tables say, so two different plans never share an id.
    """
    sources = {name for table in queries("plan") for name in table.reads} - _OF_THE_FILES
    sources = (sources - {table.name for table in queries("allocation")}) | {"circulation"}
    tables = {name: connection.table(name) for name in sources - _DERIVED_FROM_THE_OTHERS}
    # Where a row stood does not change a plan, nor do the reports on which all agree.
    tables["rejected_rows"] = tables["rejected_rows"].project("feed, reason")
    tables["agreed_invoices"] = tables["agreed_invoices"].filter("mismatch is not null")
    # Approval turns on which plans it allowed for, even where they change none of its rows.
    tables["raw_plans"] = connection.table("raw_plans")
    tables["raw_objections"] = connection.table("raw_objections")
    tables["raw_failures"] = connection.table("raw_failures")
    deciding = [state.settings.recorded()[key] for key in _DECIDING]
    return f"{night}-{digest(tables, FORMAT_VERSION, str(night), transport, deciding)[:12]}"


def amendment_id(connection: Connection, old: Manifest, state: State) -> str:
    tables = {name: connection.table(name) for name in ("circulation", "node_potentials")}
    subjects = [each.model_dump() for each in state.objections]
    # An optimal one starts a new time to object, so it is never an earlier one again.
    turn = state.history_length if state.way == "optimal" else None
    return f"{old.date}-{digest(tables, FORMAT_VERSION, old.plan_id, subjects, turn)[:12]}"
