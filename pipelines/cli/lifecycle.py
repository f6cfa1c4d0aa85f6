"""The commands of a plan's life."""

import datetime as dt
import json
from pathlib import Path

import click

from pipelines.cli import options
from pipelines.terminal import say, table


@click.command()
@options.out_folder
@click.option("--json", "as_json", is_flag=True, help="Print the list as JSON.")
def plans(out: Path, as_json: bool) -> None:
    """List the plans and their states, oldest first."""
    from barter_core.plans.store import Store
    from barter_core.plans.waiting import Waiting

    store = Store(out)
    now = Waiting(store, history := store.history())
    listed, rows = [], []
    for plan in history.oldest_first():
        is_archived = not store.folder(plan.plan_id).is_dir()
        currencies = {} if is_archived else store.manifest(plan.plan_id).currencies
        by_enterprise = {name: str(night) for name, night in plan.bookings.by_member.items()}
        by_all = plan.bookings.by_all
        listed.append(
            {
                "plan_id": plan.plan_id,
                "date": str(plan.date),
                "state": plan.state,
                "replaces": next(iter(plan.lineage), None),
                "replaced_by": plan.replaced_by,
                "superseded_by": now.superseded_by(plan),
                "path": str(store.folder(plan.plan_id)),
                "booked_from": by_all and str(by_all),
                "booked_from_by_enterprise": by_enterprise,
                "currencies": {
                    name: each.model_dump(mode="json") for name, each in currencies.items()
                },
            }
        )
        state = plan.state + (f" from {by_all}" if by_all else "")
        state += f", booked by {len(by_enterprise)}" if by_enterprise and not by_all else ""
        newer = now.replaced_by(plan)
        state += f", replaced by {newer}" if newer else ""
        figures: list[tuple[object, ...]] = [
            (name, each.debt_cleared, each.goods_exchanged) for name, each in currencies.items()
        ]
        rows += [(plan.plan_id, state, *each) for each in figures or [(None, None, None)]]
    if as_json:
        click.echo(json.dumps(listed))
    else:
        say(*table(("plan", "state", "currency", "debt cleared", "goods exchanged"), rows))


@click.command()
@options.plan_to_change
@options.out_folder
@click.option("--reinstate", is_flag=True, help="Approve it even though it was cancelled.")
def approve(plan_id: str, out: Path, reinstate: bool) -> None:
    """Make a plan binding. Later runs hold what it settles."""
    from barter_core.lifecycle import steps
    from barter_core.plans.store import Store

    say(steps.approve(Store(out), plan_id, reinstate))


@click.command()
@options.plan_to_change
@options.out_folder
def cancel(plan_id: str, out: Path) -> None:
    """Withdraw a plan, and release what it holds."""
    from barter_core.lifecycle import steps
    from barter_core.plans.store import Store

    say(steps.cancel(Store(out), plan_id))


@click.command()
@options.plan_to_change
@options.out_folder
@click.option(
    "--date",
    "first_night",
    type=options.Date(),
    help="The first night whose extracts reflect the plan.  [default: tomorrow]",
)
@click.option(
    "--enterprise",
    "enterprises",
    metavar="ID",
    multiple=True,
    help="An enterprise that has booked it. May be repeated.  [default: all]",
)
def booked(
    plan_id: str, out: Path, first_night: dt.date | None, enterprises: tuple[str, ...]
) -> None:
    """Record that the extracts should now show a plan. Its hold ends where they do.

    After that, the plan can be neither amended nor cancelled. Only the date can be corrected.
    """
    from barter_core.lifecycle import steps
    from barter_core.plans.store import Store

    say(steps.record_booking(Store(out), plan_id, first_night, *enterprises))


@click.command()
@options.plan_to_change
@options.out_folder
@click.option("--invoice", metavar="[DEBTOR/CREDITOR/]ID", help="As the plan has it.")
@click.option("--delivery", metavar="SELLER/BUYER/GOOD", help="For a repeated offer or need.")
def release(plan_id: str, out: Path, invoice: str | None, delivery: str | None) -> None:
    """Say that what now looks like a line of the plan is a new one."""
    if bool(invoice) == bool(delivery):
        raise click.UsageError("give either --invoice or --delivery")
    from barter_core.lifecycle import releases
    from barter_core.plans.store import Store

    say(releases.release(Store(out), plan_id, invoice or None, delivery))


COMMANDS = [plans, approve, cancel, booked, release]
