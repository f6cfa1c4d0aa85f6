"""Cleaning that every cell gets, and the cells that hold no usable text."""

import re

import polars as pl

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


def tidy(cells: pl.DataFrame, columns: list[Column]) -> pl.DataFrame:
    """Trim the cells and make blanks null. A cell without usable text gives its row a problem."""
    unusual = cells.lazy().select(map(_has_unusual, columns)).collect()
    work = cells.lazy()
    if cells["problem"].count():  # a broken row's figures may stand in the wrong columns
        figures = [c.name for c in columns if c.kind not in (Kind.IDENTIFIER, Kind.LABEL)]
        work = work.with_columns(pl.when(pl.col("problem").is_null()).then(n) for n in figures)
    for column in columns:
        if not unusual[column.name].item():
            continue
        cell = pl.col(column.name)
        work = work.with_columns(cell.str.replace_all(_OUTER_BLANKS, ""))
        # ="007" is how exports keep a spreadsheet from dropping the zeros.
        work = work.with_columns(cell.str.replace(r'^="([^"]*)"$', "$1"))
        fault = _fault(column)
        is_blank = (cell == "") | (cell.str.contains(_NO_VALUE) & _may_spell_null(column))
        problem = pl.col("problem")
        work = work.with_columns(
            pl.when(~is_blank & fault.is_null()).then(cell).alias(column.name),
            problem if column.kind is Kind.LABEL or column.is_hint else problem.fill_null(fault),
        )
    return work.collect()


def _may_spell_null(column: Column) -> bool:
    return not column.required and column.kind not in (Kind.IDENTIFIER, Kind.LABEL)


def _has_unusual(column: Column) -> pl.Expr:
    cells = pl.col(column.name)
    if column.kind in (Kind.CURRENCY, Kind.DATE, Kind.FLAG):  # few distinct values
        cells = cells.unique()
    pattern = f"{_UNUSUAL}|{_NO_VALUE}" if _may_spell_null(column) else _UNUSUAL
    return cells.str.contains(pattern).any()


def _fault(column: Column) -> pl.Expr:
    cell, shown = pl.col(column.name), quoted(column.name)
    no_value = pl.when(cell.str.starts_with(FAULT)).then(
        f"{column.name} " + cell.str.strip_prefix(FAULT)
    )
    if column.kind is Kind.LABEL:  # it settles nothing, so it may stay as it is
        return no_value
    fault = (
        no_value.when(cell.str.contains(_SPREADSHEET_ERROR))
        .then(shown + " is a spreadsheet error")
        .when(cell.str.contains(_DAMAGED))
        .then(shown + " has a damaged or control character")
    )
    if column.kind is not Kind.IDENTIFIER:
        return fault
    is_rounded = cell.str.contains(_ROUNDED_BY_SPREADSHEET)
    return fault.when(is_rounded).then(shown + " lost digits in a spreadsheet; store it as text")
