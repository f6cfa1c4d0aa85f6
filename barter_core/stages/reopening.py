"""The market of a published plan, built again from its folder alone."""

from collections.abc import Iterable

from barter_core.errors import Refused
from barter_core.plans.manifest import Manifest
from barter_core.plans.objections import Objection
from barter_core.plans.querying import attach_plan
from barter_core.plans.raw_tables import load_objections
from barter_core.plans.store import Store
from barter_core.stages.derive import build_folder
from barter_core.stages.run import Run
from barter_core.warehouse.catalog import query
from barter_core.warehouse.connection import create_table, set_variables

_FIRST_FORMAT_WITH_ITS_MARKET = 3
_MODEL = (
    *("staging/money/exchange_rates", "staging/money/traded_currencies"),
    *("model/lots", "model/supply", "model/demand", "model/debt"),
)
_LIMITS = ("liquidity", "home_limits", "credit_lines")


def whole_market(store: Store, plan: Manifest) -> tuple[Manifest, set[Objection]]:
    """The run's own plan, which has the night's limits, and what its amendments have answered."""
    answered: set[Objection] = set()
    while plan.replaces:
        answered |= {*plan.objections}
        plan = store.intact_manifest(plan.replaces)
    if plan.format_version < _FIRST_FORMAT_WITH_ITS_MARKET:
        raise Refused(f"an earlier release made plan {plan.plan_id}; run {plan.date} again")
    return plan, answered


def reopen(run: Run, store: Store, old: Manifest, without: Iterable[Objection]) -> None:
    """Build the model from the plan's tables."""
    connection = run.warehouse
    attach_plan(connection, store.folder(old.plan_id), old, prefix="old_")
    load_objections(connection, dict(enumerate(without)))
    build_folder(run, "amendment/staging")
    for name in _MODEL:
        create_table(connection, query(name))
    own: tuple[str, ...]
    if run.state.way == "shrink":
        own = tuple(f"amendment/shrunk/{each}" for each in _LIMITS)
    else:
        set_variables(connection, {"transport": old.transport})
        whole = (
            f"amendment/whole/{each}" for each in ("transport_kind", "transport", "cash_offers")
        )
        own = (*whole, *(f"model/{each}" for each in _LIMITS))
    for name in own:
        create_table(connection, query(name))
