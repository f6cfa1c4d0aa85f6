"""From a batch's text to its values: all files in one pass, each under its own conventions."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache

import polars as pl

from barter_core.feeds.batch import Batch
from barter_core.feeds.columns import (
    COLUMNS,
    FRACTIONS,
    NUMERIC,
    OF_GOODS,
    PRICED,
    ROLES,
    Column,
    Kind,
)
from barter_core.feeds.projection import ITEM, ONLY, WATCHED, role_of
from barter_core.feeds.values import dates, numbers
from barter_core.feeds.values.conventions import Conventions, decide
from barter_core.feeds.values.currencies import is_currency, row_currency
from barter_core.feeds.values.distinct import with_each_distinct
from barter_core.feeds.values.text import tidy, without_faults
from barter_core.feeds.vocabulary.catalog import key_of, value_keys
from barter_core.quantities.measures import known_measure

_SLICE_ROWS = 2**20  # bounds the memory that reading values takes on the way
_UNITS = {Kind.SHARE: "%", Kind.TAX: "%", Kind.RATE: "%", Kind.DEGREES: "°"}
_STATES = (
    "unit",
    "price_unit",
    "owner",
    "status",
    "type",
    "debit_credit",
    "settled",
    "blocked",
    ONLY,
)
_UNSIGNED = ("surplus", "shortage", "on_order", "incoming")
_PARTS = r"^.*\.(digits|point|comma|typed|open|simple|DMY|MDY|YMD|blank|dotted|year_unclear)$"


def columns_of(batch: Batch) -> list[Column]:
    """A cell that only bears witness rejects no row."""
    own = {column.name: column for column in COLUMNS[batch.feed]}
    kinds = ROLES[batch.feed] | {WATCHED: Kind.MONEY, ONLY: Kind.LABEL, ITEM: Kind.LABEL}
    kinds.pop("line", None)
    columns = []
    for name in batch.columns(*kinds):
        role = role_of(name)
        column = own.get(role) or Column(role, kinds[role], signed=role not in _UNSIGNED)
        is_witness = role == WATCHED or (role == "date" and role not in own)
        is_witness |= column.kind is Kind.LABEL and role not in _STATES
        columns.append(replace(column, name=name, is_hint=column.is_hint or is_witness))
    return columns


def read_values(batch: Batch) -> None:
    """Add `<name>.value` for each number, date and flag, and each row's currency."""
    columns, slices = columns_of(batch), []
    for part in list(batch.rows.iter_slices(_SLICE_ROWS)) or [batch.rows]:
        batch.rows, faults = tidy(part, columns)
        hints = {column.name for column in columns if column.is_hint}
        batch.reject(fault for fault in faults if fault.column not in hints)
        batch.add(*(without_faults(faults, name) for name in {str(f.column) for f in faults}))
        slices.append(_scan(batch, columns))
    conventions = decide(slices, columns, batch.files)
    batch.rows = pl.concat(_convert(slices.pop(0), columns, conventions) for _ in list(slices))


def _scan(batch: Batch, columns: list[Column]) -> pl.DataFrame:
    """All that can be read before the conventions are known."""
    cells = batch.rows
    if "currency" not in cells:
        cells = cells.with_columns(currency=pl.lit(None, pl.String))
    for column in columns:
        name = column.name
        if column.kind in NUMERIC:
            cells = numbers.scan(cells, column, _takes_unit(batch, column, cells))
        elif column.kind is Kind.DATE:
            cells = dates.scan(cells, name)
        elif column.kind is Kind.FLAG:
            cells = with_each_distinct(cells, [name], _read_flag, {f"{name}.value": pl.Boolean})
    for column in (each for each in columns if each.kind in {*FRACTIONS, Kind.CREDIT}):
        unit = pl.col(f"{column.name}.unit")
        cells = cells.with_columns(unit.fill_null(_header_unit(batch, column.name)))
    priced = [c.name for c in columns if c.kind in PRICED and role_of(c.name) != WATCHED]
    return _with_currency(batch, cells, priced)


def _takes_unit(batch: Batch, column: Column, cells: pl.DataFrame) -> Callable[[str], bool]:
    if column.kind is Kind.QUANTITY and batch.feed in OF_GOODS:
        return lambda unit: known_measure(unit) is not None
    if column.kind not in {*PRICED, Kind.CREDIT}:
        return lambda unit: unit == _UNITS.get(column.kind)
    named = cache(lambda: set(cells["currency"].unique().str.to_uppercase()))
    marks = [numbers.MARKED] if batch.feed == "ledger" else []
    return lambda unit: (
        unit in marks or is_currency(unit, batch.settings) or unit.upper() in named()
    )


