"""The operator's side of a balance that is closed, and recovering what it has written off."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

from barter_core.accounts.accounts import Accounts
from barter_core.accounts.entries import OPERATOR, Entry
from barter_core.accounts.records import Kind, Posting, Record


def take_over(accounts: Accounts, kind: Kind, entries: Sequence[Entry], against: str) -> int:
    """Record a member's entries, each against the operator, and return the record's number.

    The member's books get the first of them, and `against` is the purpose of its other side.
    """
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
    return accounts.close(Record(kind=kind, postings=postings))


def recover_write_offs(accounts: Accounts) -> None:
    """Take back a write-off as far as the member has come to be due money.

    Or else a defaulter would be paid when it pays late, or when the plan that it failed is undone.
    """
    for member, own in list(accounts.balances.accounts.items()):
        for currency, account in list(own.items()):
            if member != OPERATOR and (amount := min(account.cash, account.written_off)) > 0:
                id_, today = f"record-{accounts.next_number}", accounts.register.today()
                entry = Entry(id_, member, currency, -amount, "written off", "correction", today)
                take_over(accounts, "recovery", [entry], against="written_off")
