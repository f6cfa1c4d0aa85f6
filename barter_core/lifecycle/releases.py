"""The operator's word that what looks like a line of a binding plan is a new one."""

from barter_core.accounts.accounts import Accounts
from barter_core.accounts.opening import open_accounts
from barter_core.errors import Refused
from barter_core.plans.events import Step
from barter_core.plans.naming import find_delivery, find_invoices
from barter_core.plans.objections import Objection
from barter_core.plans.plan_state import PlanState
from barter_core.plans.querying import open_plan
from barter_core.plans.store import Store
from barter_core.warehouse.macros import define_macros


def release(
    store: Store, plan_id: str, invoice: str | None = None, delivery: str | None = None
) -> str:
    """The invoice is one that the plan set off, or one that is held for its delivery."""
    with open_accounts(store) as accounts:
        plan = store.find(accounts.history, plan_id)
        if not plan.is_binding:
            raise Refused(f"plan {plan_id} {plan.fate}, so it holds nothing")
        lines = _held_for_deliveries(accounts, plan, invoice) if invoice else []
        if not lines:
            lines = _own_lines(store, plan, invoice, delivery)
            _require_booked(plan, lines)
        unrecorded = (each for each in lines if each not in plan.released)
        accounts.history.append(
            *(Step(plan_id=plan_id, action="released", released=each) for each in unrecorded)
        )
    named = " and ".join(map(str, lines))
    return f"From the next run on, what looks like {named} counts as a new one."


def _held_for_deliveries(accounts: Accounts, plan: PlanState, invoice: str) -> list[Objection]:
    """The invoices of that name which the latest run holds as paid by the plan's deliveries."""
    register = accounts.register
    with open_plan(register.folder, register.manifest) as latest:
        define_macros(latest, register.settings.case_sensitive_ids)
        covered = "select debtor, creditor, invoice_id from delivery_invoices where paid_by in ?"
        held = latest.execute(covered, [[plan.plan_id, *plan.lineage]]).fetchall()
        try:
            named = find_invoices(latest, register.manifest, invoice)
        except Refused:  # it may be one of the plan's own, which has since left the lists
            return []
    return [
        each
        for each in named
        if (each.enterprise, each.counterparty, each.reference) in held or each in plan.released
    ]


def _own_lines(
    store: Store, plan: PlanState, invoice: str | None, delivery: str | None
) -> list[Objection]:
    manifest = store.intact_manifest(plan.plan_id)
    with open_plan(store.folder(plan.plan_id), manifest) as connection:
        if invoice is None:
            return [find_delivery(connection, manifest, delivery or "")]
        define_macros(connection, manifest.settings["case_sensitive_ids"])
        is_set_off = "select 1 from setoffs where debtor = ? and creditor = ? and invoice_id = ?"
        lines = [
            each
            for each in find_invoices(connection, manifest, invoice)
            if connection.execute(
                is_set_off, [each.enterprise, each.counterparty, each.reference]
            ).fetchall()
        ]
    if not lines:
        raise Refused(f"plan {plan.plan_id} sets nothing off on {invoice}, and holds nothing of it")
    if len(lines) > 1:
        paths = " or ".join(f"{x.enterprise}/{x.counterparty}/{x.reference}" for x in lines[:5])
        raise Refused(f"several invoices of plan {plan.plan_id} have that number; write {paths}")
    return lines


def _require_booked(plan: PlanState, lines: list[Objection]) -> None:
    """Until then the old row is rightly in the lists, and would be settled again."""
    parties = {party for each in lines for party in (each.enterprise, each.counterparty) if party}
    if not plan.bookings.by_all and (late := sorted(parties - plan.bookings.by_member.keys())):
        raise Refused(
            f"{' and '.join(late)} may not have booked plan {plan.plan_id} yet; once that is so, "
            "record it with `barter booked`, and then release the line"
        )
