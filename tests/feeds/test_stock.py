"""What is really spare in a stock list."""

from datetime import date

import pytest

NAME = "inventory/ME.csv"


def spare(result):
    assert result["problem"] == [None] * len(result.table)
    rows = result.rows("good", "on_hand", "reserved", "target")
    return {
        good: on_hand - (reserved or 0) - (target or 0) for good, on_hand, reserved, target in rows
    }


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Qty On Hand,Committed,Reorder Level", "100,60,10"),
        ("Lagerbestand,Reserviert,Meldebestand", "100,60,10"),
        ("On Hand,Available", "100,30"),
        ("On Hand,Luvattu,Available,Min", "100,60,40,10"),
        ("On Hand,Reserved,On Order,Available", "100,70,50,80"),
        ("Available,Committed", "30,70"),
        ("On Hand,Safety Stock,Reorder Point", "100,20,70"),
        ("On Hand,Value,Weight kg,Shelf", "30,75.10,2.5,3"),
        ("On Hand,Hinta,Arvo", "30,2.50,75.00"),
        ("On Hand,Kustannuspaikka,Bin", "30,4100,7"),
    ],
)
def test_promised_and_needed_stock_is_not_spare(read, header, row):
    assert spare(read(f"SKU,{header}\nbolt,{row}\n", NAME)) == {"bolt": 30}


@pytest.mark.parametrize(
    ("header", "row", "truth"),
    [
        ("On Hand,Luvattu", "100,70", "columns.reserved"),
        ("On Hand,Minimi", "100,70", "columns.target"),
        ("On Hand,Committed,Allocated", "100,30,40", "columns.reserved = ["),
        ("On Hand,Status", "30,Q1", "values.open"),
        ("Saldo määrä", "30", "columns.on_hand"),
    ],
)
def test_doubt_is_refused_with_the_settings_that_resolve_it(read, header, row, truth):
    text = f"SKU,{header}\nbolt,{row}\n"
    assert spare(read(text, NAME, read(text, NAME).answer(truth))) == {"bolt": 30}


def test_blocked_stock_and_the_sums_of_groups_are_left_out(read):
    text = "Item,Qty,Status\nFixings,35,\n  bolt,30,Active\n  nut,5,Quarantine\n"
    assert spare(read(text, NAME)) == {"bolt": 30}


def test_a_price_that_cannot_be_read_is_only_missing(read):
    result = read("SKU,Qty,Cost,Unit Price\nbolt,3,1,2.50\nnut,4,1,ask\n", NAME)
    assert [(price and str(price), p) for price, p in result.rows("unit_price", "problem")] == [
        ("2.500000000", None),
        (None, None),
    ]


def test_an_unknown_column_may_be_all_that_is_on_hand(read):
    text = "SKU,Varastossa,Reorder Level\nbolt,40,10\n"
    assert spare(read(text, NAME, read(text, NAME).answer("columns.on_hand"))) == {"bolt": 30}
    assert read("SKU,Reorder Level\nbolt,10\n", NAME)["target"] == [10]


def test_a_good_may_go_by_its_code_or_its_name(read):
    text = "Koodi,Nimi,On Hand\nB-1,bolt,30\n"
    settings = read(text, NAME).answer('columns.good = "Koodi"')
    assert spare(read(text, NAME, settings)) == {"B-1": 30}


@pytest.mark.parametrize(
    ("text", "unit"),
    [
        ("SKU,Qty,UOM\nbolt,30,kg", "kg"),
        ("SKU,Qty (kg)\nbolt,30", "kg"),
        ("SKU,Menge in kg\nbolt,30", "kg"),
        ("SKU,Qty\nbolt,30 kg", "kg"),
        ("SKU,Qty,Yksikkö\nbolt,30,kg", "kg"),
        ("Stock in tonnes,\nSKU,Qty\nbolt,30", "tonnes"),
        ("SKU,Qty,UOM\nbolt,30,-", None),
    ],
)
def test_the_unit_may_stand_anywhere(read, text, unit):
    assert read(text, NAME).rows("on_hand", "unit") == [(30, unit)]


def test_two_units_in_one_row_must_convert(read):
    assert "two units" in read("SKU,Qty (t),Reserved (l)\nbolt,3,70", NAME)["problem"][0]
    assert spare(read("SKU,Qty (t),Reserved (kg)\nbolt,3,500", NAME)) == {"bolt": 2.5}


@pytest.mark.parametrize(
    ("header", "row", "unit", "per"),
    [
        ("UOM,Price,Per", "pcs,18,1000", "pcs", 1000),
        ("UOM,Price per 100", "pcs,18", "pcs", 100),
        ("UOM,Price (EUR/t)", "kg,18", "kg", 1000),
        ("Price per kg", "18", "kg", None),
        ("UOM,Price,Per", "kg,18,t", "kg", 1000),
        ("Einheit,Preis,Preiseinheit", "kg,18,100 kg", "kg", 100),
    ],
)
def test_a_price_may_be_for_several_units(read, header, row, unit, per):
    result = read(f"good,{header}\nbolt,{row}", "goods.csv")
    assert result.rows("unit_price", "unit", "price_per") == [(18, unit, per)]


def test_a_tax_rate_is_a_share_or_a_percentage(read):
    result = read("good,VAT %\na,20\nb,5.5", "goods.csv")
    assert result["tax_rate_e6"] == [200_000, 55_000]
    result = read("good,tax_rate\na,0.08875\nb,7%\nc,19\nd,0", "goods.csv")
    assert result["tax_rate_e6"] == [88_750, 70_000, 190_000, 0]


