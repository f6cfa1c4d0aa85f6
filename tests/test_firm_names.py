import pytest

from barter_core.identity.firm_names import firm_key


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("Alder Mills Ltd", "ALDER MILLS LIMITED."),
        ("Smith & Co. Ltd", "Smith and Company Limited"),
        ("A.B.C. Tools, Inc.", "ABC Tools Incorporated"),
        ("Lipa Les d.o.o.", "LIPA LES, d. o. o."),
        ("Müller & Sohn GmbH & Co. KG", "Müller und Sohn G.m.b.H. und Co KG"),
        ('ООО "Ромашка"', "Ромашка, общество с ограниченной ответственностью"),
        ("Wisła Sp. z o.o.", "Wisła spółka z ograniczoną odpowiedzialnością"),
        ("O’Neil-Smith Ltd", "ONeil Smith Ltd"),
    ],
)
def test_one_firm(one, other):
    assert firm_key(one) == firm_key(other)


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("Alder Mills Ltd", "Alder Mills LLC"),
        ("Alder Mills Ltd", "Alder Mills"),
        ("Alder Mills Ltd", "Alder Mill Ltd"),
        ("Köhlmann GmbH", "Köhlmann GmbH & Co. KG"),
        ("SA Metals", "Metals SA"),
        ("Limited", "Ltd"),
    ],
)
def test_two_firms(one, other):
    assert firm_key(one) != firm_key(other)
