"""Backfill two markets on PostgreSQL, Redis and two workers, and compare with local runs.

Everything listens on loopback, lives in a temporary folder, and is stopped at the end.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from contextlib import ExitStack
from pathlib import Path

import dagster as dg

from barter_core.plans.manifest import REPORT_FILE
from barter_core.plans.store import Store
from cluster.servers import Command, log_of, postgres, redis, service, wait_for

HERE = Path(__file__).absolute().parent
BIN = Path(sys.executable).parent
MARKETS = {"north": 0, "south": 1}  # which member is the first to have paid up
NIGHTS = ("2026-03-01", "2026-03-02")
WORKERS = ("first", "second")


def main() -> None:
    with tempfile.TemporaryDirectory(prefix="barter-cluster-") as name:
        root = Path(name)
        write_markets(root)
        try:
            backfill_on_workers(root)
        except BaseException:
            for log in sorted(root.glob("*.log")):
                print(f"--- {log.name}\n{log.read_text()[-3000:]}", file=sys.stderr)
            raise
        compare_with_local_runs(root)


def write_markets(root: Path) -> None:
    locations = ["load_from:"]
    for market, skipped in MARKETS.items():
        folder = shutil.copytree(HERE.parent / "pipelines" / "demo_market", root / market / "input")
        for age, night in enumerate(NIGHTS):
            # On each night another member has paid all that it owed.
            ledger = shutil.copytree(folder / "ledger", folder / night / "ledger")
            paid_up = sorted(ledger.glob("payables/*"))[skipped + age]
            paid_up.write_text(paid_up.read_text().splitlines(keepends=True)[0])
        shutil.rmtree(folder / "ledger")
        arguments = str(folder), str(root / market / "out"), market
        (root / f"{market}.py").write_text(
            "from pipelines.definitions import market_definitions\n"
            f"defs = market_definitions{arguments!r}\n"
        )
        locations.append(
            f"  - python_file: {{relative_path: {market}.py, location_name: {market}}}"
        )
    (root / "workspace.yaml").write_text("\n".join(locations) + "\n")
    for file in ("dagster.yaml", "dagster_celery_config.py"):
        shutil.copy(HERE / file, root)


def backfill_on_workers(root: Path) -> None:
    with ExitStack() as services:
        url = services.enter_context(postgres(root))
        os.environ["BARTER_POSTGRES_URL"] = url.replace("://", "+psycopg2://")
        os.environ["BARTER_REDIS_URL"] = services.enter_context(redis(root))
        os.environ["DAGSTER_HOME"] = str(root)
        # Creates the tables, before several processes race to.
        instance = services.enter_context(dg.DagsterInstance.get())
        for worker in WORKERS:
            command: Command = [BIN / "celery", "-A", "dagster_celery.app", "worker", "-n", worker]
            services.enter_context(service(root, worker, [*command, "--loglevel", "info"]))
        wait_for(lambda: all("ready." in log_of(root, w) for w in WORKERS), "the workers to start")
        services.enter_context(service(root, "daemon", [BIN / "dagster-daemon", "run"]))
        for market in MARKETS:
            command = [BIN / "dagster", "job", "backfill", "-w", "workspace.yaml", "-l", market]
            command = [*command, "-j", "nightly_settlement", "--partitions", ",".join(NIGHTS)]
            subprocess.run([*command, "--noprompt"], cwd=root, check=True, capture_output=True)
        expected = len(MARKETS) * len(NIGHTS)
        wait_for(lambda: sum(r.is_finished for r in instance.get_runs()) == expected, "the runs")
        if failed := [run.run_id for run in instance.get_runs() if not run.is_success]:
            sys.exit(f"runs failed: {failed}")
        for worker in WORKERS:
            if not (taken := log_of(root, worker).count("] received")):
                sys.exit(f"the {worker} worker took no run")
            print(f"the {worker} worker took {taken} of {expected} runs")
    del os.environ["DAGSTER_HOME"]


def compare_with_local_runs(root: Path) -> None:
    for market in MARKETS:
        shared, local = Store(root / market / "out"), Store(root / market / "local")
        for night in NIGHTS:
            command: Command = [BIN / "barter", "run", root / market / "input", "--date", night]
            subprocess.run([*command, "--out", local.root], check=True, capture_output=True)
        if (plans := table_hashes(shared)) != table_hashes(local):
            sys.exit(f"{market}: the workers' plans differ from the local ones")
        for plan_id in plans:
            print(f"{market}: plan {plan_id} equals the local one, table for table")


def table_hashes(store: Store) -> dict[str, list[str]]:
    return {
        plan_id: [
            digest for name, digest in store.manifest(plan_id).files.items() if name != REPORT_FILE
        ]
        for plan_id in sorted(store.history().plans)
    }


if __name__ == "__main__":
    main()
