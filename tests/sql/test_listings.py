"""Units, offers and wants, the night's prices, tax and freight."""

from decimal import Decimal

import polars as pl
import pytest

from barter_core import Infeasible
from barter_core.lifecycle.deliveries import record_failure
from barter_core.lifecycle.steps import approve, record_booking
from barter_core.stages.preflight import check_input
from tests.markets import ledger, night

EUROS = 'default_currency = "EUR"\n'
# A and B owe C plenty, so they can deliver whatever C wants.
DEBTS = ledger("A,C,1,90000", "B,C,2,90000")
DELIVERED = "seller good quantity unit_price value"


def terms(*rows, more=""):
    return "\n".join([f"enterprise,good,quantity,price{more}", *rows])


def exchange(house, date=None, settings="", **feeds):
    return house.settle(night(date or 0), settings=EUROS + settings, **{"ledger": DEBTS} | feeds)


def benched(plan):
    return [r for r in plan.rows("listings", "enterprise good sits_out") if not r.endswith(" -")]


@pytest.mark.slow
def test_units_are_converted_or_their_listing_sits_out(house):
    plan = exchange(
        house,
        goods="good,unit,unit_price\nflour,t,480\nglove,pcs,2\noil,l,3\ntile,m2,10",
        units="unit,factor,good,used_by\npallet,40,tile,\npallet,50,tile,B\ndrum,1,oil,\ndrum,2,oil,",
        settings="max_rejected_share = 1",
        inventory="""
        enterprise,good,unit,on_hand
        A,flour,kg,2000
        A,glove,Box of 12,2
        A,glove,,5
        A,tile,Pallets,1
        B,tile,pallet,1
        B,flour,bag,9
        B,flour,t,1
        B,oil,drum,1
        """,
    )
    supply = ["A flour 960", "A glove 58", "A tile 400", "B tile 500"]
    assert plan.rows("supply", "enterprise good supply") == supply
    assert benched(plan) == [f"B {good} its unit cannot be converted" for good in ("flour", "oil")]
    assert any('flour is listed in "bag"' in w and 'How many "t"' in w for w in plan.warnings)


@pytest.mark.slow
def test_a_price_without_a_unit_is_for_none_of_several(house):
    stock = "enterprise,good,unit,on_hand\nA,flour,kg,2000\nB,flour,t,1"
    plan = exchange(house, goods="good,unit_price\nflour,480", inventory=stock)
    assert plan.table("supply").is_empty()


@pytest.mark.slow
def test_only_sound_stock_of_its_own_is_spare_and_what_is_ordered_is_not_wanted(house):
    plan = exchange(
        house,
        goods="good,unit_price\nyeast,10\nbolt,1\nnut,1\npin,1",
        enterprises="enterprise,name\nA,Alder Ltd\nB,\nC,",
        inventory__A="""
        good,on_hand,target,on_order,expires,owner
        yeast,70,,,2026-02-28,
        yeast,30,,,2026-03-01,
        bolt,5,,,,Larch
        bolt,7,,9,,Alder Ltd.
        nut,10,50,30,,
        pin,-30,,,,
        """,
    )
    assert plan.rows("supply", "good supply") == ["bolt 7", "yeast 300"]
    assert plan.rows("demand", "good demand") == ["nut 10"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("code", "second", "meets"),
    [("P-100", "Bilge pump", False), ("P-100", '"paint, white"', True), ("paint", "Paint", True)],
)
def test_a_code_in_no_catalogue_joins_members_whose_descriptions_agree(house, code, second, meets):
    plan = exchange(
        house,
        inventory__A=f"Item Code,Description,On Hand,Unit Price\n{code},White paint,5,40",
        inventory__C=f"Item Code,Item Name,On Hand,Min,Unit Price\n{code},{second},0,5,40",
    )
    assert plan.totals.goods_exchanged == 200 * meets


@pytest.mark.slow
@pytest.mark.parametrize(
    ("offers", "wants", "price"),
    [
        (["A,x,10,400", "B,x,10,500"], ["C,x,15,460"], "430"),
        (["A,x,10,400", "A,x,10,450"], ["C,x,15,460"], "455"),
        (["A,x,10,400"], ["C,x,15,"], "400"),
        (["A,x,10,"], ["C,x,15,460"], "460"),
        (["A,x,10,"], ["C,x,15,"], None),
        (["A,x,10,461"], ["C,x,15,460"], None),
    ],
)
def test_the_price_is_where_most_meets(house, offers, wants, price):
    plan = exchange(house, offers=terms(*offers), wants=terms(*wants))
    assert plan.rows("prices", "unit_price source") == ([f"{price} limits"] if price else [])
    assert set(plan.rows("deliveries", "unit_price")) == ({price} if price else set())


