"""What the workbook parser does not tell: sizes, error cells, stale formulas and number formats."""

import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from xml.etree import ElementTree

from barter_core.errors import Refused
from barter_core.feeds.limits import MAX_SHEET_CELLS, MAX_WORKBOOK_BYTES, check_width

Position = tuple[int, int]  # row and column, from 0

_BUILT_IN_FORMATS = {"9": "0%", "10": "0.00%"}
_PREFIX = re.compile(rb"<(/?)\w+:")
_REFERENCE = re.compile(rb"""\br=["']([A-Z]+)(\d+)""")
_WIDE_CELL = re.compile(rb""" r=["']([A-Z]{2,})\d+["'][^>/]*>""")
_LOW_CELL = re.compile(rb""" r=["'][A-Z]+(\d{5,})["'][^>/]*>""")
_FORMULA = rb"\s*<f\b[^>]*?(?:/>|>[^<]*</f>)\s*"
_ERROR_CELL = re.compile(rb'<c ([^>]*\bt="e"[^>/]*)>(?:' + _FORMULA + rb")?(?:\s*<v>([^<]*))?")
_FORMULA_CELL = re.compile(rb"<c\b([^>/]*)>" + _FORMULA + rb"(?:<v ?/>|<v>(0?)</v>)?\s*</c>")


class Package:
    """An XLSX file's archive, checked against the limits before anything large is unpacked."""

    def __init__(self, content: bytes) -> None:
        self._archive = zipfile.ZipFile(io.BytesIO(content))
        size = sum(member.file_size for member in self._archive.infolist())
        if size > MAX_WORKBOOK_BYTES:
            raise Refused(
                f"unpacks to {size // 2**20:,} MiB, past the limit of "
                f"{MAX_WORKBOOK_BYTES // 2**20} MiB for a workbook; save it as CSV"
            )
        if damaged := self._archive.testzip():  # which also catches a size that is understated
            raise zipfile.BadZipFile(f"{damaged} is damaged")
        self._names = {name.replace("\\", "/").lower(): name for name in self._archive.namelist()}
        book = ElementTree.fromstring(self._read("xl/workbook.xml"))
        relations = ElementTree.fromstring(self._read("xl/_rels/workbook.xml.rels"))
        targets = {relation.get("Id"): relation.get("Target", "") for relation in relations}
        self._sheets = {
            sheet.get("name"): posixpath.join("/xl", targets[value]).lstrip("/")
            for sheet in book.iterfind("{*}sheets/{*}sheet")
            for key, value in sheet.items()
            if key.endswith("}id")
        }
        self.counts_from_1904 = _is_set(book.find("{*}workbookPr"), "date1904")
        self._never_calculated = _is_set(book.find("{*}calcPr"), "fullCalcOnLoad")

    def sheet(self, name: str) -> bytes:
        """The sheet's XML, once it is known to fit in memory as a grid."""
        xml = self._read(self._sheets[name])
        if b"<sheetData" not in xml:
            xml = _PREFIX.sub(rb"<\1", xml)
        columns = max(map(_column_number, set(_WIDE_CELL.findall(xml))), default=26)
        check_width(columns)
        if columns * max(map(int, _LOW_CELL.findall(xml)), default=0) > MAX_SHEET_CELLS:
            raise Refused(
                f'the sheet "{name}" spans more than the limit of {MAX_SHEET_CELLS:,} cells'
            )
        return xml

    def faults(self, xml: bytes) -> Iterator[tuple[Position, str]]:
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

    def formats(self, xml: bytes, wanted: re.Pattern[str]) -> Iterator[tuple[Position, str]]:
        """The cells whose number format has a match for `wanted`, each with that match."""
        if "xl/styles.xml" not in self._names:
            return
        styles = ElementTree.fromstring(self._read("xl/styles.xml"))
        codes = _BUILT_IN_FORMATS | {
            entry.get("numFmtId", ""): entry.get("formatCode", "")
            for entry in styles.iterfind("{*}numFmts/{*}numFmt")
        }
        matches = {
            str(index).encode(): found[0]
            for index, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
            if (found := wanted.search(codes.get(style.get("numFmtId", ""), "")))
        }
        if matches:
            pattern = rb'<c ([^>]*\bs="(' + b"|".join(matches) + rb')"[^>/]*)>'
            for attributes, style_index in re.findall(pattern, xml):
                yield _position(attributes), matches[style_index]

    def _read(self, name: str) -> bytes:
        return self._archive.read(self._names[posixpath.normpath(name).lower()])


def _is_set(element: ElementTree.Element | None, attribute: str) -> bool:
    return element is not None and element.get(attribute) in ("1", "true")


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters[:8])))


def _position(attributes: bytes) -> Position:
    reference = _REFERENCE.search(attributes)
    if reference is None:
        raise Refused("has cells without an address; open the workbook and save it again")
    return int(reference[2]) - 1, _column_number(reference[1]) - 1
