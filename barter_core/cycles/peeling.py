"""Peeling off the cycles through a few arcs, each the shortest that is left.

This spares the rest of the circulation. For all arcs, `elimination` is many times quicker.
"""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from barter_core.arrays import Integers
from barter_core.errors import Unsound

OUT_OF_BALANCE = "the plan does not split into cycles: an enterprise is out of balance"

Cycle = tuple[int, list[int]]  # its amount, and its arcs in order
_Neighbours = list[dict[int, int]]  # by node: each neighbour, with the first arc that has flow left


class Peeler:
    """Arcs with positive flows, ordered by tail and head. Peeling a cycle takes its flow away."""

    def __init__(self, tail: Integers, head: Integers, flow: Integers) -> None:
        self._tail: list[int] = tail.tolist()
        self._head: list[int] = head.tolist()
        self._left: list[int] = flow.tolist()
        nodes = 1 + int(max(tail.max(initial=0), head.max(initial=0)))
        is_first = (np.diff(tail, prepend=-1) != 0) | (np.diff(head, prepend=-1) != 0)
        self._has_parallel_next: list[bool] = [*(~is_first[1:]).tolist(), False]
        self._onward = _neighbours(tail, head, np.flatnonzero(is_first), nodes)
        self._back = _neighbours(head, tail, np.flatnonzero(is_first), nodes)

    def peel(self, arcs: Integers) -> Iterator[Cycle]:
        """Cycles that use up these arcs. Each starts at the tail of the arc that it serves."""
        for arc in arcs.tolist():
            tail, head = self._tail[arc], self._head[arc]
            while self._left[arc]:
                nodes = [tail, *self._shortest_path(head, tail)]
                cycle = [self._onward[one][other] for one, other in pairwise(nodes)]
                yield self._take(cycle), cycle

    def _take(self, cycle: list[int]) -> int:
        left = self._left
        amount = min(map(left.__getitem__, cycle))
        for arc in cycle:
            left[arc] -= amount
            if not left[arc]:
                tail, head = self._tail[arc], self._head[arc]
                if self._has_parallel_next[arc]:
                    self._onward[tail][head] = self._back[head][tail] = arc + 1
                else:
                    del self._onward[tail][head], self._back[head][tail]
        return amount

    def _shortest_path(self, start: int, goal: int) -> list[int]:
        """Search from both ends, a whole level at a time, always on the side with fewer arcs."""
        near, far = (
            _Search(start, self._onward, self._back),
            _Search(goal, self._back, self._onward),
        )
        forward = near
        while near.arcs and far.arcs:
            if near.arcs > far.arcs:
                near, far = far, near
            if bridge := near.bridge_to(far):
                path = [*reversed(near.way_home(bridge[0])), *far.way_home(bridge[1])]
                return path if near is forward else path[::-1]
            near.widen()
        raise Unsound(OUT_OF_BALANCE)


class _Search:
    """One end of a breadth-first search. Whole sets do the work, which keeps it out of Python."""

    def __init__(self, origin: int, outward: _Neighbours, homeward: _Neighbours) -> None:
        self._outward, self._homeward = outward, homeward
        self._seen = {origin}
        self._levels = [{origin}]
        self.arcs = len(outward[origin])  # that leave the last level

    def widen(self) -> None:
        neighbours = self._outward.__getitem__
        level = set[int]().union(*map(neighbours, self._levels[-1])) - self._seen
        self._seen |= level
        self._levels.append(level)
        self.arcs = sum(map(len, map(neighbours, level)))

    def bridge_to(self, other: "_Search") -> tuple[int, int] | None:
        """The ends of an arc between the last levels of the two searches."""
        theirs = other._levels[-1]
        for node in sorted(self._levels[-1]):
            if not self._outward[node].keys().isdisjoint(theirs):
                return node, _first_shared(self._outward[node], theirs)
        return None

    def way_home(self, node: int) -> list[int]:
        way = [node]
        for level in self._levels[-2::-1]:
            way.append(_first_shared(self._homeward[way[-1]], level))
        return way


def _first_shared(neighbours: dict[int, int], level: set[int]) -> int:
    if len(level) < len(neighbours):
        return min(filter(neighbours.__contains__, level))
    return min(level.intersection(neighbours))


def _neighbours(own: Integers, other: Integers, arcs: Integers, nodes: int) -> _Neighbours:
    arcs = arcs[np.argsort(own[arcs], kind="stable")]
    bounds = np.searchsorted(own[arcs], np.arange(nodes + 1)).tolist()
    others, numbers = other[arcs].tolist(), arcs.tolist()
    return [dict(zip(others[a:b], numbers[a:b], strict=True)) for a, b in pairwise(bounds)]
