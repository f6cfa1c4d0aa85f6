"""Whether a list shows its invoices as positive or negative, or as debits or credits."""

from typing import NamedTuple

import polars as pl

from barter_core.feeds.batch import Batch, in_file
from barter_core.feeds.files import File
from barter_core.feeds.questions import Choice
from barter_core.feeds.reading.amounts import OPEN_ROLES, TOTAL_ROLES, WORTH
from barter_core.feeds.reading.signs import COUNTS, IS_CREDIT, usual_side
from barter_core.feeds.vocabulary import labels

_BY_SIGN = (
    Choice("invoices_are", "negative", "the negative rows are the invoices"),
    Choice("invoices_are", "positive", "they are credit notes or payments"),
)
_BY_SIDE = (
    Choice("invoices_are", "debit", "an invoice is a debit here"),
    Choice("invoices_are", "credit", "it is a credit"),
)
_MOST_LONE_CREDITS = 4  # a list of more negative rows, and no other, is hardly one of credit notes


class _Rows(NamedTuple):
    size: int
    negative: int
    net: int
    unexplained: int  # negative, and without a number such as CN-7

    def are_mostly_negative(self, least: int) -> bool:
        return self.negative >= max(least, 2 * (self.size - self.negative)) and self.net < 0

    def turned(self) -> "_Rows":
        return _Rows(self.size, self.size - self.negative, -self.net, 0)


def guess_signs(batch: Batch) -> None:
    if "is_half_marked" in batch.rows:
        for file, found in batch.found(pl.col("is_half_marked")):
            if not file.header.rules.invoices_are:
                cause = "only some amounts are marked as debit or credit"
                file.ask("sign", cause, "sign", *_BY_SIDE, line=found.line)
    _doubt_lost_sides(batch)
    is_negative = WORTH < 0
    is_reversed = batch.each(lambda file: file.layout.invoices_are == "negative")
    if not batch.mask(COUNTS & (is_negative | is_reversed | pl.col("is_sided") | IS_CREDIT)).any():
        for number in batch.rows.filter(COUNTS)["file_no"].unique():
            if _is_unsaid(file := batch.files[number], False):
                file.learn(invoices_are="positive")
        return
    number = pl.when(in_file((is_negative | is_reversed).any())).then(batch.text("invoice_id")).str
    # Ledgers that write the sign last also write what is owed to others as negative.
    is_trailing = batch.text(*TOTAL_ROLES, *OPEN_ROLES).str.ends_with("-").any().alias("trails")
    facts = (WORTH.is_not_null(), is_negative, WORTH, is_negative & ~pl.col("is_numbered_credit"))
    kinds = (pl.col("kind") == "invoice", IS_CREDIT, ~IS_CREDIT)
    counts = [pl.when(kind).then(fact).sum() for kind in kinds for fact in facts]
    files = (
        batch.rows.lazy()
        .with_columns(is_numbered_credit=number.contains(labels.credit_pattern()).fill_null(False))
        .filter(COUNTS)
        .group_by("file_no")
        .agg(
            pl.col("is_sided").first(),
            is_trailing,
            (pl.col("is_numbered_credit") & (is_negative == is_reversed)).any().alias("clash"),
            pl.col("line").filter(is_negative).first(),
            *(each.alias(str(place)) for place, each in enumerate(counts)),
        )
    )
    for number, is_sided, trails, is_contradicted, line, *counted in files.collect().iter_rows():
        invoices, credits, others = (_Rows(*counted[start : start + 4]) for start in (0, 4, 8))
        file = batch.files[number]
        if file.header.is_native and file.side is None:
            continue  # a shared ledger's signs are as the manual defines them
        if not _is_unsaid(file, is_sided):
            _doubt_stored_sign(file, invoices, others, is_contradicted, line)
        elif is_sided:
            _guess_side(file, invoices, others, credits)
        else:
            _guess_sign(file, invoices, credits, others, trails, line)


