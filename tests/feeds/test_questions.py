"""Few questions, and none that the figures or another party's list can answer."""

import pytest

UNKNOWN = "Customer,Invoice No,Amount,Avoinna\nB,INV-1,900.00,100.00\nB,INV-2,50.00,50.00\n"
EUR = 'default_currency = "EUR"\n'


def with_partner(read, mine, theirs, side="receivables"):
    other = "payables" if side == "receivables" else "receivables"
    theirs = f"counterparty,invoice_id,amount\n{theirs}\n"
    return read({f"ledger/{side}/ME.csv": mine, f"ledger/{other}/B.csv": theirs}, settings=EUR)


@pytest.mark.parametrize(("theirs", "left"), [("ME,inv1,100", 15000), ("ME,INV-1,800", 80000)])
def test_the_other_partys_list_answers(read, theirs, left):
    result = with_partner(read, UNKNOWN, theirs)
    rows = result.rows("reported_by", "amount_minor", "paid_minor")
    assert sum(total - (paid or 0) for by, total, paid in rows if by == "ME") == left
    assert "as the other parties' lists show" in result.files[1].how


@pytest.mark.parametrize("theirs", ["ME,INV-1,900", "YOU,INV-1,100", "ME,INV-2,50", "ME,INV-9,100"])
def test_a_list_that_may_be_old_or_is_of_other_invoices_answers_nothing(read, theirs):
    assert "may be money too" in with_partner(read, UNKNOWN, theirs).refusal


def test_the_other_partys_list_shows_that_payables_are_negative(read):
    result = with_partner(read, "Vendor,Ref,Amount\nB,7,-50\nC,8,-5\n", "ME,7,50", "payables")
    assert result["amount_minor"] == [5000, 500, 5000]


def test_a_doubt_that_changes_no_debt_refuses_nothing_and_is_not_stored(own):
    result = own(
        "Customer,Invoice No,Amount,Status,Maksettu\nA,1,100,Open,\nA,2,70,Paid,2026-11-01\n"
    )
    assert (result.owed, result.files[0].layout_version) == ({"A": 100}, None)
    assert "no answer would change" in result.files[0].how


def test_at_most_three_are_asked_and_the_amount_comes_first(own):
    header = "Customer,Amount,Avoinna,K1,K2,K3,K4"
    refusals = own(
        f"{header}\nA,900.00,100.00,yes,no,yes,no\nB,50.00,50.00,no,yes,no,yes\n"
    )._refusals
    assert [problem.code for problem in refusals] == ["amount", "column", "column"]


def test_one_answer_holds_for_all_with_those_headers(read):
    files = {f"ledger/receivables/{member}.csv": UNKNOWN for member in "XYZ"}
    asked = read(files)
    assert asked.refusal.count("[layouts.") == 1
    assert asked.refusal.count("holds here too") == 2
    assert read(files, settings=asked.answer("columns.open"))["paid_minor"] == [80000, None] * 3


def test_an_answer_adds_to_what_was_recognised(own, read):
    text = "Customer,Total,Amount Paid,Hyvitetty\nA,900.00,500.00,300.00\n"
    assert own(text, settings='[layouts.a]\ncolumns.paid = "Hyvitetty"').owed == {"A": 100}
    text, name = "SKU,On Hand,Committed,Luvattu\nbolt,100,30,40\n", "inventory/ME.csv"
    assert read(text, name, read(text, name).answer("columns.reserved"))["reserved"] == [70]
    text = "Customer,Outstanding,Avoinna\nA,900,100\n"
    assert (
        'in place of "Outstanding"'
        in own(text, settings='[layouts.a]\ncolumns.open = "Avoinna"').warning
    )


def test_dates_that_fit_either_order_stay_unknown_unless_they_decide(own):
    text = "Customer,Invoice No,Due Date,Amount\nA,1,03/04/2026,5\nA,2,04/04/2026,5\n"
    result = own(text)
    assert [day and str(day) for day in result["due_date"]] == [None, "2026-04-04"]
    assert "stay unknown" in result.warning
    for settings in ("due_within_days = 5", 'prefer = "oldest"'):
        assert "date_order" in own(text, settings=settings).refusal
    assert "date_order" in own(text.replace("A,1", "A,")).refusal


JOURNAL = """
    Account Name,Debit,Credit,Customer,Invoice Number
    Sales,,700.00,A,21
    {0},700.00,,A,21
    {0},,100.00,A,21
    Bank,100.00,,A,21
"""


@pytest.mark.parametrize("account", ["Accounts Receivable", "1200"])
def test_a_whole_journal_is_read_by_one_account(own, account):
    text = JOURNAL.format(account)
    settings = own(text).answer(f'only."Account Name" = "{account}"')
    assert own(text, settings=settings).owed == {"A": 600}
    assert "has no column" in own(text.replace("Account Name", "X"), settings=settings).refusal