@pytest.mark.parametrize(
    ("name", "text", "truth", "column", "value"),
    [
        ("goods.csv", "good,Price,Kerroin\na,18,1000", "columns.price_per", "price_per", 1000),
        ("goods.csv", "good,Price,Alv %\na,18,24", "columns.tax_rate", "tax_rate_e6", 240_000),
        ("offers/ME.csv", "good,Qty,Hinta\na,3,2.50", "columns.price", "price", 2.5),
        (NAME, "SKU,Qty,Omistaja\na,3,Larch\nb,1,", "columns.owner", "owner", "Larch"),
        (NAME, "SKU,Qty,Owner\na,3,jo@firm.example", "ignore", "owner", None),
        (NAME, "SKU,Qty,Päiväys\na,3,2027-01-31", "columns.expires", "expires", date(2027, 1, 31)),
        (NAME, "SKU,Qty,Pack size\na,3,25 kg", "columns.unit", "unit", "25 kg"),
        (NAME, "SKU,Qty,Lainassa\na,3,yes\nb,1,no", 'only."Lainassa" = "no"', "good", "b"),
        (NAME, "SKU,Shortage\na,3", "columns.shortage", "target", 3),
        (NAME, "SKU,Shortage\na,3", "columns.demand", "demand_minor", 300),
        (NAME, "PO Number,SKU,Qty\nP1,a,3", "columns.shortage", "target", 3),
    ],
)
def test_what_could_change_a_delivery_is_asked_about(read, name, text, truth, column, value):
    assert read(text, name, read(text, name).answer(truth))[column][0] == value


@pytest.mark.parametrize(
    "text",
    [
        "Material Request,Item Code,Qty\nMR-1,bolt,40",
        "Open purchase requisitions,\nItem Code,Qty\nbolt,40",
        "Item,Qty Required\nbolt,40",
        "Item,UOM,Shortage\nbolt,pcs,40",
        "Item,On Hand,Min,Shortage\nbolt,10,50,40",
    ],
)
def test_requests_and_shortages_are_wanted(read, text):
    assert spare(read(text, NAME)) == {"bolt": -40}


def test_a_level_on_each_lot_counts_once_and_one_for_each_site_may_not(read):
    assert read("SKU,Lot,Qty,Min\na,1,60,9\na,2,5,9", NAME)["target"] == [9, 0]
    text = "SKU,Warehouse,Qty,Min\na,N,60,9\na,S,5,9"
    parts = read(text, NAME).answer('repeated_target = "parts"')
    assert read(text, NAME, parts)["target"] == [9, 9]
    assert read(f"{text}\nb,N,1,2\nb,S,1,3", NAME)["target"] == [9, 9, 2, 3]


def test_a_last_day_that_fits_either_order_is_not_guessed(read):
    assert "is ambiguous" in read("good,quantity,until\na,1,03/04/2027", "wants/ME.csv").refusal


@pytest.mark.parametrize(
    "place", ["Total", "All warehouses", "", "Scrap - A", "Partners/Customers"]
)
def test_a_sum_or_a_place_that_is_no_stock_is_left_out(read, place):
    text = f"Item,Warehouse,Qty\nflour,North,100\nflour,South,50\nflour,{place},150"
    assert read(text, NAME)["on_hand"] == [100, 50]


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        (NAME, "Item,As of,Qty\na,2026-11-30,120\na,2026-12-24,90", "counts of the same stock"),
        (NAME, "Item,Qty\na,1\nb,2\nItem,Qty\na,1\nb,2", "all its rows twice"),
        (NAME, "Item,Qty on hand\n,(tonnes)\na,2", "may be the unit"),
        (NAME, "Item,Qty,Sales Unit\na,2,Box of 12", "holds units"),
        ("offers/ME.csv", "Buy/Sell,Item,Qty\nSell,a,1\nBuy,b,2", '"Buy", which does not fit'),
        ("offers/ME.csv", "Item,Quantity wanted\na,1", "may be misplaced"),
        ("offers/ME.csv", "Item,Qty\na,1\nWANTED,\nb,2", 'the heading "WANTED"'),
        ("wants/ME.csv", "For sale,\nItem,Qty\na,1", "may be misplaced"),
        ("wants/ME.csv", "Item,Qty,Price incl. VAT\na,1,2.40", "prices before tax"),
        ("goods.csv", "good,Price,tax_rate,Price includes tax\na,12,20%,Yes", "prices before tax"),
        ("goods.csv", "good,Price,tax_rate,Taxable\na,12,20%,No", "prices before tax"),
        ("goods.csv", "good,Price,tax_rate,Price base type\na,12,20%,TTC", "prices before tax"),
        ("goods.csv", "All prices include VAT,\ngood,Price\na,12", "include tax"),
    ],
)
def test_a_slip_in_a_list_of_goods_is_named(read, name, text, cause):
    assert cause in read(text, name).refusal


def test_a_title_names_the_currency_of_limits_and_a_header_a_percentage(read):
    assert read("Prices in USD,,\nItem,Qty,Price\na,1,2", "wants/ME.csv")["currency"] == ["USD"]
    assert read("good,VAT %\na,0.5", "goods.csv")["tax_rate_e6"] == [5_000]
    assert "to settle tax" in read("good,Tax class\na,20% VAT", "goods.csv").warning
