"""A plan's life: proposed, approved, then booked or cancelled. Each step is safe to repeat."""

import datetime as dt
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

from barter_core.accounts.accounts import Accounts
from barter_core.accounts.opening import open_accounts
from barter_core.errors import Refused
from barter_core.lifecycle.conflicts import find_conflicts, find_objections, find_withdrawn_debts
from barter_core.lifecycle.credit_limits import require_room
from barter_core.lifecycle.deliveries import require_uncollected
from barter_core.plans.events import Step
from barter_core.plans.history import History
from barter_core.plans.manifest import Manifest, read_manifest
from barter_core.plans.memory import Memory
from barter_core.plans.naming import find_enterprise
from barter_core.plans.plan_state import PlanState
from barter_core.plans.querying import members_with_lines, open_plan
from barter_core.plans.store import Store
from barter_core.plans.waiting import Waiting, far_ahead, unanswered

_MOST_NAMED = 10
_RELIED_ON = (
    ", since the credit that it moved has been used or closed since; first cancel the later plan "
    "or take back the record, or raise the limit and run the night again"
)
_NOT_PAID_IN = (
    "Pay-ins are still owed by {}. The plan can no longer be amended, so they stay owed until they "
    "are paid, met by a later plan or written off."
)


class Approval(NamedTuple):
    plan_id: str
    is_refused: bool
    news: str


def approve(store: Store, plan_id: str, reinstate: bool = False) -> str:
    """Make the plan binding. Like the other steps, it returns what happened, in words."""
    with open_accounts(store) as accounts:
        plan = store.find(history := accounts.history, plan_id)
        if plan.is_binding:
            return f"Plan {plan_id} was already approved."
        if plan.state == "cancelled" and not reinstate:
            raise Refused(f"plan {plan_id} {plan.fate}; --reinstate approves it all the same")
        if history.waiting:
            raise Refused(f"{unanswered(history)}; first amend the plan, or dismiss it")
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
        if withdrawn := find_withdrawn_debts(store, history, manifest):
            raise Refused(*withdrawn)
        too_large = f"plan {plan_id} no longer fits the credit limits; run {plan.date} again"
        require_room(accounts, too_large, added=store.folder(plan_id))
        history.append(Step(plan_id=plan_id, action="approved"))
    outcome = f"Plan {plan_id} is approved, and is in {store.approved / plan_id}"
    if (newest := history.up_to_now()[-1].date) > plan.date:
        outcome += (
            f"\nIt rests on the extracts of {plan.date}, and there are newer ones of {newest}. "
            "Cancel it if any of its invoices has been paid since."
        )
    elif (latest := history.latest()) and latest.plan_id != plan_id:
        outcome += f"\nA later run of that night made plan {latest.plan_id}. Did you mean that one?"
    return "\n".join([outcome, *(f"Note that {doubt}." for doubt in far_ahead(history))])


def approve_automatically(store: Store, plan_id: str) -> Approval:
    """Approve the plan, or leave it for the operator and say why."""
    plan = (history := store.history()).plans[plan_id]
    if not plan.is_binding and (why := Waiting(store, history).why_not_automatic(plan)):
        advice = f"Look at it, and then run `barter approve {plan_id}` if it is right."
        return Approval(plan_id, True, f"Not approved automatically: {why}. {advice}")
    return Approval(plan_id, False, approve(store, plan_id))


def approve_due(store: Store, now: dt.datetime) -> Iterator[Approval]:
    """Approve the plans whose time for objections has passed."""
    for plan in Waiting(store, store.history(), now).due():
        try:
            yield approve_automatically(store, plan.plan_id)
        except Refused as refusal:
            yield Approval(plan.plan_id, True, f"Not approved automatically: {refusal.problems[0]}")


def cancel(store: Store, plan_id: str) -> str:
    with open_accounts(store) as accounts:
        plan = store.find(history := accounts.history, plan_id)
        if plan.replaced_by:
            raise Refused(f"plan {plan_id} {plan.fate}; cancel that one to release what it holds")
        if plan.state == "cancelled":
            return f"Plan {plan_id} was already cancelled."
        if plan.is_in_any_books:
            raise Refused(f"plan {plan_id} is in the books, in whole or in part, so it must stand")
        require_uncollected(store, history, plan, dict.fromkeys(plan.failures, Decimal(0)))
        if plan.is_binding:
            require_room(
                accounts, f"plan {plan_id} cannot be cancelled{_RELIED_ON}", undone=plan_id
            )
        written = accounts.bank_files_since(plan.last_approved) if plan.is_binding else []
        store.hide_approved(plan_id)
        history.append(Step(plan_id=plan_id, action="cancelled"))
    return "\n".join([f"Plan {plan_id} is cancelled. Nothing is held for it.", *written])


