"""The commands, as a user types them."""

import json
import os
import subprocess
import sys
from pathlib import Path

import dagster as dg
import pytest
from click.testing import CliRunner

from barter_core.plans.store import Store
from pipelines.cli import main
from pipelines.instance import dagster_home, open_instance
from tests.markets import NIGHT, RING
from tests.money import Centre, texts


def barter(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)


@pytest.mark.slow
def test_an_objection_from_amending_to_withdrawal(house):
    old, out = house.settle(ledger=RING + "4,B,A,30.00,EUR").id, ("--out", house.out)
    assert barter("amend", old, *out).exit_code == 2
    assert barter("amend", old, *out, "--without-delivery", "A/B/coal").exit_code == 3

    summary = json.loads(barter("amend", old, *out, "--without-invoice", "4", "--json").stdout)

    assert (summary["amends"], summary["state"]) == (old, "proposed")
    assert summary["currencies"]["EUR"]["bound"] == "210"
    assert (
        "Changed: 2 lines of 2 members"
        in barter("amend", old, *out, "--without-invoice", "4").stdout
    )
    lines = barter("diff", old, summary["plan_id"], *out).stdout.splitlines()
    assert lines[0] == "2 members: A, B"
    assert " ".join(lines[-2].split()) == "set-off of 1, which A owes B EUR 100.00 70.00"
    assert f"replaced by {summary['plan_id']}" in barter("plans", *out).stdout
    assert "1  invoice 4 that B owes A" in barter("objections", *out).stdout
    assert barter("withdraw", 1, *out).exit_code == 0
    assert barter("objections", *out, "--json").stdout == "[]\n"


