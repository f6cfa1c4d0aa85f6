"""Written numbers, in two steps: take each cell apart, then read it by its column's convention.

`scan` adds columns named `<column>.<part>`, which `conventions` weighs and `figure` reads. A figure
is a whole number of billionths, so that columns in any currency add up exactly.
"""

import re
from collections.abc import Callable

import polars as pl

from barter_core.feeds.cells import EXACT, FLOAT
from barter_core.feeds.columns import SMALL, Column, Kind
from barter_core.feeds.values.dates import LIKE_A_DATE
from barter_core.feeds.values.distinct import with_each_distinct
from barter_core.feeds.vocabulary.catalog import sign_of_mark

DECIMALS = 9
ONE: int = 10**DECIMALS
MARKED = "Dr"  # stands for all the words of debit and credit, as a unit

_SCALE = 18  # decimals of the exact value, before it is cut to those
# No mark in it can group thousands, and it has no more decimals than most currencies.
_SIMPLE = r"^-?[0-9]{1,18}(?:\.[0-9]{1,2})?$"
_BARE = rf"^[{EXACT}{FLOAT}]?-?[0-9]+(?:[.,'\s][0-9]+)*$"
_MAY_BE_FIGURE = r"^\D{0,14}\d[\d.,'’．，\s]*(?:[eE][-+]?\d{1,3})?\D{0,16}$"
_MARK = re.compile(r"(?<![^\W\d])[^\W\d]{1,6}\.?$")
_DIGITS = r"[0-9](?:[0-9.,'\s]*[0-9])?(?:[eE][-+]?[0-9]+)?"
_LOOKALIKES = (
    dict.fromkeys("−–—‐‑‒－", "-")
    | dict.fromkeys("’‘ʼ`´", "'")
    | dict(zip("０１２３４５６７８９．，（）＋％", "0123456789.,()+%", strict=True))
)
_UNIT = r"[^-+()\d.,']+(?:(?<=\w)\.)?"
# What stands around the digits, which are replaced by one 0: "(0€)", "USD-0", "0,-"
_SHAPE = re.compile(
    rf"'?([-+(]*)({_UNIT})?([-+(]*)0(?:[.,]-{{0,2}})?([-)]*)({_UNIT})?([-)]*)",
)
_EXPONENT = r"(?:[eE][-+]?[0-9]+)?"


def _written_with(decimal_mark: str, group_mark: str) -> str:
    groups = [rf"[1-9][0-9]{{0,2}}(?:{mark}[0-9]{{3}})+" for mark in (group_mark, r"\s", "'")]
    lakhs = rf"[1-9][0-9]?(?:{group_mark}[0-9]{{2}})+{group_mark}[0-9]{{3}}"
    wholes = ["[0-9]+", *groups, *([lakhs] if group_mark == "," else [])]
    return rf"^-?(?:{'|'.join(wholes)})(?:{decimal_mark}[0-9]+)?$"


def _shows_cents(digits: pl.Expr, decimal_mark: str) -> pl.Expr:
    """A spreadsheet writes 1.23457E+11 when it cuts digits off, but 1.23456E+03 has them all."""
    parts = digits.str.extract_groups(rf"^-?[0-9]{decimal_mark}([0-9]+)[eE]([-+]?[0-9]{{1,2}})$")
    decimals = parts.struct[0].str.len_bytes() - parts.struct[1].cast(pl.Int64)
    is_zero = digits.str.contains(r"^-?0(?:[.,]0+)?[eE][-+]?[0-9]{1,2}$")
    return ((decimals >= 2) | is_zero).fill_null(False)


