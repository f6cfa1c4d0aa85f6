"""`barter check`: what a run would make of the input."""

import datetime as dt
import json
import sys
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING

import click

from barter_core.errors import Problem, Refused
from pipelines.cli import options
from pipelines.exit_codes import REFUSED
from pipelines.terminal import complain, say, table, tell, warn

if TYPE_CHECKING:
    from barter_core.stages.preflight import InputCheck
    from barter_core.stages.strangers import Stranger

_MOST_LINES = 30  # of each list, without --verbose
_MOST_TOTALS = 200
_MOST_LAYOUTS = 3
_OUTCOMES = ("used", "merged", "sitting out", "rejected")


def _if_there(context: click.Context, _: click.Parameter, out: Path | None) -> Path | None:
    """BARTER_OUT may name a folder that the first run has yet to make."""
    if out is None or out.is_dir():
        return out
    if context.get_parameter_source("out") is click.core.ParameterSource.ENVIRONMENT:
        return None
    raise click.BadParameter(f"the folder {out} does not exist")


@click.command()
@options.input_folder
@options.input_night
@options.out_option(
    callback=_if_there,
    help="Read by the layouts that are stored there, as a run would.  [default: guess afresh]",
)
@click.option(
    "--suggest",
    "drafts",
    metavar="FOLDER",
    type=click.Path(file_okay=False, path_type=Path),
    help="Write draft aliases and layouts there, for you to review.",
)
@click.option("--verbose", "-v", is_flag=True, help="Show how each file is read, and cut no list.")
@click.option("--json", "as_json", is_flag=True, help="Print everything as JSON.")
def check(
    input_folder: Path,
    night: dt.date | None,
    out: Path | None,
    drafts: Path | None,
    verbose: bool,
    as_json: bool,
) -> None:
    """Show every problem, and each member's open total, offers and wants, without solving."""
    from barter_core.stages.preflight import check_input

    if drafts and drafts.resolve().is_relative_to(input_folder.resolve()):
        cause = "is inside the input, where a draft could be read unreviewed; choose another folder"
        raise Refused(Problem(cause, str(drafts)))
    result = check_input(input_folder, night, out)
    if as_json:
        click.echo(json.dumps(_as_record(result), default="{:f}".format))
    else:
        for error in result.errors:
            complain(str(error))
        warn(result.warnings)
        for section in filter(None, _sections(result, verbose)):
            say(*section, "")
    for news in _suggest(result, drafts) if drafts else ():
        (tell if as_json else say)(news)
    if not as_json:
        say(_verdict(result))
    if result.errors:
        sys.exit(REFUSED)


def _sections(result: "InputCheck", verbose: bool) -> Iterator[list[str]]:
    """What needs attention comes first."""
    from barter_core.reports.summary import counted, describe_sitting_out

    def cut(lines: list[str], most: int = _MOST_LINES) -> list[str]:
        if verbose or len(lines) <= most:
            return lines
        return [*lines[:most], f"... and {len(lines) - most:,} more; --verbose shows them"]

    def listed(headers: Sequence[str], rows: Sequence[Sequence[object]], most: int) -> list[str]:
        return cut(table(headers, rows), most + 2) if rows else []

    parties = [
        (_text(each), each.currency, each.amount, "no" if each.sits_out else "yes", _like(each))
        for each in result.strangers
        if each.kind == "enterprise"
    ]
    goods = [(_text(each), _like(each)) for each in result.strangers if each.kind == "good"]
    headers: Sequence[str] = ("unknown party", "currency", "amount", "takes part", "resembles")
    yield listed(headers, parties, _MOST_LINES)
    yield listed(("unknown good", "resembles"), goods, _MOST_LINES)
    yield describe_sitting_out(result.sitting_out)

    shown = [file for file in result.inputs if verbose or file.file in result.unclean_files]
    refused = {error.file for error in result.errors}
    lines = []
    for file in shown if verbose else shown[:_MOST_LINES]:
        is_refused = file.file in refused and not file.rows
        state = "refused" if is_refused else counted(file.rows, "row")
        state += f", confirmed by the {file.confirmed_by}" if file.confirmed_by else ""
        lines.append(f"{file.file}: {state}. {file.how}")
        layout = result.layouts.get(file.file)
        if layout and not is_refused and (verbose or len(shown) <= _MOST_LAYOUTS):
            lines += (f"    {line}" for line in layout.as_settings(file.file).splitlines())
    if not verbose and shown[_MOST_LINES:]:
        lines.append(f"... and {len(shown) - _MOST_LINES:,} more; --verbose shows them")
    if clean := len(result.inputs) - len(shown):
        rows = sum(file.rows for file in result.inputs) - sum(file.rows for file in shown)
        told = f"{counted(clean, 'clean file')}: {counted(rows, 'row')}"
        lines.append(f"{told}. --verbose shows each, with its layout.")
    yield lines

    yield listed(
        ("member", "currency", "is owed", "owes", "according to"), _totals(result), _MOST_TOTALS
    )
    stock = [
        (x.enterprise, x.side, x.good, x.quantity, x.unit, x.value, x.currency, x.sits_out)
        for x in result.listings
    ]
    headers = ("member", "", "good", "quantity", "unit", "value", "currency", "sits out because")
    yield listed(headers, stock, _MOST_TOTALS)
    outcomes = [
        (feed, *(counts.get(outcome, 0) for outcome in _OUTCOMES))
        for feed, counts in result.row_outcomes.items()
    ]
    yield listed(("feed", *_OUTCOMES), outcomes, _MOST_LINES)


