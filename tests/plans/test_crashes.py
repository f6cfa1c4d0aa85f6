"""A kill at any moment leaves a whole plan or none, and the next run puts the rest right."""

import os
import re
import shutil
import subprocess
import sys

import duckdb
import pytest

from barter_core import Refused
from barter_core.lifecycle.steps import approve, cancel
from barter_core.plans.manifest import read_manifest, sha256_of
from barter_core.plans.store import Store
from barter_core.plans.work_folders import claim_work_folder, is_working
from barter_core.stages.run import Request, Run
from barter_core.stages.sequence import perform
from tests.markets import NIGHT, RING, night


def assert_whole(folder):
    files = read_manifest(folder).files
    assert files == {name: sha256_of(folder / name) for name in files}


def test_every_moment_of_publishing_approving_and_cancelling_is_safe(house, tmp_path, monkeypatch):
    house.receive(ledger=RING)
    moments, rename = [], os.replace

    def rename_and_record(source, target):
        """A kill leaves the disk just as it is on either side of a rename."""
        for step in (lambda: None, lambda: rename(source, target)):
            step()
            moments.append(shutil.copytree(house.out, tmp_path / f"moment {len(moments)}"))

    with claim_work_folder(house.store, "first") as folder:
        run = Run(Request(house.input, NIGHT, house.store), folder)
        perform(run, "audit")
        spare = shutil.copytree(run.draft, tmp_path / "spare")
        plan_id = run.state.plan_id
        with monkeypatch.context() as patch:
            patch.setattr(os, "replace", rename_and_record)
            house.store.publish(run.draft, plan_id)
            approve(house.store, plan_id)
            cancel(house.store, plan_id)

    seen = set()
    for moment in moments:
        store = Store(moment)
        state = next((plan.state for plan in store.history().oldest_first()), None)
        seen.add(state)
        for visible in (*store.plans.iterdir(), *store.approved.iterdir()):
            assert_whole(visible)
        assert state == "approved" or not list(store.approved.iterdir())

        with claim_work_folder(store, "second") as folder:
            store.publish(shutil.copytree(spare, folder / "draft"), plan_id)
        assert not (store.work / "run-first").exists()
        assert [plan.state for plan in store.history().oldest_first()] == [state or "proposed"]
        assert (store.approved / plan_id).is_dir() == (state == "approved")
        assert (store.root / "barter.duckdb").is_file()
    assert seen == {None, "proposed", "approved", "cancelled"}


@pytest.mark.slow
def test_a_second_run_leaves_a_live_runs_folder_alone(house):
    with claim_work_folder(house.store, "first") as folder:
        house.settle(ledger=RING)
        assert folder.is_dir()
        assert is_working(house.store, "first")
        with pytest.raises(Refused, match="still working"), claim_work_folder(house.store, "first"):
            pass
    assert not is_working(house.store, "first")


@pytest.mark.slow
def test_a_full_disk_publishes_nothing_and_harms_nothing(house):
    earlier = house.settle(ledger=RING)
    # The limit on a file's size fails writes just as a full disk does.
    program = (
        "import resource, signal; from pipelines.cli import main\n"
        "signal.signal(signal.SIGXFSZ, signal.SIG_IGN)\n"
        "resource.setrlimit(resource.RLIMIT_FSIZE, (1_000_000, 1_000_000)); main()"
    )
    arguments = ["run", house.input, "--out", house.out, "--date", str(night(1))]
    run = subprocess.run(
        [sys.executable, "-c", program, *arguments], capture_output=True, text=True
    )
    assert run.returncode == 1
    assert re.search("error: .*(File too large|disk I/O error)", run.stderr)
    assert "Traceback" not in run.stderr
    assert list(house.store.plans.iterdir()) == [earlier.folder]
    assert_whole(earlier.folder)
    assert not list(house.store.work.glob("run-*"))


@pytest.mark.slow
def test_an_analysts_connection_blocks_no_run_and_survives_a_move(house, tmp_path, monkeypatch):
    house.settle(ledger=RING)
    count = "select count(*), count(distinct night) from all_setoffs"
    with duckdb.connect(house.out / "barter.duckdb") as analyst:
        analyst.execute("set variable barter_out = ?", [str(house.out)])
        assert analyst.execute(count).fetchall() == [(3, 1)]
        house.run(night(1))
        assert analyst.execute(count).fetchall() == [(6, 2)]
    monkeypatch.chdir(house.out.rename(tmp_path / "moved"))
    with duckdb.connect() as analyst:
        analyst.execute((tmp_path / "moved" / "views.sql").read_text())
        assert analyst.execute("select sum(set_off) from setoffs").fetchall() == [(210,)]
