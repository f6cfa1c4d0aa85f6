"""XLSX. One sheet is read, and each cell becomes what its user saw."""

import datetime as dt
import io
import re
import zipfile
import zlib
from decimal import Decimal
from typing import NamedTuple
from xml.etree.ElementTree import ParseError

from python_calamine import (
    CalamineError,
    CalamineSheet,
    CalamineWorkbook,
    SheetTypeEnum,
    SheetVisibleEnum,
)

from barter_core.errors import Problem, Refused
from barter_core.feeds.advice import how_to_set
from barter_core.feeds.cells import (
    FAULT,
    FLOAT,
    LARGEST_FLOAT_ID,
    LOST_DIGITS,
    Row,
    RowSplitter,
    Source,
)
from barter_core.feeds.columns import FRACTIONS, NUMERIC, PRICED, Kind
from barter_core.feeds.formats.xlsx import Package, Position
from barter_core.feeds.layouts.headers import Header, Vocabulary
from barter_core.feeds.limits import MAX_HEADER_ROW, MAX_ROW_CHARACTERS, ROW_TOO_LONG

# The number formats that change what a number means: 007, 5%, and 5.00 €.
_TELLING_FORMAT = re.compile(r'^0{2,20}$|(?<!["\\])%|(?<=\[\$)[^-\]]+|(?<!\[)[€£₽¥$]|руб')
_DAYS_FROM_1900_TO_1904 = 1462
_DAMAGE = (
    CalamineError,
    zipfile.BadZipFile,
    zlib.error,
    ParseError,
    EOFError,
    LookupError,
    OSError,
    RuntimeError,
    ValueError,
)


class _Sheet(NamedTuple):
    name: str
    grid: CalamineSheet
    xml: bytes
    top: list[list[str]]
    header: Header


def open_workbook(
    content: bytes, sheet_name: str | None, vocabulary: Vocabulary, name: str
) -> tuple[Source[list[Row]], list[Row]]:
    try:
        package = Package(content)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = [_sheet(book, package, n, vocabulary) for n in _sheet_names(book, sheet_name)]
        sheet = _choose([sheet for sheet in sheets if sheet.top], vocabulary.feed, name)
        layout, header_row = sheet.header
        titles = [" ".join(row) for row in sheet.top[:header_row]]
        vocabulary.accept(layout, header_row + 1, titles)
        rows = _rows(sheet, package)
    except _DAMAGE as error:
        raise Refused(f"is not a readable XLSX workbook ({error}); export it again") from None
    source = Source(
        layout,
        RowSplitter(layout),
        f'XLSX, sheet "{sheet.name}"; header on row {header_row + 1}',
        header_given=",".join(sheet.top[header_row]),
        title_rows=header_row,
    )
    blank = {other.name for other in sheets if not other.top}
    others = [other for other in book.sheet_names if other != sheet.name and other not in blank]
    if others and sheet_name is None:
        cause = f'only the sheet "{sheet.name}" is read, not: {", ".join(others)}'
        source.warnings.append(Problem(cause))
    return source, rows


def _sheet_names(book: CalamineWorkbook, chosen: str | None) -> list[str]:
    if chosen is None:
        return [
            sheet.name
            for sheet in book.sheets_metadata
            if sheet.typ == SheetTypeEnum.WorkSheet and sheet.visible == SheetVisibleEnum.Visible
        ]
    if names := [name for name in book.sheet_names if name.casefold() == chosen.casefold()]:
        return names
    raise Refused(f'has no sheet "{chosen}"; its sheets are {", ".join(book.sheet_names)}')


def _sheet(book: CalamineWorkbook, package: Package, name: str, vocabulary: Vocabulary) -> _Sheet:
    xml = package.sheet(name)
    grid = book.get_sheet_by_name(name)
    top = [list(map(_shown, row)) for row in grid.to_python(False, MAX_HEADER_ROW)]
    return _Sheet(name, grid, xml, top, vocabulary.find_header(top))


def _choose(sheets: list[_Sheet], feed: str, name: str) -> _Sheet:
    if not sheets:
        raise Refused("is a workbook with no cells on any visible sheet")
    fitting = [sheet for sheet in sheets if not sheet.header.layout.missing]
    fitting = [sheet for sheet in fitting if sheet.header.layout.is_convincing] or fitting
    if len(fitting) > 1:
        fix = how_to_set(name, "sheet", *(sheet.name for sheet in fitting))
        raise Refused(f"has several sheets that could be {feed}; give each its own file, or {fix}")
    return max(sheets, key=lambda sheet: sheet.header.layout.fit)


def _rows(sheet: _Sheet, package: Package) -> list[Row]:
    layout, header_row = sheet.header
    has_currency = any(place.column.kind is Kind.CURRENCY for place in layout.placed)
    grid = sheet.grid.to_python(skip_empty_area=False)
    faults = dict(package.faults(sheet.xml))
    formats = dict(package.formats(sheet.xml, _TELLING_FORMAT))
    merged = _merged_down(
        sheet, {p.position for p in layout.placed if p.column.kind not in NUMERIC}
    )

    def cell(row: int, column: int, kind: Kind) -> str:
        position = merged.get((row, column), (row, column))
        if position in faults:
            return FAULT + faults[position]
        value = grid[position[0]][column] if row < len(grid) else ""
        if isinstance(value, bool) or not isinstance(value, float | int):
            return _shown(value)
        if kind is Kind.DATE and package.counts_from_1904 and value < 100_000:
            value += _DAYS_FROM_1900_TO_1904
        # Beside a currency column, a sign in the format is mostly left over from a template.
        number_format = "" if kind in PRICED and has_currency else formats.get(position, "")
        return _number(value, kind, number_format)

    rows = []
    for row in range(header_row + 1, max([len(grid), *(row + 1 for row, _ in faults)])):
        cells = [cell(row, place.position, place.column.kind) for place in layout.placed]
        given = ",".join(map(_shown, grid[row])) if row < len(grid) else ""
        if len(given) > MAX_ROW_CHARACTERS:
            raise Refused(Problem(ROW_TOO_LONG, line=row + 1))
        if faults and not given.strip(",") and any(cells):
            given = "(formulas or errors only)"
        rows.append(Row(row + 1, given, None, cells))
    return rows


def _merged_down(sheet: _Sheet, columns: set[int]) -> dict[Position, Position]:
    """A name merged down over several rows belongs to each of them; an amount does not."""
    if b"<mergeCell " not in sheet.xml or sheet.grid.end is None:
        return {}
    return {
        (row, left): (top, left)
        for (top, left), (bottom, _) in sheet.grid.merged_cell_ranges or ()
        if left in columns and top > sheet.header.row
        for row in range(top + 1, min(bottom, sheet.grid.end[0]) + 1)
    }


def _number(value: float, kind: Kind, number_format: str) -> str:
    if kind is Kind.IDENTIFIER and abs(value) >= LARGEST_FLOAT_ID:
        return LOST_DIGITS
    if kind not in NUMERIC:
        return _shown(value).zfill(len(number_format) if number_format.isdigit() else 0)
    if number_format == "%":
        return (
            f"{FLOAT}{Decimal(repr(value)).scaleb(2):f}%"
            if kind in FRACTIONS
            else FLOAT + _shown(value)
        )
    if kind in PRICED and number_format and not number_format.isdigit():
        return f"{FLOAT}{_shown(value)} {number_format}"
    return FLOAT + _shown(value)


def _shown(value: object) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return value.isoformat(" ") if isinstance(value, dt.datetime) else str(value)
