"""The minimum-cost circulation with lower and upper bounds: the paper's problem (1)-(3)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from barter_core.arrays import Integers
from barter_core.errors import Infeasible, Refused
from barter_core.solver.arcs import MAX_TOTAL_FLOW, Arcs, exact_dot, exact_sum, max_cost
from barter_core.solver.primal_dual import solve

# Potentials are indexed by node, so even unused numbers take memory: 2 GiB at this limit.
MAX_NODES = 2**28


@dataclass(frozen=True)
class Circulation:
    """An optimal flow, by arc, and the potentials that prove it, by node.

    With `reduced = cost + potentials[tail] - potentials[head]`, an arc with `reduced < 0` is at
    its upper bound and an arc with `reduced > 0` at its lower.
    """

    flow: Integers
    potentials: Integers
    cost: int


def min_cost_circulation(
    tail: ArrayLike, head: ArrayLike, lower: ArrayLike, upper: ArrayLike, cost: ArrayLike
) -> Circulation:
    """The cheapest flow that keeps each arc within its bounds and each node in balance.

    Arc `k` runs from node `tail[k]` to node `head[k]`; nodes are numbered from 0.

    Raises:
        ValueError: The arguments do not describe a network.
        Refused: The numbers are too large for 64-bit arithmetic.
        Infeasible: No circulation meets the bounds. It carries the cut that proves this.
    """
    given = {"tail": tail, "head": head, "lower": lower, "upper": upper, "cost": cost}
    columns = {name: _integers(name, values) for name, values in given.items()}
    if len({len(column) for column in columns.values()}) > 1:
        lengths = ", ".join(f"{name} has {len(column)}" for name, column in columns.items())
        raise ValueError(f"each argument needs one value per arc, but {lengths}")
    arcs = Arcs(**columns)
    _check_network(arcs)

    nodes = int(max(arcs.tail.max(initial=-1), arcs.head.max(initial=-1))) + 1
    if nodes > MAX_NODES:
        raise Refused(f"node {nodes - 1:,} is too large: number the nodes below {MAX_NODES:,}")
    used = np.zeros(nodes, np.bool_)
    used[arcs.tail] = used[arcs.head] = True
    number = np.flatnonzero(used)
    _check_magnitudes(arcs, len(number))

    rank = np.zeros(nodes, np.int64)
    rank[number] = np.arange(len(number))
    dense = Arcs(rank[arcs.tail], rank[arcs.head], arcs.lower, arcs.upper, arcs.cost)
    try:
        solution = solve(dense, len(number))
    except Infeasible as cut:
        overfull, starved = (number[list(side)].tolist() for side in (cut.overfull, cut.starved))
        raise Infeasible(str(cut), cut.shortfall, overfull, starved) from None
    potentials = np.zeros(nodes, np.int64)
    potentials[number] = solution.potentials
    return Circulation(solution.flow, potentials, exact_dot(arcs.cost, solution.flow))


def _integers(name: str, values: ArrayLike) -> Integers:
    array = np.asarray(values)
    if array.ndim != 1:
        raise ValueError(f"{name} must be one-dimensional, but has shape {array.shape}")
    if array.dtype.kind not in "iu":
        # NumPy reads a list as floats or objects if it is empty or has integers past 64 bits.
        array = np.asarray(values, object)
        if not all(type(value) is int or isinstance(value, np.integer) for value in array):
            raise ValueError(f"{name} must hold only integers")
    if array.size and max(int(array.max()), -int(array.min())) >= 2**63:
        raise Refused(f"{name} has a value that does not fit 64 bits")
    return array.astype(np.int64, copy=False)


def _check_network(arcs: Arcs) -> None:
    if (negative := (arcs.tail < 0) | (arcs.head < 0)).any():
        k = negative.argmax()
        raise ValueError(f"arc {k} has a negative node: {arcs.tail[k]} -> {arcs.head[k]}")
    if (crossed := arcs.lower > arcs.upper).any():
        k = crossed.argmax()
        raise ValueError(f"arc {k} has lower {arcs.lower[k]} above upper {arcs.upper[k]}")


def _check_magnitudes(arcs: Arcs, nodes: int) -> None:
    total = exact_sum(np.maximum(arcs.upper, 0)) - exact_sum(np.minimum(arcs.lower, 0))
    if total > MAX_TOTAL_FLOW:
        raise Refused(f"the bounds add up to {total:,}; the limit is {MAX_TOTAL_FLOW:,}")
    largest = int(np.abs(arcs.cost).max(initial=0))
    if largest > max_cost(nodes):
        raise Refused(
            f"a cost of size {largest:,} is too large; "
            f"with {nodes:,} nodes the limit is {max_cost(nodes):,}"
        )
