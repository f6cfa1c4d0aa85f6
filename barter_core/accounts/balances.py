"""What all records and entries come to. It is kept as a checkpoint, and can be rebuilt."""

import datetime as dt
from collections.abc import Collection, Iterator, Mapping
from copy import deepcopy
from dataclasses import dataclass
from decimal import Decimal

from pydantic import BaseModel

from barter_core.accounts.entries import CHARGES, OPERATOR, BankLine, Entry
from barter_core.accounts.records import (
    BankFile,
    Confirmation,
    Posting,
    PostingSource,
    Rate,
    Record,
)
from barter_core.plans.manifest import Amount

_ZERO = Decimal(0)
_MEMBERS_OWN_MONEY = ("pay-in", "on trust", "received")

Key = tuple[str, str]  # a member and a currency


@dataclass(slots=True)
class Account:
    """One member's, in one currency."""

    cash: Amount = _ZERO  # positive if the operator owes the member
    paid_ahead: Amount = _ZERO  # the part of `cash` that is the member's own money
    charges: Amount = _ZERO  # the part of a debt that is owed to the operator, and not passed on
    written_off: Amount = _ZERO  # of its debts, and not yet recovered
    sent: Amount = _ZERO  # all payouts that have not come back
    has_come_back: bool = False  # the last that was heard of its payouts
    # These describe the payment that would settle the balance.
    due: dt.date | None = None
    reference: str | None = None
    ibans: tuple[str, ...] = ()  # what its plans knew as the member's account
    # The payout that last ended a debt and may yet be reversed, and the debt's day and reference.
    ended_debt: tuple[str, dt.date | None, str | None] | None = None

    def add(self, entry: Entry) -> None:
        before, self.cash = self.cash, self.cash + entry.amount
        if entry.cause in _MEMBERS_OWN_MONEY:
            self.paid_ahead += entry.amount
        if entry.cause in ("sent", "returned"):
            self.sent -= entry.amount
            self.has_come_back = entry.cause == "returned" and entry.amount > 0
        self.paid_ahead = max(_ZERO, min(self.paid_ahead, self.cash))
        if entry.cause == "written off":
            self.written_off += entry.amount
        if entry.cause in CHARGES:
            self.charges -= entry.amount
        self.charges = max(_ZERO, min(self.charges, -self.cash))
        if entry.cause in ("pay-in", "payout", *CHARGES) and not entry.reverses:
            self._note_payment(entry, before)
        elif self.ended_debt and entry.reverses == self.ended_debt[0] and self.cash < 0:
            _, self.due, self.reference = self.ended_debt

    def _note_payment(self, entry: Entry, before: Decimal) -> None:
        earlier = self.ibans if before > 0 else ()
        self.ibans = tuple(dict.fromkeys(filter(None, (*earlier, entry.iban))))
        if before < 0 <= self.cash:
            self.ended_debt = entry.entry_id, self.due, self.reference
        # A debt is as old as its first pay-in, and a payout waits for its last plan.
        if entry.amount < 0 and self.cash < 0 <= before:
            self.due, self.reference = entry.date, entry.reference
        elif entry.amount > 0 and self.cash > 0:
            self.due = max(entry.date, self.due if before > 0 and self.due else entry.date)
            self.reference = entry.reference


@dataclass(slots=True)
class Holding:
    """One member's mutual credit, in one currency."""

    amount: Amount = _ZERO
    written_off: Amount = _ZERO  # negative for what it has given up
    drawn_since: dt.date | None = None  # when it last went below zero
    repaid_by: str | None = None  # the entry that ended that, and may yet be reversed

    def add(self, entry: Entry) -> None:
        before, self.amount = self.amount, self.amount + entry.amount
        if entry.cause == "written off":
            self.written_off += entry.amount
        if before < 0 <= self.amount:
            self.repaid_by = entry.entry_id
        elif self.amount < 0 <= before and not (
            entry.reverses and entry.reverses == self.repaid_by
        ):
            self.drawn_since = entry.date


class Posted(BaseModel):
    source: PostingSource
    sequence: int
    file_no: int | None  # of its postings


class PostingFile(BaseModel):
    reverses: list[int]  # the numbers of earlier files
    source: PostingSource | None
    postings: list[Posting] = []  # those of a record made by hand


