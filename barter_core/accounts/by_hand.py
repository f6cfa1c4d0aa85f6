"""What the operator records without a statement. Each step returns what happened, in words."""

from dataclasses import replace
from decimal import Decimal
from typing import Literal

from barter_core.accounts.accounts import Accounts
from barter_core.accounts.entries import OPERATOR, BankLine, Entry
from barter_core.accounts.following import follow_ids
from barter_core.accounts.opening import open_accounts
from barter_core.accounts.payees import known_ibans, registered_iban
from barter_core.accounts.records import Confirmation, Record
from barter_core.accounts.trust import add_movements
from barter_core.accounts.wording import money, standing
from barter_core.errors import Refused
from barter_core.identity.banking import bank_code, iban_fault
from barter_core.plans.store import Store
from barter_core.quantities.scales import MAX_AMOUNT_MINOR, to_scaled

Movement = Literal["received", "sent", "returned"]

_DONE = {"received": "received from", "sent": "sent to", "returned": "returned, of a payout to"}


def record_movement(
    store: Store, cause: Movement, enterprise: str, amount: Decimal, currency: str | None = None
) -> str:
    with open_accounts(store) as accounts:
        enterprise = find_member(accounts, enterprise)
        currency = find_currency(accounts, enterprise, currency)
        require_payable(amount, currency, accounts.register.settings.decimals_of(currency))
        if not amount:
            raise Refused("the amount is zero, so there is nothing to record")
        sent = accounts.balances.account(enterprise, currency).sent
        if cause == "returned" and amount > sent:
            raise Refused(
                f"{money(amount, currency)} cannot have come back: the payouts to {enterprise} "
                f"that count as sent come to {money(sent, currency)}"
            )
        signed, today = -amount if cause == "sent" else amount, accounts.register.today()
        entry_id = f"record-{accounts.next_number}"
        entry = Entry(entry_id, enterprise, currency, signed, cause, "hand", today)
        doubt = _counted_before(accounts, entry)
        add_movements(accounts, [entry])
        number = accounts.close(Record(kind="by hand"))
    return (
        f"Record {number}: {money(amount, currency)} {_DONE[cause]} {enterprise}. "
        f"{standing(accounts.balances, enterprise, currency)}{doubt}"
    )


def record_move(
    store: Store, enterprise: str, payer: str, amount: Decimal, currency: str | None = None
) -> str:
    """Money that counted as one member's came from another, which had quoted the wrong payment."""
    with open_accounts(store) as accounts:
        members = find_member(accounts, enterprise), find_member(accounts, payer)
        currency = find_currency(accounts, members[0], currency)
        require_payable(amount, currency, accounts.register.settings.decimals_of(currency))
        if not amount or members[0] == members[1]:
            raise Refused("that would move nothing")
        entry_id, today = f"move-{accounts.next_number}", accounts.register.today()
        moved = Entry(entry_id, members[1], currency, amount, "received", "correction", today)
        add_movements(accounts, [replace(moved.reversal(), enterprise=members[0]), moved])
        number = accounts.close(Record(kind="by hand"))
    balances = (standing(accounts.balances, each, currency) for each in members)
    return " ".join([f"Record {number}: {money(amount, currency)} is moved.", *balances])


def confirm_iban(store: Store, enterprise: str, iban: str) -> str:
    """Choose between the accounts that the member's plans and the register have named."""
    with open_accounts(store) as accounts:
        enterprise = find_member(accounts, enterprise)
        if fault := iban_fault(iban):
            raise Refused(f"{enterprise} cannot be paid to {fault}")
        own = accounts.balances.accounts.get(enterprise, {}).values()
        registered = registered_iban(accounts.register, enterprise)
        among = sorted({each for account in own for each in known_ibans(account, registered)})
        if (iban := bank_code(iban)) not in (*among, registered):
            raise Refused(
                f"neither the register nor a plan has {iban} for {enterprise}; put it in the "
                "register, and run the night again"
            )
        chosen = Confirmation(enterprise=enterprise, iban=iban, among=among, registered=registered)
        if accounts.balances.confirmations.get(enterprise) != chosen:
            accounts.close(Record(kind="iban", confirmation=chosen))
    return f"{enterprise} is paid to {iban}, until its account in the register changes again."


