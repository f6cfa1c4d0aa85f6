"""One member's best mix of lots whose net value falls within narrow limits."""

import numpy as np

from barter_core.arrays import Floats, Integers

_MOST_MIXES = 2**15  # of each half of the listings
_NEIGHBOURS = 8  # for each mix of one half, so many that fit are tried of the other


def best_mix(
    value: Integers, price: Floats, now: Integers, most: Integers, low: int, high: int
) -> Integers:
    """How many lots of each listing, so that `low <= value @ lots <= high`, at the least price.

    A sale has a negative `value`. If no mix near `now` fits, the answer is no lots at all.
    """
    rows = np.argsort(-most, kind="stable")
    halves = rows[0::2], rows[1::2]
    left, right = (_mixes(now[half], most[half]) for half in halves)
    sums = right @ value[halves[1]]
    # Not by `@`, whose floats may differ from one processor to the next.
    left_price, right_price = (left * price[halves[0]]).sum(1), (right * price[halves[1]]).sum(1)
    order = np.lexsort((right_price, sums))
    right, sums, own = right[order], sums[order], left @ value[halves[0]]
    first, last = sums.searchsorted(low - own), sums.searchsorted(high - own, "right")
    fitting = np.flatnonzero(first < last)
    mix = np.zeros_like(now)
    if len(fitting):
        tried = np.linspace(first[fitting], last[fitting] - 1, _NEIGHBOURS, axis=1).astype(int)
        total = right_price[order][tried] + left_price[fitting, None]
        row, column = np.unravel_index(total.argmin(), total.shape)
        mix[halves[0]], mix[halves[1]] = left[fitting[row]], right[tried[row, column]]
    return mix


def _mixes(now: Integers, most: Integers) -> Integers:
    """One row for each combination of counts, as far from `now` as the limit on work allows."""
    mixes = np.zeros((1, 0), np.int64)
    for k in reversed(range(len(now))):  # the narrowest first
        width = max(1, int((_MOST_MIXES / len(mixes)) ** (1 / (k + 1))))
        first = max(0, min(now[k] - width // 2, most[k] + 1 - width))
        counts = np.arange(first, min(first + width, most[k] + 1))
        mixes = np.column_stack([counts.repeat(len(mixes)), np.tile(mixes, (len(counts), 1))])
    return mixes
