"""Why a value cannot be used, and what it is in its raw table's units if it can."""

from collections.abc import Iterator, Sequence

import polars as pl

from barter_core.feeds.batch import Batch, Check, value
from barter_core.feeds.cells import NO_VALUE, quoted
from barter_core.feeds.columns import NUMERIC, Column, Kind
from barter_core.feeds.limits import MAX_QUANTITY
from barter_core.feeds.schema import QUANTITY
from barter_core.feeds.values.currencies import row_currency
from barter_core.feeds.values.numbers import DECIMALS, ONE
from barter_core.quantities.scales import MAX_AMOUNT_MINOR, MAX_WEIGHT, SHARE_SCALE, WEIGHT_SCALE

_DECIMAL = (Kind.PRICE, Kind.QUANTITY, Kind.CREDIT)  # the others are integers in the raw tables
_SCALES = {Kind.WEIGHT: WEIGHT_SCALE, Kind.SHARE: SHARE_SCALE, Kind.TAX: 10**6}
_SCALES |= dict.fromkeys(_DECIMAL, ONE)
_MOST_REFUSED_ROWS = 5


def step(batch: Batch, column: Column) -> pl.Expr:
    """The figure of one of the raw table's units."""
    if column.kind is Kind.MONEY:
        decimals = batch.rows["currency.decimals"]
        if decimals.min() == decimals.max():
            return pl.lit(ONE // 10 ** (decimals.first() or 0), pl.Int128)  # type: ignore[operator]
        return pl.lit(10, pl.Int64).pow(DECIMALS - pl.col("currency.decimals")).cast(pl.Int128)
    size = pl.lit(ONE // _SCALES[column.kind], pl.Int128)
    if column.kind in (Kind.SHARE, Kind.TAX):
        return pl.when(pl.col(f"{column.name}.unit").is_null()).then(size).otherwise(size * 100)
    return size


def in_raw_units(batch: Batch, column: Column, figure: pl.Expr) -> pl.Expr:
    """The figure in its raw table's units.

    Null where it would have to be rounded, or is too large.
    """
    if column.kind in (Kind.RATE, Kind.DEGREES):
        is_percent = pl.col(f"{column.name}.unit") == "%"
        return pl.when(is_percent).then((figure / 100).round_sig_figs(15)).otherwise(figure)
    size = step(batch, column)
    count = pl.when((figure % size == 0) & (figure.abs() <= size * _largest(column))).then(
        figure // size
    )
    if column.kind not in _DECIMAL:
        return count.cast(pl.Int64)
    return (count.cast(pl.Decimal(38, 0)) * pl.lit("1e-9").cast(QUANTITY)).cast(QUANTITY)


def _largest(column: Column) -> pl.Expr:
    if column.kind in _DECIMAL:
        return pl.lit((MAX_QUANTITY + 1) * ONE - 1, pl.Int128)
    most = MAX_AMOUNT_MINOR if column.kind is Kind.MONEY else MAX_WEIGHT * _SCALES[column.kind]
    return pl.lit(most, pl.Int128)


def check_values(batch: Batch, columns: Sequence[Column]) -> None:
    """A limit refuses the file, whatever else is wrong with the row."""
    for column in (each for each in columns if each.kind is Kind.CREDIT):
        _blank_unusable_credit(batch, column)
    columns = [each for each in columns if not each.is_hint and each.kind is not Kind.CREDIT]
    for column in (c for c in columns if c.kind in (Kind.MONEY, Kind.PRICE, Kind.QUANTITY)):
        limit = pl.lit(f"{len(str(MAX_QUANTITY))} whole digits")
        if column.kind is Kind.MONEY:
            digits = f"{len(str(MAX_AMOUNT_MINOR))} digits, counting the decimals of "
            limit = digits + value("currency")
        rows = batch.rows.filter(batch.mask(_is_too_large(batch, column)))
        if len(rows):
            rows = rows.filter(pl.row_index().over("file_no") < _MOST_REFUSED_ROWS)
            causes = batch.titled(rows, quoted(column.name) + " is past the limit of " + limit)
            for number, line, cause in zip(rows["file_no"], rows["line"], causes, strict=True):
                batch.files[number].refuse("limit", cause, line)
    batch.reject(check for column in columns for check in _checks(batch, column))


def _blank_unusable_credit(batch: Batch, column: Column) -> None:
    """Blank a bad cell, and warn. To reject its row would lose the member's account too."""
    name, settings = column.name, batch.settings
    currency = settings.credit_currency
    units = batch.rows[f"{name}.unit"].drop_nulls().unique()
    foreign = [each for each in units if row_currency(currency, [(name, each)], settings).problem]
    is_unusable = pl.any_horizontal(
        *(check.fails for check in _number_checks(batch, column)),
        _is_too_large(batch, column),
        value(name) % pl.lit(ONE // 10 ** settings.decimals_of(currency), pl.Int128) != 0,
        pl.col(f"{name}.unit").is_in(foreign) & value(name).is_not_null(),
    ).fill_null(False)
    for file, found in batch.found(is_unusable, text=pl.col(name)):
        cause = (
            f"{file.title(name)} is no amount of {currency} on {found.lines}, as with "
            f'"{found.first[0]}", so it gives no credit there; write an amount such as 5000'
        )
        file.warn("amount", cause, found.line)
    batch.add(pl.when(~is_unusable).then(value(name)).alias(f"{name}.value"))


def _is_too_large(batch: Batch, column: Column) -> pl.Expr:
    name = column.name
    is_read = pl.col(name).is_not_null() & ~pl.col(f"{name}.unread")
    return is_read & (value(name).abs() > step(batch, column) * _largest(column)).fill_null(True)


def _checks(batch: Batch, column: Column) -> Iterator[Check]:
    name, shown = column.name, quoted(column.name)
    if column.kind is Kind.FLAG:
        yield Check(
            pl.col(name).is_not_null() & value(name).is_null(), shown + " is neither yes nor no"
        )
    elif column.kind is Kind.DATE:
        yield Check(pl.col(f"{name}.unread"), shown + " is not a date as this file writes them")
    elif column.kind in NUMERIC:
        yield from _number_checks(batch, column)


def _number_checks(batch: Batch, column: Column) -> Iterator[Check]:
    name, shown = column.name, quoted(column.name)
    is_unread = pl.col(f"{name}.unread")
    if batch.rows[f"{name}.unread"].any():
        if not column.required and name != "max_setoff":
            # Accountants write zero as a dash. Only in a cap does zero differ from blank.
            is_unread &= ~pl.col(name).str.contains(NO_VALUE)
        cause = " does not use the decimal mark of the rest of its column"
        yield Check(pl.col(f"{name}.misfit"), shown + cause)
        has_exponent = pl.col(name).str.contains(r"^-?[0-9.,]+[eE][-+]?[0-9]+$")
        yield Check(
            is_unread & has_exponent, shown + " has an exponent, so it may have lost digits"
        )
        yield Check(is_unread, shown + " is not a number")
    if column.kind not in (Kind.RATE, Kind.DEGREES):
        is_inexact = pl.col(f"{name}.inexact") | (value(name) % step(batch, column) != 0)
        allowed = pl.format(
            "decimals than the {} that {} has", "currency.decimals", value("currency")
        )
        if column.kind is not Kind.MONEY:
            allowed = pl.lit(f"than {len(str(_SCALES[column.kind])) - 1} decimals")
        yield Check(is_inexact, shown + " has more " + allowed)
    if column.kind in (Kind.WEIGHT, Kind.SHARE, Kind.TAX):
        yield Check(_is_too_large(batch, column), shown + f" is above {MAX_WEIGHT:,}")
    if not column.signed:
        yield Check(value(name) < 0, shown + " is negative")
