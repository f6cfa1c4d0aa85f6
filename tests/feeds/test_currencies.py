import pytest


@pytest.mark.parametrize(
    ("header", "amount", "cell", "default", "currency"),
    [
        ("amount", "1", " eur", "XXX", "EUR"),
        ("amount", "1", "", "chf", "CHF"),
        ("amount", "1", "руб.", "XXX", "RUB"),
        ("amount", "1", "643", "XXX", "RUB"),
        ("amount", "1", "ＥＵＲ", "XXX", "EUR"),
        ("amount", "1 HOURS", "hours", "XXX", "HOURS"),
        ("amount", "€1", "", "USD", "EUR"),
        ("amount", "1 usd", "", "XXX", "USD"),
        ("amount", "$1", "CAD", "USD", "CAD"),
        ("amount", "$1", "", "AUD", "AUD"),
        ("amount", "$1 USD", "", "XXX", "USD"),
        ("amount", "1 руб.", "", "BYN", "BYN"),
        ("Amount (EUR)", "1", "", "XXX", "EUR"),
        ("amount_usd", "$1", "", "XXX", "USD"),
        ("Сумма, руб.", "1", "", "XXX", "RUB"),
    ],
)
def test_where_a_currency_comes_from(read, header, amount, cell, default, currency):
    text = f"debtor;creditor;{header};currency\nA;B;{amount};{cell}\n"
    result = read(text, settings=f'default_currency = "{default}"')
    assert result.rows("currency", "amount_minor", "problem") == [(currency, 100, None)]


@pytest.mark.parametrize(
    ("header", "amount", "cell", "cause"),
    [
        ("amount", "€1", "USD", 'the currencies differ: "USD" in currency, "€" in amount'),
        ("amount", "$1", "EUR", "the currencies differ"),
        ("Amount (EUR)", "1", "USD", '"EUR" in the header of amount'),
        ("amount", "$1", "", "add a currency column or set default_currency"),
        ("amount", "1", "EU", 'currency has "EU", which is not a currency'),
        ("amount", "1", "\u0415UR", "which is not a currency"),
    ],
)
def test_a_currency_is_never_guessed(read, header, amount, cell, cause):
    (problem,) = read(f"debtor;creditor;{header};currency\nA;B;{amount};{cell}\n")["problem"]
    assert cause in problem


def test_a_row_says_whether_it_names_its_currency(read):
    result = read("good;price\na;€2\nb;2\n", "goods.csv")
    assert result.rows("currency", "names_currency") == [("EUR", True), ("XXX", False)]
