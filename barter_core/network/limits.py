"""Refuse, in the user's words, a market that would overflow the solver."""

import math

import numpy as np

from barter_core.errors import Refused
from barter_core.network.graph import SET_OFF_SCALE, binding_budget
from barter_core.network.market import Distances, Lanes, Market
from barter_core.quantities.geography import EARTH_RADIUS_KM
from barter_core.quantities.scales import GAIN_SCALE, SHARE_SCALE
from barter_core.solver.arcs import MAX_TOTAL_FLOW, exact_sum, max_cost

# Cost shares by distance are rounded from doubles, which hold whole numbers up to here.
MAX_SHARE_BY_DISTANCE_E4 = 2**53


def check_magnitudes(market: Market) -> None:
    _check_amounts(market)
    _check_weights(market)


def _check_amounts(market: Market) -> None:
    totals = {
        "debts": exact_sum(market.debts.upper),
        "supply": exact_sum(market.supply.amount),
        "demand": exact_sum(market.demand.amount),
        "liquidity limits": exact_sum(market.liquidity.limit),
        "liquidity budget": binding_budget(market.liquidity) or 0,
        "credit limits and caps": exact_sum(market.credit.highest - market.credit.lowest),
    }
    if (total := sum(totals.values())) > MAX_TOTAL_FLOW:
        parts = ", ".join(f"{name} {amount:,}" for name, amount in totals.items() if amount)
        raise Refused(
            f"the amounts add up to {total:,} minor units ({parts}); "
            f"the limit is {MAX_TOTAL_FLOW:,}"
        )


def _check_weights(market: Market) -> None:
    listings = len(market.supply.amount) + len(market.demand.amount)
    share_e4 = _largest_share_e4(market)
    priority_e2 = int(market.debts.priority_e2.max(initial=0))
    weights = {
        "beta times the largest priority": market.beta_e2 * priority_e2 * SET_OFF_SCALE,
        "alpha": market.alpha_e2 * SHARE_SCALE if listings else 0,
        "alpha times the largest transport cost share": market.alpha_e2 * share_e4,
    }
    limit = max_cost(market.enterprises + listings + 3) // market.cost_per_gain
    for name, weight in weights.items():
        if weight > limit:
            raise Refused(
                f"{name} is {-(-weight // GAIN_SCALE):,}; with {market.enterprises:,} enterprises "
                f"and {listings:,} listings the limit is {limit // GAIN_SCALE:,}"
            )


def _largest_share_e4(market: Market) -> int:
    match market.transport:
        case Lanes(cost_share_e4=shares):
            return int(shares.max(initial=0))
        case Distances(rate=rates):
            rate = float(np.nan_to_num(rates[market.supply.good]).max(initial=0))
            per_rate = math.pi * EARTH_RADIUS_KM * SHARE_SCALE  # half way round the Earth
            if rate > (limit := MAX_SHARE_BY_DISTANCE_E4 / per_rate):
                raise Refused(f"a transport rate is {rate:g}; the limit is {int(limit):,}")
            return math.ceil(rate * per_rate)
        case None:
            return 0
