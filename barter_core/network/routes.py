"""How goods can travel. Listings that cost the same to reach share a depot; routes join depots."""

from dataclasses import dataclass

import numpy as np

from barter_core.arrays import Integers
from barter_core.network.market import Deliveries, Lanes, Market, Pairs
from barter_core.solver.arcs import UNBOUNDED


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
    upper: Integers | int = UNBOUNDED


def by_good(supply_good: Integers, demand_good: Integers) -> tuple[Depots, Routes]:
    """One free route from all the sellers of a good to all its buyers. Negative goods have none."""
    goods = np.intersect1d(supply_good[supply_good >= 0], demand_good)
    return _by_key(supply_good, demand_good, Routes(goods, goods, np.zeros_like(goods)))


def by_zone(market: Market, lanes: Lanes) -> tuple[Depots, Routes]:
    """The depots and routes for lanes: each good has a depot in each zone."""
    zones = 1 + max(int(z.max(initial=0)) for z in (lanes.zone, lanes.origin, lanes.destination))
    supply, demand = (
        listings.good * zones + lanes.zone[listings.enterprise]
        for listings in (market.supply, market.demand)
    )
    first = lanes.good * zones
    routes = Routes(first + lanes.origin, first + lanes.destination, lanes.cost_share_e4)
    return _by_key(supply, demand, routes)


def own_depots(market: Market) -> Depots:
    sellers, buyers = len(market.supply.good), len(market.demand.good)
    return Depots(np.arange(sellers), sellers + np.arange(buyers), sellers + buyers)


def by_delivery(market: Market, deliveries: Deliveries) -> tuple[Depots, Routes]:
    """The depots and routes that allow only these deliveries, each up to its value."""
    depots = own_depots(market)
    ends = depots.origin[deliveries.supply_row], depots.destination[deliveries.demand_row]
    return depots, Routes(*ends, deliveries.cost_share_e4, deliveries.value)


def route_of(depots: Depots, routes: Routes, pairs: Pairs) -> Integers:
    """By pair, the route that serves it, or -1."""
    keys = routes.origin * depots.count + routes.destination
    order = np.append(np.argsort(keys, kind="stable"), -1)
    wanted = depots.origin[pairs.supply_row] * depots.count + depots.destination[pairs.demand_row]
    route = order[keys.searchsorted(wanted, sorter=order[:-1])]
    return np.where(np.append(keys, -1)[route] == wanted, route, -1)


def with_routes_for(depots: Depots, routes: Routes, deliveries: Deliveries) -> Routes:
    """The new ones come last."""
    new = deliveries[np.flatnonzero(route_of(depots, routes, deliveries) < 0)]
    return Routes(
        np.append(routes.origin, depots.origin[new.supply_row]),
        np.append(routes.destination, depots.destination[new.demand_row]),
        np.append(routes.cost_share_e4, new.cost_share_e4),
    )


def set_apart(
    depots: Depots, routes: Routes, supply_rows: Integers, demand_rows: Integers
) -> tuple[Depots, Routes]:
    """Give these listings depots of their own, with copies of the routes that served them."""
    shared = np.concatenate([depots.origin, depots.destination])
    own = np.zeros_like(shared)
    rows = np.concatenate([supply_rows, len(depots.origin) + demand_rows])
    own[rows] = 1 + rows
    keys, depot = np.unique(shared * (len(shared) + 1) + own, return_inverse=True)
    parent = keys // (len(shared) + 1)
    route, origin = _children(parent, routes.origin)
    copy, destination = _children(parent, routes.destination[route])
    return (
        Depots(depot[: len(depots.origin)], depot[len(depots.origin) :], len(keys)),
        Routes(origin[copy], destination, routes.cost_share_e4[route[copy]]),
    )


def without_pairs(depots: Depots, routes: Routes, barred: Pairs | None) -> tuple[Depots, Routes]:
    if barred is None:
        return depots, routes
    depots, routes = set_apart(depots, routes, barred.supply_row, barred.demand_row)
    closed = depots.origin[barred.supply_row] * depots.count + depots.destination[barred.demand_row]
    kept = ~np.isin(routes.origin * depots.count + routes.destination, closed)
    return depots, Routes(routes.origin[kept], routes.destination[kept], routes.cost_share_e4[kept])


def _children(parent: Integers, wanted: Integers) -> tuple[Integers, Integers]:
    """Each row of `wanted`, once for each place that its value has in the sorted `parent`."""
    first = parent.searchsorted(wanted)
    count = parent.searchsorted(wanted, "right") - first
    row = np.repeat(np.arange(len(wanted)), count)
    return row, np.arange(len(row)) + (first - (count.cumsum() - count))[row]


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
