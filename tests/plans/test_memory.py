"""What the output folder remembers, also of plans that are archived or in an earlier format."""

import shutil
import tarfile
from pathlib import Path

import pytest

from barter_core import Refused
from barter_core.audit.verify import verify
from barter_core.lifecycle.steps import approve, record_booking
from barter_core.reports.analysis import run_query
from barter_core.reports.explanation import explain
from barter_core.reports.export import export
from tests.markets import Plan, ledger, night

# An input and an output folder as release 53c4a41 left them, with one booked and one held plan.
FORMAT_1 = Path(__file__).parents[1] / "fixtures" / "format_1.tar.xz"


def pair(number):
    return f"A,B,{number},10", f"B,A,{number},10"


@pytest.mark.slow
def test_few_files_remember_all_plans_and_outlast_their_folders(house):
    plans = [house.bind(night(n), is_booked=True, ledger=ledger(*pair(n))) for n in range(4)]
    assert len(list(house.store.memory.glob("*.parquet"))) == 6
    for plan in plans[:3]:
        shutil.rmtree(plan.folder)
    house.receive(ledger=ledger(*(row for n in range(5) for row in pair(n))))
    assert house.run(night(9)).totals.debt_cleared == 20

    next(house.store.memory.glob("*.parquet")).write_bytes(b"")
    with pytest.raises(Refused, match="restore the folder memory"):
        house.run(night(9))
    shutil.rmtree(house.store.memory)
    rebuilt = house.run(night(10))
    assert rebuilt.totals.debt_held == 20
    assert sum("was archived before" in line for line in rebuilt.warnings) == 3


@pytest.fixture
def format_1_plans(house, tmp_path):
    with tarfile.open(FORMAT_1) as archive:
        archive.extraction_filter = getattr(tarfile, "data_filter", None)
        archive.extractall(tmp_path)
    return [plan.plan_id for plan in house.store.history().oldest_first()]


@pytest.mark.slow
def test_a_plan_of_format_1_can_be_amended(house, format_1_plans):
    old = Plan(house.store, format_1_plans[1])

    new = house.amend(old, deliveries=["C/D/coal"])

    assert "coal" not in new.rows("deliveries", "good")
    assert new.totals.objective == old.totals.objective - 2 * 25  # with what it paid for
    assert house.run(night(1)).totals.debt_held == new.totals.debt_cleared


def test_a_folder_of_format_1_opens_verifies_and_keeps_holding(house, format_1_plans):
    booked, held = format_1_plans
    for plan_id in (booked, held):
        assert house.store.manifest(plan_id).format_version == 1
        findings = verify(house.store.folder(plan_id))
        assert len(findings) > 20
        assert all(finding.passed for finding in findings)
    assert "In EUR, it gives and gets 70.00." in explain(house.store, "a")
    assert export(house.store).enterprises == 4

    def select(query):
        with run_query(house.store, query) as (_, rows):
            return list(rows)

    assert select("select sum(set_off) from all_setoffs") == [(320,)]

    plan = house.run()
    assert (plan.totals.settled, plan.totals.debt_held, plan.totals.goods_held) == (0, 220, 50)
    approve(house.store, plan.id)
    assert select("select count(*), count(invoice_amount) from all_setoffs") == [(6, 0)]

    # Booked too early, with an old invoice back and a file missing.
    record_booking(house.store, held, night(1))
    (house.input / "ledger/payables/B.csv").unlink()
    (house.input / "ledger/old.csv").write_text(ledger("E,F,41,50"))
    later = house.run(night(1))
    assert (later.totals.settled, later.totals.debt_held, later.totals.goods_held) == (0, 270, 50)
    assert later.manifest.senders.missing == ("B",)
