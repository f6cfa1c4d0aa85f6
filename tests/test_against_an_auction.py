"""Prices and plans from random offers and wants, against a search and a linear programme."""

import random
from collections import defaultdict
from decimal import Decimal
from fractions import Fraction
from itertools import product
from math import floor

import polars as pl
import pytest
from scipy.optimize import linprog

from barter_core import settle

MEMBERS, CAP = "ABCDEF", Fraction(15, 100)
TAXES = {"x": Fraction(0), "y": Fraction(1, 5), "z": Fraction(7, 100)}
CURRENCIES = ["EUR", "USD", "GBP", "CHF", "SEK", "PLN", "CZK", "DKK"]  # a market each
UNITS = {"kg": 1, "25 kg sack": 25, "t": 1000}


def random_rows(rng, currency):
    """(side, member, good, currency, kilograms, limit for one, unit)"""
    for member, good in product(MEMBERS, TAXES):
        side = rng.choice([1, -1])
        for _ in range(rng.randrange(3)):
            limit = rng.choice([None, *(Fraction(rng.randrange(90, 110), 50) for _ in range(4))])
            yield (
                side,
                member,
                good,
                currency,
                25 * rng.randrange(1, 9),
                limit,
                rng.choice([*UNITS]),
            )


def meets(row, price):
    return row[5] is None or row[0] * price >= row[0] * row[5]


def best_price(rows):
    """By trying every cent, and two prices beyond all limits."""
    tried = [Fraction(cents, 100) for cents in range(179, 221)]
    volumes = [
        min(sum(row[4] for row in rows if row[0] == side and meets(row, p)) for side in (1, -1))
        for p in tried
    ]
    best = [p for p, volume in zip(tried, volumes, strict=True) if volume == max(volumes) > 0]
    ends = [p for p in best[:1] + best[-1:] if p not in (tried[0], tried[-1])]
    return sum(ends) / len(ends) if ends else None


def optimum(rows, prices, debts, shares):
    """In cents."""
    worth = defaultdict(Fraction)
    for row in rows:
        if (price := prices[row[2]]) and meets(row, price):
            worth[row[:3]] += 100 * row[4] * price * (1 + TAXES[row[2]])
    arcs = [(creditor, debtor, 1, cents, ()) for debtor, creditor, cents in debts]
    for sold, bought in product(worth, worth):
        if (sold[0], bought[0], sold[2]) == (1, -1, bought[2]) and shares[
            sold[1], bought[1]
        ] <= CAP:
            arcs.append((sold[1], bought[1], 1 - shares[sold[1], bought[1]], None, (sold, bought)))
    found = linprog(
        [-float(arc[2]) for arc in arcs],
        A_ub=[[listing in arc[4] for arc in arcs] for listing in worth] or None,
        b_ub=[floor(cents) for cents in worth.values()] or None,
        A_eq=[[(arc[0] == each) - (arc[1] == each) for arc in arcs] for each in MEMBERS],
        b_eq=[0] * len(MEMBERS),
        bounds=[(0, arc[3]) for arc in arcs],
    )
    return -found.fun


def frame(columns, rows):
    def text(cell):
        return (
            str(Decimal(cell.numerator) / cell.denominator) if isinstance(cell, Fraction) else cell
        )

    schema = dict.fromkeys(columns.split(), pl.String)
    return pl.DataFrame([list(map(text, row)) for row in rows], schema, orient="row")


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("seed", range(3))
def test_prices_and_plans_are_the_best(seed):
    rng, pairs = random.Random(seed), [p for p in product(MEMBERS, MEMBERS) if p[0] != p[1]]
    rows = [row for currency in CURRENCIES for row in random_rows(rng, currency)]
    shares = {pair: Fraction(rng.randrange(20), 100) for pair in pairs}
    debts = {c: [(*p, rng.randrange(1, 30_000)) for p in rng.sample(pairs, 8)] for c in CURRENCIES}

    def terms(wanted):
        own = (
            (member, good, currency, Fraction(kg, UNITS[unit]), limit and limit * UNITS[unit], unit)
            for side, member, good, currency, kg, limit, unit in rows
            if side == wanted
        )
        return frame("enterprise good currency quantity price unit", own)

    plan = settle(
        frame(
            "debtor creditor amount currency",
            ((*debt[:2], Fraction(debt[2], 100), c) for c in debts for debt in debts[c]),
        ),
        offers=terms(1),
        wants=terms(-1),
        goods=frame("good unit tax_rate", ((good, "kg", tax) for good, tax in TAXES.items())),
        transport=frame("origin destination cost_share", ((*p, s) for p, s in shares.items())),
        max_cost_share="0.15",
    )
    found = {
        (g, c): Fraction(p) for g, c, p in plan.prices["good", "currency", "unit_price"].rows()
    }
    assert len(plan.deliveries) > len(CURRENCIES)
    for currency in CURRENCIES:
        own = [row for row in rows if row[3] == currency]
        prices = {good: best_price([row for row in own if row[2] == good]) for good in TAXES}
        assert {good: found.get((good, currency)) for good in TAXES} == prices
        cents = optimum(own, prices, debts[currency], shares)
        assert float(100 * plan.currencies[currency].objective) == pytest.approx(cents, abs=1e-3)
