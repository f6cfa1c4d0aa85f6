"""Splitting a whole circulation into elementary cycles, by taking its nodes out one at a time.

At each node, the paths that arrive are joined to those that leave, and a path that comes back to
its start is done. Small nodes go first, so paths soon end at the few large ones, and close there.
"""

from collections.abc import Generator, Iterator
from operator import itemgetter

import numpy as np

from barter_core.arrays import Integers
from barter_core.cycles.peeling import OUT_OF_BALANCE, Cycle
from barter_core.errors import Unsound

_Path = tuple[int, int, tuple[int, ...]]  # its far end, its amount and its arcs
_Joined = tuple[int, int, int, tuple[int, ...]]  # its start, its end, its amount and its arcs
_amount = itemgetter(1)


def all_cycles(tail: Integers, head: Integers, flow: Integers) -> Iterator[Cycle]:
    degree = np.bincount(np.concatenate([tail, head]))
    turn = np.argsort(np.argsort(degree, kind="stable"))
    tails, heads = turn[tail].tolist(), turn[head].tolist()
    # A path waits at the end whose turn comes first.
    arriving: list[list[_Path]] = [[] for _ in turn]
    leaving: list[list[_Path]] = [[] for _ in turn]

    def queue(start: int, end: int, amount: int, arcs: tuple[int, ...]) -> None:
        if start < end:
            leaving[start].append((end, amount, arcs))
        else:
            arriving[end].append((start, amount, arcs))

    for arc, amount in enumerate(flow.tolist()):
        queue(tails[arc], heads[arc], amount, (arc,))
    for node in range(len(turn)):
        for start, end, amount, arcs in _joined(arriving[node], leaving[node]):
            if start == end:
                yield from ((amount, cycle) for cycle in _loops(arcs, tails, heads))
            else:
                queue(start, end, amount, arcs)
        arriving[node] = leaving[node] = []


def _joined(arriving: list[_Path], leaving: list[_Path]) -> Iterator[_Joined]:
    """Join the paths that arrive at a node to those that leave it.

    Those that close go first. Each join uses up a path, so their number never grows.
    """
    if sum(map(_amount, arriving)) != sum(map(_amount, leaving)):
        raise Unsound(OUT_OF_BALANCE)
    by_end: dict[int, list[_Path]] = {}
    for path in leaving:
        by_end.setdefault(path[0], []).append(path)
    unclosed = []
    for start, amount, arcs in arriving:
        if ways_back := by_end.get(start):
            amount = yield from _continued(start, amount, arcs, ways_back)
        if amount:
            unclosed.append((start, amount, arcs))
    # The smallest continue along the largest, which keeps cycles short.
    onward = sorted((path for paths in by_end.values() for path in paths), key=_amount)
    for path in sorted(unclosed, key=_amount):
        yield from _continued(*path, onward)


def _continued(
    start: int, amount: int, arcs: tuple[int, ...], onward: list[_Path]
) -> Generator[_Joined, None, int]:
    """Join one path to the last of the onward ones, which it uses up. Returns what is left."""
    while amount and onward:
        end, room, more = onward.pop()
        if room > amount:
            onward.append((end, room - amount, more))
            room = amount
        yield start, end, room, arcs + more
        amount -= room
    return amount


def _loops(walk: tuple[int, ...], tails: list[int], heads: list[int]) -> Iterator[list[int]]:
    """A closed walk may pass a node twice, and then it is several cycles."""
    path: dict[int, int] = {}  # the arc that leaves each node so far
    for arc in walk:
        path[tails[arc]] = arc
        if heads[arc] in path:
            loop = []
            while heads[arc] in path:
                loop.append(path.popitem()[1])
            yield loop[::-1]
