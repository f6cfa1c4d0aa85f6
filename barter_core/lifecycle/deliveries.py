"""What the operator says of a binding plan's deliveries: that one failed."""

from collections.abc import Mapping
from decimal import Decimal

from barter_core.accounts.by_hand import require_payable
from barter_core.accounts.opening import open_accounts
from barter_core.accounts.wording import money
from barter_core.errors import Refused
from barter_core.identity.identifiers import match_key
from barter_core.plans.events import Failure, Step
from barter_core.plans.history import History
from barter_core.plans.naming import find_delivery
from barter_core.plans.plan_state import PlanState
from barter_core.plans.querying import open_plan
from barter_core.plans.store import Store


def record_failure(
    store: Store,
    plan_id: str,
    delivery: str,
    value: Decimal | None = None,
    currency: str | None = None,
) -> str:
    """`value` is all that has failed of it, so a repeat is harmless and another value corrects."""
    with open_accounts(store) as accounts:
        plan = _binding(store, accounts.history, plan_id)
        whole = _whole_failure(store, plan_id, delivery, currency)
        if value is not None:
            decimals = store.manifest(plan_id).parsed_settings().decimals_of(whole.currency)
            require_payable(value, whole.currency, decimals)
            if value > whole.value:
                raise Refused(f"that delivery is worth only {money(whole.value, whole.currency)}")
        failure = whole if value is None else whole.model_copy(update={"value": value})
        earlier = plan.failures.get(failure.invoice_id)
        if earlier and failure.value < earlier.value:
            require_uncollected(store, accounts.history, plan, {failure.invoice_id: failure.value})
        if is_news := failure.value != (earlier.value if earlier else 0):
            accounts.history.append(Step(plan_id=plan_id, action="failed", failure=failure))
    if not failure.value:
        return f"The delivery counts as made in full, and {failure.seller} owes nothing for it."
    before = f", and not {money(earlier.value, earlier.currency)}," if earlier and is_news else ""
    return (
        f"{'' if is_news else 'That was recorded before. '}{failure.seller} owes {failure.buyer} "
        f"{money(failure.value, failure.currency)}{before} for the {failure.good} that it did not "
        "deliver. No mail tells them, so export their notices again, and pass them on. Later runs "
        f"settle that as invoice {failure.invoice_id}."
    )


def require_uncollected(
    store: Store, history: History, plan: PlanState, values: Mapping[str, Decimal]
) -> None:
    """Refuse to lower the debts for failures, by their numbers, below what plans have set off."""
    later = [each for each in history.binding() if each.last_approved > plan.last_approved]
    collected = dict.fromkeys(values, Decimal(0))
    for other in later if values else ():
        for invoice_id, amount in set_off_failures(store, other.plan_id).items():
            if invoice_id in values:
                collected[invoice_id] += amount
                if collected[invoice_id] > values[invoice_id]:
                    advice = (
                        "the seller can invoice the buyer for what it did deliver"
                        if other.is_in_any_books
                        else "cancel or amend that plan first"
                    )
                    raise Refused(
                        f"plan {other.plan_id} has settled {invoice_id}, the debt for that failed "
                        f"delivery; {advice}"
                    )


def set_off_failures(store: Store, plan_id: str) -> dict[str, Decimal]:
    """What the plan sets off of the debts for failed deliveries, by their numbers."""
    manifest = store.intact_manifest(plan_id, ["setoffs.parquet"])
    with open_plan(store.folder(plan_id), manifest) as connection:
        debts = "select upper(invoice_id), set_off from setoffs where invoice_id ilike 'FAILED-%'"
        return dict(connection.execute(debts).fetchall())


def _binding(store: Store, history: History, plan_id: str) -> PlanState:
    if not (plan := store.find(history, plan_id)).is_binding:
        raise Refused(f"plan {plan_id} {plan.fate}; only an approved plan has deliveries to make")
    return plan


def _whole_failure(store: Store, plan_id: str, delivery: str, currency: str | None) -> Failure:
    manifest = store.intact_manifest(plan_id)
    with open_plan(store.folder(plan_id), manifest) as connection:
        found = find_delivery(connection, manifest, delivery)
        line = {"seller": found.enterprise, "buyer": found.counterparty, "good": found.reference}
        rows = connection.execute(
            "select currency, value from deliveries "
            "where seller = $seller and buyer = $buyer and good = $good",
            line,
        ).fetchall()
    fitting = [row for row in rows if currency is None or match_key(row[0]) == match_key(currency)]
    if len(fitting) != 1:
        currencies = " and ".join(name for name, _ in rows)
        raise Refused(f"plan {plan_id} has {found} in {currencies}; say which with --currency")
    [(name, value)] = fitting
    return Failure.model_validate(line | {"plan_id": plan_id, "currency": name, "value": value})
