"""One file's columns while their roles are weighed. Only those that are looked at are fetched."""

import re
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import groupby
from typing import Any, Literal, NamedTuple

import polars as pl

from barter_core.feeds.batch import IS_SOUND, Batch, value
from barter_core.feeds.cells import EXACT, FLOAT, is_blank, shown
from barter_core.feeds.headers.lexicon import Rank, is_suspect
from barter_core.feeds.headers.roles import Place
from barter_core.feeds.reading.cells import cell
from barter_core.feeds.values.dates import is_date

Sort = Literal["blank", "flag", "figure", "date", "text"]
_WRITTEN_AS_MONEY = re.compile(
    rf"^[^{EXACT}{FLOAT}].*[.,][0-9]{{2}}\D*$|\d [^\d\s.,%]{{1,4}}$|[$€£]"
)


class Figures(NamedTuple):
    """A column of numbers, or several combined, with a value for each row."""

    title: str
    positions: tuple[int, ...]
    values: Sequence[int | None]


class _Columns:
    """The sound rows of a batch's files that are guessed at, as lists."""

    def __init__(self, batch: Batch, rows: pl.DataFrame) -> None:
        def key(*names: str) -> pl.Expr:
            texts = (batch.text(name).fill_null("") for name in names)
            return pl.concat_str(texts, separator="\x1f").str.to_lowercase()

        is_credit = pl.col("kind").is_in(["credit", "payment"]) if "kind" in rows else pl.lit(False)
        if "debit_credit" in rows:
            is_credit = (pl.col("debit_credit.meaning") == "credit_mark").fill_null(is_credit)
        named = {
            "account": key("debtor", "creditor") + value("currency"),
            "number": key("invoice_id"),
            "is_credit": is_credit,
        }
        grids = {id(grid): grid for grid in batch.grids}
        self.of = cache(
            lambda name: rows.with_columns(x=named.get(name, pl.col(name)))["x"].to_list()
        )
        self.text = cache(
            lambda grid, p: grids[grid][cell(p)].str.strip_chars().fill_null("").to_list()
        )


class Sample:
    def __init__(self, batch: Batch, number: int, columns: _Columns, rows: slice) -> None:
        self.file = file = batch.files[number]
        self.feed, self.settings = batch.feed, batch.settings
        self.header, self.owner, self.names = file.header, file.header.owner, file.layout.names
        self.meaning = file.layout.meaning
        self.size = rows.stop - rows.start
        self.places = {role: list(found) for role, found in file.header.places.items()}
        self.unknown = list(file.header.unknown)  # the columns that nothing explains yet
        self._columns, self._rows, self._grid = columns, rows, id(batch.grids[number])
        self._figures = file.projection.figures
        self._demoted: set[int] = set()
        self._cells: dict[int, list[str]] = {}

    def positions(self, *roles: str) -> list[int]:
        return [place.position for role in roles for place in self.places.get(role, ())]

    def first(self, *roles: str) -> int | None:
        return next(iter(self.positions(*roles)), None)

    def rank(self, position: int) -> Rank | None:
        every = (place for found in self.places.values() for place in found)
        return next((place.rank for place in every if place.position == position), None)

    def assign(self, position: int, role: str, rank: Rank | None = None) -> None:
        rank = next(each for each in (rank, self.rank(position), Rank.LOOSE) if each is not None)
        self.explain(position)
        self.places.setdefault(role, []).append(Place(rank, 0, position))

    def suspect(self, *positions: int) -> None:
        """Take away the columns' roles, and leave them to be explained."""
        self.explain(*positions)
        self.unknown += positions
        self._demoted.update(positions)

    def explain(self, *positions: int) -> None:
        """The columns have no role, and do no harm."""
        self.unknown = [each for each in self.unknown if each not in positions]
        kept = (
            (r, [p for p in all_ if p.position not in positions]) for r, all_ in self.places.items()
        )
        self.places = {role: found for role, found in kept if found} if positions else self.places

    def is_suspect(self, position: int) -> bool:
        """Whether the header of an unexplained column speaks of money or stock."""
        return position in self._demoted or is_suspect(self.names[position])

    def column(self, name: str) -> list[Any]:
        """One of the batch's, or each row's `account`, `number` or `is_credit`."""
        return self._columns.of(name)[self._rows]

    def cells(self, position: int) -> list[str]:
        if position not in self._cells:
            texts = self._columns.text(self._grid, position)
            self._cells[position] = [texts[row] for row in self.column("row_no")]
        return self._cells[position]

    def texts(self, position: int) -> list[str]:
        """The column's distinct values."""
        return [text for text in dict.fromkeys(self.cells(position)) if not is_blank(text)]

    def examples(self, position: int) -> str:
        found = " or ".join(shown(text)[:30] for text in self.texts(position)[:2])
        return f"such as {found}" if found else "it is blank"

    def values(self, position: int) -> list[int | None]:
        name = self._figures.get(position)
        return self.column(f"{name}.value") if name else [None] * self.size

    def figures(self, *positions: int, less: Sequence[int] = ()) -> Figures:
        """The sum of these columns, less those. It is blank where they all are."""
        title = " + ".join(f'"{self.names[p]}"' for p in positions)
        title = " - ".join([title, *(f'"{self.names[p]}"' for p in less)]).strip()
        columns = [
            *map(self.values, positions),
            *([v and -v for v in self.values(p)] for p in less),
        ]
        if len(columns) > 1:
            rows = zip(*columns, strict=True)
            columns = [[sum(filter(None, r)) if r.count(None) < len(r) else None for r in rows]]
        return Figures(title, (*positions, *less), columns[0])

    def sort(self, position: int) -> Sort:
        """What most of the column's cells are."""
        values = self.values(position)
        if len(set(values)) > 4 and 2 * values.count(None) < self.size:
            return "figure"
        if not (texts := self.texts(position)):
            return "blank"
        if all(self.meaning(text, "yes", "no") for text in texts):
            return "flag"
        read = {
            text
            for text, each in zip(self.cells(position), values, strict=True)
            if each is not None
        }
        if 2 * len(read) > len(texts):
            return "figure"
        return "date" if 2 * sum(map(is_date, texts[:200])) > len(texts[:200]) else "text"

    def unknown_figures(self, most: int = 12) -> list[int]:
        """The columns of figures that have no role.

        There are at most so many, since they are tried in pairs.
        """
        return [position for position in self.unknown if self.sort(position) == "figure"][:most]

    def is_written_as_money(self, position: int, throughout: bool = False) -> bool:
        return (all if throughout else any)(map(_WRITTEN_AS_MONEY.search, self.texts(position)))


def samples(batch: Batch, numbers: Sequence[int]) -> Iterator[Sample]:
    rows = batch.rows.filter(pl.col("file_no").is_in(numbers), IS_SOUND)
    columns, start, spans = _Columns(batch, rows), 0, {}
    for number, own in groupby(rows["file_no"].to_list()):
        spans[number] = slice(start, start := start + len(list(own)))
    return (Sample(batch, n, columns, spans.get(n, slice(0, 0))) for n in numbers)
