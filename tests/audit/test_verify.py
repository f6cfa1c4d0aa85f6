"""A forged plan must fail, even when its manifest's hashes have been redone."""

import json
import shutil
import subprocess
import sys
from dataclasses import replace

import duckdb
import pytest

from barter_core import Refused
from barter_core.audit.verify import claims, verify
from barter_core.errors import Unsound
from barter_core.network import clearing
from barter_core.plans.manifest import sha256_of
from barter_core.stages import solve
from tests.markets import RING, House, ledger

MARKET = {
    "ledger": """
        invoice_id,debtor,creditor,amount,due_date
        old,A,B,60,2026-01-01
        new,A,B,100,2026-02-01
        3,B,C,80,
        4,C,D,50,
        5,E,F,10,
        """,
    "inventory": """
        enterprise,good,supply,demand
        A,coal,90,0
        C,coal,0,60
        E,coal,0,60
        """,
    "liquidity": "enterprise,limit\nA,5\nC,70",
}
LANES = {"transport": "origin,destination,cost_share\nA,C,0.1\nC,A,0.1"}
DISTANCE = {
    "goods": "good,transport_rate\ncoal,0.001",
    "enterprises": "enterprise,latitude,longitude\nA,50,10\nC,50,11\nE,51,10",
}


@pytest.fixture(scope="module")
def genuine(tmp_path_factory):
    return House(tmp_path_factory.mktemp("genuine")).settle(**MARKET, **LANES).folder


@pytest.fixture
def folder(genuine, tmp_path):
    return shutil.copytree(genuine, tmp_path / "plan [copy]")


def forge(folder, change):
    table = next(word for word in change.split() if (folder / f"{word}.parquet").exists())
    file = folder / f"{table}.parquet"
    with duckdb.connect() as connection:
        copy = shutil.copy(file, folder.parent / "original.parquet")
        connection.read_parquet(str(copy)).to_table(table)
        connection.execute(change)
        connection.table(table).write_parquet(str(file))
    edit_manifest(folder, lambda manifest: manifest["files"].update({file.name: sha256_of(file)}))


def edit_manifest(folder, change):
    manifest = json.loads((folder / "manifest.json").read_text())
    change(manifest)
    (folder / "manifest.json").write_text(json.dumps(manifest))


def moved(invoice, amount):
    change = (
        f"set_off = set_off + {amount}, value = value + {amount}, remainder = remainder - {amount}"
    )
    return f"update setoffs set {change} where invoice_id = '{invoice}'"


def failed(folder):
    return {finding.name for finding in verify(folder) if not finding.passed}


def test_a_genuine_plan_passes_every_check(folder):
    findings = verify(folder)
    assert [finding.name for finding in findings if finding.passed] == list(claims())


@pytest.mark.parametrize(
    ("change", "check"),
    [
        (moved("new", "0.01"), "enterprises_are_in_balance"),
        (moved("old", "0.01"), "setoffs_keep_their_bounds"),
        (moved("old", "-0.01"), "oldest_invoices_go_first"),
        (moved("new", "-0.001"), "amounts_are_exact"),
        (
            "update setoffs set invoice_id = 'invented' where invoice_id = '3'",
            "setoffs_keep_their_bounds",
        ),
        ("update setoffs set set_off = null where invoice_id = '3'", "tables_are_well_formed"),
        ("delete from setoffs where invoice_id = '3'", "enterprises_are_in_balance"),
        ("insert into setoffs from setoffs limit 1", "tables_are_well_formed"),
        ("alter table setoffs alter set_off type double", "tables_are_well_formed"),
        ("update deliveries set buyer = 'E'", "deliveries_use_real_lanes"),
        ("update deliveries set cost_share = 0, transport_cost = 0", "deliveries_use_real_lanes"),
        ("update deliveries set transport_cost = transport_cost + 0.01", "amounts_are_exact"),
        ("update deliveries set value = 61", "goods_keep_their_bounds"),
        ("delete from transport where origin = 'A'", "deliveries_use_real_lanes"),
        ("update cash set paid_in = 6 where enterprise = 'A'", "cash_keeps_its_limits"),
        ("update currencies set cash_budget = 1", "cash_keeps_its_limits"),
        ("delete from enterprises where enterprise = 'E'", "parties_are_known"),
        ("update enterprises set is_excluded = true", "parties_are_known"),
        ("update currencies set cash_budget = 1000", "summary_matches"),
        ("update journal set reference = 'x' where purpose = 'clearing'", "journal_balances"),
        ("delete from invoices where invoice_id = '5'", "debts_match_invoices"),
        ("update invoices set held = 1 where invoice_id = '5'", "invoices_add_up"),
        ("delete from debt where debtor = 'E'", "debts_match_invoices"),
        ("update debt set netted = 1 where debtor = 'A'", "pairs_are_netted_as_set"),
        ("delete from statements where enterprise = 'F'", "statements_match"),
        ("update statements set payables_after = payables_after + 0.01", "statements_match"),
        ("delete from journal where reference = 'coal'", "journal_matches"),
        (
            "update journal set debit = debit + 0.01 where purpose = 'clearing' and debit > 0",
            "journal_balances",
        ),
        ("update journal set account = 'elsewhere' where purpose = 'cash'", "journal_balances"),
        ("delete from potentials where enterprise = 'F'", "no_setoff_could_gain"),
        ("delete from potentials where node = 'demand'", "no_listing_could_gain"),
        ("update potentials set gain_step = 0", "no_plan_needs_less_cash"),
        ("update potentials set plan_id = 'other'", "tables_are_well_formed"),
    ],
)
def test_a_forged_table_fails(folder, change, check):
    forge(folder, change)
    failures = failed(folder)
    assert check in failures
    assert "files_are_unchanged" not in failures


