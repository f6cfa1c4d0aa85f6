"""How goods can travel: listings that cost the same to reach share a depot, and routes join them."""

from dataclasses import dataclass

import numpy as np

from barter_core.geography import cost_share_e4, great_circle_km
from barter_core.network.market import Distances, Integers, Lanes, Market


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


def by_good(market: Market) -> tuple[Depots, Routes]:
    """Without transport, each good has one free route from all its sellers to all its buyers."""
    goods = np.intersect1d(market.supply.good, market.demand.good)
    return _by_key(market.supply.good, market.demand.good, Routes(goods, goods, 0 * goods))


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


def by_listing(market: Market, d: Distances) -> tuple[Depots, Routes]:
    supply, demand = market.supply, market.demand
    first = np.searchsorted(demand.good, supply.good)
    count = np.searchsorted(demand.good, supply.good, "right") - first
    s = np.repeat(np.arange(len(first)), count)
    b = np.arange(len(s)) + np.repeat(first - (count.cumsum() - count), count)
    i, j = supply.enterprise[s], demand.enterprise[b]
    km = great_circle_km(d.latitude[i], d.longitude[i], d.latitude[j], d.longitude[j])
    rate = d.rate[supply.good[s]]
    ok = np.isfinite(km * rate)
    routes = Routes(s[ok], b[ok], cost_share_e4(km[ok], rate[ok]))
    return _by_key(np.arange(len(supply.good)), np.arange(len(demand.good)), routes)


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
