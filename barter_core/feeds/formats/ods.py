"""OpenDocument spreadsheets.

The XLSX parser reads them too, but it spells out repeated cells without a bound, and it drops the
text that shows a cell's currency or error.
"""

import re
from xml.etree.ElementTree import Element

from barter_core.feeds.formats.number_formats import words_of
from barter_core.feeds.formats.sheet_builder import SheetBuilder, attributes, local_name, xml_events
from barter_core.feeds.formats.sheets import ParsedBook
from barter_core.feeds.limits import check_width

_MOST_SPACES = 100  # in one run, which is more than any indent
_NUMBERS = ("float", "currency", "percentage")


def read_ods(content: bytes) -> ParsedBook:
    book, builder = ParsedBook("ODS"), SheetBuilder()
    hidden: set[str | None] = set()
    row = level = 0
    for event, name, element in xml_events(content):
        if name == "table-row-group":
            level += 1 if event == "start" else -1
        elif event == "start":
            continue
        elif name == "style" and any(attributes(e).get("display") == "false" for e in element):
            hidden.add(attributes(element).get("name"))
        elif name == "table-row":
            repeats = int(attributes(element).get("number-rows-repeated", 1))
            _add_rows(builder, element, range(row, row + repeats), level)
            row += repeats
            element.clear()
        elif name == "table":
            about = attributes(element)
            book.add(
                about.get("name", ""), builder.sheet, about.get("style-name", "") not in hidden
            )
            builder, row = SheetBuilder(builder.cells), 0
    return book


def _add_rows(builder: SheetBuilder, element: Element, rows: range, level: int) -> None:
    column = 0
    if len(rows) > 1:  # before any of the repeats is spelled out
        filled = (
            attributes(cell).get("number-columns-repeated", 1) for cell in element if len(cell)
        )
        builder.expect(len(rows) * sum(map(int, filled)))
    for cell in element:
        about = attributes(cell)
        columns = range(column, column + int(about.get("number-columns-repeated", 1)))
        column = columns.stop
        text = "\n".join(_text(part) for part in cell if local_name(part.tag) == "p")
        value, code, fault = _value(about, text)
        if (value == "" and not fault) or local_name(cell.tag) != "table-cell":
            continue
        check_width(column)
        builder.expect(len(rows) * column)
        for position in ((row, each) for row in rows for each in columns):
            builder.put(*position, value, int(about.get("number-rows-spanned", 1)))
            if code:
                builder.sheet.number_formats[position] = code
            if fault:
                builder.sheet.faults[position] = fault
            if level:
                builder.sheet.outline_levels[position[0]] = level


def _value(about: dict[str, str], text: str) -> tuple[object, str | None, str | None]:
    """The cell's value, a number format that would show it as its text does, and its fault."""
    kind = about.get("value-type")
    if kind == "error" or ("formula" in about and text.startswith(("#", "Err:"))):
        return "", None, f"holds the error {text}"
    if kind is None and "formula" in about and not text:
        return "", None, "is a formula with no saved result; open the workbook and save it again"
    if kind == "date":
        return about["date-value"].replace("T", " "), None, None
    if kind == "boolean":
        return about["boolean-value"] == "true", None, None
    if kind not in _NUMBERS:
        return text or about.get("string-value", ""), None, None
    if kind == "percentage" or re.fullmatch(r"0\d+", text):
        return float(about["value"]), "0%" if kind == "percentage" else "0" * len(text), None
    value = float(about["value"])
    has_minus = re.search(r"^[^\d]*[-−(]|\d[-−]$", text) is not None
    words = " ".join([about.get("currency", ""), *words_of(text)]).replace('"', "").strip()
    shown = f'{"-" * has_minus}0 "{words}"'
    return value, f"0;{shown}" if value < 0 else shown, None


def _text(element: Element) -> str:
    if local_name(element.tag) in ("s", "tab", "line-break"):
        return " " * min(int(attributes(element).get("c", 1)), _MOST_SPACES)
    return (element.text or "") + "".join(_text(part) + (part.tail or "") for part in element)
