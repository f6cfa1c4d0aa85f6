import json
import shutil

import pytest

from barter_core import Refused
from barter_core.accounts.by_hand import record_mistake
from barter_core.lifecycle.steps import approve, cancel, record_booking
from barter_core.reports.served import notice_page
from tests.markets import ledger, night
from tests.money import market


def test_payouts_wait_for_the_money_and_share_what_is_there(collecting):
    collecting.record("received", "a ltd", "50")
    with pytest.raises(Refused, match=r"money is short, since A owes 50\.00 EUR"):
        collecting.bank()
    assert collecting.bank(in_part=True) == {"B": 30, "C": 20}
    assert collecting.bank(in_part=True) == {"B": 30, "C": 20}
    collecting.record("received", "A", "49.99")
    assert sum(collecting.bank(in_part=True).values()) * 100 == 9999
    collecting.record("received", "A", "0.01")
    assert collecting.bank() == {"B": 60, "C": 40}
    assert collecting.balances() == []


def test_a_payout_that_comes_back_is_not_shared_again(collecting):
    collecting.record("received", "A", "50")
    collecting.bank(in_part=True)
    collecting.record("returned", "C", "20")
    collecting.record("received", "A", "25")
    assert collecting.bank(in_part=True) == {"B": 30 + 15, "C": 20 + 20 + 10}
    [again] = [each for each in collecting.exported.warnings if "came back" in each]
    assert again.startswith("a payout to C came back")
    collecting.record("received", "A", "25")
    collecting.bank()
    assert collecting.exported.warnings == []


@pytest.mark.slow
def test_a_debt_keeps_its_day_if_the_payout_that_ended_it_is_cancelled(collecting):
    def owed():
        return json.loads(collecting.barter("status", "--json").stdout)["to_pay"]

    record_booking(collecting.store, collecting.plan.id, night(1))
    before = owed()
    later = collecting.bind(night(3), **market("C,A,3,170", collects_first=True))
    assert owed() != before
    cancel(collecting.store, later.id)
    assert owed() == before


def test_the_operator_is_told_how_to_name_itself_and_a_debt_in_cash(collecting):
    named = collecting.barter("record", "received", "--enterprise", "operator", "--amount", "1")
    assert "your own account is '(operator)'" in named.stderr
    assert "add --cash" in collecting.barter("record", "written-off", "--enterprise", "A").stderr


def test_a_default_is_met_from_what_the_member_is_due_later(collecting):
    record_booking(collecting.store, collecting.plan.id, night(1))
    later = collecting.bind(night(1), **market("C,A,3,70", collects_first=True))
    assert collecting.balances() == ["A -30", "B 60", "C -30"]
    assert "you owe House 30.00 EUR" in notice_page(collecting.store, later.id, "A")
    collecting.record("received", "C", "30")
    assert collecting.bank(in_part=True) == {"B": 30}


def test_cancelling_reverses_the_plan_and_not_the_money(collecting):
    plan = collecting.plan
    collecting.record("received", "A", "100")
    collecting.bank()
    assert "stay counted as sent" in cancel(collecting.store, plan.id)
    assert collecting.balances() == ["A 100", "B -60", "C -40"]
    approve(collecting.store, plan.id, reinstate=True)
    assert collecting.balances() == []
    assert collecting.select("select count(*) - count(distinct entry_id) from entries") == ["0"]


@pytest.mark.parametrize(("received", "left"), [("30", []), ("100", []), ("130", ["A 30"])])
def test_on_trust_only_what_is_too_much_is_paid_back(trusting, received, left):
    assert trusting.balances() == ["B 60", "C 40"]
    trusting.record("received", "A", received)
    assert trusting.balances() == [*left, "B 60", "C 40"]


def test_a_cancelled_plan_on_trust_refunds_only_what_was_seen(trusting):
    plan = trusting.plan
    trusting.record("received", "A", "30")
    cancel(trusting.store, plan.id)
    assert trusting.balances() == ["A 30"]
    approve(trusting.store, plan.id, reinstate=True)
    assert trusting.bank() == {"B": 60, "C": 40}
    trusting.record("received", "A", "70")
    assert trusting.balances() == []


