import html
import re
import shutil
from itertools import chain

import pytest
from playwright.sync_api import sync_playwright

from barter_core.identity.banking import on_a_weekday
from barter_core.lifecycle.steps import cancel, record_booking
from barter_core.reports.export import export
from tests.markets import House, ledger, night, own
from tests.reports.test_export import html_tables, sheet

SETTINGS = """
    default_currency = "EUR"
    settlement_currency = "EUR"
    operations.time_zone = "Asia/Tokyo"
    [operator]
    name = "The House"
    iban = "DE89370400440532013000"
    email = "desk@house.example"
    objection_hours = 24
"""
CLIPPED = """() => [...document.querySelectorAll("td, th, li, dd b")].filter(cell => {
    const box = cell.getBoundingClientRect(), frame = cell.closest(".pair > div, main, header");
    return cell.scrollWidth > cell.clientWidth + 1
        || box.right > Math.min(innerWidth, frame.getBoundingClientRect().right) + 1;
}).map(cell => cell.textContent)"""


def notice(house, plan, enterprise, **options):
    return export(house.store, plan.id, [enterprise], formats=["html"], **options).files[0]


def text(path):
    return html.unescape(re.sub(r"<style>.*</style>|<[^>]+>", " ", path.read_text(), flags=re.S))


@pytest.fixture(scope="module")
def house(tmp_path_factory):
    house, more = House(tmp_path_factory.mktemp("notice")), ",currency,disputed,reported_by"
    house.bind(ledger=ledger("A,B,1,1000,EUR,,", "B,A,2,100,EUR,,", more=more))
    house.plan = house.settle(
        night(1),
        settings=SETTINGS,
        ledger=ledger(
            *(
                "A,B,1,1000,EUR,,A",
                "A,B,1,990,EUR,,B",
                "A,B,note,-50,EUR,,A",
                "A,B,note,-50,EUR,,B",
            ),
            *("B,C,3,600,EUR,,", "C,A,4,12345678901234.56,USD,,", "A,D,5,77,EUR,yes,"),
            *(f"A,E,small-{n},1,EUR,," for n in range(53)),
            more=more,
        ),
        rates="currency,rate\nUSD,1.25",
        goods="good,unit,unit_price,lot_size\ncoal,t,20,1",
        inventory="enterprise,good,on_hand,target\nA,coal,3,0\nB,coal,0,3",
        liquidity="enterprise,limit\nA,40",
        enterprises="enterprise,name,tax_id,street,town\nA,Ash,T1,,\nB,Beech,T2,1 Lane,Wick",
    )
    return house


def test_it_says_what_to_do_first(house):
    page = text(notice(house, house.plan, "A"))
    payment = house.plan.table("payments").row(0, named=True)
    due = max(payment["date"], on_a_weekday(house.plan.manifest.object_by.date()))
    assert payment["date"] == night(4)
    steps = [
        "tell The House at desk@house.example by 20",
        "(Asia/Tokyo)",
        f"Pay 40.00 EUR to The House, by {due}, to IBAN DE89370400440532013000, "
        f"with the reference {payment['reference']}.",
        f"Deliver 3 t of coal, at 20.00 EUR per t, to Beech (B), 1 Lane, Wick, by {due}",
        "The buyer pays the carrier.",
        "Pay each remainder to the original creditor, on its usual terms: 193.00 EUR",
        "Reconcile 10.00 EUR",
        "Balance",
    ]
    assert sorted(steps, key=page.index) == steps
    assert not re.search("writ(e|es|ten) off", page)


