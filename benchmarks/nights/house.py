"""A careless operator, who runs Barter on what the members send and records bookings too early."""

import datetime as dt
import random
import shutil
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from decimal import Decimal
from functools import partial
from pathlib import Path

from barter_core import Refused
from barter_core.lifecycle.deliveries import record_failure
from barter_core.lifecycle.steps import approve, cancel, record_booking, withdraw
from barter_core.plans.store import Store
from barter_core.plans.work_folders import claim_work_folder
from barter_core.stages.amendment import Without, amend
from barter_core.stages.run import Request, Run
from barter_core.stages.sequence import perform
from benchmarks.nights.auditor import cents
from benchmarks.nights.bank import OWN_IBAN
from benchmarks.nights.books import (
    FIRST_NIGHT,
    FOREIGN_CURRENCIES,
    MEMBERS,
    RENT,
    Books,
    Invoice,
    Listing,
    Pair,
    Settlement,
)
from benchmarks.nights.members import Member, invoice_number, register
from benchmarks.nights.treasury import Treasury

_NIGHTS_TO_CATCH_UP = 2  # at the end, everybody books and sends true files
_LATE_APPROVALS = 0.15
_CANCELLATIONS = 0.1
_AMENDMENTS = 0.08
_ACTED_ON = 0.85  # the chance, each night, that a plan is under way, and so must stand
_EARLY_BOOKINGS = 0.6
_FAILED_DELIVERIES = 0.1
_INVOICED_DELIVERIES = 0.5
_REUSED_NUMBERS = 0.2  # of the invoices whose pair has one that was closed long ago
_LONG_AGO = 15
_CREDIT_LIMITS = (0, 2_500, 8_000, 30_000)  # in cents, for caps too
_NEW_LIMITS = 0.3
_FEES = ("[fees]", 'rate = "0.0075"', 'minimum = "0.40"', 'free_below = "20.00"')


@dataclass
class Outcome:
    cleared: int = 0  # in cents
    cleared_tidily: int = 0
    left_over: int = 0  # what the true books could still clear at the end
    faults: list[str] = field(default_factory=list)
    events: Counter[str] = field(default_factory=Counter)


