"""Nights in a row with mutual credit, each against a program from the balances that stand."""

import random
from decimal import Decimal

import polars as pl
import pytest

from barter_core.lifecycle.steps import approve, record_booking
from tests.markets import night, slow
from tests.money import Centre
from tests.programs import (
    FIRMS,
    Line,
    best,
    distance,
    feeds_of,
    frame,
    lanes,
    lines_of,
    no_transport,
    random_market,
)

ONE = Decimal(1)


def credit_lines(balance, limit, cap, firm):
    """Each with what one unit of it adds to the balance's distance from zero."""
    lowest, highest = min(balance, -limit), max(balance, cap)
    yield Line("draw", firm, None, None, 0, 0, max(balance, 0)), -1
    yield Line("draw", firm, None, None, 0, 0, min(balance, 0) - lowest), 1
    yield Line("gain", None, firm, None, 0, 0, max(-balance, 0)), -1
    yield Line("gain", None, firm, None, 0, 0, highest - max(balance, 0)), 1


@pytest.mark.parametrize(
    ("transport", "lots"),
    [
        slow(no_transport, None),
        (lanes, None),
        slow(distance, None),
        slow(no_transport, {"x": 7, "y": 3}),
    ],
)
def test_each_night_settles_the_most_with_the_least_cash_and_balances_nearest_zero(
    tmp_path, transport, lots
):
    rng, centre = random.Random(f"{transport.__name__} {lots}"), Centre(tmp_path)
    geography, balances, moved = transport(rng), dict.fromkeys(FIRMS, 0), 0
    for number in range(6):
        market = random_market(rng, has_debts=True, has_extras=number % 2)
        market.invoices = [(*row[:4], 0, row[5]) for row in market.invoices]
        limits = {firm: (rng.choice([0, 5, 40]), rng.choice([0, 10, 60])) for firm in FIRMS}
        feeds = feeds_of({"EUR": market}, geography, lots)
        feeds["ledger"] = feeds["ledger"].with_columns(pl.col("invoice_id") + f"-{number}")
        listed = frame("enterprise credit_limit credit_cap", [(f, *x) for f, x in limits.items()])
        register = feeds.get("enterprises", frame("enterprise", []))
        feeds["enterprises"] = listed.join(register, "enterprise", how="left")
        trade = [(line, 0) for line in lines_of(market, geography.share, ONE, ONE)]
        credit = [each for f in FIRMS for each in credit_lines(balances[f], *limits[f], f)]
        lines, distances = zip(*trade, *credit, strict=True)
        objective, cash, further = best(market, lines, lots=lots, then=distances)

        budget = {} if market.budget is None else {"EUR": market.budget}
        settings = {"default_currency": "EUR", "liquidity_budget": budget}
        plan = centre.run(night(number), feeds, overrides=settings)
        approve(centre.store, plan.id)
        record_booking(centre.store, plan.id, night(number + 1))

        before = sum(map(abs, balances.values()))
        for row in centre.select("select enterprise, credit from balances"):
            balances[row.split()[0]] = Decimal(row.split()[1])
        assert sum(balances.values()) == 0
        assert (plan.totals.objective, plan.totals.cash_used) == (objective, cash)
        assert sum(map(abs, balances.values())) - before == further
        moved += plan.totals.credit_used
    assert moved
