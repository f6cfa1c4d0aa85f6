"""Words that no layout gives a meaning, where one may change what a row is worth.

Free text is no proof, so "paid 12/11" in a note and "Credit note 7" as a number are asked about.
"""

from collections.abc import Iterator, Mapping

import polars as pl

from barter_core.feeds.batch import IS_SOUND, Batch, in_file, is_filled
from barter_core.feeds.cells import NO_VALUE
from barter_core.feeds.files import File
from barter_core.feeds.projection import ITEM
from barter_core.feeds.questions import Choice
from barter_core.feeds.reading.amounts import OPEN_ROLES, OWED, WORTH, shows_open
from barter_core.feeds.reading.signs import COUNTS, credit_words
from barter_core.feeds.reading.states import meaning_of, remarks
from barter_core.feeds.vocabulary import labels
from barter_core.feeds.vocabulary.catalog import key_of

_MOST_WORDS = 20
_IS_OPEN = is_filled(OWED) & IS_SOUND
_STATUSES = {"open": "still owed", "paid": "paid in full", "void": "void, or a draft"}
_STATUSES |= {"disputed": "not to be settled now"}
_TYPES = {"invoice": "adds to the debt", "credit": "reduces it", "void": "is no debt"}
_OF_STOCK = {"open": "it can be delivered", "void": "it is to be left out"}


def _words(
    batch: Batch, condition: pl.Expr, word: pl.Expr
) -> Iterator[tuple[File, list[str], int]]:
    """For each file, the distinct words of the rows that meet the condition, and the first line."""
    if (mask := batch.mask(condition & word.is_not_null())).any():
        rows = (
            batch.rows.with_columns(word=word).filter(mask).group_by("file_no", maintain_order=True)
        )
        found = rows.agg(pl.col("word").unique().sort(), pl.col("line").first())
        for number, words, line in found.iter_rows():
            distinct = {key_of(each): each for each in words}
            yield batch.files[number], list(distinct.values())[:_MOST_WORDS], line


def _is_unknown(name: str) -> pl.Expr:
    return pl.col(f"{name}.meaning").is_null() & ~pl.col(name).str.contains(NO_VALUE)


def _ask(file: File, name: str, words: list[str], line: int, meanings: Mapping[str, str]) -> None:
    listed = ", ".join(f'"{word[:40]}"' for word in words)
    each = ". Each word belongs in one line" if words[1:] else ""
    file.ask(
        "word",
        f'"{file.title(name)}" has {listed}, which may change what the row is worth{each}',
        file.title(name),
        *(Choice(f"values.{meaning}", words, remark) for meaning, remark in meanings.items()),
        file.ignoring(file.projection.positions[name], remark="the column changes nothing"),
        line=line,
    )


def doubt_stock_statuses(batch: Batch) -> None:
    for name in batch.columns("status"):
        is_unknown = pl.col(f"{name}.meaning").ne_missing("open") & ~pl.col(name).str.contains(
            NO_VALUE
        )
        for file, words, line in _words(batch, is_unknown & IS_SOUND, pl.col(name)):
            _ask(file, name, words, line, _OF_STOCK)


def doubt_statuses(batch: Batch) -> None:
    for name in batch.columns("status"):
        is_bare = ~batch.has(*OPEN_ROLES, "paid", "credited")
        is_partial = (pl.col(f"{name}.meaning") == "part_paid") & is_bare & IS_SOUND
        for file, words, line in _words(batch, is_partial, pl.col(name)):
            file.ask(
                "word",
                f'{file.title(name)} is "{words[0]}", but no column says how much is still owed. '
                "Export the open amount too, or leave such rows out",
                f"{file.title(name)}, part paid",
                Choice("values.void", words, "they stay out"),
                line=line,
            )
        for file, words, line in _words(batch, _is_unknown(name) & _IS_OPEN, pl.col(name)):
            _ask(file, name, words, line, _STATUSES)
    for name, word in remarks(batch).items():
        if batch.mask(word.is_not_null()).any():
            for file, words, line in _words(batch, _IS_OPEN, word):
                file.ask(
                    "word",
                    f'"{file.title(name)}" says "{words[0]}" of a row that shows as owed',
                    file.title(name),
                    Choice("values.paid", words, "nothing is owed on such rows"),
                    file.ignoring(file.projection.positions[name]),
                    line=line,
                )


