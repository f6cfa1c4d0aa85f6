"""Whose cash would clear the most beyond a published plan."""

from dataclasses import dataclass
from decimal import Decimal

from barter_core.network.leverage import levers
from barter_core.network.loading import load_markets
from barter_core.plans.scratch import new_folder
from barter_core.plans.store import Store
from barter_core.progress import Progress, silent
from barter_core.quantities.scales import to_decimal
from barter_core.stages.reopening import reopen, whole_market
from barter_core.stages.run import Request, Run, State


@dataclass(frozen=True)
class Leverage:
    """Each unit that the member pays in, up to `cash`, raises the objective by `per_unit`."""

    enterprise: str
    currency: str
    per_unit: Decimal
    cash: Decimal
    settles: Decimal


def leverage(
    store: Store, plan_id: str | None = None, most: int = 10, progress: Progress = silent
) -> list[Leverage]:
    """The best members of each currency. Each figure is for that member's cash alone.

    It starts from the best plan of that night's market, without what has been objected to.
    """
    plan = store.find(history := store.history(), plan_id)
    source, _ = whole_market(store, store.intact_manifest(plan.plan_id))
    request, found = Request(store.folder(plan.plan_id), plan.date, store), []
    with Run(request, new_folder(store.scratch), progress) as run:
        run.start(State(settings=source.parsed_settings()))
        reopen(run, store, source, history.objections().values())
        named = "select enterprise_no, enterprise from known_enterprises"
        names = dict(run.warehouse.execute(named).fetchall())
        for each in load_markets(run.warehouse, run.state.settings):
            for lever in levers(each.market, most, progress):
                amounts = lever.amount, lever.amount * lever.gain_e6 // 10**6
                per_unit = to_decimal(lever.gain_e6, 6)
                member = names[each.members[lever.enterprise]]
                in_money = (to_decimal(amount, each.decimals) for amount in amounts)
                found.append(Leverage(member, each.currency, per_unit, *in_money))
    return found
