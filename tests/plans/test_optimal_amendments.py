"""An amendment that may grow is as good as a new run, and keeps what it can of the old plan."""

import random
from decimal import Decimal

import pytest

from barter_core.errors import Refused
from barter_core.lifecycle.steps import approve, cancel, withdraw
from barter_core.plans.objections import Grounds
from barter_core.reports.difference import difference
from barter_core.reports.served import notice_page
from barter_core.stages.amendment import Without, choices, objections_to
from tests.markets import RING, ledger, night
from tests.money import Centre, market
from tests.programs import CURRENCIES, distance, feeds_of, lanes, no_transport, random_market

# A's 100 can go round by C or by D. It takes C, and the ring of E, F and G is no part of that.
DETOUR = ledger(
    "A,B,1,100,1", "B,C,2,100,2", "C,A,3,100,1", "B,D,4,100,1", "D,A,5,100,1",
    "E,F,6,10,1", "F,G,7,10,1", "G,E,8,10,1", more=",priority",
)  # fmt: skip


def objectives(plan):
    return {name: (t.bound, t.objective) for name, t in plan.manifest.currencies.items() if t.bound}


def test_both_ways_are_tried_and_the_optimal_one_takes_the_detour(house):
    old = house.settle(ledger=DETOUR)
    objections = objections_to(house.store, old.id, Without(["2"]))
    tried = choices(house.store, old.id, objections)
    assert [c.settles_less(old.manifest) for c in tried.values()] == [{"XXX": 300}, {"XXX": 0}]
    assert [len(c.changed.grown) for c in tried.values()] == [0, 2]
    assert list(house.store.history().plans) == [old.id]

    grounds = Grounds(by="B", why="never ordered")
    new = house.amend(old, "optimal", invoices=["2"], grounds=grounds)
    assert difference(house.store, old.id, new.id).members == ["A", "B", "C", "D"]
    assert house.amend(old, "optimal", invoices=["2"]).id == new.id
    assert house.store.history().raised(1).grounds == grounds
    notice = notice_page(house.store, new.id, "B")
    assert "It lasts until it is withdrawn" in notice
    assert "operator left" not in notice
    assert "never ordered" not in notice


@pytest.mark.slow
def test_it_binds_nobody_until_it_is_approved_and_is_held_against_later_plans(house):
    old = house.bind(ledger=DETOUR)
    new = house.amend(old, "optimal", invoices=["2"])
    states = {id_: plan.state for id_, plan in house.store.history().plans.items()}
    assert states == {old.id: "cancelled", new.id: "proposed"}
    assert not list(house.store.approved.iterdir())
    approve(house.store, new.id)
    length = house.store.history().length
    assert house.run().id == new.id
    assert house.store.history().length == length
    assert house.run(night(1)).totals.debt_held == 330


@pytest.mark.slow
def test_a_plan_that_allowed_for_the_old_one_has_not_allowed_for_a_larger(house):
    rings = f"{DETOUR}\nD,H,9,100,1\nH,B,10,100,1"
    old = house.bind(ledger=DETOUR)
    later = house.settle(night(1), ledger=rings)
    assert "4" in later.table("setoffs")["invoice_id"]
    with pytest.raises(Refused, match="can only be shrunk"):
        house.amend(old, "optimal", invoices=["2"])
    cancel(house.store, later.id)
    approve(house.store, house.amend(old, "optimal", invoices=["2"]).id)
    with pytest.raises(Refused, match="conflicts"):
        approve(house.store, later.id, reinstate=True)


@pytest.mark.slow
def test_after_a_shrinking_it_goes_back_to_the_nights_limits(house):
    shrunk = house.amend(house.settle(ledger=DETOUR), invoices=["2"])
    shrunk = house.amend(shrunk, invoices=["6"])
    withdraw(house.store, 2)
    new = house.amend(shrunk, "optimal", enterprises=["C"])
    assert new.rows("setoffs", "invoice_id") == ["1", "4", "5", "6", "7", "8"]


