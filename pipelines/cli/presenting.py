"""The commands that make a plan clear to the people who act on it."""

import datetime as dt
import json
from dataclasses import asdict
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING

import click

from pipelines.cli import options
from pipelines.cli.accounts import announce_bank_file
from pipelines.terminal import say, table, tell, warn

if TYPE_CHECKING:
    from barter_core.stages.comparison import Comparison

_MOST_FILES_NAMED = 6


@click.command()
@click.argument("enterprise")
@options.out_folder
@options.plan_to_read
@click.option("--invoice", "invoice_id", metavar="ID", help="Explain only this invoice.")
@click.option("--all", "in_full", is_flag=True, help="Do not stop after the largest few.")
def explain(
    enterprise: str, out: Path, plan_id: str | None, invoice_id: str | None, in_full: bool
) -> None:
    """Show the cycles that settle an enterprise's debts, and why the rest remains."""
    from barter_core.plans.store import Store
    from barter_core.reports import explanation

    lines = explanation.explain(Store(out), enterprise, plan_id, invoice_id, in_full)
    say(*(line.replace("\n", r"\n") for line in lines))


@click.command()
@options.out_folder
@options.plan_to_read
@click.option(
    "--enterprise",
    "enterprises",
    metavar="ID",
    multiple=True,
    help="May be repeated.  [default: all that take part]",
)
@click.option("--to", "folder", type=options.PATH, help="[default: OUT/exports/PLAN_ID]")
@click.option(
    "--format",
    "formats",
    type=click.Choice(["html", "xlsx", "csv", "datev", "pain.001"]),
    multiple=True,
    help="A notice as html or xlsx, the journal as csv or datev, or the operator's payouts as "
    "pain.001. May be repeated.  [default: html, xlsx and csv]",
)
@click.option(
    "--partial", "in_part", is_flag=True, help="If money is short, share out what is there."
)
def export(
    out: Path,
    plan_id: str | None,
    enterprises: tuple[str, ...],
    folder: Path | None,
    formats: tuple[str, ...],
    in_part: bool,
) -> None:
    """Write each enterprise its own notice and journal, or the operator its bank file."""
    from barter_core.plans.store import Store
    from barter_core.reports import export as exporting
    from barter_core.reports.summary import counted

    if in_part and exporting.BANK_FORMAT not in formats:
        raise click.UsageError("--partial is for --format pain.001")
    if {*formats} != {exporting.BANK_FORMAT}:
        done = exporting.export(
            Store(out), plan_id, enterprises, folder, formats or exporting.FORMATS, tell
        )
        warn(done.warnings)
        if done.state in ("proposed", "cancelled"):
            warn([f"plan {done.plan_id} is {done.state}, so it is not binding; the files say so"])
        say(
            f"Plan {done.plan_id}: {counted(len(done.files), 'file')} "
            f"for {counted(done.enterprises, 'enterprise')}",
            *map(str, done.files if len(done.files) <= _MOST_FILES_NAMED else ()),
            f"Index: {done.index}",
        )
    elif enterprises:
        warn(["--enterprise chooses notices; the bank file pays every member that is due"])
    if exporting.BANK_FORMAT in formats:
        announce_bank_file(exporting.export_bank_file(Store(out), plan_id, folder, in_part))


@click.command()
@options.input_folder
@options.input_night
@click.option(
    "--budget",
    "budgets",
    type=options.Amount(),
    multiple=True,
    help="A cash budget to try. May be repeated.  [default: a few levels]",
)
@click.option(
    "--credit",
    "percents",
    type=options.Amount(),
    multiple=True,
    metavar="PERCENT",
    help="A credit limit to try, as a percentage of each member's debts and claims. May be "
    "repeated.  [default: 2, 5 and 10]",
)
@click.option("--json", "as_json", is_flag=True, help="Print the comparison as JSON.")
@options.without_enterprises
@options.without_invoices
def compare(
    input_folder: Path,
    night: dt.date | None,
    budgets: tuple[Decimal, ...],
    percents: tuple[Decimal, ...],
    as_json: bool,
    without_enterprises: list[str],
    without_invoices: list[str],
) -> None:
    """Put netting, set-off, barter, cash and credit side by side, without publishing."""
    from barter_core.settings import Exclude
    from barter_core.stages import comparison

    without = Exclude(enterprises=tuple(without_enterprises), invoices=tuple(without_invoices))
    compared = comparison.compare(input_folder, night, budgets, tell, warn, without, percents)
    if as_json:
        click.echo(json.dumps(_as_record(compared), default="{:f}".format))
    else:
        say(*comparison_lines(compared))


def comparison_lines(comparison: "Comparison") -> list[str]:
    from barter_core.reports.summary import counted

    headers = (
        "debt cleared",
        "%",
        "goods",
        "settled",
        "cash used",
        "per cash",
        "credit",
        "enterprises",
    )
    lines = []
    tables = [(currency, "", each) for currency, each in comparison.currencies.items()]
    converted = ", with all rated currencies converted,"
    tables += [(currency, converted, each) for currency, each in comparison.converted.items()]
    for currency, how, compared in tables:
        rows: list[tuple[object, ...]] = []
        notes = ["Settled is debt and goods together; per cash, for each unit of cash used."]
        notes += compared.assumptions
        for scenario in compared.scenarios:
            if not (outcome := scenario.outcome):
                rows.append((scenario.name, "infeasible", *[None] * (len(headers) - 1)))
                continue
            percent = round(100 * outcome.cleared_share, 1)
            settled = (outcome.debt_cleared, percent, outcome.goods_exchanged, outcome.settled)
            cash = (outcome.cash_used, outcome.settled_per_cash)
            rows.append((scenario.name, *settled, *cash, outcome.credit_used, outcome.enterprises))
        if not all(scenario.outcome for scenario in compared.scenarios):
            notes.append("Infeasible: this way cannot meet the ledger's min_setoff amounts.")
        members = counted(compared.enterprises, "enterprise")
        lines += ["", f"What if? {compared.debt_open:,f} {currency} of debt{how} among {members}"]
        lines += [*table(("", *headers), rows), *notes]
    return lines[1:] or ["Nothing to compare: the input has no debts and no goods."]


def _as_record(comparison: "Comparison") -> dict[str, object]:
    record = asdict(comparison)
    return {"date": record.pop("night").isoformat(), **record}


COMMANDS = [explain, export, compare]
