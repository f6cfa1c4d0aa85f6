"""The money of a careless house: members that pay badly, and an operator who records it anyhow."""

import datetime as dt
import random
import zipfile
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from decimal import Decimal
from functools import partial
from typing import TypeVar

from barter_core import Refused
from barter_core.accounts import by_hand, closing
from barter_core.accounts.owners import record_owner
from barter_core.accounts.statements import record_statements
from barter_core.accounts.status import status
from barter_core.plans.store import Store
from barter_core.reports.export import export_bank_file
from benchmarks.nights.auditor import OPERATOR, Auditor, cents
from benchmarks.nights.bank import Bank, Transfer, end_to_end, free_text, iban, structured
from benchmarks.nights.books import FIRST_NIGHT, MEMBERS
from benchmarks.nights.kills import kill

T = TypeVar("T")

_KILLS = 0.2  # the chance that a command is killed before it is tried again
_HABITS = {"on time": 5, "late": 2, "short": 1, "twice": 1, "never": 1}
_RETURNS = 0.15
_BY_HAND = 0.15
_LOST_FILES = 0.08
_NEW_ACCOUNTS = 0.1
_CLOSINGS = 0.15


class Treasury:
    def __init__(
        self, store: Store, rng: random.Random, collects_first: bool, events: Counter[str]
    ) -> None:
        self._bank = Bank(rng)
        self.auditor = Auditor(store.root, self._bank, collects_first)
        self.ibans = {member: self._open_account(member) for member in MEMBERS}
        self._store, self._rng, self._events = store, rng, events
        self._day = FIRST_NIGHT
        self._coming: list[tuple[dt.date, Transfer]] = []

    def carelessly(self, command: Callable[[], T]) -> T:
        """It may be killed first, and the operator may export before trying it again."""
        if self._rng.random() < _KILLS:
            self._events["kill"] += 1
            kill(command, self._rng, 12)
            if self._rng.random() < 0.3:
                self.pay_out()
        return command()

    def ask_for_payments(self, plan_id: str) -> None:
        """A member that has made up its mind pays even if the plan is then cancelled."""
        rng = self._rng
        for member, (due, reference) in self._dues(plan_id).items():
            [habit] = rng.choices(list(_HABITS), list(_HABITS.values()))
            self._events[f"pays {habit}"] += 1
            amounts = {"short": [rng.randint(1, due)], "twice": [due, due], "never": []}
            for amount in amounts.get(habit, [due]):
                days = rng.randint(2, 6) if habit == "late" else rng.randint(0, 1)
                transfer = Transfer(member, amount, self._as_typed(member, reference))
                self._coming.append((self._day + dt.timedelta(days), transfer))

    def close_a_balance(self) -> None:
        """Now and then some of a member's credit is settled in cash, or written off."""
        rng, member = self._rng, self._rng.choice(MEMBERS)
        if rng.random() < _CLOSINGS and (held := self.auditor.credit[member]):
            amount, is_cashed = (
                rng.choice((abs(held), rng.randint(1, abs(held)))),
                rng.random() < 0.6,
            )
            close = closing.cash_out if is_cashed else closing.write_off_credit
            close(self._store, closing.Part(member, Decimal(amount).scaleb(-2)))
            self._events["cashed out" if is_cashed else "written off"] += 1
            self.auditor.note_closing(member, amount if held > 0 else -amount, is_cashed)

    def live_a_day(self, night: int, is_ending: bool) -> None:
        rng, self._day = self._rng, FIRST_NIGHT + dt.timedelta(night)
        for _, transfer in [each for each in self._coming if each[0] <= self._day or is_ending]:
            self._bank.book(self._day, transfer)
            if rng.random() < _BY_HAND:
                self._events["by hand"] += 1
                amount = Decimal(transfer.cents).scaleb(-2)
                by_hand.record_movement(self._store, "received", transfer.member, amount)
        self._coming = [each for each in self._coming if each[0] > self._day and not is_ending]
        if self._bank.payouts and rng.random() < _RETURNS:
            self._events["return"] += 1
            member, amount_back, reference = self._bank.payouts.pop()
            self._bank.book(self._day, Transfer(member, amount_back, end_to_end(reference)))
        if rng.random() < 0.7:
            self.pay_out()
        self._reconcile()
        member = rng.choice(MEMBERS)
        if not is_ending and rng.random() < _NEW_ACCOUNTS:
            self.ibans[member] = rng.choice(("", self._open_account(member)))
        self.ibans |= {
            each: self._open_account(each)
            for each, own in self.ibans.items()
            if not own and (is_ending or rng.random() < 0.3)
        }

    def close(self) -> None:
        """Everyone pays what it owes, and is paid. On trust, a payout may leave a debt to pay."""
        for _ in range(2):
            for member, balance in self.auditor.true_balances().items():
                if balance < 0:
                    self._bank.book(self._day, Transfer(member, -balance, free_text(member)))
            self._reconcile(confirms_all=True)
            self._export(in_part=False)
            self._upload()
        self._reconcile()
        self.auditor.check_nothing_is_left()

    def pay_out(self) -> None:
        rng = self._rng
        export = partial(self._export, in_part=rng.random() < 0.6)
        if rng.random() < _KILLS:
            self._events["killed export"] += 1
            kill(export, rng)
            self._upload()
        number = export()
        if number and rng.random() < _LOST_FILES and self._upload(is_lost=True):
            self._events["lost file"] += 1
            by_hand.record_mistake(self._store, number)
        self._upload()

    def _dues(self, plan_id: str) -> dict[str, tuple[int, str]]:
        """By member, what its notice tells it to pay, and with which reference."""
        fees = self.auditor.rows(plan_id, "fees")
        owed = Counter({row["enterprise"]: cents(row["home_amount"]) for row in fees})
        references = {row["enterprise"]: row["reference"] for row in fees}
        for row in self.auditor.rows(plan_id, "payments"):
            pays = row["direction"] == "pays"
            owed[row["enterprise"]] += cents(row["home_amount"]) * (1 if pays else -1)
            references |= {row["enterprise"]: row["reference"]} if pays else {}
        return {member: (due, references[member]) for member, due in (+owed).items()}

    def _export(self, in_part: bool) -> int | None:
        """The number of the file's record, if it is a new one."""
        with suppress(Refused):
            done = export_bank_file(self._store, in_part=in_part)
            return None if done.is_repeat or "cut short" in str(done.warnings) else done.number
        self._events["no bank file"] += 1
        return None

    def _upload(self, is_lost: bool = False) -> bool:
        files = sorted(self._store.exports.glob("*.xml"))
        for file in files:
            if not is_lost and (paid := self._bank.pay(self._day, file.read_bytes())):
                self._events["payouts"] += len(paid)
                self.auditor.check_payouts(paid)
            file.unlink()
        return bool(files)

    def _reconcile(self, confirms_all: bool = False) -> None:
        folder, files = self._store.root.parent, []
        for number, text in enumerate(self._bank.report(self._day)):
            files.append(folder / f"statement-{number}.xml")
            files[-1].write_text(text, encoding="utf-8")
        if self._rng.random() < 0.3:
            with zipfile.ZipFile(folder / "statements.zip", "w") as archive:
                for file in files:
                    archive.write(file, file.name)
            files = [folder / "statements.zip"]
        for given in [files] if self._rng.random() < 0.5 else ([each] for each in files):
            record = partial(record_statements, self._store, given)
            if self._rng.random() < _KILLS:
                kill(record, self._rng, 5)
            record()
        found = status(self._store)
        for line in found.unmatched:
            self._events["unmatched"] += 1
            named = (word for word in line["text"].split() if word in (*MEMBERS, OPERATOR))
            own = partial(record_owner, self._store, line["line"], next(named, None))
            try:
                own()
            except Refused:  # its records by hand are exact, so one of another amount is not this
                own(is_separate=True)
        for payee in found.to_be_paid:
            is_changed = "has changed" in (payee["waits"] or "")
            if is_changed and (confirms_all or self._rng.random() < 0.5):
                with suppress(Refused):  # no run has read the member's newest account yet
                    member = payee["enterprise"]
                    by_hand.confirm_iban(self._store, member, self.ibans[member])
                    self._events["new account"] += 1
        self.auditor.check_balances()
        self.auditor.check_books()

    def _as_typed(self, member: str, reference: str) -> str:
        spaced = " ".join(reference[start : start + 4] for start in range(0, len(reference), 4))
        ways = (structured(reference), free_text(f"Netting {spaced.lower()}."), free_text(member))
        return self._rng.choices(ways, (3, 2, 1))[0]

    def _open_account(self, member: str) -> str:
        self._bank.owners[account := iban(1000 + len(self._bank.owners))] = member
        return account
