"""Time commands on benchmark markets, each in a process of its own.

Nothing heavy is imported here: a child's peak memory starts from its parent's.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from functools import cache
from pathlib import Path
from typing import Any

import click

ROOT = Path(__file__).parent.parent
MARKETS = ROOT / "benchmarks" / "markets"
BARTER = Path(sys.executable).with_name("barter")
DATE = "2026-12-20"
NEXT_DATE = "2026-12-21"
PAST_PLANS = "past-plans"
IMPORTS = "import dagster, duckdb, polars, scipy.sparse.csgraph, ortools.graph.python.max_flow"
# SimpleMinCostFlow can take far longer on a long ring than anyone should wait.
BASELINE_PATIENCE_SECONDS = 120
RSS_UNIT_BYTES = 1 if sys.platform == "darwin" else 1024


@dataclass(frozen=True)
class Process:
    seconds: float
    peak_gib: float
    output: str


@dataclass(frozen=True)
class Result:
    whole: Process
    stages: dict[str, float]
    objective: Decimal
    cash_used: Decimal
    bound: Decimal | None = None


_first_runs: dict[str, tuple[Result, Process]] = {}


def timed(*command: str | Path, patience: float = threading.TIMEOUT_MAX) -> Process:
    """Raises `TimeoutError` if the command had to be stopped."""
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        started = time.perf_counter()
        process = subprocess.Popen(command, stdout=output, stderr=errors, cwd=ROOT)
        alarm = threading.Timer(patience, process.kill)
        alarm.start()
        try:
            _, status, usage = os.wait4(process.pid, 0)
        finally:
            alarm.cancel()
        seconds = time.perf_counter() - started
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        errors.seek(0)
        if process.returncode and seconds >= patience:
            raise TimeoutError
        if process.returncode:
            words = " ".join(map(str, command))
            raise click.ClickException(
                f"`{words}` exited with {process.returncode}:\n{output.read()}{errors.read()}"
            )
        return Process(seconds, usage.ru_maxrss * RSS_UNIT_BYTES / 2**30, output.read())


def scratch_folder() -> tempfile.TemporaryDirectory[str]:
    """Beside the markets, since the system's own may be in memory."""
    MARKETS.mkdir(exist_ok=True)
    return tempfile.TemporaryDirectory(dir=MARKETS)


def market(name: str) -> Path:
    """Generated on first use, and renamed into place so that no half-written one is reused."""
    folder, partial = MARKETS / name, MARKETS / f"{name}.partial"
    if not folder.exists():
        shutil.rmtree(partial, ignore_errors=True)
        program = ["benchmarks.past_plans"] if name == PAST_PLANS else ["benchmarks.generate", name]
        timed(sys.executable, "-m", *program, partial)
        partial.rename(folder)
    return folder


@cache
def baseline(name: str) -> Result:
    command = sys.executable, "-m", "benchmarks.baseline", market(name)
    whole = timed(*command, patience=BASELINE_PATIENCE_SECONDS)
    found = json.loads(whole.output)
    stages = {"solve": found["solve_seconds"]}
    return Result(whole, stages, Decimal(found["objective"]), Decimal(found["cash_used"]))


def barter(name: str) -> tuple[Result, Process]:
    """The market's first `barter run`, and `barter verify` on its plan."""
    if name not in _first_runs:
        _nights(name, 1)
    return _first_runs[name]


def solver_alone(name: str) -> float:
    return float(timed(sys.executable, "-m", "benchmarks.solver_alone", market(name)).output)


@cache
def in_turns(name: str, against: str, turns: int, nights: int) -> list[list[Result]]:
    """For each turn, the baseline and then the nights, of which the second holds the first.

    A machine's speed drifts too much for one baseline to serve every run.
    """
    return [[baseline.__wrapped__(against), *_nights(name, nights)] for _ in range(turns)]


def beside(name: str, other: str, turns: int) -> list[tuple[Process, Process]]:
    """Runs of two markets in turns. A single turn is their first runs, whenever those were."""
    if turns == 1:
        return [(barter(name)[0].whole, barter(other)[0].whole)]
    return [(_nights(name, 1)[0].whole, _nights(other, 1)[0].whole) for _ in range(turns)]


