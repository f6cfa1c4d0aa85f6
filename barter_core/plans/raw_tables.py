"""The history and the memory, as the raw tables from which a night takes what binds it."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from pathlib import Path
from typing import Any

import polars as pl
from duckdb import DuckDBPyConnection as Connection

from barter_core.plans.manifest import HeldPlan
from barter_core.plans.objections import Objection
from barter_core.plans.plan_state import PlanState
from barter_core.warehouse.catalog import query
from barter_core.warehouse.connection import literal, literal_path, load_table

_BY_PLAN = ("promises", "sales", "sightings")  # whether their rows count turns on their plan
_PLANS: dict[str, Any] = {
    "plan_no": pl.Int32,
    "plan_id": pl.String,
    "plan_date": pl.Date,
    "is_booked": pl.Boolean,
    "exceptions": pl.List(pl.String),
}
_OBJECTIONS: dict[str, Any] = {
    "number": pl.Int32,
    **dict.fromkeys(("subject", "kind", "enterprise", "counterparty", "reference"), pl.String),
    "other_ids": pl.List(pl.String),
    "figures": pl.String,
}
_FAILURES: dict[str, Any] = {
    **dict.fromkeys(("invoice_id", "plan_id", "seller", "buyer", "good", "currency"), pl.String),
    "value": pl.Decimal(28, 8),
    "plan_date": pl.Date,
}
_CREDIT: dict[str, Any] = {
    "enterprise": pl.String,
    "currency": pl.String,
    "balance": pl.Decimal(28, 8),
}
_NIGHTS: dict[str, Any] = {"plan_id": pl.String, "night": pl.Date}
_RELEASES = dict.fromkeys(("plan_id", "kind", "debtor", "creditor", "invoice_id"), pl.String)


def load_corrections(connection: Connection, plans: Sequence[PlanState]) -> None:
    """Make raw_failures and raw_releases, of what the operator has said about these plans."""
    failures = [
        each.model_dump() | {"invoice_id": invoice_id, "plan_date": plan.date}
        for plan in plans
        for invoice_id, each in plan.failures.items()
    ]
    load_table(connection, "raw_failures", pl.DataFrame(failures, _FAILURES))
    releases = [
        (plan.plan_id, each.kind, each.enterprise, each.counterparty, each.reference)
        for plan in plans
        for each in plan.released
    ]
    load_table(connection, "raw_releases", pl.DataFrame(releases, _RELEASES, orient="row"))


def load_credit(connection: Connection, balances: Mapping[tuple[str, str], Decimal]) -> None:
    rows = [(*key, balance) for key, balance in balances.items() if balance]
    load_table(connection, "raw_credit", pl.DataFrame(rows, _CREDIT, orient="row"))


def load_objections(connection: Connection, by_number: Mapping[int, Objection]) -> None:
    rows = [
        each.model_dump(mode="json") | {"number": number, "subject": str(each)}
        for number, each in by_number.items()
    ]
    load_table(connection, "raw_objections", pl.DataFrame(rows, _OBJECTIONS))


def load_memory(
    connection: Connection, files: Mapping[str, Sequence[Path]], plans: Sequence[HeldPlan]
) -> None:
    """Make raw_plans, and over each table's files a view such as raw_promises.

    The plans are those that bind, in the order of their approval.
    """
    connection.execute(query("store/memory_tables").text)
    for table in (*_BY_PLAN, "spellings", "senders"):
        paths = [literal(literal_path(file)) for file in files.get(table, ())]
        # A file of an earlier format may lack a column.
        stored = f"read_parquet([{', '.join(paths)}], hive_partitioning=false, union_by_name=true)"
        sources = [f"new_{table}", *([stored] if paths else [])]
        rows = connection.sql(" union all by name ".join(f"from {each}" for each in sources))
        rows.create_view(f"remembered_{table}" if table in _BY_PLAN else f"raw_{table}")
    listed = [
        plan.model_dump(mode="json")
        | {"plan_no": number, "plan_date": PlanState(plan.plan_id).date}
        for number, plan in enumerate(plans)
    ]
    load_table(connection, "raw_plans", pl.DataFrame(listed, _PLANS))
    for table in ("promises", "sales"):
        binding = query(f"store/binding_{table}").text
        connection.execute(f"create or replace view raw_{table} as\n{binding}")


def load_lines(connection: Connection, earlier: Sequence[PlanState]) -> None:
    """Make raw_lines, once the memory and the corrections are there.

    Of the `earlier` plans, oldest first, each night's last says what that night saw. So a run on
    the wrong files leaves no trace once it is cancelled, or its night is run again.
    """
    last = {plan.date: plan.plan_id for plan in earlier if plan.state != "cancelled"}
    nights = pl.DataFrame([(id_, night) for night, id_ in last.items()], _NIGHTS, orient="row")
    load_table(connection, "raw_nights", nights)
    connection.execute(f"create or replace view raw_lines as\n{query('store/binding_lines').text}")
