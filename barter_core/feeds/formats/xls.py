"""The XLS workbooks of Excel 97 to 2003.

They are read with xlrd, since the XLSX parser gives neither their error cells nor their formats.
"""

import io
from collections.abc import Sequence
from typing import Any

import xlrd

from barter_core.feeds.formats.sheets import Sheet
from barter_core.feeds.limits import MAX_SLOW_CELLS, check_cells

_FIRST_OWN_FORMAT = 164  # those below have the currency of whoever opens the file


class XlsBook:
    kind = "XLS"

    def __init__(self, content: bytes) -> None:
        self._book = xlrd.open_workbook(
            file_contents=content,
            formatting_info=True,
            ragged_rows=True,
            on_demand=True,
            ignore_workbook_corruption=True,  # PHPExcel's sector chains overlap, which Excel allows
            logfile=io.StringIO(),
        )
        is_hidden = self._book._sheet_visibility  # a sheet has it too, but only once it is loaded
        names = self._book.sheet_names()
        self.sheets = {name: not hidden for name, hidden in zip(names, is_hidden, strict=True)}

    def top(self, name: str, rows: int) -> Sequence[Sequence[object]]:
        grid = self._book.sheet_by_name(name)
        check_cells(grid.nrows * grid.ncols, MAX_SLOW_CELLS)
        return [list(map(self._value, grid.row(row))) for row in range(min(rows, grid.nrows))]

    def sheet(self, name: str) -> Sheet:
        grid = self._book.sheet_by_name(name)
        sheet = Sheet(
            self.top(name, grid.nrows),
            outline_levels={row: info.outline_level for row, info in grid.rowinfo_map.items()},
            merged=[((a, left), (b - 1, right - 1)) for a, b, left, right in grid.merged_cells],
            counts_from_1904=bool(self._book.datemode),
        )
        for row, cells in enumerate(grid.get_rows()):
            for column, cell in enumerate(cells):
                if cell.ctype == xlrd.XL_CELL_ERROR:
                    error = xlrd.error_text_from_code.get(cell.value, "#")
                    sheet.faults[row, column] = f"holds the error {error}"
                elif cell.ctype in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_TEXT):
                    style = self._book.xf_list[cell.xf_index]
                    code = self._book.format_map[style.format_key].format_str or ""
                    if style.format_key >= _FIRST_OWN_FORMAT or "%" in code:
                        sheet.number_formats[row, column] = code
                    if self._book.font_list[style.font_index].struck_out:
                        sheet.struck.add((row, column))
                    if style.alignment.indent_level:
                        sheet.indents[row, column] = style.alignment.indent_level
        return sheet

    def _value(self, cell: Any) -> object:
        if cell.ctype == xlrd.XL_CELL_DATE and 1 <= cell.value < 100_000:
            moment = xlrd.xldate_as_datetime(cell.value, self._book.datemode)
            return moment if cell.value % 1 else moment.date()
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
        return "" if cell.ctype == xlrd.XL_CELL_ERROR else cell.value
