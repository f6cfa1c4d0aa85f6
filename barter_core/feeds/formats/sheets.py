"""Any workbook. One sheet is read, and each cell becomes what its user saw."""

import datetime as dt
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import zip_longest
from typing import Protocol

import polars as pl

from barter_core.errors import Refused
from barter_core.feeds.advice import how_to_set
from barter_core.feeds.cells import (
    FAULT,
    FLOAT,
    LARGEST_FLOAT_ID,
    LOST_DIGITS,
    ORIGIN,
    Field,
    HeadedFile,
    Header,
    HeaderFinder,
)
from barter_core.feeds.columns import FRACTIONS, NUMERIC, PRICED, Kind
from barter_core.feeds.formats.number_formats import Shown, shown_by
from barter_core.feeds.limits import GLANCE_ROWS, MAX_HEADER_ROW

Position = tuple[int, int]  # row and column, from 0

_DAYS_FROM_1900_TO_1904 = 1462
_DIGITS = re.compile(r"[-(\s]*\d[-\d.,'．\s)]*")


@dataclass
class Sheet:
    rows: Sequence[Sequence[object]]  # from A1; a row may be short
    faults: dict[Position, str] = field(default_factory=dict)  # cells that have no value, and why
    number_formats: dict[Position, str] = field(default_factory=dict)
    indents: dict[Position, int] = field(default_factory=dict)
    outline_levels: dict[int, int] = field(default_factory=dict)  # by row
    merged: Sequence[tuple[Position, Position]] = ()  # each range's first and last cell
    counts_from_1904: bool = False
    struck: set[Position] = field(default_factory=set)  # with a line through them


class Book(Protocol):
    @property
    def kind(self) -> str: ...

    @property
    def sheets(self) -> dict[str, bool]:
        """Each sheet's name, and whether it is a visible table."""

    def top(self, name: str, rows: int) -> Sequence[Sequence[object]]: ...

    def sheet(self, name: str) -> Sheet: ...


@dataclass
class ParsedBook:
    """A workbook of a format that is parsed whole."""

    kind: str
    sheets: dict[str, bool] = field(default_factory=dict)
    _parsed: dict[str, Sheet] = field(default_factory=dict)

    def add(self, name: str, sheet: Sheet, is_visible: bool = True) -> None:
        while name in self.sheets:
            name += "'"
        self.sheets[name], self._parsed[name] = is_visible, sheet

    def top(self, name: str, rows: int) -> Sequence[Sequence[object]]:
        return self._parsed[name].rows[:rows]

    def sheet(self, name: str) -> Sheet:
        return self._parsed[name]


def open_book(
    book: Book, chosen: str | None, finder: HeaderFinder, name: str
) -> tuple[HeadedFile[Sheet], Sheet]:
    searched = {title: _search(book, title, finder) for title in _candidates(book, chosen)}
    tops = {title: top for title, (top, _) in searched.items()}
    found = {title: each for title, (top, each) in searched.items() if any(map(any, top))}
    title = _choose({title: header for title, (header, _) in found.items()}, finder.feed, name)
    header, row = found[title]
    source = HeadedFile(
        header,
        _SheetSplitter(header, row, finder),
        f'{book.kind}, sheet "{title}"; header on row {row + 1}',
        header_line=row + 1,
        header_given=",".join(tops[title][row]),
        top=tops[title][: row + 1],
    )
    others = [each for each in book.sheets if each != title and (each in found or each not in tops)]
    if others and chosen is None:
        cause = f'only the sheet "{title}" is read, not: {", ".join(others)}'
        source = source.with_warning(cause)
    return source, book.sheet(title)


def _candidates(book: Book, chosen: str | None) -> list[str]:
    if chosen is None:
        return [name for name, is_visible in book.sheets.items() if is_visible]
    if names := [name for name in book.sheets if name.casefold() == chosen.casefold()]:
        return names
    raise Refused(f'has no sheet "{chosen}"; its sheets are {", ".join(book.sheets)}')


def _search(
    book: Book, name: str, finder: HeaderFinder
) -> tuple[list[list[str]], tuple[Header, int]]:
    """The sheet's first rows, and the header among them."""
    for count in (GLANCE_ROWS, MAX_HEADER_ROW):
        rows = book.top(name, count)
        width = max(map(len, rows), default=0)
        top = [[*map(_shown, row), *[""] * (width - len(row))] for row in rows]
        header, row = finder.find_header(top)
        if header.is_convincing and row + 1 < count:
            break
    return top, (header, row)


def _choose(headers: dict[str, Header], feed: str, name: str) -> str:
    if not headers:
        raise Refused("is a workbook with no cells on any visible sheet")
    fitting = [title for title, header in headers.items() if not header.missing]
    fitting = [title for title in fitting if headers[title].is_convincing] or fitting
    best = max(headers, key=lambda title: headers[title].fit)
    fitting = fitting or [title for title in headers if headers[title].fit == headers[best].fit]
    if len(fitting) > 1 and headers[best].fit[1]:
        fix = how_to_set(name, "sheet", *fitting)
        raise Refused(f"has several sheets that could be {feed}; give each its own file, or {fix}")
    return best


