"""Warnings that an extract may not be the whole of tonight's."""

import datetime as dt
from collections.abc import Sequence
from zoneinfo import ZoneInfo

from barter_core.findings import Finding
from barter_core.plans.manifest import InputFile, Manifest
from barter_core.plans.store import Store
from barter_core.settings import Operations

STALE_CHECK = ("feeds_are_fresh", "The ledger and the inventory are new since the last night.")
SHRUNK_CHECK = ("feeds_keep_their_size", "No feed has shrunk sharply since the last night.")
LAYOUTS_CHECK = ("layouts_are_kept", "The layouts of earlier nights are still there.")
_NIGHTLY_FEEDS = ("ledger", "inventory")  # the others rarely change


def check(
    store: Store, night: dt.date, inputs: Sequence[InputFile], limits: Operations
) -> list[Finding]:
    last = last_night(store, night)
    return [
        Finding.of(*STALE_CHECK, _stale(inputs, last, night, limits)),
        Finding.of(*SHRUNK_CHECK, _shrunk(inputs, last, limits) if last else []),
        Finding.of(*LAYOUTS_CHECK, _lost_layouts(store, last) if last else []),
    ]


def last_night(store: Store, night: dt.date) -> Manifest | None:
    """The newest plan of an earlier night, if its folder has not been archived."""
    earlier = [plan.plan_id for plan in store.history().oldest_first() if plan.date < night]
    return store.manifest(earlier[-1]) if earlier and store.folder(earlier[-1]).is_dir() else None


def _lost_layouts(store: Store, last: Manifest) -> list[str]:
    if store.layouts.exists() or not any(each.layout_version for each in last.inputs):
        return []
    return [f"{store.layouts.name} is gone, so each file's layout has been guessed afresh"]


def _stale(
    inputs: Sequence[InputFile], last: Manifest | None, night: dt.date, limits: Operations
) -> list[str]:
    zone = ZoneInfo(limits.time_zone)
    due = min(dt.datetime.now(dt.UTC), dt.datetime.combine(night, dt.time(), zone))
    oldest_allowed = due - dt.timedelta(hours=limits.stale_after_hours)
    found = []
    for feed in _NIGHTLY_FEEDS:
        files = [each for each in inputs if each.feed == feed]
        before = {each.sha256 for each in last.inputs if each.feed == feed} if last else set()
        if last and files and {each.sha256 for each in files} == before:
            found.append(f"the {feed} feed may be stale: it is unchanged since {last.date}")
        else:
            found += [
                f"{each.file} may be stale: it was last written on "
                f"{each.modified.astimezone(zone).date()}"
                for each in files
                if each.modified < oldest_allowed and each.origin == "file"
            ]
    return found


def _shrunk(inputs: Sequence[InputFile], last: Manifest, limits: Operations) -> list[str]:
    found = []
    for feed, outcomes in last.row_outcomes.items():
        rows, before = (
            sum(each.rows for each in inputs if each.feed == feed),
            sum(outcomes.values()),
        )
        if rows < before * (1 - limits.max_shrink_share):
            found.append(
                f"the {feed} feed has shrunk to {rows:,} rows from {before:,} on {last.date}"
            )
    return found