def scan(cells: pl.DataFrame, column: Column, takes_unit: Callable[[str], bool]) -> pl.DataFrame:
    """Add each cell's signed digits, its unit, and the decimal marks with which it makes sense."""
    name, cell = column.name, pl.col(column.name)
    if cells.lazy().select(cell.str.contains(_SIMPLE).all()).collect().item():
        return _with_parts(cells, name, _simple_parts(column))
    if column.is_hint:  # it may well hold words or dates, which are not worth taking apart
        may_be = cell.str.contains(_MAY_BE_FIGURE) & ~cell.str.contains(LIKE_A_DATE)
        if not cells.select((may_be | cell.is_null()).all()).item():
            scanned = scan(cells.with_columns(pl.when(may_be).then(cell)), column, takes_unit)
            return scanned.with_columns(cells[name])
    text = cell.str.strip_chars_start(EXACT + FLOAT)
    is_bare, has_marks = (
        cells.lazy()
        .select(bare=cell.str.contains(_BARE).all(), marks=(cell >= EXACT).any())
        .collect()
        .row(0)
    )
    if is_bare:
        cells = cells.with_columns(
            (text if has_marks else cell).alias(f"{name}.digits"),
            pl.lit(None, pl.String).alias(f"{name}.unit"),
            pl.lit(None, pl.Int8).alias(f"{name}.mark"),
        )
    else:
        cells = _take_apart(cells, name, text, takes_unit)
    digits = pl.col(f"{name}.digits")
    is_typed = cell.str.starts_with(EXACT) | cell.str.starts_with(FLOAT)
    point = digits.str.contains(_written_with(r"\.", ","))
    comma = digits.str.contains(_written_with(",", r"\."))
    either = digits.str.contains(rf"^-?[0-9]+(?:[.,][0-9]+)?{_EXPONENT}$")
    if not is_bare and cells[f"{name}.digits"].str.contains_any(["e", "E"]).any():
        point, comma = point | _shows_cents(digits, r"\."), comma | _shows_cents(digits, ",")
    if column.kind in SMALL:
        point = comma = either
    elif has_marks:
        point, comma = (pl.when(is_typed).then(either).otherwise(fits) for fits in (point, comma))
    point, comma = point.fill_null(False), comma.fill_null(False)
    typed = is_typed.fill_null(False) if has_marks else pl.lit(False)
    is_open = point & comma & ~typed & digits.str.contains_any([".", ","])
    parts = {"point": point, "comma": comma, "typed": typed, "open": is_open}
    return _with_parts(cells, name, parts | {"simple": pl.lit(False)})


def is_simple(cells: pl.DataFrame, name: str) -> bool:
    """Whether `scan` found only numbers such as 12 and -12.50 in the column."""
    return cells[f"{name}.simple"].all()


def _simple_parts(column: Column) -> dict[str, pl.Expr]:
    cell = pl.col(column.name)
    is_whole = ~cell.str.contains(".", literal=True).fill_null(True)
    return {
        "digits": cell,
        "unit": pl.lit(None, pl.String),
        "mark": pl.lit(None, pl.Int8),
        "point": cell.is_not_null(),
        "comma": cell.is_not_null() if column.kind in SMALL else is_whole,
        "typed": pl.lit(False),
        "open": pl.lit(False),
        "simple": pl.lit(True),
    }


def _with_parts(cells: pl.DataFrame, name: str, parts: dict[str, pl.Expr]) -> pl.DataFrame:
    named = (part.alias(f"{name}.{key}") for key, part in parts.items())
    return cells.lazy().with_columns(named).collect()


