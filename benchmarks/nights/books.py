"""The true books of a small market. Money is in cents."""

import datetime as dt
import random
from collections import Counter
from dataclasses import dataclass, field

from barter_core import min_cost_circulation

FIRST_NIGHT = dt.date(2026, 3, 1)
MEMBERS = ("ALDER", "BIRCH", "CEDAR", "DOGWOOD", "ELM", "FIR", "GORSE")
OUTSIDERS = ("Outside Stores", "County Power")
GOODS = ("coal", "salt")
# With moving rates. They stay near 1, so that the tidy world can do without them.
FOREIGN_CURRENCIES = ("USD", "GBP", "CHF")
_INVOICES_A_NIGHT = 7
_PAYMENTS_A_NIGHT = 3
_MOST_RECENT = 60  # of the invoices, those that may be paid in cash

Listing = tuple[str, str]  # a member and a good


@dataclass(eq=False)
class Invoice:
    debtor: str
    creditor: str
    serial: int
    amount: int
    due: dt.date
    payments: list[tuple[int, int]] = field(default_factory=list)  # night and amount


@dataclass(eq=False)
class Settlement:
    """What one binding plan does."""

    setoffs: Counter[Invoice]
    moves: Counter[Listing]  # the change in stock


class Books:
    """One seed gives the same invoices, the same wishes to pay and the same stock in any world."""

    def __init__(self, seed: int, currencies: tuple[str, ...] = ("EUR",)) -> None:
        self._currencies = currencies
        self._rng = random.Random(seed)
        self.invoices: list[Invoice] = []
        self.produced: Counter[Listing] = Counter()  # negative for a need
        self.settlements: list[Settlement] = []

    def owed(self, invoice: Invoice) -> int:
        paid = sum(amount for _, amount in invoice.payments)
        return invoice.amount - paid - sum(each.setoffs[invoice] for each in self.settlements)

    def currency(self, invoice: Invoice) -> str:
        return self._currencies[(len(invoice.creditor) + invoice.serial) % len(self._currencies)]

    def spare(self, listing: Listing) -> int:
        return self.produced[listing] + sum(each.moves[listing] for each in self.settlements)

    @property
    def cleared(self) -> int:
        return sum(each.setoffs.total() for each in self.settlements)

    def trade(self, night: int) -> None:
        rng = self._rng
        for invoice in rng.sample(self.invoices[-_MOST_RECENT:], _PAYMENTS_A_NIGHT * bool(night)):
            percent = rng.choice((100, 100, rng.randint(5, 95)))
            if (amount := self.owed(invoice) * percent // 100) > 0:
                invoice.payments.append((night, amount))
        for _ in range(_INVOICES_A_NIGHT):
            debtor, creditor = rng.sample(MEMBERS, 2)
            if rng.random() < 0.15:
                debtor, creditor = rng.sample((debtor, rng.choice(OUTSIDERS)), 2)
            # Round amounts recur, as rents and subscriptions do.
            amount = rng.choice((50_000, rng.randint(1_000, 99_999), rng.randint(1_000, 99_999)))
            serial = 1 + sum(each.creditor == creditor for each in self.invoices)
            due = FIRST_NIGHT + dt.timedelta(night + rng.choice((14, 30)))
            self.invoices.append(Invoice(debtor, creditor, serial, amount, due))
        member, good = rng.choice(MEMBERS), rng.choice(GOODS)
        sells = (MEMBERS.index(member) + GOODS.index(good)) % 2
        self.produced[member, good] += rng.randint(1_000, 60_000) * (1 if sells else -1)

    def settle_tidily(self) -> None:
        """Bind the best plan for the true books, as if everyone reported and booked at once."""
        nodes = {name: number for number, name in enumerate((*MEMBERS, *GOODS))}
        debts = [each for each in self.invoices if {each.debtor, each.creditor} <= {*MEMBERS}]
        arcs = [(each.creditor, each.debtor, self.owed(each), -1) for each in debts]
        for listing in self.produced:
            (member, good), spare = listing, self.spare(listing)
            arcs.append((member, good, spare, -1) if spare > 0 else (good, member, -spare, 0))
        flows = min_cost_circulation(
            tail=[nodes[arc[0]] for arc in arcs],
            head=[nodes[arc[1]] for arc in arcs],
            lower=[0] * len(arcs),
            upper=[arc[2] for arc in arcs],
            cost=[arc[3] for arc in arcs],
        ).flow.tolist()
        moves = {
            listing: -flow if self.spare(listing) > 0 else flow
            for listing, flow in zip(self.produced, flows[len(debts) :], strict=True)
        }
        setoffs = Counter(dict(zip(debts, flows, strict=False)))
        self.settlements.append(Settlement(setoffs, Counter(moves)))
