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


_NO_CELLS = Cells(0, None, None)
_Tally = dict[int, tuple[int, int, str]]  # the fields of `Cells`, for each file that has any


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
    tallies = [_number_tallies(cells, column) for column in numbers]
    conventions.comma_files = {column.name: [] for column in numbers}
    # Most files show nothing but decimal points, which leaves nothing to weigh.
    weighed = {number for number, file in files.items() if file.format.decimal_mark}
    weighed.update(*(tally for _, *others in tallies for tally in others))
    points = [(column.name, each[0]) for column, each in zip(numbers, tallies, strict=True)]
    for number in set().union(*(tally for _, tally in points)) - weighed:
        names = [name for name, tally in points if number in tally]
        files[number].how.append(_described(".", names))
    for number in weighed:
        evidences = {
            column: Evidence(*_of_file(number, each))
            for column, each in zip(numbers, tallies, strict=True)
            if any(number in tally for tally in each)
        }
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
    for mark in _MARK_NAMES:
        if names := [name for name in marks if marks[name] == mark]:
            file.how.append(_described(mark, names))


def _described(mark: str, names: Sequence[str]) -> str:
    return f"{_MARK_NAMES[mark]} in {', '.join(names)}"


def _weigh(cells: pl.LazyFrame, name: str, *sorts: pl.Expr) -> list[_Tally]:
    """A tally for each sort of cell."""
    tallies = pl.collect_all(
        cells.filter(sort)
        .group_by("file_no")
        .agg(pl.len(), pl.col("line").first(), pl.col(name).first())
        for sort in sorts
    )
    return [{row[0]: row[1:] for row in tally.rows()} for tally in tallies]


def _of_file(number: int, tallies: Sequence[_Tally]) -> list[Cells]:
    return [Cells(*tally[number]) if number in tally else _NO_CELLS for tally in tallies]


def _number_tallies(cells: pl.LazyFrame, column: Column) -> list[_Tally]:
    point, comma, is_open, digits = (
        pl.col(f"{column.name}.{part}") for part in ("point", "comma", "open", "digits")
    )
    unusual = pl.when(is_open).then(digits).str.contains(",", literal=True)
    if column.kind is Kind.MONEY:
        unusual |= pl.col("currency.decimals") < 3
    return _weigh(cells, column.name, point & ~comma, comma & ~point, is_open, is_open & unusual)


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
    tallies = _weigh(cells, name, *sorts)
    for number in sorted(set().union(*tallies)):
        *found, unclear, _ = _of_file(number, tallies)
        file, evidence = files[number], Evidence(*found)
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
