"""Three nights in Chromium, against the real service. After each step, all views agree."""

import datetime as dt
import json
import re
from decimal import Decimal
from pathlib import Path

import jinja2
import pytest

import pipelines
from tests.browsing import chromium
from tests.markets import NIGHT, night
from tests.money import OWN_IBAN, Centre, market
from tests.service import serving, until

SHOWN = """query($night: String!) {
  plan: assetOrError(assetKey: {path: ["published_plan"]}) { ... on Asset {
    made: assetMaterializations(partitions: [$night], limit: 1) { timestamp ...facts }
    seen: assetObservations(partitions: [$night], limit: 1) { timestamp ...facts }
  } }
  postings: assetOrError(assetKey: {path: ["postings"]}) {
    ... on Asset { assetMaterializations(limit: 100) { timestamp } }
  }
}
fragment facts on DisplayableEvent { metadataEntries { label ... on TextMetadataEntry { text } } }
"""


def in_dagster(service, date):
    answer = service.ask(SHOWN, night=str(date))
    events = answer["plan"].get("made", []) + answer["plan"].get("seen", [])
    latest = max(events, key=lambda each: int(each["timestamp"]), default={"metadataEntries": []})
    facts = {each["label"]: each.get("text") for each in latest["metadataEntries"]}
    files = len(answer["postings"].get("assetMaterializations", []))
    return facts.get("plan_id"), facts.get("state"), files


def statement(centre, member, amount):
    template = Path(pipelines.__file__).with_name("demo_statement.xml").read_text("utf-8")
    row = {"enterprise": member, "amount": amount, "currency": "EUR"}
    pay_ins = [row | {"reference": centre.reference(member)}]
    text = jinja2.Template(template).render(day=dt.date.today(), iban=OWN_IBAN, pay_ins=pay_ins)
    return {"name": "statement.xml", "mimeType": "application/xml", "buffer": text.encode()}


@pytest.mark.slow
def test_three_nights_with_an_objection_and_a_payment(tmp_path):
    centre = Centre(tmp_path)

    def receive(*invoices):
        operations = f"[operations]\nfirst_night = {NIGHT}"
        centre.receive(**market(*invoices, collects_first=True, operator=operations))

    receive("A,B,1,100", "B,C,2,30", "C,A,3,20")
    with serving(centre) as service, chromium() as page:

        def click(name, role="button"):
            page.get_by_role(role, name=name, exact=True).first.click()
            page.wait_for_load_state()

        def agree(state, postings):
            listed = json.loads(centre.barter("plans", "--json").stdout)
            plan_id, date = listed[-1]["plan_id"], listed[-1]["date"]
            every = sorted(f"{each['plan_id']} {each['state']}" for each in listed)
            assert listed[-1]["state"] == state
            assert centre.select("select plan_id, state from plans order by all") == every
            assert centre.select("select count(distinct sequence) from postings") == [str(postings)]
            until(lambda: in_dagster(service, date) == (plan_id, state, postings), 90)
            click("Plans", "link")
            row = page.get_by_role("row").filter(has=page.get_by_role("link", name=plan_id))
            assert row.locator(".state").inner_text() == state

        def run(date):
            page.goto(service.pages)
            page.get_by_label("Night").fill(str(date))
            click("Run now")
            page.get_by_text(re.compile(f"Plan {date}-.* waits to be approved")).wait_for()
            page.get_by_text("has not finished").wait_for(state="hidden")

        run(NIGHT)
        agree("proposed", 0)
        click("Approve")
        agree("approved", 1)

        click("Amend", "link")
        page.get_by_label("3", exact=True).check()
        page.get_by_label("Who objects").fill("C")
        click("Preview")
        click("Propose the best plan")
        agree("proposed", 2)
        click("Approve")
        with page.expect_download() as notices:
            click("Download all notices")
        assert notices.value.suggested_filename == f"notices-{centre.plan.id}.zip"
        agree("approved", 3)

        click("Money", "link")
        assert "100.00 EUR" in page.get_by_role("row").filter(has_text="RF").inner_text()
        page.get_by_label("Statement").set_input_files(statement(centre, "A", Decimal("100.00")))
        click("Upload")
        click("Write the bank file")
        with page.expect_download() as file:
            page.get_by_role("link", name="payments-").click()
        assert centre.upload(file.value.path()) == {"B": 70, "C": 30}
        assert centre.balances() == []

        click("Plans", "link")
        click("Book", "link")
        page.get_by_label("First night").fill(str(night(1)))
        click("All have booked")
        agree("booked", 3)

        receive("C,A,3,20", "A,C,4,15")
        run(night(1))
        assert centre.plan.sitting_out == {"3": "an objection to it stands"}
        click("All steps", "link")
        page.get_by_text("Cancel this plan").click()
        click("Cancel the plan")
        agree("cancelled", 3)

        click("Withdraw")
        run(night(2))
        click("Approve")
        agree("approved", 4)
        assert centre.balances() == ["A 5", "C -5"]
