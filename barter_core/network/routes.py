"""How goods can travel. Listings that cost the same to reach share a depot; routes join depots."""

from dataclasses import dataclass

import numpy as np

from barter_core.network.market import Integers, Lanes, Market


@dataclass(frozen=True)
class Depots:
    """Origins and destinations share one numbering, from 0 to `count`."""

    origin: Integers  # by supply row
    destination: Integers  # by demand row
    count: int


@dataclass(frozen=True)
class Routes:
    origin: Integers
    destination: Integers
    cost_share_e4: Integers


def by_good(supply_good: Integers, demand_good: Integers) -> tuple[Depots, Routes]:
    """One free route from all the sellers of a good to all its buyers. Negative goods have none."""
    goods = np.intersect1d(supply_good[supply_good >= 0], demand_good)
    return _by_key(supply_good, demand_good, Routes(goods, goods, np.zeros_like(goods)))


def by_zone(market: Market, lanes: Lanes) -> tuple[Depots, Routes]:
    """With lanes, each good has a depot in each zone."""
    zones = 1 + max(int(z.max(initial=0)) for z in (lanes.zone, lanes.origin, lanes.destination))
    supply, demand = (
        listings.good * zones + lanes.zone[listings.enterprise]
        for listings in (market.supply, market.demand)
    )
    first = lanes.good * zones
    routes = Routes(first + lanes.origin, first + lanes.destination, lanes.cost_share_e4)
    return _by_key(supply, demand, routes)


def _by_key(supply: Integers, demand: Integers, routes: Routes) -> tuple[Depots, Routes]:
    """Make a depot of each key that a listing has, and restate the routes between those keys."""
    origins, origin = np.unique(supply, return_inverse=True)
    destinations, destination = np.unique(demand, return_inverse=True)
    return (
        Depots(origin, len(origins) + destination, len(origins) + len(destinations)),
        Routes(
            np.searchsorted(origins, routes.origin),
            len(origins) + np.searchsorted(destinations, routes.destination),
            routes.cost_share_e4,
        ),
    )
