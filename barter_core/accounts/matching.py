"""Whose each transaction of a statement is. Only a reference of Barter's own says so."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal

from barter_core.accounts.accounts import Accounts
from barter_core.accounts.camt import BankEntry, Statement, Transaction
from barter_core.accounts.entries import CHARGES, BankLine, Cause, Entry
from barter_core.accounts.following import open_intact, payments_of
from barter_core.accounts.references import plan_digits, references_in
from barter_core.accounts.sepa import is_sepa

MESSAGE_ID = re.compile(r"BARTER-\d{8}-\d{14}")

Matched = tuple[BankLine, Entry | None]  # without an entry, the line is nobody's


class Matcher:
    def __init__(self, accounts: Accounts, statements: Sequence[Statement]) -> None:
        self._accounts, self._lines = accounts, 0
        quoted = {
            reference
            for statement in statements
            for entry in statement.entries
            for transaction in entry.transactions
            for reference in references_in(transaction.texts)
        }
        # Of a payout and the transfer that has its reference, the transfer is what the bank saw.
        found = accounts.select(Entry, "referenced_entries", references_wanted=[*quoted])
        found.sort(key=lambda each: each.origin == "bank file")
        self._payments = {each.reference: each for each in found}
        self._add_proposed({plan_digits(each) for each in quoted - self._payments.keys()})

    def lines(self, statement: Statement) -> Iterator[Matched]:
        # An entry that is listed again under its own number is the same entry.
        entries = {repr(e) if e.number else place: e for place, e in enumerate(statement.entries)}
        for bank_entry in entries.values():
            for whole in (each for each in bank_entry.transactions if each.amount):
                for transaction, payment in self._payments_in(whole):
                    self._lines += 1
                    line = BankLine(
                        line_id=f"{self._accounts.next_number}.{self._lines}",
                        message=statement.message,
                        date=bank_entry.date,
                        currency=transaction.currency,
                        amount=transaction.amount,
                        text=" ".join(" ".join([transaction.party, *transaction.texts]).split()),
                        reference=payment.reference if payment else None,
                        uetr=transaction.uetr,
                        own_number=transaction.own_number,
                        entry_number=bank_entry.number,
                        entry_amount=bank_entry.amount,
                    )
                    yield line, payment and self._entry(line, payment, bank_entry, transaction)

    def _add_proposed(self, digits: set[int]) -> None:
        """A member may pay before its plan is approved."""
        store = self._accounts.store
        for plan in self._accounts.history.plans.values() if digits else ():
            if (
                int(plan.plan_id[-12:], 16) % 10**14 in digits
                and store.folder(plan.plan_id).is_dir()
            ):
                with open_intact(store, plan.plan_id) as (connection, _):
                    for payment in payments_of(connection, plan.plan_id, plan.date):
                        self._payments.setdefault(payment.reference, payment)

    def _payments_in(self, whole: Transaction) -> list[tuple[Transaction, Entry | None]]:
        """The payment that it quotes, if all are one member's, or the transfers of its batch."""
        quoted = list(filter(None, map(self._payments.get, references_in(whole.texts))))
        if len({each.enterprise for each in quoted}) == 1:
            return [(whole, quoted[0])]
        transfers = [] if quoted else self._batch(whole)
        parts = (
            replace(whole, amount=each.amount.copy_sign(whole.amount), own_number=None, uetr=None)
            for each in transfers
        )
        return list(zip(parts, transfers, strict=True)) or [(whole, None)]

    def _batch(self, whole: Transaction) -> list[Entry]:
        """The transfers that it stands for, if it names their bank file and is just their sum."""
        named = tuple(MESSAGE_ID.findall(" ".join(whole.texts)))
        groups: defaultdict[object, list[Entry]] = defaultdict(list)
        for number, file in self._accounts.balances.bank_files.items() if named else ():
            if any(batch.batch_id.startswith(named) for batch in file.batches):
                for each in self._accounts.entries_of(number):
                    if each.currency == whole.currency:
                        groups[number].append(each)
                        groups[number, is_sepa(each.currency, each.iban or "")].append(each)
        fitting = (g for g in groups.values() if -sum(e.amount for e in g) == abs(whole.amount))
        return next(fitting, [])

    def _entry(
        self, line: BankLine, payment: Entry, bank_entry: BankEntry, transaction: Transaction
    ) -> Entry | None:
        """The entry that a line makes, in its payment's currency, if it plainly fits that
        payment.
        """
        amounts = transaction.instructed | {line.currency: abs(line.amount)}
        is_transfer = payment.origin == "bank file"
        # A bank that converts a transfer pays just what it was told to.
        told = abs(payment.amount) if is_transfer and line.amount < 0 else Decimal(0)
        amount = amounts.get(payment.currency, told)
        if told and told == transaction.instructed.get(payment.currency):
            amount = told  # the rest of the debit is the bank's charge
        cause: Cause
        is_owed = payment.cause in ("pay-in", *CHARGES)
        account = self._accounts.balances.account(payment.enterprise, payment.currency)
        is_bounce = bank_entry.is_reversal or amount == abs(payment.amount)
        # A member that was paid too much is told to pay that back with its payout's reference.
        may_repay = account.reference == payment.reference and line.amount > 0 and not is_bounce
        is_owed |= may_repay and amount <= -account.cash
        if is_owed and (line.amount > 0 or bank_entry.is_reversal):
            cause, fits = "received", True
        elif line.amount > 0:
            cause = "returned"
            fits = amount <= (abs(payment.amount) if is_transfer else account.sent)
        else:  # a bank's fee may quote the payout too
            cause, fits = "sent", amount == abs(payment.amount) and payment.cause not in CHARGES
        if not (amount and fits):
            return None
        return replace(
            payment,
            entry_id=f"line-{line.line_id}",
            amount=amount.copy_sign(line.amount),
            cause=cause,
            origin="statement",
            date=line.date,
            iban=None,
            reverses=None,
        )