@dataclass(frozen=True)
class _SheetSplitter:
    header: Header
    header_row: int
    finder: HeaderFinder

    def split(self, bodies: dict[int, Sheet], fields: Sequence[Field]) -> pl.DataFrame:
        columns: list[list[object]] = [[] for _ in range(len(fields) + 3)]
        for number in list(bodies):
            lines, *texts = self._columns(bodies.pop(number), fields)
            for column, more in zip(columns, ([number] * len(lines), lines, *texts), strict=True):
                column += more
        schema = ORIGIN | {each.name: pl.String() for each in fields}
        return pl.DataFrame(
            [*columns[:3], [None] * len(columns[0]), *columns[3:]], schema, orient="col"
        )

    def _columns(self, sheet: Sheet, fields: Sequence[Field]) -> list[Sequence[object]]:
        """The lines, the rows as given, and each field. Most cells are no more than their value."""
        first, width = self.header_row + 1, max(each.position for each in fields) + 1
        height = max([first, len(sheet.rows), *(row + 1 for row, _ in sheet.faults)])
        rows = [*sheet.rows[first:], *[()] * (height - max(first, len(sheet.rows)))]
        values = list(zip_longest(*rows, fillvalue=""))
        values += [("",) * len(rows)] * (width - len(values))
        texts = [[c if c.__class__ is str else _shown(c) for c in column] for column in values]
        given = [
            ",".join(row[: len(own)])
            for row, own in zip(zip(*texts, strict=True), rows, strict=True)
        ]
        merged = self._merged_down(sheet, {f.position for f in fields if f.kind not in NUMERIC})
        special = {*sheet.faults, *sheet.number_formats, *sheet.indents, *sheet.struck, *merged}
        has_currency, columns = any(each.kind is Kind.CURRENCY for each in fields), {}
        for _, column, kind, _ in fields:
            cells = columns[column] = texts[column]
            numbers = [
                n for n, value in enumerate(values[column]) if value.__class__ in (float, int)
            ]
            if kind in NUMERIC:
                for row in numbers:
                    cells[row] = FLOAT + cells[row]
            elif kind is Kind.IDENTIFIER or sheet.counts_from_1904:
                special.update((first + row, column) for row in numbers)
            special.update((row, column) for row in sheet.outline_levels)
        kinds = {each.position: each.kind for each in fields}
        for row, column in special:
            if first <= row < height and column in kinds:
                position = merged.get((row, column), (row, column))
                text = self._cell(sheet, position, kinds[column], has_currency)
                columns[column][row - first] = text
                if position in sheet.faults and not given[row - first].strip(","):
                    given[row - first] = "(formulas or errors only)"
        return [range(first + 1, height + 1), given, *columns.values()]

    def _cell(self, sheet: Sheet, position: Position, kind: Kind, has_currency: bool) -> str:
        (row, column), grid = position, sheet.rows
        if position in sheet.faults:
            return FAULT + sheet.faults[position]
        value = grid[row][column] if row < len(grid) and column < len(grid[row]) else ""
        if kind in NUMERIC and position in sheet.struck and value != "":
            return f"{FAULT}is struck through; delete it, or remove the line"
        if isinstance(value, bool) or not isinstance(value, float | int):
            text = _shown(value)
            # A number stored as text keeps the currency that its format would show.
            if kind in PRICED and position in sheet.number_formats and _DIGITS.fullmatch(text):
                shown = shown_by(sheet.number_formats[position], False)
                text = " ".join([text, *self._currency(shown, has_currency)])
        else:
            if kind is Kind.DATE and sheet.counts_from_1904 and value < 100_000:
                value += _DAYS_FROM_1900_TO_1904
            text = self._number(value, kind, sheet.number_formats.get(position, ""), has_currency)
        depth = sheet.indents.get(position, 0) + sheet.outline_levels.get(row, 0)
        is_label = text and not text.startswith((FLOAT, FAULT))
        return "  " * depth + text if depth and is_label else text

    def _merged_down(self, sheet: Sheet, columns: set[int]) -> dict[Position, Position]:
        """A name merged down over several rows belongs to each of them; an amount does not."""
        return {
            (row, left): (top, left)
            for (top, left), (bottom, _) in sheet.merged
            if left in columns and top > self.header_row
            for row in range(top + 1, min(bottom + 1, len(sheet.rows)))
        }

    def _number(self, value: float, kind: Kind, code: str, has_currency: bool) -> str:
        if kind is Kind.IDENTIFIER and abs(value) >= LARGEST_FLOAT_ID:
            return LOST_DIGITS
        if not code:
            return FLOAT + _shown(value) if kind in NUMERIC else _shown(value)
        shown = shown_by(code, value < 0)
        if kind not in NUMERIC:
            return _shown(value).zfill(shown.width)
        if shown.is_percent and kind in FRACTIONS | PRICED:
            return f"{FLOAT}{Decimal(repr(value)).scaleb(2):f}%"
        if kind not in PRICED:
            return FLOAT + _shown(value)
        is_sectioned = shown.words != shown_by(code, not value < 0).words
        # A lone letter that every number gets is more likely "K" for thousands.
        marks = [w for w in shown.words if self.finder.is_mark(w) and (w[1:] or is_sectioned)]
        if marks and is_sectioned:
            value = abs(value)  # the mark is how this format shows the sign
        elif shown.has_minus:
            value = -abs(value)
        return " ".join([FLOAT + _shown(value), *self._currency(shown, has_currency), *marks])

    def _currency(self, shown: Shown, has_currency: bool) -> list[str]:
        """Beside a currency column, a currency in the format is mostly left from a template."""
        return [] if has_currency else list(filter(self.finder.is_currency, shown.words))[:1]


def _shown(value: object) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return value.isoformat(" ") if isinstance(value, dt.datetime) else str(value)
