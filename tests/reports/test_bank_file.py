from importlib.resources import files
from xml.etree import ElementTree

import pytest
import xmlschema

from barter_core import Refused
from barter_core.lifecycle.steps import approve
from barter_core.reports.export import export
from tests.markets import ledger

SETTINGS = """
    net_payments = true
    settlement_currency = "EUR"
    [operator]
    name = "Clearing & <Co>"
    iban = "de89 3704 0044 0532 0130 00"
    town = "Köln"
    country = "de"
"""
REGISTER = """
    enterprise,name,iban,bic,currency,street,town,country
    A,,,,,,,
    B,</Nm><x>&amp;\x01,GB29 NWBK 6016 1331 9268 19,nwbkgb2l,JPY,1 Long Street,London,GB
    C,,FR1420041010050500013M02606,not a bic,,,Paris,France
"""
MARKET = {
    "settings": SETTINGS,
    "enterprises": REGISTER,
    "ledger": ledger("A,B,1,100,EUR", "A,C,2,20.50,EUR", "A,C,3,1,EUR", more=",currency"),
    "rates": "currency,rate\nJPY,162.3751",
}


def bank_file(house, plan):
    return export(house.store, plan.id, formats=["pain.001"])


def texts(path, tag):
    return [element.text for element in ElementTree.parse(path).iterfind(f".//{{*}}{tag}")]


def test_the_file_is_valid_pays_in_home_currencies_and_never_changes(house):
    plan = house.bind(**MARKET)

    path = bank_file(house, plan).bank_file
    first = path.read_bytes()

    xmlschema.XMLSchema(str(files("sepaxml") / "schemas" / "pain.001.001.09.xsd")).validate(path)
    assert path.parent == house.out / "exports"
    assert texts(path, "InstdAmt") == ["21.50", "16238"]
    assert texts(path, "Cdtr/{*}Nm") == ["C", "</Nm><x>&amp; "]
    assert texts(path, "CdtrAcct//{*}IBAN")[1] == "GB29NWBK60161331926819"
    assert texts(path, "TwnNm") == ["Köln", "Köln", "London"]
    assert {*texts(path, "EndToEndId")} < {*plan.table("payments")["reference"]}
    assert bank_file(house, plan).bank_file.read_bytes() == first
    assert plan.warnings == [
        "enterprises.csv, line 2: A has no IBAN, so the bank file cannot pay it",
        "enterprises.csv, line 4: C has the BIC not a bic, which is not valid",
    ]


def test_an_amendment_cannot_be_paid_a_second_time(house):
    old = house.bind(**MARKET)
    path = bank_file(house, old).bank_file
    identifiers = texts(path, "MsgId"), texts(path, "EndToEndId")

    done = bank_file(house, house.amend(old, invoices=["3"]))

    assert (texts(done.bank_file, "MsgId"), texts(done.bank_file, "EndToEndId")) == identifiers
    assert list(path.parent.glob("*.xml")) == [done.bank_file]
    assert "see what it has paid" in done.warnings[0]


@pytest.mark.parametrize(
    ("iban", "cause"), [("FR1420041010050500013M02607", "check digits are wrong"), ("", "no IBAN")]
)
def test_a_bad_account_is_named_at_once_and_refuses_the_file(house, iban, cause):
    register = REGISTER.replace("FR1420041010050500013M02606", iban)
    plan = house.settle(**MARKET | {"enterprises": register})
    assert any("line 4: C has" in line and cause in line for line in plan.warnings)
    with pytest.raises(Refused, match="only an approved plan"):
        bank_file(house, plan)

    approve(house.store, plan.id)

    with pytest.raises(Refused, match=f"C is to be paid, and has .*{cause}"):
        bank_file(house, plan)
    assert not list(house.out.rglob("*.xml"))


def test_the_operators_own_account_is_checked_in_the_settings(house):
    with pytest.raises(Refused, match=r"settings.toml, line 5: operator.iban .* check digits"):
        house.settle(**MARKET | {"settings": SETTINGS.replace("0130 00", "0130 01")})
