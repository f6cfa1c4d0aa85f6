"""Every model against a linear program written from the paper's constraints, not from a graph.

Each run settles many small markets at once, as separate currencies.
"""

import math
import random
from dataclasses import dataclass
from decimal import Decimal
from itertools import permutations, product

import polars as pl
import pytest
from scipy.optimize import linprog

from barter_core import Infeasible, settle

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

FIRMS, GOODS = "ABCDE", "xyz"
MARKETS_PER_RUN = 25


@dataclass
class Geography:
    feeds: dict
    share: dict  # t by seller, buyer and good; absent where delivery is impossible


def no_transport(rng):
    return Geography({}, {(i, j, r): 0 for i, j in permutations(FIRMS, 2) for r in GOODS})


def lanes(rng):
    given = {firm: rng.choice(["N", "S", "S", None]) for firm in FIRMS}
    zone = {firm: given[firm] or firm for firm in FIRMS}
    zones = sorted(set(zone.values()))
    rows = {
        (a, b, good): Decimal(rng.choice([0, 1, 500, 2537, 10000, 13000])) / 10000
        for a in zones
        for b in zones
        for good in (None, "x")
        if rng.random() < 0.6
    }
    share = {}
    for i, j in permutations(FIRMS, 2):
        for r in GOODS:
            free = 0 if zone[i] == zone[j] else None
            t = rows.get((zone[i], zone[j], r), rows.get((zone[i], zone[j], None), free))
            if t is not None:
                share[i, j, r] = t
    feeds = {
        "enterprises": frame("enterprise zone", given.items()),
        "transport": frame(
            "origin destination good cost_share", [(*k, t) for k, t in rows.items()]
        ),
    }
    return Geography(feeds, share)


def distance(rng):
    place = {firm: (rng.randint(40, 60), rng.randint(-20, 20)) for firm in FIRMS[:-1]}
    rate = {"x": "0.00012", "y": "0.00071"}  # the last firm has no position, and z no rate

    def km(a, b):  # by the spherical law of cosines
        (lat_a, lon_a), (lat_b, lon_b) = map(math.radians, a), map(math.radians, b)
        cosine = math.sin(lat_a) * math.sin(lat_b)
        cosine += math.cos(lat_a) * math.cos(lat_b) * math.cos(lon_a - lon_b)
        return 6371.0088 * math.acos(min(cosine, 1))

    share = {
        (i, j, r): Decimal(math.floor(km(place[i], place[j]) * float(rate[r]) * 1e4 + 0.5)) / 10000
        for i, j in permutations(place, 2)
        for r in rate
    }
    feeds = {
        "enterprises": frame("enterprise latitude longitude", [(f, *p) for f, p in place.items()]),
        "goods": frame("good transport_rate", rate.items()),
    }
    return Geography(feeds, share)


def frame(columns, rows):
    text = [[None if cell is None else str(cell) for cell in row] for row in rows]
    return pl.DataFrame(text, dict.fromkeys(columns.split(), pl.String), orient="row")


@dataclass
class Market:
    invoices: list  # debtor, creditor, amount, priority, min_setoff, max_setoff
    stock: list  # enterprise, good, supply, demand
    limits: dict
    budget: int | None


def random_market(rng, has_debts, has_extras):
    invoices = []
    for _ in range(rng.randint(1, 12) * has_debts):
        amount = rng.randint(1, 60)
        most = rng.randint(0, amount) if has_extras and rng.random() < 0.2 else amount
        least = rng.randint(0, most) if has_extras and rng.random() < 0.15 else 0
        priority = rng.choice(["0", "1", "1", "1.01", "2.5"]) if has_extras else "1"
        invoices.append((*rng.sample(FIRMS, 2), amount, Decimal(priority), least, most))
    stock = [
        (firm, good, rng.randint(0, 50), rng.randint(0, 50))
        for firm, good in rng.choices(list(product(FIRMS, GOODS)), k=rng.randint(1, 24))
    ]
    limits = {firm: rng.randint(0, 30) for firm in FIRMS if has_extras and rng.random() < 0.3}
    return Market(invoices, stock, limits, rng.choice([None, rng.randint(0, 30)]))


