"""What is known about one file while it is being read."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import polars as pl

from barter_core.errors import Problem
from barter_core.feeds.advice import FileFormat
from barter_core.feeds.discovery import Side
from barter_core.feeds.layouts.headers import Layout


@dataclass
class FileNotes:
    number: int
    name: str
    format: FileFormat
    enterprise: str | None = None
    side: Side | None = None
    layout: Layout | None = None
    header_given: str | None = None
    favours_point: bool = False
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
        return self.layout is not None and any(p.column.name == column for p in self.layout.placed)


def by_file(texts: Mapping[int, str | None]) -> pl.Expr:
    """On each row, the text that is given for its file."""
    numbers, values = pl.Series(list(texts), dtype=pl.Int32), list(texts.values())
    return pl.col("file_no").replace_strict(
        numbers, pl.Series(values, dtype=pl.String), default=None
    )
