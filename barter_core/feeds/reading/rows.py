"""From a batch's values to its feed's raw table."""

import polars as pl

from barter_core.feeds.batch import IS_SOUND, Batch, Check, value
from barter_core.feeds.cells import quoted
from barter_core.feeds.columns import COLUMNS, LEDGER_FIGURES, NUMERIC, STOCK_FIGURES, Column, Kind
from barter_core.feeds.files import File
from barter_core.feeds.projection import HOME, role_of
from barter_core.feeds.reading.amounts import OPEN_ROLES, OWED, TOTAL_ROLES, WORTH
from barter_core.feeds.reading.folding import VOUCHERS
from barter_core.feeds.schema import RAW_SCHEMAS
from barter_core.feeds.values.checks import check_values, in_raw_units
from barter_core.feeds.values.parsing import columns_of
from barter_core.feeds.values.rules import row_checks

_SUFFIXES = {Kind.MONEY: "_minor", Kind.WEIGHT: "_e2", Kind.SHARE: "_e4", Kind.TAX: "_e6"}
_UNFIT = "the amount is too large, or has more decimals than its currency"
_CLOSING = ("status", "settled", "paid_flag", "open_flag", "remark", "aged", "debit", "opening")


def check_figures(batch: Batch) -> None:
    """A ledger's rows must have these right before anything is made of them."""
    figures = [c for c in columns_of(batch) if role_of(c.name) in LEDGER_FIGURES]
    _check_names(batch)
    check_values(batch, [c for c in figures if c.name not in (*HOME, "running_balance")])
    unread = (
        Check(pl.col(f"{n}.unread"), quoted(n) + " is not a number") for n in batch.columns(*HOME)
    )
    batch.reject(unread)


def _check_names(batch: Batch) -> None:
    required = (c.name for c in COLUMNS[batch.feed] if c.required and c.kind not in NUMERIC)
    checks = [Check(batch.text(name).is_null(), pl.lit(f"{name} is blank")) for name in required]
    batch.reject(
        [*checks, Check(pl.col("currency.problem").is_not_null(), pl.col("currency.problem"))]
    )


def drop_spent(batch: Batch) -> None:
    """A paid invoice keeps its row where the other side's word alone could make it count."""

    def lists_paid_rows(file: File) -> bool:
        shows_both = file.projection.has(*OPEN_ROLES) and file.projection.has(*TOTAL_ROLES)
        return shows_both or file.projection.has(*_CLOSING)

    is_absence_enough = batch.each(lambda file: file.side is not None)
    is_absence_enough &= batch.settings.confirmed_by in (None, "both")
    is_invoice = batch.text("invoice_id").is_not_null() & (WORTH > 0)
    is_spent = (OWED == 0) & IS_SOUND & (is_absence_enough | ~is_invoice)
    batch.leave_out(is_spent & batch.each(lists_paid_rows), "rows with nothing open left out")


def split_worth(batch: Batch) -> None:
    """Into `amount` and `paid`, unless the two cannot be an invoice and its payments."""
    paid = WORTH - OWED
    is_split = ((paid < 0) == (WORTH < 0)) | (paid == 0)
    is_stated = (paid != 0) | batch.figure("paid").is_not_null()
    batch.add(
        amount=batch.text(*TOTAL_ROLES, *OPEN_ROLES),
        **{
            "amount.value": pl.when(is_split.fill_null(True)).then(WORTH).otherwise(OWED),
            "paid.value": pl.when(is_split & is_stated).then(paid),
        },
    )
    is_dash = pl.col("amount").is_not_null() & value("amount").is_null()
    batch.reject([Check(is_dash, quoted("amount") + " is not a number")])


def check_cells(batch: Batch) -> None:
    if batch.feed != "ledger":
        _check_names(batch)
    own = {column.name for column in COLUMNS[batch.feed]} | {*STOCK_FIGURES, "total"}
    skipped = LEDGER_FIGURES if batch.feed == "ledger" else ()
    check_values(batch, [c for c in columns_of(batch) if role_of(c.name) in own - {*skipped}])


def raw_table(batch: Batch) -> pl.DataFrame:
    columns, schema = COLUMNS[batch.feed], RAW_SCHEMAS[batch.feed]
    batch.add(*(batch.text(column.name).alias(column.name) for column in columns))
    batch.add(*(_value(batch, c, schema[_raw_name(c)]).alias(f"{c.name}.raw") for c in columns))
    checks = [
        Check(pl.col(f"{c.name}.raw").is_null(), _why_missing(c))
        for c in columns
        if c.required and c.kind in NUMERIC
    ]
    if batch.feed == "ledger":
        checks.append(
            Check(value("paid").is_not_null() & pl.col("paid.raw").is_null(), pl.lit(_UNFIT))
        )
    batch.reject(checks)
    batch.add(*(pl.col(f"{column.name}.raw").alias(f"{column.name}.value") for column in columns))
    batch.reject(row_checks(batch.feed))
    named = batch.rows.with_columns(
        value(column.name).alias(_raw_name(column)) for column in columns
    )
    if batch.feed == "ledger":
        is_unclear = (
            pl.col("has_other_vouchers") if "has_other_vouchers" in named else pl.lit(False)
        )
        named = named.with_columns(document_no=pl.when(~is_unclear).then(batch.text(*VOUCHERS)))
    return named.select(*schema)


def _why_missing(column: Column) -> pl.Expr:
    is_blank = value(column.name).is_null() if column.kind is Kind.MONEY else pl.lit(True)
    return pl.when(is_blank).then(pl.lit(f"{column.name} is blank")).otherwise(pl.lit(_UNFIT))


def _raw_name(column: Column) -> str:
    return column.name + _SUFFIXES.get(column.kind, "")


def _value(batch: Batch, column: Column, dtype: pl.DataType) -> pl.Expr:
    name = column.name
    if column.kind in (Kind.IDENTIFIER, Kind.LABEL):
        return pl.col(name)
    if f"{name}.value" not in batch.rows or not batch.rows[f"{name}.value"].count():
        return pl.lit(None, dtype)
    if column.kind not in NUMERIC:
        return value(name)
    figure = value(name)
    if f"{name}.inexact" in batch.rows:
        figure = pl.when(~pl.col(f"{name}.inexact").fill_null(False)).then(figure)
    if column.is_hint:
        figure = pl.when(figure >= 0).then(figure)
    return in_raw_units(batch, column, figure)
