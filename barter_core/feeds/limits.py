"""How much a file may hold. Each limit is far above real use; past it the file is refused."""

from barter_core.errors import Problem, Refused

MAX_COLUMNS = 1_000
MAX_ROW_CHARACTERS = 100_000  # and so of any one field; a cell in Excel holds 32,767
MAX_HEADER_ROW = 100
MAX_QUANTITY = 10**15 - 1  # what the raw tables' decimal type holds
MAX_WORKBOOK_BYTES = 512 * 2**20  # unpacked; a full sheet of ten columns takes about 400 MiB
MAX_SHEET_CELLS = 30_000_000  # from A1 to the last used cell, all of which is held in memory

ROW_TOO_LONG = f"a field or row is longer than the limit of {MAX_ROW_CHARACTERS:,} characters"


def check_width(columns: int, line: int | None = None) -> None:
    if columns > MAX_COLUMNS:
        cause = f"has {columns:,} columns, past the limit of {MAX_COLUMNS:,}"
        raise Refused(Problem(cause, line=line))
