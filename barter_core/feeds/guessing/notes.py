"""Free text in a list of goods, which may change a price or take a row away."""

from collections.abc import Iterator

import polars as pl

from barter_core.feeds.batch import Batch, Found, value
from barter_core.feeds.columns import NUMERIC, ROLES
from barter_core.feeds.files import File
from barter_core.feeds.headers.terms import doubt_in
from barter_core.feeds.questions import Choice
from barter_core.feeds.values.distinct import with_each_distinct

_FEWEST_WORDS = 3  # of a footer, since a good without figures may have any short name


def doubt_footers(batch: Batch) -> None:
    """Lines such as "All prices include VAT", before they are left out as notes."""
    figures = batch.columns(*(role for role, kind in ROLES[batch.feed].items() if kind in NUMERIC))
    has_figure = pl.any_horizontal(False, *(value(name).is_not_null() for name in figures))
    is_note = ~has_figure & batch.text("name", "unit").is_null()
    is_note &= batch.each(lambda file: not file.header.rules.ignore_titles)
    words = pl.col("given").str.strip_chars(',;\t" ')
    note = pl.when(is_note & (words.str.count_matches(" ") >= _FEWEST_WORDS - 1)).then(words)
    for file, found in _in_doubt(batch, note):
        choice = Choice("ignore_titles", True, "the rows are right as they stand")
        file.ask("title", found.first[0], "title", choice, line=found.line)


def doubt_remarks(batch: Batch) -> None:
    for name in batch.columns("remark"):
        for file, found in _in_doubt(batch, pl.col(name)):
            ignoring = file.ignoring(file.projection.positions[name])
            file.ask("column", found.first[0], file.title(name), ignoring, line=found.line)


def _in_doubt(batch: Batch, note: pl.Expr) -> Iterator[tuple[File, Found]]:
    """The files in which such a note may change something, each with its first cause."""

    def cause(text: str | None) -> tuple[str | None]:
        if not (text and (doubt := doubt_in(text))):
            return (None,)
        return (f'"{text[:60]}" may say {doubt}. If it does, have that put in the columns',)

    notes = batch.rows.with_columns(note=note).select("note")
    found = with_each_distinct(notes, ["note"], cause, {"cause": pl.String})
    batch.add(doubt=pl.lit(found["cause"]))
    return batch.found(pl.col("doubt").is_not_null(), cause=pl.col("doubt"))
