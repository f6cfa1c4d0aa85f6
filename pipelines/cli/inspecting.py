"""The commands that check and query published plans."""

import json
import os
import sys
from itertools import chain
from pathlib import Path

import click

from pipelines.cli import options
from pipelines.exit_codes import FAILED
from pipelines.terminal import as_text, say, table, tell

_MOST_TABLE_ROWS = 1000


@click.command()
@click.argument("plans", metavar="[PLAN]...", nargs=-1)
@click.option(
    "--plan",
    "more",
    metavar="PLAN",
    multiple=True,
    help=f"The same as PLAN: its folder or, with --out, {options.PLAN_FORMS}.  [default: latest]",
)
@options.out_option(help="The folder that holds the plans.")
def verify(plans: tuple[str, ...], more: tuple[str, ...], out: Path | None) -> None:
    """Prove from its folder alone that a plan is feasible, and how near to the best."""
    from barter_core.audit.verify import verify as verify_plan
    from barter_core.plans.manifest import read_manifest
    from barter_core.reports.summary import verdict

    if not (plans or more or out):
        raise click.UsageError("give a plan's folder, or --out")
    failures = 0
    for folder in [_plan_folder(each, out) for each in (*plans, *more) or ("latest",)]:
        findings = verify_plan(folder)
        say(str(folder))
        for finding in findings:
            faults = (f"        {line}" for line in finding.lines(5))
            say(f"{'proved' if finding.passed else 'FAILED'}  {finding.claim}", *faults)
        if all(finding.passed for finding in findings):
            say(verdict(read_manifest(folder)))
        else:
            say("This plan is not to be trusted.")
            failures += 1
    if failures:
        sys.exit(FAILED)


@click.command()
@click.argument("query")
@options.out_folder
@click.option(
    "--format",
    "output_format",
    type=click.Choice(["table", "csv", "json"]),
    default="table",
    show_default=True,
)
def sql(query: str, out: Path, output_format: str) -> None:
    """Query the plans. `setoffs` is the latest plan's table, `all_setoffs` every night's."""
    from barter_core.plans.store import Store
    from barter_core.reports.analysis import run_query
    from barter_core.reports.spreadsheet_text import csv_line

    with run_query(Store(out), query) as (columns, rows):
        if output_format == "csv":
            sys.stdout.writelines(csv_line(row, "\n") for row in chain([columns], rows))
        elif output_format == "json":
            records = (dict(zip(columns, row, strict=True)) for row in rows)
            sys.stdout.write("[")
            for n, record in enumerate(records):
                sys.stdout.write(",\n" * bool(n) + json.dumps(record, default=as_text))
            sys.stdout.write("]\n")
        else:
            shown = [row for _, row in zip(range(_MOST_TABLE_ROWS), rows, strict=False)]
            say(*table(columns, shown))
            if next(rows, None) is not None:
                tell(f"These are the first {_MOST_TABLE_ROWS:,} rows; --format csv gives all.")


@click.command()
@options.out_folder
@options.plan_to_read
@click.option(
    "--top", "most", type=click.IntRange(1), default=10, show_default=True, help="How many to list."
)
@click.option("--json", "as_json", is_flag=True, help="Print the list as JSON.")
def leverage(out: Path, plan_id: str | None, most: int, as_json: bool) -> None:
    """Show whose cash would clear the most beyond the best plan of a night."""
    from barter_core.plans.store import Store
    from barter_core.stages.leverage import leverage as find_leverage

    found = find_leverage(store := Store(out), plan_id, most, tell)
    if as_json:
        click.echo(json.dumps(list(map(vars, found)), default=as_text))
    elif found:
        headers = ("member", "currency", "settles per unit", "for cash up to", "settles in all")
        say(*table(headers, [tuple(vars(each).values()) for each in found]))
        say("Each row is for that member's further cash alone, outside any limit or budget.")
    else:
        say("No member's cash would clear any more.")
    if not as_json and store.manifest(store.find(store.history(), plan_id).plan_id).amends:
        say("This plan was shrunk. These figures are beyond what --optimal would have settled.")


def _plan_folder(given: str, out: Path | None) -> Path:
    from barter_core.plans.plan_names import plan_named
    from barter_core.plans.store import Store

    if out is None or os.sep in given or Path(given, "manifest.json").exists():
        return Path(given)
    return Store(out).folder(plan_named(Store(out), given))


COMMANDS = [verify, sql, leverage]
