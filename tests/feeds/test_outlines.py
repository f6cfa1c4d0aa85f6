"""Headings, subtotals and levels."""

import pytest
from openpyxl.styles import Alignment

OWED = {"A": 30, "B": 5}


@pytest.mark.parametrize(
    "text",
    [
        ",Num,Amount\nA,,\n,1,10\n,2,20\nTotal for A,,30\nB,,\n,3,5\nTotal for B,,5\nTOTAL,,35",
        "Num,Amount\nA\n1,10\n2,20\n,30\nB\n3,5\n,5\n,35",
        "Customer,Num,Amount\nA,,\n,1,10\n,2,20\nB,,\n,3,5",
        "Customer,Num,Amount\nA,,30\n,1,10\n,2,20\nB,,5\n,3,5",
        "Customer,Num,Amount\nA,,\nA,1,10\nA,2,20\nA Total,,30\nB,,\nB,3,5\nB Total,,5",
        "Customer,Num,Amount\nA,1,10\nA,2,20\nA,,30\nB,3,5\nB,,5\n,,35",
        "Customer,Num,Amount\nA,,30\nA,1,10\nA,2,20\nB,,5\nB,3,5",
        "Customer,Num,Amount\nA,1,40\nA,,-10\nA,,30\nB,3,5\nB,,5",
        "Customer,Num,D/C,Amount\nA,1,D,40\nA,2,C,10\nA,,D,30\nB,3,D,5\nB,,D,5",
        ",Customer,Num,Amount\nCurrent,,,\n,A,1,10\n,B,3,5\n31-60 days,,,\n,A,2,20\nTotal,,,35",
        "Customer,Amount\nA,30\n  Contract 1,10\n  Contract 2,20\nB,5\n  Main contract,5",
        "Customer,Amount\nContract,\nA,30\nNorth,10\nSouth,20\nB,5\nMain,5\nTotal,35",
        ",Current,1 - 30,91 and over,Total\nA,10,20,,30\nB,,,5,5\nTOTAL,10,20,5,35",
        "Num,Amount,Notes\nA,,x\n1,30,x\nTotal A,30,x\nB,,x\n3,5,x\nTotal B,5,x",
        "Customer,Num,Due,Amount\nA,1,2026-11-01,30\nB,2,2026-11-01,5\nTotal,2,,35",
        "Customer,Num,Due,Amount,Paid\nA,1,2026-11-01,30,0\nB,2,,5,0\nB,3,,99,1\nTotal,3,,134,2",
        "Customer,Date,Details,Amount\nA,2026-11-01,x,10\nA,2026-11-02,y,20\n"
        "A,2026-11-30,Total,30\nB,2026-11-01,z,5\nB,2026-11-30,Total,5",
        "Num,Amount\nCustomer: A,\n1,10\n2,20\nTotal,30\nCustomer: B,\n3,5\nTotal,5",
        "Customer\t7\nName\tA\nCity\tUlm\nNum\tAmount\n1\t30\nCustomer\t8\nName\tB\nCity\tHof\n"
        "Num\tAmount\n3\t5",
        "Details,Amount\nCustomer: A,\nCustomer,10\nx,20\nCustomer: B,\ny,5",
        "Date,Num,Amount\nCustomer: A,,\n2026-11-01,1,30\nCustomer Total:,,30\nCustomer: B,,\n"
        "2026-11-01,2,5\nCustomer Total:,,5",
        "Customer,Num,Amount\nA,1,30\nB,,5",
        "Customer,Num,Amount\nA,1,15\nA,,15\nB,2,2\nB,3,3",
    ],
)
def test_each_debt_counts_once(own, text):
    result = own(text + "\n")
    assert (result.owed, result.warning) == (OWED, "")


def test_subtotals_by_currency(own):
    text = """
        Customer,Num,Amount,Currency
        A,1,10,EUR
        A,2,20,EUR
        A,3,7,USD
        A,,30,EUR
        A,,7,USD
    """
    assert own(text).owed == {"A": 30, "A USD": 7}


@pytest.mark.parametrize(
    ("text", "truth"),
    [
        ("Num,Amount\nA,\n1,10\n2,20\nB,\n3,5", "party_level = 1"),
        ("Customer,Amount\nA,10\nA,20\nA,30\nB,5\nB,5", "subtotals = true"),
        ("Customer,Num,Amount\nA,1,10\nA,2,20\nA,,31\nB,3,5\nB,,6", "subtotals = true"),
        ("Customer,Num,Amount\nA,1,10\n,2,20\nB,3,5", "party_level = 1"),
        ("Customer,Amount\nA,\nRoof,10\nShed,20\nTotal A,30\nB,5", "party_level = 1"),
        ("Customer,Amount\nNorth,\nA,30\nTotal North,30\nB,5", "party_level = 2"),
        ("Num,Amount\nCustomer: A,\n1,10\nRoof,\n2,20\nCustomer: B,\n3,5", "party_level = 1"),
        ("Customer: 1 to 9\nName: Debts\nAsiakas,Amount\nA,30\nB,5", "columns.counterparty"),
        ("Customer: All\nAsiakas,Num,Amount\nA,1,30\nB,2,5", "columns.counterparty"),
        ("Customer,Amount\nNorth,35\n  A,30\n  B,5", "party_level = 2"),
        ("Customer,Amount\nA,30\nx,10\ny,20\nB,5\nz,5\nTotal,35", "party_level = 1"),
        (
            ",Num,Amount\nA,,\n,1,10\nJob,,\n,2,20\nTotal Job,,20\nTotal A,,30\n"
            "B,,\n,3,5\nTotal B,,5",
            "party_level = 1",
        ),
    ],
)
def test_doubt_is_refused_with_the_settings_that_resolve_it(own, text, truth):
    assert own(text + "\n", settings=own(text + "\n").answer(truth)).owed == OWED


