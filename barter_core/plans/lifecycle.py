"""A plan's life: proposed, approved, then booked or cancelled. Each step is safe to repeat."""

import datetime as dt
from pathlib import Path

from barter_core.errors import Refused
from barter_core.plans.conflicts import find_conflicts, find_objections
from barter_core.plans.history import History, PlanState
from barter_core.plans.memory import Memory
from barter_core.plans.naming import find_enterprise
from barter_core.plans.reading import open_plan
from barter_core.plans.store import Store
from barter_core.settings import Operations


def approve(store: Store, plan_id: str, reinstate: bool = False) -> str:
    """Make the plan binding. Like the other steps, it returns what happened, in words."""
    with store.locked() as history:
        plan = store.find(history, plan_id)
        if plan.is_binding:
            return f"Plan {plan_id} was already approved."
        if plan.state == "cancelled" and not reinstate:
            raise Refused(f"plan {plan_id} {_fate(plan)}; --reinstate approves it all the same")
        manifest = store.intact_manifest(plan_id)
        if not (objected := find_objections(store, history, manifest)).passed:
            raise Refused(
                f"plan {plan_id} settles what has been objected to since; amend it, or run "
                f"{plan.date} again",
                *objected.lines(5),
            )
        conflicts = find_conflicts(store, history, manifest)
        if not conflicts.passed:
            raise Refused(
                f"plan {plan_id} conflicts with what was approved since it was computed; "
                f"run {plan.date} again",
                *conflicts.lines(5),
            )
        history.append(plan_id, "approved")
    outcome = f"Plan {plan_id} is approved, and is in {store.approved / plan_id}"
    if (newest := history.oldest_first()[-1].date) > plan.date:
        outcome += (
            f"\nIt rests on the extracts of {plan.date}, and there are newer ones of {newest}. "
            "Cancel it if any of its invoices has been paid since."
        )
    elif (latest := history.latest()) and latest.plan_id != plan_id:
        outcome += f"\nA later run of that night made plan {latest.plan_id}. Did you mean that one?"
    return outcome


def cancel(store: Store, plan_id: str) -> str:
    with store.locked() as history:
        plan = store.find(history, plan_id)
        if plan.replaced_by:
            raise Refused(f"plan {plan_id} {_fate(plan)}; cancel that one to release what it holds")
        if plan.state == "cancelled":
            return f"Plan {plan_id} was already cancelled."
        if plan.booked_from:
            raise Refused(f"plan {plan_id} is in the books, in whole or in part, so it must stand")
        store.hide_approved(plan_id)
        history.append(plan_id, "cancelled")
    return f"Plan {plan_id} is cancelled. Nothing is held for it."


def record_booking(
    store: Store, plan_id: str, first_night: dt.date | None = None, enterprise: str | None = None
) -> str:
    """Record from which night's extracts on the plan is reflected. A new date corrects the old."""
    with store.locked() as history:
        plan = store.find(history, plan_id)
        if not plan.is_binding:
            raise Refused(f"plan {plan_id} {_fate(plan)}; only an approved plan can be booked")
        if enterprise is not None:
            manifest = store.manifest(plan_id)
            with open_plan(store.folder(plan_id), manifest) as connection:
                enterprise = find_enterprise(connection, manifest, enterprise)
        recorded = plan.booked_from.get(enterprise)
        today = _today(store, history)
        # Today's extracts may have been taken before the booking, so the default is tomorrow.
        first_night = first_night or recorded or max(today, plan.date) + dt.timedelta(1)
        if first_night <= plan.date:
            raise Refused(
                f"plan {plan_id} was made from the extracts of {plan.date}, "
                "so only a later night's can reflect it"
            )
        Memory(store).catch_up(history)  # a booked plan may be archived, so it is taken in first
        if first_night != recorded:
            history.append(plan_id, "booked", enterprise=enterprise, booked_from=first_night)
    whose = "All extracts" if enterprise is None else f"The extracts of {enterprise}"
    if enterprise is None and (
        own := [e for e, n in plan.booked_from.items() if e and n != first_night]
    ):
        whose = f"All extracts but those of {', '.join(own)}, whose own dates stand,"
    return f"{whose} reflect plan {plan_id} from the night of {first_night} on."


def require_amendable(plan: PlanState) -> None:
    if plan.booked_from:
        raise Refused(f"plan {plan.plan_id} is in the books, in whole or in part, so it must stand")
    if not plan.can_be_amended:
        raise Refused(f"plan {plan.plan_id} {_fate(plan)}, so it cannot be amended")


def replace(store: Store, old_id: str, draft: Path, plan_id: str) -> None:
    """Put a proved amendment in the old plan's place and state, and record its objections."""
    with store.locked() as history:
        if history.plans[old_id].replaced_by != plan_id:
            require_amendable(history.plans[old_id])  # it may have been booked meanwhile
            store.publish_amendment(history, draft, plan_id)


def withdraw(store: Store, number: int) -> str:
    with store.locked() as history:
        if not (objection := history.objections().get(number)):
            raise Refused(f"no objection {number} stands; `barter objections` lists those that do")
        history.append(history.raised_in(number), "withdrawn", objections={number: objection})
    return f"The objection to {objection} is withdrawn. Later runs may settle it again."


def _fate(plan: PlanState) -> str:
    if plan.replaced_by:
        return f"was replaced by {plan.replaced_by}"
    return "was cancelled" if plan.state == "cancelled" else f"is {plan.state}"


def _today(store: Store, history: History) -> dt.date:
    """In the market's time zone, as its newest plan records it."""
    ids = (plan.plan_id for plan in reversed(history.oldest_first()))
    zones = (store.manifest(each).time_zone for each in ids if store.folder(each).is_dir())
    return Operations(time_zone=next(zones, "UTC")).today()