@pytest.mark.slow
def test_it_keeps_to_the_objections_that_stand_now(house):
    debts = ledger("A,B,1,100", "B,A,2,100", "A,B,3,100", "A,B,4,100")
    earlier, plan = house.settle(ledger=debts), house.run(night(1))
    house.amend(earlier, invoices=["3"])
    plan = house.amend(plan, "optimal", invoices=["1"])
    assert plan.rows("setoffs", "invoice_id") == ["4", "2"]
    withdraw(house.store, 2)
    plan = house.amend(plan, "optimal", invoices=["4"])
    assert plan.rows("setoffs", "invoice_id") == ["1", "2"]
    approve(house.store, plan.id)


@pytest.mark.slow
def test_taking_it_back_and_doing_it_again_proposes_it_again(house):
    old = house.settle(ledger=DETOUR)
    cancel(house.store, house.amend(old, "optimal", invoices=["2"]).id)
    withdraw(house.store, 1)
    approve(house.store, old.id, reinstate=True)
    again = house.amend(old, "optimal", invoices=["2"])
    assert house.store.history().plans[again.id].state == "proposed"


@pytest.mark.slow
def test_no_pay_in_is_refunded_while_the_replacement_waits(tmp_path):
    centre = Centre(tmp_path)
    old = centre.bind(**market("A,B,1,100", "A,C,2,60"))
    centre.record("received", "A", "160")
    new = centre.amend(old, "optimal", invoices=["1"])
    with pytest.raises(Refused, match="approve or cancel it"):
        centre.bank()
    approve(centre.store, new.id)
    assert centre.bank() == {"A": 100, "C": 60}


@pytest.mark.slow
def test_net_payments_are_worked_out_again(tmp_path):
    centre = Centre(tmp_path)
    old = centre.settle(**market("A,B,1,100", "B,A,2,70", "B,C,3,5"))
    new = centre.amend(old, "optimal", invoices=["2"])
    assert new.rows("cash", "enterprise paid_in paid_out") == ["A 100 0", "B 0 95", "C 0 5"]
    assert new.table("payments")["reference"][0] == old.table("payments")["reference"][0]


@pytest.mark.slow
def test_converted_debts_and_cash_keep_their_limits(house):
    old = house.settle(
        settings='settlement_currency = "EUR"',
        ledger=RING + "4,B,D,90.00,USD\n5,D,A,10.00,EUR",
        rates="currency,rate\nUSD,1.1",
        liquidity="enterprise,limit,currency\nA,33.33,USD\nD,5,EUR",
        enterprises="enterprise,home_currency\nA,USD\nB,\nC,\nD,",
    )
    assert objectives(house.amend(old, "optimal", invoices=["2"])) == objectives(house.run())


@pytest.mark.slow
@pytest.mark.parametrize("lots", [None, {"x": 7}])
@pytest.mark.parametrize("transport", [no_transport, lanes, distance])
def test_it_equals_a_new_run_and_changes_no_more(house, transport, lots):
    rng = random.Random(f"optimal {transport.__name__}")
    markets = {name: random_market(rng, True, False) for name in CURRENCIES[:12]}
    for each in markets.values():
        each.limits = {"A": 9, "D": 4}
    source = feeds_of(markets, transport(rng), lots)
    old = house.run(source=source)
    objected = old.table("setoffs").filter(currency=old.table("setoffs")["currency"][0])
    delivery = "/".join(old.table("deliveries")["seller", "buyer", "good"].row(0))
    new = house.amend(old, "optimal", invoices=[objected["invoice_id"][0]], deliveries=[delivery])
    afresh = house.run(source=source)
    assert objectives(new) == objectives(afresh)

    def moved(plan):
        lines = difference(house.store, old.id, plan.id).lines
        return sum((abs(x["amount_after"] - x["amount_before"]) for x in lines), Decimal(0))

    assert 0 < moved(new) <= moved(afresh)
