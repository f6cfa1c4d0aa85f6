"""Several rows for one invoice: its lines, its instalments, or the payments against it."""

import polars as pl

from barter_core.feeds.batch import IS_SOUND, Batch, in_file, value
from barter_core.feeds.files import File
from barter_core.feeds.projection import ITEM
from barter_core.feeds.reading.amounts import OWED, WORTH, shows_open
from barter_core.feeds.reading.cells import may_fold
from barter_core.feeds.vocabulary.catalog import words

TERMS = ("priority", "min_setoff", "max_setoff")  # an invoice's own, so a row with any is one
VOUCHERS = ("voucher", "own_document_no")
_TOLD = {
    "parts": "further parts of invoices added to their first row",
    "copies": "lines that repeat their invoice's figures skipped",
}


def choose_numbers(batch: Batch) -> None:
    """A supplier's number may be missing, and "On account" is none."""
    if batch.columns("invoice_id") and not all(file.header.is_native for file in batch.files):
        number, is_export = pl.col("invoice_id"), batch.each(lambda file: not file.header.is_native)
        is_none = is_export & number.str.to_lowercase().is_in(list(words("no_number")))
        batch.add(invoice_id=pl.when(~is_none).then(number).fill_null(batch.text("voucher")))


def find_repeats(batch: Batch) -> pl.DataFrame | None:
    """The rows that share their `invoice` with others, each with its `place` in the batch."""
    if "details" not in batch.rows:
        return None

    def key(name: str) -> pl.Expr:
        text = pl.col(name).str.normalize("NFKC")
        return text if batch.settings.case_sensitive_ids else text.str.to_lowercase()

    number = pl.struct("file_no", pl.col("invoice_id").str.to_lowercase()).hash()
    is_numbered = pl.col("invoice_id").is_not_null() & WORTH.is_not_null() & IS_SOUND
    names = map(key, batch.columns("invoice_id", "debtor", "creditor", "reported_by"))
    repeats = (
        batch.rows.lazy()
        .with_row_index("place")
        .filter(number.is_duplicated(), is_numbered, batch.each(may_fold))
        .with_columns(invoice=pl.struct("file_no", value("currency"), *names).hash())
        .filter(pl.col("invoice").is_duplicated())
        .collect()
    )
    return repeats if len(repeats) else None


def varies(batch: Batch, *roles: str) -> pl.Expr:
    """Among the rows of one group."""
    columns = map(pl.col, batch.columns(*roles))
    return pl.any_horizontal(False, *(each.ne_missing(each.first()).any() for each in columns))


def fold(batch: Batch, repeats: pl.DataFrame) -> None:
    """Leave each invoice its first row. Rows that merely contradict are for the ledger's rules."""
    rule = batch.each(lambda file: file.layout.repeated_invoice, pl.String)
    is_copies = rule == "copies"
    # One number may stand over several bills, each of which repeats its figures on its lines.
    days = (batch.text("date").alias("day"), pl.when(~is_copies).then(batch.text("due_date")))
    by_bill = pl.when(batch.each(_has_line_amounts)).then(pl.struct(WORTH, OWED, *days).hash())
    by_open = pl.when(is_copies).then(OWED.hash()).otherwise(pl.col("place").cast(pl.UInt64))
    is_first = pl.struct("invoice", by_bill.fill_null(by_open)).is_first_distinct()
    flags = {
        "rule": rule,
        "is_first": is_first,
        "is_told": batch.each(lambda file: file.header.rules.repeated_invoice is not None),
        "has_bills": batch.each(_has_line_amounts),
        "shows_total": batch.has("total") & shows_open(batch),
    }
    counted = pl.when("is_first")
    due = value("due_date") if batch.columns("due_date") else pl.lit(None, pl.Date)
    is_disputed = (
        pl.col("disputed.value") if "disputed.value" in repeats else pl.lit(None, pl.Boolean)
    )
    invoices = (
        repeats.lazy()
        .with_columns(**flags)
        .with_columns(counted_worth=counted.then(WORTH), due=due, is_disputed=is_disputed)
        .group_by("invoice")
        .agg(
            pl.col("file_no", "rule", "is_told", "has_bills", "shows_total").first(),
            places="place",
            place=pl.col("place").filter(WORTH > 0).first().fill_null(pl.col("place").first()),
            bills=pl.col("is_first").sum(),
            owed=OWED.filter("is_first").sum(),
            charged=pl.col("counted_worth").clip(lower_bound=0).sum(),
            net=pl.col("counted_worth").sum(),
            lines=WORTH.sum(),
            least=WORTH.min(),
            is_even=WORTH.min() == WORTH.max(),
            due=pl.col("due").filter(WORTH > 0).max(),  # which stays while earlier ones are paid
            is_disputed=pl.col("is_disputed").max(),
            differs=varies(batch, "details", "aside"),
            has_other_vouchers=varies(batch, *VOUCHERS),
            has_other_lines=varies(batch, ITEM),
            has_terms=pl.any_horizontal(
                False, *(pl.col(n).count() > 0 for n in batch.columns(*TERMS))
            ),
        )
    )
    is_copies, is_even, has_bills = (
        pl.col("rule") == "copies",
        pl.col("is_even"),
        pl.col("has_bills"),
    )
    is_plausible = pl.col("differs") | in_file(pl.col("has_other_lines").any())
    folds = pl.when(is_copies).then(has_bills | (pl.col("bills") == 1)).otherwise(True)
    folds &= pl.col("is_told") | ((is_plausible | has_bills) & ~pl.col("has_terms"))
    # A payment or credit under the invoice's number comes off it, and is no part of its total.
    worth = (
        pl.when(is_copies & ~has_bills & ~is_even)
        .then("lines")
        .when(is_even & pl.col("shows_total") & OWED.is_between(0, pl.col("least")))
        .then("least")
        .when(pl.col("charged") > 0)
        .then("charged")
        .otherwise("net")
    )
    _replace(
        batch,
        invoices.filter(pl.col("rule").is_not_null(), folds).with_columns(worth=worth).collect(),
    )


def _has_line_amounts(file: File) -> bool:
    return file.layout.has("line_amount")


def _replace(batch: Batch, invoices: pl.DataFrame) -> None:
    rows, places = batch.rows, invoices["place"]
    columns = {
        "worth": "worth",
        "owed": "owed",
        "due_date.value": "due",
        "disputed.value": "is_disputed",
    }
    batch.rows = rows.with_columns(
        rows[name].clone().scatter(places, invoices[new].fill_null(rows[name].gather(places)))
        for name, new in columns.items()
        if name in rows
    )
    spanning = invoices.filter("has_other_vouchers")["place"]  # no one voucher is the invoice's
    batch.add(has_other_vouchers=pl.int_range(pl.len()).is_in(spanning.cast(pl.Int64).implode()))
    others = invoices.select("rule", "place", "places").explode("places")
    others = others.filter(pl.col("places") != pl.col("place"))
    batch.add(
        folded=pl.lit(
            pl.repeat(None, len(rows), dtype=pl.String, eager=True).scatter(
                others["places"], others["rule"]
            )
        )
    )
    for rule, what in _TOLD.items():
        batch.leave_out(pl.col("folded") == rule, what)
