"""Closing the balance of a member that leaves or defaults. The operator takes the other side."""

from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

from barter_core.accounts.accounts import Accounts
from barter_core.accounts.by_hand import find_member, require_payable
from barter_core.accounts.entries import OPERATOR, Closing, Entry
from barter_core.accounts.opening import open_accounts
from barter_core.accounts.payees import registered_iban
from barter_core.accounts.references import make_reference
from barter_core.accounts.taking_over import take_over
from barter_core.accounts.wording import money, standing
from barter_core.errors import Refused
from barter_core.plans.store import Store


class Part(NamedTuple):
    """How much of whose balance. Without an amount, it is the whole."""

    enterprise: str
    amount: Decimal | None = None
    currency: str | None = None


def cash_out(store: Store, part: Part) -> str:
    """Credit becomes cash, which is collected or paid out like any other."""
    with open_accounts(store) as accounts:
        closed = _closing_credit(accounts, part, "cashed out")
        digits = int(accounts.history.digest[:12], 16) % 10**14
        cash = replace(
            closed,
            entry_id=f"{closed.entry_id}/cash",
            amount=-closed.amount,
            account="cash",
            reference=make_reference(digits * 10**7) if closed.amount > 0 else None,
            iban=registered_iban(accounts.register, closed.enterprise),
        )
        return _record(accounts, [closed, cash], against="cash")


def write_off_credit(store: Store, part: Part) -> str:
    """The member is released from what it has drawn, or gives up what it holds."""
    with open_accounts(store) as accounts:
        closed = _closing_credit(accounts, part, "written off")
        return _record(accounts, [closed], against="written_off")


def write_off_cash(store: Store, part: Part) -> str:
    """The operator bears what the member will not pay."""
    with open_accounts(store) as accounts:
        member = _member(accounts, part)
        own = accounts.balances.accounts.get(member, {})
        debts = {currency: each.cash for currency, each in own.items() if each.cash < 0}
        closed = _closing(accounts, member, part, debts, "debt in cash", "written off")
        return _record(accounts, [closed], against="written_off")


def _member(accounts: Accounts, part: Part) -> str:
    if (member := find_member(accounts, part.enterprise)) == OPERATOR:
        raise Refused("the operator takes the other side, so name a member")
    return member


def _closing_credit(accounts: Accounts, part: Part, cause: Closing) -> Entry:
    member = _member(accounts, part)
    own = accounts.balances.credit.get(member, {})
    held = {currency: each.amount for currency, each in own.items() if each.amount}
    owes_cash = any(each.cash < 0 for each in accounts.balances.accounts.get(member, {}).values())
    if cause == "written off" and owes_cash and not held:
        raise Refused(f"{member} has no balance of credit; add --cash to write off what it owes")
    closed = _closing(accounts, member, part, held, "balance of credit", cause)
    return replace(closed, account="credit")


def _closing(
    accounts: Accounts,
    member: str,
    part: Part,
    balances: Mapping[str, Decimal],
    what: str,
    cause: Closing,
) -> Entry:
    """The entry that brings one of the `balances` toward zero."""
    given = part.currency and part.currency.strip().upper()
    if not (fitting := [each for each in balances if given in (None, each)]):
        raise Refused(f"{member} has no {what}" + (f" in {given}" if given else ""))
    if len(fitting) > 1:
        raise Refused(f"give the --currency: {member} has a {what} in {' and '.join(fitting)}")
    balance = balances[currency := fitting[0]]
    if part.amount is not None:
        require_payable(part.amount, currency, accounts.register.settings.decimals_of(currency))
        if not 0 < part.amount <= abs(balance):
            raise Refused(
                f"the {what} of {member} is {money(balance, currency)}, so the amount must be "
                f"above zero and at most {money(abs(balance), currency)}"
            )
    amount, today = (part.amount or balance).copy_sign(-balance), accounts.register.today()
    entry_id = f"record-{accounts.next_number}"
    return Entry(entry_id, member, currency, amount, cause, "correction", today)


def _record(accounts: Accounts, entries: list[Entry], against: str) -> str:
    """Returns what happened, in words."""
    number, closed = take_over(accounts, "by hand", entries, against), entries[0]
    done = [f"Record {number}: {money(abs(closed.amount), closed.currency)} is {closed.cause}."]
    done += [f"Its reference is {each.reference}." for each in entries if each.reference]
    done += [
        standing(accounts.balances, id_, closed.currency) for id_ in (closed.enterprise, OPERATOR)
    ]
    return " ".join(done) + _still_trades(accounts, closed)


def _still_trades(accounts: Accounts, closed: Entry) -> str:
    listed = accounts.register.members.get(closed.enterprise, {})
    if closed.account != "credit" or not (listed.get("credit_limit") or listed.get("credit_cap")):
        return ""
    return (
        f"\nThe register still lets {closed.enterprise} use credit. If it should not, clear its "
        "credit_limit and credit_cap before the next run."
    )
