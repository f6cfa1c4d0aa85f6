"""The commands that read an input folder."""

import datetime as dt
import shlex
import shutil
import sys
import time
from pathlib import Path
from typing import Any

import click

from barter_core.errors import Problem, Refused
from pipelines.cli import options
from pipelines.cli.announcing import announce
from pipelines.cli.checking import check
from pipelines.terminal import complain, say, warn


@click.command()
@click.argument("folder", type=options.PATH)
def init(folder: Path) -> None:
    """Write a new market: its settings, with the safe choices explained, and empty feeds."""
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise Refused(Problem("is not an empty folder, so nothing was written", str(folder)))
    source = Path(__file__).parents[1] / "new_market"
    for name in ("ledger/receivables", "ledger/payables", "inventory", "offers", "wants"):
        (folder / name).mkdir(parents=True)
    for file in source.iterdir():
        shutil.copyfile(file, folder / file.name)
    say(
        f"Wrote a new market to {folder}. Next:",
        f"  1. Read {folder / 'settings.toml'}, and set the currency.",
        f"  2. List the members in {folder / 'enterprises.csv'}.",
        f"  3. Save each member's open invoices as {folder / 'ledger/receivables/ID.csv'}",
        f"     and {folder / 'ledger/payables/ID.csv'}.",
        f"  4. barter check {shlex.quote(str(folder))}",
    )


@click.command()
@options.input_folder
@options.out_folder
@click.option("--date", "night", type=options.Date(), help="The night to settle.  [default: today]")
@click.option("--json", "as_json", is_flag=True, help="Print only the summary, as JSON.")
@click.option("--cycles", is_flag=True, help="Also write the plan's decomposition into cycles.")
@options.without_enterprises
@options.without_invoices
def run(
    input_folder: Path, out: Path, night: dt.date | None, as_json: bool, **choices: Any
) -> None:
    """Find the night's plan, prove it and publish it."""
    run_and_announce(input_folder, out, night, choices, as_json)


def run_and_announce(
    input_folder: Path, out: Path, night: dt.date | None, choices: dict[str, Any], as_json: bool
) -> None:
    started = time.perf_counter()
    from barter_core.plans.store import Store
    from pipelines.launch import run_night
    from pipelines.market import Market

    market = Market(input_folder.absolute(), Store(out), extra_night=night)
    outcome = run_night(market, night or market.today(), choices)
    warn(outcome.warnings.splitlines())
    if outcome.exit_code:
        complain(outcome.error)
        sys.exit(outcome.exit_code)
    seconds = outcome.seconds | {"total": time.perf_counter() - started}
    announce(out, outcome.plan_id, seconds, as_json)


@click.command()
@options.input_folder
@options.out_folder
@click.option(
    "--port",
    type=click.IntRange(1, 65534),
    default=3000,
    help="Dagster's port. The plans are served on the next one.",
    show_default=True,
)
def ui(input_folder: Path, out: Path, port: int) -> None:
    """Serve your plans and the Dagster UI on this machine, and run the nights."""
    from barter_core.plans.store import Store
    from pipelines.ui import serve

    sys.exit(serve(input_folder, Store(out), port))


COMMANDS = [init, check, run, ui]