def _take_apart(
    cells: pl.DataFrame, name: str, text: pl.Expr, takes_unit: Callable[[str], bool]
) -> pl.DataFrame:
    def read_shape(shape: str | None, has_cents: bool) -> tuple[str | None, str | None, int | None]:
        shape, word = shape or "", _MARK.search(shape or "")
        # A lone letter must stand apart, or follow decimals, since "5K" is no credit.
        is_word = word and (word[0][1:] or (word[0].isupper() and (has_cents or " " in shape)))
        if word and (mark := sign_of_mark(word[0]) if is_word and takes_unit(MARKED) else None):
            shape = shape[: word.start()]
        else:
            mark = None
        if (found := _SHAPE.fullmatch("".join(shape.split()))) is None:
            return None, None, None
        signs, units = "".join(found.group(1, 3, 4, 6)), [u for u in found.group(2, 5) if u]
        if signs not in ("", "+", "-", "()") or not all(map(takes_unit, units)):
            return None, None, None
        is_negative = mark == -1 if mark else signs in ("-", "()")
        return "-" * is_negative, " ".join(units) or None, mark

    text = text.str.replace_many(_LOOKALIKES).str.replace(r"^([-+(]?)([.,][0-9])", "${1}0$2")
    parts = (
        cells.lazy()
        .select(text=text)
        .select(
            digits=pl.col("text").str.extract(_DIGITS, 0),
            shape=pl.col("text").str.replace(_DIGITS, "0"),
            has_cents=pl.col("text").str.contains(r"[.,][0-9]{2}\p{Lu}$"),
        )
        .collect()
    )
    schema = {"sign": pl.String, "unit": pl.String, "mark": pl.Int8}
    parts = with_each_distinct(parts, ["shape", "has_cents"], read_shape, schema)
    return cells.hstack(
        parts.select(
            (pl.col("sign") + pl.col("digits")).alias(f"{name}.digits"),
            pl.col("unit", "mark").name.prefix(f"{name}."),
        )
    )


def canonical(cells: pl.DataFrame, column: Column, has_comma: pl.Expr) -> pl.Expr:
    """The digits with a decimal point and no grouping; null where they break the convention."""
    name = column.name
    digits = pl.col(f"{name}.digits")
    has_comma = has_comma & ~pl.col(f"{name}.typed")
    fits = pl.when(has_comma).then(pl.col(f"{name}.comma")).otherwise(pl.col(f"{name}.point"))
    if is_simple(cells, name):
        return pl.when(fits).then(digits)
    if column.kind in SMALL:
        digits = digits.str.replace(",", ".", literal=True)
    elif cells.select((has_comma | digits.str.contains(r"[,'\s]")).any()).item():
        digits = (
            pl.when(has_comma)
            .then(digits.str.replace_all(r"[.'\s]", "").str.replace(",", ".", literal=True))
            .otherwise(digits.str.replace_all(r"[,'\s]", ""))
        )
    return pl.when(fits).then(digits)


def with_figure(work: pl.LazyFrame, column: Column, is_simple: bool) -> pl.LazyFrame:
    """From the canonical `text`, add its `figure` and whether that `is_inexact`.

    The figure is null past 20 whole digits.
    """
    text, exact = pl.col("text"), pl.col("exact")
    if is_simple:
        hundredths = text.cast(pl.Decimal(38, 2)).to_physical()
        return work.with_columns(figure=hundredths * (ONE // 100), is_inexact=False)
    is_float, step, cent = pl.col(column.name).str.starts_with(FLOAT), 10**_SCALE // ONE, 10**16
    if column.kind is Kind.MONEY:
        # Sums and differences in a spreadsheet leave noise, which no one typed or saw.
        cents = (exact + cent // 2) // cent * cent
        noise = (exact.abs() // 10**15).clip(cent // 10_000, cent // 10)
        exact = pl.when(is_float & ((exact - cents).abs() <= noise)).then(cents).otherwise(exact)
    beyond_scale = text.str.contains(rf"\.[0-9]{{{_SCALE}}}0*[1-9]|[1-9].*[eE]-0*[1-9][0-9]")
    work = work.with_columns(exact=text.cast(pl.Decimal(38, _SCALE), strict=False).to_physical())
    return work.with_columns(
        figure=(exact + step // 2) // step,
        is_inexact=~is_float & ((pl.col("exact") % step != 0) | beyond_scale),
    )


def written(figure: int) -> str:
    """The figure for a message, with two decimals or more."""
    whole, part = divmod(abs(figure), ONE)
    return f"{'-' * (figure < 0)}{whole:,}.{f'{part:09}'.rstrip('0'):0<2}"
