"""The true books of a small market. Money is in cents."""

import calendar
import datetime as dt
import random
from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field

from barter_core import min_cost_circulation

FIRST_NIGHT = dt.date(2026, 3, 1)
MEMBERS = ("ALDER", "BIRCH", "CEDAR", "DOGWOOD", "ELM", "FIR", "GORSE")
OUTSIDERS = ("Outside Stores", "County Power")
GOODS = ("coal", "salt")
# With moving rates. They stay near 1, so that the tidy world can do without them.
FOREIGN_CURRENCIES = ("USD", "GBP", "CHF")
RENT = 50_000
_INVOICES_A_NIGHT = 7
_PAYMENTS_A_NIGHT = 3
_CREDIT_NOTES = 0.4  # the chance, each night, that one is issued
_OPERATOR = "operator"
_GAIN = 100  # of a cent that is settled, where a cent of cash costs 1
_MOST_RECENT = 60  # of the invoices, those that may be paid in cash

Listing = tuple[str, str]  # a member and a good
Pair = tuple[str, str]  # a debtor and a creditor


@dataclass(eq=False)
class Invoice:
    """A credit note is one with a negative amount."""

    debtor: str
    creditor: str
    serial: int
    amount: int
    due: dt.date
    payments: list[tuple[int, int]] = field(default_factory=list)  # night and amount
    number: str | None = None  # where it has no serial one: a rent, or a failed delivery's debt
    plan: "Settlement | None" = None  # whose delivery it is for
    prepaid: int = 0  # by that plan
    issued: int = 0  # the night
    last_listed: int = 0  # the last night on which anybody had it open

    @property
    def pair(self) -> Pair:
        return self.debtor, self.creditor


@dataclass(eq=False)
class Settlement:
    """What one binding plan does."""

    setoffs: Counter[Invoice]  # negative for a refund
    moves: Counter[Listing]  # the change in stock
    cash: Counter[str] = field(default_factory=Counter)  # paid in, by member


def match_credits(figures: Mapping[Invoice, int]) -> dict[Invoice, int]:
    """How each figure moves if its pair's credits meet its invoices, in the order given."""
    moves, credits = dict.fromkeys(figures, 0), defaultdict(list)
    for each in (each for each, figure in figures.items() if figure < 0):
        credits[each.pair].append(each)
    for invoice in (each for each, figure in figures.items() if figure > 0):
        for credit in credits[invoice.pair]:
            used = min(figures[invoice] + moves[invoice], -figures[credit] - moves[credit])
            moves[invoice] -= used
            moves[credit] += used
    return moves