def _totals(result: "InputCheck") -> list[tuple[object, ...]]:
    rows: list[tuple[object, ...]] = []
    for key, group in groupby(result.open_totals, lambda each: (each.enterprise, each.currency)):
        sides = {each.side: each for each in group}
        own = [side for side, each in sides.items() if each.is_own_list]
        source = "its own lists" if own else "others"
        if own and len(own) < len(sides):
            source = f"its own {own[0]}, and others"
        amounts = (sides[s].amount if s in sides else None for s in ("receivables", "payables"))
        rows.append((*key, *amounts, source))
    return rows


def _verdict(result: "InputCheck") -> str:
    from barter_core.reports.summary import counted

    if result.errors:
        return f"The input is refused, for {counted(len(result.errors), 'reason')}."
    found = f", with {counted(len(result.warnings), 'warning')}" if result.warnings else ""
    return f"The input can be settled{found}."


def _as_record(result: "InputCheck") -> dict[str, object]:
    return {
        "can_be_settled": not result.errors,
        "errors": [
            {"file": e.file, "line": e.line, "cause": e.cause, "code": e.code}
            for e in result.errors
        ],
        "warnings": result.warnings,
        "unknown": list(map(asdict, result.strangers)),
        "sitting_out": [each.model_dump(mode="json") for each in result.sitting_out],
        "files": [
            file.as_json()
            | {"is_clean": file.file not in result.unclean_files}
            | {"layout": (x := result.layouts.get(file.file)) and x.as_settings(file.file)}
            for file in result.inputs
        ],
        "open_totals": list(map(vars, result.open_totals)),
        "listings": list(map(vars, result.listings)),
        "rows": result.row_outcomes,
        "draft_layouts": result.draft_layouts,
    }


def _text(stranger: "Stranger") -> str:
    owner = f" in the books of {stranger.used_by}" if stranger.used_by else ""
    return stranger.spelling + owner


def _like(stranger: "Stranger") -> str | None:
    if not (likeness := stranger.likeness):
        return None
    return likeness.id + (f" ({likeness.name})" if likeness.name else "") + f": {likeness.why}"


def _suggest(result: "InputCheck", folder: Path) -> Iterator[str]:
    from barter_core.reports.summary import counted
    from barter_core.stages.preflight import LAYOUTS_FILE, draft_layouts
    from barter_core.stages.strangers import ALIASES_FILE, draft_aliases

    if result.draft_layouts:
        draft_layouts(result.draft_layouts, folder)
        drafted = counted(len(result.draft_layouts), "draft layout")
        yield f"{folder / LAYOUTS_FILE} has {drafted}. Add what is true to the settings."
    if count := draft_aliases(result.strangers, folder):
        drafted = counted(count, "draft alias", "draft aliases")
        yield f"{folder / ALIASES_FILE} has {drafted}. Add the right ones to the aliases feed."
    elif not result.draft_layouts:
        yield "There is no alias or layout to suggest."
