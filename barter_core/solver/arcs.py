"""A network as integer columns, and the magnitudes up to which the solver is exact."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

Integers = NDArray[np.int64]
Mask = NDArray[np.bool_]

# The sum of all bounds. What gathers at one node stays below twice this, and so below UNBOUNDED.
MAX_TOTAL_FLOW = 2**61 - 1
# The upper bound of an arc that has none. Such an arc must not have a negative cost.
UNBOUNDED = 2**63 - 1
# Nodes times the largest cost, which no path exceeds. Potentials are costs of paths; the rest of
# 64 bits is room for their differences, and for their drift during the search.
MAX_PATH_COST = 2**59


@dataclass(frozen=True)
class Arcs:
    tail: Integers
    head: Integers
    lower: Integers
    upper: Integers
    cost: Integers

    @classmethod
    def of(cls, *columns: Integers | int) -> Self:
        """Arcs from five columns, where a single number stands for the same on every arc."""
        return cls(*np.broadcast_arrays(*(np.asarray(c, np.int64) for c in columns)))

    @classmethod
    def join(cls, parts: Iterable[Self]) -> Self:
        columns = zip(*(vars(part).values() for part in parts), strict=True)
        return cls(*(np.concatenate(column, axis=None) for column in columns))

    def __len__(self) -> int:
        return self.tail.size

    def __getitem__(self, rows: Integers) -> Self:
        return type(self)(*(column[rows] for column in vars(self).values()))

    def reduced_cost(self, potentials: Integers) -> Integers:
        return self.cost + potentials[self.tail] - potentials[self.head]


def sum_by(group: Integers, values: Integers, groups: int) -> Integers:
    """The total of each group. `np.bincount` would round them to floats."""
    totals = np.zeros(groups, np.int64)
    np.add.at(totals, group, values)
    return totals


def exact_sum(values: Integers) -> int:
    """The total, even past 64 bits: the halves of each value are added apart."""
    return (int((values >> 32).sum()) << 32) + int((values & 0xFFFFFFFF).sum())