def _nights(name: str, count: int) -> list[Result]:
    folder = market(name)
    with scratch_folder() as out:
        first, summary = _run(folder, out, DATE)
        if name not in _first_runs:
            _first_runs[name] = first, timed(BARTER, "verify", summary["path"])
        if count == 1:
            return [first]
        timed(BARTER, "approve", summary["plan_id"], "--out", out)
        return [first, _run(folder, out, NEXT_DATE)[0]]


def _run(folder: Path, out: str | Path, date: str) -> tuple[Result, dict[str, Any]]:
    whole = timed(BARTER, "run", folder, "--out", out, "--date", date, "--json")
    summary = json.loads(whole.output)
    totals = summary["currencies"]["EUR"]
    amounts = (Decimal(totals[name]) for name in ("objective", "cash_used", "bound"))
    return Result(whole, summary["seconds"], *amounts), summary


def amendments(name: str, count: int) -> Iterator[tuple[float, int]]:
    """For invoices drawn from the plan, each by itself: the seconds, and the members changed."""
    with scratch_folder() as scratch:
        out = Path(scratch, "out")
        old = _run(market(name), out, DATE)[1]["plan_id"]
        drawn = f"select invoice_id from setoffs order by md5(invoice_id) limit {count}"
        for row in json.loads(timed(BARTER, "sql", drawn, "--out", out, "--format", "json").output):
            copy = shutil.copytree(out, Path(scratch, row["invoice_id"]))
            options = "--out", copy, "--json"
            amend = timed(BARTER, "amend", old, "--without-invoice", row["invoice_id"], *options)
            new = json.loads(amend.output)["plan_id"]
            changed = json.loads(timed(BARTER, "diff", old, new, *options).output)
            yield amend.seconds, len(changed["members"])


def after_approval(name: str, payments: int, turns: int) -> list[tuple[float, float, float]]:
    """For each turn, the seconds of the baseline on L, of approving, and of a statement."""
    with scratch_folder() as scratch:
        proposed, statement = Path(scratch, "proposed"), Path(scratch, "statement.xml")
        plan_id, taken = _run(market(name), proposed, DATE)[1]["plan_id"], []
        for turn in range(turns):
            out = shutil.copytree(proposed, Path(scratch, str(turn)))
            against = baseline.__wrapped__("L").whole.seconds
            approve = timed(BARTER, "approve", plan_id, "--out", out).seconds
            timed(sys.executable, "-m", "benchmarks.pay_ins", out, statement, str(payments))
            record = timed(BARTER, "record", "statement", statement, "--out", out)
            if f"in {payments:,} payments" not in record.output:
                raise click.ClickException(f"the statement was not counted:\n{record.output}")
            taken.append((against, approve, record.seconds))
    return taken


def members(task: str, name: str) -> dict[str, float]:
    return dict(json.loads(timed(sys.executable, "-m", "benchmarks.members", task, name).output))


def by_query(name: str, turns: int) -> list[list[float]]:
    command = sys.executable, "-m", "benchmarks.databases", name, str(turns)
    return list(json.loads(timed(*command).output))


def check(name: str) -> Process:
    return timed(BARTER, "check", market(name))


def against_imports(name: str) -> list[float]:
    """The least seconds of five runs, and of five imports of what a run cannot do without."""
    with scratch_folder() as scratch:
        run = BARTER, "run", market(name), "--out", scratch, "--date"
        timed(*run, DATE)
        # Each on a new night, or else it would find its plan published and write no report.
        nights = [f"2027-01-0{day}" for day in range(1, 6)]
        rounds = [
            (timed(*run, night).seconds, timed(sys.executable, "-c", IMPORTS).seconds)
            for night in nights
        ]
    return [min(seconds) for seconds in zip(*rounds, strict=True)]


def after_year_and_night(*arguments: str | Path) -> list[float]:
    """A command's least seconds of five, after a year of plans and after one plan."""
    with scratch_folder() as scratch:
        outs = [
            shutil.copytree(market(PAST_PLANS) / past, Path(scratch, past))
            for past in ("year", "night")
        ]
        rounds = [
            [timed(BARTER, *arguments, "--out", out).seconds for out in outs] for _ in range(5)
        ]
    return [min(seconds) for seconds in zip(*rounds, strict=True)]
