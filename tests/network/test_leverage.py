"""Whose cash would clear the most. Each answer is held against a new solve with that cash."""

import random
from dataclasses import replace

import numpy as np
import pytest

from barter_core.network.clearing import clear
from barter_core.network.leverage import levers
from barter_core.network.market import Debts, Distances, Liquidity, Listings, Market
from barter_core.progress import silent
from barter_core.stages.leverage import leverage
from tests.markets import ledger

FIRMS = 60


def random_market(seed, has_cash, by_distance):
    rng = np.random.default_rng(seed)
    pairs = random.Random(seed).sample([(a, b) for a in range(FIRMS) for b in range(a)], 70)
    debtor, creditor = np.array([rng.permutation(each) for each in pairs]).T
    amounts = rng.integers(1, 900, 70)
    debts = Debts(debtor, creditor, rng.choice([100, 100, 250], 70), 0 * amounts, amounts)
    supply, demand = (
        Listings(np.sort(firms), np.zeros(22, np.int64), rng.integers(1, 500, 22))
        for firms in rng.permutation(FIRMS)[:44].reshape(2, -1)
    )
    places = Distances(rng.uniform(45, 55, FIRMS), rng.uniform(0, 20, FIRMS), np.array([0.0008]))
    payers = np.arange(3 * has_cash)
    cash = Liquidity(payers, 50 + 0 * payers, None)
    return Market(FIRMS, 100, 100, debts, supply, demand, places if by_distance else None, cash)


def with_cash(market, member, amount):
    limits = np.bincount(market.liquidity.enterprise, market.liquidity.limit, FIRMS).astype(int)
    limits[member] += amount
    payers = np.flatnonzero(limits)
    return clear(replace(market, liquidity=Liquidity(payers, limits[payers], None))).objective_e6


@pytest.mark.slow
@pytest.mark.parametrize(("has_cash", "by_distance"), [(0, 0), (1, 0), (1, 1)])
def test_each_members_cash_gains_what_a_new_solve_gains(has_cash, by_distance):
    market = random_market(7 + has_cash + by_distance, has_cash, by_distance)
    before = clear(market).objective_e6
    found = {each.enterprise: each for each in levers(market, FIRMS, silent)}
    assert len(found) > 10
    for member in range(0, FIRMS, 1 + 3 * by_distance):
        if not (lever := found.get(member)):
            assert with_cash(market, member, 1) == before
            continue
        gain = lever.gain_e6 * lever.amount
        assert with_cash(market, member, lever.amount) - before == gain > 0
        if not by_distance:
            assert with_cash(market, member, lever.amount + 1) - before < gain + lever.gain_e6


@pytest.mark.slow
def test_the_head_of_a_chain_comes_first(house):
    house.settle(ledger=ledger("A,B,1,100", "B,C,2,70", "C,D,3,40"))
    found = [(x.enterprise, x.per_unit, x.cash, x.settles) for x in leverage(house.store)]
    assert found == [("A", 3, 40, 120), ("B", 2, 40, 80), ("C", 1, 40, 40)]
