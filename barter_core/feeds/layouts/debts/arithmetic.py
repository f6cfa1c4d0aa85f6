"""How a file's columns of figures bear each other out, whatever they are called."""

import tomllib
from collections.abc import Iterator
from decimal import Decimal
from functools import cache
from importlib.resources import files

from barter_core.feeds.layouts.table import ZERO, Figures

_ROUNDING = Decimal("0.011")  # each of two parts may be rounded to a cent


def pairs(*columns: Figures) -> Iterator[tuple[Decimal, ...]]:
    """The sizes in each row that has any figure."""
    for values in zip(*(column.values for column in columns), strict=True):
        if any(values):
            yield tuple(abs(value or ZERO) for value in values)


def sum_of(figures: Figures) -> Decimal:
    return sum(filter(None, figures.values), ZERO)


def are_equal(first: Figures, second: Figures) -> bool:
    return all(a == b for a, b in pairs(first, second))


def is_sum(whole: Figures, first: Figures, second: Figures) -> bool:
    return all(abs(a + b - c) <= _ROUNDING for a, b, c in pairs(first, second, whole))


def is_within(part: Figures, whole: Figures) -> bool:
    return all(a <= b + _ROUNDING for a, b in pairs(part, whole))


def combined(first: Figures, second: Figures, sign: int) -> Figures:
    """The first made larger or smaller by the size of the second."""
    values = [
        None if a is None else a + sign * abs(b or ZERO).copy_sign(a)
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


def rate_of(tax: Decimal, net: Decimal) -> Decimal | None:
    """The usual rate that gives this tax, if there is one."""
    fitting = (rate for rate in tax_rates() if abs(net * rate - tax) <= 2 * _ROUNDING)
    return next(fitting, None) if tax else ZERO


@cache
def tax_rates() -> list[Decimal]:
    text = (files(__package__) / "tax_rates.toml").read_text(encoding="utf-8")
    return [Decimal(rate) / 100 for rate in tomllib.loads(text, parse_float=Decimal)["rates"]]
