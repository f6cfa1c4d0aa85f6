"""Rows that do not count, or are paid or disputed, by a filter, a status, a flag or a date."""

from collections.abc import Iterator
from functools import cache

import polars as pl

from barter_core.feeds.batch import IS_SOUND, Batch, Check, in_file, is_filled, value
from barter_core.feeds.cells import NO_VALUE, quoted
from barter_core.feeds.layout import MARKS, STATUSES, TYPES
from barter_core.feeds.projection import ONLY, WATCHED, role_of
from barter_core.feeds.reading.amounts import OWED, WORTH, shows_open
from barter_core.feeds.values.dates import LIKE_A_DATE, NO_DATE
from barter_core.feeds.values.distinct import with_each_distinct
from barter_core.feeds.vocabulary import labels
from barter_core.feeds.vocabulary.catalog import key_of
from barter_core.settings.files import Meaning

_AMONG = {"status": STATUSES, "type": TYPES, "debit_credit": MARKS}
_SIGNS = {"+": "debit_mark", "-": "credit_mark"}


def meaning_of(batch: Batch, word: pl.Expr, *among: Meaning, is_said: bool = False) -> pl.Expr:
    """What each row's layout takes its word for. With `is_said`, the languages do not count."""
    layouts = {file.layout.values: file.layout for file in batch.files}
    numbers, listed = {values: n for n, values in enumerate(layouts)}, list(layouts.values())

    def read(number: int, text: str | None) -> tuple[str | None]:
        if text is None or is_said:
            return (text and listed[number].says(text, *among),)
        return (
            listed[number].meaning(text, *among) or (_SIGNS.get(text) if among == MARKS else None),
        )

    number = batch.each(lambda file: numbers[file.layout.values], pl.Int32)
    keys = (
        batch.rows.lazy().with_columns(number=number, word=word).select("number", "word").collect()
    )
    return pl.lit(with_each_distinct(keys, keys.columns, read, {"meaning": pl.String})["meaning"])


def add_meanings(batch: Batch) -> None:
    """Add `<name>.meaning` for each column of words, and each row's `kind` of document."""
    for name in batch.columns(*_AMONG):
        batch.add(meaning_of(batch, pl.col(name), *_AMONG[role_of(name)]).alias(f"{name}.meaning"))
    if batch.feed == "ledger":
        kinds = (pl.when(means(batch, "type", each)).then(pl.lit(each)) for each in TYPES)
        batch.add(kind=pl.coalesce(kinds) if batch.columns("type") else pl.lit(None, pl.String))


def means(batch: Batch, role: str, *meanings: Meaning) -> pl.Expr:
    found = (pl.col(f"{name}.meaning").is_in(meanings) for name in batch.columns(role))
    return pl.any_horizontal(False, *found).fill_null(False)


def drop_void(batch: Batch) -> None:
    for place, name in enumerate(batch.columns(ONLY)):
        batch.add(is_other=~pl.col("is_broken") & ~_is_wanted(batch, name, place))
        is_other = pl.col("is_other")
        for file, found in batch.found(in_file(is_other.all()), cell=pl.col(name)):
            cause = f'`only` leaves out every row; "{file.title(name)}" has "{found.first[0]}"'
            file.warn("settings", cause, found.line)
        batch.leave_out(is_other, "other rows left out")
    if batch.columns("status", "type", "void_flag"):
        flags = list(_flags(batch, "void_flag"))
        is_void = pl.any_horizontal(
            means(batch, "status", "void"), means(batch, "type", "void"), *flags
        )
        batch.leave_out(is_void & IS_SOUND, "void or draft rows left out")


def _is_wanted(batch: Batch, name: str, place: int) -> pl.Expr:
    keys = cache(lambda cells: set(map(key_of, cells)))

    def read(number: int, cell: str | None) -> tuple[bool]:
        only = batch.files[number].layout.only
        return (len(only) <= place or key_of(cell or "") in keys(only[place][1]),)

    cells = batch.rows.select("file_no", name)
    return pl.lit(with_each_distinct(cells, cells.columns, read, {"is": pl.Boolean})["is"])


def _flags(batch: Batch, role: str) -> Iterator[pl.Expr]:
    """A date says yes. Any other word that is neither yes nor no rejects its row."""
    for name in batch.columns(role):
        cell = pl.col(name).str
        is_blank = (cell.contains(NO_VALUE) | cell.contains(NO_DATE)).fill_null(True)
        flag = value(name).fill_null(pl.when(~is_blank & cell.contains(LIKE_A_DATE)).then(True))
        batch.reject([Check(flag.is_null() & ~is_blank, quoted(name) + " is neither yes nor no")])
        has_it = batch.each(lambda file, name=name: name in file.projection.positions)  # type: ignore[misc]
        # Where a column never says no, a blank does.
        yield pl.when(has_it).then(flag.fill_null(pl.when(in_file(flag.all())).then(False)))


def _is_set(batch: Batch, name: str) -> pl.Expr:
    cell = pl.col(name).str
    is_blank = (cell.contains(NO_VALUE) | cell.contains(NO_DATE)).fill_null(True)
    word = pl.when(~cell.contains(r"\d\d")).then(name)
    return ~is_blank & meaning_of(batch, word, "no", "open").is_null()


def close_paid(batch: Batch) -> None:
    """Leave nothing open on a row that is marked as paid."""
    if batch.columns("status", "blocked"):
        blocks = (_is_set(batch, name) for name in batch.columns("blocked"))
        is_disputed = pl.any_horizontal(means(batch, "status", "disputed"), *blocks)
        flag = value("disputed") if batch.columns("disputed") else pl.lit(None, pl.Boolean)
        batch.add(pl.when(is_disputed).then(True).otherwise(flag).alias("disputed.value"))
    # Where a part is paid, the date is only that of the last payment.
    closing = [_is_set(batch, name) & (OWED == WORTH) for name in batch.columns("settled")]
    closing += [*_flags(batch, "paid_flag"), *(~flag for flag in _flags(batch, "open_flag"))]
    closing += [means(batch, "status", "paid")] if batch.columns("status") else []
    if any(
        meaning == "paid" for each in {f.layout for f in batch.files} for meaning, _ in each.values
    ):
        words = remarks(batch).values()
        closing += [meaning_of(batch, word, "paid", is_said=True).is_not_null() for word in words]
    if closing:
        is_closed = pl.lit(batch.mask(pl.any_horizontal(closing) & IS_SOUND))
        for file, found in batch.found(is_closed & is_filled(OWED) & shows_open(batch)):
            cause = "is marked as paid, and is read so, but it shows an open amount"
            file.warn("amount", f"{cause} ({found.lines})", found.line)
        batch.tell(is_closed, "marked as paid")
        batch.add(owed=pl.when(is_closed).then(0).otherwise(OWED).cast(pl.Int128))


def remarks(batch: Batch) -> dict[str, pl.Expr]:
    """By column, a leading word such as "paid". A column that says what is paid is trusted more."""

    def word(name: str) -> pl.Expr:
        is_remark = role_of(name) == "remark"
        counts = batch.each(
            lambda file: (
                file.header.lacks_state
                and (is_remark or file.projection.positions.get(name) in file.header.unknown)
            )
        )
        return pl.when(counts).then(name).str.extract(labels.closed_pattern(is_remark))

    return {name: word(name) for name in batch.columns("remark", WATCHED)}
