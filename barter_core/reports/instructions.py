"""What a notice tells its member to do, in the order of doing it."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from zoneinfo import ZoneInfo

from barter_core.accounts.wording import money
from barter_core.identity.banking import bank_code
from barter_core.reports.amounts import Row, grouped, with_unit
from barter_core.reports.parties import Party
from barter_core.reports.published import Standing
from barter_core.reports.summary import counted

_MOST_DELIVERIES_TOLD = 8
_MEANWHILE = (
    " Meanwhile, do not pay what it sets off. Take the other steps only once the plan is approved."
)


def instructions(
    plan: Standing,
    enterprise: str,
    operator: Party,
    parties: Mapping[str, Party],
    statements: Sequence[Row],
    payments: Sequence[Row],
    lines: Sequence[Row],
) -> list[str]:
    if plan.state == "cancelled" or plan.replaced_by:
        return []
    by_purpose = grouped((line for line in lines if not line["sits_out"]), "purpose")
    # The balance comes first, since it overrules the payment.
    steps = list(_account(plan, enterprise, operator, payments))
    steps += [_payment(each, plan, operator) for each in payments]
    settings = plan.settings
    by = f"by {plan.deliveries_due}"
    for purpose, verb, side in (
        ("sales", "Deliver {goods} to {party}", "seller"),
        ("purchases", "Take delivery of {goods} from {party}", "buyer"),
    ):
        if rows := by_purpose[purpose]:
            payer = (
                "You pay"
                if side == settings.freight_paid_by
                else f"The {settings.freight_paid_by} pays"
            )
            steps += _deliveries(rows, f"{verb}, {by}. {payer} the carrier", parties)
    steps += _failures(plan, enterprise, parties)
    debts, claims = (
        [line for line in by_purpose[side] if line["amount"]]
        for side in ("payables", "receivables")
    )
    if debts:
        steps.append(
            f"Book {totals(debts, 'amount')} as set off against {counted(len(debts), 'invoice')} "
            "that you owe. Do not pay that part again."
        )
    if claims:
        steps.append(
            f"Book {totals(claims, 'amount')} as set off against {counted(len(claims), 'invoice')} "
            "owed to you. Do not collect that part."
        )
    steps += _credit(statements)
    if overdrawn := [line for line in (*debts, *claims) if line["remainder"] < 0]:
        moved = totals(
            (line | {"remainder": -line["remainder"]} for line in overdrawn), "remainder"
        )
        steps.append(
            "Where a remainder is below zero, your books match a credit or a payment to another "
            f"invoice than your partner's do. Match it to that partner's other invoices: {moved}."
        )
    owed = [
        _agreed_parts(rows)
        for own in grouped(by_purpose["payables"], "counterparty").values()
        for rows in grouped(own, "currency").values()
    ]
    if agreed := totals(owed, "agreed_remainder"):
        steps.append(
            f"Pay each remainder to the original creditor, on its usual terms: {agreed} in all."
        )
    if unclaimed := totals(owed, "unclaimed"):
        steps.append(
            f"Reconcile {unclaimed} that your books owe and the creditor's do not claim. The notes "
            "below name the invoices."
        )
    if plan.replaces_an_approved_plan:
        steps.insert(
            0,
            f"If you have paid, delivered or booked anything under plan {plan.replaces}, do not do "
            f"it a second time. Tell {operator.label}, to settle any difference.",
        )
    if plan.state == "proposed":
        is_settling = debts or claims or payments or by_purpose["sales"] or by_purpose["purchases"]
        steps.insert(0, _objecting(plan, operator) + (_MEANWHILE if is_settling else ""))
    return steps


def delivery_terms(plan: Standing) -> str:
    return (
        f"Goods go from the seller's address to the buyer's, by {plan.deliveries_due}. Prices are "
        f"before tax, and values include it. The {plan.settings.freight_paid_by} pays the carrier, "
        "outside this plan."
    )


def _agreed_parts(lines: Sequence[Row]) -> Row:
    """Divide what is owed to one creditor into what it claims and what it does not.

    An invoice that is set off past its amount frees others.
    """
    unclaimed = sum(
        line["reported"] - line["agreed"] for line in lines if line["agreed"] is not None
    )
    remainder = max(sum(line["remainder"] for line in lines), 0)
    unclaimed = max(unclaimed + sum(min(line["remainder"], 0) for line in lines), 0)
    parts = {"unclaimed": unclaimed, "agreed_remainder": max(remainder - unclaimed, 0)}
    return lines[0] | parts


def totals(lines: Iterable[Row], field: str) -> str:
    """The field's sums in words, such as `10.00 EUR and 500 JPY`. Nothing for zero."""
    sums: defaultdict[str, Decimal] = defaultdict(Decimal)
    for line in lines:
        sums[line["currency"]] += line[field] or 0
    return " and ".join(f"{amount:,f} {currency}" for currency, amount in sums.items() if amount)


def _objecting(plan: Standing, operator: Party) -> str:
    manifest, when = plan.manifest, "before the plan is approved"
    if plan.object_by:
        deadline = plan.object_by.astimezone(ZoneInfo(manifest.time_zone))
        when = f"by {deadline:%Y-%m-%d %H:%M} ({manifest.time_zone})"
    whom = operator.label + (f" at {operator.email}" if operator.email else "")
    return f"Check this notice. To object to any line, tell {whom} {when}."


