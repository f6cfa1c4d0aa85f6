from decimal import Decimal

import pytest

from barter_core import settle
from barter_core.errors import Refused
from barter_core.lifecycle.steps import approve, cancel
from barter_core.reports.served import notice_page
from tests.money import OWN_IBAN, Centre, market
from tests.programs import frame

FEES = '[fees]\nrate = "0.01"'
INCOME = "select balance from income"


def charged(root, collects_first=True):
    """A pays 100 and a fee of 1. B is paid 60 less a fee of 0.40, and C is paid 40."""
    centre = Centre(root)
    centre.bind(**market("A,B,1,100", "B,C,2,40", collects_first=collects_first, operator=FEES))
    return centre


@pytest.fixture(scope="module")
def approved(tmp_path_factory):
    return charged(tmp_path_factory.mktemp("approved"))


@pytest.fixture
def centre(approved, tmp_path):
    return approved.copy_to(tmp_path)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("fees", "expected"),
    [
        ({"rate": "0.001"}, {"A": "0.01", "B": "0.01", "C": "1.23", "D": "1.23"}),
        ({"rate": "0.0009"}, {"C": "1.11", "D": "1.11"}),
        ({"rate": "0.001", "minimum": "1.10"}, {"A": "1.1", "B": "1.1", "C": "1.23", "D": "1.23"}),
        ({"minimum": "2", "free_below": "5.01"}, {"C": "2", "D": "2"}),
        ({"minimum": "2", "free_below": "5"}, dict.fromkeys("ABCD", "2")),
    ],
)
def test_a_fee_is_rounded_half_up_and_keeps_its_minimum_and_threshold(fees, expected):
    rows = [("A", "B", 5), ("B", "A", 5), ("C", "D", "1234.49"), ("D", "C", 2000), ("E", "A", 9)]

    plan = settle(frame("debtor creditor amount", rows), default_currency="EUR", fees=fees)

    assert dict(plan.fees["enterprise", "fee"].rows()) == {
        member: Decimal(fee) for member, fee in expected.items()
    }


def test_a_fee_is_in_the_balance_the_journal_and_the_notice(approved):
    assert approved.balances() == ["A -101", "B 59.6", "C 40"]
    assert approved.select(INCOME) == ["1.4"]
    assert approved.select("select enterprise, debit from postings where purpose = 'fees'") == [
        "A 1",
        "B 0.4",
    ]
    notices = {each: notice_page(approved.store, approved.plan.id, each) for each in "AB"}
    assert "Pay 101.00 EUR to House" in notices["A"]
    assert "Expect 59.60 EUR from House" in notices["B"]
    assert "Go by that" not in notices["A"] + notices["B"]


@pytest.mark.slow
def test_a_member_that_pays_only_a_fee_is_told_where_and_with_which_reference(tmp_path):
    centre = Centre(tmp_path)
    plan = centre.bind(**market("A,B,1,100", "B,A,2,100", operator=FEES))

    reference = plan.table("fees")["reference"][0]
    assert f"{OWN_IBAN}, with the reference {reference}. That is your fee." in notice_page(
        centre.store, plan.id, "A"
    )


def test_no_payout_waits_for_a_fee_and_the_bank_reconciles(centre):
    centre.record("received", "A", 100)

    assert centre.bank() == {"B": Decimal("59.60"), "C": 40}
    assert centre.balances() == ["A -1"]
    at_the_bank = "select sum(cash) + (select balance from income) from balances"
    assert centre.select(at_the_bank) == ["0.4"]


def test_income_does_not_pay_for_a_default_until_the_operator_writes_it_off(centre):
    centre.record("received", "A", 99)
    with pytest.raises(Refused, match=r"A owes 1\.00 EUR"):
        centre.bank()

    centre.barter("record", "written-off", "--enterprise", "A", "--cash")
    with pytest.raises(Refused, match=r"\(operator\) owes 0\.60 EUR"):
        centre.bank()

    centre.record("received", "(operator)", "0.60")
    assert centre.bank() == {"B": Decimal("59.60"), "C": 40}
    assert (centre.balances(), centre.select(INCOME)) == ([], ["0"])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("words", "left", "income"),
    [
        ("cancel latest", [], "0"),
        ("amend latest --without-enterprise C", ["B 60"], "-60"),
        ("record received --enterprise A --amount 102", ["A 1", "B 59.6", "C 40"], "1.4"),
    ],
)
def test_a_write_off_is_recovered_before_the_defaulter_is_due_anything(centre, words, left, income):
    said = centre.barter("record", "written-off", "--enterprise", "A", "--cash").output

    assert centre.barter(*words.split()).exit_code == 0

    assert (centre.balances(), centre.select(INCOME)) == (left, [income])
    assert "recovered" in centre.barter("record", "mistake", said.split()[1].rstrip(":")).output


@pytest.mark.slow
def test_a_rate_that_may_be_meant_as_a_percentage_is_warned_of(tmp_path):
    plan = Centre(tmp_path).settle(**market("A,B,1,100", operator='[fees]\nrate = "0.5"'))

    assert plan.totals.fees == 50
    assert any("charges members 50% of" in line for line in plan.warnings)


@pytest.mark.slow
def test_on_trust_the_fee_stays_a_debt_until_it_is_seen(tmp_path):
    centre = charged(tmp_path, collects_first=False)
    assert centre.balances()[0] == "A -1"
    assert "Once you have" not in notice_page(centre.store, centre.plan.id, "A")

    centre.record("received", "A", 101)

    assert "Once you have" not in notice_page(centre.store, centre.plan.id, "A")
    assert centre.bank(plan_id=centre.plan.id) == {"B": Decimal("59.60"), "C": 40}
    assert centre.balances() == []


def test_a_fee_is_reversed_with_its_plan_and_refunded_if_it_was_paid(centre):
    centre.record("received", "A", 101)

    cancel(centre.store, centre.plan.id)

    assert centre.bank() == {"A": 101}
    assert centre.select(INCOME) == ["0"]


@pytest.mark.slow
def test_an_amendment_charges_for_what_it_still_settles(centre):
    approve(centre.store, centre.amend(centre.plan, enterprises=["C"]).id)

    assert centre.balances() == ["A -60.6", "B 60"]
    assert centre.select(INCOME) == ["0.6"]


@pytest.mark.slow
def test_a_fee_moves_in_the_home_currency(tmp_path):
    centre = Centre(tmp_path)

    plan = centre.bind(
        settings=f'default_currency = "EUR"\nsettlement_currency = "EUR"\n{FEES}',
        ledger="debtor,creditor,invoice_id,amount\nA,B,1,100\nB,A,2,100",
        enterprises="enterprise,currency\nA,PLN\nB,EUR",
        rates="currency,rate\nPLN,4.255",
    )

    assert plan.rows("fees", "fee home_currency home_amount") == ["1 PLN 4.26", "1 EUR 1"]
    assert centre.select("select currency, balance from income order by all") == [
        "EUR 1",
        "PLN 4.26",
    ]
