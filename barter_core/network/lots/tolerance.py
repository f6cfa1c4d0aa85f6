"""What it costs a member to take up the difference that whole lots leave.

Costs are reduced costs of the divisible optimum, so their total estimates the distance to the
bound. They are floats, and only guide the rounding: the plan itself is balanced exactly later.
"""

from dataclasses import replace

import numpy as np

from barter_core.arrays import Floats, Integers, Mask
from barter_core.network.graph import Graph
from barter_core.network.lots.relaxation import Relaxation
from barter_core.solver.arcs import UNBOUNDED, Arcs

# A member's arcs are pooled in tiers that end at these shares of the usual gain.
_TIERS = np.array([0.001, 0.1, 0.4, 1.2, 2.5])
# The party at the other end of a debt must pass the difference on, which is not always free.
_FRICTION = 0.1


class Tolerance:
    def __init__(self, relaxed: Relaxation, pool_friction: float) -> None:
        """`pool_friction` is added to the price of cash and of credit."""
        members, rows = relaxed.graph.market.enterprises, np.flatnonzero(relaxed.is_divisible)
        arcs = _within_budget(relaxed.graph, relaxed.arcs, relaxed.optimum.flow)[rows]
        flow = relaxed.optimum.flow[rows]
        reduced = arcs.reduced_cost(relaxed.optimum.potentials) / relaxed.usual_gain
        friction = np.where(np.maximum(arcs.tail, arcs.head) < members, _FRICTION, pool_friction)
        tier = _TIERS.searchsorted(np.abs(reduced))
        price = np.abs(reduced) + friction
        up, down = np.minimum(arcs.upper - flow, 2**61), flow - arcs.lower

        def tiers(raised_at: Integers, lowered_at: Integers) -> tuple[Floats, Floats]:
            room, cost = np.zeros((2, members * (len(_TIERS) + 1)))
            for node, amount in ((raised_at, up), (lowered_at, down)):
                rows = np.flatnonzero((node < members) & (amount > 0))
                place = node[rows] * (len(_TIERS) + 1) + tier[rows]
                room += np.bincount(place, amount[rows], len(room))
                cost += np.bincount(place, amount[rows] * price[rows], len(room))
            return room.reshape(members, -1), (cost / room.clip(1)).reshape(members, -1)

        # By member, then for a surplus and for a shortfall, then by tier.
        rooms, prices = zip(tiers(arcs.tail, arcs.head), tiers(arcs.head, arcs.tail), strict=True)
        self._room, self._price = np.stack(rooms, axis=1), np.stack(prices, axis=1)
        self._end = self._room.cumsum(axis=2)

    def cost(self, member: Integers, surplus: Floats, penalty: Floats | float) -> Floats:
        """The cost of each amount in a member's row, were it to get that much past what it gives.

        What its debts, cash and divisible goods cannot take up costs `penalty` more a unit.
        """
        total = np.zeros_like(surplus)
        for side, amount in enumerate((surplus.clip(0), (-surplus).clip(0))):
            room, price, end = (each[member, side] for each in (self._room, self._price, self._end))
            start = np.concatenate([np.zeros((len(member), 1)), end[:, :-1]], axis=1)
            used = np.clip(amount[:, :, None] - start[:, None], 0, room[:, None])
            total += (used * price[:, None]).sum(axis=2)
            total += (amount - end[:, -1:]).clip(0) * (price.max(axis=1, keepdims=True) + penalty)
        return total

    def limits(self, member: int) -> tuple[int, int]:
        """The least and the most that it can get past what it gives."""
        return -int(self._end[member, 1, -1].clip(max=2**61)), int(
            self._end[member, 0, -1].clip(max=2**61)
        )

    def is_past(self, surplus: Integers) -> Mask:
        return (surplus > self._end[:, 0, -1]) | (-surplus > self._end[:, 1, -1])


def _within_budget(graph: Graph, arcs: Arcs, flow: Integers) -> Arcs:
    """Share out what is left of the budget, so that each payer can be judged by itself."""
    upper = arcs.upper.copy()
    limits, flows = graph.split(upper), graph.split(flow)
    if len(limits.pooled) and limits.pooled[0] != UNBOUNDED:
        room = limits.paid_in - flows.paid_in
        share = min(1.0, int(limits.pooled[0] - flows.pooled[0]) / max(1, int(room.sum())))
        limits.paid_in[:] = flows.paid_in + (room * share).astype(np.int64)
    return replace(arcs, upper=upper)