class Books:
    """One seed gives the same invoices, the same wishes to pay and the same stock in any world."""

    def __init__(self, seed: int, currencies: tuple[str, ...] = ("EUR",)) -> None:
        self._currencies = currencies
        self._rng = random.Random(seed)
        self.invoices: list[Invoice] = []
        self.notes: list[Invoice] = []
        self.for_deliveries: list[Invoice] = []  # which the tidy world does without
        self.produced: Counter[Listing] = Counter()  # negative for a need
        self.settlements: list[Settlement] = []

    def owed(self, invoice: Invoice) -> int:
        paid = invoice.prepaid + sum(amount for _, amount in invoice.payments)
        return invoice.amount - paid - sum(each.setoffs[invoice] for each in self.settlements)

    @property
    def documents(self) -> list[Invoice]:
        return [*self.invoices, *self.notes, *self.for_deliveries]

    def balances(self) -> Counter[Pair]:
        balances = Counter[Pair]()
        for each in self.documents:
            balances[each.pair] += self.owed(each)
        return balances

    def refunded(self, pair: Pair) -> int:
        setoffs = (each.setoffs.items() for each in self.settlements)
        return sum(-n for own in setoffs for each, n in own if n < 0 and each.pair == pair)

    def after_credits(self) -> dict[Invoice, int]:
        """Credits reduce their pair's oldest invoices. What is left of one stays negative."""
        owed = {each: self.owed(each) for each in self.documents}
        return {each: owed[each] + moved for each, moved in match_credits(owed).items()}

    def currency(self, invoice: Invoice) -> str:
        if invoice.plan:
            return self._currencies[0]
        return self._currencies[len(invoice.creditor + invoice.debtor) % len(self._currencies)]

    def spare(self, listing: Listing) -> int:
        return self.produced[listing] + sum(each.moves[listing] for each in self.settlements)

    @property
    def cleared(self) -> int:
        setoffs = (each.setoffs.items() for each in self.settlements)
        return sum(abs(amount) for own in setoffs for invoice, amount in own if not invoice.plan)

    @property
    def cash_used(self) -> Counter[str]:
        return sum((each.cash for each in self.settlements), Counter())

    def trade(self, night: int) -> None:
        rng = self._rng
        for invoice in rng.sample(self.invoices[-_MOST_RECENT:], _PAYMENTS_A_NIGHT * bool(night)):
            percent = rng.choice((100, 100, rng.randint(5, 95)))
            if (amount := self.after_credits()[invoice] * percent // 100) > 0:
                invoice.payments.append((night, amount))
        for _ in range(_INVOICES_A_NIGHT):
            debtor, creditor = rng.sample(MEMBERS, 2)
            if rng.random() < 0.15:
                debtor, creditor = rng.sample((debtor, rng.choice(OUTSIDERS)), 2)
            # Round amounts recur, as rents and subscriptions do.
            amount = rng.choice((RENT, rng.randint(1_000, 99_999), rng.randint(1_000, 99_999)))
            due = FIRST_NIGHT + dt.timedelta(night + rng.choice((14, 30)))
            invoice = Invoice(debtor, creditor, self._serial(creditor), amount, due, issued=night)
            if amount == RENT and rng.random() < 0.5:
                month = sum(
                    each.pair == invoice.pair and bool(each.number) for each in self.invoices
                )
                invoice.number = f"Rent {calendar.month_abbr[1 + month % 12]} {2026 + month // 12}"
            self.invoices.append(invoice)
        if rng.random() < _CREDIT_NOTES:
            sold = rng.choice(self.invoices[-_MOST_RECENT:])
            amount = -sold.amount * rng.choice((100, rng.randint(5, 50), rng.randint(5, 50))) // 100
            today, serial = FIRST_NIGHT + dt.timedelta(night), self._serial(sold.creditor)
            self.notes.append(Invoice(*sold.pair, serial, amount, today, issued=night))
        member, good = rng.choice(MEMBERS), rng.choice(GOODS)
        sells = (MEMBERS.index(member) + GOODS.index(good)) % 2
        self.produced[member, good] += rng.randint(1_000, 60_000) * (1 if sells else -1)

    def _serial(self, creditor: str) -> int:
        return 1 + sum(each.creditor == creditor for each in (*self.invoices, *self.notes))

    def settle_tidily(self, cash: Counter[str]) -> None:
        """Bind the best plan for the true books, as if everyone reported and booked at once.

        `cash` is all that each member may have paid in by now.
        """
        nodes = {name: number for number, name in enumerate((*MEMBERS, *GOODS, _OPERATOR))}
        debts = {each: n for each, n in self.after_credits().items() if {*each.pair} <= {*MEMBERS}}
        arcs = [
            (each.creditor, each.debtor, n, -_GAIN) if n > 0 else (*each.pair, -n, -_GAIN)
            for each, n in debts.items()
        ]
        for listing in self.produced:
            (member, good), spare = listing, self.spare(listing)
            arcs.append((member, good, spare, -_GAIN) if spare > 0 else (good, member, -spare, 0))
        unused = cash - self.cash_used
        arcs += [(_OPERATOR, each, unused.total(), 0) for each in MEMBERS]
        arcs += [(each, _OPERATOR, unused[each], 1) for each in MEMBERS]
        flows = min_cost_circulation(
            tail=[nodes[arc[0]] for arc in arcs],
            head=[nodes[arc[1]] for arc in arcs],
            lower=[0] * len(arcs),
            upper=[arc[2] for arc in arcs],
            cost=[arc[3] for arc in arcs],
        ).flow.tolist()
        moves = {
            listing: -flow if self.spare(listing) > 0 else flow
            for listing, flow in zip(self.produced, flows[len(debts) :], strict=False)
        }
        setoffs = Counter(
            {each: n if debts[each] > 0 else -n for each, n in zip(debts, flows, strict=False)}
        )
        paid_in = Counter(dict(zip(MEMBERS, flows[-len(MEMBERS) :], strict=True)))
        self.settlements.append(Settlement(setoffs, Counter(moves), paid_in))
