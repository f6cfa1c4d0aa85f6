"""What stock lists, prices and transport feeds mean."""

from decimal import Decimal

import pytest

from barter_core.stages.preflight import check_input

SWAP = """
    enterprise,good,supply,demand
    A,sand,100,0
    B,sand,0,100
    B,chips,100,0
    A,chips,0,100
"""


@pytest.mark.slow
def test_rows_add_up_and_own_demand_is_netted(house):
    plan = house.settle(
        inventory="""
        enterprise,good,supply,demand
        A,coal,60,70
        a,Coal,40,
        B,coal,0,100
        B,steel,100,0
        A,steel,0,100
        """
    )
    assert plan.rows("supply", "enterprise good supply") == ["A coal 30", "B steel 100"]
    assert plan.rows("deliveries", "seller buyer value quantity") == ["A B 30 -", "B A 30 -"]


def test_quantities_are_priced_then_rounded_toward_zero(house):
    plan = house.settle(
        settings="max_rejected_share = 1",
        goods="good,unit,unit_price,currency\nnails,kg,0.3333,EUR\noil,l,3,EUR",
        inventory="""
        enterprise,good,on_hand,reserved,target
        A,nails,10,2,3
        A,nails,5,,
        B,nails,0,,20
        B,oil,7,,
        A,oil,1,,9
        C,gold,1,,
        """,
    )
    assert plan.rows("supply", "good currency supply") == ["nails EUR 3.33", "oil EUR 21"]
    assert plan.rows("demand", "good demand") == ["nails 6.66", "oil 24"]
    assert plan.rows("deliveries", "good value quantity unit") == [
        "nails 3.33 9.990999 kg",
        "oil 3.33 1.11 l",
    ]
    assert plan.rows("rejects", "line reason") == ["7 the goods feed has no unit_price for gold"]


@pytest.mark.slow
def test_a_stock_list_prices_what_the_goods_feed_does_not(house):
    plan = house.settle(
        goods="good,unit_price\noil,3",
        aliases="alias,good,used_by,factor\ncrate,eggs,A,30",
        inventory__A="SKU,Qty,Unit Price\noil,2,99\ncrate,3,10\nnails,4,0.50",
    )
    assert plan.rows("supply", "good supply unit_price") == [
        "eggs 30 0.333333334",
        "nails 2 0.5",
        "oil 6 3",
    ]


def test_stock_lists_that_price_one_good_differently_get_a_warning(house):
    house.receive(
        inventory__A="SKU,Qty,Price\nnails,4,0.50", inventory__B="SKU,Qty,Min,Price\nnails,0,9,20"
    )
    (warning,) = check_input(house.input, None).warnings
    assert warning.startswith("the stock lists price nails from 0.5 to 20 XXX")


@pytest.mark.slow
def test_a_price_never_crosses_currencies(house):
    plan = house.settle(
        settings="max_rejected_share = 1",
        goods="good,unit_price,currency\noil,3,EUR",
        inventory="enterprise,good,on_hand,currency\nA,oil,1,USD\nB,oil,1,EUR",
    )
    assert plan.rows("rejects", "reason") == ["the goods feed has no unit_price for oil in USD"]


@pytest.mark.slow
def test_a_goods_own_lane_wins_even_when_it_costs_more_than_the_goods(house):
    plan = house.settle(
        inventory=SWAP,
        transport="origin,destination,good,cost_share\na,B,,0\nA,B,sand,1.2\nB,A,,0.05\nB,Moon,,0",
    )
    assert plan.rows("deliveries", "good cost_share transport_cost") == [
        "sand 1.2 120",
        "chips 0.05 5",
    ]
    assert plan.totals.objective == 75
    assert plan.warnings == [
        "transport.csv, line 5: no enterprise is in zone Moon, so its lanes go unused"
    ]


@pytest.mark.slow
def test_without_a_lane_delivery_is_free_inside_a_zone_and_impossible_between_zones(house):
    feeds = {"inventory": SWAP, "transport": "origin,destination,cost_share"}
    together = house.settle(enterprises="enterprise,zone\nA,North\nB,north", **feeds)
    apart = house.settle(enterprises="enterprise,zone\nA,North\nB,South", **feeds)
    assert (together.totals.objective, apart.totals.objective) == (200, 0)


@pytest.mark.slow
def test_distance_sets_the_cost_and_gaps_are_reported(house):
    plan = house.settle(
        inventory=SWAP + "    C,sand,0,5\n    A,salt,5,0",
        goods="good,transport_rate\nsand,0.001\nchips,0.0001",
        enterprises="enterprise,latitude,longitude\nA,0,10\nB,0,11",
    )
    # One degree of the equator is 111.195 km.
    assert plan.table("deliveries")["cost_share"].to_list() == [
        Decimal("0.1112"),
        Decimal("0.0111"),
    ]
    assert plan.warnings == [
        "enterprise C has no latitude and longitude, so it neither delivers nor receives",
        "good salt has no transport_rate, so it is not delivered",
    ]


@pytest.mark.slow
def test_reference_rows_that_repeat_merge_and_those_that_contradict_are_rejected(house):
    plan = house.settle(
        settings="max_rejected_share = 1",
        inventory=SWAP,
        goods="good,unit_price\nsand,1\nsand,1\nchips,1\nchips,2",
        enterprises="enterprise,zone\nA,N\nA,N\nB,N\nB,S",
        transport="origin,destination,cost_share\nN,B,0.1\nN,B,0.1\nB,N,0.1\nB,N,0.2",
        liquidity="enterprise,limit\nA,5\nA,5\nB,5\nB,6",
    )
    for feed in ("goods", "enterprises", "transport", "liquidity"):
        assert plan.manifest.row_outcomes[feed] == {"used": 1, "merged": 1, "rejected": 2}
    assert plan.rows("liquidity", "enterprise cash_limit") == ["A 5"]


@pytest.mark.slow
def test_a_rejected_rate_does_not_make_transport_free(house):
    plan = house.settle(
        settings="max_rejected_share = 1",
        inventory=SWAP,
        goods="good,transport_rate\nsand,dear",
        enterprises="enterprise,latitude,longitude\nA,0,10\nB,0,110",
    )
    assert plan.totals.goods_exchanged == 0
