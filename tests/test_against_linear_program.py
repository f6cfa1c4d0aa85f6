"""Every model against a linear program written from the paper's constraints, not from a graph.

Each run settles many small markets at once, as separate currencies.
"""

import random
from decimal import Decimal

import pytest

from barter_core import Infeasible, settle
from tests.markets import slow
from tests.programs import (
    CURRENCIES,
    best,
    budgets_of,
    distance,
    feeds_of,
    lanes,
    lines_of,
    no_transport,
    random_market,
)

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def settled(markets, geography, **settings):
    return settle(**feeds_of(markets, geography), liquidity_budget=budgets_of(markets), **settings)


@pytest.mark.parametrize("transport", [no_transport, lanes, distance])
@pytest.mark.parametrize(
    ("has_debts", "has_extras", "alpha", "beta", "bilateral_first"),
    [
        slow(False, False, "1", "1", False),
        slow(True, False, "1", "1", False),
        slow(True, True, "0", "1", False),
        slow(True, True, "1", "0", False),
        (True, True, "0.37", "2", False),
        slow(True, True, "1", "1", True),
    ],
)
def test_plan_reaches_the_optimum_with_the_least_cash(
    transport, has_debts, has_extras, alpha, beta, bilateral_first
):
    rng = random.Random(f"{transport.__name__} {has_debts} {has_extras} {alpha} {beta}")
    geography = transport(rng)
    settings = {"alpha": Decimal(alpha), "beta": Decimal(beta), "bilateral_first": bilateral_first}
    markets = {name: random_market(rng, has_debts, has_extras) for name in CURRENCIES}
    weights = Decimal(alpha), Decimal(beta)
    expected = {
        name: best(market, lines_of(market, geography.share, *weights), bilateral_first)
        for name, market in markets.items()
    }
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