def _doubt_lost_sides(batch: Batch) -> None:
    """A spreadsheet drops the "Cr" of a number's format, and a credit would then be a debt."""

    def was_sided(file: File) -> bool:
        is_learned = file.is_as_stored and not file.header.rules.invoices_are
        return is_learned and file.layout.invoices_are in ("debit", "credit")

    if any(map(was_sided, batch.files)):
        for file, found in batch.found(batch.each(was_sided) & COUNTS & ~pl.col("is_sided")):
            cause = "its amounts were marked as debits or credits, and now none is"
            choice = Choice("invoices_are", "positive", "only negative rows are credits")
            file.ask("changed", cause, "sign", choice, line=found.line)


def _is_unsaid(file: File, is_sided: bool) -> bool:
    """What was learned of signs says nothing of debits and credits, nor the other way round."""
    rule = file.layout.invoices_are
    fits = rule is not None and is_sided == (rule in ("debit", "credit"))
    return not (fits or file.header.rules.invoices_are)


def _doubt_stored_sign(
    file: File, invoices: _Rows, others: _Rows, is_contradicted: bool, line: int | None
) -> None:
    """A sign `is_contradicted` if by it a number such as CN-7 is a debt."""
    if file.header.rules.invoices_are:
        return
    is_reversed = file.layout.invoices_are in ("negative", "credit")
    rows, least = (invoices, 2) if invoices.size else (others, _MOST_LONE_CREDITS + 1)
    least = 1 if is_contradicted else least
    is_numbered = not (is_reversed or invoices.size or others.unexplained)  # as credit notes
    if (rows.turned() if is_reversed else rows).are_mostly_negative(least) and not is_numbered:
        choices = _BY_SIDE if file.layout.invoices_are in ("debit", "credit") else _BY_SIGN
        cause = "its invoices have the other sign than on earlier nights"
        file.ask("changed", cause, "sign", *choices, line=line)
    elif file.layout.invoices_are == "negative" and not file.layout.has("type"):
        _warn_of_reversal(file)


def _guess_side(file: File, invoices: _Rows, others: _Rows, credits: _Rows) -> None:
    usual, other = ("debit", "credit")[:: usual_side(file)]
    file.learn(invoices_are=usual)
    rows = invoices if invoices.size else _Rows(*map(sum, zip(others, credits, strict=True)))
    rows = rows.turned() if usual == "credit" else rows
    if file.side is None:
        file.ask(
            "sign", "has debits and credits, but not whose books they are in", "sign", *_BY_SIDE
        )
    elif rows.are_mostly_negative(1 if invoices.size else 2):
        cause = f"most rows are {other}s, where {file.side} have {usual}s"
        file.ask(
            "sign", f"{cause}; is the file in the right folder? If it is, say so", "sign", *_BY_SIDE
        )


def _guess_sign(
    file: File, invoices: _Rows, credits: _Rows, others: _Rows, trails: bool, line: int | None
) -> None:
    """The `others` are all but the credits."""
    is_payable, is_native = file.side == "payables", file.header.is_native
    is_borne_out = not credits.negative and (is_payable or credits.size > 0)
    is_lopsided = others.are_mostly_negative(2)
    is_usual = is_payable and not (file.has_siblings or is_native)
    leans_negative = others.net < 0 or 2 * others.negative > others.size
    may_be_credits = others.size == others.negative <= _MOST_LONE_CREDITS
    file.learn(invoices_are=None)
    if invoices.are_mostly_negative(1) and is_borne_out and (credits.size or invoices.unexplained):
        file.learn(invoices_are="negative")
        file.say("signs reversed, since the invoices are negative")
    elif (invoices.size and not invoices.negative) or not others.unexplained:
        file.learn(invoices_are="positive" if others.size else None)
    elif is_lopsided and is_usual and (trails or not may_be_credits):
        file.learn(invoices_are="negative")
        _warn_of_reversal(file)
    elif is_lopsided or (is_payable and leans_negative and not is_native):
        cause = "the amounts are mostly negative, and read so they would be debts the other way"
        file.ask("sign", cause, "sign", *_BY_SIGN, line=line)
    elif not leans_negative:
        file.learn(invoices_are="positive")


def _warn_of_reversal(file: File) -> None:
    cause = "its invoices are taken to be the negative rows; to be sure, set invoices_are"
    file.warn("sign", f"{cause} in a layout for it")