@pytest.fixture(scope="module")
def on_credit(tmp_path_factory):
    return House(tmp_path_factory.mktemp("credit")).settle(
        ledger=ledger("A,B,1,100", "B,C,2,70"),
        enterprises="enterprise,credit_limit,credit_cap\nA,50,\nB,,\nC,,80",
        settings='default_currency = "EUR"\n[fees]\nrate = "0.01"',
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("change", "check"),
    [
        ("update enterprises set credit_limit = 49", "credit_keeps_its_limits"),
        ("update enterprises set credit_cap = null", "credit_keeps_its_limits"),
        ("update credit set highest = 50 where enterprise = 'C'", "credit_keeps_its_limits"),
        ("delete from credit where enterprise = 'C'", "enterprises_are_in_balance"),
        ("update fees set fee = fee + 0.01", "fees_follow_the_settings"),
        ("update fees set home_amount = 9", "fees_follow_the_settings"),
        ("delete from fees where enterprise = 'B'", "fees_follow_the_settings"),
        ("delete from journal where purpose = 'fees'", "journal_matches"),
    ],
)
def test_forged_credit_or_fees_fail(on_credit, tmp_path, change, check):
    folder = shutil.copytree(on_credit.folder, tmp_path / "plan")
    forge(folder, change)
    assert check in failed(folder)


@pytest.mark.parametrize("figure", ["objective", "debt_held", "enterprises_settling"])
def test_a_forged_summary_fails(folder, figure):
    edit_manifest(folder, lambda manifest: manifest["currencies"]["XXX"].update({figure: "999"}))
    assert failed(folder) == {"summary_matches"}


def test_damaged_settings_fail(folder):
    edit_manifest(folder, lambda manifest: manifest["settings"].update(alpha=None))
    assert failed(folder) == {"tables_are_well_formed"}


@pytest.mark.parametrize("damage", [b"", b"PAR1 broken PAR1", None])
def test_a_damaged_or_missing_file_fails(folder, damage):
    file = folder / "journal.parquet"
    file.unlink() if damage is None else file.write_bytes(damage)
    assert failed(folder) == {"files_are_unchanged", "tables_are_well_formed"}


def test_a_newer_format_is_refused(folder):
    edit_manifest(folder, lambda manifest: manifest.update(format_version=99))
    with pytest.raises(Refused, match="format version 99, which is newer"):
        verify(folder)


