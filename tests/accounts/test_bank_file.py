import datetime as dt
import os
from decimal import Decimal
from importlib.resources import files

import pytest
import xmlschema

from barter_core import Refused
from barter_core.accounts.by_hand import confirm_iban, record_mistake
from barter_core.accounts.sepa import bank_text
from barter_core.identity.banking import iban_fault
from barter_core.lifecycle.steps import approve, cancel
from barter_core.plans.waiting import far_ahead
from tests.markets import ledger, night
from tests.money import IBANS, OWN_IBAN, market, texts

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
    B,</Nm>Łódź\x01,GB29 NWBK 6016 1331 9268 19,nwbkgb2l,JPY,1 Long Street,London,UK
    C,,FR1420041010050500013M02606,not a bic,,,Paris,Frankreich
    D,Ада,TR330006100519786457841326,,,,,
"""
ABROAD = {
    "settings": SETTINGS,
    "enterprises": REGISTER,
    "ledger": ledger("A,B,1,100,EUR", "A,C,2,1000000000.50,EUR", "A,D,3,1,EUR", more=",currency"),
    "rates": "currency,rate\nJPY,162.3751",
}
NEW_IBAN = "DE25000000000000000004"


def test_the_file_keeps_the_schema_and_the_banks_rules(centre):
    plan = centre.bind(**ABROAD)
    centre.bank()
    path = centre.exported.path
    first = path.read_bytes()

    xmlschema.XMLSchema(str(files("sepaxml") / "schemas" / "pain.001.001.09.xsd")).validate(path)
    assert path == centre.out / "exports" / f"payments-{plan.id}.xml"
    assert texts(path, "InstdAmt") == ["1.00", "999999999.99", "0.51", "16238"]
    assert texts(path, "ChrgBr") == ["SHAR", "SLEV", "SHAR"]
    assert texts(path, "Cdtr/{*}Nm") == ["Ada", "C", "C", "Nm Lodz"]
    assert texts(path, "Ctry") == ["DE", "DE", "DE", "GB"]
    assert {*texts(path, "Dbtr/{*}Nm"), *texts(path, "Dbtr//{*}TwnNm")} == {"Clearing + Co", "Koln"}
    assert len({*texts(path, "EndToEndId")} - {*plan.table("payments")["reference"]}) == 1
    [day] = map(dt.date.fromisoformat, {*texts(path, "Dt")})
    assert day > dt.datetime.now(dt.UTC).date()
    assert day.weekday() < 5
    assert plan.warnings == [
        "enterprises.csv, line 2: A has no IBAN, so the bank file cannot pay it",
        "enterprises.csv, line 4: C has the BIC not a bic, which is not valid",
    ]
    path.unlink()
    centre.bank()
    assert (centre.exported.is_repeat, path.read_bytes()) == (True, first)


@pytest.mark.slow
def test_a_payment_beyond_the_eea_waits_for_the_operators_address(centre):
    centre.bind(**market("A,B,1,60", "A,C,2,40", C="GB29NWBK60161331926819"))
    assert centre.bank() == {"B": 60}
    assert "needs the operator's address" in centre.exported.warnings[0]


@pytest.mark.parametrize(
    ("iban", "cause"),
    [
        ("FR1420041010050500013M02607", "whose check digits are wrong"),
        ("BE41539007547035", "national check digits"),
        ("FR8420041010050500013M02607", "national check digits"),
        ("CH44 3199 9123 0008 8901 2", "QR-IBAN"),
        ("DE8937040044", "does not have the form"),
        ("ＤＥ89370400440532013000", "does not have the form"),
    ],
)
def test_an_account_that_cannot_be_paid_is_known(iban, cause):
    assert cause in iban_fault(iban)


@pytest.mark.parametrize(("name", "shown"), [("/a//b/", "a/b"), ("ß" * 40, "s" * 70), ("<>", "")])
def test_text_has_only_what_every_bank_takes(name, shown):
    assert bank_text(name, 70) == shown


def test_a_plan_that_is_replaced_after_its_file_is_not_paid_twice(trusting):
    trusting.bank()
    amended = trusting.amend(trusting.plan, invoices=["2"])
    assert (trusting.bank(), trusting.balances()) == ({"B": 60, "C": 40}, ["C -40"])
    cancel(trusting.store, amended.id)
    trusting.bind(night(1), **market("A,B,1,60", "A,C,3,45"))
    assert trusting.bank() == {"B": 60, "C": 45}


@pytest.mark.slow
def test_a_chosen_plan_is_paid_alone_and_once(trusting):
    first = trusting.plan
    second = trusting.bind(night(1), **market("A,B,3,5"))
    for _ in range(2):
        assert trusting.bank(plan_id=first.id) == {"B": 60, "C": 40}
    assert trusting.bank() == {"B": 65, "C": 40}
    assert trusting.bank(plan_id=second.id) == {"B": 65, "C": 40}
    cancel(trusting.store, second.id)
    with pytest.raises(Refused, match="only an approved plan"):
        trusting.bank(plan_id=second.id)


@pytest.mark.slow
def test_a_plan_whose_money_is_in_does_not_wait_for_a_later_one(collecting):
    first = collecting.plan
    collecting.record("received", "A", "100")
    second = collecting.bind(night(1), **market("A,B,3,5", collects_first=True))
    assert collecting.bank(plan_id=first.id) == {"B": 60, "C": 40}
    with pytest.raises(Refused, match="money is short"):
        collecting.bank(plan_id=second.id)


@pytest.mark.slow
def test_a_payee_without_an_account_keeps_its_share_until_it_has_one(centre):
    centre.bind(**market("A,B,1,60", "A,C,2,40", collects_first=True, C=""))
    centre.record("received", "A", "50")
    for _ in range(2):
        assert centre.bank(in_part=True) == {"B": 30}
    assert centre.exported.warnings[0].startswith("C waits for 40.00 EUR: the register has no IBAN")
    centre.settle(night(1), **market(collects_first=True))
    assert centre.bank(in_part=True) == {"B": 30, "C": 20}


def test_neither_account_is_paid_until_one_is_confirmed(trusting, tmp_path):
    trusting.settle(night(1), **market(B=NEW_IBAN))
    assert trusting.bank() == {"C": 40}
    assert f"from {IBANS['B']} to {NEW_IBAN}" in trusting.exported.warnings[0]
    other = trusting.copy_to(tmp_path / "other")
    confirm_iban(trusting.store, "B", IBANS["B"])
    confirm_iban(other.store, "B", NEW_IBAN.lower())
    assert (trusting.bank(), other.bank()) == ({"B": 60, "C": 40}, {NEW_IBAN: 60})


def test_a_payout_that_comes_back_is_paid_again_under_a_new_reference(trusting):
    trusting.bank()
    trusting.record("returned", "C", "40")
    assert trusting.bank() == {"B": 60, "C": 80}
    assert texts(trusting.exported.path, "EndToEndId") != [trusting.reference("C")]
    with pytest.raises(Refused, match="must not be given back twice"):
        record_mistake(
            trusting.store,
            min(map(int, trusting.select("select sequence from entries where cause = 'sent'"))),
        )


def test_a_file_that_never_left_is_not_written_again(trusting):
    trusting.barter("export", "--format", "pain.001")
    record_mistake(trusting.store, trusting.store.history().length)
    cancel(trusting.store, trusting.plan.id)
    with pytest.raises(Refused, match="nothing to pay"):
        trusting.bank()


@pytest.mark.parametrize("renames", range(8))
def test_a_killed_export_loses_nothing_and_repeats_nothing(trusting, monkeypatch, renames):
    rename, calls = os.replace, iter(range(99))
    trusting.barter("status")
    with monkeypatch.context() as patch:
        patch.setattr(
            os, "replace", lambda *paths: rename(*paths) if next(calls) < renames else 1 / 0
        )
        with pytest.raises(ZeroDivisionError):
            trusting.bank()
    trusting.record("received", "A", "105")
    for file in trusting.store.exports.glob("*.xml"):
        trusting.upload(file)
    trusting.bank()
    assert trusting.bank() == {"A": 5, "B": 60, "C": 40}


def test_a_file_that_the_history_does_not_know_stops_the_export(trusting):
    trusting.store.exports.mkdir()
    (trusting.store.exports / f"payments-{trusting.plan.id}.xml").write_text("paid")
    with pytest.raises(Refused, match="is not in the history"):
        trusting.bank()


YEN = {
    "settings": 'settlement_currency = "EUR"',
    "rates": "currency,rate\nJPY,162.37",
    "enterprises": "enterprise,currency\nA,JPY\nB,JPY",
}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("each", "limit", "paid"), [(1000, 99999, 30000), (1001, 99999, 30030), (1001, 30010, 30010)]
)
def test_invoices_in_a_members_own_currency_are_paid_as_they_stand(house, each, limit, paid):
    invoices = ledger(*(f"A,B,{number},{each},JPY" for number in range(30)), more=",currency")
    plan = house.settle(
        **YEN, ledger=invoices, liquidity=f"enterprise,limit,currency\nA,{limit},JPY"
    )
    assert plan.rows("payments", "enterprise home_amount") == [f"A {paid}", f"B {30 * each}"]


@pytest.mark.slow
def test_money_in_one_currency_pays_another_only_where_the_plan_converts(centre):
    feeds = market(
        "A,B,1,100,EUR",
        "A,C,2,8,CHF",
        collects_first=True,
        settings='settlement_currency = "EUR"',
        more=",currency",
    )
    register = f"enterprise,iban,currency\nA,,USD\nB,{IBANS['B']},\nC,{IBANS['C']},"
    centre.bind(**feeds | {"enterprises": register, "rates": "currency,rate\nUSD,1.25"})
    with pytest.raises(Refused, match="give the --currency"):
        centre.record("received", "A", "62.50")
    centre.record("received", "A", "62.50", "usd")
    assert centre.bank(in_part=True) == {"B": Decimal(50)}


def test_the_operators_own_account_is_checked_in_the_settings(house):
    with pytest.raises(Refused, match=r"settings.toml, line 5: operator.iban .* check digits"):
        house.settle(**ABROAD | {"settings": SETTINGS.replace("0130 00", "0130 01")})


@pytest.mark.parametrize(
    "steps",
    [
        "slip run cancel",
        pytest.param("slip cancel run", marks=pytest.mark.slow),
        pytest.param("run slip cancel run", marks=pytest.mark.slow),
    ],
)
def test_a_cancelled_plan_with_a_mistyped_year_hides_no_change_of_iban(trusting, steps):
    for step in steps.split():
        if step == "slip":
            slip = trusting.settle(night(36500), **market("A,B,1,60", "A,C,2,40"))
            assert "far ahead" in far_ahead(trusting.store.history())[0]
        elif step == "run":
            trusting.settle(night(1), **market("A,B,1,60", "A,C,2,40", B=OWN_IBAN))
        else:
            cancel(trusting.store, slip.id)

    assert trusting.bank() == {"C": 40}
    [warning] = trusting.exported.warnings
    assert f"its IBAN has changed since the plan, from {IBANS['B']}" in warning


@pytest.mark.slow
def test_an_approval_and_a_bank_file_warn_of_a_night_far_ahead(centre):
    plan = centre.settle(night(36500), **market("A,B,1,60"))
    assert "far ahead" in approve(centre.store, plan.id)
    centre.bank()
    assert "far ahead" in centre.exported.warnings[0]


@pytest.mark.slow
def test_an_amendment_brings_back_no_older_register(trusting):
    first = trusting.plan
    cancel(trusting.store, trusting.settle(night(1), **market("A,B,1,60", B=OWN_IBAN)).id)
    assert trusting.barter("amend", first.id, "--without-invoice", "2").exit_code == 0

    with pytest.raises(Refused, match="its IBAN has changed"):
        trusting.bank()


@pytest.mark.slow
def test_an_export_before_the_approval_says_so(centre):
    plan = centre.settle(**market("A,B,1,60"))
    with pytest.raises(Refused, match=f"plan {plan.id} pays nobody until it is approved"):
        centre.bank()