def best(market, share, alpha, beta, bilateral_first):
    """The optimum and its least cash, or None if the bounds cannot be met."""
    surplus = {(i, r): 0 for i in FIRMS for r in GOODS}
    for i, r, supply, demand in market.stock:
        surplus[i, r] += supply - demand
    # A variable is (kind, giver, taker, good, gain, lower, upper).
    variables = [("goods", i, j, r, alpha * (1 - t), 0, None) for (i, j, r), t in share.items()]
    variables += [  # (11)
        ("debt", creditor, debtor, None, beta * priority, least, most)
        for debtor, creditor, _, priority, least, most in market.invoices
    ]
    variables += [("in", i, None, None, 0, 0, market.limits.get(i, 0)) for i in FIRMS]
    variables += [("out", None, i, None, 0, 0, None) for i in FIRMS]

    def row(test):
        return [int(test(*variable[:4])) for variable in variables]

    at_most = []
    for (i, r), net in surplus.items():
        at_most.append((row(lambda k, a, b, g: (a, g) == (i, r)), max(net, 0)))  # (5), (8)  # noqa: B023
        at_most.append((row(lambda k, a, b, g: (b, g) == (i, r)), max(-net, 0)))  # (6), (9)  # noqa: B023
    cash = row(lambda k, a, b, g: k == "in")
    if market.budget is not None:
        at_most.append((cash, market.budget))
    for i, j in permutations(FIRMS, 2) if bilateral_first else ():
        mutual = min(
            sum(v[6] for v in variables if v[:3] == ("debt", *pair)) for pair in ((i, j), (j, i))
        )
        at_most.append(([-(v[:3] == ("debt", i, j)) for v in variables], -mutual))
    balances = [[(v[1] == i) - (v[2] == i) for v in variables] for i in FIRMS]  # (7), (10)

    def minimise(costs, limits):
        matrix, sides = zip(*limits, strict=True)
        bounds = [v[5:] for v in variables]
        return linprog(costs, matrix, sides, balances, [0] * len(FIRMS), bounds)

    losses = [-int(v[4] * 1_000_000) for v in variables]
    first = minimise(losses, at_most)
    if first.status == 2:
        return None
    loss = round(first.fun)
    return Decimal(-loss) / 1_000_000, round(minimise(cash, [*at_most, (losses, loss + 1e-3)]).fun)


def settled(markets, geography, **settings):
    ledger = [(name, *row) for name, m in markets.items() for row in m.invoices]
    return settle(
        frame("currency debtor creditor amount priority min_setoff max_setoff", ledger)
        if ledger
        else None,
        frame(
            "currency enterprise good supply demand",
            [(n, *r) for n, m in markets.items() for r in m.stock],
        ),
        liquidity=frame(
            "currency enterprise limit",
            [(n, *r) for n, m in markets.items() for r in m.limits.items()],
        ),
        liquidity_budget={n: m.budget for n, m in markets.items() if m.budget is not None},
        **geography.feeds,
        **settings,
    )


@pytest.mark.parametrize("transport", [no_transport, lanes, distance])
@pytest.mark.parametrize(
    ("has_debts", "has_extras", "alpha", "beta", "bilateral_first"),
    [
        (False, False, "1", "1", False),
        (True, False, "1", "1", False),
        (True, True, "0", "1", False),
        (True, True, "1", "0", False),
        (True, True, "0.37", "2", False),
        (True, True, "1", "1", True),
    ],
)
def test_plan_reaches_the_optimum_with_the_least_cash(
    transport, has_debts, has_extras, alpha, beta, bilateral_first
):
    rng = random.Random(f"{transport.__name__} {has_debts} {has_extras} {alpha} {beta}")
    geography = transport(rng)
    settings = {"alpha": Decimal(alpha), "beta": Decimal(beta), "bilateral_first": bilateral_first}
    names = [f"QQ{letter}" for letter in "ABCDEFGHIJKLMNOPQRSTUVWXYZ"[:MARKETS_PER_RUN]]
    markets = {name: random_market(rng, has_debts, has_extras) for name in names}
    expected = {name: best(market, geography.share, **settings) for name, market in markets.items()}
    feasible = {name: market for name, market in markets.items() if expected[name]}

    plan = settled(feasible, geography, **settings)

    found = {name: (each.objective, each.cash_used) for name, each in plan.currencies.items()}
    assert found == {name: expected[name] for name in feasible}
    assert any(objective for objective, _ in found.values())
    infeasible = sorted(markets.keys() - feasible.keys())
    assert bool(infeasible) == has_extras
    for name in infeasible[:2]:
        with pytest.raises(Infeasible, match=f"required set-offs in {name}"):
            settled({name: markets[name]}, geography, **settings)