def test_a_firm_may_be_called_total_here_too(own):
    text = """
        ,Num,Open Balance
        Total Energies,,
        ,1,10
        Total Total Energies,,10
        TOTAL,,10
    """
    assert own(text).owed == {"Total Energies": 10}
    text = "Customer,Amount,Balance\nA,5,5\nTotal Energies,5,5\n"
    assert own(text).owed == {"A": 5, "Total Energies": 5}


def test_a_heading_that_says_more_than_a_name_is_refused(own):
    text = "Customer,Num,Amount\nCredit notes\nA,1,10\n"
    assert 'line 2: the heading "Credit notes" may change' in own(text).refusal
    text = "Num,Customer,Type,Amount\nPaid invoices,,,\n1,A,Invoice,10\n"
    assert 'line 2: the heading "Paid invoices" may change' in own(text).refusal


def test_one_labelled_line_may_name_the_party_of_a_whole_statement(own):
    text = "Customer: A\nNum,Amount\n1,10\n2,20\n"
    assert own(text, settings=own(text).answer("party_level = 1")).owed == {"A": 30}


def test_rows_that_make_the_total_twice_are_refused(own):
    text = "Customer,Num,Amount\nA,1,10\nA,2,20\nA,all,30\nTotal,,30\n"
    assert "some of them are subtotals" in own(text).refusal


def test_a_groups_total_that_does_not_add_up_gets_a_warning(own):
    result = own(",Num,Amount\nA,,\n,1,10\nTotal A,,10\nB,,\n,2,5\nTotal B,,8\n")
    assert (
        "line 7: the total row says 8.00, but the rows read above it add up to 5.00"
        in result.warning
    )


TURNOVER = [
    [
        "Счет",
        "Сальдо на начало периода",
        None,
        "Обороты за период",
        None,
        "Сальдо на конец периода",
    ],
    ["Контрагенты", *["Дебет", "Кредит"] * 3],
    ["Договоры"],
    ["60", None, 50, 72, 57, 7, 42],
    ["60.01", None, 50, 65, 57, None, 42],
    ["A", None, 50, 60, 47, None, 37],
    ["№ 14", None, 50, 50, None, None, None],
    ["№ 15", None, None, 10, 47, None, 37],
    ["B", None, None, 5, 10, None, 5],
    ["Основной", None, None, 5, 10, None, 5],
    ["60.02", None, None, 7, None, 7, None],
    ["A", None, None, 7, None, 7, None],
    ["№ 16", None, None, 7, None, 7, None],
    ["Итого", None, 50, 72, 57, 7, 42],
]


def test_a_turnover_sheet_with_accounts_and_contracts(own, workbook):
    def indent(sheet):
        for row, depth in zip(range(4, 14), (0, 1, 2, 3, 3, 2, 3, 1, 2, 3), strict=True):
            sheet.cell(row, 1).alignment = Alignment(indent=depth)

    as_text = "".join(
        ";".join(str(c or "") for c in [*row, *[""] * 6][:7]) + "\n" for row in TURNOVER
    )
    for content in (workbook(TURNOVER, indent), as_text.encode("windows-1251")):
        result = own(content, "payables")
        assert (result.owed, result.warning) == (OWED, "")


def test_a_turnover_sheet_must_add_up(own):
    text = "Customer,Opening balance,Debit,Credit,Closing balance\nA,5,20,10,70\n"
    assert 'line 2: the opening balance and the turnover do not give "Clos' in own(text).refusal


def test_levels_that_do_not_add_up_are_refused(own):
    text = "Customer,Amount\nContract,\nA,30\n  North,10\n  South,15\n"
    assert "line 3: the rows that are indented below this one do not add up" in own(text).refusal


def test_a_framed_list_over_two_pages(own):
    page = """\
20.12.2026   Open items    {}
---------------------------
| |Vendor|Ref|    Amount|
|-------------------------|
"""
    text = page.format(1) + "| |A     |1  |    10,00-|\n\f" + page.format(2)
    text += "| |A     |2  |    20,00-|\n|*|A     |   |    30,00-|\n| |B     |3  |     5,00-|\n"
    assert own(text, "payables", suffix=".txt").owed == OWED


def test_a_page_for_all_parties_belongs_to_none(own):
    text = "Customer: 7\nNum,Amount\n1,10\nCustomer: *\nNum,Amount\n2,20\n"
    assert own(text).rows("debtor", "problem") == [("7", None), (None, "debtor is blank")]


def test_an_advance_without_its_sign_is_no_debt(own):
    text = "Customer,Opening balance,Debit,Credit,Closing balance\nA,5,20,10,15\nB,0,30,35,5\n"
    assert own(text)["problem"] == [
        None,
        '"Closing balance" may be a credit, going by the turnover, but shows no sign',
    ]
    assert own(text.replace("35,5", "35,-5")).owed == {"A": 15, "B": -5}
