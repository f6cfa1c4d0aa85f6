"""What a unit's words say of its size."""

from fractions import Fraction

import pytest

from barter_core.quantities import measures
from barter_core.quantities.measures import known_measure, measure_of, split_header


@pytest.mark.parametrize(
    ("unit", "other", "ratio"),
    [
        ("t", "KG", 1000),
        ("т", "кг", 1000),
        ("lb", "kg", "0.45359237"),
        ("m³", "Liter", 1000),
        ("sq. ft", "m2", "0.09290304"),
        ("Dozen", "Stück", 12),
        ("Unit(s)", "Nos", 1),
        ("Boxes", "box", 1),
        ("Box of 12", "pcs", 12),
        ("CTN24", "ea", 24),
        ("12er Pack", "Stk.", 12),
        ("1000 pcs", "pcs", 1000),
        ("25 kg sack", "t", "0.025"),
        ("Sack (25kg)", "kg", 25),
        ("Case 6 x 1,5 l", "l", 9),
        ("0.125 kg", "g", 125),
        ("Case of 12 bottles", "bottle", 12),
    ],
)
def test_units_convert_exactly(unit, other, ratio):
    first, second = measure_of(unit), measure_of(other)
    assert (first.kind, first.size / second.size) == (second.kind, Fraction(ratio))


@pytest.mark.parametrize(
    "unit",
    [
        *("ton", "gal", "1/2 kg", "10-12 pcs", "1.000 pcs", "12 box", "M8", "Box of 0", "", "x"),
        *("pallet 120x80", "Karton 60x40x40", "sheet 200 x 100 cm"),
    ],
)
def test_a_size_in_doubt_is_not_guessed(unit):
    assert known_measure(unit) is None


@pytest.mark.parametrize(
    ("header", "parts"),
    [
        ("Qty (kg)", ("Qty", "kg")),
        ("Menge in kg", ("Menge", "kg")),
        ("Price per 100", ("Price", "100")),
        ("Price (EUR/t)", ("Price  EUR", "t")),
        ("Price per unit", None),
        ("Total Units", None),
        ("Reserved to", None),
        ("Qty Min", None),
    ],
)
def test_a_header_may_name_its_unit(header, parts):
    assert split_header(header) == parts


def test_no_spelling_has_two_meanings():
    data = measures._data()
    lists = [words for sizes in data["standard"].values() for words in sizes.values()]
    keys = [set(map(measures._key, words)) for words in (*lists, *data["packs"].values())]
    assert sum(map(len, keys)) == len(set().union(*keys))
