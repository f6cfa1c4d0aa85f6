"""How much a file may hold. Each limit is far above real use; past it the file is refused."""

from barter_core.errors import Problem, Refused

MAX_COLUMNS = 1_000
MAX_ROW_CHARACTERS = 100_000  # and so of any one field; a cell in Excel holds 32,767
MAX_HEADER_ROW = 100
GLANCE_ROWS = 8  # in which most headers are found, so that the rest need not be searched
MAX_QUANTITY = 10**15 - 1  # what the raw tables' decimal type holds
MAX_WORKBOOK_BYTES = 512 * 2**20  # unpacked; a full sheet of ten columns takes about 400 MiB
MAX_SHEET_CELLS = 30_000_000  # from A1 to the last used cell, all of which is held in memory
# These formats are parsed in Python.
MAX_SLOW_BYTES = 64 * 2**20  # of XLS, HTML or XML, or of an ODS workbook's cells unpacked
MAX_SLOW_CELLS = 5_000_000  # in all their sheets, with repeated and spanning cells spelled out

ROW_TOO_LONG = f"a field or row is longer than the limit of {MAX_ROW_CHARACTERS:,} characters"


def check_size(size: int, limit: int, what: str) -> None:
    if size > limit:
        raise Refused(
            f"{what} {size // 2**20:,} MiB, past the limit of {limit // 2**20} MiB for its format; "
            "save it as CSV"
        )


def check_cells(cells: int, limit: int = MAX_SHEET_CELLS) -> None:
    if cells > limit:
        raise Refused(f"spans more than the limit of {limit:,} cells; save it as CSV")


def check_width(columns: int, line: int | None = None) -> None:
    if columns > MAX_COLUMNS:
        cause = f"has {columns:,} columns, past the limit of {MAX_COLUMNS:,}"
        raise Refused(Problem(cause, line=line))
