"""From flows between depots to deliveries between listings."""

import numpy as np

from barter_core.network.market import Deliveries
from barter_core.network.routes import Depots, Routes
from barter_core.solver.arcs import Integers


def pair(
    depots: Depots, routes: Routes, sold: Integers, carried: Integers, bought: Integers
) -> tuple[Deliveries, Integers]:
    """Split what each route carried among the listings at its ends. Each delivery's route too."""
    supply_row, route, loaded = _overlaps(depots.origin, sold, routes.origin, carried)
    load, demand_row, value = _overlaps(
        routes.destination[route], loaded, depots.destination, bought
    )
    route = route[load]
    return Deliveries(supply_row[load], demand_row, value, routes.cost_share_e4[route]), route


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


def _end_to_end(depot: Integers, amount: Integers) -> tuple[Integers, Integers]:
    rows = np.flatnonzero(amount)
    rows = rows[np.argsort(depot[rows], kind="stable")]
    return rows, amount[rows].cumsum()
