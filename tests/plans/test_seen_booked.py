"""A booking that the lists have shown is a fact. After it, only the old row's return is held."""

import pytest

from barter_core import Refused
from barter_core.lifecycle.releases import release
from barter_core.lifecycle.steps import cancel, record_booking
from tests.markets import ledger, night, own

NET = "net_payments = true"
COLUMNS = ",paid,due_date"
STOCK = "enterprise,good,supply,demand\n"
OTHER = "Y,Z,1,1,,"


@pytest.mark.slow
def test_what_is_new_once_a_line_was_seen_booked(house):
    before = {
        "returns": "1,100,,2026-02-01",
        "undated": "1,100,,",
        "restarts": "1,100,,2026-02-01",
        "smaller": "1,100,,",
        "corrected": "1,60,,2026-02-01",
        "balance": "1,60,,2026-02-01",
        "reissued": "1,100,,2026-02-01",
        "rent": "Rent Nov 2026,500,,",
    }
    after = before | {
        "restarts": "1,100,,2026-03-03",
        "smaller": "1,80,,",
        "corrected": "1,100,60,2026-02-01",
        "balance": "1,40,,2026-02-01",
        "reissued": "1,120,,2026-02-01",
        "rent": "Rent Dec 2026,500,,",
    }

    def rows(by_debtor):
        return ledger(*(f"{each},{each}2,{row}" for each, row in by_debtor.items()), more=COLUMNS)

    house.bind(is_booked=True, settings=NET, ledger=rows(before))
    seeing = house.settle(night(1), ledger=ledger(OTHER, more=COLUMNS))
    assert len(seeing.table("seen_booked")) == len(before)

    later = house.settle(night(2), ledger=rows(after))
    assert later.rows("debt", "debtor open_amount") == [
        *("balance 40", "corrected 40", "reissued 20", "rent 500", "restarts 100", "smaller 80")
    ]
    assert later.table("seen_booked").is_empty()

    cancel(house.store, seeing.id)
    cancel(house.store, later.id)
    assert "restarts restarts2 100" not in house.run(night(3)).debts


@pytest.mark.slow
def test_a_payment_does_not_pass_for_the_booking(house):
    """Each debtor pays 60 through the plan, and that is its only line."""

    def settle(number, **paid):
        rows = (f"{debtor},{debtor}2,1,500,{amount}," for debtor, amount in paid.items())
        return house.settle(night(number), ledger=ledger(*rows, more=COLUMNS))

    rows = ledger("A,A2,1,500", "B,B2,1,500")
    plan = house.bind(is_booked=True, ledger=rows, liquidity="enterprise,limit\nA,60\nB,60")
    assert settle(1, A=130, B=60).debts == ["A A2 310", "B B2 440"]
    assert settle(2, A=130, B=130).debts == ["A A2 310", "B B2 370"]
    release(house.store, plan.id, "A/A2/1")
    assert settle(3, A=190, B=130).debts == ["A A2 310", "B B2 370"]


@pytest.mark.slow
def test_the_booking_of_one_plan_does_not_pass_for_that_of_an_equal_one(house):
    def rows(paid):
        return ledger(f"A,B,1,500,{paid},", more=COLUMNS)

    house.bind(is_booked=True, ledger=rows(0), liquidity="enterprise,limit\nA,60")
    house.bind(night(1), is_booked=True, ledger=rows(320), liquidity="enterprise,limit\nA,60")
    assert house.settle(night(2), ledger=rows(380)).debts == []
    assert house.settle(night(3), ledger=rows(440)).debts == ["A B 60"]


@pytest.mark.slow
def test_an_old_file_with_a_part_payment_comes_back(house):
    def settle(number, *rows):
        return house.settle(night(number), ledger=ledger(*rows))

    house.bind(is_booked=True, ledger=ledger("A,B,1,100", "B,A,2,30"))
    assert settle(1, "A,B,1,50", "B,A,2,30").debts == ["A B 20"]
    assert settle(2, "A,B,1,20").debts == ["A B 20"]
    assert settle(3, "A,B,1,50", "B,A,2,30").debts == ["A B 20"]


