"""In the first plan, A settles its debt of 100.00 to B in flour."""

from decimal import Decimal

import pytest

from barter_core import Refused
from barter_core.accounts.status import status
from barter_core.lifecycle.deliveries import record_failure
from barter_core.lifecycle.releases import release
from barter_core.lifecycle.steps import approve, cancel, record_booking
from barter_core.reports.served import notice_page
from tests.markets import night, own
from tests.money import Centre, market

FLOUR = "enterprise,good,supply,demand\nA,flour,100,0\nB,flour,0,100"


@pytest.fixture(scope="module")
def first(tmp_path_factory):
    centre = Centre(tmp_path_factory.mktemp("delivered"))
    plan = centre.bind(**market("A,B,1,130", "B,A,old,30"), inventory=FLOUR)
    assert plan.rows("deliveries", "seller value") == ["A 100"]
    return centre, plan


@pytest.fixture
def centre(first, tmp_path):
    return first[0].copy_to(tmp_path)


@pytest.fixture
def plan(first):
    return first[1]


def fail(centre, plan, value=None):
    said = record_failure(centre.store, plan.id, "a/b/FLOUR", value and Decimal(value))
    return said.split()[-1].rstrip(".")


@pytest.mark.slow
def test_a_failure_is_owed_once_however_it_is_listed(centre, plan):
    record_booking(centre.store, plan.id, night(1))
    for value in ("70", "40", "40"):
        number = fail(centre, plan, value)
    posted = "select enterprise, purpose, sum(debit - credit) from postings where sequence > 1"
    assert centre.select(f"{posted} group by all order by all") == [
        *("A payables -40", "A sales 40", "B purchases -40", "B receivables 40")
    ]
    for listed in ([], [f"A,B,{number.lower()},40"], ["A,B,CN-7,40"], ["B,A,CN-7,-40"]):
        assert centre.settle(night(1), **market("C,A,2,5", *listed)).debts == ["A B 40", "C A 5"]
    centre.bind(night(1), is_booked=True, **market())
    assert centre.settle(night(2), **market(f"A,B,{number},40")).debts == []
    assert centre.settle(night(2), **market()).debts == []
    with pytest.raises(Refused, match="can invoice the buyer"):
        fail(centre, plan, "10")
    fail(centre, plan)
    assert centre.run(night(2)).debts == ["A B 60"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("listed", "debts"),
    [("B,A,T-1,60", ["A B 40"]), ("B,A,T-1,72", ["A B 40", "B A 12"]), ("B,A,CN,-48", ["A B 48"])],
)
def test_after_a_failure_only_the_tax_of_the_sellers_documents_is_open(centre, plan, listed, debts):
    record_booking(centre.store, plan.id, night(1))
    fail(centre, plan, "40")
    assert centre.settle(night(1), **market(listed)).debts == debts


def test_a_failure_needs_nobodys_word_and_ends_with_the_lists_that_had_it(centre, plan):
    record_booking(centre.store, plan.id, night(1))
    feeds = {"settings": 'default_currency = "EUR"', "ledger__payables__A": own("C,9,1")}
    listed = centre.bind(
        night(1), **feeds, ledger__receivables__B=own(f"A,{fail(centre, plan)},100")
    )
    assert "A B 100" in listed.debts
    assert "A B 100" not in centre.settle(night(2), **feeds, ledger__receivables__B=own()).debts


def test_a_failure_falls_with_its_plan(centre, plan):
    assert [each["value"] for each in status(centre.store).to_deliver] == [100]
    with pytest.raises(Refused, match=r"worth only 100\.00 EUR"):
        fail(centre, plan, "100.01")
    fail(centre, plan)
    assert status(centre.store).to_deliver == []
    with pytest.raises(Refused, match="--value 0"):
        centre.amend(plan, invoices=["old"])
    later = centre.settle(night(1), **market())
    cancel(centre.store, plan.id)
    assert centre.select(
        "select distinct sum(debit - credit) from postings group by enterprise, purpose"
    ) == ["0"]
    with pytest.raises(Refused, match="taken back since"):
        approve(centre.store, later.id)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("invoices", "unbooked", "booked"),
    [
        (["B,A,new,100"], [], []),
        (["B,A,new,120"], ["B A 20"], ["B A 20"]),
        (["B,A,new,130"], ["B A 30"], ["B A 130"]),
        (["B,A,new,60", "B,A,newer,60"], ["B A 20"], ["B A 120"]),
        (["B,A,aaa,7", "B,A,new,100", "B,A,newer,100"], ["B A 107"], ["B A 107"]),
    ],
)
def test_the_sellers_invoice_is_paid_up_to_the_delivery(centre, plan, invoices, unbooked, booked):
    assert centre.settle(night(1), **market(*invoices)).debts == unbooked
    record_booking(centre.store, plan.id, night(1))
    assert centre.run(night(1)).debts == booked


def test_an_invoice_that_was_there_before_is_not_the_deliverys(centre):
    held = centre.settle(night(1), **market("A,B,1,130", "B,A,old,30")).table("delivery_invoices")
    assert held.is_empty()


@pytest.mark.slow
def test_the_invoice_stays_paid_and_the_delivery_pays_no_other(centre, plan):
    record_booking(centre.store, plan.id, night(1))
    found = centre.bind(night(1), is_booked=True, **market("B,A,T-1,120"))
    assert found.rows("holds", "kind reference amount") == ["invoiced T-1 100"]
    for paid in (0, 20, 100, 120):
        listed = market(f"B,A,T1,120,{paid}", "B,A,T-2,100,0", more=",paid")
        assert centre.settle(night(2 if paid else 200), **listed).debts == ["B A 100"]


@pytest.mark.slow
def test_the_invoice_is_known_again_under_either_partys_number(centre, plan):
    record_booking(centre.store, plan.id, night(1))
    feeds = {
        "settings": 'default_currency = "EUR"\nconfirmed_by = "anyone"',
        "ledger__payables__B": own("A,9002,100,2026-03-15", more=",due_date"),
    }
    issued = own("B,AV-2026/9002,100,2026-03-15", more=",due_date")
    assert centre.bind(night(1), **feeds, ledger__receivables__A=issued).debts == []
    assert centre.run(night(2)).debts == centre.settle(night(2), **feeds).debts == []


@pytest.mark.slow
def test_the_operator_releases_an_invoice_for_something_else(centre, plan):
    held = centre.bind(night(1), **market("B,A,rent,100"))
    assert f"barter release {plan.id} --invoice B/A/rent" in "".join(held.warnings)
    for _ in range(2):
        release(centre.store, plan.id, "rent")
    later = centre.settle(night(2), **market("B,A,rent,100", "B,A,T-1,100"))
    assert later.rows("setoffs", "invoice_id set_off") == ["rent 100"]


def test_both_notices_tell_of_a_failure(centre, plan):
    number = fail(centre, plan, "40")
    seller, buyer = (notice_page(centre.store, plan.id, each) for each in "AB")
    assert "Of your delivery of flour to B Ltd (B), 40.00 EUR has failed" in seller
    assert f"book it as a debt under the number {number}" in seller
    assert f"book it as a claim under the number {number}" in buyer
    fail(centre, plan, "0")
    assert "has failed" not in notice_page(centre.store, plan.id, "A")


def test_a_good_that_is_misnamed_is_told_the_pairs_own(centre, plan):
    with pytest.raises(Refused, match=r"did you mean A/B/flour\?"):
        record_failure(centre.store, plan.id, "A Ltd/B/Wheat flour")
