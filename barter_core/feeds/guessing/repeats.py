"""Whether the rows of one invoice are its parts, or copies of it."""

from functools import lru_cache
from typing import Literal, NamedTuple

import polars as pl

from barter_core.feeds.batch import Batch, in_file
from barter_core.feeds.files import File
from barter_core.feeds.projection import ITEM
from barter_core.feeds.questions import Choice
from barter_core.feeds.reading.amounts import OPEN_ROLES, OWED, WORTH
from barter_core.feeds.reading.folding import TERMS, varies
from barter_core.feeds.vocabulary.catalog import key_of, word_keys

Verdict = Literal["parts", "copies", "unclear"] | None  # None leaves the rows to the ledger's rules


class _Layout(NamedTuple):
    shows_open: bool
    shows_total: bool
    has_line_amounts: bool
    dates_invoices: bool  # and not, perhaps, the export or a payment

    @property
    def is_whole(self) -> bool:
        """A total or a balance is usually the invoice's, while an amount may be a line's."""
        return self.shows_open or self.shows_total


class _Rows(NamedTuple):
    """What holds for the rows of one invoice, and in the last three for their file."""

    has_terms: bool
    has_one_worth: bool
    has_one_rest: bool
    has_one_payment: bool  # which is not zero
    has_equal_worths: bool
    is_open: bool
    is_part_open: bool
    is_paid_off: bool  # payments or credits stand under its number
    are_instalments: bool
    are_dated_apart: bool
    has_one_due: bool
    other_lines: bool
    other_documents: bool
    other_details: bool
    other_asides: bool  # in columns that are ignored
    is_lone_pair: bool
    has_lines: bool
    is_open_by_row: bool


def guess_repeats(batch: Batch, repeats: pl.DataFrame) -> None:
    """A stored rule covers no rows that differ only in columns which are ignored."""
    is_unsaid = batch.each(lambda file: file.header.rules.repeated_invoice is None)
    is_unsaid &= batch.each(lambda file: file.layout.repeated_invoice != "copies")
    found = _facts(batch, repeats.filter(is_unsaid)).group_by("file_no", maintain_order=True)
    for number, kinds in found.agg(pl.struct("facts", "example")).collect().iter_rows():
        file = batch.files[number]
        rows = [_Rows(*each["facts"].values()) for each in kinds]
        verdicts = [_verdict(_layout_of(file), each) for each in rows]
        if file.layout.repeated_invoice:
            is_new = (e.other_asides and not (e.other_details or e.is_paid_off) for e in rows)
            verdicts = [
                verdict if new else "parts" for verdict, new in zip(verdicts, is_new, strict=True)
            ]
        if "unclear" in verdicts:
            number, count, line = kinds[verdicts.index("unclear")]["example"].values()
            file.ask(
                "repeats",
                f'the invoice "{number}" has {count} rows, which may be its parts or copies of it',
                "repeated invoices",
                Choice("repeated_invoice", "parts", "they add up"),
                Choice("repeated_invoice", "copies", "each row shows the whole invoice"),
                line=line,
            )
        elif any(verdicts):
            are_parts = any(
                v == "parts" and r.has_one_worth for v, r in zip(verdicts, rows, strict=True)
            )
            is_copies = _layout_of(file).has_line_amounts and not are_parts
            file.learn(repeated_invoice="copies" if is_copies else "parts")


