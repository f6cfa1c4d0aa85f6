"""The summary of a plan that has just been published, or only tried."""

import json
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from pipelines.terminal import say, table

if TYPE_CHECKING:
    from barter_core.plans.manifest import Manifest
    from barter_core.reports.difference import Difference

MOST_LINES_SHOWN = 50
_FIELDS = {
    *("plan_id", "date", "format_version", "currencies", "senders", "sitting_out", "amends"),
    "objections",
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
    draft: Path, old: Path | None, seconds: Mapping[str, float], as_json: bool
) -> None:
    """With what it would change in the plan in the folder `old`."""
    from barter_core.plans.manifest import read_manifest
    from barter_core.reports import summary
    from barter_core.reports.difference import difference_of

    manifest, changed = read_manifest(draft), difference_of(old, draft) if old else None
    if as_json:
        changes = None
        if old and changed:
            changes = {"before": old.name, "members": changed.members, "lines": changed.lines}
        places = {"path": None, "report": None, "changes": changes}
        record = _record(manifest, "dry run", seconds) | places
        click.echo(json.dumps(record, default="{:f}".format))
        return
    say(*_summary(manifest, "dry run"))
    if old and changed:
        before = summary.describe_currencies(read_manifest(old).currencies)
        say("", f"Against plan {old.name}:", *before, "")
        say(*changed_lines(changed, MOST_LINES_SHOWN, "--json"))
    say("Nothing was published or recorded.")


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
