import random
from decimal import Decimal

import pytest


@pytest.mark.parametrize(
    ("cell", "minor"),
    [
        *((cell, 123456) for cell in ("1,234.56", "1.234,56", "1'234.56", "1’234.56", "+1234,56")),
        *((f"1{space}234,56", 123456) for space in " \u00a0\u202f\u2009"),
        *(
            (cell, -3000)
            for cell in ("(30.00)", "30.00-", "−30", "- 30", "(€30)", "€ -30", "30- €")
        ),
        *(
            (cell, 10000)
            for cell in ("100.-", "100,-", "100.", "'100", "１００", "р.100", "100.0000")
        ),
        ("1,23,456.78", 12345678),
        ("1.234.567", 123456700),
        (".5", 50),
        ("9999999999999999.99", 10**18 - 1),
    ],
)
def test_spellings(read_column, cell, minor):
    assert read_column("amount", cell).debts == [("A", "B", minor)]


@pytest.mark.parametrize(
    "cell",
    ["1_000", "1,23,4", "12 34", "5k", "(-5)", "(5", "--5", "1-2", "10%", "NaN",
     "-", "$.50", "10²", "1.2.3", "0x10"],
)  # fmt: skip
def test_what_is_not_a_number_is_rejected(read_column, cell):
    assert read_column("amount", cell).rows("amount_minor", "problem") == [
        (None, f'amount "{cell}" is not a number')
    ]


def test_an_amount_that_a_spreadsheet_shortened_is_rejected(read_column):
    assert "may have lost digits" in read_column("amount", "1.23457E+11")["problem"][0]


@pytest.mark.parametrize("cell", ["1.005", "0.001", "1." + "0" * 30 + "1"])
def test_excess_decimals_are_rejected_not_rounded(read_column, cell):
    result = read_column("amount", "2.50", cell, settings='default_currency = "EUR"')
    assert result["amount_minor"] == [250, None]
    assert result["problem"][1] == f'amount "{cell}" has more decimals than the 2 that EUR has'


def test_each_currency_has_its_own_decimals(read):
    text = "debtor,creditor,amount,currency\nA,B,5,JPY\nA,B,5.5,kwd\nA,B,5,SRF\nA,B,5.5,JPY\n"
    assert read(text, settings="[decimals]\nSRF = 4")["amount_minor"] == [5, 5500, 50000, None]


@pytest.mark.parametrize(
    ("cells", "minors"),
    [
        (["1,005", "2.50"], [100500, 250]),
        (["1,500", "2,50"], [150, 250]),
        (["1.005", "1.000.000"], [100500, 100000000]),
    ],
)
def test_the_column_decides(read_column, cells, minors):
    assert read_column("amount", *cells)["amount_minor"] == minors


def test_evidence_in_a_later_slice_counts(read_column, monkeypatch):
    monkeypatch.setattr("barter_core.feeds.values.parsing._SLICE_ROWS", 2)
    result = read_column("amount", "1.005", "7", "8", "€9", "2,50")
    assert result["amount_minor"] == [100500, 700, 800, 900, 250]


def test_a_column_without_evidence_follows_the_other_amounts(read):
    assert read("debtor;creditor;amount;paid\nA;B;2,000.50;1,005\n")["paid_minor"] == [100500]


@pytest.mark.parametrize("cell", ["1,500", "1.500"])
def test_a_lone_ambiguous_number_needs_the_setting(read_column, cell):
    refusal = read_column("amount", "7", cell).refusal
    assert refusal.startswith(f'ledger.csv, line 3: amount "{cell}" is ambiguous')
    assert 'decimal_mark = "." or "," under [formats."ledger.csv"]' in refusal
    settings = f'[formats."*"]\ndecimal_mark = "{cell[1]}"'
    assert read_column("amount", cell, settings=settings)["amount_minor"] == [150]


def test_three_decimals_in_a_comma_separated_file_are_decimals(read):
    result = read("debtor,creditor,amount,currency\nA,B,1.500,KWD\n")
    assert result["amount_minor"] == [1500]
    assert "is read with a decimal point" in result.warning
    assert "ambiguous" in read("debtor,creditor,amount,currency\nA,B,1.500,EUR\n").refusal


def test_mixed_conventions_are_refused_and_a_stray_cell_is_rejected(read_column):
    assert (
        'both "1.50" (line 2) and "2,50" (line 3)' in read_column("amount", "1.50", "2,50").refusal
    )
    problems = read_column("amount", "1.50", "1.50", "1.50", "2,50")["problem"]
    assert problems[3] == 'amount "2,50" does not use the decimal mark of the rest of its column'


def test_a_dash_is_no_payment_but_is_no_cap_either(read_column):
    assert read_column("paid", "-", "NULL", "").rows("paid_minor", "problem") == [(None, None)] * 3
    assert read_column("max_setoff", "-")["problem"] == ['max_setoff "-" is not a number']


def test_shares_and_rates(read):
    lanes = "origin;destination;cost_share\nA;B;5%\nA;B;2,55 %\nA;B;1,200\nA;B;0.00001\n"
    assert read(lanes, "transport.csv")["cost_share_e4"] == [500, 255, 12000, None]
    lanes = "origin,destination,Cost share (%)\nA,B,5\nA,B,5%\n"
    assert read(lanes, "transport.csv")["cost_share_e4"] == [500, 500]
    goods = "good;transport_rate\na;1e-05\nb;0,007%\n"
    assert read(goods, "goods.csv")["transport_rate"] == [0.00001, 0.00007]


def test_quantities_are_exact(read):
    text = "good;on_hand\na;1 234,000000001\nb;-999999999999999,999999999\nc;5 or so\n"
    assert read(text, "inventory/A.csv")["on_hand"] == [
        Decimal("1234.000000001"),
        Decimal("-999999999999999.999999999"),
        None,
    ]


def test_random_amounts_read_back_in_every_convention(read):
    rng = random.Random(1)
    marks = [(".", group) for group in ("", ",", " ", "'")]
    marks += [(",", group) for group in ("", ".", " ", "\u00a0", "\u202f", "'")]
    files, expected = {}, []
    for point, group in marks:
        for negative in ("-{}", "({})", "{}-", "−{}"):
            for money in ("{}", "€{}", "{} EUR", "EUR {}", "{}\u00a0€"):
                lines = ["debtor;creditor;amount"]
                for row in range(30):
                    minor = rng.randrange(10 ** rng.randint(1, 18)) * rng.choice([1, 1, -1])
                    whole, cents = divmod(abs(minor), 100)
                    text = f"{whole:,}".replace(",", group)
                    text += f"{point}{cents:02}" if cents or not row else ""
                    lines.append(
                        "A;B;" + money.format(negative.format(text) if minor < 0 else text)
                    )
                    expected.append(("A", "B", minor))
                files[f"ledger/{len(files):03}.csv"] = "\n".join(lines)
    assert read(files).debts == expected
