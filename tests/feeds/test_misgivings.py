"""Ledgers that are read with a warning, since their cells would fit another reading too."""

import pytest


def ledger(header, *cells):
    return "".join([f"Customer,{header}\n", *(f"A,{cell}\n" for cell in cells)])


@pytest.mark.parametrize(("header", "figures"), [("Amount", "10.00"), ("Net,Tax", "8.00,2.00")])
def test_a_few_unknown_words_may_be_a_status(own, header, figures):
    rows = (f"{n},{word},{figures}" for n, word in enumerate(["Avoin", "Maksettu"] * 2))
    text = ledger(f"Invoice No,Tila,{header}", *rows)
    result = own(text)
    assert result.owed == {"A": 40}
    assert '"Tila" ("Avoin", "Maksettu") is ignored' in result.warning
    assert not own(text, settings='[layouts.a]\nignore = "Tila"').warning


def test_round_numbers_on_some_rows_may_be_payments(own):
    text = ledger("Amount,Maksettu", "900.00,40", "250.00,", "750.50,50")
    assert 'set columns.paid = "Maksettu"' in own(text).warning
    result = own(text, settings='[layouts.a]\ncolumns.paid = "Maksettu"')
    assert (result.owed, result.warning) == ({"A": 1810.5}, "")


def test_a_lone_balance_that_only_rises_may_be_running(own):
    text = ledger("Balance", 10, 25, 70, 71, 90)
    assert '"Balance" rises with each row' in own(text).warning
    assert not own(text, settings='[layouts.a]\ncolumns.open = "Balance"').warning
    assert not own(ledger("Balance", 10, 25, 70, 71, 90, 12)).warning


def test_an_amount_may_have_lost_its_currency(own):
    assert (
        "but none on line 4, which is read as EUR" in own(ledger("Amount", "€5", "£6", 7)).warning
    )
    assert not own(ledger("Amount", "£6", 7)).warning
