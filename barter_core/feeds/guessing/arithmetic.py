"""How a file's columns of figures bear each other out, whatever they are called."""

from collections.abc import Iterator

from barter_core.feeds.guessing.sample import Figures
from barter_core.feeds.values.numbers import ONE
from barter_core.feeds.vocabulary.catalog import tax_rates_e4

_ROUNDING = ONE * 11 // 1000  # each of two parts may be rounded to a cent


def pairs(*columns: Figures) -> Iterator[list[int]]:
    """The sizes in each row that has any figure."""
    for values in zip(*(column.values for column in columns), strict=True):
        if any(values):
            yield [abs(value) if value else 0 for value in values]


def are_equal(first: Figures, second: Figures) -> bool:
    return first.values == second.values or all(a == b for a, b in pairs(first, second))


def is_sum(whole: Figures, first: Figures, second: Figures) -> bool:
    return all(abs(a + b - c) <= _ROUNDING for a, b, c in pairs(first, second, whole))


def is_within(part: Figures, whole: Figures) -> bool:
    return all(a <= b + _ROUNDING for a, b in pairs(part, whole))


def combined(first: Figures, second: Figures, sign: int) -> Figures:
    """The first made larger or smaller by the size of the second."""
    values = [
        None if a is None else a + sign * abs(b or 0) * (-1 if a < 0 else 1)
        for a, b in zip(first.values, second.values, strict=True)
    ]
    title = f"{first.title} {'+' if sign > 0 else '-'} {second.title}"
    return Figures(title, first.positions + second.positions, values)


def is_tax_on(tax: Figures, net: Figures, least_rows: int = 2) -> bool:
    """Whether most rows bear a usual rate and the rest none, which payments do not do by chance."""
    rates = []
    for part, base in pairs(tax, net):
        rates.append(rate_of(part, base))
        if rates[-1] is None:
            return False
    taxed = [rate for rate in rates if rate]
    return len(taxed) >= least_rows and 3 * len(taxed) >= 2 * len(rates) and len(set(taxed)) <= 3


def rate_of(tax: int, net: int) -> int | None:
    """The usual rate that gives this tax, if there is one."""
    fitting = (rate for rate in tax_rates_e4() if abs(net * rate // 10_000 - tax) <= 2 * _ROUNDING)
    return next(fitting, None) if tax else 0


def is_product(value: Figures, quantity: Figures, price: Figures) -> bool:
    products = [(a, b * c // ONE) for a, b, c in pairs(value, quantity, price)]
    return any(a for a, _ in products) and all(abs(a - b) <= ONE + b // 1000 for a, b in products)
