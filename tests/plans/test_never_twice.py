"""A booking is believed only where the extracts show it, and a promise outlasts any respelling."""

import datetime as dt
from zoneinfo import ZoneInfo

import pytest

from barter_core import Refused
from barter_core.lifecycle.steps import approve, record_booking
from tests.markets import ledger, night, own

STOCK = "enterprise,good,supply,demand\n"


def swap(first, second):
    return STOCK + f"A,{first},100,0\nB,{first},0,100\nB,{second},100,0\nA,{second},0,100"


def test_only_what_is_left_counts_however_the_invoice_comes_back(house):
    # Each of these owes 100, of which 30 is set off, and comes back with so much paid.
    paid = {"stale": 0, "cash": 10, "booked": 30, "further": 45, "remainder": 70, "behind": 45}
    rows = [row for d in paid for row in (f"{d},{d}2,1,100,", f"{d}2,{d},2,30,")]
    plan = house.bind(is_booked=True, ledger=ledger(*rows, more=",paid"))
    rows = [f"{debtor},{debtor}2,1,100,{amount}" for debtor, amount in paid.items()]
    later = house.settle(night(45), ledger=ledger(*rows, "behind2,behind,2,30,", more=",paid"))
    assert later.debts == [
        "behind behind2 25",
        "booked booked2 70",
        "cash cash2 60",
        "further further2 55",
        "stale stale2 70",
    ]
    assert (
        f"plan {plan.id} is recorded as booked, but the extracts of stale do not show it on "
        "invoice 1; only what is left counts, until they do. If they have booked it, and that is "
        "a new line which only looks alike, run `barter release`"
    ) in later.warnings
    assert not any("extracts of booked" in line for line in later.warnings)


def test_an_old_file_returns_after_several_plans(house):
    old = {"ledger__payables__A": own("B,I1,100"), "ledger__central": ledger("C,D,,50", "D,C,,20")}
    house.bind(is_booked=True, ledger__payables__B=own("A,I2,60"), **old)
    second = house.bind(
        night(1),
        is_booked=True,
        ledger__payables__A=own("B,I1,40"),
        ledger__payables__B=own("A,I3,25"),
        ledger__central=ledger("C,D,,30", "D,C,,10"),
    )
    assert second.totals.debt_cleared == 50 + 20
    later = house.settle(night(30), ledger__payables__B=own("A,I4,500"), **old)
    assert later.debts == ["A B 15", "B A 500", "C D 20"]
    assert [line.split(" do not")[0][-1] for line in later.warnings if "booked" in line] == [
        *"AACCDD"
    ]


@pytest.mark.slow
def test_booking_a_later_plan_does_not_vouch_for_an_earlier_one(house):
    more = ",paid"
    house.bind(is_booked=True, ledger=ledger("A,B,1,100,", "B,A,2,10,", more=more))
    rows = ("A,B,1,100,70", "B,A,2,10,", "B,A,3,20,")
    second = house.bind(night(1), is_booked=True, ledger=ledger(*rows, more=more))
    assert second.totals.debt_cleared == 40
    assert house.settle(night(2), ledger=ledger("A,B,1,100,90", more=more)).debts == []


@pytest.mark.slow
def test_a_new_invoice_may_reuse_a_number(house):
    dated = ",due_date"
    pairs = ("A,B", "C,D", "E,F", "G,H")
    rows = [row for p in pairs for row in (f"{p},1,100,2026-02-01", f"{p[::-1]},2,100,")]
    house.bind(
        is_booked=True, ledger=ledger(*rows, "J,K,007,5,", "J,K,7,5,", "K,J,1,5,", more=dated)
    )
    later = house.settle(
        night(1),
        ledger=ledger(
            "A,B,1,100,2027-02-01",  # a year on
            "B,A,2,70,",
            "C,D,1,250,2026-03-20",
            "E,F,1,100,2026-03-20",  # the old one, with more time to pay
            "G,H,1,120,2026-02-01",  # the old one, corrected
            "H,G,x2,130,",  # G and H are behind, so this may be invoice 2
            "J,K,7,5,",  # stood beside 007
            more=dated,
        ),
    )
    assert later.debts == ["A B 100", "B A 70", "C D 250", "H G 30", "J K 5"]
    assert sum("counts as a new one" in line for line in later.warnings) == 3


