"""Each file's decimal mark and date order, decided from the evidence of whole columns."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import polars as pl

from barter_core.feeds.advice import how_to_set
from barter_core.feeds.columns import NUMERIC, SMALL, Column, Kind
from barter_core.feeds.notes import FileNotes

# A few cells that break a column's convention are rejected. More put the convention in doubt,
# and sooner if other cells depend on it.
_CLEAR_LEAD, _SAFE_LEAD = 3, 10
_MARK_NAMES = {".": "decimal point", ",": "decimal comma"}


@dataclass
class Conventions:
    """By column: the files that have a decimal comma, and the files of each date order."""

    comma_files: dict[str, list[int]] = field(default_factory=dict)
    date_files: dict[str, list[int]] = field(default_factory=dict)


class Cells(NamedTuple):
    """How many cells of a file's column are of one sort, and the first of them."""

    size: int
    line: int | None
    text: str | None


class Evidence(NamedTuple):
    first: Cells  # these make sense under the first convention only
    second: Cells
    open: Cells  # these make sense under both, with different values
    unusual: Cells  # open cells for which not even the usual convention may be assumed

    @property
    def is_empty(self) -> bool:
        return not (self.first.size or self.second.size or self.open.size)

    @property
    def leader(self) -> int | None:
        if not self.first.size + self.second.size:
            return None
        return int(self.second.size > self.first.size)

    @property
    def is_contested(self) -> bool:
        fewer, more = sorted((self.first.size, self.second.size))
        return more < fewer * (_SAFE_LEAD if self.open.size else _CLEAR_LEAD)

    def contest(self, name: str) -> str:
        first, second = (f'"{c.text}" (line {c.line})' for c in (self.first, self.second))
        return f"{name} has both {first} and {second}"


def decide(
    slices: Sequence[pl.DataFrame], columns: Sequence[Column], files: Mapping[int, FileNotes]
) -> Conventions:
    """Decide for every file, and note on it how, or why that cannot be done."""
    cells = pl.concat(part.lazy() for part in slices)
    conventions = Conventions()
    numbers = [column for column in columns if column.kind in NUMERIC - SMALL]
    by_file: dict[int, dict[Column, Evidence]] = {}
    for column in numbers:
        conventions.comma_files[column.name] = []
        for number, evidence in _number_evidence(cells, column):
            by_file.setdefault(number, {})[column] = evidence
    for number, evidences in by_file.items():
        marks = {
            column.name: decimal_mark(column, evidences, files[number]) for column in evidences
        }
        for name, mark in marks.items():
            if mark == ",":
                conventions.comma_files[name].append(number)
        describe_marks(marks, files[number])
    for column in columns:
        if column.kind is Kind.DATE:
            for number, order in _date_orders(cells, column.name, files):
                conventions.date_files.setdefault(order, []).append(number)
                files[number].how.append(f"dates in the order {order}")
    return conventions


def describe_marks(marks: Mapping[str, str], file: FileNotes) -> None:
    for mark, spoken in _MARK_NAMES.items():
        if names := [name for name in marks if marks[name] == mark]:
            file.how.append(f"{spoken} in {', '.join(names)}")


def _weigh(cells: pl.LazyFrame, name: str, *sorts: pl.Expr) -> Iterator[tuple[int, list[Cells]]]:
    """For each file with any cell of these sorts, the cells of each sort."""
    tallies = pl.collect_all(
        cells.filter(sort)
        .group_by("file_no")
        .agg(pl.len(), pl.col("line").first(), pl.col(name).first())
        for sort in sorts
    )
    by_sort = [{number: Cells(*rest) for number, *rest in tally.iter_rows()} for tally in tallies]
    for number in sorted(set().union(*by_sort)):
        yield number, [tally.get(number, Cells(0, None, None)) for tally in by_sort]


def _number_evidence(cells: pl.LazyFrame, column: Column) -> Iterator[tuple[int, Evidence]]:
    point, comma, typed, digits = (
        pl.col(f"{column.name}.{part}") for part in ("point", "comma", "typed", "digits")
    )
    is_open = point & comma & ~typed & digits.str.contains_any([".", ","])
    unusual = digits.str.contains(",", literal=True)
    if column.kind is Kind.MONEY:
        unusual |= pl.col("currency.decimals") < 3
    sorts = (point & ~comma, comma & ~point, is_open, is_open & unusual)
    for number, tallies in _weigh(cells, column.name, *sorts):
        yield number, Evidence(*tallies)


def decimal_mark(column: Column, evidences: dict[Column, Evidence], file: FileNotes) -> str:
    if file.format.decimal_mark:
        return file.format.decimal_mark
    evidence = evidences[column]
    if evidence.leader is not None:
        if evidence.is_contested:
            fix = how_to_set(file.name, "decimal_mark", ".", ",")
            file.refuse(f"{evidence.contest(column.name)}; write them one way, or {fix}")
        return ".,"[evidence.leader]
    leaders = {e.leader for c, e in evidences.items() if c.kind is not Kind.WEIGHT}
    neighbours = leaders - {None}
    if len(neighbours) == 1:
        return "," if neighbours == {1} else "."
    fix = how_to_set(file.name, "decimal_mark", ".", ",")
    if file.favours_point and not evidence.unusual.size and not neighbours:
        _, line, text = evidence.open
        file.warn(f'{column.name} "{text}" is read with a decimal point; to be sure, {fix}', line)
        return "."
    _, line, text = evidence.unusual if evidence.unusual.size else evidence.open
    file.refuse(
        f'{column.name} "{text}" is ambiguous: its mark may separate decimals or thousands, and '
        f"no other cell shows which; {fix}",
        line,
    )
    return "." if "," in (text or "") else ","  # so that the rows' other problems still show


def _date_orders(
    cells: pl.LazyFrame, name: str, files: Mapping[int, FileNotes]
) -> Iterator[tuple[int, str]]:
    """The order for each file that has a date whose reading depends on it."""
    day, month, year, dotted, year_unclear = (
        pl.col(f"{name}.{part}") for part in ("DMY", "MDY", "YMD", "dotted", "year_unclear")
    )
    sorts = (
        day.is_not_null() & month.is_null(),
        month.is_not_null() & day.is_null(),
        day != month,
        (day != month) & ~dotted,
        year_unclear,
        day.ne_missing(year),
    )
    for number, (*tallies, unclear, _) in _weigh(cells, name, *sorts):
        file, evidence = files[number], Evidence(*tallies)
        if file.date_order:
            yield number, file.date_order
            continue
        if unclear.size:
            fix = how_to_set(file.name, "date_order", "DMY", "MDY", "YMD")
            cause = f'{name} "{unclear.text}" is ambiguous: the year may come first or last; {fix}'
            file.refuse(cause, unclear.line)
        elif evidence.is_contested:
            fix = how_to_set(file.name, "date_order", "DMY", "MDY")
            file.refuse(f"{evidence.contest(name)}; write them one way, or {fix}")
        elif evidence.leader is None and evidence.unusual.size:
            fix = how_to_set(file.name, "date_order", "DMY", "MDY")
            file.refuse(
                f'{name} "{evidence.unusual.text}" is ambiguous: the day or the month may come '
                f"first, and no other cell shows which; {fix}",
                evidence.unusual.line,
            )
        yield number, "MDY" if evidence.leader else "DMY"