class Balances(BaseModel):
    length: int = 0  # of the history
    digest: str = ""
    is_upgraded: bool = False
    accounts: dict[str, dict[str, Account]] = {}  # by member, then currency
    credit: dict[str, dict[str, Holding]] = {}
    posted: dict[str, Posted] = {}  # the sources that stand, by key
    turns: dict[str, int] = {}
    posting_files: list[PostingFile] = []  # the first has the number 1
    rates: dict[str, Rate] = {}
    # These go by the number of their record.
    attachments: dict[int, dict[str, str]] = {}
    bank_files: dict[int, BankFile] = {}
    file_numbers: dict[int, int] = {}  # of the postings of records made by hand
    undone: set[int] = set()
    last_return: int = 0
    set_aside: dict[str, dict[str, Amount]] = {}
    confirmations: dict[str, Confirmation] = {}
    successors: dict[str, str] = {}
    unmatched: dict[str, BankLine] = {}

    def holder(self, enterprise: str) -> str:
        """The id under which the member's accounts are kept now."""
        return self.successors.get(enterprise, enterprise)

    def account(self, enterprise: str, currency: str) -> Account:
        return self.accounts.get(self.holder(enterprise), {}).get(currency) or Account()

    def presumed_files(self, open_plans: Collection[str]) -> dict[int, BankFile]:
        """What counts as sent only since the upgrade, of plans that are unbooked or cancelled."""
        return {
            number: file
            for number, file in self.bank_files.items()
            if file.is_presumed and number not in self.undone
            if file.plan_id in open_plans or file.plan_id not in self.posted
        }

    def holding(self, enterprise: str, currency: str) -> Holding:
        return self.credit.get(self.holder(enterprise), {}).get(currency) or Holding()

    def member_ids(self) -> list[str]:
        return sorted({*self.accounts, *self.credit} - {OPERATOR})

    def every_account(self) -> Iterator[tuple[str, str, Account]]:
        """The members', and not the operator's."""
        for enterprise in self.member_ids():
            own = self.accounts.get(enterprise, {})
            yield from ((enterprise, currency, own[currency]) for currency in sorted(own))

    def holdings(self) -> dict[Key, Holding]:
        return {(id_, name): each for id_, own in self.credit.items() for name, each in own.items()}

    def add(self, entry: Entry, sequence: int) -> None:
        if entry.account == "credit":
            held = self.credit.setdefault(entry.enterprise, {})
            held.setdefault(entry.currency, Holding()).add(entry)
        else:
            own = self.accounts.setdefault(entry.enterprise, {})
            own.setdefault(entry.currency, Account()).add(entry)
        if entry.cause == "returned":
            self.last_return = sequence
            kept = self.set_aside.setdefault(entry.currency, {})  # it was this payee's share
            kept[entry.enterprise] = max(_ZERO, kept.get(entry.enterprise, _ZERO) + entry.amount)

    def apply(self, record: Record, sequence: int, attachments: Mapping[str, str]) -> None:
        """Take in a record whose entries have been added."""
        self.is_upgraded |= record.kind == "upgrade"
        if attachments:
            self.attachments[sequence] = dict(attachments)
        self._post(record, sequence)
        self.rates |= record.rates
        if record.bank_file:
            self.bank_files[sequence] = record.bank_file
        if record.set_aside is not None:
            self.set_aside = deepcopy(record.set_aside)
        if record.confirmation:
            self.confirmations[record.confirmation.enterprise] = record.confirmation
        for former, present in record.successors.items():
            self._rename(former, present)
        self.unmatched |= {line.line_id: line for line in record.unmatched}
        for line_id in filter(None, (record.divided, *(line.line_id for line in record.matched))):
            del self.unmatched[line_id]
        if record.undoes:
            self.undone.add(record.undoes)

    def _post(self, record: Record, sequence: int) -> None:
        ended = [self.posted.pop(key).file_no for key in record.reverses]
        ended.append(self.file_numbers.pop(record.undoes or 0, None))
        added = record.posts if record.posts and record.posts.has_postings else None
        if (reverses := [number for number in ended if number]) or added or record.postings:
            file = PostingFile(reverses=reverses, source=added, postings=record.postings)
            self.posting_files.append(file)
        if record.postings:
            self.file_numbers[sequence] = len(self.posting_files)
        if source := record.posts:
            number = len(self.posting_files) if added else None
            self.posted[source.key] = Posted(source=source, sequence=sequence, file_no=number)
            self.turns[source.key] = source.turn

    def _rename(self, former: str, present: str) -> None:
        """Entries have moved the money. An id that is in use again is its own successor."""
        self.successors = {
            id_: present if then == former else then
            for id_, then in (self.successors | {former: former}).items()
            if id_ != present
        }
        for currency, held in self.credit.pop(former, {}).items():
            own = self.credit.setdefault(present, {})
            own.setdefault(currency, Holding()).written_off += held.written_off
        for currency, old in self.accounts.pop(former, {}).items():
            new = self.accounts.setdefault(present, {}).setdefault(currency, Account())
            new.sent += old.sent
            new.written_off += old.written_off
            new.ibans = tuple(dict.fromkeys((*old.ibans, *new.ibans)))
            new.due, new.reference = new.due or old.due, new.reference or old.reference
