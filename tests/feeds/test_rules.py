import pytest

HEADERS = {
    "ledger": "debtor,creditor,amount,paid,priority,min_setoff,max_setoff,disputed",
    "inventory": "enterprise,good,supply,demand,on_hand,reserved",
    "goods": "good,unit_price,transport_rate",
    "enterprises": "enterprise,latitude,longitude",
    "transport": "origin,destination,cost_share",
    "liquidity": "enterprise,limit",
}


@pytest.mark.parametrize(
    ("feed", "row", "problem"),
    [
        ("ledger", "A,B,10,12,1.25,5,5,no", None),
        ("ledger", "A,B,-10,-2,,0,,", None),
        ("ledger", "A, ,10,,,,,", "creditor is blank"),
        ("ledger", "A,B,,,,,,", "amount is blank"),
        ("ledger", "#N/A,B,1,,,,,", 'debtor "#N/A" is a spreadsheet error'),
        (
            "ledger",
            "7.7E+11,B,1,,,,,",
            'debtor "7.7E+11" lost digits in a spreadsheet; store it as text',
        ),
        ("ledger", "A,B,10,-1,,,,", 'paid "-1" has the opposite sign to amount "10"'),
        ("ledger", "A,B,-10,1,,,,", 'paid "1" has the opposite sign to amount "-10"'),
        ("ledger", "A,B,10,,-1,,,", 'priority "-1" is negative'),
        ("ledger", "A,B,10,,0.125,,,", 'priority "0.125" has more than 2 decimals'),
        ("ledger", "A,B,10,,1000001,,,", 'priority "1000001" is above 1,000,000'),
        ("ledger", "A,B,10,,,,-1,", 'max_setoff "-1" is negative'),
        ("ledger", "A,B,10,,,6,5,", 'min_setoff "6" is above max_setoff "5"'),
        ("ledger", "A,B,10,,,11,,", 'min_setoff "11" is above amount "10"'),
        ("ledger", "A,B,-10,,,,5,", 'max_setoff "5" cannot apply to a credit note, amount "-10"'),
        ("ledger", "A,B,10,,,,,maybe", 'disputed "maybe" is neither yes nor no'),
        ("inventory", "A,coal,,,-5,", None),
        ("inventory", "A,coal,-1,,,", 'supply "-1" is negative'),
        ("inventory", "A,coal,,,5,-1", 'reserved "-1" is negative'),
        (
            "inventory",
            "A,coal,1,,5,",
            "the row mixes values (supply, demand) and quantities (on_hand, reserved, target)",
        ),
        (
            "inventory",
            "A,coal,,,,",
            "the row has neither values (supply, demand) "
            "nor quantities (on_hand, reserved, target)",
        ),
        ("goods", "coal,-1,", 'unit_price "-1" is negative'),
        ("goods", "coal,1,51", 'transport_rate "51" is above 50 times the value per km'),
        ("enterprises", "A,-90,180", None),
        ("enterprises", "A,90.5,0", 'latitude "90.5" is not between -90 and 90'),
        ("transport", "A,B,-0.1", 'cost_share "-0.1" is negative'),
        ("liquidity", "A,-1", 'limit "-1" is negative'),
    ],
)
def test_a_row_by_itself(read, feed, row, problem):
    assert read(f"{HEADERS[feed]}\n{row}\n", f"{feed}.csv")["problem"] == [problem]


def test_identifiers_are_trimmed_and_otherwise_as_spelled(read_column):
    cells = ["007", "NO", "NA", "null", "12E3", "7.0", "\u200b a  B\u00a0", '="007"', " "]
    expected = ["007", "NO", "NA", "null", "12E3", "7.0", "a  B", "007", None]
    assert read_column("invoice_id", *cells)["invoice_id"] == expected


def test_flags(read_column):
    result = read_column("disputed", "TRUE", "Да", "1", "x", "No", "ЛОЖЬ", "0", "")
    assert result["disputed"] == [True] * 4 + [False] * 3 + [None]


def test_a_rejected_row_keeps_what_could_be_read(read):
    result = read("debtor,creditor,amount,due_date\nA,B,-5,soon\n")
    assert result.rows("debtor", "creditor", "amount_minor") == [("A", "B", -500)]


def test_an_amount_with_an_exponent_must_show_its_hundredths(read_column):
    result = read_column("amount", "1.23456E+03", "-7.000e1", "1.23457E+11", "1e3", "5.50")
    assert result["amount_minor"] == [123456, -7000, None, None, 550]
