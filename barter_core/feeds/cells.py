"""What every format is reduced to before its values are read: a frame of cells, all text.

The frame has `file_no`, `line`, `given` and `problem`, and a column for each wanted field. A cell
that was not text in its file starts with one of the marks below, which Unicode reserves for
internal use, so that no convention for written numbers is applied to it.
"""

import re
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Generic, NamedTuple, Protocol, TypeVar

import polars as pl

from barter_core.errors import Problem
from barter_core.feeds.columns import Kind

EXACT = "\ufdd0"  # a number stored as such
FLOAT = "\ufdd1"  # the shortest spelling of a binary float, which may carry noise
FAULT = "\ufdd2"  # no value; the rest of the cell says why
NO_VALUE = r"(?i)^(?:[$€£]?\s*[-–—]*\s*[$€£]?|null|none|nat|\\N)$"
_NO_VALUE = re.compile(NO_VALUE)
LARGEST_FLOAT_ID = 10**15  # from here on a spreadsheet replaces digits with zeros
LOST_DIGITS = f"{FAULT}is a number too long for its cell to keep every digit; store it as text"

ORIGIN = pl.Schema(
    {"file_no": pl.Int32, "line": pl.Int32, "given": pl.String, "problem": pl.String}
)

Body = TypeVar("Body")


class Field(NamedTuple):
    """A column of a file, and the name that it gets in the frame."""

    name: str
    position: int
    kind: Kind
    unit: str | None = None  # a currency or "%" that the header gives for all its cells


@dataclass(frozen=True, eq=False)
class Header:
    """One row taken as the header, as far as a format needs to understand it."""

    titles: tuple[str, ...]
    fields: tuple[Field, ...]  # the feed's own columns
    missing: tuple[str, ...]
    fit: tuple[bool, int, int]  # the greater, the likelier that this is the header
    encoding: str | None  # the usual code page of its language

    @property
    def is_convincing(self) -> bool:
        """One known word may be a title, as in "Goods"."""
        return not self.missing and self.fit[1] > 1


class HeaderFinder(Hashable, Protocol):
    feed: str

    def header(self, row: Sequence[str]) -> Header: ...

    def find_header(self, rows: Sequence[Sequence[str]]) -> tuple[Header, int]:
        """The header that fits best, well enough or not, and its last row from 0."""

    def is_currency(self, word: str) -> bool: ...

    def is_mark(self, word: str) -> bool:
        """Whether this word beside an amount says debit or credit."""


class Splitter(Hashable, Protocol[Body]):
    """Files with equal splitters are split together, so that a small file costs almost nothing."""

    def split(self, bodies: dict[int, Body], fields: Sequence[Field]) -> pl.DataFrame:
        """The cells of these files, by file number. It may empty `bodies` to free their memory."""


@dataclass(frozen=True, eq=False)
class HeadedFile(Generic[Body]):
    """A file whose header has been found. Files that start alike may share one."""

    header: Header
    splitter: Splitter[Body]
    how: str
    header_line: int | None = None
    header_given: str | None = None
    top: Sequence[Sequence[str]] = ()  # the rows down to the header's last
    favours_point: bool = False  # a format that is hardly ever written with decimal commas
    warnings: tuple[Problem, ...] = ()

    def with_warning(self, cause: str, line: int | None = None) -> "HeadedFile[Body]":
        return replace(self, warnings=(*self.warnings, Problem(cause, line=line)))


Opened = tuple[HeadedFile[Any], Any]  # and its body


class Row(NamedTuple):
    line: int
    given: str
    problem: str | None
    cells: Sequence[str | None]  # one for each field


def frame_of(rows: dict[int, list[Row]], names: Sequence[str]) -> pl.DataFrame:
    schema = ORIGIN | dict.fromkeys(names, pl.String())
    flat = [
        (number, line, given, problem, *cells)
        for number, body in rows.items()
        for line, given, problem, cells in body
    ]
    return pl.DataFrame(flat, schema, orient="row")


def shown(cell: str) -> str:
    return cell.lstrip(EXACT + FLOAT)


def is_blank(cell: str) -> bool:
    return not cell or (len(cell) < 8 and _NO_VALUE.match(cell) is not None)


def quoted(name: str) -> pl.Expr:
    """A column's header and cell, for a message."""
    text = pl.col(name).str.strip_chars_start(EXACT + FLOAT).str.replace_all(r"\p{Cc}", "�")
    cut = pl.when(text.str.len_chars() > 60).then(text.str.head(60) + "…").otherwise(text)
    return pl.format('{} "{}"', f"{name}.title", cut)