def test_on_trust_a_payee_that_was_paid_too_much_can_pay_it_back(trusting):
    trusting.bank()
    cancel(trusting.store, trusting.plan.id)
    trusting.record("received", "B", "60")
    assert trusting.balances() == ["C -40"]


@pytest.mark.slow
def test_a_notice_never_talks_a_payer_on_trust_out_of_paying(trusting):
    later = trusting.bind(night(1), **market("B,A,3,100"))
    notice = notice_page(trusting.store, later.id, "B")
    assert "Pay 100.00 EUR" in notice
    assert "Once you have made the payment below, House owes you 60.00 EUR" in notice


def test_a_mistake_is_reversed_once(trusting):
    number = trusting.record("received", "A", "1000")
    for _ in range(2):
        record_mistake(trusting.store, number)
    assert trusting.balances() == ["B 60", "C 40"]
    trusting.record("received", "A", "100")
    assert trusting.balances() == ["B 60", "C 40"]
    with pytest.raises(Refused, match="not the number of a bank file"):
        record_mistake(trusting.store, 1)


@pytest.mark.parametrize(
    ("words", "code", "cause"),
    [
        ("received --enterprise Z --amount 5", 3, "has no enterprise Z"),
        ("received --enterprise A --amount 5.001", 3, "more decimals than EUR"),
        ("received --enterprise A --amount 0", 3, "zero"),
        ("received --enterprise A --amount 1,5", 2, "not an amount"),
        ("received --enterprise A --amount -5", 2, "not an amount"),
        ("received --enterprise A --amount 5 --currency EUT", 3, "no account"),
        ("returned --enterprise B --amount 60", 3, "cannot have come back"),
        ("owner 9.9 --nobody", 3, "no line 9.9"),
        ("iban --enterprise B --iban DE89370400440532013000", 3, "neither the register nor"),
    ],
)
def test_a_slip_records_nothing(collecting, words, code, cause):
    length = collecting.store.history().length
    result = collecting.barter("record", *words.split())
    assert (result.exit_code, collecting.store.history().length) == (code, length)
    assert cause in result.stderr


def test_status_says_who_still_has_to_pay_and_book(collecting):
    plan = collecting.plan
    collecting.barter("booked", plan.id, "--enterprise", "A", "--enterprise", "c")
    found = json.loads(collecting.barter("status", plan.id, "--json").stdout)
    assert found["to_pay"] == [
        {"enterprise": "A", "currency": "EUR", "amount": "100.00", "due": "2026-03-03"}
        | {"reference": collecting.reference("A")}
    ]
    assert [each["waits"] for each in found["to_be_paid"]] == ["money is short"] * 2
    assert found["to_book"] == [{"plan_id": plan.id, "enterprise": "B"}]

    collecting.record("received", "A", "100")
    collecting.bank()
    collecting.barter("booked", plan.id)
    assert collecting.barter("status").stdout == "Nobody has anything to pay, book or deliver.\n"


def test_the_balances_and_the_postings_can_be_rebuilt_from_the_history(collecting):
    collecting.record("received", "A", "50")
    collecting.bank(in_part=True)
    before = collecting.barter("status").stdout, collecting.select("from postings order by all")
    for folder in (collecting.store.memory, collecting.store.postings):
        shutil.rmtree(folder)
    assert (
        collecting.barter("status").stdout,
        collecting.select("from postings order by all"),
    ) == before
    assert collecting.barter("export", "--format", "pain.001").exit_code == 3


@pytest.mark.slow
def test_a_booking_by_a_member_without_a_line_changes_nothing(centre):
    plan = centre.bind(**market("A,B,1,60"))
    assert "nothing to book" in record_booking(centre.store, plan.id, night(1), "C")
    assert "is cancelled" in cancel(centre.store, plan.id)


@pytest.mark.slow
def test_a_balance_follows_its_member_to_a_new_id(centre):
    settings = "net_payments = true\n[operator]\ncollect_first = true"
    centre.bind(is_booked=True, settings=settings, ledger=ledger("Mill Ltd,b,1,100"))
    register = "enterprise,name\nMILL,Mill Limited\nB,Bakery"
    centre.bind(night(1), settings=settings, enterprises=register, ledger=ledger("B,MILL,2,70"))
    assert centre.balances() == ["B 30", "MILL -30"]
