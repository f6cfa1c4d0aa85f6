"""Which figure is owed."""

import pytest

ROWS = "A,1,{}\nB,2,{}\n"


def two(header, first, second):
    return f"Customer,Invoice No,{header}\n" + ROWS.format(first, second)


@pytest.mark.parametrize(
    ("header", "first", "second"),
    [
        ("Amount,Open Balance", "900,100", "50,50"),
        ("Total,Balance", "900,100", "50,50"),
        ("Total,Paid,Due", "900,800,100.00", "50,0,50.00"),
        ("Outstanding,Paid Amount", "100,800", "50,0"),
        ("Total,Amount Paid,Credited", "900,700,100", "50,0,0"),
        ("Total,Amount Paid,Amount Due", "900,700,100", "50,0,50"),
        ("Total,Amount Paid,Avoinna", "900,800,100", "50,0,50"),
        ("Total,Payments,Status", "900,-800,Partial", "50,,Open"),
        ("Amount,VAT,Total", "83,17,100", "50,0,50"),
        ("Total,Amount", "100,80", "50,40"),
        ("Net,Tax", "80,20", "40,10"),
        ("Amount,Alv,Yhteensä", "80,20,100", "40,10,50"),
        ("Amount,Veroton,Alv", "100,80,20", "50,40,10"),
        ("Amount,VAT", "100,15.97", "50,7.98"),
        ("Amount,Avoinna", "100.00,100.00", "50.00,50.00"),
        ("Current,1-30,31-60,Over 60", "60,,40,", ",50,,"),
        ("Amount,Not due,0-30 days,> 30 days", "900,0,100,0", "50,50,0,0"),
        ("Erääntymätön,1-30 pv,> 30 pv,Total", "60,40,0,100", "0,0,50,50"),
        ("Opening balance,Debit,Credit,Closing balance", "900,0,800,100", "0,70,20,50"),
        ("Opening balance,Invoiced,Saatu,Closing balance", "90,40,30,100", "70,0,20,50"),
        ("Opening balance,Myynti,Payments,Closing balance", "90,40,30,100", "70,0,20,50"),
        ("Current,1-30,Over 30,Yhteensä", "60,40,0,100", "0,0,50,50"),
        ("Erääntymätön,1-30 pv,> 30 pv,Yhteensä", "60,40,0,100", "0,0,50,50"),
        ("Current,1-30,Over 30,Erääntynyt", "60,30,10,40", "0,0,50,50"),
        ("Erääntymätön,1-30,Over 30,Erääntynyt,Yhteensä", "60,30,10,40,100", "0,0,50,50,50"),
        ("Net,Tax,Pidätys,Total", "92,23,15.00,100", "40,10,0.00,50"),
        ("Долг,Аванс", "130,30", "50,"),
        ("Amount,Amount (LCY),Currency", "100,86,EUR", "50,43,EUR"),
        ("Amount,Amount (GBP),Currency", "100,86,EUR", "50,43,EUR"),
        ("Open Amount,Balance", "100,100", "50,150"),
    ],
)
def test_the_headers_or_the_arithmetic_decide(own, header, first, second):
    result = own(two(header, first, second))
    assert (result.owed, result.warning) == ({"A": 100, "B": 50}, "")