class House:
    def __init__(
        self,
        root: Path,
        seed: int,
        hides_payments: bool = False,
        moves_rates: bool = False,
        skips_proofs: bool = False,
        gives_credit: bool = False,
    ) -> None:
        self.input, self.store = root / "input", Store(root / "out")
        self.binding: dict[str, Settlement] = {}
        self._foreign = FOREIGN_CURRENCIES if moves_rates else ()
        self._books, self._tidy = Books(seed, ("EUR", *self._foreign)), Books(seed)
        self._rng = random.Random(-seed)
        self._members = [Member(each, self._books, self._rng, hides_payments) for each in MEMBERS]
        self._under_way: set[str] = set()  # the plans on which members have begun to act
        self._outcome = Outcome()
        self._skips_proofs, self._gives_credit = skips_proofs, gives_credit
        self._collects_first = seed % 3 != 0
        self._treasury = Treasury(self.store, self._rng, self._collects_first, self._outcome.events)
        self._auditor = self._treasury.auditor
        self._rows = self._auditor.rows

    def live(self, nights: int, before_run: Callable[[int], None] = lambda _: None) -> Outcome:
        waiting: list[str] = []
        for night in range(nights):
            is_ending = night >= nights - _NIGHTS_TO_CATCH_UP
            # Nobody pays while a plan waits for approval, since no file could tell of it.
            if not waiting and not is_ending:
                self._books.trade(night)
                self._reuse_numbers(night)
                self._tidy.trade(night)
                self._tidy.settle_tidily(self._books.cash_used)
            self._receive(night, carefully=is_ending or not night)
            before_run(night)
            plan_id = self._run(night)
            is_late = not waiting and not is_ending and self._rng.random() < _LATE_APPROVALS
            for each in [] if is_late else [*waiting, plan_id]:
                self._approve(each)
            waiting = [plan_id] if is_late else []
            self._follow_up(night, at_once=night + 1 >= nights - _NIGHTS_TO_CATCH_UP)
            if self._gives_credit:
                self._treasury.close_a_balance()
            self._treasury.live_a_day(night, is_ending)
        self._treasury.close()
        self._tidy.settle_tidily(self._books.cash_used)
        self._outcome.faults += self._auditor.faults
        self._outcome.cleared = self._books.cleared
        self._outcome.cleared_tidily = self._tidy.cleared
        self._books.settle_tidily(self._books.cash_used)
        self._outcome.left_over = self._books.cleared - self._outcome.cleared
        return self._outcome

    def _reuse_numbers(self, night: int) -> None:
        serials = [each for each in self._books.invoices if not each.number]
        last_use = {(each.pair, each.serial): each for each in serials}
        closed = {
            each.pair: each
            for each in last_use.values()
            if max(each.last_listed, each.issued) < night - _LONG_AGO
        }
        for new in (each for each in serials if each.issued == night and each.pair in closed):
            if self._rng.random() < _REUSED_NUMBERS and new.pair in closed:
                new.serial = closed.pop(new.pair).serial
                self._outcome.events["reused number"] += 1

    def _receive(self, night: int, carefully: bool) -> None:
        rng, limits = self._rng, self._auditor.limits
        for each in MEMBERS if self._gives_credit else ():
            if not night or rng.random() < _NEW_LIMITS / len(MEMBERS):
                limits[each] = rng.choice(_CREDIT_LIMITS), rng.choice(_CREDIT_LIMITS)
        files, settings = register(self._treasury.ibans, limits), ['default_currency = "EUR"']
        if self._foreign:
            rates = {each: f"{self._rng.uniform(0.85, 1.15):.4f}" for each in self._foreign}
            files["rates.csv"] = "\n".join(["currency,rate", *map(",".join, rates.items())])
            settings.append('settlement_currency = "EUR"')
            settings += [f'confirmed_rates.{each} = "{rate}"' for each, rate in rates.items()]
        settings += ["[layouts.all]", 'files = "ledger/*/*"', 'invoices_are = "positive"']
        settings += ["[operator]", 'name = "House"', f'iban = "{OWN_IBAN}"']
        settings.append(f"collect_first = {str(self._collects_first).lower()}")
        settings += _FEES if self._gives_credit else ()
        files["settings.toml"] = "\n".join(settings)
        for member in self._members:
            files |= member.send(night, carefully)
        shutil.rmtree(self.input, ignore_errors=True)
        for name, text in files.items():
            (self.input / name).parent.mkdir(parents=True, exist_ok=True)
            (self.input / name).write_text(text + "\n", encoding="utf-8")

    def _run(self, night: int) -> str:
        with claim_work_folder(self.store, str(night)) as folder:
            run = Run(Request(self.input, FIRST_NIGHT + dt.timedelta(night), self.store), folder)
            if self._skips_proofs:
                perform(run, "plan")
                self.store.publish(run.draft, run.state.plan_id)
            else:
                perform(run, "publish")
            run.discard()
        self._outcome.events.update(n for n, each in run.state.findings.items() if not each.passed)
        return run.state.plan_id

    def _approve(self, plan_id: str) -> None:
        try:
            self._treasury.carelessly(partial(approve, self.store, plan_id))
        except Refused as refusal:
            self._outcome.events["no room" if "credit" in str(refusal) else "conflict"] += 1
            return
        self._bind(plan_id)
        self._auditor.check_credit()
        self._treasury.ask_for_payments(plan_id)

    def _bind(self, plan_id: str, overpaid: Counter[Pair] | None = None) -> None:
        """An amendment is not to blame for what a credit note has made `overpaid` meanwhile."""
        books = self._books
        self.binding[plan_id] = settlement = self._read(plan_id)
        books.settlements.append(settlement)
        too_much = -books.balances() - (overpaid or Counter())
        faults = [
            f"{pair} is over-settled by {too_much[pair]} cents"
            for pair in {each.pair for each, amount in settlement.setoffs.items() if amount > 0}
            if too_much[pair]
        ]
        faults += [
            f"{pair} is refunded more than was credited"
            for pair in {each.pair for each, amount in settlement.setoffs.items() if amount < 0}
            if books.refunded(pair) > -sum(each.amount for each in books.notes if each.pair == pair)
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
        invoices = {(*each.pair, invoice_number(each)): each for each in self._books.documents}
        settlement = Settlement(Counter(), Counter[Listing]())
        for row in self._rows(plan_id, "setoffs"):
            way = -1 if row["is_credit_note"] else 1
            pair = (row["debtor"], row["creditor"])[::way]
            invoice = invoices[*pair, row["invoice_id"].removesuffix(" (credit)")]
            settlement.setoffs[invoice] += way * cents(row["set_off"])
        for row in self._rows(plan_id, "deliveries"):
            settlement.moves[row["seller"], row["good"]] -= cents(row["value"])
            settlement.moves[row["buyer"], row["good"]] += cents(row["value"])
        for row in self._rows(plan_id, "cash"):
            settlement.cash[row["enterprise"]] += cents(row["paid_in"])
        return settlement

    def _reconsider(self, plan_id: str) -> None:
        """Cancel or amend a plan that nobody has acted on, or else let its goods be sent."""
        chance, setoffs = self._rng.random(), self._rows(plan_id, "setoffs")
        if chance < _CANCELLATIONS:
            self._treasury.carelessly(partial(cancel, self.store, plan_id))
            self._books.settlements.remove(self.binding.pop(plan_id))
            self._outcome.events["cancellation"] += 1
            self._auditor.check_credit(undone=plan_id)
        elif chance < _CANCELLATIONS + _AMENDMENTS and setoffs:
            invoice = "{debtor}/{creditor}/{invoice_id}".format_map(self._rng.choice(setoffs))
            new_id = self._treasury.carelessly(
                partial(amend, self.store, plan_id, Without([invoice]))
            )
            for number in self.store.history().objections():
                withdraw(self.store, number)
            overpaid = -self._books.balances()
            self._books.settlements.remove(self.binding.pop(plan_id))
            self._bind(new_id, overpaid)
            self._outcome.events["amendment"] += 1
            self._auditor.check_credit(undone=plan_id)

    def _deliver(self, plan_id: str, night: int) -> None:
        """A delivery may fail, and its seller may send an invoice for it, with or without tax."""
        rng, books, settlement = self._rng, self._books, self.binding[plan_id]
        for row in self._rows(plan_id, "deliveries"):
            seller, buyer, good, value = (
                row["seller"],
                row["buyer"],
                row["good"],
                cents(row["value"]),
            )
            serial, due = 9000 + len(books.for_deliveries), FIRST_NIGHT + dt.timedelta(night + 14)
            if rng.random() < _FAILED_DELIVERIES:
                lost = rng.choice((value, rng.randint(1, value)))
                delivery = f"{seller}/{buyer}/{good}", Decimal(lost).scaleb(-2)
                said = self._treasury.carelessly(
                    partial(record_failure, self.store, plan_id, *delivery)
                )
                number = said.split()[-1].rstrip(".")
                invoice = Invoice(seller, buyer, serial, lost, due, [], number, settlement)
                settlement.moves.update({(seller, good): lost, (buyer, good): -lost})
                self._auditor.failures[seller, buyer] += lost
            # No file could tell an invoice for just the rent's amount from the rent.
            elif value != RENT and rng.random() < _INVOICED_DELIVERIES:
                amount = rng.choice((value, (value * 120 + 50) // 100))
                invoice = Invoice(buyer, seller, serial, amount, due, [], None, settlement, value)
            else:
                continue
            books.for_deliveries.append(invoice)
            self._outcome.events["failed delivery" if invoice.number else "tax invoice"] += 1

    def _follow_up(self, night: int, at_once: bool) -> None:
        tomorrow, rng = FIRST_NIGHT + dt.timedelta(night + 1), self._rng
        for plan_id in [each for each in self.binding if each not in self._under_way]:
            try:
                self._reconsider(plan_id)
            except Refused as refusal:
                if "credit that it moved" not in str(refusal):
                    raise
                self._outcome.events["credit relied on"] += 1
        for plan_id in [each for each in self.binding if each not in self._under_way]:
            if at_once or rng.random() < _ACTED_ON:
                self._under_way.add(plan_id)
                self._deliver(plan_id, night)
        under_way = {id_: each for id_, each in self.binding.items() if id_ in self._under_way}
        for member in self._members:
            member.post(under_way.values(), at_once)
        states = self.store.history().plans
        for plan_id, settlement in under_way.items():
            if states[plan_id].state == "booked":
                continue
            if at_once or rng.random() < _EARLY_BOOKINGS:
                record_booking(self.store, plan_id, tomorrow)
            elif done := [each.name for each in self._members if settlement in each.posted]:
                record_booking(self.store, plan_id, tomorrow, *rng.sample(done, min(2, len(done))))
