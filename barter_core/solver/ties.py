"""Choosing among the circulations that are equally good."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from barter_core.arrays import Integers
from barter_core.progress import Progress
from barter_core.solver.arcs import UNBOUNDED, Arcs, Solution
from barter_core.solver.primal_dual import improve


@dataclass(frozen=True)
class Ties:
    """Every circulation within the bounds of these arcs is as good as `flow`."""

    arcs: Arcs
    flow: Integers
    nodes: int

    @classmethod
    def of(cls, arcs: Arcs, optimum: Solution) -> Self:
        """The flows that are as good as this optimum.

        Only arcs of zero reduced cost may change, so its potentials prove each of them.
        """
        is_tight = arcs.reduced_cost(optimum.potentials) == 0
        lower, upper = (np.where(is_tight, each, optimum.flow) for each in (arcs.lower, arcs.upper))
        return cls(replace(arcs, lower=lower, upper=upper), optimum.flow, len(optimum.potentials))

    @property
    def free(self) -> Integers:
        return np.flatnonzero(self.arcs.lower < self.arcs.upper)

    def cheapest(self, cost: Integers, progress: Progress) -> Self:
        """The tied flows that are the best by a further cost on each arc."""
        rows = _without_leaves(self.arcs, self.free, self.nodes)
        free, flow = self.arcs[rows], self.flow.copy()
        room = np.where(free.upper == UNBOUNDED, UNBOUNDED, free.upper - flow[rows])
        changes = Arcs(free.tail, free.head, free.lower - flow[rows], room, cost[rows])
        best = improve(changes, self.nodes, progress)
        flow[rows] += best.flow
        return self.of(replace(self.arcs, cost=cost), Solution(flow, best.potentials))

    def with_few_partial(self, rows: Integers) -> Self:
        """Leave no cycle, in any direction, of these arcs that are strictly inside their bounds."""
        flow, arcs = self.flow.copy(), self.arcs
        rows = rows[(arcs.lower[rows] < flow[rows]) & (flow[rows] < arcs.upper[rows])]
        rows = _without_leaves(arcs, rows, self.nodes)
        forest = _Forest(arcs[rows], flow[rows])
        for arc in range(len(rows)):
            forest.add(arc)
        flow[rows] = forest.flow
        return replace(self, flow=flow)


def _without_leaves(arcs: Arcs, rows: Integers, nodes: int) -> Integers:
    """An arc that ends in a leaf is on no cycle. Strip those, for as long as there are many."""
    while True:
        tail, head = arcs.tail[rows], arcs.head[rows]
        degree = np.bincount(tail, minlength=nodes) + np.bincount(head, minlength=nodes)
        inner = rows[(degree[tail] > 1) & (degree[head] > 1)]
        if 100 * len(inner) >= 99 * len(rows):
            return inner
        rows = inner


class _Forest:
    """Partial arcs, each node holding the one toward its root."""

    def __init__(self, arcs: Arcs, flow: Integers) -> None:
        self.flow: list[int] = flow.tolist()
        self._tail, self._head = arcs.tail.tolist(), arcs.head.tolist()
        self._lower, self._upper = arcs.lower.tolist(), arcs.upper.tolist()
        self._up: dict[int, int] = {}

    def add(self, arc: int) -> None:
        """If the arc closes a cycle, send flow round that until one of its arcs is at a bound."""
        tail = self._tail[arc]
        for node, link in reversed(self._to_root(tail)):  # the tail becomes the root
            self._up[self._other_end(link, node)] = link
            del self._up[node]
        path = self._to_root(self._head[arc])
        if path and self._other_end(path[-1][1], path[-1][0]) == tail:
            cycle = [(tail, arc), *path]
            amount = min(self._room(link, node) for node, link in cycle)
            for node, link in cycle:
                self.flow[link] += amount if self._tail[link] == node else -amount
            for node, link in path:
                if not self._room(link, node):
                    del self._up[node]
        if self._room(arc, tail):
            self._up[tail] = arc

    def _to_root(self, node: int) -> list[tuple[int, int]]:
        path = []
        while node in self._up:
            path.append((node, self._up[node]))
            node = self._other_end(self._up[node], node)
        return path

    def _other_end(self, arc: int, node: int) -> int:
        return int(self._tail[arc] + self._head[arc] - node)

    def _room(self, arc: int, start: int) -> int:
        if self._tail[arc] == start:
            return int(self._upper[arc] - self.flow[arc])
        return int(self.flow[arc] - self._lower[arc])