def doubt_credit_words(batch: Batch) -> None:
    """A supplier may number all its invoices "CR-1", and an invoice may be for a "Prepayment"."""
    for name, word in credit_words(batch).items():
        stands_out = (COUNTS & word.is_null()).any().over("file_no", "debtor", "creditor")
        if name.startswith(ITEM):
            stands_out = in_file(pl.col(name).str.contains(labels.invoice_pattern()).any())
        is_unsaid = meaning_of(batch, word, "credit", "invoice", is_said=True).is_null()
        is_doubted = in_file((word.is_not_null() & stands_out & _IS_OPEN).any())
        for file, words, line in _words(batch, is_doubted & is_unsaid, word):
            file.ask(
                "word",
                f'"{words[0]}" reads as a credit or a payment, but its amount is positive',
                "credits",
                Choice("values.credit", words, "such rows reduce the debt"),
                Choice("values.invoice", words, "they add to it"),
                line=line,
            )


def doubt_marks(batch: Batch) -> None:
    if "is_marked" not in batch.rows:
        return
    name = "debit_credit"
    is_read = pl.col("is_marked") | ~pl.col("is_sided")
    for file, words, line in _words(batch, _is_unknown(name) & COUNTS & is_read, pl.col(name)):
        _ask(file, name, words, line, {"debit_mark": "", "credit_mark": ""})
    for file, found in batch.found(pl.col("defies_marks")):
        choice = file.ignoring(file.projection.positions[name], remark="the signs are right")
        cause = f'the signs of the amounts disagree with "{file.title(name)}"'
        file.ask("sign", cause, file.title(name), choice, line=found.line)


def doubt_types(batch: Batch) -> None:
    for name in batch.columns("type"):
        _doubt_other_side(batch, name)
        if not batch.mask(_is_unknown(name)).any():
            continue
        # Signs say which way a row goes, but not that a "Delivery" beside an "Invoice" is a debt.
        is_invoice = (pl.col(f"{name}.meaning") == "invoice") & (pl.col(name).str.len_chars() > 3)
        is_signed = pl.col("is_signed") & ~in_file(pl.col("is_turned").any())
        is_told = pl.col("is_sided") | (
            is_signed & (shows_open(batch) | ~in_file(is_invoice.any()))
        )
        is_doubted = _is_unknown(name) & _IS_OPEN & (WORTH > 0) & ~is_told
        is_alone = in_file(pl.col(name).str.to_lowercase().n_unique() == 1)
        is_alone &= batch.each(lambda file: not file.is_as_stored)
        for file, words, line in _words(batch, is_doubted & ~is_alone, pl.col(name)):
            _ask(file, name, words, line, _TYPES)
        for file, words, _ in _words(batch, is_doubted & is_alone, pl.col(name)):
            file.learn(values=(*file.layout.values, ("invoice", words[0])))
    if batch.columns("type"):
        _doubt_credits(batch)


def _doubt_other_side(batch: Batch, name: str) -> None:
    is_invoice = pl.col(f"{name}.meaning") == "invoice"
    for file, kinds, line in _words(batch, is_invoice & IS_SOUND, pl.col(name)):
        owner = file.header.owner
        others = (word for word in kinds if owner.is_other_side(word, is_alone=len(kinds) == 1))
        if words := [word for word in others if not file.layout.says(word, "invoice")]:
            file.ask(
                "word",
                f'"{words[0]}" does not belong among {file.side}. Put such rows in the '
                "member's other list, or say what they are here",
                "other side",
                Choice("values.void", words, "they are to be left out"),
                Choice("values.invoice", words, f"they are {file.side} all the same"),
                line=line,
            )


def _doubt_credits(batch: Batch) -> None:
    word = batch.text("type")
    are_all = in_file(pl.col("is_turned").all() & (pl.len() > 1) & (word.n_unique() == 1))
    for file, words, line in _words(batch, are_all, word):
        if not (file.is_as_stored or file.layout.says(words[0], "credit")):
            file.ask(
                "word",
                f'every row is a "{words[0]}", so all would be debts the other way',
                "credits",
                Choice("values.credit", words[0], "they do reduce the debt"),
                Choice("values.invoice", words[0], "they are invoices"),
                line=line,
            )
    # A list of all transactions may mark an invoice as paid, and list its payment as well.
    is_taken_off = in_file(((OWED != WORTH) & (WORTH > 0)).any()) & ~shows_open(batch)
    is_payment = (pl.col("kind") == "payment") & _IS_OPEN
    for file, words, line in _words(batch, is_payment & is_taken_off, word):
        file.ask(
            "amount",
            "lists payments, and also shows invoices as paid, so a payment may count twice",
            "payments",
            Choice("values.void", words, "they are already taken off the invoices"),
            Choice("values.credit", words, "they are not, and reduce the debt"),
            line=line,
        )