@pytest.mark.parametrize(
    ("header", "first", "second", "truth"),
    [
        ("Amount,Avoinna", "900,100", "50,50", 'columns.open = "Avoinna"'),
        ("Amount,Maksettu", "900.00,800.00", "50.00,0.00", 'columns.paid = "Maksettu"'),
        ("Total,Maksettu,Avoinna", "900,800,100", "50,0,50", 'columns.open = "Avoinna"'),
        ("Amount,Yhteensä", "80,100", "40,50", 'columns.amount = "Yhteensä"'),
        ("Amount,Avoinna", "900.00,100", "50.00,50", 'columns.open = "Avoinna"'),
        ("Amount,Korko", "100.00,1.25", "50.00,0.60", "ignore"),
        ("Amount,Sum still unpaid", "900.00,100", "50.00,50", "columns.open"),
        ("Amount,Erä 1,Erä 2", "900,500.00,300.00", "70,20.00,", "columns.paid = ["),
        ("Erääntymätön,1-30,Over 30,Erääntynyt", "60,30,10,40", "0,0,50,50", "columns.aged"),
        ("Amount,VAT", "80,20", "40,10", "columns.net"),
        ("Amount,Balance", "100,7000", "50,8100", "ignore"),
        ("Amount,Balance", "100,", "50,", "ignore"),
        ("VAT,Total,To pay,Paid", "20,120,120,20", "10,60,60,10", "ignore"),
        ("Balance,Paid", "100,800", "50,0", "columns.open"),
        ("Amount Due,Paid", "900,800", "50,0", "columns.amount"),
        ("Amount Due,Balance", "900,100", "50,50", 'columns.open = "Balance"'),
        ("Määrä,Avoinna", "900,100", "50,50", 'columns.open = "Avoinna"'),
        ("Amount,Ulkom,Currency", "100,100,EUR", "43,50,eur", "columns.foreign_amount"),
    ],
)
def test_doubt_is_refused_with_the_settings_that_resolve_it(own, header, first, second, truth):
    text = two(header, first, second)
    assert own(text, settings=own(text).answer(truth)).owed == {"A": 100, "B": 50}


def test_a_balance_on_each_row_may_be_the_partys(own):
    text = "Customer,Ref,Amount,Balance\nA,1,100,30\nA,2,50,30\n"
    assert "the same on all of a party's invoices" in own(text).refusal
    assert own(text.replace("100", "30").replace("50", "30")).owed == {"A": 60}


def test_a_file_in_an_unknown_language_gets_a_draft_from_its_cells(own):
    text = (
        "Ügyfél;Számlaszám;Nettó;Áfa;Összeg\nA;1001;100,00;27,00;127,00\nB;1002;10,00;2,70;12,70\n"
    )
    assert own(text).answer().splitlines()[2::3] == [
        'columns.amount = "Összeg"  # such as 127,00 or 12,70; open: 139.70 EUR',
        'columns.counterparty = "Ügyfél"  # such as A or B; open: 139.70 EUR',
        '# columns.invoice_id = "Számlaszám"  # such as 1001 or 1002; open: 139.70 EUR',
    ]
    assert own(text, settings=own(text).answer())["amount_minor"] == [12700, 1270]


def test_a_draft_guesses_nothing_and_shows_what_each_choice_comes_to(own):
    text = two("Amount,Avoinna", "900,100", "50,50")
    assert own(text).refusal.splitlines()[1:] == [
        '    [layouts."ledger/receivables/ME.csv: amounts"]',
        '    files = "ledger/receivables/ME.csv"',
        '    # columns.open = "Avoinna"  # it is what is still owed; open: 150.00 EUR',
        '    # columns.paid = "Avoinna"  # it is paid; open: 800.00 EUR',
        '    # ignore = "Avoinna"  # "Amount" is what counts; open: 950.00 EUR',
    ]
    assert own(text, settings=own(text).answer()).refusal


def test_the_total_and_what_is_off_it_are_both_kept(own):
    text = two("Amount,Open Balance", "900,100", "-50,-20") + "C,3,70,0\nC,,5,0\nD,4,10,-3\n"
    result = own(text, settings='confirmed_by = "debtor"')  # so a paid invoice must say so
    assert result.rows("amount_minor", "paid_minor") == [
        (90000, 80000),
        (-5000, -3000),
        (7000, 7000),
        (1000, 1300),
    ]
    assert "rows with nothing open left out on line 5" in result.files[0].how


def test_an_open_amount_that_cannot_be_read_rejects_its_row(own):
    text = two("Amount,Open Balance", "900,1OO", "50,") + "C,3,70,0\n"
    assert own(text)["problem"] == [
        'Open Balance "1OO" is not a number',
        '"Open Balance" is blank',
    ]


def test_a_blank_balance_is_paid_where_no_zeros_are_written_and_the_file_says_so(own):
    result = own(two("Amount,Open Balance", "900,100", "50,"))
    assert result.owed == {"A": 100}
    assert "is blank on line 3, which is read as paid" in result.warning


