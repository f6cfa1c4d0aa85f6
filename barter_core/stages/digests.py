"""What makes two runs the same: a digest of the input as read, and the plan's id."""

import datetime as dt
import hashlib
from collections.abc import Sequence
from dataclasses import fields, is_dataclass
from importlib.metadata import version
from pathlib import Path

import numpy as np
from duckdb import DuckDBPyConnection as Connection

from barter_core.feeds.schema import FEEDS
from barter_core.network.loading import CurrencyMarket, transport_kind
from barter_core.plans.manifest import FORMAT_VERSION, Manifest, sha256_of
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


def solved_tables() -> set[str]:
    """The tables that do not exist until the solver has finished."""
    return {"circulation", "node_potentials", *(table.name for table in queries("allocation"))}


def plan_id(
    connection: Connection, state: State, night: dt.date, markets: Sequence[CurrencyMarket]
) -> str:
    """The plan's id, which is known before it is solved.

    It covers all that the plan says of its input, all that the solver is given, and the solver
    itself, which is deterministic. So two different plans never share an id.
    """
    sources = {name for table in queries("plan") for name in table.reads}
    sources -= _OF_THE_FILES | solved_tables()
    tables = {name: connection.table(name) for name in sources - _DERIVED_FROM_THE_OTHERS}
    # Where a row stood does not change a plan, nor do the reports on which all agree.
    tables["rejected_rows"] = tables["rejected_rows"].project("feed, reason")
    tables["agreed_invoices"] = tables["agreed_invoices"].filter("mismatch is not null")
    # Approval turns on which plans it allowed for, even where they change none of its rows.
    tables["raw_plans"] = connection.table("raw_plans")
    tables["raw_objections"] = connection.table("raw_objections")
    tables["raw_failures"] = connection.table("raw_failures")
    deciding = [state.settings.recorded()[key] for key in _DECIDING]
    facts = FORMAT_VERSION, str(night), transport_kind(connection), deciding
    return f"{night}-{digest(tables, *facts, _solver_version(), *map(_hashed, markets))[:12]}"


def _solver_version() -> list[str]:
    """Its code and its libraries, since a change to either may pick another of the best plans."""
    package = Path(__file__).parents[1]
    code = sorted(
        file for name in ("network", "solver") for file in package.glob(f"{name}/**/*.py")
    )
    return [*map(sha256_of, code), *map(version, ("ortools", "scipy"))]


def _hashed(part: object) -> object:
    """A market or a part of one, with a hash in place of each column."""
    if is_dataclass(part):
        return [type(part).__name__, *(_hashed(getattr(part, each.name)) for each in fields(part))]
    return hashlib.sha256(part.tobytes()).hexdigest() if isinstance(part, np.ndarray) else part


def amendment_id(connection: Connection, old: Manifest, state: State) -> str:
    tables = {name: connection.table(name) for name in ("circulation", "node_potentials")}
    subjects = [each.model_dump() for each in state.objections]
    # An optimal one starts a new time to object, so it is never an earlier one again.
    turn = state.history_length if state.way == "optimal" else None
    return f"{old.date}-{digest(tables, FORMAT_VERSION, old.plan_id, subjects, turn)[:12]}"
