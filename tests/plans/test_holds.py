"""What an approved plan settles is never settled again."""

import pytest

from barter_core.lifecycle.steps import approve, cancel, record_booking
from tests.markets import RING, night


def test_a_plan_holds_from_approval_until_cancellation(house):
    first = house.settle(ledger=RING)
    assert house.run(night(1)).totals.debt_cleared == 210
    approve(house.store, first.id)
    held = house.run(night(1))
    assert (held.totals.debt_cleared, held.totals.debt_held) == (0, 210)
    assert held.rows("holds", "held_by reference amount")[0] == f"{first.id} 1 70"
    cancel(house.store, first.id)
    assert house.run(night(1)).totals.debt_cleared == 210


def test_booking_ends_the_hold_from_that_night_on(house):
    plan = house.bind(ledger=RING)
    record_booking(house.store, plan.id, night(3))
    assert house.run(night(2)).totals.debt_held == 210
    after = house.settle(
        night(3), ledger="invoice_id,debtor,creditor,amount,paid,currency\n1,A,B,100,70,EUR"
    )
    assert after.debts == ["A B 30"]


@pytest.mark.slow
def test_one_enterprises_booking_frees_only_its_own_reports(house):
    header = "invoice_id,debtor,creditor,amount,paid,reported_by\n"
    plan = house.bind(ledger=header + "1,A,B,100,,A\n1,A,B,100,,B\n2,B,C,40,,\n3,C,A,90,,A")
    record_booking(house.store, plan.id, night(1), "a")
    later = house.settle(
        night(1), ledger=header + "1,A,B,100,40,A\n1,A,B,100,,B\n2,B,C,40,,\n3,C,A,90,40,A"
    )
    assert later.debts == ["A B 60", "C A 50"]


@pytest.mark.slow
def test_holds_follow_an_invoice_through_respelling_and_count_towards_its_bounds(house):
    header = "invoice_id,debtor,creditor,amount,min_setoff,max_setoff\n"
    house.bind(ledger=header + "inv,A,B,100,20,50\n2,B,A,30,,")
    later = house.settle(night(1), ledger=header + "INV,a,b,100,20,50\n3,b,a,500,,")
    assert (
        later.rows("invoices", "invoice_id open_amount min_setoff max_setoff")[0] == "INV 70 0 20"
    )


@pytest.mark.slow
def test_a_hold_on_a_row_without_an_id_survives_a_change_of_its_amount(house):
    house.bind(ledger="debtor,creditor,amount\nA,B,100\nB,A,70\nC,D,10\nC,D,10\nD,C,15")
    later = house.settle(
        night(1), ledger="debtor,creditor,amount\nA,B,120\nB,A,90\nC,D,10\nC,D,10\nC,D,3"
    )
    assert later.debts == ["A B 50", "B A 20", "C D 8"]


@pytest.mark.slow
def test_a_late_credit_note_falls_on_what_is_not_held_and_holds_create_no_debt(house):
    header = "invoice_id,debtor,creditor,amount,due_date\n"
    first = "1,A,B,100,2026-01-01\n2,B,A,100,\n5,C,D,100,\n6,D,C,100,\n"
    house.bind(ledger=header + first)
    later = house.settle(
        night(1), ledger=header + first + "3,A,B,50,2026-02-01\n4,A,B,-30,\n7,C,D,-30,"
    )
    assert later.debts == ["A B 20"]


@pytest.mark.slow
def test_the_excess_of_a_credit_note_is_held_too(house):
    ledger = "invoice_id,debtor,creditor,amount\ncn,A,B,-50\n2,A,C,30\n3,C,B,30"
    assert house.bind(ledger=ledger).totals.debt_cleared == 90
    assert house.run(night(1)).debts == ["B A 20"]


@pytest.mark.slow
def test_stock_stays_promised_when_its_price_rises_and_cash_stays_spent(house):
    feeds = {
        "ledger": "invoice_id,debtor,creditor,amount\n1,A,B,1000",
        "inventory": "enterprise,good,on_hand,target\nA,coal,10,0\nB,coal,0,6",
        "liquidity": "enterprise,limit\nA,100",
        "settings": '[liquidity_budget]\nXXX = "70"',
    }
    house.bind(goods="good,unit_price\ncoal,10", **feeds)
    later = house.settle(night(1), goods="good,unit_price\ncoal,20", **feeds)
    assert later.rows("supply", "supply held") == ["80 120"]
    assert later.rows("demand", "demand held") == ["0 120"]
    assert later.rows("liquidity", "cash_limit held") == ["30 70"]
    assert later.totals.settled == 0


@pytest.mark.slow
def test_repeating_an_approved_night_gives_the_same_plan(house):
    plan = house.settle(ledger=RING, settings="auto_approve = true")
    assert house.run().id == plan.id
    assert [path.name for path in house.store.approved.iterdir()] == [plan.id]
    changed = house.settle(ledger=RING + "    4,C,D,1.00,EUR", settings="auto_approve = true")
    assert changed.totals.debt_cleared == 0


@pytest.mark.slow
def test_a_reordered_repeat_of_an_approved_night_gives_the_same_plan(house):
    plan = house.bind(ledger="debtor,creditor,amount\nA,B,5\nB,A,7")
    again = house.settle(
        ledger="amount,creditor,debtor\n7.00,A,B\n5,B,A", settings="auto_approve = true"
    )
    assert again.id == plan.id


@pytest.mark.slow
def test_holds_survive_a_relabelled_currency(house):
    feeds = {
        "ledger": "invoice_id,debtor,creditor,amount\n1,A,B,100\n,C,D,10\n,D,C,10",
        "inventory": "enterprise,good,supply,demand\nA,coal,60,0\nB,coal,0,90",
        "liquidity": "enterprise,limit\nA,15",
    }
    house.bind(**feeds)
    later = house.settle(night(1), settings='default_currency = "JPY"', **feeds).totals
    assert (later.debt_held, later.goods_held, later.cash_held, later.settled) == (95, 60, 15, 0)


@pytest.mark.slow
def test_a_hold_follows_an_id_that_was_retyped_and_warns_of_one_that_is_gone(house):
    header = "invoice_id,debtor,creditor,amount\n"
    first = "007,A,B,10\nINV-01,B,A,10\ncn,C,D,-50\nx,C,E,50\ny,E,D,50"
    plan = house.bind(ledger=header + first)
    later = house.settle(
        night(1), ledger=header + "7,A,B,10\ninv1,B,A,10\ncn,D,C,50\nx,C,E,50\nz,E,D,59"
    )
    assert later.debts == ["E D 9"]
    [warning] = later.warnings
    assert f"no longer has 1 of the invoices that plan {plan.id} holds" in warning