@pytest.mark.slow
def test_a_keying_error_is_corrected_before_any_night_has_seen_the_booking(house):
    def lists(payable, receivable):
        return {
            "ledger__payables__A": own(f"B,I1,{payable},,2026-02-01", more=COLUMNS),
            "ledger__receivables__B": own(f"A,I1,{receivable},,2026-02-01", more=COLUMNS),
        }

    house.bind(is_booked=True, settings=NET, **lists(10, 100))
    assert house.settle(night(1), **lists(90, 90)).debts == ["A B 90"]


@pytest.mark.slow
@pytest.mark.parametrize("is_booked", [False, True])
def test_a_credit_note_is_matched_before_the_plan_is_booked(house, is_booked):
    first = ("A,B,I1,100", "A,B,I2,100", "A,B,CN,-30", "C,D,I1,100", "C,D,I2,30", "C,D,CN,-30")
    house.bind(is_booked=is_booked, settings=NET, ledger=ledger(*first))
    matched = ledger("A,B,I1,100", "A,B,I2,70", "C,D,I1,100", "C,D,I3,8")
    assert house.settle(night(1), ledger=matched).debts == ["C D 8"]


@pytest.mark.slow
def test_only_the_pairs_balance_shows_that_a_plan_was_not_booked(house):
    notes = ("A,B,I1,40", "A,B,CN1,-30", "A,B,CN2,-50", "C,D,I1,100", "C,D,I2,100", "C,D,CN,-100")
    house.bind(is_booked=True, settings=NET, ledger=ledger(*notes))
    house.bind(night(1), settings=NET, ledger=ledger(*notes, "E,F,I1,100"))
    moved = ("A,B,CN1,-30", "A,B,CN2,-10", "C,D,I1,100", "E,F,first,50", "E,F,second,50")
    assert house.settle(night(2), ledger=ledger(*moved)).debts == []


@pytest.mark.slow
def test_a_credit_note_is_used_once_beside_a_part_payment_or_a_refund(house):
    rows = ("A,B,I1,100", "A,B,I2,100", "A,B,CN,-30", "C,D,CN,-30")
    house.bind(is_booked=True, ledger=ledger(*rows), liquidity="enterprise,limit\nA,40\nD,30")
    later = ledger("A,B,I1,30", "A,B,I2,100", "C,D,CN,-30", "C,D,I2,100")
    assert house.settle(night(1), ledger=later).debts == ["A B 130", "C D 100"]


@pytest.mark.slow
def test_an_old_file_in_which_a_credit_was_matched_comes_back(house):
    first = ledger("A,B,I1,100", "A,B,I2,100", "A,B,CN,-30")
    house.bind(is_booked=True, settings=NET, ledger=first)
    house.settle(night(1), ledger=ledger("Y,Z,1,1"))
    assert house.settle(night(2), ledger=ledger("A,B,I1,100", "A,B,I2,70")).debts == []


def test_a_missing_list_shows_no_booking(house):
    house.bind(is_booked=True, settings=NET, ledger__payables__A=own("B,1,100"))
    assert house.settle(night(1), ledger__payables__C=own("B,2,5")).table("seen_booked").is_empty()


@pytest.mark.slow
def test_the_operator_releases_a_look_alike_once_the_plan_is_booked(house):
    plan = house.bind(settings=NET, ledger=ledger("A,B,007,100", "C,D,007,100", "E,F,9,0"))
    with pytest.raises(Refused, match="A and B may not have booked"):
        release(house.store, plan.id, "A/B/007")
    record_booking(house.store, plan.id, night(1))
    with pytest.raises(Refused, match="write A/B/007 or C/D/007"):
        release(house.store, plan.id, "007")
    with pytest.raises(Refused, match="sets nothing off on 9"):
        release(house.store, plan.id, "9")
    assert release(house.store, plan.id, "a/b/7") == release(house.store, plan.id, "A/B/007")
    again = {"settings": NET, "ledger": ledger("A,B,7,100", "C,D,7,100")}
    assert house.bind(night(1), **again).debts == ["A B 100"]
    assert house.run(night(2)).debts == []


