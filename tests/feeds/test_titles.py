"""What the lines above a ledger's header say of all its rows."""

import pytest

LIST = "\nPartner,Amount\nA,100.00\n"


@pytest.mark.parametrize(
    ("title", "owed"),
    [
        ("All amounts in USD", {"A USD": 100}),
        ("Währung:,CHF", {"A CHF": 100}),
        ("Amounts in EUR", {"A": 100}),
        ("Currency: ALL", {"A": 100}),
        ("Aged Receivables", {"A": 100}),
        ("Receivables and payables", {"A": 100}),
        ("Attention: Accounts Payable", {"A": 100}),
        ("Unpaid invoices", {"A": 100}),
    ],
)
def test_a_title_may_give_the_currency(own, title, owed):
    assert own(title + LIST).owed == owed


@pytest.mark.parametrize("title", ["Aged Payables Detail", "OP-Liste Kreditoren", "Paid invoices"])
def test_a_title_that_speaks_against_the_rows_is_asked_about(own, title):
    assert f'the title "{title}"' in own(title + LIST).refusal
    assert own(title + LIST, settings=own(title + LIST).answer("ignore_titles")).owed == {"A": 100}


def test_a_title_gives_the_currency_where_no_default_is_set(read):
    assert read("All amounts in USD" + LIST, "ledger/receivables/ME.csv").owed == {"A USD": 100}
