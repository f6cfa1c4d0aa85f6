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
from pipelines.cli.announcing import announce, announce_draft
from pipelines.cli.checking import check
from pipelines.terminal import complain, say, tell, warn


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
@click.option(
    "--snapshots-of", metavar="PLAN_ID", help="Read what that plan read, in place of the databases."
)
@options.without_enterprises
@options.without_invoices
@options.dry_run
def run(
    input_folder: Path,
    out: Path,
    night: dt.date | None,
    as_json: bool,
    is_dry: bool,
    **choices: Any,
) -> None:
    """Find the night's plan, prove it and publish it."""
    (_try_and_announce if is_dry else run_and_announce)(input_folder, out, night, choices, as_json)
    if not is_dry:
        _tell_of_likely_slips(out, night)


def _tell_of_likely_slips(out: Path, night: dt.date | None) -> None:
    """A mistyped folder or date gives a plan that looks right, so the run says what it went by."""
    from barter_core.plans.store import Store
    from barter_core.plans.waiting import far_ahead

    history = Store(out).history()
    if len(history.plans) == 1:
        tell(
            f"note: this is the first plan in {out}. If the market has plans in another folder, "
            "run it there, or their invoices are settled twice"
        )
    if night and night < (present := history.up_to_now()[-1].date):
        tell(f"note: {present} is a later night, and bank files still go by its register")
    for doubt in far_ahead(history):
        tell(f"note: {doubt}")


def _try_and_announce(
    input_folder: Path, out: Path, night: dt.date | None, choices: dict[str, Any], as_json: bool
) -> None:
    """Outside Dagster, which would record the run, plot it and tell the webhook."""
    from barter_core.plans.manifest import read_manifest
    from barter_core.plans.store import Store
    from barter_core.reports.difference import difference_of
    from barter_core.settings import Exclude, load_settings
    from barter_core.stages.dry_run import dry_run
    from barter_core.stages.run import Request

    night = night or load_settings(input_folder).operations.today()
    without = Exclude(
        enterprises=choices["without_enterprises"], invoices=choices["without_invoices"]
    )
    own = {name: choices[name] for name in ("cycles", "snapshots_of")}
    request = Request(input_folder, night, Store(out), without=without, **own)
    with dry_run(request, tell) as tried:
        warn([line for each in tried.state.findings.values() for line in each.lines(5)])
        store = tried.request.store
        current = store.history().current(night) if store else None
        old = store.folder(current.plan_id) if store and current else None
        before = read_manifest(old) if old else None
        changed = difference_of(old, tried.draft) if old else None
        announce_draft(read_manifest(tried.draft), before, changed, tried.state.seconds, as_json)


def run_and_announce(
    input_folder: Path, out: Path, night: dt.date | None, choices: dict[str, Any], as_json: bool
) -> None:
    started = time.perf_counter()
    from barter_core.plans.store import Store
    from pipelines.launch import run_night
    from pipelines.market import MarketFolders

    market = MarketFolders(input_folder.absolute(), Store(out), extra_night=night)
    night = night or market.current_operations().today()  # the run reports broken settings
    outcome = run_night(market, night, choices)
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