def _facts(batch: Batch, repeats: pl.DataFrame) -> pl.LazyFrame:
    def all_differ(role: str) -> pl.Expr:
        cells = (
            pl.col(name).drop_nulls().n_unique() == pl.len() for name in batch.columns(role)[:1]
        )
        return pl.any_horizontal(False, *cells)

    paid, count = WORTH - OWED, pl.len()
    invoices = (
        repeats.lazy()
        .group_by("invoice")
        .agg(
            pl.col("file_no").first(),
            has_terms=pl.any_horizontal(
                False, *(pl.col(n).count() > 0 for n in batch.columns(*TERMS))
            ),
            has_one_worth=WORTH.min() == WORTH.max(),
            has_one_rest=OWED.min() == OWED.max(),
            has_one_payment=(paid.min() == paid.max()) & (paid.min() != 0),
            has_equal_worths=WORTH.n_unique() < count,
            is_open=OWED.first() != 0,
            is_part_open=(OWED.first() != 0) & (paid.first() != 0),
            is_paid_off=(WORTH.min() < 0) & (WORTH.max() > 0),
            are_instalments=all_differ("due_date"),
            are_dated_apart=all_differ("date"),
            has_one_due=~varies(batch, "due_date") & (batch.text("due_date").count() > 0),
            other_lines=varies(batch, ITEM),
            other_documents=varies(batch, "voucher", "type", "debit_credit"),
            other_details=varies(batch, "details"),
            other_asides=varies(batch, "aside"),
            count=count,
            number=pl.col("invoice_id").first(),
            line=pl.col("line").first(),
        )
    )
    fact = pl.col
    invoices = invoices.with_columns(
        is_lone_pair=in_file(pl.len() == 1) & (fact("count") == 2),
        has_lines=in_file(
            (~fact("has_one_worth") & fact("other_lines") & ~fact("is_paid_off")).any()
        ),
        is_open_by_row=in_file((fact("has_one_worth") & ~fact("has_one_rest")).any()),
    )
    kinds = invoices.sort("file_no", "line").unique(
        ["file_no", *_Rows._fields], keep="first", maintain_order=True
    )
    return kinds.select(
        "file_no", facts=pl.struct(_Rows._fields), example=pl.struct("number", "count", "line")
    )


def _layout_of(file: File) -> _Layout:
    layout = file.layout
    dates = [key_of(layout.names[position]) for position in layout.positions("date")[:1]]
    return _Layout(
        file.projection.has(*OPEN_ROLES),
        file.projection.has("total"),
        layout.has("line_amount"),
        word_keys("any_date").isdisjoint(dates),
    )


@lru_cache(maxsize=1024)
def _verdict(layout: _Layout, rows: _Rows) -> Verdict:
    if rows.has_terms:
        return None
    if rows.has_one_worth and rows.has_one_rest:
        return _alike(layout, rows)
    has_copies = rows.has_equal_worths and rows.other_lines
    if has_copies and layout.is_whole and rows.is_paid_off and not layout.has_line_amounts:
        return "unclear"
    differs = rows.other_details or rows.other_asides
    if (rows.is_paid_off and differs) or rows.other_documents:
        return "parts"
    if layout.shows_open and rows.has_one_rest and rows.is_open:
        return "unclear" if differs else None
    if rows.are_instalments or rows.other_lines:
        # Either the total or the payment may be the whole invoice's, written on each row.
        is_mixed = (rows.has_one_worth and layout.is_whole) or rows.has_one_payment
        return "unclear" if is_mixed and not layout.shows_open else "parts"
    if rows.are_dated_apart:
        return "parts" if _are_several_bills(layout, rows) and not rows.has_one_worth else "unclear"
    return "unclear" if rows.other_asides else None


def _alike(layout: _Layout, rows: _Rows) -> Verdict:
    is_part_open = layout.shows_open and rows.is_part_open
    if layout.has_line_amounts and is_part_open and rows.are_instalments:
        return "parts" if rows.is_open_by_row else "unclear"  # each may show its own rest
    if layout.has_line_amounts:
        return "copies"
    if not rows.is_open:
        return None
    if (
        rows.has_lines
        or rows.other_documents
        or (_are_several_bills(layout, rows) and not is_part_open)
    ):
        return "parts"
    if rows.are_instalments:
        return "unclear" if layout.shows_total else "parts"
    if rows.other_lines:
        is_likely = rows.is_lone_pair and not layout.is_whole and not rows.other_asides
        return "parts" if is_likely else "unclear"
    return "unclear" if rows.other_asides or rows.are_dated_apart else None


def _are_several_bills(layout: _Layout, rows: _Rows) -> bool:
    """A number may be used again each year, or be a standing reference."""
    return rows.are_dated_apart and not rows.has_one_due and layout.dates_invoices
