"""Which way each amount goes. Afterwards an invoice is positive, and a credit note negative."""

import polars as pl

from barter_core.feeds.batch import IS_SOUND, Batch, Check, in_file, is_filled, signed_as
from barter_core.feeds.files import File
from barter_core.feeds.projection import ITEM
from barter_core.feeds.reading.amounts import OPEN_ROLES, OWED, TOTAL_ROLES, WORTH
from barter_core.feeds.reading.states import meaning_of, means
from barter_core.feeds.vocabulary import labels
from barter_core.feeds.vocabulary.catalog import key_of, word_keys

COUNTS = is_filled(WORTH) & IS_SOUND
IS_CREDIT = pl.col("kind").is_in(["credit", "payment"]).fill_null(False)


def usual_side(file: File) -> int:
    """1 if an invoice is a debit in this list, and -1 if it is a credit."""
    return -1 if file.side == "payables" else 1


def with_signs(batch: Batch, measures: list[pl.Expr]) -> list[pl.Expr]:
    """A total may count as negative the rows that only a mark or a type shows to be credits."""
    if not batch.columns("type", "debit_credit"):
        return measures
    is_marked = means(batch, "debit_credit", "credit_mark")
    is_credit = pl.when(batch.has("debit_credit")).then(is_marked).otherwise(IS_CREDIT)
    return measures + [pl.when(is_credit).then(0 - m.abs()).otherwise(m) for m in measures]


def _negate(batch: Batch, condition: pl.Expr) -> None:
    if (mask := batch.mask(condition)).any():
        turned = {
            n: pl.when(pl.lit(mask)).then(0 - pl.col(n)).otherwise(n) for n in ("worth", "owed")
        }
        batch.add(**turned)


def make_debits_positive(batch: Batch) -> None:
    """Give debits a positive sign in the files that speak of debits and credits, which get
    `is_sided`.
    """
    by_columns = batch.has("open_debit", "open_credit")
    by_total = batch.has("debit") & ~batch.has("opening") & ~by_columns
    if batch.columns("debit"):
        batch.add(
            owed=pl.when(by_total & is_filled(WORTH)).then(signed_as(OWED, WORTH)).otherwise(OWED)
        )
    marks = [f"{n}.mark" for n in batch.columns(*OPEN_ROLES, *TOTAL_ROLES)]
    is_sided = by_columns | by_total
    batch.add(
        is_sided=is_sided, mark=pl.when(~is_sided).then(pl.coalesce(*marks, pl.lit(None, pl.Int8)))
    )
    if batch.rows["mark"].count():
        _sign_by_cells(batch)
    if batch.columns("debit_credit"):
        _sign_by_column(batch)
    if any(map(_is_called_signed, {file.projection: file for file in batch.files}.values())):
        batch.add(is_sided=pl.col("is_sided") | batch.each(_is_called_signed))


def _is_called_signed(file: File) -> bool:
    roles = (role for role in (*OPEN_ROLES[::-1], *TOTAL_ROLES) if file.projection.has(role))
    return key_of(file.title(next(roles, "amount"))) in word_keys("signed")


def _sign_by_cells(batch: Batch) -> None:
    """Where only one side is marked, as in "30 Cr", the unmarked amounts are on the other."""
    mark = pl.when(COUNTS).then("mark")
    batch.add(has_debits=in_file((mark == 1).any()), has_credits=in_file((mark == -1).any()))
    debits, credits = pl.col("has_debits"), pl.col("has_credits")
    is_unmarked = COUNTS & pl.col("mark").is_null() & is_filled(OWED)
    cause = pl.lit("the amount has no debit or credit mark, as the others have")
    batch.reject([Check(is_unmarked & debits & credits, cause)])
    _negate(batch, is_unmarked & debits)
    usual = pl.when(batch.each(usual_side, pl.Int8) == 1).then(debits).otherwise(credits)
    batch.add(
        worth=pl.when(mark.is_null()).then(WORTH).otherwise(signed_as(WORTH, mark)),
        is_sided=pl.col("is_sided") | debits | credits,
        is_half_marked=is_unmarked & usual,
    )


def _sign_by_column(batch: Batch) -> None:
    meaning = pl.col("debit_credit.meaning")
    applies = ~pl.col("is_sided") & in_file((COUNTS & meaning.is_not_null()).any())
    batch.add(is_marked=applies)
    applies, is_credit = pl.col("is_marked") & COUNTS, meaning == "credit_mark"
    is_blank = applies & pl.col("debit_credit").is_null() & is_filled(OWED)
    batch.reject([Check(is_blank, pl.col("debit_credit.title") + " is blank")])
    # Signed amounts must keep one sign to each mark.
    signs = pl.when(applies).then(pl.struct(meaning, WORTH < 0))
    is_mixed = (
        signs.drop_nulls().n_unique() > pl.when(applies).then(meaning).drop_nulls().n_unique()
    )
    batch.add(
        defies_marks=in_file(is_mixed) & applies, is_sided=pl.col("is_sided") | pl.col("is_marked")
    )
    _negate(batch, applies & ((WORTH < 0) != is_credit))


def credit_words(batch: Batch) -> dict[str, pl.Expr]:
    """By column, the word that alone shows a credit in a list without signs or types."""
    applies = batch.each(
        lambda file: (
            not (file.header.is_native or file.layout.has("type", "debit_credit", "credit"))
        )
    )
    words: dict[str, pl.Expr] = {}
    for name in batch.columns("invoice_id", ITEM) if batch.mask(applies).any() else ():
        if batch.mask(applies & pl.col(name).str.contains(labels.credit_pattern())).any():
            found = pl.col(name).str.extract_groups(labels.credit_pattern()).struct
            is_unsigned = applies & COUNTS & ~in_file((WORTH < 0).any())
            words[name] = pl.when(is_unsigned).then(pl.coalesce(found[0], found[1]))
    return words


def credit_by_wording(batch: Batch) -> None:
    for word in credit_words(batch).values():
        is_credit = meaning_of(batch, word, "credit", is_said=True).is_not_null()
        batch.tell(is_credit, "read as credits")
        _negate(batch, is_credit)


def orient(batch: Batch) -> None:
    """Some lists show every amount as positive, and only a type says which reduce the debt."""

    def is_reversed(file: File) -> bool:
        return file.layout.invoices_are in ("negative", "credit")

    _negate(batch, batch.each(is_reversed))
    if types := batch.columns("type"):
        is_unsigned = ~(COUNTS & (WORTH < 0)).any().over("file_no", *types)
        batch.add(
            is_signed=in_file((COUNTS & (WORTH < 0)).any()),
            is_turned=IS_CREDIT & COUNTS & ~pl.col("is_sided") & is_unsigned,
        )
        batch.tell(pl.col("is_turned"), "credit notes or payments")
        _negate(batch, pl.col("is_turned"))