def _account(
    plan: Standing, enterprise: str, operator: Party, payments: Sequence[Row]
) -> Iterator[str]:
    """The member's balance, where it is not just this plan's payment."""
    posted = plan.balances.posted.get(plan.manifest.plan_id)
    accounts = plan.balances.accounts.get(plan.balances.holder(enterprise), {})
    for currency, account in accounts.items():
        own = [each for each in payments if each["home_currency"] == currency] if posted else []
        pays = sum(each["home_amount"] for each in own if each["pays"])
        is_on_trust = bool(posted and posted.source.is_on_trust)
        trusted = sum(each["home_pay_in"] for each in own if is_on_trust)
        is_paid = sum(each["home_amount"] for each in own if not each["pays"])
        # A fee is never taken on trust, so that part of the payment may be still to come.
        cash = account.cash + (min(account.charges, pays - trusted) if trusted else 0)
        if cash == is_paid - (0 if trusted else pays):
            continue
        who = f"you owe {operator.label}" if cash < 0 else f"{operator.label} owes you"
        balance = f"{who} {money(abs(cash), currency)}"
        balance = balance if cash else f"your account in {currency} is settled"
        how = _how_to_pay(plan, account.reference) if cash < 0 else ""
        if not posted:
            yield f"Apart from this plan, {balance}.{how}"
        elif trusted:
            yield f"Once you have made the payment below, {balance}.{how}"
        else:
            advice = " Go by that, and not by this plan's own payment below." if own else ""
            yield f"With all approved plans and all payments so far, {balance}.{advice}{how}"


def _how_to_pay(plan: Standing, reference: str | None) -> str:
    if not (reference and (iban := plan.settings.operator.iban)):
        return ""
    return f" What you owe goes to IBAN {bank_code(iban)}, with the reference {reference}."


def _failures(plan: Standing, enterprise: str, parties: Mapping[str, Party]) -> Iterator[str]:
    for number, each in plan.failures.items():
        value = money(each.value, each.currency)
        if enterprise == each.seller:
            failed = f"your delivery of {each.good} to {parties[each.buyer].label}"
            booking = "Reverse that much of the sale, and book it as a debt"
        elif enterprise == each.buyer:
            failed = f"the delivery of {each.good} from {parties[each.seller].label}"
            booking = "Reverse that much of the purchase, and book it as a claim"
        else:
            continue
        yield (
            f"Of {failed}, {value} has failed, and is not to be delivered. {booking} under the "
            f"number {number}. A later plan settles it."
        )


def _payment(payment: Row, plan: Standing, operator: Party) -> str:
    fee = f"your fee of {money(payment['home_fee'], payment['home_currency'])}"
    if payment["home_fee"] and not payment["home_amount"]:
        return f"Your payout just covers {fee}, so no money moves."
    payment = payment | {"date": payment["reference"] and plan.cash_due}
    if payment["pays_only_a_fee"]:
        account = plan.settings.operator
        payment |= {name: bank_code(getattr(account, name) or "") for name in ("iban", "bic")}
    amount = f"{payment['home_amount']:,f} {payment['home_currency']}"
    if payment["home_currency"] != payment["currency"]:
        amount += f" (worth {payment['amount']:,f} {payment['currency']})"
    if payment["pays"]:
        parts = [f"Pay {amount} to {operator.label}"]
    else:
        parts = [f"Expect {amount} from {operator.label}"]
    words = {"date": "by", "iban": "to IBAN", "bic": "BIC", "reference": "with the reference"}
    parts += [f"{word} {payment[field]}" for field, word in words.items() if payment[field]]
    if not payment["home_fee"]:
        return ", ".join(parts) + "."
    if payment["home_fee"] == payment["home_amount"] and payment["pays"]:
        return ", ".join(parts) + ". That is your fee."
    how = "after" if not payment["pays"] else "with" if payment["home_pay_in"] else "the rest of"
    return ", ".join(parts) + f". That is {how} {fee}."


def _credit(statements: Sequence[Row]) -> Iterator[str]:
    for each in statements:
        if moved := each["credit_drawn"] or each["credit_gained"]:
            how = "draw" if each["credit_drawn"] else "gain"
            yield (
                f"Book {moved:,f} {each['currency']} of mutual credit that you {how}. Your balance "
                f"goes from {each['credit_before']:,f} to {each['credit_after']:,f}. No cash moves "
                "for it."
            )


def _deliveries(lines: Sequence[Row], verb: str, parties: Mapping[str, Party]) -> Iterator[str]:
    for line in lines[:_MOST_DELIVERIES_TOLD]:
        goods = f"{line['reference']} worth {line['amount']:,f} {line['currency']}"
        if line["quantity"] is not None:
            quantity = with_unit(line["quantity"], line["unit"])
            price = f"{line['unit_price']:,f} {line['currency']} per {line['unit'] or 'unit'}"
            goods = f"{quantity} of {line['reference']}, at {price},"
        if line["tax"]:
            how = "with" if line["quantity"] is None else "plus"
            goods = f"{goods.removesuffix(',')} {how} {line['tax']:,f} {line['currency']} in tax,"
        yield verb.format(goods=goods, party=parties[line["counterparty"]].place) + "."
    if more := len(lines[_MOST_DELIVERIES_TOLD:]):
        yield f"Do the same for {counted(more, 'more delivery', 'more deliveries')}, listed below."
