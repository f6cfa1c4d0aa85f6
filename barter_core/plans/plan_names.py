"""Finds the plan that a person means by `latest`, a night's date, or a part of its id."""

from pathlib import PurePath

from barter_core.errors import Refused
from barter_core.plans.history import History
from barter_core.plans.store import Store

LATEST = "latest"
_MOST_NAMED = 5


def plan_named(store: Store, name: str, to_change: bool = False) -> str:
    """Returns its id. A plan that is `to_change` must be the only one that could be meant."""
    history, name = store.history(), PurePath(name.strip()).name.lower()
    if name == LATEST:
        fitting = _latest(store, history, to_change)
    else:
        fitting = _of_night(history, name, to_change)
        fitting = fitting or [each for each in history.plans if name and name in each]
    if not fitting:
        raise Refused(f"no plan {name} in {store.root}; `barter plans` lists them")
    if len(fitting) > 1:
        named = (f"{each} ({history.plans[each].state})" for each in fitting[-_MOST_NAMED:])
        raise Refused(f"{name} could mean {len(fitting)} plans, such as {' or '.join(named)}")
    return fitting[0]


def _latest(store: Store, history: History, to_change: bool) -> list[str]:
    """A newer plan that has been cancelled since may be meant, or a repeated `cancel` would take a
    second.
    """
    standing, plans = store.find(history, None), history.oldest_first()
    newer = plans[plans.index(standing) + 1 :] if to_change else []
    since = [p for p in newer if p.last_event and p.last_event.sequence > standing.last_proposed]
    return [plan.plan_id for plan in (standing, *since[-1:])]


def _of_night(history: History, date: str, to_change: bool) -> list[str]:
    own = [p for p in history.oldest_first() if str(p.date) == date and p.state != "cancelled"]
    if to_change:
        return [plan.plan_id for plan in own if plan.is_binding or plan is own[-1]]
    current = own and history.current(own[0].date)
    return [current.plan_id] if current else []
