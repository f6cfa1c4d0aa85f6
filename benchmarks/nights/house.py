"""A careless operator, who runs Barter on what the members send and records bookings too early."""

import datetime as dt
import random
import shutil
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

import polars as pl

from barter_core import Refused
from barter_core.plans.lifecycle import approve, cancel, record_booking
from barter_core.plans.store import Store
from barter_core.plans.work_folders import claim_work_folder
from barter_core.stages.run import Request, Run
from barter_core.stages.sequence import perform
from benchmarks.nights.books import (
    FIRST_NIGHT,
    FOREIGN_CURRENCIES,
    MEMBERS,
    Books,
    Listing,
    Settlement,
)
from benchmarks.nights.members import Member, invoice_number, register

_NIGHTS_TO_CATCH_UP = 2  # at the end, everybody books and sends true files
_LATE_APPROVALS = 0.15
_CANCELLATIONS = 0.1
_EARLY_BOOKINGS = 0.6


@dataclass
class Outcome:
    cleared: int = 0  # in cents
    cleared_tidily: int = 0
    faults: list[str] = field(default_factory=list)
    events: Counter[str] = field(default_factory=Counter)


class House:
    def __init__(
        self, root: Path, seed: int, hides_payments: bool = False, moves_rates: bool = False
    ) -> None:
        self.input, self.store = root / "input", Store(root / "out")
        self.binding: dict[str, Settlement] = {}
        self._foreign = FOREIGN_CURRENCIES if moves_rates else ()
        self._books, self._tidy = Books(seed, ("EUR", *self._foreign)), Books(seed)
        self._rng = random.Random(-seed)
        self._members = [Member(each, self._books, self._rng, hides_payments) for each in MEMBERS]
        self._declared: set[str] = set()
        self._outcome = Outcome()

    def live(self, nights: int, before_run: Callable[[int], None] = lambda _: None) -> Outcome:
        waiting: list[str] = []
        for night in range(nights):
            is_ending = night >= nights - _NIGHTS_TO_CATCH_UP
            # Nobody pays while a plan waits for approval, since no file could tell of it.
            if not waiting and not is_ending:
                self._books.trade(night)
                self._tidy.trade(night)
                self._tidy.settle_tidily()
            self._receive(night, carefully=is_ending or not night)
            before_run(night)
            plan_id = self._run(night)
            is_late = not waiting and not is_ending and self._rng.random() < _LATE_APPROVALS
            for each in [] if is_late else [*waiting, plan_id]:
                self._approve(each)
            waiting = [plan_id] if is_late else []
            self._follow_up(night, at_once=night + 1 >= nights - _NIGHTS_TO_CATCH_UP)
        self._outcome.cleared = self._books.cleared
        self._outcome.cleared_tidily = self._tidy.cleared
        return self._outcome

    def _receive(self, night: int, carefully: bool) -> None:
        files = register()
        if self._foreign:
            rates = [f"{each},{self._rng.uniform(0.85, 1.15):.4f}" for each in self._foreign]
            files["rates.csv"] = "\n".join(["currency,rate", *rates])
            files["settings.toml"] += '\nsettlement_currency = "EUR"'
        for member in self._members:
            files |= member.send(night, carefully)
        shutil.rmtree(self.input, ignore_errors=True)
        for name, text in files.items():
            (self.input / name).parent.mkdir(parents=True, exist_ok=True)
            (self.input / name).write_text(text + "\n", encoding="utf-8")

    def _run(self, night: int) -> str:
        with claim_work_folder(self.store, str(night)) as folder:
            run = Run(Request(self.input, FIRST_NIGHT + dt.timedelta(night), self.store), folder)
            perform(run, "publish")
            run.discard()
        self._outcome.events.update(n for n, each in run.state.findings.items() if not each.passed)
        return run.state.plan_id

    def _approve(self, plan_id: str) -> None:
        try:
            approve(self.store, plan_id)
        except Refused:
            self._outcome.events["conflict"] += 1
            return
        books = self._books
        self.binding[plan_id] = settlement = self._read(plan_id)
        books.settlements.append(settlement)
        faults = [
            f"{invoice_number(invoice)} is over-settled by {-books.owed(invoice)} cents"
            for invoice in settlement.setoffs
            if books.owed(invoice) < 0
        ]
        faults += [
            f"{party} is bound, but is no member"
            for invoice in settlement.setoffs
            for party in {invoice.debtor, invoice.creditor} - {*MEMBERS}
        ]
        faults += [
            f"{listing} is over-delivered"
            for listing in settlement.moves
            if books.spare(listing) * books.produced[listing] < 0
        ]
        self._outcome.faults += [f"plan {plan_id}: {fault}" for fault in faults]

    def _read(self, plan_id: str) -> Settlement:
        def rows(table: str, amount: str, *keys: str) -> list[tuple[int, tuple[str, ...]]]:
            frame = pl.read_parquet((self.store.folder(plan_id) / f"{table}.parquet").read_bytes())
            return [(int(value * 100), tuple(key)) for value, *key in frame[amount, *keys].rows()]

        invoices = {(i.debtor, i.creditor, invoice_number(i)): i for i in self._books.invoices}
        settlement = Settlement(Counter(), Counter[Listing]())
        for cents, (debtor, creditor, number) in rows(
            "setoffs", "set_off", "debtor", "creditor", "invoice_id"
        ):
            settlement.setoffs[invoices[debtor, creditor, number]] += cents
        for cents, (seller, buyer, good) in rows("deliveries", "value", "seller", "buyer", "good"):
            settlement.moves[seller, good] -= cents
            settlement.moves[buyer, good] += cents
        return settlement

    def _follow_up(self, night: int, at_once: bool) -> None:
        tomorrow, rng = FIRST_NIGHT + dt.timedelta(night + 1), self._rng
        for plan_id, settlement in list(self.binding.items()):
            is_untouched = not any(settlement in member.posted for member in self._members)
            if is_untouched and plan_id not in self._declared and rng.random() < _CANCELLATIONS:
                cancel(self.store, plan_id)
                self._books.settlements.remove(self.binding.pop(plan_id))
                self._outcome.events["cancellation"] += 1
        for member in self._members:
            member.post(at_once)
        for plan_id, settlement in self.binding.items():
            if self.store.history().plans[plan_id].state == "booked":
                continue
            if at_once or rng.random() < _EARLY_BOOKINGS:
                record_booking(self.store, plan_id, tomorrow)
                self._declared.add(plan_id)
            elif done := [each.name for each in self._members if settlement in each.posted]:
                record_booking(self.store, plan_id, tomorrow, rng.choice(done))
                self._declared.add(plan_id)
