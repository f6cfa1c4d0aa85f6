"""Trying a run or an amendment changes nothing, and no what-if is sent out by mistake."""

import json

import pytest
from click.testing import CliRunner

from barter_core.lifecycle.steps import approve
from barter_core.reports.export import export
from barter_core.settings import Exclude
from pipelines.cli import main
from tests.markets import NIGHT, RING, ledger, night

TWO_RINGS = ledger("A,B,1,100", "B,C,2,70", "C,A,3,70", "B,A,4,30")


def barter(*words):
    result = CliRunner().invoke(main, list(map(str, words)), catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.stdout


def records(house):
    files = (each for each in house.out.rglob("*") if each.is_file())
    return {each: each.read_bytes() for each in files if each.parent.name != "memory"}


@pytest.mark.slow
def test_a_dry_run_gives_the_plan_of_a_real_one_and_makes_no_folder(house):
    house.receive(ledger=RING)
    said = json.loads(
        barter("run", house.input, "--out", house.out, "--date", NIGHT, "--dry-run", "--json")
    )
    assert not house.out.exists()
    assert (said["state"], said["changes"], said["plan_id"]) == ("dry run", None, house.run().id)


@pytest.mark.slow
@pytest.mark.parametrize("command", ["run", "amend"])
def test_a_dry_run_shows_what_would_change_and_records_nothing(house, command):
    plan = house.settle(ledger=TWO_RINGS)
    before = records(house)
    house.receive(ledger=TWO_RINGS, settings="auto_approve = true")
    subject = [plan.id] if command == "amend" else [house.input, "--date", NIGHT]
    words = command, *subject, "--out", house.out, "--without-invoice", "4", "--dry-run"
    said = barter(*words)
    assert "cleared 210.00" in said.partition("Against plan")[0]
    assert "cleared 270.00" in said.partition("Against plan")[2]
    assert json.loads(barter(*words, "--json"))["changes"]["members"] == ["A", "B"]
    assert records(house) == before


@pytest.mark.slow
def test_a_dry_run_holds_what_binds(house):
    house.bind(ledger=RING)
    said = barter("run", house.input, "--out", house.out, "--date", night(1), "--dry-run", "--json")
    assert json.loads(said)["currencies"]["EUR"]["debt_held"] == "210.00"


@pytest.mark.slow
def test_an_export_without_a_plan_takes_the_one_that_binds(house):
    real = house.settle(ledger=TWO_RINGS)
    tried = house.run(without=Exclude(invoices=("4",)))
    assert export(house.store).plan_id == tried.id
    approve(house.store, real.id)
    done = export(house.store)
    assert done.plan_id == real.id
    assert done.warnings == [f"the newer {tried.id} is only proposed; --plan exports it"]


def test_a_comparison_leaves_things_out(house):
    house.receive(ledger=TWO_RINGS, settings='default_currency = "EUR"')
    said = json.loads(barter("compare", house.input, "--without-enterprise", "C", "--json"))
    cleared = {
        s["name"]: s["outcome"]["debt_cleared"] for s in said["currencies"]["EUR"]["scenarios"]
    }
    assert cleared["multilateral set-off"] == "60.00"