def without_debt(market):
    return replace(market, debts=replace(market.debts, upper=market.debts.upper // 2))


def without_lanes(market):
    lanes = market.transport
    return replace(
        market,
        transport=replace(lanes, **{k: v[:0] for k, v in vars(lanes).items() if k != "zone"}),
    )


def without_rates(market):
    return replace(
        market, transport=replace(market.transport, rate=market.transport.rate * float("nan"))
    )


def with_dearer_rates(market):
    return replace(market, transport=replace(market.transport, rate=market.transport.rate * 2))


def without_budget(market):
    return replace(market, liquidity=replace(market.liquidity, budget=1))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("feeds", "handicap", "fault"),
    [
        ({"ledger": RING}, without_debt, "not proved optimal: the debt of"),
        (
            MARKET | LANES,
            without_lanes,
            "not proved optimal: a further delivery of coal in XXX from A to C",
        ),
        (MARKET | DISTANCE, without_rates, "not proved optimal: a further delivery of coal from A"),
        (MARKET | DISTANCE, with_dearer_rates, "has a wrong cost share"),
        (MARKET, without_budget, "not proved optimal: all cash paid in"),
    ],
)
def test_a_feasible_plan_that_is_not_optimal_is_never_published(
    house, monkeypatch, feeds, handicap, fault
):
    """The solver sees a poorer market, so all tables and hashes agree and only the proof fails."""
    monkeypatch.setattr(solve, "clear", lambda market, progress: clearing.clear(handicap(market)))
    with pytest.raises(Unsound, match=fault):
        house.settle(**feeds)
    assert not list(house.store.plans.iterdir())
    [draft] = house.store.work.glob("run-*/draft")
    assert all(name.startswith("no_") or "distance" in name for name in failed(draft))


def test_a_plan_that_wastes_cash_fails(house, monkeypatch):
    def wasteful(market, progress):
        settlement = clearing.clear(market)
        settlement.set_off[:] = market.debts.upper * (market.debts.debtor == 0)
        settlement.paid_in[0], settlement.paid_out[1] = 1000, 1000
        return settlement

    # C's debt has no weight, so closing the ring through it and paying in cash gain the same.
    ledger = "debtor,creditor,amount,priority\nA,B,10,1\nC,A,10,0\nB,C,10,0"
    monkeypatch.setattr(solve, "clear", wasteful)
    with pytest.raises(Unsound, match=r"not proved optimal: .*cash"):
        house.settle(ledger=ledger, liquidity="enterprise,limit\nA,10")


@pytest.fixture(scope="module")
def in_lots(tmp_path_factory):
    """A plan that is short of its bound, and an amendment of it."""
    house = House(tmp_path_factory.mktemp("lots"))
    goods = "good,unit_price,lot_size\ncoal,7,1"
    plan = house.settle(**MARKET, **LANES, goods=goods, settings="min_delivery.XXX = 14")
    return plan, house.amend(plan, invoices=["old"])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("is_amended", "change", "check"),
    [
        (False, "update deliveries set value = value - 1", "deliveries_can_be_made"),
        (False, "update goods set lot_size = 3", "deliveries_can_be_made"),
        (False, "update currencies set min_delivery = 57", "deliveries_can_be_made"),
        (False, "update currencies set min_delivery = null", "summary_matches"),
        (False, "update potentials set potential = 0", "no_other_lane_could_gain"),
        (True, moved("new", "0.01"), "no_line_has_grown"),
        (True, "update cash set paid_out = paid_out + 99 where paid_out > 0", "no_line_has_grown"),
        (True, "update ceilings set amount = 7 where kind = 'paid_out'", "no_line_has_grown"),
        (True, "update invoices set max_setoff = 0 where invoice_id = '3'", "no_line_has_grown"),
    ],
)
def test_a_forged_plan_in_lots_or_amendment_fails(in_lots, tmp_path, is_amended, change, check):
    folder = shutil.copytree(in_lots[is_amended].folder, tmp_path / "plan")
    forge(folder, change)
    assert check in failed(folder)


@pytest.mark.slow
def test_a_false_bound_fails(house):
    plan = house.settle(
        goods="good,unit_price,lot_size\ncoal,7,1",
        inventory="enterprise,good,supply,demand\nA,coal,14,0\nB,coal,0,14",
        ledger="debtor,creditor,amount\nA,B,10",
    )
    assert (plan.totals.objective, plan.totals.bound) == (14, 20)
    edit_manifest(plan.folder, lambda manifest: manifest["currencies"]["XXX"].update(bound="14"))
    assert failed(plan.folder) == {"summary_matches"}


def test_the_command_loads_neither_the_solver_nor_dagster(folder):
    program = (
        "import sys; from pipelines.cli import main\n"
        "main(['verify', sys.argv[1]], standalone_mode=False); print(*sys.modules)"
    )
    run = subprocess.run(
        [sys.executable, "-c", program, folder], capture_output=True, text=True, check=True
    )
    assert "The plan is feasible and optimal" in run.stdout
    engine = (
        "ortools",
        "dagster",
        "barter_core.solver",
        "barter_core.network",
        "barter_core.stages",
    )
    assert not [module for module in run.stdout.split() if module.startswith(engine)]


@pytest.fixture(scope="module")
def with_limits(tmp_path_factory):
    return House(tmp_path_factory.mktemp("limits")).settle(
        settings='max_cost_share = "0.1"',
        ledger="debtor,creditor,amount\nA,C,9000",
        goods="good,tax_rate\ncoal,0.2",
        offers="enterprise,good,quantity,price\nA,coal,10,400\nB,coal,10,500",
        wants="enterprise,good,quantity,price\nC,coal,15,460",
        **LANES,
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("change", "check"),
    [
        ("update listings set limit_price = 431 where enterprise = 'A'", "limits_are_kept"),
        ("update listings set limit_price = 429 where enterprise = 'C'", "limits_are_kept"),
        ("update listings set held_quantity = 1", "limits_are_kept"),
        ("update listings set min_quantity = 11", "limits_are_kept"),
        ("update listings set until = '2020-01-01'", "limits_are_kept"),
        ("update listings set limit_price = 440 where enterprise = 'B'", "prices_meet_the_most"),
        ("update deliveries set unit_price = 431", "taxes_follow_their_rates"),
        ("update goods set tax_rate = 0.19", "taxes_follow_their_rates"),
        ("update deliveries set tax = tax + 0.01", "journal_matches"),
        ("update deliveries set cost_share = 0.1001", "deliveries_can_be_made"),
    ],
)
def test_a_plan_that_breaks_a_limit_or_a_rate_fails(with_limits, tmp_path, change, check):
    folder = shutil.copytree(with_limits.folder, tmp_path / "plan")
    forge(folder, change)
    assert check in failed(folder)
