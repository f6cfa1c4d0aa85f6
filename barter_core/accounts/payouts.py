"""Whom the next bank file pays, and how much."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from decimal import Decimal

from barter_core.accounts.accounts import Accounts
from barter_core.accounts.balances import Balances, Key
from barter_core.accounts.entries import OPERATOR, Entry
from barter_core.accounts.payees import find_payee
from barter_core.accounts.references import make_reference
from barter_core.accounts.sepa import LARGEST_TRANSFER
from barter_core.accounts.shares import share_out, whole_units
from barter_core.accounts.statements import record_of
from barter_core.accounts.wording import money
from barter_core.errors import Refused
from barter_core.identity.banking import on_a_weekday
from barter_core.plans.plan_state import PlanState

_MOST_NAMED = 5
_LARGEST_OUTSIDE_SEPA = Decimal(10**15 - 1)  # the schema has room for 18 digits


@dataclass
class Payouts:
    amounts: dict[Key, tuple[Decimal, str]] = field(default_factory=dict)  # each with its IBAN
    set_aside: dict[str, dict[str, Decimal]] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)


def choose_payouts(accounts: Accounts, plan: PlanState | None, in_part: bool) -> Payouts:
    """Every positive balance or, with a plan, only what that plan has yet to pay of them."""
    balances, payouts = accounts.balances, Payouts()
    limits = _unpaid(accounts, plan) if plan else None
    shares = share_out(balances, accounts.register.settings.operator.collect_first, limits)
    is_short = False
    for key, share in shares.amounts.items():
        (member, currency), due = key, balances.account(*key).cash
        wanted = due if limits is None else min(due, limits.get(key, Decimal(0)))
        paid = Decimal(0)
        if wanted > 0 and (payee := find_payee(accounts, *key)).waits:
            payouts.warnings.append(f"{member} waits for {money(due, currency)}: {payee.waits}")
        elif wanted > 0:
            is_short |= key in shares.short and share < whole_units(wanted, currency)
            if paid := min(share, wanted):
                payouts.amounts[key] = paid, payee.iban
                if balances.account(*key).has_come_back:
                    payouts.warnings.append(
                        f"a payout to {member} came back, and this file pays it again, to "
                        f"{payee.iban}; check that account before you take the file to the bank"
                    )
        if key in shares.short and share > paid:
            payouts.set_aside.setdefault(currency, {})[member] = share - paid
    if is_short and not in_part:
        raise Refused(
            f"money is short, since {_debtors(balances, shares.debts)}; record what has come in, "
            "or share out what is there with --partial"
        )
    if shares.debts:
        payouts.warnings.append(_debtors(balances, shares.debts))
    payouts.warnings += _unseen_refunds(accounts, payouts)
    return payouts


def _unseen_refunds(accounts: Accounts, payouts: Payouts) -> Iterator[str]:
    """A warning for each member that gets back money of which the bank has shown nothing."""
    balances, by_hand = accounts.balances, defaultdict[Key, list[str]](list)
    refunds = {key: own for key in payouts.amounts if (own := balances.account(*key).paid_ahead)}
    if not refunds:
        return
    for each in accounts.select(Entry, "unconfirmed_entries", references_wanted=[], payees=[]):
        if each.cause == "received":
            by_hand[balances.holder(each.enterprise), each.currency].append(str(record_of(each)))
    for (member, currency), amount in refunds.items():
        if numbers := by_hand[member, currency][-_MOST_NAMED:]:
            yield (
                f"this file pays {member} back up to {money(amount, currency)} of its own money, "
                f"but no statement has shown record {' or '.join(numbers)}; check that the money "
                "came before you take the file to the bank"
            )


def as_transfers(
    accounts: Accounts, payouts: Payouts, message_digits: int, plan_id: str | None
) -> list[Entry]:
    """A member's first transfer has the reference on its notice. No reference is used twice."""
    own = {key: accounts.balances.account(*key) for key in payouts.amounts}
    tomorrow = accounts.register.today() + dt.timedelta(1)
    date = on_a_weekday(max(tomorrow, *(account.due or tomorrow for account in own.values())))
    references = [account.reference for account in own.values() if account.reference]
    known = accounts.select(Entry, "referenced_entries", references_wanted=[*references])
    used = {each.reference for each in known if each.cause != "payout"} | {None}
    transfers: list[Entry] = []
    for (member, currency), (amount, iban) in payouts.amounts.items():
        for part in _parts(
            amount, LARGEST_TRANSFER if currency == "EUR" else _LARGEST_OUTSIDE_SEPA
        ):
            if (reference := own[member, currency].reference) in used:
                reference = make_reference(message_digits * 10**7 + len(transfers) + 1)
            used.add(reference)
            id_, left = f"transfer-{reference}", -part
            sent = Entry(id_, member, currency, left, "sent", "bank file", date, plan_id)
            transfers.append(replace(sent, reference=reference, iban=iban))
    return transfers


def _parts(amount: Decimal, largest: Decimal) -> Iterator[Decimal]:
    while amount > 0:
        yield min(amount, largest)
        amount -= largest


def _unpaid(accounts: Accounts, plan: PlanState) -> dict[Key, Decimal]:
    """What the plan has yet to pay: its payouts after fees, less all that has left since but for
    other plans alone.
    """
    holder, unpaid = accounts.balances.holder, defaultdict[Key, Decimal](Decimal)
    for entry in accounts.entries_of(accounts.balances.posted[plan.plan_id].sequence):
        if entry.cause in ("payout", "fee") and not entry.reverses:
            unpaid[holder(entry.enterprise), entry.currency] += entry.amount
    for entry in accounts.select(Entry, "payouts_moved", plan.last_approved):
        if entry.plan_id in (None, plan.plan_id, *plan.lineage):
            unpaid[holder(entry.enterprise), entry.currency] += entry.amount
    return unpaid


def _debtors(balances: Balances, debts: Mapping[Key, Decimal]) -> str:
    def told(member: str, currency: str) -> str:
        owes = f"{member} owes {money(debts[member, currency], currency)}"
        if member == OPERATOR:
            return f"{owes} (pay it in, and run `barter record received --enterprise '{OPERATOR}'`)"
        return owes + " besides fees" * bool(balances.account(member, currency).charges)

    named = [told(*key) for key in sorted(debts, key=lambda key: -debts[key])[:_MOST_NAMED]]
    more = len(debts) - len(named)
    return ", ".join(named) + (f", and {more:,} more owe too" if more else "")
