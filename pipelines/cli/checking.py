"""`barter check`: what a run would make of the input."""

import datetime as dt
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import click

from barter_core.errors import Problem, Refused
from pipelines.cli import options
from pipelines.terminal import say, table, warn

if TYPE_CHECKING:
    from barter_core.stages.strangers import Stranger

_MOST_STRANGERS = 30


@click.command()
@options.input_folder
@options.input_night
@click.option(
    "--suggest",
    "drafts",
    metavar="FOLDER",
    type=click.Path(file_okay=False, path_type=Path),
    help="Write draft aliases there, for you to review.",
)
def check(input_folder: Path, night: dt.date | None, drafts: Path | None) -> None:
    """Show how each file is read, and every problem, without solving."""
    from barter_core.reports.summary import counted, describe_sitting_out
    from barter_core.stages.preflight import check_input

    if drafts and drafts.resolve().is_relative_to(input_folder.resolve()):
        cause = "is inside the input, where a draft could be read unreviewed; choose another folder"
        raise Refused(Problem(cause, str(drafts)))
    result = check_input(input_folder, night)
    say(*(f"{file.file}: {counted(file.rows, 'row')}. {file.how}" for file in result.inputs))
    if result.row_outcomes:
        outcomes = ("used", "merged", "sitting out", "rejected")
        rows = [
            (feed, *(counts.get(outcome, 0) for outcome in outcomes))
            for feed, counts in result.row_outcomes.items()
        ]
        say("", *table(("feed", *outcomes), rows), "")
    if result.sitting_out:
        say(*describe_sitting_out(result.sitting_out), "")
    _show_strangers(result.strangers)
    warn(result.warnings)
    if drafts:
        _suggest(result.strangers, drafts)
    if result.refusal:
        raise result.refusal
    found = f", with {counted(len(result.warnings), 'warning')}" if result.warnings else ""
    say(f"The input can be settled{found}.")


def _show_strangers(strangers: Sequence["Stranger"]) -> None:
    parties = [
        (_text(each), each.currency, each.amount, "no" if each.sits_out else "yes", _like(each))
        for each in strangers
        if each.kind == "enterprise"
    ]
    goods = [(_text(each), _like(each)) for each in strangers if each.kind == "good"]
    for headers, rows in (
        (("unknown party", "currency", "amount", "takes part", "resembles"), parties),
        (("unknown good", "resembles"), goods),
    ):
        if rows:
            more = len(rows) - _MOST_STRANGERS
            rest = [f"... and {more:,} more"] if more > 0 else []
            say(*table(headers, rows[:_MOST_STRANGERS]), *rest, "")


def _text(stranger: "Stranger") -> str:
    owner = f" in the books of {stranger.used_by}" if stranger.used_by else ""
    return stranger.spelling + owner


def _like(stranger: "Stranger") -> str | None:
    if not (likeness := stranger.likeness):
        return None
    return likeness.id + (f" ({likeness.name})" if likeness.name else "") + f": {likeness.why}"


def _suggest(strangers: Sequence["Stranger"], folder: Path) -> None:
    from barter_core.reports.summary import counted
    from barter_core.stages.strangers import ALIASES_FILE, draft_aliases

    if count := draft_aliases(strangers, folder):
        drafted = counted(count, "draft alias", "draft aliases")
        say(f"{folder / ALIASES_FILE} has {drafted}. Add the right ones to the aliases feed.")
    else:
        say("There is no alias to suggest.")
