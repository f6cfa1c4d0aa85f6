"""Written numbers as `Decimal`s, for the files that are studied row by row."""

import re
from collections.abc import Callable, Iterable
from decimal import Decimal
from typing import NamedTuple

import polars as pl

from barter_core.feeds.cells import FLOAT
from barter_core.feeds.columns import Column, Kind
from barter_core.feeds.layouts.catalog import sign_of_mark
from barter_core.feeds.values import numbers

_CELL = Column("cell", Kind.MONEY)
# A lone letter must stand apart, or follow decimals, since "5K" is no credit.
MARKED = r"[^\p{L}]\p{L}{2,6}\.?$|(?:\s|[.,]\d\d)\p{Lu}$"
_MARK = re.compile(r"(?:(?<![^\W\d])[^\W\d]{2,6}\.?|(?:(?<=\s)|(?<=[.,]\d\d))[A-ZДК])$")
_MAY_BE_FIGURE = r"^\D{0,14}\d[\d.,'’．，\s]*(?:[eE][-+]?\d{1,3})?\D{0,16}$"
_LARGEST_EXPONENT = 40
_FINEST = Decimal("1e-9")


class Figure(NamedTuple):
    point: Decimal | None  # its value if it has a decimal point
    comma: Decimal | None  # and if it has a decimal comma
    unit: str | None
    mark: int | None  # 1 after "Dr", -1 after "Cr"


def read_figures(texts: Iterable[str], takes_unit: Callable[[str], bool]) -> dict[str, Figure]:
    """Those of the texts that are numbers."""
    cells = pl.DataFrame({"text": list(texts)}, {"text": pl.String})
    cells = cells.filter(pl.col("text").str.contains(_MAY_BE_FIGURE))
    if cells.is_empty():
        return {}
    marked = cells.filter(pl.col("text").str.contains(MARKED))["text"]
    bare = {text: _without_mark(text) for text in marked}
    cells = cells.with_columns(cell=pl.col("text").replace({t: b for t, (b, _) in bare.items()}))
    cells = numbers.scan(cells, _CELL, takes_unit)
    point, comma = (numbers.canonical(cells, _CELL, pl.lit(flag)) for flag in (False, True))
    readings = cells.select("text", point.alias("point"), comma.alias("comma"), "cell.unit")
    figures = {}
    for text, by_point, by_comma, unit in readings.iter_rows():
        mark = bare[text][1] if text in bare else None
        first = _value(by_point, text, mark)
        second = first if by_comma == by_point else _value(by_comma, text, mark)
        if first is not None or second is not None:
            figures[text] = Figure(first, second, unit, mark)
    return figures


def _without_mark(text: str) -> tuple[str, int | None]:
    found = _MARK.search(text)
    mark = sign_of_mark(found[0]) if found else None
    return (text[: found.start()].rstrip(), mark) if found and mark else (text, None)


def _value(digits: str | None, text: str, mark: int | None) -> Decimal | None:
    if digits is None:
        return None
    value = Decimal(digits)
    if value and abs(value.adjusted()) > _LARGEST_EXPONENT:
        return None
    if text.startswith(FLOAT):  # without the binary noise, so that sums come out
        value = Decimal(f"{value:.15g}") if value.adjusted() < 12 else value
        value = value.quantize(_FINEST).normalize() if value.adjusted() < 6 else value
    return value if mark is None else abs(value) * mark