@pytest.mark.slow
def test_rows_without_ids_and_stock_stay_held_while_the_extract_is_unchanged(house):
    rows = "debtor,creditor,amount\nC,D,100\nD,C,100"
    house.bind(is_booked=True, ledger=rows, inventory=swap("0042", "0077"))
    resaved = "amount;creditor;debtor\n100.00;C;D\n100;D;C"
    stale = house.settle(night(1), ledger=resaved, inventory=swap("42", "77") + "\nC,42,0,1")
    assert (stale.totals.settled, stale.totals.debt_held, stale.totals.goods_held) == (0, 200, 200)
    assert any("extracts of A do not show it on the stock of 42" in x for x in stale.warnings)
    fresh = house.settle(
        night(2), ledger=rows + "\nC,D,5", inventory=swap("42", "77").replace("100", "80")
    )
    assert fresh.totals.settled == 200 + 160


@pytest.mark.slow
def test_stock_that_shows_only_the_first_of_two_plans_stays_held_for_the_second(house):
    def stock(coal, salt):
        return STOCK + f"A,coal,{coal},0\nB,coal,0,{coal}\nB,salt,{salt},0\nA,salt,0,{salt}"

    first = house.bind(inventory=stock(100, 30))
    second = house.bind(night(1), is_booked=True, inventory=stock(100, 80))
    record_booking(house.store, first.id, night(2))
    assert second.totals.goods_exchanged == 100
    assert house.settle(night(2), inventory=stock(70, 50)).rows("supply", "supply") == ["20", "0"]


@pytest.mark.slow
def test_one_unchanged_file_is_enough_even_if_a_register_is_added(house):
    feeds = {
        "ledger__north": ledger("C,D,,100", "D,C,,100"),
        "inventory": swap("coal", "salt") + "\nAlder Ltd,tin,5,0\nBirch Ltd,tin,5,0",
    }
    house.bind(is_booked=True, ledger__south=ledger("E,F,,5"), **feeds)
    register = "enterprise,name\nA,Alder Ltd\nB,Birch Ltd"
    later = house.settle(night(1), ledger__south=ledger("E,F,,6"), enterprises=register, **feeds)
    assert (later.totals.settled, later.totals.debt_held, later.totals.goods_held) == (0, 200, 200)


@pytest.mark.slow
def test_one_stale_invoice_gives_away_the_rest_of_a_members_plan(house):
    rows = ("A,B,1,10", "B,A,2,10", "A,C,,100", "C,A,,100")
    house.bind(
        is_booked=True,
        ledger=ledger(*rows, "A,D,half,100", "D,A,4,50", "A,E,fee,100", "E,A,6,30"),
        inventory=swap("coal", "salt"),
    )
    later = house.settle(
        night(1),
        ledger=ledger(*rows, "A,D,half,50", "A,E,fee,105"),
        inventory=swap("coal", "salt") + "\nA,tin,1,0\nB,tin,1,0",
    )
    assert (later.debts, later.totals.settled) == (["A E 75"], 0)


@pytest.mark.slow
def test_a_hold_knows_every_number_that_its_invoice_went_by(house):
    def lists(receivable, payable):
        return {
            "settings": 'confirmed_by = "debtor"',
            "ledger__receivables__A": own(*receivable, more=",due_date"),
            "ledger__payables__B": own(payable, more=",due_date"),
            "ledger__payables__A": own("B,J,500"),
        }

    invoice = ["B,INV-00431,100,2026-02-01"]
    assert house.bind(**lists(invoice, "A,431,100,2026-02-01")).totals.debt_cleared == 200
    assert house.settle(night(1), **lists(invoice, "A,431,90,2026-02-01")).debts == ["A B 400"]


def test_cash_stays_held_while_its_payer_has_not_booked(house):
    cash = {"liquidity": "enterprise,limit\nA,30\nC,30", "settings": 'liquidity_budget.XXX = "90"'}
    house.bind(is_booked=True, ledger=ledger("A,B,1,100", "C,D,2,100"), **cash)
    later = house.settle(night(1), ledger=ledger("A,B,1,100", "C,D,2,70"), **cash)
    assert later.rows("liquidity", "enterprise cash_limit") == ["A 0", "C 30"]
    assert later.rows("currencies", "cash_budget") == ["60"]


