"""Whatever in a list of goods speaks of its prices or its rows is understood, or asked about."""

from decimal import Decimal

import pytest

WANTS = "good,quantity,unit,price"


@pytest.mark.parametrize(
    ("title", "per"),
    [("Prices per 100 kg", 100), ("Prices in EUR/t", 1000), ("Price list 12/2026", None)],
)
def test_a_title_may_say_what_the_prices_are_for(read, title, per):
    assert read(f"{title},,,\n{WANTS}\nflour,100,kg,50\n", "wants/B.csv")["price_per"] == [per]
    assert read(f"{title},,\nItem,Unit,Price\nflour,kg,45\n", "goods.csv")["price_per"] == [per]


@pytest.mark.parametrize("header", ["Value", "Total", "Total value", "Total price"])
def test_a_limit_may_be_on_the_whole_row(read, header):
    text = f"good,quantity,unit,{header}\nflour,100,kg,50.00\nsalt,8,t,900.00\n"
    files = {"wants/B.csv": text, "wants/C.csv": "good,quantity,Price per 10\nnut,5,2\n"}
    asked = read(files)
    assert "the rows then take any price" in asked.refusal
    result = read(files, settings=asked.answer("columns.total"))
    assert result.rows("price", "price_per") == [(50, 100), (900, 8), (2, 10)]


def test_a_rows_worth_beside_its_price_changes_nothing(read):
    result = read(f"{WANTS},Value\nflour,100,kg,0.50,50.00\n", "wants/B.csv")
    assert result.rows("price", "price_per") == [(Decimal("0.5"), None)]


@pytest.mark.parametrize(
    ("name", "text", "truth"),
    [
        ("goods", "Item,Quantity,Unit,Price\nflour,25,kg,12.50", "columns.price_per"),
        ("goods", "Item,Unit,Price,Notes\nflour,kg,45.00,per 100 kg", "ignore"),
        ("goods", "Item,Unit,Price\noil,l,1.19\n,,\nAll prices include 19% VAT,,", "ignore_titles"),
        ("offers/A", "good,quantity,Remarks\nflour,100,SOLD\noil,5,", "ignore"),
        ("offers/A", "Offer valid until 30.11.2025,\ngood,quantity\nflour,100", "ignore_titles"),
        ("wants/A", f"{WANTS},Remarks\nflour,100,kg,1.10,incl. VAT", "ignore"),
        ("inventory/A", "Item,Movement,Qty\nflour,Receipt,500\nflour,Issue,200", "only"),
        ("inventory/A", "Item,Qty,Type\nflour,500,Own\nflour,100,Third party", "only"),
        ("inventory/A", "Item,Qty,Notes\nflour,500,\nflour,100,sold to Acme", "ignore"),
        ("inventory/A", "Item,Qty,Min stock (days)\nflour,500,14", "ignore"),
        ("inventory/A", "Artikel;Bestand;Yksikkö\nflour;5;t", "columns.unit"),
    ],
)
def test_what_may_change_a_delivery_is_asked_about(read, name, text, truth):
    asked = read(text + "\n", f"{name}.csv")
    assert not read(text + "\n", f"{name}.csv", asked.answer(truth)).refusal


def test_a_plain_remark_is_harmless(read):
    text = "good,quantity,Remarks\nflour,100,collect on 3/4 from gate 2\noil,5,cold pressed\n"
    assert read(text, "offers/A.csv")["quantity"] == [100, 5]


def test_what_is_available_only_once_an_order_comes_is_not_spare(read):
    text = "Item,On hand,On order,Available\nflour,500,300,700\noil,100,50,90\n"
    assert read(text, "inventory/A.csv")["reserved"] == [100, 60]


def test_an_offer_that_is_there_twice_is_pointed_out(read):
    assert "counts twice" in read("good,quantity\nflour,5\nflour,5\n", "offers/A.csv").warning


def test_a_code_beside_the_status_that_it_stands_for_is_harmless(read):
    text = "Item,Kind,State,Qty\nbolt,F2,Unrestricted use,400\nbolt,B6,Blocked stock,100\n"
    assert read(text, "inventory/A.csv")["on_hand"] == [400]