def test_an_unclear_decimal_mark_is_refused_here_too(own):
    text = "Customer;Amount;Open Balance\nA;1.500;1.200\n"
    assert "is ambiguous" in own(text).refusal
    assert own(text, settings='[formats."*"]\ndecimal_mark = ","').owed == {"A": 1200}


def test_a_mapped_amount_does_not_hide_the_open_one(own):
    mapped = '[columns.ledger]\namount = "Total"'
    assert own(two("Total,Balance", "900,100", "50,50"), settings=mapped).owed == {
        "A": 100,
        "B": 50,
    }
    assert own(two("Total,Balance", "9,700", "5,800"), settings=mapped).owed == {"A": 9, "B": 5}


@pytest.mark.parametrize("header", ["Offener Betrag,Bezahlt,Brutto", "Avoinna,Maksettu,Total"])
def test_payments_do_not_come_off_a_mapped_open_amount(own, header):
    mapped = f'[columns.ledger]\namount = "{header.split(",")[0]}"'
    assert own(two(header, "100,800,900", "50,0,50"), settings=mapped).owed == {"A": 100, "B": 50}


@pytest.mark.parametrize(
    "text",
    [
        "Customer,Debit,Credit,Balance\nA,500,,500\nA,,400,100\nB,50,,50\n",
        "Customer,Amount,Balance\nA,500,500\nB,50,550\nA,-400,150\n",
        "Customer,Amount,Balance\nA,-400,100\nA,500,500\nB,50,50\n",
        "Customer,Type,Amount,Kertymä\nA,Invoice,500,500\nA,Payment,400,100\nB,Invoice,50,50\n",
        "Customer,Invoiced,Saatu,Balance\nA,500,,500\nA,,400,100\nB,50,,50\n",
        "Customer,Amount,Payments,Balance\nA,500,0,500\nA,0,400,100\nB,50,0,50\n",
        "Customer,Määrä,Balance\nA,60,60\nA,40,100\nB,50,50\n",
        "Customer,Ref,Debit,Credit,Balance\nB,1,50,,50\nA,2,500,,500\nA,3,,400,100\nA,Total,,,100\n",
        "Customer,Details,Debit,Credit,Balance\nA,b/f,,,500\nA,,,400,100\nB,,50,,50\n",
    ],
)
def test_a_running_balance_is_not_owed_on_every_row(own, text):
    result = own(text)
    assert (result.owed, result.warning) == ({"A": 100, "B": 50}, "")


def test_a_running_balance_that_starts_from_unlisted_items_is_refused(own):
    refusal = own("Customer,Debit,Credit,Balance\nA,500,,1200\nA,,400,800\n").refusal
    assert 'line 2: "Balance" starts from 700.00, which no row lists' in refusal


@pytest.mark.parametrize(
    ("header", "first", "second"),
    [
        ("Currency,Amount,Foreign Amount", "USD,90,100", "EUR,50,"),
        (
            "Currency,Amount in local currency,Amount in document currency",
            "USD,90,100",
            "EUR,50,50",
        ),
        ("Currency,Amount,Amount (LCY),Remaining Amt. (LCY)", "USD,100,90,90", ",70,70,50"),
    ],
)
def test_a_debt_is_owed_in_its_own_currency(own, header, first, second):
    assert own(two(header, first, second)).owed == {"A USD": 100, "B": 50}


def test_a_home_amount_never_gets_a_foreign_currency(own):
    text = two("Currency,Amount (LCY)", "USD,90", "EUR,50")
    assert own(text, settings=own(text).answer("ignore")).owed == {"A": 90, "B": 50}
    text = two("Currency,Amount,Foreign Amount,Open Amount", "USD,90,100,45", "EUR,50,50,50")
    assert "does not show what is open in its own currency" in own(text)["problem"][0]


def test_a_foreign_amount_without_its_currency_is_refused(own):
    text = two("Amount,Foreign Amount", "90,100", "50,50")
    assert own(text, settings=own(text).answer("ignore")).owed == {"A": 90, "B": 50}


def test_a_zero_may_have_an_exponent(own):
    assert own(two("Amount,Paid", "100,0E-02", "50,0E-8")).owed == {"A": 100, "B": 50}
