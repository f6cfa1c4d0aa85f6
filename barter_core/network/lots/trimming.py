"""Cut deliveries until the debts, the cash and the divisible goods can balance every member."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from barter_core.network.lots.relaxation import Relaxation
from barter_core.network.market import Deliveries
from barter_core.solver.arcs import Arcs, Integers
from barter_core.solver.progress import Progress
from barter_core.solver.residual import DEFICIT, EXCESS, push


def trimmed(
    relaxed: Relaxation, deliveries: Deliveries, route: Integers, progress: Progress
) -> Integers | None:
    """The values that are left, or none if no cuts meet the required set-offs.

    Cuts only ever lower a delivery, so this ends.
    """
    lots, rows = relaxed.lots, np.flatnonzero(relaxed.is_divisible)
    lot = lots.value[relaxed.graph.market.supply.good[deliveries.supply_row]]
    direct = relaxed.direct_arcs(deliveries, route)
    arcs = Arcs.join([relaxed.arcs[rows], replace(direct, lower=np.zeros_like(lot))])
    flow = np.concatenate([relaxed.optimum.flow[rows], deliveries.value])
    value = flow[len(rows) :]
    while True:
        value -= value % lot
        value[value < lots.min_delivery] = 0
        arcs.upper[len(rows) :] = value
        excess = arcs.excess(flow, relaxed.graph.nodes)
        progress(f"{np.count_nonzero(excess):,} members to balance in whole lots")
        if not _balance(arcs, np.arange(len(arcs)) < len(rows), flow, excess):
            return None
        if (value == arcs.upper[len(rows) :]).all():
            return value


def _balance(arcs: Arcs, is_open: NDArray[np.bool_], flow: Integers, excess: Integers) -> bool:
    """Use the open arcs, and of the others only those at the nodes that are stuck."""
    while excess.any():
        overfull = push(arcs, np.flatnonzero(is_open), flow, excess, EXCESS)
        if not excess.any():
            break
        starved = push(arcs, np.flatnonzero(is_open), flow, excess, DEFICIT)
        # One side is usually the rest of the market.
        stuck = np.zeros(len(excess), bool)
        stuck[min(overfull, starved, key=len)] = True
        crossing = (stuck[arcs.tail] != stuck[arcs.head]) & ~is_open
        if not crossing.any():
            return False
        is_open = is_open | crossing
    return True
