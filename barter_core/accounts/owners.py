"""The operator says whose an unmatched line of a statement is."""

from dataclasses import replace
from decimal import Decimal

from barter_core.accounts.accounts import Accounts
from barter_core.accounts.by_hand import Movement, find_currency, find_member, require_payable
from barter_core.accounts.entries import BankLine, Entry
from barter_core.accounts.opening import open_accounts
from barter_core.accounts.records import Record
from barter_core.accounts.statements import DAYS_IN_DOUBT, Awaited, record_of
from barter_core.accounts.trust import add_movements
from barter_core.accounts.wording import money, shown, standing
from barter_core.errors import Refused
from barter_core.plans.store import Store


def record_owner(
    store: Store,
    line_id: str,
    enterprise: str | None,
    amount: Decimal | None = None,
    currency: str | None = None,
    is_separate: bool = False,
) -> str:
    """Give the line to a member, or without one, say that it changes no balance.

    An `amount` in the line's currency is a part of it, and the rest stays unmatched. In another, it
    is what the line counts as. One that `is_separate` is none of the movements that count already.
    """
    with open_accounts(store) as accounts:
        if not (line := accounts.balances.unmatched.get(line_id.strip())):
            raise Refused(
                f"no line {line_id} is unmatched: it has an owner by now, or there is none of that "
                "number. `barter status` lists those that wait"
            )
        what = f"line {line.line_id}, of {money(line.amount, line.currency)},"
        record, rest = Record(kind="owner", matched=[line]), ""
        if enterprise is None:
            if amount is not None:
                raise Refused("--nobody takes a whole line; first give the members their parts")
            return f"Record {accounts.close(record)}: {what} changes no balance."
        entry = _as_entry(accounts, line, find_member(accounts, enterprise), amount, currency)
        excess = abs(entry.amount) - abs(line.amount) if entry.currency == line.currency else 0
        if excess < 0:
            record = _divided(line, entry.amount, accounts.next_number)
            left, what = record.unmatched[1], f"that part of {what}"
            rest = f" The other {money(left.amount, left.currency)} is now line {left.line_id}."
        [marked] = record.matched
        marked = marked if is_separate else _confirming(accounts, marked, entry)
        if excess > 0 and not marked.confirms:
            raise Refused(f"{what} cannot count as {money(entry.amount, entry.currency)}")
        add_movements(accounts, [] if marked.confirms else [entry])
        number = accounts.close(record, [marked])
    once = " It had been counted already, and counts once." if marked.confirms else ""
    balance = standing(accounts.balances, entry.enterprise, entry.currency)
    return f"Record {number}: {what} belongs to {entry.enterprise}.{once} {balance}{rest}"


def _divided(line: BankLine, amount: Decimal, number: int) -> Record:
    """The line becomes two, so that a mistake can take back either."""
    part = replace(line, line_id=f"{number}.1", amount=amount)
    rest = replace(line, line_id=f"{number}.2", amount=line.amount - amount, doubt=None)
    return Record(kind="owner", divided=line.line_id, unmatched=[part, rest], matched=[part])


def _confirming(accounts: Accounts, line: BankLine, entry: Entry) -> BankLine:
    """The line, which names the movement that had counted it. If one may have, it is refused."""
    awaited = Awaited(accounts, [], entry.enterprise)
    marked = awaited.confirm(line, entry, DAYS_IN_DOUBT)
    for each in () if marked.confirms else awaited.like(entry):
        counted, is_by_hand = shown(abs(each.amount), each.currency), each.origin == "hand"
        by = f"record {record_of(each)}" if is_by_hand else "a bank file"
        undo = f", or first run `barter record mistake {record_of(each)}`" if is_by_hand else ""
        raise Refused(
            f"{by} has counted {money(counted, each.currency)} for {entry.enterprise}, which no "
            f"statement has shown. If this line is that money, add --amount {counted}{undo}. "
            "If it is other money, add --separate"
        )
    return marked


def _as_entry(
    accounts: Accounts, line: BankLine, member: str, amount: Decimal | None, currency: str | None
) -> Entry:
    own = accounts.balances.accounts.get(member, {})
    fits = line.currency in own or not own
    currency = find_currency(accounts, member, currency or (line.currency if fits else None))
    if amount is not None:
        require_payable(amount, currency, accounts.register.settings.decimals_of(currency))
    elif currency != line.currency:
        raise Refused(
            f"the line is in {line.currency}, and the account of {member} in {currency}; "
            "say what it counts as, with --amount and --currency"
        )
    if not (signed := line.amount if amount is None else amount.copy_sign(line.amount)):
        raise Refused("the amount is zero; give a line that changes no balance to --nobody")
    entry_id = f"line-{line.line_id}/{accounts.next_number}"
    cause: Movement = "received" if line.amount > 0 else "sent"
    return Entry(entry_id, member, currency, signed, cause, "statement", line.date)