@pytest.mark.slow
def test_a_row_sits_out_for_its_limit_or_its_last_day_and_overrules_the_stock_list(house):
    plan = exchange(
        house,
        goods="good,unit,unit_price\nflour,t,480\nbran,t,100",
        inventory="enterprise,good,on_hand,target\nA,bran,9,0\nC,bran,0,9",
        offers=terms(
            "A,flour,2000,0.48,kg,", "B,flour,9,481,,", "B,flour,9,,,2026-02-28", more=",unit,until"
        ),
        wants__C="good,quantity\nflour,15",
    )
    assert plan.rows("deliveries", DELIVERED) == ["A flour 2 480 960"]
    assert benched(plan) == [
        "A bran its member sends offers",
        "C bran its member sends wants",
        "B flour the price is below its limit",
        "B flour its last day has passed",
    ]
    report = (plan.folder / "report.html").read_text()
    assert "all that is offered is delivered" in report.partition("Wants that are not met")[2]
    assert "481.00" in report.partition("Limits that nearly meet")[2]


@pytest.mark.slow
def test_limits_in_two_currencies_meet_at_one_price(house):
    plan = exchange(
        house,
        settings='settlement_currency = "EUR"',
        rates="currency,rate\nUSD,1.25",
        offers=terms("A,x,10,10.00,USD", more=",currency"),
        wants=terms("C,x,10,9.00"),
    )
    assert plan.rows("deliveries", f"{DELIVERED} currency") == ["A x 10 8.5 85 EUR"]


@pytest.mark.slow
def test_a_hold_is_a_quantity_whatever_the_price_and_the_unit(house):
    feeds = {"offers": terms("A,x,10,400,t", more=",unit"), "wants": terms("C,x,4,400")}
    first = exchange(house, **feeds)
    approve(house.store, first.id)
    feeds = {"offers": terms("A,x,10000,0.1,kg", more=",unit"), "wants": terms("C,x,99000,0.1")}
    assert exchange(house, 1, **feeds).rows("deliveries", DELIVERED) == ["A x 6000 0.1 600"]


@pytest.mark.slow
def test_a_booked_offer_is_held_until_its_quantity_changes(house):
    first = exchange(house, offers=terms("A,x,10,5", "A,x,50,20"), wants=terms("C,x,10,5"))
    approve(house.store, first.id)
    record_booking(house.store, first.id, night(1))
    later = {"ledger": ledger("A,C,7,500"), "wants": terms("C,x,30,")}
    assert not exchange(house, 1, offers=terms("A,x,10,4", "A,y,1,1"), **later).totals.deliveries
    assert not exchange(house, 1, offers=terms("A,x,6,4", "A,x,4,3"), **later).totals.deliveries
    assert exchange(house, 2, offers=terms("A,x,3,4"), **later).totals.goods_exchanged == 12


@pytest.mark.slow
def test_a_seller_whose_least_nobody_can_take_leaves_its_buyers_to_others(house):
    buyers = [f"C{number}" for number in range(400)]
    plan = exchange(
        house,
        ledger=ledger(*(f"{seller},{each},1,100" for seller in "AB" for each in buyers)),
        goods="good,unit_price\nx,10",
        offers=terms("A,x,9000,,50", "B,x,9000,,2", more=",min_quantity"),
        wants=terms(*(f"{each},x,3," for each in buyers)),
    )
    assert set(plan.rows("deliveries", "seller quantity")) == {"B 3"}
    assert plan.totals.deliveries == 400


@pytest.mark.slow
@pytest.mark.parametrize(
    ("good", "delivered"),
    [
        ("100.00,,1,0.20", "24 100 480 2880"),
        ("9.99,,1,0.19", "24 9.99 45.6 285.36"),
        ("9.99,,,0.19", "23.999629 9.99 45.55 285.31"),
        ("20.00,24,24,", "24 0.833333334 0 20"),
        ("20.00,24,24,19%", "24 0.833333334 3.8 23.8"),
    ],
)
def test_a_delivery_settles_its_value_with_tax(house, good, delivered):
    plan = exchange(
        house,
        goods=f"good,unit_price,price_per,lot_size,tax_rate\nx,{good}",
        inventory="enterprise,good,on_hand,target\nA,x,24,0\nC,x,0,24",
    )
    assert plan.rows("deliveries", "quantity unit_price tax value") == [delivered]
    tax, value = map(Decimal, delivered.split()[2:])
    sums = dict(
        plan.table("journal")
        .group_by("purpose")
        .agg(pl.max_horizontal("debit", "credit").sum())
        .rows()
    )
    assert (sums["sales"], sums["purchases"]) == (value - tax, value - tax)
    assert (sums.get("output_tax", 0), sums.get("input_tax", 0)) == (tax, tax)


