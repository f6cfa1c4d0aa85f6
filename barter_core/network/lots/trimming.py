"""Cut deliveries until the debts, the cash and the divisible goods can balance every member."""

from dataclasses import replace

import numpy as np

from barter_core.arrays import Integers, Mask
from barter_core.network.lots.relaxation import Relaxation
from barter_core.network.market import Deliveries
from barter_core.progress import Progress
from barter_core.solver.arcs import Arcs
from barter_core.solver.residual import DEFICIT, EXCESS, push


def trimmed(
    relaxed: Relaxation, deliveries: Deliveries, route: Integers, progress: Progress
) -> Integers | None:
    """The values that are left, or none if no cuts meet the required set-offs.

    Cuts only ever lower a delivery, so this ends. A cut leads to others, so they are worked out
    among the nodes that were ever stuck, with the rest of the market as one node.
    """
    lots, rows = relaxed.lots, np.flatnonzero(relaxed.is_divisible)
    direct = relaxed.direct_arcs(deliveries, route)
    arcs = Arcs.join([relaxed.arcs[rows], replace(direct, lower=np.zeros_like(route))])
    flow = np.concatenate([relaxed.optimum.flow[rows], deliveries.value])
    lot = np.ones_like(flow)
    lot[len(rows) :] = lots.value[relaxed.market.supply.good[deliveries.supply_row]]
    is_delivery, least = np.arange(len(flow)) >= len(rows), np.zeros_like(flow)
    least[len(rows) :] = relaxed.market.least_of(deliveries)
    _round_down(flow, lot, least)
    is_near = np.zeros(relaxed.graph.nodes, bool)
    while (stuck := _stuck(arcs, ~is_delivery, flow, len(is_near))).any():
        is_near |= stuck
        progress(f"{np.count_nonzero(is_near):,} members to balance in whole lots")
        near, number = np.flatnonzero(is_near[arcs.tail] | is_near[arcs.head]), is_near.cumsum()
        tail, head = (number[end[near]] * is_near[end[near]] for end in (arcs.tail, arcs.head))
        small, small_flow = replace(arcs[near], tail=tail, head=head), flow[near]
        while small.excess(small_flow, number[-1] + 1).any():
            if not _cut(small, is_delivery[near], small_flow, number[-1] + 1):
                return None
            _round_down(small_flow, lot[near], least[near])
        flow[near] = small_flow
    return flow[len(rows) :]


def _round_down(flow: Integers, lot: Integers, least: Integers) -> None:
    flow -= flow % lot
    flow[flow < least] = 0


def _cut(arcs: Arcs, is_delivery: Mask, flow: Integers, nodes: int) -> bool:
    """Balance the flow, lowering only deliveries of the nodes that are stuck without that."""
    arcs, is_open = replace(arcs, upper=np.where(is_delivery, flow, arcs.upper)), ~is_delivery
    while (stuck := _stuck(arcs, is_open, flow, nodes)).any():
        crossing = (stuck[arcs.tail] != stuck[arcs.head]) & ~is_open
        if not crossing.any():
            return False
        is_open |= crossing
    return True


def _stuck(arcs: Arcs, is_open: Mask, flow: Integers, nodes: int) -> Mask:
    """Balance the flow as far as the open arcs can, and mark the smaller side of what is left."""
    excess, stuck, sides = arcs.excess(flow, nodes), np.zeros(nodes, bool), []
    for side in (EXCESS, DEFICIT):
        if excess.any():
            sides.append(push(arcs, np.flatnonzero(is_open), flow, excess, side))
    if excess.any():
        stuck[min(sides, key=len)] = True
    return stuck
