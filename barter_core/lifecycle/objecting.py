"""A member's objection, from the moment that it is made until the operator answers it."""

from barter_core.errors import Declined, Refused
from barter_core.plans.events import Step
from barter_core.plans.history import History, Raised
from barter_core.plans.objections import Grounds, Objection
from barter_core.plans.store import Store
from barter_core.plans.waiting import Waiting

_MOST_WAITING = 50  # of one member


def raise_objection(store: Store, plan_id: str, member: str, objection: Objection, why: str) -> str:
    """No plan can be approved while it waits."""
    with store.locked() as history:
        own = [each.objection for each in history.waiting.values() if is_by(each, member)]
        if objection not in own:
            now, plan = Waiting(store, history), history.plans[plan_id]
            if now.replaced_by(plan):
                raise Declined("a newer plan has replaced this one; object there, under Notice")
            if not now.is_open(plan):
                raise Declined("the time to object to this plan is over; speak to the operator")
            if len(own) >= _MOST_WAITING:
                raise Declined("too many of your objections wait already; speak to the operator")
            numbered, grounds = {history.next_objection: objection}, Grounds(by=member, why=why)
            history.append(
                Step(plan_id=plan_id, action="objected", objections=numbered, grounds=grounds)
            )
    return f"Your objection to {objection} now waits for the operator."


def dismiss(store: Store, number: int, why: str) -> str:
    """The member sees the reason on its page."""
    if not why.strip():
        raise Refused("give the member a reason")
    with store.locked() as history:
        asked = waiting_objection(history, number)
        grounds = Grounds(by=asked.grounds.by if asked.grounds else None, why=why.strip())
        numbered = {number: asked.objection}
        history.append(
            Step(plan_id=asked.plan_id, action="dismissed", objections=numbered, grounds=grounds)
        )
    return f"The objection to {asked.objection} is dismissed."


def waiting_objection(history: History, number: int) -> Raised:
    if number not in history.waiting:
        raise Refused(f"no objection {number} waits; `barter objections` lists those that do")
    return history.waiting[number]


def is_by(raised: Raised, member: str) -> bool:
    return raised.grounds is not None and raised.grounds.by == member
