"""The front page, and the reports and notices behind it."""

import html
import re
import threading
import urllib.error
import urllib.request
from urllib.parse import unquote, urljoin

import dagster as dg
import pytest

from barter_core.lifecycle.steps import approve
from pipelines.market import OUT_TAG
from pipelines.pages import page_server, report_url
from tests.markets import RING, night

OPEN = urllib.request.build_opener(urllib.request.ProxyHandler({})).open


@pytest.fixture
def instance(tmp_path):
    with dg.DagsterInstance.local_temp(str(tmp_path)) as instance:
        yield instance


@pytest.fixture
def home(house, instance):
    house.store.create()
    with page_server(house.store, instance, 0, "Valley", "http://dagster") as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/"
        server.shutdown()


def text_at(url):
    return OPEN(url).read().decode()


def links_at(url):
    """The first address, by the link's text."""
    found = re.findall(r'<a href="([^"]*)"[^>]*>(?:<bdi>)?([^<]*)', text_at(url))
    return {html.unescape(text): urljoin(url, html.unescape(to)) for to, text in reversed(found)}


def test_the_linked_report_is_served_and_nothing_else(house, home):
    plan = house.settle(ledger=RING)
    assert (
        OPEN(report_url(house.store, plan.id)).read() == (plan.folder / "report.html").read_bytes()
    )
    with pytest.raises(urllib.error.HTTPError, match="404"):
        OPEN(report_url(house.store, plan.id).replace("report.html", "setoffs.parquet"))
    with pytest.raises(urllib.error.HTTPError, match="403"):
        OPEN(urllib.request.Request(home, headers={"Host": "elsewhere.example"}))
    with pytest.raises(urllib.error.HTTPError, match="501"):
        OPEN(home, data=b"")


def test_the_front_page_follows_a_plans_life(house, home):
    assert "There is no plan yet" in text_at(home)
    old = house.settle(ledger=RING)
    new = house.settle(night(1), ledger=RING.replace(",A,", ",<b>A&/#,"))

    assert re.findall(r"Plan (\S+) waits to be (\w+)", text_at(home)) == [(new.id, "approved")]
    assert f'approve_plan/playground/setup?config=plan_id: "{new.id}"' in unquote(
        links_at(home)["Approve"]
    )
    assert f"by {new.id}" in text_at(home)
    assert links_at(report_url(house.store, old.id))[new.id] == report_url(house.store, new.id)
    notice = text_at(links_at(links_at(home)["Notices"])["<b>A&/#"])
    assert "&lt;b&gt;A&amp;/#" in notice
    assert "70.00" in notice

    stale = text_at(f"{home}plans/{old.id}/notice?member=B")
    assert f"replaced by plan {new.id}" in stale
    assert "To object" not in stale

    approve(house.store, new.id)
    assert re.findall(r"Plan (\S+) waits to be (\w+)", text_at(home)) == [(new.id, "booked")]
    assert "Approve" not in links_at(home)

    house.run(night(2))
    assert links_at(report_url(house.store, old.id)).keys() >= {new.id}


def test_the_front_page_tells_of_a_run_that_has_no_plan(house, instance, home):
    tags = {OUT_TAG: str(house.out), "dagster/partition": "2026-03-01"}
    run = instance.add_run(dg.DagsterRun("nightly_settlement", tags=tags))
    assert "has not finished" in text_at(home)
    instance.report_run_failed(run)
    assert "2026-03-01</bdi> failed" in text_at(home)
    assert links_at(home)["See why"] == f"http://dagster/runs/{run.run_id}"
    instance.add_run(dg.DagsterRun("night", tags=tags, status=dg.DagsterRunStatus.SUCCESS))
    assert "See why" not in links_at(home)