def test_each_invoice_ties_to_the_members_own_books(house):
    rows = [row for table in html_tables(notice(house, house.plan, "A")) for row in table]

    assert ["Beech (B)", "1", "1,000.00", "50.00", "100.00", "700.00", "150.00"] in rows
    assert ["", "3 more, all untouched", "3.00", "0.00", "0.00", "0.00", "3.00"] in rows
    assert ["C", "4", "12,345,678,901,234.56", "750.00", "12,345,678,900,484.56", "600.00"] in rows
    assert ["You owe", "D", "5", "it is disputed", "EUR", "77.00"] in rows
    assert ["You owe", "893.00", "700.00", "193.00", "77.00 EUR"] in rows
    assert ["Beech (B)", "T2", "1 Lane, Wick"] in rows
    assert "it is disputed" in text(notice(house, house.plan, "D"))


@pytest.mark.slow
def test_no_figure_is_clipped_on_a_phone_or_on_paper(house, awkward):
    pages = [
        notice(house, house.plan, "A"),
        *(h.plan.folder / "report.html" for h in (house, awkward)),
    ]
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        for path in pages:
            page.goto(path.as_uri())
            for media, width in (
                ("screen", 390),
                ("screen", 760),
                ("screen", 1100),
                ("print", 680),
            ):
                page.emulate_media(media=media)
                page.set_viewport_size({"width": width, "height": 900})
                assert page.evaluate(CLIPPED) == [], (path.name, media, width)


@pytest.mark.slow
def test_a_new_export_retracts_the_old_plans_notices_and_says_what_changed(tmp_path):
    house, outbox = House(tmp_path), tmp_path / "outbox"
    old = house.bind(ledger=ledger("A,B,1,5", "B,A,2,5", "C,D,3,7", "D,C,4,7"))
    stale = [*export(house.store).files, *export(house.store, folder=outbox).files]
    new = house.amend(old, invoices=["3"])

    done = export(house.store, folder=outbox)

    for path in stale:
        content = sheet(path)["A2"].value if path.suffix == ".xlsx" else path.read_text()
        assert "cancelled" in content
        assert "binding" not in content
    assert f"replaced by plan {new.id}" in text(stale[0])
    assert done.enterprises == 4
    assert "None of your amounts changed" in text(notice(house, new, "A"))
    assert f"under plan {old.id}, do not do it a second time" in text(notice(house, new, "A"))
    changes, *_ = html_tables(notice(house, new, "C"))
    assert changes[1] == ["set-off of 3, which C owes D", "XXX", "7.00", "0.00"]

    cancel(house.store, new.id)
    again = house.settle(ledger=ledger("A,B,1,5", "B,A,2,4"))
    assert f"It replaces plan {new.id}" in text(notice(house, again, "A"))


@pytest.mark.slow
def test_what_only_the_partner_has_booked_is_an_earlier_plan_and_no_difference(tmp_path):
    house = House(tmp_path)
    first = house.bind(
        ledger__payables__A=own("B,1,100"),
        ledger__receivables__B=own("A,1,100"),
        ledger=ledger("B,A,2,30"),
    )
    record_booking(house.store, first.id, night(1))
    plan = house.settle(
        night(1),
        ledger__payables__A=own("B,1,100"),
        ledger__receivables__B=own("A,1,70"),
        ledger=ledger("B,A,3,50"),
    )
    behind, booked = (notice(house, plan, member) for member in "AB")

    assert ["B", "1", "100.00", "30.00", "50.00", "20.00"] in chain(*html_tables(behind))
    assert ["A", "1", "70.00", "50.00", "20.00"] in chain(*html_tables(booked))
    assert "Reconcile" not in text(behind)
    assert "20.00 XXX in all" in text(behind)
    assert "that much more remains" in text(behind)


@pytest.mark.slow
def test_a_night_that_is_run_late_asks_for_no_delivery_before_the_time_to_object(tmp_path):
    house = House(tmp_path)
    plan = house.settle(
        ledger=ledger("A,B,1,10"),
        inventory="enterprise,good,supply,demand\nA,oil,10,0\nB,oil,0,10",
        settings="[operator]\nobjection_hours = 12",
    )
    assert f"to B, by {on_a_weekday(plan.manifest.object_by.date())}." in text(
        notice(house, plan, "A")
    )
