"""Small random markets, and their optima by programs written from the paper's constraints."""

import math
from dataclasses import dataclass
from decimal import Decimal
from itertools import permutations, product
from typing import NamedTuple

import numpy as np
import polars as pl
from scipy.optimize import Bounds, LinearConstraint, milp

FIRMS, GOODS = "ABCDE", "xyz"
CURRENCIES = [f"QQ{letter}" for letter in "ABCDEFGHIJKLMNOPQRSTUVWXY"]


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


class Line(NamedTuple):
    kind: str
    giver: str | None
    taker: str | None
    what: str | int | None  # the good, or the invoice's place in the ledger
    gain: Decimal
    lower: int = 0
    upper: float = 10_000


def lines_of(market, share, alpha, beta):
    lines = [Line("goods", i, j, r, alpha * (1 - t)) for (i, j, r), t in share.items()]
    lines += [  # (11)
        Line("debt", creditor, debtor, n, beta * priority, least, most)
        for n, (debtor, creditor, _, priority, least, most) in enumerate(market.invoices)
    ]
    lines += [Line("in", i, None, None, 0, 0, market.limits.get(i, 0)) for i in FIRMS]
    return lines + [Line("out", None, i, None, 0) for i in FIRMS]


def best(market, lines, bilateral_first=False, lots=None, min_delivery=0, then=None):
    """The optimum and its least cash, or None if the bounds cannot be met. `lots` is by good.

    With `then`, a cost for each line, its least total among those plans follows.
    """
    surplus = {(i, r): 0 for i in FIRMS for r in GOODS}
    for i, r, supply, demand in market.stock:
        surplus[i, r] += supply - demand

    def row(**fields):
        return np.array([all(getattr(v, k) == x for k, x in fields.items()) for v in lines], int)

    at_most = []
    for (i, r), net in surplus.items():
        at_most.append((row(giver=i, what=r), max(net, 0)))  # (5), (8)
        at_most.append((row(taker=i, what=r), max(-net, 0)))  # (6), (9)
    if market.budget is not None:
        at_most.append((row(kind="in"), market.budget))
    upper = np.array([v.upper for v in lines], float)
    for i, j in permutations(FIRMS, 2) if bilateral_first else ():
        forth, back = (row(kind="debt", giver=a, taker=b) for a, b in ((i, j), (j, i)))
        at_most.append((-forth, -min(forth @ upper, back @ upper)))
    balances = [row(giver=i) - row(taker=i) for i in FIRMS]  # (7), (10)
    balances.append(row(kind="in") - row(kind="out"))

    # A variable counts lots. HiGHS takes 3 for an integer that is zero or within its bounds.
    size = np.array([(lots or {}).get(v.what, 1) for v in lines])
    least = np.array([min_delivery if v.kind == "goods" else v.lower for v in lines], float)
    least, most = np.ceil(least / size), upper // size
    kinds = row(kind="goods") * (3 if min_delivery else bool(lots))
    is_closed = (kinds == 3) & (least > most)
    least[is_closed] = most[is_closed] = kinds[is_closed] = 0

    totals = []
    losses = np.array([-int(v.gain * 1_000_000) for v in lines])
    for costs in (losses, row(kind="in"), *([] if then is None else [np.array(then)])):
        matrix, sides = zip(*at_most, strict=True)
        constraints = [
            LinearConstraint(np.array(matrix) * size, ub=sides),
            LinearConstraint(np.array(balances) * size, 0, 0),
        ]
        result = milp(
            costs * size,
            constraints=constraints,
            integrality=kinds,
            bounds=Bounds(least, most),
            options={"mip_rel_gap": 0, "presolve": False},
        )
        if result.status == 2 and not totals:
            return None
        totals.append(round(result.fun))
        at_most.append((costs, totals[-1] + (0.1 if costs is losses else 0.001)))
    return Decimal(-totals[0]) / 1_000_000, *totals[1:]


def feeds_of(markets, geography, lots=None):
    """Each market is a currency. An invoice's id is its currency and its place in the ledger."""
    ledger = [
        (name, f"{name}-{n}", *row)
        for name, m in markets.items()
        for n, row in enumerate(m.invoices)
    ]
    stock = [(name, *row) for name, m in markets.items() for row in m.stock]
    limits = [(name, *row) for name, m in markets.items() for row in m.limits.items()]
    feeds = {
        "inventory": frame("currency enterprise good supply demand", stock),
        "liquidity": frame("currency enterprise limit", limits),
    } | geography.feeds
    if ledger:
        columns = "currency invoice_id debtor creditor amount priority min_setoff max_setoff"
        feeds["ledger"] = frame(columns, ledger)
    if lots:
        prices = frame("good unit_price lot_size", [(good, lot, 1) for good, lot in lots.items()])
        rates = feeds.get("goods", frame("good", []))
        feeds["goods"] = prices.join(rates, "good", how="full", coalesce=True)
    return feeds


def budgets_of(markets):
    return {name: market.budget for name, market in markets.items() if market.budget is not None}
