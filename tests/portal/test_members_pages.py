"""A member sees and changes its own part, and nothing of another's."""

import datetime as dt
import re

import pytest

from barter_core.errors import Refused
from barter_core.lifecycle.steps import approve, approve_due
from barter_core.reports.served import notice_page
from pipelines.web.members.guest import site
from pipelines.web.operator.desk import site as operators
from tests.browsing import Client, words
from tests.markets import ledger, night, own
from tests.service import until

TWO_RINGS = ledger("A,B,a1,100", "B,A,b2,70", "C,D,secret3,555.55", "D,C,secret4,444.44")
IN_TIME = "auto_approve = true\n[operator]\nobjection_hours = 2"


def keys_of(guest, plan):
    return re.findall(r'name="line" value="(\w+)"', guest.get(f"/plans/{plan.id}/object").text)


def files(house):
    found = (each for root in (house.input, house.out) for each in root.rglob("*"))
    return {each: each.read_bytes() for each in found if each.is_file()}


@pytest.mark.slow
def test_the_link_shows_the_notice_and_is_stored_nowhere(exchange):
    plan = exchange.settle(ledger=TWO_RINGS)
    alder = exchange.guest("A")
    whole = notice_page(exchange.store, plan.id, "A")
    assert re.search(r"<header>.*</main>", whole, re.S)[0] in alder.first_page.text
    secret = alder.link[-43:]
    assert secret not in alder.first_page.text
    assert not any(secret.encode() in content for content in files(exchange).values())
    assert alder.first_page.headers["Referrer-Policy"] == "no-referrer"
    assert "HttpOnly" in alder.first_page.headers["Set-Cookie"]

    link = exchange.barter("invite", exchange.input, "a").stdout.strip()
    assert [alder.get(each).status_code for each in ("/", alder.link, link, "/")] == [
        403,
        403,
        200,
        200,
    ]
    exchange.barter("invite", exchange.input, "A", "--revoke")
    assert alder.get("/").status_code == 403
    assert exchange.barter("invite", exchange.input, "Z").exit_code == 3


def test_no_route_shows_or_changes_anything_of_another_member(exchange):
    plan = exchange.settle(ledger=TWO_RINGS, settings="net_payments = true")
    alder, cedar = exchange.guest("A"), exchange.guest("C")
    cedar.upload("payables", own("D,secret5,333.33"))
    stamp = re.search(r'name="stamp" value="(\w+)"', cedar.get("/lists/payables").text)[1]
    named = dict.fromkeys(("member", "enterprise", "key", "search"), "C")
    named |= {"line": keys_of(cedar, plan)[0], "why": "no", "stamp": stamp, "choice": "0"}
    parts = {"plan_id": plan.id, "name": "payables", "key": cedar.link.rpartition("/")[2][:-1]}
    theirs = {path: each for path, each in files(exchange).items() if "drafts" in path.parts}

    for is_binding in (False, True):
        if is_binding:
            approve(exchange.store, plan.id)
        for method, path, *_ in site.routes:
            url = path.format(**parts)
            with Client(exchange.url) as stranger:
                assert stranger.request(method, url, data=named).status_code == 403, url
            if method == "POST":
                for token in ("", cedar.token()):
                    assert alder.post(url, data=named | {"token": token}).status_code == 403, url
            page = alder.submit(url, **named) if method == "POST" else alder.get(url, params=named)
            assert page.status_code in (200, 403), url
            assert not re.search(
                r"secret|Cedar|Damson|555|444|333|111|/tmp", words(page) or page.text
            ), url

    history = exchange.store.history()
    assert (history.waiting, list(history.plans[plan.id].bookings.by_member)) == ({}, ["A"])
    assert theirs.items() <= files(exchange).items()
    assert not (exchange.input / "uploads").exists()
    ours = {path for _, path, *_ in site.routes}
    for method, path, *_ in [*operators.routes, ("POST", "/graphql")]:
        url = path.replace("{plan_id}", plan.id).replace("{number:int}", "1")
        assert path in ours or alder.request(method, url).status_code == 404, url