def record_booking(
    store: Store, plan_id: str, first_night: dt.date | None = None, *enterprises: str
) -> str:
    """Record from which night's extracts on the plan is reflected. A new date corrects the old.

    Without `enterprises`, that goes for all.
    """
    with open_accounts(store) as accounts:
        plan = store.find(history := accounts.history, plan_id)
        if not plan.is_binding:
            raise Refused(f"plan {plan_id} {plan.fate}; only an approved plan can be booked")
        if first_night and first_night <= plan.date:
            raise Refused(
                f"plan {plan_id} was made from the extracts of {plan.date}, "
                "so only a later night's can reflect it"
            )
        members, idle = _split_by_lines(store, plan_id, enterprises) if enterprises else ([], [])
        own = plan.bookings.by_member
        recorded: dict[str | None, dt.date | None] = {each: own.get(each) for each in members}
        recorded |= {} if enterprises else {None: plan.bookings.by_all}
        # Today's extracts may have been taken before the booking, so the default is tomorrow.
        default = first_night or max(accounts.register.today(), plan.date) + dt.timedelta(1)
        nights = {each: first_night or night or default for each, night in recorded.items()}
        late = [] if plan.is_in_any_books else _late_payers(accounts, plan)
        Memory(store).catch_up(history)  # a booked plan may be archived, so it is taken in first
        history.append(
            *(
                Step(plan_id=plan_id, action="booked", enterprise=each, booked_from=night)
                for each, night in nights.items()
                if night != recorded[each]
            )
        )
    unchanged = [
        f"{each} has no line in plan {plan_id}, so it has nothing to book." for each in idle
    ]
    warnings = [_NOT_PAID_IN.format(_some_of(late))] if late and nights else []
    return "\n".join([*_bookings_in_words(plan, nights), *unchanged, *warnings])


def require_amendable(plan: PlanState) -> None:
    if plan.is_in_any_books:
        raise Refused(f"plan {plan.plan_id} is in the books, in whole or in part, so it must stand")
    if plan.is_binding and plan.failures:
        raise Refused(
            f"a delivery of plan {plan.plan_id} is recorded as failed; to amend the plan, take "
            "that back with `barter record failed --value 0`, and record it again afterwards"
        )
    if not plan.can_be_amended:
        raise Refused(f"plan {plan.plan_id} {plan.fate}, so it cannot be amended")


def require_newest(history: History, plan: PlanState, manifest: Manifest) -> None:
    """A plan may grow only into what no other plan has taken or offered since."""
    since = (p for p in history.binding() if p.last_approved > (manifest.history_length or 0))
    for other in filter(None, [history.latest(), *since]):
        if other.plan_id != plan.plan_id:
            raise Refused(
                f"plan {other.plan_id} has come since, and may settle the same invoices; "
                f"plan {plan.plan_id} can only be shrunk"
            )
    failures = {id_: f.value for each in history.binding() for id_, f in each.failures.items()}
    if any(failures.get(id_, 0) < value for id_, value in manifest.failures.items()):
        raise Refused(f"a failed delivery has been taken back since; run {plan.date} again")


def replace(store: Store, old_id: str, draft: Path, plan_id: str) -> list[str]:
    """Put a proved amendment in the old plan's place. Returns any warnings."""
    with open_accounts(store) as accounts:
        old = accounts.history.plans[old_id]
        written = accounts.bank_files_since(old.last_approved) if old.is_binding else []
        is_redone = bool(read_manifest(draft).redoes)
        if old.is_binding and is_redone:
            written.append(
                f"Plan {old_id} binds no longer. Nothing does until you approve {plan_id}."
            )
        if old.replaced_by != plan_id:
            require_amendable(old)  # it may have been booked meanwhile
            if old.is_binding:
                refusal = f"plan {old_id} cannot be amended{_RELIED_ON}"
                require_room(accounts, refusal, None if is_redone else draft, old_id)
            store.publish_amendment(accounts.history, draft, plan_id)
    return written


def withdraw(store: Store, number: int) -> str:
    with store.locked() as history:
        if not (objection := history.objections().get(number)):
            raise Refused(f"no objection {number} stands; `barter objections` lists those that do")
        plan_id = history.raised(number).plan_id
        history.append(Step(plan_id=plan_id, action="withdrawn", objections={number: objection}))
    return f"The objection to {objection} is withdrawn. Later runs may settle it again."


def _late_payers(accounts: Accounts, plan: PlanState) -> list[str]:
    balances = accounts.balances
    entries = accounts.entries_of(balances.posted[plan.plan_id].sequence)
    pay_ins = (each for each in entries if each.cause == "pay-in" and not each.reverses)
    own = ((each.enterprise, balances.account(each.enterprise, each.currency)) for each in pay_ins)
    return sorted({member for member, account in own if -account.cash > account.charges})


def _split_by_lines(
    store: Store, plan_id: str, given: Sequence[str]
) -> tuple[list[str], list[str]]:
    """The ids of those that have lines in the plan, and of those that have none."""
    manifest = store.manifest(plan_id)
    with open_plan(store.folder(plan_id), manifest) as connection:
        with_lines = members_with_lines(connection)
        ids = dict.fromkeys(
            each if each in with_lines else find_enterprise(connection, manifest, each)
            for each in given
        )
    return [id_ for id_ in ids if id_ in with_lines], [id_ for id_ in ids if id_ not in with_lines]


def _bookings_in_words(plan: PlanState, nights: Mapping[str | None, dt.date]) -> Iterator[str]:
    for night in sorted(set(nights.values())):
        if members := [each for each, own in nights.items() if each and own == night]:
            whose = f"The extracts of {_some_of(members)}"
        elif others := [each for each, own in plan.bookings.by_member.items() if own != night]:
            whose = f"All extracts but those of {_some_of(others)}, whose own dates stand,"
        else:
            whose = "All extracts"
        yield f"{whose} reflect plan {plan.plan_id} from the night of {night} on."


def _some_of(ids: Sequence[str]) -> str:
    more = len(ids[_MOST_NAMED:])
    return ", ".join(ids[:_MOST_NAMED]) + (f" and {more:,} more" if more else "")
