"""Cleaning that every cell gets, and the cells that hold no usable text."""

import re
from collections.abc import Iterator

import polars as pl

from barter_core.feeds.batch import Check
from barter_core.feeds.cells import FAULT, quoted
from barter_core.feeds.columns import Column, Kind

_BLANK = r"\s\u00ad\u180e\u200b-\u200f\u202a-\u202e\u2060-\u2069\ufeff"
_OUTER_BLANKS = f"^[{_BLANK}]+|[{_BLANK}]+$"
_DAMAGED = r"[\x00-\x08\x0b\x0c\x0e-\x1f\x{fffd}]"
_SPREADSHEET_ERROR = r"^#(?:N/A|Н/Д|NV|[\p{Lu}/0]+[!?]|#+)$"
_ROUNDED_BY_SPREADSHEET = r"^[1-9][.,][0-9]+E\+[0-9]{2}$"
_NO_VALUE = r"^(?:(?i:null|none|nat)|\\N)$"
_UNUSUAL = rf"^$|^[{_BLANK}#={FAULT}\\]|[{_BLANK}]$|{_DAMAGED}|E\+"


def trimmed(text: str) -> str:
    return text if text.isalnum() else re.sub(_OUTER_BLANKS, "", text)


def tidy(cells: pl.DataFrame, columns: list[Column]) -> tuple[pl.DataFrame, list[Check]]:
    """Trim the cells and make blanks null. The checks find those that hold no usable text."""
    unusual = cells.lazy().select(map(_has_unusual, columns)).collect()
    work, checks = cells.lazy(), list[Check]()
    if cells["problem"].count():  # a broken row's figures may stand in the wrong columns
        figures = [c.name for c in columns if c.kind not in (Kind.IDENTIFIER, Kind.LABEL)]
        work = work.with_columns(pl.when(pl.col("problem").is_null()).then(n) for n in figures)
    for column in (each for each in columns if unusual[each.name].item()):
        cell = pl.col(column.name)
        work = work.with_columns(cell.str.replace_all(_OUTER_BLANKS, ""))
        # ="007" is how exports keep a spreadsheet from dropping the zeros.
        work = work.with_columns(cell.str.replace(r'^="([^"]*)"$', "$1"))
        is_blank = (cell == "") | (cell.str.contains(_NO_VALUE) & _may_spell_null(column))
        work = work.with_columns(pl.when(~is_blank).then(cell))
        checks += _faults(column)
    return work.collect(), checks


def without_faults(checks: list[Check], name: str) -> pl.Expr:
    fails = [each.fails for each in checks if each.column == name]
    return pl.when(~pl.any_horizontal(fails).fill_null(False)).then(name)


def _may_spell_null(column: Column) -> bool:
    return not column.required and column.kind not in (Kind.IDENTIFIER, Kind.LABEL)


def _has_unusual(column: Column) -> pl.Expr:
    cells = pl.col(column.name)
    if column.kind in (Kind.CURRENCY, Kind.DATE, Kind.FLAG):  # few distinct values
        cells = cells.unique()
    pattern = f"{_UNUSUAL}|{_NO_VALUE}" if _may_spell_null(column) else _UNUSUAL
    return cells.str.contains(pattern).any()


def _faults(column: Column) -> Iterator[Check]:
    name, cell, shown = column.name, pl.col(column.name), quoted(column.name)
    why = pl.col(f"{name}.title") + " " + cell.str.strip_prefix(FAULT)
    yield Check(cell.str.starts_with(FAULT), why, name)
    if column.kind is not Kind.LABEL:  # which settles nothing, so it may stay as it is
        yield Check(cell.str.contains(_SPREADSHEET_ERROR), shown + " is a spreadsheet error", name)
        yield Check(
            cell.str.contains(_DAMAGED), shown + " has a damaged or control character", name
        )
    if column.kind is Kind.IDENTIFIER:
        why = shown + " lost digits in a spreadsheet; store it as text"
        yield Check(cell.str.contains(_ROUNDED_BY_SPREADSHEET), why, name)
