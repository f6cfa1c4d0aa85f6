"""Guesses at the optimum, which spare the exact method its dearest rounds.

Only speed depends on them: the exact method reaches the optimum from any start.
"""

import math
import os
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise, repeat, starmap

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from barter_core.arrays import Integers
from barter_core.solver.arcs import MAX_TOTAL_FLOW, UNBOUNDED, Arcs, Solution, sum_by
from barter_core.solver.residual import strong_components

Singles = NDArray[np.float32]  # precise enough for a guess, and half the memory to pass over

ITERATIONS = 40
# The share of its capacity that an arc gains in one iteration, per step of negative reduced cost.
FILL_RATE = 0.25
# Potentials move at this share of the inverse rate; any faster and they oscillate.
DAMPING = 0.5
# Each iteration goes this many times as far as the plain method would. It converges below 2.
OVERSHOOT = 1.8
# In steps: how far a potential may move, and how far from tight an arc may be to take part.
REACH = 4
# Not by the number of cores, so that every machine adds the same floats in the same order.
BLOCK_ARCS = 700_000
MIN_BLOCK_ARCS = 50_000


def estimate(
    arcs: Arcs, start: Solution, step: int, iterations: int = ITERATIONS, reach: int = REACH
) -> Solution:
    """A better guess than `start`, whose potentials are taken to be right to about `step`.

    It comes from a few iterations of the primal-dual hybrid gradient method, in floating point.
    The flow is within its bounds, but only roughly balanced.
    """
    nodes = len(start.potentials)
    reduced = arcs.reduced_cost(start.potentials)
    is_near = (reduced < reach * step) & ((reduced > -reach * step) | (arcs.upper == UNBOUNDED))
    is_near |= (start.flow > arcs.lower) & (start.flow < arcs.upper)
    rows = slice(None) if is_near.all() else np.flatnonzero(is_near)  # a slice copies nothing
    near, near_reduced, near_flow = arcs[rows], reduced[rows], start.flow[rows]
    flow = np.where((reduced < 0) & ~is_near, arcs.upper, arcs.lower)
    required = -arcs.excess(flow, nodes).astype(np.float32)
    capacity, weight = _capacities(arcs, near, nodes)

    def block(part: slice) -> _Block:
        cost = (near_reduced[part] / step).astype(np.float32)
        carried = (near_flow[part] - near.lower[part]).astype(np.float32)
        ends = np.stack([near.tail[part], near.head[part]], axis=1, dtype=np.int32)
        return _Block(ends, nodes, cost, capacity[part], weight[part], carried)

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        blocks = list(pool.map(block, _parts(len(near))))
        shift = _iterate(blocks, required, iterations, reach, pool.map if len(blocks) > 1 else map)
    carried = np.concatenate([block.flow for block in blocks])
    if carried.sum(dtype=np.float64) < MAX_TOTAL_FLOW / 2:  # or excesses might not fit 64 bits
        flow[rows] += carried.astype(np.int64)
        np.minimum(flow, arcs.upper, out=flow)
    return Solution(flow, start.potentials + np.rint(shift * np.float64(step)).astype(np.int64))


def _parts(count: int) -> Iterator[slice]:
    """An even number of blocks, unless threads would cost more than they save."""
    blocks = 1 if count < 2 * MIN_BLOCK_ARCS else 2 * math.ceil(count / (2 * BLOCK_ARCS))
    return starmap(slice, pairwise(np.linspace(0, count, blocks + 1, dtype=int)))


class _Block:
    """The estimated flow on some of the arcs. Blocks are adjusted side by side."""

    def __init__(
        self,
        ends: NDArray[np.int32],
        nodes: int,
        cost: Singles,
        capacity: Singles,
        weight: Singles,
        flow: Singles,
    ) -> None:
        offsets = np.arange(0, ends.size + 1, 2, dtype=np.int32)
        signs = np.tile(np.array([1, -1], np.float32), len(ends))
        self._incidence = csr_array((signs, ends.ravel(), offsets), shape=(len(ends), nodes))
        self._transposed = self._incidence.T
        # An arc that rests on a bound, far from tight, should not hold its ends back.
        rests = (flow <= 0) | (flow >= capacity)
        self._rate = weight * FILL_RATE / np.square(1 + 2 * np.abs(cost) * rests * flow.any())
        self._cost, self._capacity = cost, capacity
        self.flow, self._overshot = flow, flow.copy()
        self.node_rate = sum(np.bincount(end, self._rate, nodes) for end in ends.T)

    def outflow(self) -> Singles:
        leaving: Singles = self._transposed @ self.flow
        return leaving

    def adjust(self, shift: Singles) -> Singles:
        """Move the flow as the reduced costs ask, and return what then leaves each node."""
        change = self._incidence @ shift
        change += self._cost
        change *= self._rate
        np.subtract(self._overshot, change, out=self.flow)
        np.maximum(self.flow, 0, out=self.flow)
        np.minimum(self.flow, self._capacity, out=self.flow)
        np.subtract(self.flow, self._overshot, out=change)
        change *= OVERSHOOT
        self._overshot += change
        return self.outflow()


def _iterate(
    blocks: list[_Block],
    required: Singles,
    iterations: int,
    reach: int,
    each: Callable[..., Iterator[Singles]],
) -> Singles:
    """By node, how many steps its potential should move."""
    previous = sum(each(_Block.outflow, blocks), required)
    # Otherwise forced flow through a node of small arcs would throw its potential far off.
    least = (np.abs(previous) + 1) * FILL_RATE
    node_rate = np.maximum(sum(block.node_rate for block in blocks), least)
    speed = (OVERSHOOT * DAMPING / node_rate).astype(np.float32)
    shift = np.zeros_like(required)
    for _ in range(iterations):
        deficit = sum(each(_Block.adjust, blocks, repeat(shift)), required)
        change = deficit - previous
        deficit += change
        deficit *= speed
        shift += deficit
        shift.clip(-reach, reach, out=shift)
        change *= OVERSHOOT
        previous += change
    return shift


def rank_components(arcs: Arcs, feasible: Integers, potentials: Integers, step: int) -> Integers:
    """Set strong components so far apart that the arcs between them, on no cycle, stay unused.

    Rounds would find the same along a chain, but only a few links at a time.
    """
    component = strong_components(arcs, feasible, len(potentials))
    size = np.bincount(component)
    height = 2 * size.cumsum() - size - len(potentials)
    ranked: Integers = height[component] * step + potentials * (size[component] > 1)
    return ranked


def _capacities(arcs: Arcs, near: Arcs, nodes: int) -> tuple[Singles, Singles]:
    """What `near` can carry, and is likely to: unbounded arcs share their ends' room."""
    unbounded = np.flatnonzero(near.upper == UNBOUNDED)
    tail, head = near.tail[unbounded], near.head[unbounded]
    room = near.upper - near.lower
    if len(unbounded):
        upper = np.maximum(arcs.upper, 0)
        upper[upper == UNBOUNDED] = 0
        enters, leaves = sum_by(arcs.head, upper, nodes), sum_by(arcs.tail, upper, nodes)
        room[unbounded] = np.minimum(enters[tail], leaves[head])
    capacity = room.astype(np.float32)
    weight = capacity.copy()
    weight[unbounded] /= np.sqrt(np.bincount(tail)[tail] * np.bincount(head)[head])
    return capacity, weight
