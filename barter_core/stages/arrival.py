"""Whether a night's extracts have all arrived, so that no half-copied file is read."""

import datetime as dt
import hashlib
import os
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from time import monotonic, sleep, time

from barter_core.errors import Refused
from barter_core.feeds.discovery import discover
from barter_core.identity.identifiers import match_key
from barter_core.plans.manifest import Manifest
from barter_core.plans.store import Store
from barter_core.progress import Progress
from barter_core.settings import load_settings
from barter_core.stages.freshness import last_night

MOST_WAIT_SECONDS = 2 * 3600
POLL_SECONDS = 10
_DAY = dt.timedelta(1)


@dataclass(frozen=True)
class Arrival:
    waiting_for: str | None = None
    fingerprint: str = ""  # changes whenever a file does


def arrival(folder: Path, night: dt.date, store: Store | None = None) -> Arrival:
    """Whether a night's extracts are complete.

    With a ready file, the sender says when all is there. Without one, time must tell.
    """
    last = None
    with suppress(Refused):  # a damaged output folder is for the run to report
        last = last_night(store, night) if store else None
    try:
        settings = load_settings(folder)
        extract = discover(folder, night, keep_bad_files=True, sources=settings.sources)
        statuses = {
            file.name: file.path.stat()
            for file in extract.files
            if not file.place and file.path.exists()
        }
    except (Refused, OSError) as cause:
        return Arrival(str(cause))
    operations, excluded = settings.operations, set(map(match_key, settings.exclude.enterprises))
    for file in extract.files:
        can_go_on = (
            settings.on_bad_file == "sit_out" or match_key(file.enterprise or "") in excluded
        )
        if file.fault and not (can_go_on and statuses):
            return Arrival(f"{file.name}: {file.fault}")
    listing = [(name, status.st_size, status.st_mtime_ns) for name, status in statuses.items()]
    listing += [(str(night), 0, 0)] if settings.sources else []  # no change in a database shows
    arrived = Arrival(fingerprint=hashlib.sha256(repr(listing).encode()).hexdigest()[:16])
    # An upload is whole at once, so nothing waits for it.
    for file in (each for each in extract.files if each.upload):
        statuses.pop(file.name, None)
    if not statuses:
        return arrived
    # A copy may carry the original's modification time, but never its change time.
    newest = max(statuses, key=lambda name: statuses[name].st_ctime)
    usual_feeds = {file.feed for file in last.inputs if file.origin == "file"} if last else set()
    if operations.ready_file:
        marker = (extract.night_folder or folder) / operations.ready_file
        own = [name for name in statuses if (folder / name).is_relative_to(marker.parent)]
        if not marker.exists():
            return Arrival(f"{marker.name} has not arrived")
        if any(statuses[name].st_ctime > marker.stat().st_ctime for name in own):
            return Arrival(f"{marker.name} is older than the extracts")
        signalled = dt.datetime.fromtimestamp(marker.stat().st_ctime, dt.UTC)
        is_spent = last and signalled < last.created_at and _are_inputs_of(last, statuses)
        if not extract.night_folder and (is_spent or signalled < operations.due(night - _DAY)):
            return Arrival(f"{marker.name} is that of an earlier night")
    elif missing := sorted(usual_feeds - {file.feed for file in extract.files}):
        return Arrival(f"the last night had {', '.join(missing)}, which has not arrived")
    elif time() - statuses[newest].st_ctime < operations.quiet_seconds:
        return Arrival(f"{newest} changed less than {operations.quiet_seconds} seconds ago")
    return arrived


def _are_inputs_of(plan: Manifest, statuses: Mapping[str, os.stat_result]) -> bool:
    modified = {name: dt.datetime.fromtimestamp(s.st_mtime, dt.UTC) for name, s in statuses.items()}
    return modified == {each.file: each.modified for each in plan.inputs if each.origin == "file"}


def wait_for_extracts(
    folder: Path, night: dt.date, store: Store | None, progress: Progress
) -> None:
    deadline, told = monotonic() + MOST_WAIT_SECONDS, None
    while cause := arrival(folder, night, store).waiting_for:
        if monotonic() > deadline:
            raise Refused(f"the extracts of {night} are still not complete: {cause}")
        if cause != told:
            progress(f"Waiting for the extracts: {cause}")
        told = cause
        sleep(POLL_SECONDS)
