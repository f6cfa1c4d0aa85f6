"""A seeded month of a clearing house, held against books that share no code with it."""

import random
import signal
import subprocess
import sys
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

from barter_core import Refused
from barter_core.plans.lifecycle import approve, cancel, record_booking
from tests.markets import night

FIRMS, GOODS = "ABCDEF", ("coal", "salt")

KILLED_RUN = """
import datetime, itertools, os, pathlib, signal, sys
from tests.markets import House

calls, flush = itertools.count(), os.fsync
def flush_or_die(descriptor):
    if next(calls) == int(sys.argv[3]):
        os.kill(os.getpid(), signal.SIGKILL)
    flush(descriptor)
os.fsync = flush_or_die
House(pathlib.Path(sys.argv[1])).run(datetime.date.fromisoformat(sys.argv[2]))
"""


@dataclass
class Invoice:
    amount: int
    reporters: tuple  # "" is the house's central ledger
    paid: int = 0


@dataclass
class Binding:
    plan: object
    setoffs: dict
    moves: Counter  # change in stock by enterprise and good
    posted_by: set = field(default_factory=set)
    declared_by: set = field(default_factory=set)


class World:
    def __init__(self, rng):
        self.rng, self.invoices, self.stock, self.bindings = rng, {}, Counter(), []

    def owed(self, key):
        invoice = self.invoices[key]
        return invoice.amount - invoice.paid - sum(b.setoffs.get(key, 0) for b in self.bindings)

    def spare(self, key):
        return self.stock[key] + sum(binding.moves[key] for binding in self.bindings)

    def trade(self):
        rng = self.rng
        for _ in range(5):
            debtor, creditor = rng.sample(FIRMS, 2)
            reporters = rng.choice(
                [(debtor,), (debtor, creditor)] if debtor < creditor else [("",)]
            )
            self.invoices[debtor, creditor, str(len(self.invoices))] = Invoice(
                rng.randint(10, 99), reporters
            )
        for key in rng.sample(sorted(self.invoices), 2):
            self.invoices[key].paid += rng.randint(0, self.owed(key))
        firm, good = rng.choice(FIRMS), rng.choice(GOODS)
        sells = (FIRMS.index(firm) + GOODS.index(good)) % 2
        self.stock[firm, good] += rng.randint(10, 60) * (1 if sells else -1)

    def extracts(self):
        ledger = ["debtor,creditor,invoice_id,amount,paid,reported_by"]
        for key, invoice in self.invoices.items():
            for reporter in invoice.reporters:
                posted = [b for b in self.bindings if (reporter or key[1]) in b.posted_by]
                paid = invoice.paid + sum(binding.setoffs.get(key, 0) for binding in posted)
                if paid < invoice.amount:
                    ledger.append(f"{','.join(key)},{invoice.amount},{paid},{reporter}")
        inventory = ["enterprise,good,supply,demand"]
        for (firm, good), level in self.stock.items():
            level += sum(b.moves[firm, good] for b in self.bindings if firm in b.posted_by)
            inventory.append(f"{firm},{good},{max(level, 0)},{max(-level, 0)}")
        return {"ledger": "\n".join(ledger), "inventory": "\n".join(inventory)}

    def bind(self, plan):
        """Amounts stay whole, since all the input is."""
        rows = plan.table("setoffs").select("debtor", "creditor", "invoice_id", "set_off").rows()
        moves = Counter()
        for seller, buyer, good, value in plan.table("deliveries")[
            "seller", "buyer", "good", "value"
        ].rows():
            moves[seller, good] -= int(value)
            moves[buyer, good] += int(value)
        self.bindings.append(Binding(plan, {row[:3]: int(row[3]) for row in rows}, moves))

    def assert_nothing_is_settled_twice(self):
        assert all(self.owed(key) >= 0 for key in self.invoices)
        assert all(self.spare(key) * level >= 0 for key, level in self.stock.items())


def test_thirty_nights(house):
    rng, happened = random.Random(30), Counter()
    world, waiting = World(rng), None
    for number in range(30):
        if waiting is None:  # else a payment could overtake the approval, which no ledger shows
            world.trade()
        house.receive(**world.extracts())
        if number % 6 == 1:
            arguments = [house.input.parent, str(night(number)), str(rng.randrange(2, 54))]
            killed = subprocess.run(
                [sys.executable, "-c", KILLED_RUN, *arguments], cwd=Path(__file__).parents[1]
            )
            assert killed.returncode == -signal.SIGKILL
        plan = house.run(night(number))
        assert not list(house.store.work.glob("run-*"))
        assert len(list(house.store.plans.iterdir())) == number + 1

        is_late = waiting is None and rng.random() < 0.2
        for candidate in filter(None, [waiting, None if is_late else plan]):
            try:
                approve(house.store, candidate.id)
                world.bind(candidate)
            except Refused:
                happened["conflict"] += 1
            world.assert_nothing_is_settled_twice()
        waiting = plan if is_late else None

        for binding in list(world.bindings):
            if not binding.posted_by and rng.random() < 0.15:
                cancel(house.store, binding.plan.id)
                world.bindings.remove(binding)
                happened["cancellation"] += 1
                continue
            # Bookkeepers post late, and the operator hears of it later still.
            members = set(binding.plan.table("enterprises")["enterprise"])
            if binding.declared_by != members and rng.random() < 0.5:
                for firm in sorted(binding.posted_by - binding.declared_by)[:1]:
                    record_booking(house.store, binding.plan.id, night(number + 1), firm)
                    binding.declared_by.add(firm)
                if binding.posted_by == members:
                    record_booking(house.store, binding.plan.id, night(number + 1))
                    binding.declared_by = members
                    happened["booking"] += 1
            binding.posted_by |= {firm for firm in sorted(members) if rng.random() < 0.35}

        happened["hold"] += bool(plan.totals.debt_held and plan.totals.goods_held)
        approved = sorted(folder.name for folder in house.store.approved.iterdir())
        assert approved == sorted(binding.plan.id for binding in world.bindings)

    assert all(happened[event] > 1 for event in ("conflict", "cancellation", "booking", "hold"))
    assert sum(bool(binding.setoffs) for binding in world.bindings) > 10
