import io
from datetime import date, datetime

import pytest
import xlsxwriter
from openpyxl.styles import Font
from openpyxl.utils.datetime import CALENDAR_MAC_1904

HEADER = ["debtor", "creditor", "amount"]
NAME = "ledger.xlsx"


def formatted(**formats):
    def edit(sheet):
        for address, number_format in formats.items():
            sheet[address].number_format = number_format

    return edit


def test_cells_become_what_the_user_saw(read, workbook):
    rows = [HEADER, [7.0, "007", 0.1 + 0.2], [7, 8, 1000000.1 - 1000000], [1, 2, "1 234,50"]]
    result = read(workbook(rows, formatted(B3="0000")), NAME)
    assert result.debts == [("7", "007", 30), ("7", "0008", 10), ("1", "2", 123450)]


def test_a_number_cell_is_never_ambiguous_and_never_rounded(read, workbook):
    result = read(workbook([HEADER, ["A", "B", 1.005]]), NAME)
    assert result["problem"] == ['amount "1.005" has more decimals than the 2 that XXX has']


def test_titles_merged_cells_and_an_offset_table(read, workbook):
    def merge(sheet):
        sheet.merge_cells("B2:D2")
        sheet.merge_cells("B5:B6")

    rows = [
        [],
        [None, "Open items"],
        [],
        [None, *HEADER],
        [None, "A", "B", 1],
        [None, None, "C", 2],
    ]
    result = read(workbook([*rows, [None, "Total", None, "=SUM(D5:D6)"]], merge), NAME)
    assert result.debts == [("A", "B", 100), ("A", "C", 200)]
    assert result["line"] == [5, 6]


@pytest.mark.parametrize("from_1904", [False, True])
def test_dates(read, workbook, from_1904):
    def set_epoch(sheet):
        if from_1904:
            sheet.parent.epoch = CALENDAR_MAC_1904

    cells = [date(2026, 4, 3), datetime(2026, 4, 3, 18, 30), 44653 if from_1904 else 46115]
    rows = [[*HEADER, "due_date"], *(["A", "B", 1, cell] for cell in cells)]
    assert read(workbook(rows, set_epoch), NAME)["due_date"] == [date(2026, 4, 3)] * 3


def test_a_number_format_may_give_the_currency_or_a_percentage(read, workbook):
    content = workbook([HEADER, ["A", "B", 5]], formatted(C2="#,##0.00 [$€-407]"))
    assert read(content, NAME).rows("amount_minor", "currency") == [(500, "EUR")]
    rows = [["origin", "destination", "cost share, %"], ["A", "B", 0.07], ["B", "A", 7]]
    content = workbook(rows, formatted(C2="0%"))
    assert read(content, "transport.xlsx")["cost_share_e4"] == [700, 700]


def test_a_cell_without_a_value_is_not_taken_for_blank(read, workbook):
    rows = [[*HEADER, "paid"], ["A", "B", 5, "#N/A"], ["A", "B", 5, "=1+1"], [10**17, "B", 5]]
    assert read(workbook(rows), NAME)["problem"] == [
        "paid holds the error #N/A",
        "paid is a formula with no saved result; open the workbook and save it again",
        "debtor is a number too long for its cell to keep every digit; store it as text",
    ]


def test_a_formula_counts_only_with_its_saved_result(read):
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream) as book:
        sheet = book.add_worksheet()
        for row, cells in enumerate([HEADER, ["A", "B"], ["A", "B", "=1+1"]]):
            sheet.write_row(row, 0, cells)
        sheet.write_formula("C2", "=1+1", None, 2)
    assert read(stream.getvalue(), NAME)["amount_minor"] == [200, None]


def with_sheet(title, rows):
    def edit(sheet):
        other = sheet.parent.create_sheet(title)
        for row in rows:
            other.append(row)

    return edit


def test_the_sheet_with_the_columns_is_read(read, workbook):
    result = read(workbook([["Cover"]], with_sheet("Data", [HEADER, ["A", "B", 1]])), NAME)
    assert result.debts == [("A", "B", 100)]
    assert 'only the sheet "Data" is read, not: Sheet' in result.warning


def test_several_fitting_sheets_need_the_setting(read, workbook):
    content = workbook([HEADER, ["A", "B", 1]], with_sheet("May", [HEADER, ["A", "B", 2]]))
    assert 'sheet = "Sheet" or "May"' in read(content, NAME).refusal
    assert read(content, NAME, '[formats."ledger.xlsx"]\nsheet = "may"').debts == [("A", "B", 200)]
    assert 'no sheet "June"' in read(content, NAME, '[formats."*"]\nsheet = "June"').refusal


@pytest.mark.parametrize(
    ("number_format", "currency"),
    [
        ('#,##0.00\\ "zł"', "PLN"),
        ('"CHF"\\ #,##0.00', "CHF"),
        ("#,##0.00\\ \\K\\č", "CZK"),
        ("[$USD]\\ #,##0.00;[Red]\\-[$USD]\\ #,##0.00", "USD"),
        ('#,##0.00" руб."', "RUB"),
        ("_-* #,##0.00\\ _€_-", "XXX"),
        ('[$-409]0.00" net"', "XXX"),
    ],
)
def test_the_currency_of_a_number_format(read, workbook, number_format, currency):
    rows = [HEADER, ["A", "B", 5], ["A", "B", "5.00"]]
    content = workbook(rows, formatted(C2=number_format, C3=number_format))
    assert read(content, NAME).rows("amount_minor", "currency") == [(500, currency)] * 2


def test_an_amount_that_is_struck_through_is_not_owed(read, workbook):
    def strike(sheet):
        sheet["C2"].font, sheet["C3"].font = Font(strike=True), Font(bold=True, strike=False)

    result = read(workbook([HEADER, ["A", "B", 5], ["A", "B", 7]], strike), NAME)
    assert result["problem"] == ["amount is struck through; delete it, or remove the line", None]
