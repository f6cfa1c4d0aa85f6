"""Each file's decimal mark and date order: what its columns prove, or else its layout knows."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import polars as pl

from barter_core.feeds.advice import how_to_set
from barter_core.feeds.columns import NUMERIC, ROLES, SMALL, Column, Kind
from barter_core.feeds.files import File
from barter_core.feeds.projection import WATCHED, role_of

# A few cells that break a column's convention are rejected. More put the convention in doubt,
# and sooner if other cells depend on it.
_CLEAR_LEAD, _SAFE_LEAD = 3, 10
_ORDERS = ("DMY", "MDY")
_MARK_NAMES = {".": "decimal point", ",": "decimal comma"}


@dataclass
class Conventions:
    """The files that have a decimal comma, by column, and the files of each date order."""

    comma_files: defaultdict[str, list[int]] = field(default_factory=lambda: defaultdict(list))
    date_files: defaultdict[str | None, list[int]] = field(
        default_factory=lambda: defaultdict(list)
    )


class Cells(NamedTuple):
    """How many cells of a file's column are of one sort, and the first of them."""

    size: int = 0
    line: int | None = None
    text: str | None = None


_Tally = dict[int, tuple[Any, ...]]  # the fields of `Cells`, for each file that has any


class Evidence(NamedTuple):
    first: Cells  # these make sense under the first convention only
    second: Cells
    open: Cells  # these make sense under both, with different values
    unusual: Cells  # open cells for which not even the usual convention may be assumed

    def leader(self, conventions: Sequence[str]) -> str | None:
        has_any = self.first.size or self.second.size
        return conventions[self.second.size > self.first.size] if has_any else None

    def fault(self, name: str, conventions: Sequence[str], before: str | None) -> str | None:
        fewer, more = sorted((self.first, self.second), key=lambda cells: cells.size)
        if more.size < fewer.size * (_SAFE_LEAD if self.open.size else _CLEAR_LEAD):
            first, second = (f'"{c.text}" (line {c.line})' for c in (self.first, self.second))
            return f"{name} has both {first} and {second}; write them one way, or"
        if self.open.size and more.size and before not in (None, self.leader(conventions)):
            return (
                f'{name} "{more.text}" (line {more.line}) is not written as on earlier nights, so '
                f'"{self.open.text}" is in doubt;'
            )
        return None


def decide(
    slices: Sequence[pl.DataFrame], columns: Sequence[Column], files: Sequence[File]
) -> Conventions:
    """Decide for every file, and note on it how, or why that cannot be done."""
    cells = pl.concat(part.lazy() for part in slices)
    conventions = Conventions()
    numbers = {c.name: _number_tallies(cells, c) for c in columns if c.kind in NUMERIC - SMALL}
    # Most files show nothing but decimal points, which leaves nothing to weigh.
    weighed = {number for number, file in enumerate(files) if file.format.decimal_mark}
    weighed.update(*(tally for _, *others in numbers.values() for tally in others))
    points = {name: each[0] for name, each in numbers.items() if role_of(name) != WATCHED}
    for number in set().union(*points.values()) - weighed:
        _learn_mark(files[number], ".")
        _describe(".", [name for name, tally in points.items() if number in tally], files[number])
    for number in weighed:
        evidences = {
            name: Evidence(*_of_file(number, tallies))
            for name, tallies in numbers.items()
            if any(number in tally for tally in tallies)
        }
        for name in _with_commas(evidences, files[number]):
            conventions.comma_files[name].append(number)
    dated = [column for column in columns if column.kind is Kind.DATE]
    witnesses = [_date_tallies(cells, c.name)[:4] for c in dated if c.is_hint]
    name = next((column.name for column in dated if not column.is_hint), "")
    own = _date_tallies(cells, name) if name else [{}] * 6
    for number in sorted(set().union(*own, *(t for each in witnesses for t in each[:2]))):
        beside = {Evidence(*_of_file(number, each)).leader(_ORDERS) for each in witnesses}
        order = _date_order(name, _of_file(number, own), beside - {None}, files[number])
        conventions.date_files[order].append(number)
    return conventions


def _learn_mark(file: File, mark: str | None) -> None:
    """A computer that writes numbers in a new way may write dates in one too."""
    if mark and file.layout.decimal_mark not in (None, mark):
        file.learn(date_order=None)
    file.learn(decimal_mark=mark)


