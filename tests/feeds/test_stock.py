"""What is really spare in a stock list."""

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
