"""Guesses at the potentials, which spare the exact method its dearest rounds.

Only speed depends on them: the exact method reaches the optimum from any potentials.
"""

import os
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise, repeat, starmap

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from barter_core.solver.arcs import UNBOUNDED, Arcs, Integers, sum_by

Floats = NDArray[np.float32]

ITERATIONS = 30
# The share of its capacity that an arc gains in one iteration, per step of negative reduced cost.
# Potentials move at the inverse rate; any faster and they oscillate.
FILL_RATE = 0.25
# Not by the number of cores, so that every machine adds the same floats in the same order.
BLOCK_ARCS = 700_000


def estimate_potentials(arcs: Arcs, nodes: int, step: int) -> Integers:
    """Potentials near the optimal ones, in multiples of `step`, the size of the largest costs.

    They come from a few iterations of the primal-dual hybrid gradient method, in floating point.
    """
    capacity, weight = _capacities(arcs, nodes)
    required = -arcs.excess(arcs.lower, nodes)
    cost = (arcs.cost / step).astype(np.float32)
    edges = np.linspace(0, len(arcs), 2 + len(arcs) // BLOCK_ARCS, dtype=int)
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        blocks = list(
            pool.map(
                lambda rows: _Block(arcs, rows, nodes, cost[rows], capacity[rows], weight[rows]),
                starmap(slice, pairwise(edges)),
            )
        )
        # Otherwise forced flow through a node of small arcs would throw its potential far off.
        node_weight = np.maximum(sum(block.node_weight for block in blocks), np.abs(required) + 1)
        potentials = np.zeros(nodes)
        previous: NDArray[np.number] = required
        for _ in range(ITERATIONS):
            rounded = repeat(potentials.astype(np.float32))
            deficit = required + sum(pool.map(_Block.adjust, blocks, rounded))
            potentials += (2 * deficit - previous) / (node_weight * FILL_RATE)
            previous = deficit
    return potentials.clip(-nodes, nodes).round().astype(np.int64) * step


class _Block:
    """The estimated flow on some of the arcs. Blocks are adjusted side by side."""

    def __init__(
        self, arcs: Arcs, rows: slice, nodes: int, cost: Floats, capacity: Floats, weight: Floats
    ) -> None:
        tail, head = arcs.tail[rows], arcs.head[rows]
        ends = np.stack([tail, head], axis=1, dtype=np.int32).ravel()
        offsets = np.arange(0, len(ends) + 1, 2, dtype=np.int32)
        signs = np.tile(np.array([1, -1], np.float32), len(tail))
        self._incidence = csr_array((signs, ends, offsets), shape=(len(tail), nodes))
        self._cost, self._capacity, self._rate = cost, capacity, weight * np.float32(FILL_RATE)
        self._flow = np.zeros(len(tail), np.float32)
        self.node_weight = np.bincount(tail, weight, nodes) + np.bincount(head, weight, nodes)

    def adjust(self, potentials: Floats) -> Floats:
        """Move the flow as the reduced costs ask, and return what then leaves each node."""
        change = self._incidence @ potentials
        change += self._cost
        change *= self._rate
        self._flow -= change
        np.maximum(self._flow, 0, out=self._flow)
        np.minimum(self._flow, self._capacity, out=self._flow)
        deficit: Floats = self._incidence.T @ self._flow
        return deficit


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
