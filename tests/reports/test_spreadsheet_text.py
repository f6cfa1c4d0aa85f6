import csv
from decimal import Decimal

import pytest

from barter_core.reports.spreadsheet_text import csv_line


@pytest.mark.parametrize("separator", [",", ";", "\t"])
@pytest.mark.parametrize(
    "text", ["=1+1", "7;=1+1;", "7\t@A1", '7;"=1";', "7\n+A1", " =1", "-1+1", "-42;=1", "-A1"]
)
def test_no_cell_begins_a_formula_whichever_separator_splits_the_line(text, separator):
    rows = csv.reader(csv_line(["A", text, "B"]).splitlines(keepends=True), delimiter=separator)
    assert not [
        c for row in rows for c in row if c.lstrip().startswith(("=", "+", "-A", "-1+", "@"))
    ]


@pytest.mark.parametrize("text", ["-42", "+42", "-4.20", "A-1", "7;8", 'a "b", c', "a\nb"])
def test_harmless_text_comes_back_as_it_was(text):
    line = csv_line([text, Decimal("-1E-8"), None])
    assert list(csv.reader(line.splitlines(keepends=True))) == [[text, "-0.00000001", ""]]
