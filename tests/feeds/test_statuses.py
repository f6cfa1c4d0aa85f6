"""Paid, void and draft rows, and the columns that no layout knows."""

import pytest


def three(header, *cells):
    rows = (
        f"{party},{n},2026-11-0{n},{n}00.00,{cell}"
        for n, party, cell in zip("123", "ABC", cells, strict=True)
    )
    return "\n".join([f"Customer,Invoice No,Due Date,Amount,{header}", *rows]) + "\n"


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Status", ("Overdue", "Paid", "Void")),
        ("Stav", ("neuhrazeno", "Uhrazeno", "Stornováno")),
        ("Tila", ("Open", "Paid", "Draft")),
        ("Type", ("Invoice", "Quote", "Sales Order")),
        ("Paid", ("0", "1", "1")),
        ("Paid", ("no", "yes", "yes")),
        ("Paid", ("", "2026-11-05", "2026-11-06")),
        ("Paid", ("Unpaid", "Paid", "Paid")),
        ("Open", ("TRUE", "FALSE", "FALSE")),
        ("Open", ("x", "", "")),
        ("Storniert", ("", "x", "x")),
        ("Date Paid", ("00.00.0000", "05.11.2026", "06.11.2026")),
        ("Payment Date", ("", "2026-11-05", "2026-11-06")),
        ("Clearing Document", ("", "1400000012", "1400000013")),
    ],
)
def test_only_open_rows_are_owed(own, header, cells):
    assert own(three(header, *cells)).owed == {"A": 100}


def test_a_list_that_is_all_settled_owes_nothing(own):
    assert own(three("SettledDate", "2026-11-05", "2026-11-06", "2026-10-07")).owed == {}


def test_what_is_left_out_is_counted_and_told(own):
    (file,) = own(three("Status", "Overdue", "Paid", "Void")).files
    assert (file.rows, file.skipped_rows) == (1, 2)
    assert "void or draft rows left out on line 4" in file.how
    assert "marked as paid on line 3" in file.how


def test_a_disputed_status_is_the_disputed_flag(own):
    assert own(three("Status", "Open", "In dispute", ""))["disputed"] == [None, True, None]


@pytest.mark.parametrize(
    ("header", "cells", "truth"),
    [
        ("Status", ("Open", "Z", "Z"), ["values.paid"]),
        ("Status", ("Open", "Partially paid", "Paid"), ["values.void"]),
        ("Kuitattu", ("0", "1", "1"), ["columns.paid_flag"]),
        ("Voimassa", ("yes", "no", "no"), ["columns.open_flag"]),
        ("Amount Paid", ("0", "1", "1"), ["columns.paid_flag"]),
        ("Notes", ("call Jo", "PAID", "paid 12/11 by bank"), ["values.paid"]),
        ("Bemerkung", ("", "Storniert", "bezahlt am 3.11."), ["values.paid"]),
        ("Maksupäivä", ("", "2026-10-05", "2026-10-06"), ["columns.settled"]),
    ],
)
def test_doubt_is_refused_with_the_settings_that_resolve_it(own, header, cells, truth):
    text = three(header, *cells)
    assert own(text, settings=own(text).answer(*truth)).owed == {"A": 100}


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Maksupäivä", ("2026-11-20", "2026-11-21", "2026-10-30")),
        ("Payment Date", ("2026-11-20", "2026-11-21", "2026-10-30")),
        ("Tila", ("Paid", "Avoin", "Avoin")),
        ("Laji", ("Lasku", "Lasku", "Credit note")),
        ("Puoli", ("S", "S", "H")),
        ("Valuutta", ("EUR", "USD", "EUR")),
        ("Maksutapa", ("Credit", "Credit", "Credit")),
        ("Type", ("Credit", "Credit", "Credit")),
        ("% Paid", ("100%", "0%", "0%")),
        ("Type", ("Sales invoice", "Purchase invoice", "Sales invoice")),
        ("Ledger status", ("A", "B", "A")),
    ],
)
def test_a_column_that_may_change_what_is_owed_is_refused(own, header, cells):
    assert own(three(header, *cells)).answer().startswith('[layouts."ledger/receivables/ME.csv')


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Cost centre", ("100", "200", "0")),
        ("Kustannuspaikka", ("4100", "100", "")),
        ("Alue", ("North", "South", "North")),
        ("Toimitus", ("Standard", "Express", "Standard")),
        ("Luokka", ("A", "B", "C")),
        ("Pvm", ("2026-10-01", "2026-10-02", "2026-10-03")),
        ("Days overdue", ("0", "1", "1")),
        ("Notes", ("paid?", "not paid yet", "")),
        ("Rahti", ("Paid by sender", "Collect", "")),
        ("Emailed", ("yes", "no", "yes")),
        ("Tyhjä", ("", "", "")),
        ("Osuus", ("10%", "25.5%", "0%")),
        ("Valuutta", ("EUR", "EUR", "EUR")),
        ("Status", ("Open", "Overdue", "")),
        ("Type", ("Lasku", "Lasku", "Lasku")),
        ("Contact", ("Jo", "Al", "Jo")),
        ("Days outstanding", ("12", "0", "31")),
        ("Kurssi", ("1.0000", "1.0834", "0.8612")),
        ("State", ("CA", "NY", "CA")),
        ("Valuta", ("01.10.2026", "02.10.2026", "13.10.2026")),
        ("Quantity", ("1", "0", "1")),
        ("Credit limit", ("5000.00", "100.00", "0.00")),
    ],
)
def test_a_harmless_column_stops_nothing(own, header, cells):
    result = own(three(header, *cells))
    assert (result.owed, result.warning) == ({"A": 100, "B": 200, "C": 300}, "")


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Cost centre", ("100", "200", "0")),
        ("Kustannuspaikka", ("4100", "100", "")),
        ("Alue", ("North", "South", "North")),
        ("Invoice Date", ("2026-10-01", "2026-10-02", "")),
        ("Status", ("Open", "Overdue", "")),
    ],
)
def test_a_clean_file_needs_no_comment(own, header, cells):
    assert not own(three(header, *cells)).files[0].is_notable


