"""The summary of a plan that has just been published, or only tried."""

import json
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from pipelines.terminal import say, table

if TYPE_CHECKING:
    from barter_core.plans.manifest import Manifest
    from barter_core.plans.objections import Way
    from barter_core.reports.difference import Difference
    from barter_core.stages.amendment import Preview

MOST_LINES_SHOWN = 50
_FIELDS = {
    *("plan_id", "date", "format_version", "currencies", "senders", "sitting_out", "amends"),
    *("objections", "redoes"),
}


def announce(out: Path, plan_id: str, seconds: Mapping[str, float], as_json: bool) -> None:
    from barter_core.plans.manifest import REPORT_FILE
    from barter_core.plans.store import Store

    store = Store(out)
    manifest, folder = store.manifest(plan_id), store.folder(plan_id)
    state = store.history().plans[plan_id].state
    if as_json:
        places = {"path": str(folder), "report": str(folder / REPORT_FILE)}
        click.echo(json.dumps(_record(manifest, state, seconds) | places))
        return
    shown = out / folder.relative_to(store.root)
    say(*_summary(manifest, state), f"Tables: {shown}", f"Report: {shown / REPORT_FILE}")


def announce_draft(
    draft: "Manifest",
    old: "Manifest | None",
    changed: "Difference | None",
    seconds: Mapping[str, float],
    as_json: bool,
    ways: Mapping[str, dict[str, Any]] | None = None,
) -> None:
    """Print a draft, with what it would change in the plan `old`, and any other `ways` to amend
    that.
    """
    from barter_core.reports import summary

    if as_json:
        changes = None
        if old and changed:
            changes = {"before": old.plan_id, "members": changed.members, "lines": changed.lines}
        places = {"path": None, "report": None, "changes": changes}
        record = _record(draft, "dry run", seconds) | places | ({"ways": ways} if ways else {})
        click.echo(json.dumps(record, default="{:f}".format))
        return
    say(*_summary(draft, "dry run"))
    if old and changed:
        say("", f"Against plan {old.plan_id}:", *summary.describe_currencies(old.currencies), "")
        say(*changed_lines(changed, MOST_LINES_SHOWN, "--json"))
    if ways:
        say("", *_ways_side_by_side(ways), "")
    say("Nothing was published or recorded.")


def announce_choices(
    old: "Manifest",
    tried: "Mapping[Way, Preview]",
    way: "Way",
    seconds: Mapping[str, float],
    as_json: bool,
) -> None:
    """The chosen way in full, and both in a few figures."""
    if refusal := (chosen := tried[way]).refusal:
        raise refusal
    assert chosen.draft
    ways: dict[str, dict[str, Any]] = {
        name: {
            "settles_less": each.settles_less(old),
            "members_changed": len(each.changed.members),
            "lines_grown": len(each.changed.grown),
            "refused": each.refusal and str(each.refusal),
        }
        for name, each in tried.items()
    }
    announce_draft(chosen.draft, old, chosen.changed, seconds, as_json, ways)


def _ways_side_by_side(ways: Mapping[str, dict[str, Any]]) -> Iterator[str]:
    names = {"shrink": "shrinking", "optimal": "--optimal"}
    rows = [
        (names[way], currency, loss, each["members_changed"], each["lines_grown"])
        for way, each in ways.items()
        for currency, loss in each["settles_less"].items()
    ]
    yield from table(("way", "currency", "settles less", "members changed", "lines grown"), rows)
    for way, each in ways.items():
        if each["refused"]:
            yield f"{names[way]} is not possible: {each['refused']}"


def changed_lines(changed: "Difference", most: int | None, for_more: str) -> Iterator[str]:
    from barter_core.reports.difference import describe_line
    from barter_core.reports.summary import counted

    lines, members = changed.lines, changed.members
    if not lines:
        yield "No line differs between the two plans."
        return
    rows = [
        (describe_line(each), each["currency"], each["amount_before"], each["amount_after"])
        for each in lines[:most]
    ]
    yield from (f"{counted(len(members), 'member')}: {', '.join(members[:most])}", "")
    yield from table(("line", "currency", "before", "after"), rows)
    if len(rows) < len(lines) or members[:most] != members:
        yield f"These are the first of {counted(len(lines), 'line')}; {for_more} shows them all."


def _record(manifest: "Manifest", state: str, seconds: Mapping[str, float]) -> dict[str, Any]:
    return manifest.model_dump(mode="json", include=_FIELDS) | {
        "state": state,
        "rejected_rows": manifest.rejected_rows,
        "seconds": {stage: round(spent, 3) for stage, spent in seconds.items()},
    }


def _summary(manifest: "Manifest", state: str) -> Iterator[str]:
    from barter_core.reports import summary

    yield f"Plan {manifest.plan_id}: {summary.quality(manifest.currencies)}, {state}"
    yield from summary.describe_currencies(manifest.currencies)
    yield from summary.describe_search(manifest)
    yield from summary.describe_senders(manifest.senders)
    yield from summary.describe_sitting_out(manifest.sitting_out)
    yield from summary.describe_objections(manifest)
    if manifest.rejected_rows:
        yield f"Rejected rows: {manifest.rejected_rows:,}, listed in rejects.parquet"