@pytest.mark.slow
def test_tax_follows_a_delivery_that_is_amended_or_fails(house):
    plan = exchange(
        house,
        goods="good,unit_price,lot_size,tax_rate\nx,100,1,0.20",
        enterprises="enterprise,country\nA,DE\nB,DE\nC,FR",
        offers=terms("A,x,10,90,2", "B,x,1,,", more=",min_quantity"),
        wants=terms("C,x,11,"),
    )
    assert any("across a border, among DE, FR" in line for line in plan.warnings)
    amended = house.amend(plan, enterprises=["B"])
    assert amended.rows("deliveries", "seller unit_price tax value") == ["A 100 200 1200"]
    approve(house.store, amended.id)
    record_failure(house.store, amended.id, "A/C/x", Decimal(600))
    last = pl.read_parquet(max(house.store.postings.iterdir())).filter(enterprise="A")
    assert last["purpose", "debit", "credit"].rows() == [
        ("sales", 500, 0),
        ("output_tax", 100, 0),
        ("payables", 0, 600),
    ]


@pytest.mark.slow
def test_a_lane_that_costs_too_much_is_no_way(house):
    plan = exchange(
        house,
        settings='max_cost_share = "0.25"',
        inventory="enterprise,good,supply,demand\nA,sand,1000,0\nB,sand,300,0\nC,sand,0,2000",
        transport="origin,destination,good,cost_share\nA,C,sand,1.50\nA,C,,0\nB,C,,0.25",
    )
    assert plan.rows("deliveries", "seller value") == ["B 300"]


@pytest.mark.slow
def test_required_setoffs_are_met_by_those_within_the_cap(house):
    """Only every twentieth seller is near enough to C."""
    sellers = [f"S{number}" for number in range(300)]
    places = [f"{each},0,{0.1 if n % 20 == 19 else 9}" for n, each in enumerate(sellers)]
    feeds = {
        "settings": 'max_cost_share = "0.05"',
        "goods": "good,transport_rate\nx,0.001",
        "enterprises": "\n".join(["enterprise,latitude,longitude", "A,0,0", "C,0,0", *places]),
        "inventory": "\n".join(
            ["enterprise,good,supply,demand", "C,x,0,999", *(f"{s},x,10,0" for s in sellers)]
        ),
    }

    def debts(required):
        rows = (f"{each},A,1,10," for each in sellers)
        return ledger(f"A,C,1,999,{required}", *rows, more=",min_setoff")

    assert exchange(house, ledger=debts(150), **feeds).totals.goods_exchanged == 150
    with pytest.raises(Infeasible):
        exchange(house, ledger=debts(151), **feeds)


@pytest.mark.slow
def test_a_check_shows_each_listing_and_points_out_a_wild_value(house):
    feeds = {"settings": EUROS, "goods": "good,unit,unit_price\nx,kg,2\ny,kg,2\nz,kg,2"}
    house.settle(inventory__A="good,on_hand\nx,1\ny,2\nz,3", **feeds)
    house.receive(inventory__A="good,on_hand,unit\nx,1,t\ny,2,\nz,3,", **feeds)
    result = check_input(house.input, None, house.out)
    first = result.listings[0]
    assert (first.side, first.quantity, first.unit, first.value) == ("offers", 1000, "kg", 2000)
    assert [line.split(",")[-1][:22] for line in result.warnings] == [
        " over ten times any ot",
        " ten times or more the",
    ]


@pytest.mark.slow
def test_an_alias_factor_that_the_unit_contradicts_is_not_applied(house):
    plan = exchange(
        house,
        goods="good,unit,unit_price\nflour,t,400",
        aliases="alias,good,factor\nFL-25,flour,0.025",
        offers=terms("A,FL-25,500,,kg", "B,FL-25,40,,pcs", more=",unit"),
    )
    assert plan.rows("supply", "enterprise supply") == ["B 400"]


@pytest.mark.slow
def test_a_booked_offer_is_held_whatever_the_catalogue_makes_of_it(house):
    offers = terms("A,x,1000,,kg", "A,y,1000,,kg", more=",unit")
    wants = terms("C,x,5000,,kg", "C,y,5000,,kg", more=",unit")
    feeds = {"offers": offers, "wants": wants}
    first = exchange(house, goods="good,unit,unit_price\nx,kg,1\ny,kg,1", **feeds)
    approve(house.store, first.id)
    record_booking(house.store, first.id, night(1))
    goods, aliases = "good,unit,unit_price\nx,t,1000\nY-1,kg,1", "alias,good\ny,Y-1"
    later = exchange(house, 1, goods=goods, aliases=aliases, ledger=ledger("A,C,7,5000"), **feeds)
    assert (first.totals.deliveries, later.totals.deliveries) == (2, 0)


@pytest.mark.slow
def test_the_report_says_when_a_want_is_less_than_any_seller_delivers(house):
    offers = terms("A,x,20,1,8", more=",min_quantity")
    plan = exchange(house, offers=offers, wants=terms("C,x,5,1"))
    assert "less than any seller delivers" in (plan.folder / "report.html").read_text()
