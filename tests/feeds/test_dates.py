import random
from datetime import date, timedelta

import pytest


@pytest.mark.parametrize(
    "cell",
    ["2026-04-03", "2026/4/3", "20260403", "03.04.2026", "3.4.26", "03.04.2026 0:00:00", "46115",
     "03.04.2026 г.", "2026-04-03T23:30:00+03:00", "3 Apr 2026", "03-APR-26", "April 3rd, 2026",
     "Friday, 3 April 2026", "3 апреля 2026 г.", "3 апр. 2026", "Apr 3, 2026 1:05 PM",
     "1775174400000"],
)  # fmt: skip
def test_spellings(read_column, cell):
    assert read_column("due_date", cell)["due_date"] == [date(2026, 4, 3)]


@pytest.mark.parametrize("cell", ["2026-02-30", "13/13/2026", "soon", "30", "April 2026", "3.4"])
def test_what_is_not_a_date_is_rejected(read_column, cell):
    (problem,) = read_column("due_date", cell)["problem"]
    assert problem.startswith(f'due_date "{cell}" is not a date')


def test_placeholders_are_blank(read_column):
    result = read_column("due_date", "", " .  .    ", "00.00.0000", "01.01.0001 0:00:00", "n/a")
    assert result.rows("due_date", "problem") == [(None, None)] * 5


def test_the_column_decides(read_column):
    assert read_column("due_date", "03/04/2026", "13/04/2026")["due_date"][0] == date(2026, 4, 3)
    assert read_column("due_date", "03/04/2026", "04/13/2026")["due_date"][0] == date(2026, 3, 4)
    assert read_column("due_date", "04/04/2026")["due_date"] == [date(2026, 4, 4)]
    assert "has both" in read_column("due_date", "13/04/2026", "04/13/2026").refusal


@pytest.mark.parametrize(
    ("cell", "order", "expected"),
    [
        ("03/04/2026", "DMY", date(2026, 4, 3)),
        ("03/04/2026", "MDY", date(2026, 3, 4)),
        ("26-04-03", "YMD", date(2026, 4, 3)),
    ],
)
def test_an_ambiguous_date_needs_the_setting(read_column, cell, order, expected):
    refusal = read_column("due_date", cell).refusal
    assert f'line 2: due_date "{cell}" is ambiguous' in refusal
    assert "date_order" in refusal
    settings = f'[formats."*.csv"]\ndate_order = "{order}"'
    assert read_column("due_date", cell, settings=settings)["due_date"] == [expected]


def test_random_dates_read_back_in_every_convention(read):
    rng = random.Random(2)
    forms = ["%Y-%m-%d", "%Y.%m.%d", "%Y%m%d", "%d.%m.%Y", "%d.%m.%y", "%d/%m/%Y", "%m/%d/%Y"]
    forms += ["%m/%d/%y", "%d/%m/%y", "%d-%m-%Y", "%m-%d-%Y", "%d %b %Y", "%d-%b-%y", "%B %d, %Y"]
    files, expected = {}, []
    for form in forms:
        for time in ("", " 00:00", " 11:59:59 PM"):
            days = [date(1990, 1, 1) + timedelta(rng.randrange(25_000)) for _ in range(60)]
            rows = "".join(f"A;B;1;{day:{form}}{time}\n" for day in days)
            files[f"ledger/{len(files):03}.csv"] = "debtor;creditor;amount;due_date\n" + rows
            expected += days
    assert read(files)["due_date"] == expected
