"""The commands for a member's objection to a plan."""

import json
import time
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

import click

from pipelines.cli import options
from pipelines.cli.announcing import MOST_LINES_SHOWN, announce, announce_choices, changed_lines
from pipelines.terminal import say, table, tell, warn

if TYPE_CHECKING:
    from barter_core.plans.history import Raised


@click.command()
@options.plan_to_change
@options.out_folder
@options.without_invoices
@options.without_enterprises
@options.leaving_out("delivery", "deliveries", "SELLER/BUYER/GOOD", "a delivery")
@click.option(
    "--objection",
    "waiting",
    metavar="NUMBER",
    type=int,
    multiple=True,
    help="Leave out what a member has objected to on its pages. May be repeated.",
)
@click.option("--by", metavar="WHO", help="The member or person that objects.")
@click.option("--why", metavar="TEXT", help="The reason, for the record.")
@click.option(
    "--optimal",
    "is_optimal",
    is_flag=True,
    help="Let lines grow, for the best plan that is nearest to the old one. It is only proposed.",
)
@click.option("--json", "as_json", is_flag=True, help="Print only the summary, as JSON.")
@options.dry_run
def amend(
    plan_id: str,
    out: Path,
    without_invoices: list[str],
    without_enterprises: list[str],
    without_deliveries: list[str],
    waiting: tuple[int, ...],
    by: str | None,
    why: str | None,
    is_optimal: bool,
    as_json: bool,
    is_dry: bool,
) -> None:
    """Replace a plan by the best one without what is objected to. No line grows."""
    started = time.perf_counter()
    if not (without_invoices or without_enterprises or without_deliveries or waiting):
        raise click.UsageError("say what to leave out, with one of the --without options")
    from barter_core.plans.objections import Grounds, Way
    from barter_core.plans.store import Store
    from barter_core.reports.difference import difference
    from barter_core.reports.summary import counted
    from barter_core.stages import amendment

    store, grounds = Store(out), Grounds.of(by, why)
    way: Way = "optimal" if is_optimal else "shrink"
    without = amendment.Without(
        without_invoices, without_enterprises, without_deliveries, grounds, waiting
    )
    if is_dry:
        tried = amendment.choices(
            store, plan_id, amendment.objections_to(store, plan_id, without), tell
        )
        seconds = {"total": time.perf_counter() - started}
        announce_choices(store.manifest(plan_id), tried, way, seconds, as_json)
        return
    new_id = amendment.amend(store, plan_id, without, tell, way, lambda line: warn([line]))
    announce(out, new_id, {"total": time.perf_counter() - started}, as_json)
    if not as_json:
        changed = difference(store, plan_id, new_id)
        say(
            f"Changed: {counted(len(changed.lines), 'line')} of "
            f"{counted(len(changed.members), 'member')}; "
            f"barter diff {plan_id} {new_id} --out {out} lists them"
            if changed.lines
            else "No line has changed.",
            "The objection lasts: later nights leave this out too, until `barter withdraw`.",
        )


@click.command()
@click.argument("before", metavar="PLAN")
@click.argument("after", metavar="PLAN")
@options.out_folder
@click.option("--all", "in_full", is_flag=True, help="Do not stop after the first lines.")
@click.option("--json", "as_json", is_flag=True, help="Print all members and lines as JSON.")
def diff(before: str, after: str, out: Path, in_full: bool, as_json: bool) -> None:
    """List the members and lines that differ between two plans."""
    from barter_core.plans.plan_names import plan_named
    from barter_core.plans.store import Store
    from barter_core.reports.difference import difference

    before, after = (plan_named(Store(out), each) for each in (before, after))
    changed = difference(Store(out), before, after)
    if as_json:
        record = {"before": before, "after": after, "members": changed.members}
        click.echo(json.dumps(record | {"lines": changed.lines}, default="{:f}".format))
    else:
        say(*changed_lines(changed, None if in_full else MOST_LINES_SHOWN, "--all"))


@click.command()
@options.out_folder
@click.option("--waiting", "only_waiting", is_flag=True, help="Those that wait for your answer.")
@click.option("--json", "as_json", is_flag=True, help="Print the list as JSON.")
def objections(out: Path, only_waiting: bool, as_json: bool) -> None:
    """List the objections that stand. Every night's run leaves these out."""
    from barter_core.plans.store import Store

    history = Store(out).history()
    standing = {number: history.raised(number) for number in history.objections()}
    if as_json:
        listed = [
            {"number": number, **each.objection.model_dump(), **_grounds(each)}
            | {"since": each.recorded_at.isoformat()}
            for number, each in (history.waiting if only_waiting else standing).items()
        ]
        click.echo(json.dumps(listed))
        return
    if not only_waiting:
        say(
            *_listed(standing) if standing else ["No objection stands."],
            *[""] * bool(history.waiting),
        )
    if history.waiting:
        say(
            "These wait for `barter amend --objection` or `barter dismiss`:",
            *_listed(history.waiting),
        )
    elif only_waiting:
        say("No objection waits.")


def _listed(by_number: Mapping[int, "Raised"]) -> list[str]:
    rows = [
        (number, str(each.objection), each.recorded_at.date(), *_grounds(each).values())
        for number, each in by_number.items()
    ]
    return table(("number", "objection to", "since", "by", "why"), rows)


def _grounds(raised: "Raised") -> dict[str, str | None]:
    return raised.grounds.model_dump() if raised.grounds else {"by": None, "why": None}


@click.command()
@click.argument("number", type=int)
@options.out_folder
def withdraw(number: int, out: Path) -> None:
    """Withdraw an objection, by its number in `barter objections`."""
    from barter_core.lifecycle import steps
    from barter_core.plans.store import Store

    say(steps.withdraw(Store(out), number))


@click.command()
@click.argument("number", type=int)
@options.out_folder
@click.option("--why", required=True, metavar="TEXT", help="Your reason, which the member sees.")
def dismiss(number: int, out: Path, why: str) -> None:
    """Turn down a member's objection that waits."""
    from barter_core.lifecycle import objecting
    from barter_core.plans.store import Store

    say(objecting.dismiss(Store(out), number, why))


COMMANDS = [amend, diff, objections, withdraw, dismiss]
