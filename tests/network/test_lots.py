from decimal import Decimal

import numpy as np
import pytest

from barter_core import Infeasible, Refused
from barter_core.audit.verify import verify
from barter_core.network.lots import search
from barter_core.network.lots.knapsack import best_mix
from barter_core.reports import summary
from benchmarks.generate import write_market
from tests.markets import ledger, night

FORKLIFTS = {
    "goods": "good,unit,unit_price,lot_size\nforklift,pcs,400,1",
    "inventory": "enterprise,good,on_hand,target\nA,forklift,5,0\nB,forklift,0,5",
    "ledger": ledger("A,B,1,1000"),
}


def test_a_debt_takes_up_what_whole_lots_leave(house):
    plan = house.settle(**FORKLIFTS)

    assert plan.rows("deliveries", "quantity value") == ["2 800"]
    assert plan.rows("setoffs", "set_off remainder") == ["800 200"]
    assert (plan.totals.objective, plan.totals.bound) == (1600, 2000)
    assert summary.quality(plan.manifest.currencies) == "within 20.00% of the best possible"
    assert "full search" in summary.describe_search(plan.manifest)[0]
    assert "within 20.00%" in (plan.folder / "report.html").read_text(encoding="utf-8").lower()


@pytest.mark.slow
def test_a_part_of_a_lot_that_nobody_can_deliver_is_no_gap(house):
    stock = "enterprise,good,supply,demand\nA,forklift,999,0\nB,forklift,0,5000"

    plan = house.settle(**FORKLIFTS | {"inventory": stock})

    assert (plan.totals.objective, plan.totals.bound) == (1600, 1600)
    assert summary.quality(plan.manifest.currencies) == "proved optimal"


@pytest.mark.slow
def test_held_lots_leave_whole_lots(house):
    house.bind(**FORKLIFTS)

    plan = house.settle(night(1), **FORKLIFTS | {"ledger": ledger("A,B,1,1000", "A,B,2,9000")})

    assert plan.rows("deliveries", "quantity") == ["3"]


@pytest.mark.slow
def test_lots_worth_a_fraction_of_a_cent_move_in_whole_amounts(house):
    plan = house.settle(
        goods="good,unit_price,lot_size\nscrew,0.125,1\nnut,0.5,0.5",
        inventory="enterprise,good,on_hand,target\nA,screw,7,0\nB,screw,0,9",
        ledger=ledger("A,B,1,10"),
    )

    assert plan.rows("deliveries", "quantity value") == ["6 0.75"]
    assert any("moves 2 lots at a time" in line for line in plan.warnings)


@pytest.mark.slow
def test_pieces_without_a_lot_size_get_a_warning(house):
    stock = "enterprise,good,supply,demand\n" + "\n".join(
        f"A,{good},5,0\nB,{good},0,5" for good in ("forklift", "oil", "bolt")
    )
    goods = "good,unit,unit_price,lot_size\nforklift,Stk.,400,\noil,l,1,\nbolt,pcs,1,1"

    plan = house.settle(goods=goods, inventory=stock, ledger=ledger("A,B,1,10"))

    assert plan.warnings == [
        "forklift is counted in Stk. and has no lot_size, so a plan may deliver a fraction of one"
    ]


@pytest.mark.slow
@pytest.mark.parametrize("row", ["forklift,,1", "forklift,400,0", "forklift,400,a pallet"])
def test_a_good_whose_lot_is_unknown_is_not_split(house, row):
    plan = house.settle(
        settings="max_rejected_share = 1",
        goods=f"good,unit_price,lot_size\n{row}",
        inventory="enterprise,good,supply,demand\nA,forklift,900,0\nB,forklift,0,900",
        ledger=ledger("A,B,1,100"),
    )

    assert plan.totals.deliveries == 0
    assert sorted(plan.rows("rejects", "file line")) == [
        "goods.csv 2",
        "inventory.csv 2",
        "inventory.csv 3",
    ]


@pytest.mark.slow
def test_lots_that_cannot_balance_say_that_cash_would_help(house):
    market = {
        "goods": "good,unit_price,lot_size\ncow,500,1\nplough,430,1",
        "inventory": "enterprise,good,on_hand,target\n"
        "A,cow,1,0\nB,cow,0,1\nB,plough,1,0\nA,plough,0,1",
    }

    without = house.settle(**market)
    with_cash = house.settle(**market, liquidity="enterprise,limit\nB,100")

    assert without.totals.settled == 0
    assert "A small cash limit" in without.warnings[0]
    assert (with_cash.totals.settled, with_cash.totals.cash_used) == (930, 70)
    assert with_cash.warnings == []


@pytest.mark.slow
def test_only_a_full_search_may_call_lots_infeasible(house, monkeypatch):
    house.receive(**FORKLIFTS | {"ledger": ledger("A,B,1,1000,900", more=",min_setoff")})
    with pytest.raises(Infeasible, match="No plan in whole lots"):
        house.run()

    monkeypatch.setattr(search, "SMALL_MARKET", 0)
    monkeypatch.setattr(search, "_MOST_ARCS_WITHOUT_A_PLAN", 0)
    with pytest.raises(Refused, match="though one may exist"):
        house.run()


@pytest.mark.slow
@pytest.mark.parametrize(("name", "share"), [("S-lanes-lots", "0.995"), ("S-goods-lots", "0.97")])
def test_a_market_of_hundreds_comes_near_its_bound(house, monkeypatch, name, share):
    monkeypatch.setattr(search, "_MOST_ARCS_WITH_A_GAP", 0)
    write_market(name, house.input)

    plan = house.run()

    assert Decimal(share) * plan.totals.bound <= plan.totals.objective < plan.totals.bound
    assert all(quantity % 1 == 0 for quantity in plan.table("deliveries")["quantity"])
    assert all(finding.passed for finding in verify(plan.folder))


@pytest.mark.slow
def test_goods_alone_meet_a_minimum_and_a_preference_changes_no_total(house, monkeypatch):
    monkeypatch.setattr(search, "_MOST_ARCS_WITH_A_GAP", 0)
    write_market("S-goods", house.input)
    (house.input / "liquidity.csv").unlink()
    settings = {"min_delivery": {"EUR": 100}}

    plan, oldest = (house.run(overrides=settings | {"prefer": each}) for each in (None, "oldest"))

    assert plan.table("deliveries")["value"].min() == 100
    assert oldest.totals.objective == plan.totals.objective >= Decimal("0.9") * plan.totals.bound


def test_a_member_with_nothing_divisible_gets_a_mix_that_balances():
    value, price = np.array([-35, 14, 9]), np.array([-35.0, -14.0, -9.0])
    now, most = np.array([3, 5, 4]), np.array([3, 6, 7])

    assert best_mix(value, price, now, most, 0, 0).tolist() == [3, 3, 7]
    assert best_mix(value, price, now, np.array([1, 2, 0]), 0, 0).tolist() == [0, 0, 0]