def _describe(mark: str, names: Sequence[str], file: File) -> None:
    if names:
        file.notes.how.append(f"{_MARK_NAMES[mark]} in {', '.join(names)}")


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
    return [Cells(*tally.get(number, ())) for tally in tallies]


def _number_tallies(cells: pl.LazyFrame, column: Column) -> list[_Tally]:
    point, comma, is_open, digits = (
        pl.col(f"{column.name}.{part}") for part in ("point", "comma", "open", "digits")
    )
    unusual = pl.when(is_open).then(digits).str.contains(",", literal=True)
    if column.kind is Kind.MONEY:
        unusual |= pl.col("currency.decimals") < 3
    return _weigh(cells, column.name, point & ~comma, comma & ~point, is_open, is_open & unusual)


def _with_commas(evidences: dict[str, Evidence], file: File) -> list[str]:
    used = [name for name in evidences if role_of(name) != WATCHED]
    leaders = {evidences[name].leader(".,") for name in used if name != "priority"} - {None}
    usual = min(leaders, key=str) if len(leaders) == 1 else None
    usual = file.format.decimal_mark or usual or (None if leaders else file.layout.decimal_mark)
    marks = {
        name: _decimal_mark(name, evidences[name], usual, bool(leaders), file) for name in used
    }
    for mark in _MARK_NAMES:
        _describe(mark, [name for name in marks if marks[name] == mark], file)
    _learn_mark(file, usual)
    return [
        name
        for name, evidence in evidences.items()
        if (marks.get(name) or evidence.leader(".,") or usual) == ","
    ]


def _decimal_mark(
    name: str, evidence: Evidence, usual: str | None, is_mixed: bool, file: File
) -> str:
    if file.format.decimal_mark:
        return file.format.decimal_mark
    if leader := evidence.leader(".,"):
        if fault := evidence.fault(file.title(name), ".,", file.layout.decimal_mark):
            file.refuse("decimal_mark", f"{fault} {how_to_set(file.name, 'decimal_mark', *'.,')}")
        return leader
    # Money hardly has three decimals, so earlier nights cannot vouch for that reading.
    is_money = ROLES[file.vocabulary.feed].get(role_of(name)) is Kind.MONEY
    if usual and (is_mixed or not (is_money and usual in (evidence.unusual.text or ""))):
        return usual
    fix = how_to_set(file.name, "decimal_mark", *".,")
    _, line, text = evidence.unusual if evidence.unusual.size else evidence.open
    cell = f'{file.title(name)} "{text}"'
    if file.source.favours_point and not evidence.unusual.size and not is_mixed:
        file.warn("decimal_mark", f"{cell} is read with a decimal point; to be sure, {fix}", line)
        return "."
    why = "its mark may separate decimals or thousands, and no other cell shows which"
    file.refuse("decimal_mark", f"{cell} is ambiguous: {why}; {fix}", line)
    return "." if "," in (text or "") else ","  # so that the rows' other problems still show


def _date_tallies(cells: pl.LazyFrame, name: str) -> list[_Tally]:
    day, month, year, dotted, year_unclear = (
        pl.col(f"{name}.{part}") for part in ("DMY", "MDY", "YMD", "dotted", "year_unclear")
    )
    only_day, only_month = day.is_not_null() & month.is_null(), month.is_not_null() & day.is_null()
    is_open = day != month
    sorts = only_day, only_month, is_open, is_open & ~dotted, year_unclear, day.ne_missing(year)
    return _weigh(cells, name, *sorts)


def _date_order(name: str, found: list[Cells], beside: set[str | None], file: File) -> str | None:
    """The order of day and month in a column, or None if nothing shows it.

    A file's other dates can.
    """
    evidence, year_unclear = Evidence(*found[:4]), found[4]
    order: str | None = file.format.date_order
    if not order and not year_unclear.size:
        before = file.layout.date_order
        if fault := evidence.fault(file.title(name), _ORDERS, before):
            file.refuse("date_order", f"{fault} {how_to_set(file.name, 'date_order', *_ORDERS)}")
        order = evidence.leader(_ORDERS) or (beside.pop() if len(beside) == 1 else before)
        if not order and not evidence.unusual.size:
            return "DMY"  # wherever dots are used
    if order:
        file.learn(date_order=order)
        file.notes.how.append(f"dates in the order {order}")
    return order
