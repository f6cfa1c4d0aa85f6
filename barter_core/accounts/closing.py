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
from barter_core.accounts.records import Posting, Record
from barter_core.accounts.references import make_reference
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
    """The member's books have the first entry, and `against` is the purpose of its other side."""
    for entry in entries:
        accounts.add(entry)
        id_ = f"{entry.entry_id}/{OPERATOR}"
        other_side = replace(entry, entry_id=id_, enterprise=OPERATOR, amount=-entry.amount)
        accounts.add(replace(other_side, reference=None, iban=None))
    closed = entries[0]
    member, currency = closed.enterprise, closed.currency
    postings = [
        Posting(
            enterprise=member,
            entry_id=closed.entry_id,
            date=closed.date,
            account=accounts.register.account_code(member, purpose),
            purpose=purpose,
            currency=currency,
            debit=max(amount, Decimal(0)),
            credit=max(-amount, Decimal(0)),
        )
        for purpose, amount in ((closed.account, closed.amount), (against, -closed.amount))
    ]
    number = accounts.close(Record(kind="by hand", postings=postings))
    now = (standing(accounts.balances, each, currency) for each in (member, OPERATOR))
    done = f"Record {number}: {money(abs(closed.amount), currency)} is {closed.cause}."
    return " ".join([done, *now]) + _still_trades(accounts, closed)


def _still_trades(accounts: Accounts, closed: Entry) -> str:
    listed = accounts.register.members.get(closed.enterprise, {})
    if closed.account != "credit" or not (listed.get("credit_limit") or listed.get("credit_cap")):
        return ""
    return (
        f"\nThe register still lets {closed.enterprise} use credit. If it should not, clear its "
        "credit_limit and credit_cap before the next run."
    )