@pytest.mark.slow
def test_an_old_need_is_held_for_a_month_and_is_then_a_standing_order(house):
    def settle(number, supply, demand):
        stock = STOCK + f"A,flour,{supply},0\nB,flour,0,{demand}"
        return house.settle(night(number), inventory=stock, liquidity="enterprise,limit\nB,100")

    stock = STOCK + "A,flour,500,0\nB,flour,0,100"
    plan = house.bind(is_booked=True, inventory=stock, liquidity="enterprise,limit\nB,100")
    settle(1, 400, 0)
    assert settle(31, 400, 100).totals.goods_exchanged == 0
    assert settle(32, 400, 100).totals.goods_exchanged == 100
    release(house.store, plan.id, delivery="A/B/flour")
    assert settle(8, 400, 100).totals.goods_exchanged == 100


def pairs(**listed):
    """For each debtor, its rows by spaces."""
    rows = (f"{debtor},{debtor}2,{row}" for debtor, own in listed.items() for row in own.split())
    return ledger(*rows, more=",due_date,paid")


@pytest.mark.slow
def test_a_pair_shows_a_booking_in_whatever_order_it_was_made(house):
    credit = "CN,-40,2026-02-05,"
    first = pairs(
        oldest=f"1,100,2026-02-01, 2,200,2026-02-02, {credit}",
        half=f"1,80,2026-02-01, {credit}",
        matched=f"1,80,2026-02-01, {credit}",
        refund="CN,-30,2026-02-05,",
    )
    house.bind(is_booked=True, settings=NET, ledger=first)
    then = pairs(
        oldest=f"2,40,2026-02-02, {credit} 3,500,,",
        half=f"1,40,2026-02-01, {credit} 3,500,,",
        matched="1,40,2026-02-01, 3,500,,",
        refund="CN,-30,2026-03-02, 3,500,,",
    )
    owed = house.settle(night(1), ledger=then).rows("debt", "debtor open_amount")
    assert owed == ["half 500", "matched 500", "oldest 500", "refund 470"]


@pytest.mark.slow
def test_a_hold_that_falls_on_its_pair_is_named(house):
    plan = house.bind(is_booked=True, settings=NET, ledger=pairs(A="1,100,, CN,-40,,"))
    later = house.settle(night(1), ledger=pairs(A="2,60,,"))
    assert later.debts == []
    assert any("do not show it on invoice 1;" in line for line in later.warnings)
    release(house.store, plan.id, "A/A2/1")
    assert house.run(night(2)).debts == ["A A2 60"]


@pytest.mark.slow
def test_an_invoice_that_is_reversed_and_reissued_before_its_booking_settles_once(house):
    house.bind(settings=NET, ledger=pairs(A="1,100,2026-02-01,"))
    reissued = "2,120,2026-02-05,"
    rows = pairs(A=f"1,100,2026-02-01, CN,-100,2026-02-05, {reissued}")
    assert house.bind(night(1), settings=NET, ledger=rows).debts == ["A A2 20"]
    assert house.settle(night(2), ledger=pairs(A=reissued)).debts == []


@pytest.mark.slow
def test_a_payment_that_bounces_after_the_booking_is_open_again(house):
    house.bind(is_booked=True, settings=NET, ledger=pairs(A="1,1000,2026-02-01,700"))
    house.settle(night(1), ledger=pairs(Y="1,1,,"))
    assert house.settle(night(2), ledger=pairs(A="1,1000,2026-02-01,300")).debts == ["A A2 700"]
    assert house.settle(night(3), ledger=pairs(A="1,1000,2026-02-01,700")).debts == []
