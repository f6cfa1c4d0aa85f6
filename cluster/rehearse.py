"""Backfill two markets on PostgreSQL, Redis and two workers, and compare with local runs.

Everything listens on loopback, lives in a temporary folder, and is stopped at the end.
"""

import os
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

import dagster as dg

from barter_core.plans.manifest import REPORT_FILE
from barter_core.plans.store import Store

HERE = Path(__file__).absolute().parent
BIN = Path(sys.executable).parent
MARKETS = {"north": 0, "south": 1}  # which member is the first to have paid up
NIGHTS = ("2026-03-01", "2026-03-02")
WORKERS = ("first", "second")
PATIENCE_SECONDS = 600

Command = Sequence[str | Path]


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
        os.environ["BARTER_POSTGRES_URL"] = services.enter_context(postgres(root))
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


@contextmanager
def postgres(root: Path) -> Iterator[str]:
    programs = max(Path("/usr/lib/postgresql").glob("*/bin"))
    data, port = root / "postgres", free_port()
    data.mkdir()
    owner: dict[str, Any] = {}
    if os.geteuid() == 0:  # PostgreSQL refuses to run as root
        owner = {"user": "postgres"}
        root.chmod(0o711)
        shutil.chown(data, "postgres")
    create: Command = [programs / "initdb", "-D", data, "-U", "barter", "--auth", "trust"]
    subprocess.run(create, cwd=root, check=True, capture_output=True, **owner)
    serve: Command = [programs / "postgres", "-D", data, "-h", "127.0.0.1", "-p", port, "-k", ""]
    with service(root, "postgres", serve, **owner):
        is_ready: Command = [programs / "pg_isready", "-q", "-h", "127.0.0.1", "-p", port]
        wait_for(lambda: subprocess.run(is_ready).returncode == 0, "PostgreSQL to start")
        yield f"postgresql+psycopg2://barter@127.0.0.1:{port}/postgres"


@contextmanager
def redis(root: Path) -> Iterator[str]:
    port = free_port()
    with service(
        root, "redis", ["redis-server", "--bind", "127.0.0.1", "--port", port, "--save", ""]
    ):
        wait_for(lambda: "Ready to accept" in log_of(root, "redis"), "Redis to start")
        yield f"redis://127.0.0.1:{port}/0"


@contextmanager
def service(root: Path, name: str, command: Command, **options: Any) -> Iterator[None]:
    with (root / f"{name}.log").open("w") as log:
        process = subprocess.Popen(
            command, cwd=root, stdout=log, stderr=log, start_new_session=True, **options
        )
    try:
        yield
    finally:
        process.send_signal(signal.SIGINT if name == "postgres" else signal.SIGTERM)
        with suppress(subprocess.TimeoutExpired):
            process.wait(15)
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


def log_of(root: Path, name: str) -> str:
    return (root / f"{name}.log").read_text()


def free_port() -> str:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return str(probe.getsockname()[1])


def wait_for(is_done: Callable[[], bool], what: str) -> None:
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not is_done():
        if time.monotonic() > deadline:
            sys.exit(f"gave up waiting for {what}")
        time.sleep(0.5)


if __name__ == "__main__":
    main()
