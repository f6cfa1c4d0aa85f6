"""Each source's rows as a Parquet file, which then goes the way of any other."""

import datetime as dt
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from barter_core.errors import Problem, Refused
from barter_core.feeds.discovery import FeedFile
from barter_core.identity.identifiers import match_key
from barter_core.settings import SETTINGS_FILE, Settings

_SOURCES_AT_ONCE = 4


def take_snapshots(
    files: Sequence[FeedFile], settings: Settings, night: dt.date, folder: Path, scratch: Path
) -> list[FeedFile]:
    """The same files, with each source's snapshot in `scratch`, or else with why it is missing."""
    if not any(file.place for file in files):
        return list(files)
    from barter_core.feeds.databases import Unavailable, fetch  # slow to import

    def taken(file: FeedFile) -> FeedFile:
        if not file.place:
            return file
        try:
            rows = fetch(settings.sources[file.place], night, folder)
        except Unavailable as cause:
            return file._replace(fault=f"its database cannot be read: {cause}", is_missing=True)
        except Refused as refusal:
            raise Refused(Problem(f'sources."{file.place}": {refusal}', SETTINGS_FILE)) from None
        rows.write_parquet(path := scratch / f"{file.number}.parquet")
        return file._replace(location=path)

    scratch.mkdir(exist_ok=True)
    with ThreadPoolExecutor(_SOURCES_AT_ONCE) as pool:
        return _in_whole_lists(list(pool.map(taken, files)))


def as_they_were(files: Sequence[FeedFile], kept: Mapping[str, Path]) -> list[FeedFile]:
    """The files, with an earlier plan's snapshots in place of the queries.

    What was missing then is missing again.
    """

    def again(file: FeedFile) -> FeedFile:
        if file.name in kept:
            return file._replace(location=kept[file.name])
        return file._replace(fault="that plan has no snapshot of it", is_missing=True)

    return _in_whole_lists([again(file) if file.place else file for file in files])


def _in_whole_lists(files: list[FeedFile]) -> list[FeedFile]:
    """What is left of a member's list would be a short one, so it is missing too."""

    def list_of(file: FeedFile) -> tuple[str, str]:
        return match_key(file.enterprise or ""), file.side or file.feed

    lacking = {list_of(file): file.name for file in files if file.is_missing and file.enterprise}
    return [
        file._replace(fault=f"it is of one list with {lacking[list_of(file)]}", is_missing=True)
        if lacking and not file.is_missing and list_of(file) in lacking
        else file
        for file in files
    ]
