"""Guesses at the potentials, which spare the exact method its dearest rounds.

Only speed depends on them: the exact method reaches the optimum from any potentials.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from barter_core.solver.arcs import UNBOUNDED, Arcs, Integers, sum_by

Floats = NDArray[np.float32]

ITERATIONS = 20
# The share of its capacity that an arc gains in one iteration, per step of negative reduced cost.
# Potentials move at the inverse rate; any faster and they oscillate.
FILL_RATE = 0.25


def estimate_potentials(arcs: Arcs, nodes: int, step: int) -> Integers:
    """Potentials near the optimal ones, in multiples of `step`, the size of the largest costs.

    They come from a few iterations of the primal-dual hybrid gradient method, in floating point.
    """
    capacity, weight = _capacities(arcs, nodes)
    ends = np.stack([arcs.tail, arcs.head], axis=1, dtype=np.int32).ravel()
    offsets = np.arange(0, len(ends) + 1, 2, dtype=np.int32)
    signs = np.tile(np.array([1, -1], np.float32), len(arcs))
    incidence = csr_array((signs, ends, offsets), shape=(len(arcs), nodes))
    required = -arcs.excess(arcs.lower, nodes)
    node_weight = np.bincount(arcs.tail, weight, nodes) + np.bincount(arcs.head, weight, nodes)
    # Otherwise forced flow through a node of small arcs would throw its potential far off.
    node_weight = np.maximum(node_weight, np.abs(required) + 1)

    rate = weight * np.float32(FILL_RATE)
    cost = (arcs.cost / step).astype(np.float32)
    flow = np.zeros(len(arcs), np.float32)
    potentials, previous = np.zeros(nodes), required
    for _ in range(ITERATIONS):
        change = incidence @ potentials.astype(np.float32)
        change += cost
        change *= rate
        flow -= change
        np.clip(flow, 0, capacity, out=flow)
        deficit = incidence.T @ flow + required
        potentials += (2 * deficit - previous) / (node_weight * FILL_RATE)
        previous = deficit
    return potentials.clip(-nodes, nodes).round().astype(np.int64) * step


def rank_components(arcs: Arcs, feasible: Integers, potentials: Integers, step: int) -> Integers:
    """Set strong components so far apart that the arcs between them, on no cycle, stay unused.

    Rounds would find the same along a chain, but only a few links at a time.
    """
    ahead, back = feasible < arcs.upper, feasible > arcs.lower
    start = np.concatenate([arcs.tail[ahead], arcs.head[back]])
    end = np.concatenate([arcs.head[ahead], arcs.tail[back]])
    graph = csr_array((np.ones(len(start)), (start, end)), shape=(len(potentials),) * 2)
    # SciPy numbers a component after all those that it reaches.
    _, component = connected_components(graph, connection="strong")
    size = np.bincount(component)
    height = 2 * size.cumsum() - size - len(potentials)
    ranked: Integers = height[component] * step + potentials * (size[component] > 1)
    return ranked


def _capacities(arcs: Arcs, nodes: int) -> tuple[Floats, Floats]:
    """What each arc can carry, and what it is likely to: unbounded arcs share their ends' room."""
    rows = np.flatnonzero(arcs.upper == UNBOUNDED)
    tail, head = arcs.tail[rows], arcs.head[rows]
    room = arcs.upper - arcs.lower
    if len(rows):
        upper = np.maximum(arcs.upper, 0)
        upper[rows] = 0
        enters, leaves = sum_by(arcs.head, upper, nodes), sum_by(arcs.tail, upper, nodes)
        room[rows] = np.minimum(enters[tail], leaves[head])
    capacity = room.astype(np.float32)
    weight = capacity.copy()
    weight[rows] /= np.sqrt(np.bincount(tail)[tail] * np.bincount(head)[head])
    return capacity, weight