def record_mistake(store: Store, number: int) -> str:
    """Reverse a record that was made by hand, or a bank file that never reached the bank."""
    with open_accounts(store) as accounts:
        balances, history = accounts.balances, accounts.history
        if number in balances.undone:
            return f"Record {number} was already taken back."
        event = (
            next(history.events_after(number - 1), None) if 0 < number <= history.length else None
        )
        record = Record.model_validate(event.record) if event and event.record else None
        if not record or record.kind not in ("by hand", "owner", "bank file"):
            raise Refused(f"{number} is not the number of a bank file, or of a record made by hand")
        entries = accounts.entries_of(number)
        _require_unmoved(accounts, number, record, entries)
        for entry in entries:
            if entry.cause != "on trust" or entry.plan_id in balances.posted:
                accounts.add(entry.reversal())
        unmatched = [replace(line, confirms=None) for line in record.matched]
        accounts.close(Record(kind="mistake", undoes=number, unmatched=unmatched))
    if record.bank_file:
        return (
            f"The payouts of {record.bank_file.name} count as not sent, and the next bank file "
            "has them. Delete that file, so that nobody takes it to the bank."
        )
    changed = dict.fromkeys((entry.enterprise, entry.currency) for entry in entries)
    return " ".join([f"Record {number} is taken back.", *(standing(balances, *e) for e in changed)])


def require_payable(amount: Decimal, currency: str, decimals: int) -> None:
    try:
        if to_scaled(amount, decimals) > MAX_AMOUNT_MINOR:
            raise Refused(f"{amount:f} is past the largest amount")
    except ValueError:
        raise Refused(
            f"{amount:f} has more decimals than {currency}, which has {decimals}"
        ) from None
    if amount.as_tuple().exponent == -3 and decimals < 3:
        raise Refused(f"{amount:f} may have a mark for thousands; write it without, as in 1500.00")


def _counted_before(accounts: Accounts, new: Entry) -> str:
    """A warning if the account's last movement was just as large.

    A record by hand counts only since the last approval, for many payments recur with each plan.
    """
    approved = max((plan.last_approved for plan in accounts.history.binding()), default=0)
    account = {"payees": [new.enterprise], "currencies": [new.currency]}
    for origin, after, how in (
        ("statement", 0, "A statement has shown"),
        ("hand", approved, "You have recorded"),
    ):
        for last in accounts.select(Entry, "last_movement", after, origins=[origin], **account):
            if last.amount == new.amount:
                return (
                    f"\n{how} just that amount already, on {last.date}. If this is the same money, "
                    f"run `barter record mistake {accounts.next_number}`."
                )
    return ""


def _require_unmoved(accounts: Accounts, number: int, record: Record, entries: list[Entry]) -> None:
    for each in (
        each for each in entries if each.cause == "written off" and each.account == "cash"
    ):
        if each.amount > accounts.balances.account(each.enterprise, each.currency).written_off:
            raise Refused(f"some of record {number} has been recovered since, so it must stand")
    batches = record.bank_file.batches if record.bank_file else []
    ids = [*(entry.entry_id for entry in entries), *(batch.batch_id for batch in batches)]
    for line in accounts.select(BankLine, "confirming_lines", number, ids=ids):
        raise Refused(
            f"record {number} is no mistake: a statement shows {money(line.amount, line.currency)} "
            f"of it on {line.date}"
        )
    payees = {accounts.balances.holder(each.enterprise) for each in entries if each.cause == "sent"}
    for later in accounts.select(Entry, "payouts_moved", number) if payees else ():
        if later.cause == "returned" and accounts.balances.holder(later.enterprise) in payees:
            raise Refused(
                f"a payout to {later.enterprise} has come back since record {number}, and must not "
                "be given back twice; use `barter record returned` for each of the others"
            )


def find_member(accounts: Accounts, given: str) -> str:
    follow_ids(accounts)
    accounts.commit()
    holder = accounts.balances.holder(given)
    is_known = holder == OPERATOR or holder in accounts.balances.member_ids()
    try:
        return holder if is_known else accounts.register.find(given)
    except Refused:
        if given.strip("() ").lower() != "operator":
            raise
        raise Refused(f"no member is {given}; your own account is '{OPERATOR}'") from None


def find_currency(accounts: Accounts, enterprise: str, given: str | None) -> str:
    own, register = accounts.balances.accounts.get(enterprise, {}), accounts.register
    home = register.members.get(enterprise, {}).get("home_currency")
    if given is not None:
        in_use = {name for each in accounts.balances.accounts.values() for name in each}
        if (given := given.strip().upper()) not in {*in_use, *register.manifest.currencies, home}:
            raise Refused(f"no account and no plan of the latest night is in {given}")
        return given
    fitting = list(own) or ([home] if home else list(register.manifest.currencies))
    if len(fitting) != 1:
        choices = f": {enterprise} may pay or be paid in {' or '.join(fitting)}" if fitting else ""
        raise Refused(f"give the --currency{choices}")
    return str(fitting[0])