@pytest.mark.slow
def test_holds_survive_ids_that_lose_their_zeros_and_punctuation(house):
    house.bind(
        ledger=ledger("01,02,2026-0001,100", "02,01,2026-0002,100"), inventory=swap("0042", "0077")
    )
    later = house.settle(
        night(1), ledger=ledger("1,2,20260001,100", "2,1,2026-2,100"), inventory=swap("42", "77")
    )
    assert (later.totals.settled, later.totals.debt_held, later.totals.goods_held) == (0, 200, 200)
    assert "1 2 20260001" in later.rows("holds", "enterprise counterparty reference")


UNREGISTERED = {
    "ledger__central": ledger("Alder Mills Ltd,Birch,1,100", "Birch,Alder Mills Ltd,,100"),
    "inventory": swap("coke", "salt"),
    "liquidity": "enterprise,limit\nPayer Ltd,30",
    "ledger__other": ledger("Payer Ltd,Z,9,50"),
}
REGISTER = {
    "enterprises": "enterprise,name\nAM,Alder Mills Limited\nBH,\nP,Payer Ltd\nA,\nB,\nZ,",
    "aliases": "alias,enterprise,good,used_by\nBirch,BH,,\ncoke,,coal,A\ncoke,,coal,B",
}


@pytest.mark.slow
def test_holds_survive_a_register_that_is_added_or_taken_away(house):
    first = house.bind(**UNREGISTERED)
    assert first.totals.settled == 430
    renamed = UNREGISTERED | {"ledger__central": ledger("AM,BH,1,100", "BH,AM,,100", "AM,Z,2,1")}
    assert house.settle(night(1), **renamed | REGISTER).totals.settled == 0

    more = {"ledger__more": ledger("Alder Mills Ltd,Birch,3,7", "Birch,Alder Mills Ltd,4,7")}
    assert house.bind(night(2), **UNREGISTERED | REGISTER | more).totals.settled == 14
    assert house.settle(night(3), **UNREGISTERED | more).totals.settled == 0


@pytest.mark.slow
@pytest.mark.parametrize("is_booked", [False, True])
def test_two_proposals_spell_one_thing_differently(house, is_booked):
    feeds = UNREGISTERED | {"ledger__zeros": ledger("Y,Z,0041,5", "Z,Y,0042,5")}
    first = house.settle(night(2), **feeds)
    feeds["ledger__zeros"] = ledger("Y,Z,41,5", "Z,Y,42,5")
    house.bind(is_booked=is_booked, **feeds | REGISTER)
    with pytest.raises(Refused, match="conflicts") as refused:
        approve(house.store, first.id)
    assert str(refused.value).endswith("... and 5 more")  # 5 invoices, 4 listings and a payer


@pytest.mark.slow
def test_one_partys_credit_note_is_the_others_invoice_over_two_nights(house):
    more, ring = ",paid,reported_by", ("A,C,X1,30,0,A", "C,B,Y1,30,0,C")
    plan = house.bind(ledger=ledger("A,B,CN1,-50,0,A", "B,A,CN1,50,0,B", *ring, more=more))
    record_booking(house.store, plan.id, night(1), "B")
    rows = ("A,B,CN1,-50,0,A", "B,A,CN1,50,30,B", *ring, "A,C,X2,100,0,A", "C,B,Y2,100,0,C")
    assert house.settle(night(1), ledger=ledger(*rows, more=more)).totals.debt_cleared == 3 * 20


def test_a_stale_credit_note_is_not_owed_back_twice(house):
    rows = ("A,B,cn,-50", "B,A,x,0", "A,C,2,30", "C,B,3,30")
    house.bind(is_booked=True, ledger=ledger(*rows))
    assert house.settle(night(1), ledger=ledger(*rows, "X,Y,1,1")).debts == ["B A 20", "X Y 1"]


@pytest.mark.slow
@pytest.mark.parametrize("zone", ["Pacific/Kiritimati", "Pacific/Pago_Pago"])
def test_tomorrow_is_the_markets(house, zone):
    """These zones are 25 hours apart, so the machine's date is wrong for at least one."""
    plan = house.bind(ledger=ledger("A,B,1,5"), settings=f'[operations]\ntime_zone = "{zone}"')
    before = dt.datetime.now(ZoneInfo(zone)).date()
    record_booking(house.store, plan.id)
    today = house.store.history().plans[plan.id].bookings.by_all - dt.timedelta(1)
    assert before <= today <= dt.datetime.now(ZoneInfo(zone)).date()
