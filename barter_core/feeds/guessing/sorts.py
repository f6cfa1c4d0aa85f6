"""What sorts of cell a column holds. A layout is trusted for the sorts that it has met."""

from collections.abc import Iterator
from functools import lru_cache
from typing import get_args

import polars as pl

from barter_core.feeds.batch import IS_SOUND, Batch, value
from barter_core.feeds.cells import is_blank
from barter_core.feeds.columns import LEDGER_FIGURES
from barter_core.feeds.projection import WATCHED, Projection, role_of
from barter_core.feeds.values.currencies import is_currency
from barter_core.feeds.values.dates import LIKE_A_DATE
from barter_core.feeds.values.distinct import with_each_distinct
from barter_core.feeds.values.numbers import ONE as UNIT
from barter_core.feeds.vocabulary.catalog import has_word, key_of, value_keys, word_keys
from barter_core.settings.files import Meaning

# These are stored, so a new one goes last. The figures are measured against the row's amount.
BLANK, ZERO, ONE, SAME, LESS, MORE, CENTS, DATE, TEXT, VARIED, FOREIGN, MEANING = (
    1 << bit for bit in range(12)
)
EMPTY = BLANK | ZERO
FIGURES = EMPTY | ONE | SAME | LESS | MORE | CENTS | VARIED
USUAL_OF_A_FIGURE = EMPTY | SAME | CENTS | VARIED
_LONGEST_WORD = 40


def sorts_of_columns(batch: Batch) -> Iterator[tuple[int, tuple[int, ...]]]:
    """The sorts of cell that the columns show, for each file, by position.

    A lone column of amounts can only be that.
    """
    figures = batch.columns(*LEDGER_FIGURES) if batch.feed == "ledger" else []
    if not (names := [*batch.columns(WATCHED), *(figures if figures[1:] else ())]):
        return
    amount = pl.coalesce("worth", "owed") if batch.feed == "ledger" else batch.figure("on_hand")
    sorts = [_sort(batch, name, amount.abs()).alias(f"{name}.sort") for name in names]
    rows = batch.rows.lazy().with_columns(sorts).filter(IS_SOUND).group_by("file_no")
    found = rows.agg(_of_file(name) for name in names).collect()
    for row in found.iter_rows():
        file = batch.files[row[0]]
        yield row[0], _by_position(file.projection, len(file.layout.names), tuple(names), row[1:])


@lru_cache(maxsize=2**14)
def together(found: tuple[int, ...], seen: tuple[int, ...]) -> tuple[int, ...]:
    return tuple(a | b for a, b in zip(found, seen or found, strict=True))


def _of_file(name: str) -> pl.Expr:
    sorts = pl.col(f"{name}.sort").bitwise_or()
    if role_of(name) != WATCHED:
        return sorts
    return sorts | pl.col(name).ne_missing(pl.col(name).first()).any().cast(pl.Int32) * VARIED


@lru_cache(maxsize=2**14)
def _by_position(
    projection: Projection, width: int, names: tuple[str, ...], sorts: tuple[int, ...]
) -> tuple[int, ...]:
    is_lone = [role_of(name) in LEDGER_FIGURES for name in projection.figures.values()] == [True]
    found = {} if is_lone else dict(zip(names, sorts, strict=True))
    return tuple(found.get(projection.figures.get(position, ""), 0) for position in range(width))


def _sort(batch: Batch, name: str, amount: pl.Expr) -> pl.Expr:
    size = value(name).abs()
    exact = pl.when(size == 0).then(ZERO).when(size == UNIT).then(ONE)
    compared = exact.when(size == amount).then(SAME).when(size < amount).then(LESS).otherwise(MORE)
    figure = compared.cast(pl.Int32)
    if role_of(name) == WATCHED:
        has_cents = (size % UNIT != 0) | pl.col(name).str.contains(r"[.,]\d\d\D*$")
        figure |= (has_cents & (size != 0)).cast(pl.Int32) * CENTS
    text = _sort_of_text(batch, name) if batch.rows[f"{name}.unread"].any() else pl.lit(BLANK)
    return pl.when(size.is_not_null()).then(figure).otherwise(text).cast(pl.Int32)


def _sort_of_text(batch: Batch, name: str) -> pl.Expr:
    def read(word: str | None) -> tuple[int]:
        if word is None or is_blank(word):
            return (TEXT if word is None else BLANK,)
        key, settings = key_of(word), batch.settings
        meanings = (
            MEANING << n for n, each in enumerate(get_args(Meaning)) if key in value_keys(each)
        )
        is_foreign = word != settings.default_currency and is_currency(word, settings)
        is_unusable = batch.feed != "ledger" and has_word(word, word_keys("unusable"))
        return (TEXT | sum(meanings) | FOREIGN * (is_foreign or is_unusable),)

    cell = pl.col(name).fill_null("").str
    is_word = ~cell.contains(r"\d") & (cell.len_bytes() <= _LONGEST_WORD)
    words = batch.rows.select(word=pl.when(is_word).then(pl.col(name).fill_null("")))
    sorts = with_each_distinct(words, ["word"], read, {"sort": pl.Int32})["sort"]
    return pl.when(cell.contains(LIKE_A_DATE)).then(DATE).otherwise(pl.lit(sorts))