def _read_flag(cell: str | None) -> tuple[bool | None]:
    key = key_of(cell or "")
    return (True if key in value_keys("yes") else False if key in value_keys("no") else None,)


def _header_unit(batch: Batch, name: str) -> pl.Expr:
    return batch.each(lambda file: file.projection.units.get(name), pl.String)


def _with_currency(batch: Batch, cells: pl.DataFrame, priced: list[str]) -> pl.DataFrame:
    settings, signs = batch.settings, dict[str, pl.Expr]()
    projections = {file.projection for file in batch.files}

    def counted(name: str, sign: pl.Expr) -> pl.Expr:
        return pl.when(batch.each(lambda file: name in file.projection.priced)).then(sign)

    for name in priced:
        if cells[f"{name}.unit"].count():
            signs[name] = counted(name, pl.col(f"{name}.unit"))
        if any(name in each.units for each in projections):
            signs[f"the header of {name}"] = counted(name, _header_unit(batch, name))

    def read(
        cell: str | None, home: str | None, title: str | None, *units: str | None
    ) -> tuple[object, ...]:
        pairs = zip(signs, units, strict=True)
        marks = [(role_of(place), mark) for place, unit in pairs for mark in (unit or "").split()]
        currency = row_currency(cell or home or (None if marks else title), marks, settings)
        is_foreign = currency.code != row_currency(home, (), settings).code
        return *currency, settings.decimals_of(currency.code), is_foreign

    keys = cells.with_columns(
        home=batch.text("home_currency"),
        title=batch.each(
            lambda file: file.titles.currency or file.header.rules.currency, pl.String
        ),
        **{f"sign {place}": sign for place, sign in signs.items()},
    ).select("currency", "home", "title", "^sign .*$")
    schema = {
        "currency.value": pl.String,
        "names_currency": pl.Boolean,
        "currency.problem": pl.String,
        "currency.decimals": pl.Int8,
        "currency.is_foreign": pl.Boolean,
    }
    return cells.hstack(with_each_distinct(keys, keys.columns, read, schema).select(*schema))


def _convert(cells: pl.DataFrame, columns: list[Column], conventions: Conventions) -> pl.DataFrame:
    for column in columns:
        if column.kind is Kind.DATE:
            cells = _with_date(cells, column.name, conventions)
        elif column.kind in NUMERIC:
            cells = _with_number(cells, column, conventions.comma_files[column.name])
    return cells.drop(_PARTS)


def _with_date(cells: pl.DataFrame, name: str, conventions: Conventions) -> pl.DataFrame:
    """Add its value, and whether it is `unread`, or `unclear` for lack of the order."""
    day, month, year = (pl.col(f"{name}.{order}") for order in ("DMY", "MDY", "YMD"))
    is_in = {o: pl.col("file_no").is_in(files) for o, files in conventions.date_files.items()}
    date, is_unclear = day, pl.lit(False)
    for order, other in (("MDY", month), ("YMD", year)):
        date = pl.when(is_in[order]).then(other).otherwise(date) if order in is_in else date
    if None in is_in:
        is_unclear = is_in[None] & (day.ne_missing(month) | pl.col(f"{name}.year_unclear"))
        date = pl.when(~is_unclear).then(date)
    parts = {
        "value": date,
        "unread": ~pl.col(f"{name}.blank") & date.is_null() & ~is_unclear,
        "unclear": is_unclear,
        "is_date": pl.coalesce(day, month, year).is_not_null(),
    }
    return (
        cells.lazy().with_columns(e.alias(f"{name}.{part}") for part, e in parts.items()).collect()
    )


def _with_number(cells: pl.DataFrame, column: Column, comma_files: list[int]) -> pl.DataFrame:
    """Add its value, and whether it is `unread`, `inexact`, or a `misfit` with the other mark."""
    name, text = column.name, pl.col("text")
    has_comma = pl.col("file_no").is_in(comma_files) if comma_files else pl.lit(False)
    work = cells.lazy().with_columns(text=numbers.canonical(cells, column, has_comma))
    if column.kind in (Kind.RATE, Kind.DEGREES):
        work = work.with_columns(figure=text.cast(pl.Float64), is_inexact=False)
    else:
        work = numbers.with_figure(work, column, numbers.is_simple(cells, name))
    is_unread = text.is_null() & pl.col(name).is_not_null()
    parts = {
        "value": pl.col("figure"),
        "unread": is_unread,
        "inexact": pl.col("is_inexact"),
        "misfit": is_unread & (pl.col(f"{name}.point") | pl.col(f"{name}.comma")),
    }
    found = work.select(e.alias(f"{name}.{part}") for part, e in parts.items()).collect()
    return cells.hstack(found)
