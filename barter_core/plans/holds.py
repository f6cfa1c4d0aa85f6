"""What approved plans have promised, and later runs must therefore leave alone."""

import datetime as dt
from collections.abc import Iterable

from duckdb import DuckDBPyConnection as Connection

from barter_core.plans.manifest import HeldPlan
from barter_core.plans.store import Store
from barter_core.warehouse.catalog import query
from barter_core.warehouse.connection import literal_path, quoted

_PROMISING = ("setoffs", "deliveries", "cash")
_COLUMNS = """
    held_by varchar, kind varchar, enterprise varchar, counterparty varchar, reference varchar,
    currency varchar, amount decimal(28, 8), quantity decimal(34, 6), has_generated_id boolean,
    is_credit_note boolean, is_booked_by_enterprise boolean, is_booked_by_counterparty boolean
"""


def plans_to_hold(store: Store, night: dt.date, input_digest: str) -> tuple[HeldPlan, ...]:
    """The approved plans that the night's extracts do not reflect.

    A repeat of a run whose plan is already approved holds what that run held. It then arrives at
    the same plan, and not at a second one for the remainder.
    """
    with store.locked() as history:
        plans = history.oldest_first()
    for plan in plans:
        if plan.is_binding and plan.date == night:
            manifest = store.manifest(plan.plan_id)
            if manifest.input_digest == input_digest:
                return manifest.holds
    return tuple(held for plan in plans if (held := plan.held_on(night)))


def load_holds(
    connection: Connection, table: str, store: Store | None, plans: Iterable[HeldPlan]
) -> None:
    """Create a table of what the plans promise."""
    connection.execute(f"create or replace table {quoted(table)} ({_COLUMNS})")
    insert = f"insert into {quoted(table)} by name\n{query('store/plan_holds').text}"
    for plan in plans:
        assert store is not None
        files = {name: store.folder(plan.plan_id) / f"{name}.parquet" for name in _PROMISING}
        store.intact_manifest(plan.plan_id, [file.name for file in files.values()])
        paths = {name: literal_path(file) for name, file in files.items()}
        connection.execute(insert, paths | plan.model_dump(mode="json"))
