"""Writes CSV in which users' text stays text, on whichever separator a spreadsheet splits."""

import re
from collections.abc import Iterable
from decimal import Decimal

# A spreadsheet that splits on semicolons or tabs ignores quotes that do not begin its own cell.
_CELL_START = r"(?:^|(?<=[;\t\r\n]))"
_NUMBER = r"[+-][0-9]+(?:[.,][0-9]+)*(?:$|[;\t\r\n])"
_FORMULA = re.compile(rf"""{_CELL_START}(?=[ "]*[=+@-])(?!{_NUMBER})|^(?=[\t\r])""")
_NEEDS_QUOTES = re.compile(r'[,;"\t\r\n]')


def csv_line(values: Iterable[object], end: str = "\r\n") -> str:
    """Text that a spreadsheet would run as a formula gets an apostrophe. A number needs none."""
    return (",".join(map(_cell, values)) or '""') + end


def _cell(value: object) -> str:
    if value is None or isinstance(value, Decimal):
        return "" if value is None else f"{value:f}"
    text = str(value) if isinstance(value, int | float) else _FORMULA.sub("'", str(value))
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text
