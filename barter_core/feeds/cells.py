"""What every format is reduced to before its values are read: a frame of cells, all text.

The frame has `file_no`, `line`, `given` and `problem`, and a column for each placed header. A cell
that was not text in its file starts with one of the marks below, which Unicode reserves for
internal use, so that no convention for written numbers is applied to it.
"""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from typing import Generic, NamedTuple, Protocol, TypeVar

import polars as pl

from barter_core.errors import Problem
from barter_core.feeds.layouts.headers import Layout

EXACT = "\ufdd0"  # a number stored as such
FLOAT = "\ufdd1"  # the shortest spelling of a binary float, which may carry noise
FAULT = "\ufdd2"  # no value; the rest of the cell says why
RAGGED = "fields where the header has"
LARGEST_FLOAT_ID = 10**15  # from here on a spreadsheet replaces digits with zeros
LOST_DIGITS = f"{FAULT}is a number too long for its cell to keep every digit; store it as text"

ORIGIN = pl.Schema(
    {"file_no": pl.Int32, "line": pl.Int32, "given": pl.String, "problem": pl.String}
)

Body = TypeVar("Body")


class Splitter(Hashable, Protocol[Body]):
    """Files with equal splitters are split together, so that a small file costs almost nothing."""

    def split(self, bodies: dict[int, Body]) -> pl.DataFrame:
        """The cells of these files, by file number. It may empty `bodies` to free their memory."""


@dataclass
class Source(Generic[Body]):
    """A file whose header is understood."""

    layout: Layout
    splitter: Splitter[Body]
    how: str
    header_given: str | None = None
    title_rows: int = 0
    favours_point: bool = False  # a format that is hardly ever written with decimal commas
    warnings: list[Problem] = field(default_factory=list)


class Row(NamedTuple):
    line: int
    given: str
    problem: str | None
    cells: Sequence[str | None]  # one for each placed header


@dataclass(frozen=True)
class RowSplitter:
    """For formats whose parser yields rows."""

    layout: Layout

    def split(self, bodies: dict[int, list[Row]]) -> pl.DataFrame:
        schema = ORIGIN | {place.column.name: pl.String() for place in self.layout.placed}
        rows = [
            (number, line, given, problem, *cells)
            for number, body in bodies.items()
            for line, given, problem, cells in body
        ]
        return pl.DataFrame(rows, schema, orient="row")


def quoted(name: str) -> pl.Expr:
    """A column's name and cell, for a message."""
    text = pl.col(name).str.strip_chars_start(EXACT + FLOAT).str.replace_all(r"\p{Cc}", "�")
    shown = pl.when(text.str.len_chars() > 60).then(text.str.head(60) + "…").otherwise(text)
    return pl.format(f'{name} "{{}}"', shown)
