"""The operator's pages."""

import io
import re
import zipfile

import dagster as dg
import pytest

from pipelines.chores import Chores
from pipelines.market import OUT_TAG, MarketFolders
from pipelines.service import Dagster
from pipelines.web.operator.app import operator_pages
from pipelines.web.operator.desk import site
from tests.browsing import client_of, words
from tests.markets import RING, ledger, night
from tests.money import Centre, market


@pytest.fixture
def instance(tmp_path):
    with dg.DagsterInstance.local_temp(str(tmp_path)) as instance:
        yield instance


@pytest.fixture
def house(tmp_path):
    return Centre(tmp_path)


@pytest.fixture
def pages(house, instance):
    house.store.create()
    own = MarketFolders(house.input, house.store)
    with client_of(
        operator_pages(Dagster(own, instance, "http://dagster"), Chores(own), "Valley")
    ) as client:
        yield client


def waiting(pages):
    return re.findall(r"Plan (\S+) waits to be (\w+)", pages.get("/").text)


@pytest.mark.slow
def test_the_linked_report_is_served_and_nothing_else(house, pages):
    plan = house.settle(ledger=RING)
    report = pages.get(f"/plans/{plan.id}/report.html")
    assert report.content == (plan.folder / "report.html").read_bytes()
    for path in (f"{plan.id}/setoffs.parquet", "2026-03-01-0/report.html", "%2e%2e/notices"):
        assert pages.get(f"/plans/{path}").status_code == 404


def test_no_route_answers_another_site_or_takes_a_forged_form(house, pages):
    plan = house.settle(ledger=RING)
    length, token = house.store.history().length, pages.token()
    for method, path, *_ in site.routes:
        url = path.replace("{plan_id}", plan.id).replace("{number:int}", "1")
        for foreign in ({"Host": "elsewhere.example"}, {"Origin": "https://elsewhere.example"}):
            sent = pages.request(method, url, data={"token": token}, headers=foreign)
            assert sent.status_code == 403, url
        for forged in ({}, {"token": token[:-1]}, {"token": "é.é"}) if method == "POST" else ():
            assert pages.post(url, data=forged).status_code == 403, url
    assert house.store.history().length == length
    assert "frame-ancestors 'none'" in pages.get("/").headers["Content-Security-Policy"]


@pytest.mark.slow
def test_the_front_page_follows_a_plans_life(house, pages):
    assert "There is no plan yet" in words(front := pages.get("/"))
    assert "No trigger is on" in words(front)
    old = house.settle(ledger=RING)
    new = house.settle(night(1), ledger=RING.replace(",A,", ",<b>A&/#,"))
    assert waiting(pages) == [(new.id, "approved")]
    assert f'href="../{new.id}/report.html"' in pages.get(f"/plans/{old.id}/report.html").text
    notice = pages.get(f"/plans/{new.id}/notice", params={"member": "<b>A&/#"}).text
    assert "&lt;b&gt;A&amp;/#" in notice
    for page in ("", "/notices", "/amend"):
        assert "<b>A&" not in pages.get(f"/plans/{new.id}{page}").text
    stale = words(pages.get(f"/plans/{old.id}/notice?member=B"))
    assert f"replaced by plan {new.id}" in stale
    assert "To object" not in stale

    assert "is approved" in words(pages.submit(f"/plans/{new.id}/approve"))
    assert waiting(pages) == [(new.id, "booked")]
    packed = zipfile.ZipFile(io.BytesIO(pages.submit(f"/plans/{new.id}/export").content))
    assert len(packed.namelist()) == 1 + 3 * 3
    assert "Nothing was done: tick the members" in words(pages.submit(f"/plans/{new.id}/book"))
    assert "Still to book (2)" in words(pages.submit(f"/plans/{new.id}/book", member="B"))
    assert "must stand" in words(pages.submit(f"/plans/{new.id}/cancel"))
    pages.submit(f"/plans/{new.id}/book", all="yes")
    assert waiting(pages) == []