@pytest.mark.parametrize("codes", [(6, 20, ""), (1200, 1200, 1210), (110, 240, 110)])
def test_a_code_beside_whole_amounts_stops_nothing(own, codes):
    text = "Customer,Amount,Koodi\nA,250,{}\nB,1200,{}\nC,300,{}\n".format(*codes)
    assert own(text).owed == {"A": 250, "B": 1200, "C": 300}


@pytest.mark.parametrize("codes", [(1200, 1200, 1200), (3, 28, 8)])
def test_a_code_that_meets_an_amount_by_chance_stops_nothing(own, codes):
    text = "Customer,Amount,Koodi\nA,1200,{}\nB,4290,{}\nB,-8,{}\n".format(*codes)
    assert own(text).owed == {"A": 1200, "B": 4282}
    assert own("Customer,Amount,Koodi\nA,1200.00,1200\nB,3834.50,1200\n").owed["A"] == 1200


def test_a_payment_is_not_taken_off_twice(own):
    text = """
        Customer,Type,Num,Amount,Status
        A,Invoice,1,100,Open
        A,Invoice,2,70,Paid
        A,Payment,P1,70,
    """
    assert own(text, settings=own(text).answer("values.void")).owed == {"A": 100}


def test_a_paid_row_can_show_the_order_of_day_and_month(own):
    text = "Customer,Due Date,Amount,Status\nA,03/04/2026,1,Open\nA,03/24/2026,1,Paid\n"
    assert [str(day) for day in own(text)["due_date"]] == ["2026-03-04"]


def test_a_note_that_says_paid_can_be_overruled(own):
    text = three("Notes", "", "Paid parking", "")
    assert 'line 3: "Notes" says "Paid"' in own(text).refusal
    assert own(text, settings=own(text).answer("ignore")).owed == {"A": 100, "B": 200, "C": 300}


def test_a_due_date_that_some_rows_lack_may_be_the_day_of_payment(own):
    text = "Контрагент;Сумма;Дата оплаты\nA;100;\nB;200;14.10.2026\n"
    assert own(text, settings=own(text).answer("columns.settled")).owed == {"A": 100}
    assert own(text, settings=own(text).answer("columns.due_date")).owed == {"A": 100, "B": 200}


def test_a_column_of_documents_may_hold_their_kinds(own):
    text = "Customer,Document,Amount\nA,Invoice,100\nB,Quote,200\n"
    assert own(text).owed == {"A": 100}


def test_a_bill_is_a_payable_only_beside_invoices(own):
    text = three("Type", "Invoice", "Bill", "Bill")
    assert own(text, settings=own(text).answer("values.void")).owed == {"A": 100}
    assert own(text.replace(",Invoice\n", ",Bill\n")).owed == {"A": 100, "B": 200, "C": 300}
