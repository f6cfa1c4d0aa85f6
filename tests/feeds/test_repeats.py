"""Several rows for one invoice."""

import pytest


def invoice(header, *rows):
    return "\n".join([f"Customer,Invoice No,{header}", *(f"A,7,{row}" for row in rows)]) + "\n"


@pytest.mark.parametrize(
    ("header", "rows", "total", "paid"),
    [
        ("Description,Amount", ("Bolts,60", "Nuts,40"), 100, 0),
        ("Description,Amount", ("May,50", "June,50"), 100, 0),
        ("Description,Amount", ("Bolts,60", "Nuts,20", "Nuts,20"), 100, 0),
        ("Due Date,Amount", ("2026-11-01,50", "2026-12-01,50"), 100, 0),
        ("Due Date,Amount,Status", ("2026-11-01,50,Paid", "2026-12-01,50,Open"), 100, 50),
        ("Due Date,Total,Open Amount", ("2026-11-01,100,20", "2026-12-01,100,50"), 100, 30),
        ("Item,Line Total,Total,Balance", ("a,50,100,70", "b,30,100,70"), 100, 30),
        ("Item,Line Total,Total", ("a,50,80", "b,30,80", "c,20,20"), 100, 0),
        ("Item,Line Total,Amount", ("a,40,50", "b,40,50"), 100, 0),
        ("Item,Rivi,Total", ("a,60,100", "b,40,100"), 100, 0),
        ("Type,Amount", ("Payment,30", "Invoice,100"), 100, 30),
        ("Date,Debit,Credit", ("2026-10-01,100,", "2026-10-09,,30"), 100, 30),
    ],
)
def test_they_become_one_row(own, header, rows, total, paid):
    result = own(invoice(header, *rows))
    assert result.rows("amount_minor", "paid_minor") == [(total * 100, paid * 100 or None)]
    assert (result.files[0].rows, result.files[0].skipped_rows) == (1, len(rows) - 1)


def test_a_party_or_currency_may_be_typed_differently_on_one_of_them(own):
    text = (
        "Customer,Ref,Item,Amount,Currency,Status\nA B,7,x,6,EUR,Open\na\u00a0b,7,y,4,eur.,Paid\n"
    )
    assert own(text).rows("amount_minor", "paid_minor") == [(1000, 400)]


def test_instalments_are_due_when_the_last_is(own):
    result = own(invoice("Due Date,Amount", "01.02.2027,1", "15.03.2027,1", "20.12.2026,1"))
    assert [str(day) for day in result["due_date"]] == ["2027-03-15"]


@pytest.mark.parametrize(
    ("header", "rows", "truth", "owed"),
    [
        ("Description,Total", ("Bolts,100", "Nuts,100"), 'repeated_invoice = "copies"', 100),
        ("Cost centre,Amount", ("41,100", "42,100"), 'repeated_invoice = "parts"', 200),
        ("Item,Amount,Balance", ("a,60,70", "b,40,70"), 'repeated_invoice = "copies"', 70),
    ],
)
def test_doubt_is_refused_with_the_settings_that_resolve_it(own, header, rows, truth, owed):
    text = invoice(header, *rows)
    assert own(text, settings=own(text).answer(truth)).owed == {"A": owed}


def test_repeats_and_contradictions_are_left_to_the_ledgers_rules(own):
    assert own(invoice("Amount", "5", "5"))["amount_minor"] == [500, 500]
    assert own(invoice("Amount", "5", "6"))["amount_minor"] == [500, 600]
    capped = invoice("Item,Amount,max_setoff", "a,5,1", "b,6,")
    assert own(capped)["amount_minor"] == [500, 600]
    native = "counterparty,invoice_id,amount,due_date\nA,7,5,2026-11-01\nA,7,5,2026-12-01\n"
    assert own(native)["amount_minor"] == [500, 500]


def test_a_payment_beside_repeated_totals_does_not_make_them_parts(own):
    assert "has 3 rows" in own(invoice("Item,Total", "a,100", "b,100", "cash,-30")).refusal


def test_later_lines_may_leave_the_invoices_fields_blank(own):
    assert own(invoice("Total,Status,Product", "100,Paid,a") + ",,,,b\nB,8,5,Open,c\n").owed == {
        "B": 5
    }


def test_invoice_numbers_under_an_unknown_header_are_noticed(own):
    text = "Customer,Laskunro,Total,Item,Line Total\nA,L-1,9,a,4\nA,L-1,9,b,5\nB,L-2,5,a,5\n"
    assert own(text, settings=own(text).answer("columns.invoice_id")).owed == {"A": 9, "B": 5}


def test_the_suppliers_number_names_a_payable(own):
    text = "Vendor,Document No.,External Document No.,Amount\nA,1080,S-1,5\nA,1081,,6\n"
    assert own(text, "payables")["invoice_id"] == ["S-1", "1081"]
    assert own(text.replace("Vendor", "Customer"))["invoice_id"] == ["1080", "1081"]


def test_instalments_may_repeat_the_total_and_each_show_their_own_rest(own):
    header = "Customer,Invoice No,Due Date,Total,Instalment amount,Open amount\n"
    equal = "A,1,2026-11-01,100,50,50\nA,1,2026-12-01,100,50,50\n"
    half_paid = "B,2,2026-11-01,60,30,0\nB,2,2026-12-01,60,30,30\n"
    assert own(header + equal + half_paid).owed == {"A": 100, "B": 30}
    assert "may be its parts or copies" in own(header + equal).refusal