def test_a_night_from_run_to_booking(house):
    house.receive(**{f"{NIGHT}__ledger": RING.replace("1,A", "=1,A")})
    command = [Path(sys.executable).with_name("barter"), "run", house.input, "--out", house.out]
    run = subprocess.run([*command, "--date", str(NIGHT), "--json"], capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    summary = json.loads(run.stdout)
    figures = summary["currencies"]["EUR"]
    assert (figures["debt_open"], figures["cash_used"], figures["objective"]) == (
        "255.50",
        "0.00",
        "210",
    )
    assert (summary["date"], summary["format_version"], summary["rejected_rows"]) == (
        str(NIGHT),
        3,
        0,
    )
    assert {"ingest", "solve", "total"} < summary["seconds"].keys()
    assert "Solving" in run.stderr
    with dg.DagsterInstance.from_config(str(house.out / ".dagster")) as instance:
        assert [each.is_success for each in instance.get_runs()] == [True]

    out, plan_id = ("--out", house.out), summary["plan_id"]
    assert barter("verify", summary["path"]).exit_code == 0
    assert barter("booked", plan_id, *out).exit_code == 3
    assert barter("approve", plan_id, *out).exit_code == 0
    assert barter("booked", plan_id, *out, "--date", "2026-03-05").exit_code == 0
    assert "booked from 2026-03-05" in barter("plans", *out).stdout
    assert json.loads(barter("plans", *out, "--json").stdout)[0]["state"] == "booked"

    query = "select invoice_id, set_off from setoffs where debtor = 'A'"
    assert barter("sql", query, *out).stdout.splitlines()[-1].split() == ["=1", "70.00"]
    assert (
        barter("sql", query, *out, "--format", "csv").stdout == "invoice_id,set_off\n'=1,70.0000\n"
    )
    as_json = barter("sql", query, *out, "--format", "json").stdout
    assert json.loads(as_json) == [{"invoice_id": "=1", "set_off": "70.0000"}]
    assert barter("sql", "from nowhere", *out).exit_code == 3
    assert barter("sql", f"copy setoffs to '{summary['path']}/x.csv'", *out).exit_code == 3

    Path(summary["path"], "cash.parquet").write_bytes(b"")
    assert barter("verify", summary["path"]).exit_code == 1


@pytest.mark.slow
@pytest.mark.parametrize(
    ("feeds", "code", "message"),
    [
        (None, 3, "no such input folder"),
        ({"ledger": "debtor,creditor,amount\nA,B,1\nB,A,lots"}, 3, "ledger.csv, line 3"),
        (
            {"ledger": RING, "settings": "\nalpah = 1"},
            3,
            "settings.toml, line 1: unknown setting alpah; did you mean alpha?",
        ),
        ({"2026-02-28__ledger": RING}, 3, "has no subfolder for 2026-03-01"),
        ({"ledger": "debtor,creditor,amount,min_setoff\nA,B,9,5"}, 4, "A must get 5.00 XXX more"),
    ],
)
def test_a_run_that_cannot_go_on_says_why_and_publishes_nothing(house, feeds, code, message):
    if feeds:
        house.receive(**feeds)
    result = barter("run", house.input, "--out", house.out, "--date", NIGHT, "--json")
    assert (result.exit_code, result.stdout) == (code, "")
    assert message in result.stderr
    assert not list(house.out.rglob("*.parquet"))


@pytest.mark.slow
def test_check_reports_every_problem_at_once(house):
    house.receive(
        ledger="Debtor;Creditor;Amount\nA;B;1,50\nB;A;lots\nC;C;2",
        inventory="enterprise,supply\nA,1",
        notes="x",
    )
    result = barter("check", house.input)
    assert result.exit_code == 3
    assert "ledger.csv: 3 rows" in result.stdout
    for problem in (
        "notes.csv: not read",
        "line 3: rejected",
        "line 4: rejected",
        "inventory.csv",
        "2 of the 3 rows",
    ):
        assert problem in result.stderr
    assert barter("check", house.receive(ledger=RING).input).exit_code == 0


def test_wrong_usage_exits_with_2(house):
    assert barter("run", house.input).exit_code == 2
    assert barter("run", house.input, "--out", house.out, "--date", "tonight").exit_code == 2


def test_help_imports_nothing_heavy():
    program = (
        "import sys; from pipelines.cli import main\n"
        "main(['--help'], standalone_mode=False); print(*sys.modules)"
    )
    loaded = subprocess.run(
        [sys.executable, "-c", program], capture_output=True, text=True
    ).stdout.split()
    assert "verify" in loaded
    assert not {"dagster", "duckdb", "polars", "numpy"} & set(loaded)


@pytest.mark.slow
def test_an_ascii_locale_does_not_stop_an_export(house):
    house.settle(ledger=RING.replace(",A,", ",Müller,"))
    ascii_only = os.environ | {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    command = [Path(sys.executable).with_name("barter"), "export", "--out", house.out]
    subprocess.run([*command, "--enterprise", "Müller"], env=ascii_only, check=True)
    assert len(list(house.out.glob("exports/*/müller-*"))) == 3


def test_a_run_that_cannot_even_start_reaches_the_webhook(house, webhook):
    house.receive(ledger=RING, settings=f"[operations]\n{webhook.setting}")
    house.out.write_text("a file")
    assert barter("run", house.input, "--out", house.out).exit_code == 3
    [cause] = webhook.causes()
    assert "cannot be used as the output folder" in cause


def test_a_fault_in_the_settings_reaches_the_webhook(house, webhook):
    house.receive(ledger=RING, settings=f"[operations]\n{webhook.setting}\nnet_payments = true")
    assert barter("run", house.input, "--out", house.out).exit_code == 3
    [cause] = webhook.causes()
    assert "net_payments" in cause


def test_an_earlier_dagster_home_gains_run_monitoring_whatever_its_path(tmp_path):
    store = Store(tmp_path / "[north]*")
    with dagster_home(store) as home:
        (home / "dagster.yaml").write_text("telemetry:\n  enabled: false\n")
    with open_instance(store) as instance:
        assert instance.run_monitoring_enabled
        assert not instance.telemetry_enabled


def test_a_new_market_is_sound_and_never_overwrites(tmp_path):
    assert barter("init", tmp_path / "new").exit_code == 0
    assert barter("check", tmp_path / "new").stdout.endswith("The input can be settled.\n")
    (tmp_path / "new" / "settings.toml").write_text("alpha = 2")
    assert barter("init", tmp_path / "new").exit_code == 3
    assert (tmp_path / "new" / "settings.toml").read_text() == "alpha = 2"


@pytest.mark.slow
def test_a_member_is_found_by_any_name_and_a_near_one_is_suggested(house):
    register = "enterprise,name,tax_id\nA,Weir Mill Ltd,4100-21\nB,Weir Bakery Ltd,DE555\nC,Farm,"
    plan, out = house.settle(ledger=RING, enterprises=register), ("--out", house.out)
    for given in ("a", "weir mill limited", "Weir Mill", "mill", "410021", "AT 410021"):
        assert barter("explain", given, *out).stdout.startswith("A in plan")
    both = "did you mean A (Weir Mill Ltd) or B (Weir Bakery Ltd)?"
    assert both in barter("explain", "Weir", *out).stderr
    assert "did you mean B (Weir Bakery Ltd)?" in barter("explain", "Bakry", *out).stderr
    assert barter("explain", "AT555", *out).exit_code == 3
    # A step that changes something takes no guess.
    amend = barter("amend", plan.id, "--without-enterprise", "mill", *out)
    assert (amend.exit_code, "did you mean A" in amend.stderr) == (3, True)


@pytest.mark.slow
def test_the_demo_goes_from_members_files_to_the_bank_and_the_books(tmp_path):
    assert barter("demo", "--out", tmp_path).exit_code == 0
    paid = Centre(tmp_path)
    paid.store = Store(tmp_path / "paid")
    [file] = paid.store.exports.glob("*.xml")
    assert (texts(file, "CtrlSum"), paid.balances()) == (["12000.00"] * 2, [])
    assert paid.select("select sum(debit) from postings where purpose = 'payables'") == ["177430.5"]
    assert Store(tmp_path).history().latest().state == "proposed"
