"""A member's journal has the numbers of its own books, also as a DATEV batch."""

from decimal import Decimal

import pytest
from mloda.community.feature_groups.experimental.german_ledger.datev import read_batch

from barter_core.errors import Refused
from barter_core.lifecycle.steps import approve
from barter_core.reports.export import export
from tests.markets import RING, ledger, own
from tests.money import Centre

OWN = "enterprise purpose reference own_reference own_document_no own_counterparty"
MARKET = {
    "settings": 'default_currency = "EUR"\n[accounts]\nclearing = 1490\n'
    "[datev.A]\nconsultant = 29098\nclient = 55003\nfirst_month = 7",
    "enterprises": "enterprise,name\nA,Alder Ltd\nB,Birch Ltd",
    "ledger__payables__A": "Supplier no,Supplier name,Supplier invoice no,Document no,Amount\n"
    "70001,Birch Ltd,INV 0012,ER-7,100.00\n70002,Birch Ltd,INV-13,ER-8,900.00",
    "ledger__receivables__A": "Customer no,Customer name,Invoice no,Document no,Amount\n"
    "10001,Birch Ltd,a-1,AR-3,60.50",
    "ledger__payables__B": own("Alder Ltd,A-1,60.50"),
    "ledger__receivables__B": own("A,INV-0012,100.00", "A,INV-13,900.00"),
}


def lines(plan):
    return [line for line in plan.rows("journal", OWN) if "clearing" not in line]


def test_each_side_has_its_own_number_voucher_and_partner(tmp_path):
    house = Centre(tmp_path)
    plan = house.bind(**MARKET)
    assert lines(plan) == [
        "A payables INV-0012 INV 0012 ER-7 70001",
        "A receivables a-1 a-1 AR-3 10001",
        "B payables a-1 A-1 - Alder Ltd",
        "B receivables INV-0012 INV-0012 - A",
    ]
    new = house.amend(plan, "optimal", invoices=["INV-0012"])
    assert lines(new)[0] == "A payables INV-13 INV-13 ER-8 70002"
    approve(house.store, new.id)
    posted = "select own_document_no, debit - credit from postings where own_counterparty like '7%'"
    assert house.select(f"{posted} order by sequence") == ["ER-7 60.5", "ER-7 -60.5", "ER-8 60.5"]


@pytest.mark.slow
def test_a_credit_note_and_a_row_without_a_number(house):
    plan = house.settle(
        enterprises="enterprise,name\nA,Alder Ltd\nB,Birch Ltd",
        ledger__payables__A=own(
            "Birch Ltd,cn-1,-30,2026-01-01", "B,,10,2026-02-02", more=",due_date"
        ),
        ledger__receivables__B=own("A,CN-1,-30,2026-01-01", "A,9,10,2026-02-02", more=",due_date"),
        liquidity="enterprise,limit\nB,20",
    )
    assert [line for line in lines(plan) if "cash" not in line] == [
        "A payables CN-1 (credit) cn-1 - Birch Ltd",
        "B receivables CN-1 (credit) CN-1 - A",
    ]


@pytest.mark.slow
def test_an_id_never_stands_in_for_a_number_that_is_not_known(tmp_path):
    house, head = (
        Centre(tmp_path),
        "Supplier no,Supplier name,Supplier invoice no,Document no,Amount",
    )
    plan = house.bind(
        settings='default_currency = "EUR"',
        enterprises="enterprise,name\nA,Alder Ltd\nB,Birch Ltd",
        ledger__payables__A=f"{head}\n70001,Birch Ltd,7,ER-1,40\n70001,Birch Ltd,7,ER-2,60",
        inventory="enterprise,good,supply,demand\nA,coal,100,0\nB,coal,0,100",
    )
    assert lines(plan) == [
        "A payables 7 7 - 70001",
        "A sales coal - - -",
        "B purchases coal - - A",
        "B receivables 7 7 - A",
    ]
    house.barter("record", "failed", plan.id, "--delivery", "A/B/coal")
    debts = "select enterprise, own_counterparty from postings where reference like 'FAILED%'"
    assert house.select(f"{debts} order by all") == ["A 70001", "B A"]


@pytest.mark.slow
def test_a_central_ledger_gives_the_plans_words(house):
    assert lines(house.settle(ledger=RING))[0] == "A payables 1 1 - B"
    plan = house.settle(ledger=ledger("A,B,,5", "B,A,,5"))
    assert plan.table("journal")["own_reference"].null_count() == 8


@pytest.mark.slow
def test_an_independent_reader_takes_the_datev_batch(house):
    plan = house.bind(**MARKET)
    done = export(house.store, formats=["datev"])
    [file] = done.files
    header, legs = read_batch(str(file))
    assert (file.name[:7], header.berater, header.mandant) == ("EXTF_a-", "29098", "55003")
    assert list(zip(legs["Konto"], legs["Betrag"], legs["Belegfeld 1"], strict=True)) == [
        ("70001", Decimal("60.50"), "INV0012"),
        ("1490", Decimal("-60.50"), "INV0012"),
        ("10001", Decimal("-60.50"), "a-1"),
        ("1490", Decimal("60.50"), "a-1"),
    ]
    assert {*legs["Buchungsdatum"], *legs["Festschreibung"]} == {plan.manifest.date, False}
    rows = file.read_bytes().split(b"\r\n")
    assert ([row.count(b";") for row in rows], rows[0].split(b";")[12]) == (
        [30, 124, 124, 124, 0],
        b"20250701",
    )
    assert done.warnings == [
        "A: DATEV takes invoice INV 0012 only as INV0012, so match it by hand",
        "B has no DATEV batch: its payables give A no personal account of 5 digits, and only that "
        "can close an invoice",
    ]
    with pytest.raises(Refused, match="B has no DATEV batch"):
        export(house.store, enterprises=["B"], formats=["datev"])

    house.amend(plan, invoices=["INV-0012"])
    export(house.store, formats=["csv"])
    assert read_batch(str(file))[1]["Konto"] == []


@pytest.mark.slow
def test_a_foreign_invoice_is_closed_in_its_currency(house):
    house.bind(
        settings='settlement_currency = "EUR"\n[accounts]\nclearing = 1490\nrounding = 2660',
        ledger=ledger("70001,10001,1,110,USD", "10001,70001,2,100,EUR", more=",currency"),
        rates="currency,rate\nUSD,1.1",
    )
    file = export(house.store, formats=["datev"]).files[0]
    assert b'110,00;"H";"USD";1,100000;100,00;"EUR";70001;1490' in file.read_bytes()
    assert sorted(read_batch(str(file))[1]["Betrag"]) == [-100, -100, 100, 100]