@pytest.mark.parametrize(
    ("header", "rows", "owed"),
    [
        ("Invoice Date,Total,Balance", ("2025-01-20,600,600", "2026-01-19,600,600"), 1200),
        ("Bill Date,Amount", ("2026-10-01,900", "2026-11-01,900", "2026-12-01,950"), 2750),
    ],
)
def test_bills_of_different_dates_may_share_a_number(own, header, rows, owed):
    text = "\n".join([f"Vendor,Reference,{header}", *(f"A,3,{row}" for row in rows)])
    assert own(text, "payables").owed == {"A": owed}
    assert (
        "parts or copies"
        in own(text.replace("Invoice Date", "Date").replace("Bill ", ""), "payables").refusal
    )


def test_a_payment_block_keeps_its_bill_out(own):
    text = "Vendor,Ref,Payment Block,Amount\nA,1,R,700\nA,2,,120\nA,3,Free for payment,5\n"
    assert own(text, "payables")["disputed"] == [True, None, None]


@pytest.mark.parametrize(
    ("header", "row", "answer"),
    [
        ("Total,Amount Due,Withholding Tax,Netto a pagare", "1220.00,1220.00,200.00,1020.00", None),
        ("Total,Amount Due,Withholding Tax", "1220.00,1020.00,200.00", None),
        ("Total,Amount Due,Withholding Tax", "1220.00,1220.00,200.00", "columns.withheld"),
        ("Total,Amount Due,Pidätys,Maksettava", "1220.00,1220.00,207.00,1013.00", "columns.open"),
    ],
)
def test_tax_that_is_withheld_is_not_owed(own, header, row, answer):
    text = f"Supplier,{header}\nA,{row}\n"
    settings = own(text, "payables").answer(answer) if answer else ""
    assert own(text, "payables", settings).owed["A"] in (1020, 1013)


def test_rows_that_pass_their_total_row_are_asked_about(own):
    text = "Customer,Num,Amount\nA,1,100\nB,2,20\nTotal,,{}\n"
    assert own(text.format(120)).files[0].meets_its_total
    assert (
        own(text.format(90), settings=own(text.format(90)).answer("ignore_totals")).owed["A"] == 100
    )
    short = own(text.format(130))
    assert (short.owed["A"], short.files[0].meets_its_total) == (100, False)


def test_blocked_stock_may_be_named_inside_a_phrase(read):
    text = (
        "Product,Lagertyp,Quantity\nbolt,Unrestricted-Use Warehouse,400\nbolt,Blocked Warehouse,9\n"
    )
    assert read(text, "inventory/ME.csv")["on_hand"] == [400]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Customer,Net,VAT\nA,1000.00,20\nB,10.00,5.5", '"VAT" may be a percentage'),
        ("Customer,Amount,Open Amount\nA,100,900\nB,5,5", '"Open Amount" is more than "Amount"'),
        ("F-1,Alder,130000\nF-2,Birch,4000", "looks like data"),
        ("Supplier,Amount\nA,5", "in the wrong folder"),
    ],
)
def test_a_slip_is_named(own, text, cause):
    assert cause in own(text).refusal


def test_ages_may_be_headed_as_a_database_has_them(own):
    assert own("customer,current,d31_60,d90_plus\nA,1,20,300").owed == {"A": 321}


def test_a_filter_that_leaves_nothing_is_told(own):
    result = own("Customer,Site,Amount\nA,North,5", settings='layouts.a.only.Site = "Nroth"')
    assert 'leaves out every row; "Site" has "North"' in result.warning


def test_a_shared_answer_leaves_a_file_with_further_headers_alone(read):
    gross = "Customer,Invoice No,Net,VAT,Amount\nX,1,100.00,19.00,119.00\n"
    unclear = "Customer,Invoice No,Amount,VAT\nX,1,100.00,19.00\nX,2,200.00,38.00\n"
    files = {f"ledger/receivables/{each}.csv": unclear for each in "AB"}
    files["ledger/receivables/C.csv"] = gross
    answered = read(files, settings=read(files).answer("columns.net"))
    assert answered["amount_minor"] == [11900, 23800, 11900, 23800, 11900]


def test_a_first_invoice_is_not_offered_as_a_header(own):
    text = "F101,2026-03-01,1300,Alder,abierta,notas\nF102,2026-03-17,679,Alder,abierta,notas\n"
    assert "looks like data" in own(text).refusal


@pytest.mark.parametrize("title", ["Credit Notes", "Payments received", "All Invoices 2026"])
def test_another_report_under_the_same_header_is_asked_about(own, title):
    assert "not that of a list of open" in own(f"{title},,\nCustomer,No,Amount\nA,1,5\n").refusal


@pytest.mark.parametrize(("later", "is_left_over"), [("A,2,9\nA,3,4", True), ("A,3,4", False)])
def test_an_old_export_beside_the_new_one_is_refused(read, later, is_left_over):
    texts = {"20": "A,1,7\nA,2,9", "21": later}
    files = {
        f"ledger/receivables/ME/open_2026-12-{day}.csv": f"Customer,Invoice No,Amount\n{rows}\n"
        for day, rows in texts.items()
    }
    assert ("keep only the newer export" in read(files).refusal) == is_left_over
