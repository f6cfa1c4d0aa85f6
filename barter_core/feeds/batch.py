"""The rows of many files in one frame. What differs between the files becomes an expression."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import polars as pl

from barter_core.feeds.files import MOST_LINES, File, some_lines
from barter_core.feeds.projection import role_of
from barter_core.settings import Settings

IS_SOUND = pl.col("problem").is_null()


class Check(NamedTuple):
    fails: pl.Expr
    cause: pl.Expr  # in which the column `<name>.title` is the file's own header for `<name>`
    column: str | None = None


def value(name: str) -> pl.Expr:
    """The column as it was read; `pl.col(name)` is its text."""
    return pl.col(f"{name}.value")


def is_filled(figure: pl.Expr) -> pl.Expr:
    """Whether the figure is neither blank nor zero."""
    return (figure != 0).fill_null(False)


def signed_as(figure: pl.Expr, model: pl.Expr) -> pl.Expr:
    return pl.when(model < 0).then(0 - figure.abs()).otherwise(figure.abs())


def in_file(aggregate: pl.Expr) -> pl.Expr:
    return aggregate.over("file_no")


@dataclass
class Batch:
    """A row's `file_no` is its file's place in `files`, and `row_no` its place in the grid."""

    feed: str
    files: Sequence[File]
    grids: Sequence[pl.DataFrame]  # for each file, all the cells of the files with its header
    settings: Settings
    rows: pl.DataFrame

    def each(self, fact: Callable[[File], Any], dtype: type[pl.DataType] = pl.Boolean) -> pl.Expr:
        """On each row, what holds for its file."""
        facts = list(map(fact, self.files))
        if len(set(facts)) == 1:
            return pl.lit(facts[0], dtype)
        return pl.lit(pl.Series(facts, dtype=dtype)).gather(pl.col("file_no"))

    def has(self, *roles: str) -> pl.Expr:
        if not self.columns(*roles):
            return pl.lit(False)
        return self.each(lambda file: file.projection.has(*roles))

    def columns(self, *roles: str) -> list[str]:
        named = (name for name in self.rows.columns if "." not in name)
        return sorted(
            (n for n in named if role_of(n) in roles), key=lambda n: roles.index(role_of(n))
        )

    def text(self, *roles: str) -> pl.Expr:
        return pl.coalesce(*self.columns(*roles), pl.lit(None, pl.String))

    def figure(self, *roles: str, less: Sequence[str] = ()) -> pl.Expr:
        """The sum of these roles' columns, less those. It is blank where they all are."""
        parts = [*map(value, self.columns(*roles)), *(0 - value(n) for n in self.columns(*less))]
        if len(parts) < 2:
            return parts[0] if parts else pl.lit(None, pl.Int128)
        is_filled = pl.any_horizontal(part.is_not_null() for part in parts)
        return pl.when(is_filled).then(pl.sum_horizontal(parts))

    def add(self, *columns: pl.Expr, **named: pl.Expr) -> None:
        self.rows = self.rows.lazy().with_columns(*columns, **named).collect()

    def mask(self, condition: pl.Expr) -> pl.Series:
        flags = self.rows.lazy().with_columns(flag=condition.fill_null(False)).select("flag")
        return flags.collect().to_series()

    def reject(self, checks: Iterable[Check]) -> None:
        """Give each sound row its first problem. Only those that have one get a message built."""
        if not (checks := list(checks)):
            return
        failing = self.mask(pl.any_horizontal(check.fails for check in checks) & IS_SOUND)
        if failing.any():
            flags = {f"fails {place}": check.fails for place, check in enumerate(checks)}
            cause = pl.coalesce(
                pl.when(f).then(c.cause) for f, c in zip(flags, checks, strict=True)
            )
            causes = self.titled(self.rows.with_columns(**flags).filter(failing), cause)
            problems = self.rows["problem"].clone().scatter(failing.arg_true(), causes)
            self.rows = self.rows.with_columns(problems)

    def titled(self, rows: pl.DataFrame, cause: pl.Expr) -> pl.Series:
        def title(column: str) -> pl.Expr:
            name = column.removesuffix(".title")
            return self.each(lambda file: file.title(name), pl.String).alias(column)

        wanted = {name for name in cause.meta.root_names() if name.endswith(".title")}
        titled = rows.with_columns(map(title, wanted - {*rows.columns}))
        return titled.with_columns(cause=cause)["cause"]

    def found(self, condition: pl.Expr, **first: pl.Expr) -> Iterator[tuple[File, "Found"]]:
        """The files in which some rows meet the condition."""
        if (mask := self.mask(condition)).any():
            line, facts = pl.col("line"), (each.first().alias(name) for name, each in first.items())
            rows = self.rows.lazy().filter(mask).group_by("file_no", maintain_order=True)
            summary = rows.agg(line.head(MOST_LINES), pl.len(), *facts).collect()
            for number, lines, count, *values in summary.iter_rows():
                yield self.files[number], Found(lines[0], some_lines(lines, count), values)

    def tell(self, condition: pl.Expr, what: str) -> None:
        for file, found in self.found(condition):
            file.say(f"{what} on {found.lines}")

    def leave_out(self, condition: pl.Expr, what: str | None = None) -> None:
        """Drop these rows.

        They are counted among the file's skipped rows, and told unless they are mere filler.
        """
        if (mask := self.mask(condition)).any():
            if what:
                self.tell(pl.lit(mask), what)
            self.rows = self.rows.filter(~mask)


class Found(NamedTuple):
    line: int  # the first
    lines: str
    first: list[Any]
