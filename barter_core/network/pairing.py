"""From flows between depots to deliveries between listings."""

from dataclasses import replace

import numpy as np

from barter_core.arrays import Integers
from barter_core.network.graph import GoodsFlows
from barter_core.network.market import Deliveries, Market, Nearest, Oldest
from barter_core.network.routes import Depots, Routes, route_of
from barter_core.solver.arcs import sum_by

_HASH_BITS = 10


def pair(
    market: Market, depots: Depots, routes: Routes, flows: GoodsFlows
) -> tuple[Deliveries, Integers]:
    """Split what each route carried among the listings at its ends. Each delivery's route too."""
    if isinstance(earlier := market.preference, Nearest):
        return _keeping(earlier.deliveries, replace(market, preference=None), depots, routes, flows)
    supply_row, route, loaded = _overlaps(depots.origin, flows.sold, routes.origin, flows.carried)
    ends = routes.destination[route], loaded, depots.destination, flows.bought
    if isinstance(market.preference, Oldest):
        hashes = market.preference.enterprise_hash % 2**_HASH_BITS
        sellers, buyers = market.supply.enterprise[supply_row], market.demand.enterprise
        load, demand_row, value = _stable_overlaps(*ends, hashes[sellers], hashes[buyers])
    else:
        load, demand_row, value = _overlaps(*ends)
    route = route[load]
    return Deliveries(supply_row[load], demand_row, value, routes.cost_share_e4[route]), route


def _keeping(
    earlier: Deliveries, market: Market, depots: Depots, routes: Routes, flows: GoodsFlows
) -> tuple[Deliveries, Integers]:
    """The earlier deliveries stay, as far as the flows allow. Only the rest is paired anew."""
    route, kept = route_of(depots, routes, earlier), earlier.value
    uses = (
        (earlier.supply_row, flows.sold),
        (earlier.demand_row, flows.bought),
        (route, flows.carried),
    )
    for row, flow in uses:
        kept = _first(row, kept, flow)
    rest = GoodsFlows(*(flow - sum_by(row, kept, len(flow)) for row, flow in uses))
    new, new_route = pair(market, depots, routes, rest)
    both = Deliveries.join([replace(earlier, value=kept), new])
    keys = both.supply_row * len(flows.bought) + both.demand_row
    _, first, group = np.unique(keys, return_index=True, return_inverse=True)
    value = sum_by(group, both.value, len(first))
    made = first[value > 0]
    return replace(both[made], value=value[value > 0]), np.append(route, new_route)[made]


def _overlaps(
    depot_in: Integers, amount_in: Integers, depot_out: Integers, amount_out: Integers
) -> tuple[Integers, Integers, Integers]:
    """Match what enters each depot with what leaves it, as (row in, row out, amount).

    Both sides are laid end to end, depot by depot. Each depot balances, so no overlap spans two.
    """
    rows_in, ends_in = _end_to_end(depot_in, amount_in)
    rows_out, ends_out = _end_to_end(depot_out, amount_out)
    ends = np.sort(np.concatenate([ends_in, ends_out]))
    amount = np.diff(ends, prepend=0)
    ends, amount = ends[amount > 0], amount[amount > 0]
    return rows_in[ends_in.searchsorted(ends)], rows_out[ends_out.searchsorted(ends)], amount


def _stable_overlaps(
    depot_in: Integers,
    amount_in: Integers,
    depot_out: Integers,
    amount_out: Integers,
    hash_in: Integers,
    hash_out: Integers,
) -> tuple[Integers, ...]:
    """End to end, one changed amount shifts all later pairs. So match in small groups first.

    A group is the rows of a depot whose hashes start alike. What is left goes on to a larger one.
    """
    depot, hashes = np.concatenate([depot_in, depot_out]), np.concatenate([hash_in, hash_out])
    left, found = np.concatenate([amount_in, amount_out]), []
    sides = slice(len(depot_in)), slice(len(depot_in), None)
    for dropped_bits in range(_HASH_BITS + 1):
        keys, group = np.unique((depot << _HASH_BITS | hashes) >> dropped_bits, return_inverse=True)
        matched = np.minimum(*(sum_by(group[side], left[side], len(keys)) for side in sides))
        entering, leaving = (_first(group[side], left[side], matched) for side in sides)
        found.append(_overlaps(group[sides[0]], entering, group[sides[1]], leaving))
        left -= np.concatenate([entering, leaving])
    return tuple(np.concatenate(column) for column in zip(*found, strict=True))


def _first(group: Integers, amount: Integers, wanted: Integers) -> Integers:
    """What each row gives when each group's `wanted` is taken from its rows in order."""
    rows, ends = _end_to_end(group, amount)
    starts = ends - amount[rows]
    before = starts - starts[group[rows].searchsorted(group[rows])]
    taken = np.zeros_like(amount)
    taken[rows] = np.clip(wanted[group[rows]] - before, 0, amount[rows])
    return taken


def _end_to_end(depot: Integers, amount: Integers) -> tuple[Integers, Integers]:
    rows = np.flatnonzero(amount)
    rows = rows[np.argsort(depot[rows], kind="stable")]
    return rows, amount[rows].cumsum()