@pytest.mark.slow
def test_an_objection_waits_for_the_operator_and_so_does_approval(exchange):
    plan = exchange.settle(ledger=TWO_RINGS, settings=IN_TIME)
    alder, later = exchange.guest("A"), dt.datetime.now(dt.UTC) + dt.timedelta(hours=3)
    for line in (*keys_of(alder, plan)[:2], keys_of(alder, plan)[0]):
        page = words(alder.submit(f"/plans/{plan.id}/object", line=line, why="<i>Paid</i>"))
    assert page.count("waits for the operator. No plan") == 2
    assert [each.is_refused for each in approve_due(exchange.store, later)] == [True]
    with pytest.raises(Refused, match="objection to invoice a1 that A owes B waits"):
        approve(exchange.store, plan.id)

    exchange.barter("dismiss", 2, "--why", "B never had it")
    assert "B never had it" in words(alder.get("/"))
    assert exchange.barter("amend", plan.id, "--objection", 1).exit_code == 0
    assert re.search(r"a1 that A owes B .* A +<i>Paid</i>", exchange.barter("objections").stdout)
    assert [each.is_refused for each in approve_due(exchange.store, later)] == [False]
    assert exchange.plan.rows("setoffs", "invoice_id") == ["secret3", "secret4"]


@pytest.mark.slow
def test_an_objection_after_the_time_is_declined(exchange):
    plan = exchange.settle(ledger=TWO_RINGS, settings=IN_TIME.replace("= 2", "= 0.0001"))
    alder = exchange.guest("A")
    until(lambda: dt.datetime.now(dt.UTC) > plan.manifest.object_by)
    assert "Object to a line" not in words(alder.get("/"))
    said = words(alder.submit(f"/plans/{plan.id}/object", line="all", why="no"))
    assert "time to object to this plan is over" in said


@pytest.mark.slow
def test_differences_and_the_account(exchange):
    exchange.bind(
        settings="net_payments = true\n[operator]\ncollect_first = true",
        ledger__payables__A=own("B,1,60", "Hotel,3,5"),
        ledger__receivables__B=own("A,1,100", "A,2,7"),
    )
    alder = exchange.guest("A")
    page = words(alder.get("/differences"))
    assert re.search(r"1 You owe B .*? 60.00 EUR 100.00 EUR", page)
    assert re.search(r"2 You owe B It sits out, because .*? not listed 7.00 EUR", page)
    assert "3 You owe Hotel It sits out, because a party is not a member. 5.00 EUR" in page
    assert "You owe the operator 60.00 EUR" in words(alder.get("/account"))
    exchange.record("received", "A", "25")
    assert "You owe the operator 35.00 EUR" in words(alder.get("/account"))
    assert "on trust" not in words(alder.get("/account"))


@pytest.mark.slow
def test_a_difference_says_what_a_plan_has_set_off(exchange):
    lists = {
        "ledger__payables__A": own("B,1,100"),
        "ledger__receivables__A": own("B,2,70"),
        "ledger__payables__B": own("A,2,70"),
        "ledger__receivables__B": own("A,1,100"),
    }
    plan = exchange.bind(**lists)
    exchange.settle(night(1), **lists | {"ledger__receivables__B": own("A,1,30")})
    page = words(exchange.guest("A").get("/differences"))
    assert re.search(rf"1 You owe B .* Plan {plan.id} has set off 70.00 EUR of it, .* 30.00", page)


@pytest.mark.slow
def test_the_account_never_talks_a_payer_on_trust_out_of_paying(exchange):
    exchange.bind(settings="net_payments = true", ledger__payables__A=own("B,1,60"))
    assert "Pay what your notice says" in words(exchange.guest("A").get("/account"))
    assert "Pay what your notice says" not in words(exchange.guest("B").get("/account"))
