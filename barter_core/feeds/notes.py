"""What is known about one file while it is being read."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import polars as pl

from barter_core.errors import Problem
from barter_core.feeds.cells import Field
from barter_core.feeds.discovery import Side
from barter_core.feeds.layouts.header.roles import KnownHeader
from barter_core.file_settings import FileFormat

_MOST_LINES = 10


@dataclass(slots=True)
class FileNotes:
    number: int
    name: str
    format: FileFormat
    enterprise: str | None = None
    side: Side | None = None
    header: KnownHeader | None = None
    fields: Sequence[Field] = ()  # the feed's columns that it has
    header_line: int | None = None
    header_given: str | None = None
    favours_point: bool = False
    date_order: str | None = None  # as it is set, or as all its dates show
    is_studied: bool = False  # read row by row, since its columns alone did not say all
    records: int = 0  # as parsed, with titles, blanks and totals, and without the header
    skipped_rows: int = 0
    how: list[str] = field(default_factory=list)
    refusals: list[Problem] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)

    def refuse(self, cause: str, line: int | None = None) -> None:
        self.refusals.append(Problem(cause, self.name, line))

    def warn(self, cause: str, line: int | None = None) -> None:
        self.warnings.append(Problem(cause, self.name, line))

    def has(self, column: str) -> bool:
        return column in [field.name for field in self.fields]


def some_lines(lines: Sequence[int]) -> str:
    listed = ", ".join(map(str, lines[:_MOST_LINES]))
    more = f" and {len(lines) - _MOST_LINES:,} more" if lines[_MOST_LINES:] else ""
    return f"line {listed}{more}"


def by_file(texts: Mapping[int, str | None]) -> pl.Expr:
    """On each row, the text that is given for its file."""
    # The last is for all the later files.
    listed = pl.Series(list(map(texts.get, range(max(texts, default=0) + 2))), dtype=pl.String)
    return pl.lit(listed).gather(pl.col("file_no").clip(upper_bound=len(listed) - 1))
