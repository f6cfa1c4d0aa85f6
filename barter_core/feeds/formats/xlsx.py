"""XLSX. Its parser gives the values; errors, stale formulas and styles come from the XML."""

import io
import posixpath
import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from xml.etree import ElementTree
from zipfile import ZipFile

from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from barter_core.errors import Refused
from barter_core.feeds.formats.number_formats import Shown, shown_by
from barter_core.feeds.formats.sheets import Position, Sheet
from barter_core.feeds.limits import check_cells, check_width

_BUILT_IN_FORMATS = {"9": "0%", "10": "0.00%"}
_PREFIX = re.compile(rb"<(/?)\w+:")
_REFERENCE = re.compile(rb"""\br=["']([A-Z]+)(\d+)""")
_WIDE_CELL = re.compile(rb""" r=["']([A-Z]{2,})\d+["'][^>/]*>""")
_LOW_CELL = re.compile(rb""" r=["'][A-Z]+(\d{5,})["'][^>/]*>""")
_FORMULA = rb"\s*<f\b[^>]*?(?:/>|>[^<]*</f>)\s*"
_ERROR_CELL = re.compile(rb'<c ([^>]*\bt="e"[^>/]*)>(?:' + _FORMULA + rb")?(?:\s*<v>([^<]*))?")
_FORMULA_CELL = re.compile(rb"<c\b([^>/]*)>" + _FORMULA + rb"(?:<v ?/>|<v>(0?)</v>)?\s*</c>")
_OUTLINED_ROW = re.compile(rb'<row\b(?=[^>]*\br="(\d+)")[^>]*\boutlineLevel="([1-7])"')


class XlsxBook:
    kind = "XLSX"

    def __init__(self, content: bytes, archive: ZipFile) -> None:
        self._archive = archive
        self._names = {name.replace("\\", "/").lower(): name for name in self._archive.namelist()}
        parts = map(self._read, ("xl/workbook.xml", "xl/_rels/workbook.xml.rels"))
        self._paths, self._counts_from_1904, self._never_calculated = _contents(*parts)
        self._book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        self._opened: dict[str, tuple[bytes, CalamineSheet]] = {}
        self.sheets = {
            sheet.name: sheet.typ == SheetTypeEnum.WorkSheet
            and sheet.visible == SheetVisibleEnum.Visible
            for sheet in self._book.sheets_metadata
        }

    def top(self, name: str, rows: int) -> Sequence[Sequence[object]]:
        if name not in self._opened:
            self._opened[name] = self._xml(name), self._book.get_sheet_by_name(name)
        return self._opened[name][1].to_python(False, rows)

    def sheet(self, name: str) -> Sheet:
        xml, grid = self._opened[name]
        styles = self._read("xl/styles.xml") if "xl/styles.xml" in self._names else b"<none/>"
        number_formats, indents, struck = _styles(styles)
        levels = _OUTLINED_ROW.findall(xml) if b"outlineLevel=" in xml else []
        return Sheet(
            grid.to_python(skip_empty_area=False),
            dict(self._faults(xml)),
            {at: number_formats[style] for at, style in _styled(xml, list(number_formats))},
            {at: indents[style] for at, style in _styled(xml, list(indents))},
            {int(row) - 1: int(level) for row, level in levels},
            (grid.merged_cell_ranges or ()) if b"<mergeCell " in xml else (),
            self._counts_from_1904,
            {at for at, _ in _styled(xml, struck)},
        )

    def _xml(self, name: str) -> bytes:
        """The sheet's XML, once it is known to fit in memory as a grid."""
        xml = self._read(self._paths[name])
        if b"<sheetData" not in xml:
            xml = _PREFIX.sub(rb"<\1", xml)
        columns = max(map(_column_number, set(_WIDE_CELL.findall(xml))), default=26)
        check_width(columns)
        check_cells(columns * max(map(int, _LOW_CELL.findall(xml)), default=0))
        return xml

    def _faults(self, xml: bytes) -> Iterator[tuple[Position, str]]:
        """The cells that the parser would pass off as blank or as zero, and what is wrong."""
        if b't="e"' in xml:
            for attributes, error in _ERROR_CELL.findall(xml):
                yield _position(attributes), f"holds the error {error.decode(errors='replace')}"
        if b"<f" in xml:
            for attributes, zero in _FORMULA_CELL.findall(xml):
                # Libraries that write formulas store a 0 and ask Excel to calculate on opening.
                if self._never_calculated if zero else b't="str"' not in attributes:
                    cause = "is a formula with no saved result; open the workbook and save it again"
                    yield _position(attributes), cause

    def _read(self, name: str) -> bytes:
        return self._archive.read(self._names[posixpath.normpath(name).lower()])


# One system writes the same of these parts into each of its exports.
@lru_cache(maxsize=16)
def _contents(workbook: bytes, relations: bytes) -> tuple[dict[str | None, str], bool, bool]:
    """Each sheet's path, whether days count from 1904, and whether formulas await calculation."""
    book = ElementTree.fromstring(workbook)
    targets = {each.get("Id"): each.get("Target", "") for each in ElementTree.fromstring(relations)}
    paths = {
        sheet.get("name"): posixpath.join("/xl", targets[value]).lstrip("/")
        for sheet in book.iterfind("{*}sheets/{*}sheet")
        for key, value in sheet.items()
        if key.endswith("}id")
    }
    counts_from_1904 = _is_set(book.find("{*}workbookPr"), "date1904")
    return paths, counts_from_1904, _is_set(book.find("{*}calcPr"), "fullCalcOnLoad")


@lru_cache(maxsize=16)
def _styles(xml: bytes) -> tuple[dict[bytes, str], dict[bytes, int], list[bytes]]:
    """By style: number formats that show more than digits, indents, and lines through."""
    styles = ElementTree.fromstring(xml)
    codes = _BUILT_IN_FORMATS | {
        entry.get("numFmtId", ""): entry.get("formatCode", "")
        for entry in styles.iterfind("{*}numFmts/{*}numFmt")
    }
    lines = (font.find("{*}strike") for font in styles.iterfind("{*}fonts/{*}font"))
    struck_fonts = {
        str(index)
        for index, line in enumerate(lines)
        if line is not None and line.get("val", "1") in ("1", "true")
    }
    number_formats, indents, struck = {}, {}, []
    for index, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf")):
        code = codes.get(style.get("numFmtId", ""), "")
        if shown_by(code, False) != Shown() or shown_by(code, True).words:
            number_formats[b"%d" % index] = code
        alignment = style.find("{*}alignment")
        if alignment is not None and (indent := int(float(alignment.get("indent", 0)))):
            indents[b"%d" % index] = min(indent, 255)
        if style.get("fontId") in struck_fonts:
            struck.append(b"%d" % index)
    return number_formats, indents, struck


def _styled(xml: bytes, styles: list[bytes]) -> Iterator[tuple[Position, bytes]]:
    if styles:
        pattern = rb'<c ([^>]*\bs="(' + b"|".join(styles) + rb')"[^>/]*)>'
        for attributes, style in re.findall(pattern, xml):
            yield _position(attributes), style


def _is_set(element: ElementTree.Element | None, attribute: str) -> bool:
    return element is not None and element.get(attribute) in ("1", "true")


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters[:8])))


def _position(attributes: bytes) -> Position:
    reference = _REFERENCE.search(attributes)
    if reference is None:
        raise Refused("has cells without an address; open the workbook and save it again")
    return int(reference[2]) - 1, _column_number(reference[1]) - 1
