"""A sheet that is built cell by cell from markup, where a few bytes can stand for many cells."""

from collections.abc import Iterator
from xml.etree import ElementTree

from barter_core.errors import Refused
from barter_core.feeds.formats.sheets import Position, Sheet
from barter_core.feeds.limits import MAX_SLOW_CELLS, check_cells, check_width

_CHUNK_BYTES = 2**16
_CHARACTERS_PER_CELL = 100  # a longer text counts as several cells


class SheetBuilder:
    """Collects a sheet's cells.

    Only filled cells take room, so the blank million rows that end a sheet cost nothing.
    """

    def __init__(self, cells_before: int = 0) -> None:
        self.cells = cells_before  # in the whole workbook
        self._rows: list[list[object]] = []
        self._merged: list[tuple[Position, Position]] = []
        self.sheet = Sheet(self._rows, merged=self._merged)

    def put(self, row: int, column: int, value: object, rows_down: int = 1) -> None:
        check_width(column + 1)
        self.reserve(max(0, row + 1 - len(self._rows)))
        self._rows += ([] for _ in range(row + 1 - len(self._rows)))
        cells = self._rows[row]
        self.reserve(max(0, column + 1 - len(cells)))
        cells += [""] * (column + 1 - len(cells))
        cells[column] = value
        if rows_down > 1:
            self._merged.append(((row, column), (row + rows_down - 1, column)))
        length = len(value) if isinstance(value, str) else 0
        self.reserve(rows_down * (1 + length // _CHARACTERS_PER_CELL) - 1)

    def expect(self, cells: int) -> None:
        check_cells(self.cells + cells, MAX_SLOW_CELLS)

    def reserve(self, cells: int) -> None:
        self.expect(cells)
        self.cells += cells


def xml_events(content: bytes) -> Iterator[tuple[str, str, ElementTree.Element]]:
    """The "start" and "end" of each element, with its name less the namespace."""
    if b"<!ENTITY" in content:
        raise Refused("defines XML entities, which no workbook needs; export it again")
    parser: ElementTree.XMLPullParser[ElementTree.Element] = ElementTree.XMLPullParser(
        ("start", "end")
    )
    for start in range(0, len(content), _CHUNK_BYTES):
        parser.feed(content[start : start + _CHUNK_BYTES])
        for event, element in parser.read_events():  # type: ignore[misc]
            assert isinstance(element, ElementTree.Element)
            yield event, local_name(element.tag), element
    parser.close()


def local_name(name: str) -> str:
    return name.rpartition("}")[2]


def attributes(element: ElementTree.Element) -> dict[str, str]:
    return {local_name(name): value for name, value in element.items()}
