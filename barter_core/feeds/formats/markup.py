"""What web applications save under the name XLS: an HTML table, or Excel 2003's XML."""

import re
from html.parser import HTMLParser
from xml.etree.ElementTree import Element

from barter_core.errors import Refused
from barter_core.feeds.formats.sheet_builder import SheetBuilder, attributes, local_name, xml_events
from barter_core.feeds.formats.sheets import ParsedBook
from barter_core.feeds.limits import MAX_SLOW_CELLS, check_cells, check_width

_DECLARATION = re.compile(rb"^\s*<\?xml[^>]*>")
_MOST_NESTED_TABLES = 20


def read_markup(utf8: bytes) -> ParsedBook:
    if (
        b"urn:schemas-microsoft-com:office:spreadsheet" in utf8[:4096]
        and b"Workbook" in utf8[:4096]
    ):
        return _read_spreadsheet_xml(_DECLARATION.sub(b"", utf8).lstrip())
    check_cells(sum(map(utf8.lower().count, (b"<tr", b"<td", b"<th"))), MAX_SLOW_CELLS)
    tables = _HtmlTables()
    tables.feed(utf8.decode())  # not closed, since that takes quadratic time on unfinished tags
    if tables.open_tables:
        raise Refused("is HTML that ends inside a table; was it cut short?")
    if not tables.book.sheets:
        raise Refused("is a web page or XML without a table; save it as XLSX or CSV")
    return tables.book


class _Table:
    def __init__(self, cells_before: int) -> None:
        self.builder = SheetBuilder(cells_before)
        self.row = -1
        self._column = 0
        self._taken_until: dict[int, int] = {}  # by column, the row that a cell above reaches
        self._spans = (1, 1)
        self.text: list[str] | None = None

    def start_row(self) -> None:
        self.end_cell()
        self.row, self._column = self.row + 1, 0

    def start_cell(self, about: dict[str, str | None]) -> None:
        self.end_cell()
        self.row = max(self.row, 0)
        while self._taken_until.get(self._column, -1) >= self.row:
            self._column += 1
        down, across = (about.get(name) or "" for name in ("rowspan", "colspan"))
        self._spans = (_span(down), _span(across))
        self.text = []

    def end_cell(self) -> None:
        if self.text is None:
            return
        down, across = self._spans
        # Browsers collapse white space, except the no-break spaces that indent a row.
        text = re.sub(r"[ \t\r\n]+", " ", "".join(self.text)).strip(" ")
        if text.strip():
            self.builder.put(self.row, self._column, text, down)
        if down > 1:
            check_width(self._column + across)
            columns = range(self._column, self._column + across)
            self._taken_until |= dict.fromkeys(columns, self.row + down - 1)
        self._column, self.text = self._column + across, None


def _span(text: str) -> int:
    return max(1, int(text)) if re.fullmatch("[0-9]{1,9}", text) else 1


class _HtmlTables(HTMLParser):
    """Each table is a sheet."""

    def __init__(self) -> None:
        super().__init__()
        self.book = ParsedBook("HTML")
        self.open_tables: list[_Table] = []
        self._cells = 0

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag == "table":
            if len(self.open_tables) == _MOST_NESTED_TABLES:
                raise Refused(f"nests its tables past the limit of {_MOST_NESTED_TABLES}")
            self.open_tables.append(_Table(self._cells))
        elif not self.open_tables:
            return
        elif tag == "tr":
            self.open_tables[-1].start_row()
        elif tag in ("td", "th"):
            self.open_tables[-1].start_cell(dict(attrs))
        elif tag in ("br", "p", "div"):
            self.handle_data(" ")

    def handle_endtag(self, tag: str) -> None:
        if self.open_tables and tag in ("td", "th", "tr", "table"):
            self.open_tables[-1].end_cell()
            if tag == "table":
                builder = self.open_tables.pop().builder
                self._cells = max(self._cells, builder.cells)
                self.book.add(f"table {len(self.book.sheets) + 1}", builder.sheet)

    def handle_data(self, data: str) -> None:
        is_shown = self.cdata_elem is None  # and not a script or a style sheet
        if is_shown and self.open_tables and self.open_tables[-1].text is not None:
            self.open_tables[-1].text.append(data)


def _read_spreadsheet_xml(content: bytes) -> ParsedBook:
    book, builder = ParsedBook("XML spreadsheet"), SheetBuilder()
    styles: dict[str, dict[str, str]] = {}
    row, is_visible = 0, True
    for event, name, element in xml_events(content):
        if event == "start":
            continue
        if name == "Style":
            parts = (attributes(part).items() for part in element)
            styles[attributes(element).get("ID", "")] = {k: v for part in parts for k, v in part}
        elif name == "Row":
            row = max(row + 1, int(attributes(element).get("Index", 0)))
            _add_row(builder, element, row - 1, styles)
            element.clear()
        elif name == "Visible":
            is_visible = element.text == "SheetVisible"
        elif name == "Worksheet":
            book.add(attributes(element).get("Name", ""), builder.sheet, is_visible)
            builder, row, is_visible = SheetBuilder(builder.cells), 0, True
    return book


def _add_row(
    builder: SheetBuilder, element: Element, row: int, styles: dict[str, dict[str, str]]
) -> None:
    column = 0
    for cell in element:
        about = attributes(cell)
        column = max(column + 1, int(about.get("Index", 0)))
        position, style = (row, column - 1), styles.get(about.get("StyleID", ""), {})
        for data in (part for part in cell if local_name(part.tag) == "Data"):
            kind, text = attributes(data).get("Type"), "".join(data.itertext())
            value = float(text) if kind == "Number" and text else text
            builder.put(*position, value, 1 + int(about.get("MergeDown", 0)))
            if kind == "Error":
                builder.sheet.faults[position] = f"holds the error {text}"
            if "Format" in style:
                builder.sheet.number_formats[position] = style["Format"]
            if "Indent" in style:
                builder.sheet.indents[position] = min(int(style["Indent"]), 255)
        column += int(about.get("MergeAcross", 0))