@pytest.mark.slow
def test_an_empty_plan_waits_for_nobody_and_warnings_are_spelt_out(house, pages):
    house.settle(ledger=ledger("A,B,1,100"))
    assert waiting(pages) == []
    house.settle(night(1), ledger=RING)
    house.run(night(2))
    assert "the ledger feed may be stale" in words(pages.get("/"))


@pytest.mark.slow
def test_an_objection_is_previewed_recorded_and_withdrawn(house, pages):
    plan = house.settle(ledger=RING + "4,B,A,30.00,EUR")
    objection = {"invoices": "B/A/4", "by": "B", "state": "proposed", "why": "<i>paid</i>"}
    assert "has no invoice 9" in words(pages.get(f"/plans/{plan.id}/preview?invoices=9"))
    assert "Settles 60.00 EUR less" in words(
        pages.get(f"/plans/{plan.id}/preview", params=objection)
    )
    assert len(house.store.history().plans) == 1
    assert f"replaces {plan.id}" in words(pages.submit(f"/plans/{plan.id}/amend", **objection))
    assert "B <i>paid</i> Withdraw" in words(pages.get("/"))
    pages.submit("/objections/1/withdraw")
    assert not house.store.history().objections()


@pytest.mark.slow
def test_a_page_that_is_out_of_date_takes_no_step(house, pages):
    first = house.settle(ledger=RING)
    second = house.settle(ledger=RING + "4,B,A,30.00,EUR")
    assert "out of date" in words(pages.submit(f"/plans/{first.id}/approve"))
    pages.submit(f"/plans/{second.id}/approve")
    seen = {"invoices": "4", "way": "optimal", "state": "proposed"}
    assert "approved since that preview" in words(pages.submit(f"/plans/{second.id}/amend", **seen))
    assert [plan.plan_id for plan in house.store.history().binding()] == [second.id]


@pytest.mark.slow
def test_a_form_that_is_sent_twice_counts_once(house, pages):
    house.bind(**market("A,B,1,100", collects_first=True))
    form = {"token": pages.token(), "cause": "received", "member": "A", "amount": "40"}
    assert words(pages.submit("/money/movement", **form)) == words(
        pages.submit("/money/movement", **form)
    )
    assert house.balances() == ["A -60", "B 100"]
    assert "the tick beside Write the bank file" in words(pages.submit("/money/bank-file"))
    link = re.search(r"money/bank-file/\d+", pages.submit("/money/bank-file", partial="yes").text)[
        0
    ]
    assert ">40.00<" in pages.get(link).text
    assert "Record" in words(pages.submit("/money/mistake", record=link.rpartition("/")[2]))
    assert pages.get(link).status_code == 404
    refused = words(pages.submit("/money/statement", files={"files": ("../may.xml", b"none")}))
    assert "Nothing was done: ../may.xml" in refused


@pytest.mark.slow
def test_behind_a_proxy_each_step_is_recorded_under_the_name_in_its_header(house, pages):
    plan = house.settle(ledger=RING, settings='[operations]\noperator_header = "X-User"')
    assert pages.submit(f"/plans/{plan.id}/approve").status_code == 403
    pages.submit(f"/plans/{plan.id}/approve", headers={"X-User": "Zoë".encode()})
    assert house.store.history().plans[plan.id].last_event.recorded_by == "Zoë, in the browser"


def test_the_front_page_tells_of_a_run_that_has_no_plan(house, instance, pages):
    tags = {OUT_TAG: str(house.out), "dagster/partition": "2026-03-01"}
    run = instance.add_run(dg.DagsterRun("nightly_settlement", tags=tags))
    assert "has not finished" in words(pages.get("/"))
    instance.report_run_failed(run, "It broke.")
    assert "2026-03-01 failed. See the run It broke." in words(pages.get("/"))
    assert f"http://dagster/runs/{run.run_id}" in pages.get("/").text
    instance.add_run(dg.DagsterRun("night", tags=tags, status=dg.DagsterRunStatus.SUCCESS))
    assert "See the run" not in words(pages.get("/"))
