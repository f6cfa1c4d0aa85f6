"""A network as integer columns, and the magnitudes up to which the solver is exact."""

import operator
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

import numpy as np

from barter_core.arrays import Integers
from barter_core.errors import Refused

# The upper bound of an arc that has none. Such arcs must form no cycle and have no negative cost.
UNBOUNDED = 2**63 - 1
# The sum of all other bounds. Excesses add up to twice this at most, which leaves a bit to spare.
MAX_TOTAL_FLOW = 2**61 - 1
# A cost and the difference of two potentials then add up within 64 bits.
MAX_POTENTIAL = 2**61


def max_cost(nodes: int) -> int:
    """Potentials are costs of paths, with room left for the search to overshoot them."""
    return MAX_POTENTIAL // (4 * nodes + 16)


def check_potentials(potentials: Integers, factor: int = 1) -> None:
    """A last defence, which costs within `max_cost` are not meant to reach."""
    if int(np.abs(potentials).max(initial=0)) * factor > MAX_POTENTIAL:
        raise Refused("the costs are too large: their sums along paths do not fit 64 bits")


def scale_potentials(potentials: Integers, factor: int) -> Integers:
    check_potentials(potentials, factor)
    return potentials * factor


class Columns:
    """The base of a dataclass whose fields are arrays with one value for each row."""

    @classmethod
    def join(cls, parts: Iterable[Self]) -> Self:
        columns = zip(*(vars(part).values() for part in parts), strict=True)
        return cls(*(np.concatenate(column, axis=None) for column in columns))

    def __getitem__(self, rows: Integers | slice) -> Self:
        return type(self)(*(column[rows] for column in vars(self).values()))


@dataclass(frozen=True)
class Arcs(Columns):
    tail: Integers
    head: Integers
    lower: Integers
    upper: Integers
    cost: Integers

    @classmethod
    def of(cls, *columns: Integers | int) -> Self:
        """Arcs from five columns, where a single number stands for the same on every arc."""
        return cls(*np.broadcast_arrays(*(np.asarray(c, np.int64) for c in columns)))

    def __len__(self) -> int:
        return self.tail.size

    def reduced_cost(self, potentials: Integers) -> Integers:
        reduced = potentials[self.tail]
        reduced -= potentials[self.head]
        reduced += self.cost
        return reduced

    def excess(self, flow: Integers, nodes: int) -> Integers:
        """By node, how much more enters it than leaves."""
        return sum_by(self.head, flow, nodes) - sum_by(self.tail, flow, nodes)


@dataclass(frozen=True)
class Solution:
    flow: Integers
    potentials: Integers


def sum_by(group: Integers, values: Integers, groups: int) -> Integers:
    """The total of each group. `np.bincount` would round them to floats."""
    totals = np.zeros(groups, np.int64)
    np.add.at(totals, group, values)
    return totals


def exact_sum(values: Integers) -> int:
    """The total, even past 64 bits: the halves of each value are added apart."""
    return (int((values >> 32).sum()) << 32) + int((values & 0xFFFFFFFF).sum())


def exact_dot(cost: Integers, flow: Integers) -> int:
    """Products can pass 64 bits, so flows are added up by cost, and multiplied in Python."""
    used = np.flatnonzero(flow)
    paid = cost[used]
    costs = np.unique(paid)
    flows = sum_by(costs.searchsorted(paid), flow[used], len(costs))
    total: int = sum(map(operator.mul, costs.tolist(), flows.tolist()))
    return total
