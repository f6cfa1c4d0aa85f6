import shutil
from decimal import Decimal

import pytest
from playwright.sync_api import sync_playwright

from barter_core.plans.manifest import REPORT_FILE, sha256_of
from barter_core.reports.amounts import share


def page_of(plan):
    return (plan.folder / REPORT_FILE).read_text(encoding="utf-8")


def test_the_report_is_hashed_like_the_tables(demo):
    assert demo.plan.manifest.files[REPORT_FILE] == sha256_of(demo.plan.folder / REPORT_FILE)


def test_it_shows_the_totals_and_who_gained_nothing(demo):
    page, totals = page_of(demo.plan), demo.plan.totals
    for amount in (totals.debt_open, totals.debt_open - totals.debt_cleared, totals.cash_used):
        assert f">{amount:,f}<" in page
    assert "Corner Print Shop" in page.partition("Who gained nothing")[2]
    assert "Within 0.02% of the best possible" in page


def test_it_shows_what_the_operator_must_look_into(awkward):
    page = page_of(awkward.plan)
    assert awkward.earlier.id in page.partition("Held for earlier plans")[2]
    assert "&lt;i&gt;much&lt;/i&gt;" in page.partition("Rejected rows")[2]
    assert "differs" in page.partition("Reports that disagree")[2]
    assert "it is disputed" in page


def test_each_currency_keeps_its_decimals_and_every_digit(awkward):
    page = page_of(awkward.plan)
    assert ">1,400<" in page
    assert ">2,469,135,780,246,913.54<" in page


@pytest.mark.slow
def test_many_currencies_keep_it_small(random_markets):
    page = page_of(random_markets.plan)
    assert page.count("<h2>Settled in") == 8
    assert all(currency in page for currency in random_markets.plan.manifest.currencies)
    assert len(page) < 300_000


def test_a_small_plan_lists_every_delivery_and_payment(demo):
    deliveries, payments = page_of(demo.plan).split("<details>")[1:]
    for part, table, column in (
        (deliveries, "deliveries", "value"),
        (payments, "payments", "amount"),
    ):
        listed, amounts = part.partition("</details>")[0], demo.plan.table(table)[column]
        assert listed.count("<tr><td>") == len(amounts) > 0
        assert all(f">{amount:,.2f}<" in listed for amount in amounts)


@pytest.mark.slow
def test_an_empty_plan_says_so(house):
    assert "Nothing to clear" in page_of(house.settle(ledger="debtor,creditor,amount"))


@pytest.mark.parametrize(
    ("part", "whole", "shown"),
    [
        (0, 0, "0.0%"),
        (1, 10**6, "<0.1%"),
        (1, 3, "33.3%"),
        (10**6 - 1, 10**6, ">99.9%"),
        (7, 7, "100.0%"),
    ],
)
def test_a_share_is_never_rounded_to_nothing_or_everything(part, whole, shown):
    assert share(Decimal(part), Decimal(whole)) == shown


@pytest.mark.skipif(not shutil.which("chromium"), reason="there is no chromium on the PATH")
def test_in_a_browser_it_stands_alone_fits_a_phone_and_keeps_names_as_text(awkward):
    address = (awkward.plan.folder / REPORT_FILE).as_uri()
    requests, complaints = [], []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 375, "height": 700})
        page.on("request", lambda request: requests.append(request.url))
        for event in ("console", "pageerror", "dialog"):
            page.on(event, lambda complaint: complaints.append(complaint))
        page.goto(address)

        assert page.locator("script, img, u, h1 h1, td h1, td b").count() == 0
        assert awkward.hostile[1][:20] in page.locator("svg.flows").first.text_content()
        assert page.locator("svg.flows").count() == 3
        assert page.locator("svg.chart").first.bounding_box()["height"] > 100
        assert page.evaluate("document.documentElement.scrollWidth") == 375
    assert (requests, complaints) == ([address], [])
