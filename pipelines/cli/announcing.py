"""The summary of a plan that has just been published."""

import json
from collections.abc import Mapping
from pathlib import Path

import click

from pipelines.terminal import say

_FIELDS = {
    *("plan_id", "date", "format_version", "currencies", "senders", "sitting_out", "amends"),
    "objections",
}


def announce(out: Path, plan_id: str, seconds: Mapping[str, float], as_json: bool) -> None:
    from barter_core.plans.manifest import REPORT_FILE
    from barter_core.plans.store import Store
    from barter_core.reports import summary

    store = Store(out)
    manifest, folder = store.manifest(plan_id), store.folder(plan_id)
    state = store.history().plans[plan_id].state
    if as_json:
        record = manifest.model_dump(mode="json", include=_FIELDS) | {
            "path": str(folder),
            "report": str(folder / REPORT_FILE),
            "state": state,
            "rejected_rows": manifest.rejected_rows,
            "seconds": {stage: round(spent, 3) for stage, spent in seconds.items()},
        }
        click.echo(json.dumps(record))
        return
    shown = out / folder.relative_to(store.root)
    say(
        f"Plan {plan_id}: {summary.quality(manifest.currencies)}, {state}",
        *summary.describe_currencies(manifest.currencies),
        *summary.describe_search(manifest),
        *summary.describe_senders(manifest.senders),
        *summary.describe_sitting_out(manifest.sitting_out),
        *summary.describe_objections(manifest),
    )
    if manifest.rejected_rows:
        say(f"Rejected rows: {manifest.rejected_rows:,}, listed in rejects.parquet")
    say(f"Tables: {shown}", f"Report: {shown / REPORT_FILE}")
