"""Which way each amount goes."""

import pytest

OWED = {"A": 70, "B": 50}


def three(header, *cells):
    rows = (f"{p},{n},{cell}" for p, n, cell in zip("AAB", "123", cells, strict=True))
    return "\n".join([f"Partner,Invoice No,{header}", *rows]) + "\n"


@pytest.mark.parametrize(
    ("side", "header", "cells"),
    [
        ("receivables", "Amount", ("100", "-30", "50")),
        ("payables", "Amount", ("100", "-30", "50")),
        ("payables", "Amount", ("-100", "30", "-50")),
        ("payables", "Amount,Open Amount", ("-200,-100", "30,30", "-50,-50")),
        ("payables", "Type,Amount", ("Bill,-100", "Journal,30", "Bill,-50")),
        ("receivables", "Type,Amount", ("Invoice,100", "Credit Note,30", "Invoice,50")),
        ("receivables", "Type,Amount", ("Invoice,100", "Credit Note,-30", "Invoice,50")),
        ("receivables", "Type,Amount", ("Invoice,-100", "Credit Note,30", "Invoice,-50")),
        ("receivables", "Type,Amount", ("X,100", "Y,-30", "X,50")),
        ("receivables", "Amount,Balance", ("100,100", "-60,30", "50,50")),
        ("receivables", "D/C,Amount", ("D,100", "C,30", "D,50")),
        ("payables", "S/H,Amount", ("H,100", "S,30", "H,50")),
        ("payables", "S/H,Amount", ("H,-100", "S,30", "H,-50")),
        ("payables", "S/H,Amount", ("H,100", "S,-30", "H,50")),
        ("receivables", "Debit,Credit", ("100,", ",30", "80,30")),
        ("payables", "Type,Amount", ("Credit,100", "Debit,30", "Credit,50")),
        ("payables", "Wn,Ma", (",100", "30,", "0,50")),
        ("receivables", "Amount", ("100 Dr", "30 Cr", "50Dr")),
        ("receivables", "Amount", ("100", "30CR", "50")),
        ("payables", "Amount", ("100.00H", "30.00S", "50 H")),
    ],
)
def test_an_invoice_is_positive_however_it_is_written(own, side, header, cells):
    assert own(three(header, *cells), side).owed == OWED


@pytest.mark.parametrize(
    ("side", "header", "cells", "truth"),
    [
        ("receivables", "Amount", ("-100", "30", "-50"), 'invoices_are = "negative"'),
        ("receivables", "Debit,Credit", (",100", "30,", ",50"), 'invoices_are = "credit"'),
        ("payables", "Amount", ("100", "30 Cr", "50"), 'invoices_are = "debit"'),
        ("receivables", "Type,Amount", ("Invoice,100", "HY,30", "Invoice,50"), "values.credit"),
        ("receivables", "D/C,Amount", ("D,100", "Q,30", "D,50"), "values.credit_mark"),
    ],
)
def test_doubt_is_refused_with_the_settings_that_resolve_it(own, side, header, cells, truth):
    text = three(header, *cells)
    assert own(text, side, own(text, side).answer(truth)).owed == OWED


def test_reversed_payables_get_a_warning_until_a_layout_confirms_them(own):
    text = three("Amount", "-100", "30", "-50")
    assert "taken to be the negative rows" in own(text, "payables").warning
    assert not own(text, "payables", '[layouts.all]\ninvoices_are = "negative"').warning


def test_one_negative_payable_is_a_credit_note_only_if_something_says_so(own):
    assert "mostly negative" in own("Vendor,Ref,Amount\nA,17,-5\n", "payables").refusal
    assert own("Vendor,Ref,Amount\nA,CN-17,-5\n", "payables").owed == {"A": -5}
    assert own("Vendor,Type,Amount\nA,Credit,-5\n", "payables").owed == {"A": -5}
    assert own("counterparty,amount\nA,-5\n", "payables").owed == {"A": -5}


def test_under_barters_own_headers_negative_payables_are_not_reversed_unasked(own):
    assert "mostly negative" in own("counterparty,amount\nA,-5\nB,-6\n", "payables").refusal


def test_a_members_file_of_credit_notes_is_not_reversed(read):
    files = {
        "ledger/payables/ME/bills.csv": "Vendor,Amount\nA,100\n",
        "ledger/payables/ME/returns.csv": "Vendor,Amount\nA,-10\nA,-20\n",
    }
    assert read(files).refusal.startswith("ledger/payables/ME/returns.csv, line 2: the amounts")


def test_a_shared_ledger_does_not_say_whose_debits_they_are(read):
    assert "not whose books" in read("debtor,creditor,debit,credit\nA,B,5,\n").refusal


def test_thousands_are_no_credit(own):
    assert own("Customer,Amount\nA,5K\n")["problem"] == ['Amount "5K" is not a number']


@pytest.mark.parametrize(
    ("debit", "credit", "value"),
    [
        ('0.00 "Dr"', '0.00 "Cr"', 30),
        ('0.00 "Dr";0.00 "Cr"', '0.00 "Dr";0.00 "Cr"', -30),
        ("0.00", "-0.00", 30),
        ("#,##0.00_);(#,##0.00)", "\\(#,##0.00\\)", 30),
        ('_-* #,##0.00\\ _$_-;\\-* #,##0.00\\ _$_-;_-* "-"??', "0.00;[Red]0.00", -30),
        ('0".-"', '0".-"', -30),
        ('#,##0,"K"', '#,##0,"K"', -30),
        ('0.00" S";0.00" H"', '0.00" S";0.00" H"', -30),
    ],
)
def test_a_cells_format_may_hold_its_sign(own, workbook, debit, credit, value):
    def edit(sheet):
        sheet["B2"].number_format, sheet["B3"].number_format = debit, credit

    content = workbook([["Customer", "Amount"], ["A", 100], ["A", value]], edit)
    assert own(content, suffix=".xlsx").owed == {"A": 70}


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Invoice No", ("INV-1", "CN-7", "INV-2")),
        ("Beleg", ("Rechnung 1", "Gutschrift Nr. 7", "Rechnung 2")),
        ("Description", ("Invoice 1", "Payment", "Invoice 2")),
    ],
)
def test_a_positive_row_that_reads_as_a_credit_is_asked_about(own, header, cells):
    text = "Customer,{},Amount\nA,{},100\nA,{},30\nB,{},50\n".format(header, *cells)
    assert own(text, settings=own(text).answer("values.credit")).owed == OWED
    assert own(text, settings=own(text).answer("values.invoice")).owed == {"A": 130, "B": 50}


def test_a_suppliers_own_series_and_a_billed_prepayment_are_no_credits(own):
    assert own("Vendor,Ref,Amount\nA,CR-1,70\nB,7,50\n", "payables").owed == OWED
    assert own("Customer,Description,Amount\nA,Prepayment,70\nB,Bolts,50\n").owed == OWED


def test_signs_do_not_make_a_debt_of_an_unknown_kind_of_document(own):
    text = three("Type,Amount", "Invoice,100", "Credit note,-30", "Lähete,50")
    assert own(text, settings=own(text).answer("values.void")).owed == {"A": 70}


def test_credits_that_equal_an_age_by_chance_are_still_asked_about(own):
    text = "Customer,Veloitus,Credit,Current,1-30,Over 30\nA,150,,100,0,0\nA,,30,0,30,0\n"
    settings = own(text).answer('columns.debit = "Veloitus"', 'columns.credit = "Credit"')
    assert own(text, settings=settings).owed == {"A": 70}
