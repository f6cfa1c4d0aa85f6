"""Which files of an input folder make up a night's feeds."""

import os
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import islice
from pathlib import Path
from typing import NamedTuple, get_args

from barter_core.errors import PASSING_ERRORS, Problem, Refused
from barter_core.feeds.advice import undated
from barter_core.feeds.columns import COLUMNS
from barter_core.feeds.uploads import UPLOADS, Upload, receipts
from barter_core.feeds.walking import FoundFile, visible_names, walk
from barter_core.identity.identifiers import match_key
from barter_core.input_paths import (
    DATA_SUFFIXES,
    LISTS_OF_GOODS,
    NIGHT,
    READABLE_SUFFIXES,
    SOURCE_SUFFIXES,
    SUFFIXES,
    Side,
    owner_of,
)

FEED_NAMES = tuple(COLUMNS)
_ARCHIVE_NAMES = frozenset({"archive", "archived", "backup", "old", "архив"})
_COPY_MARK = re.compile(r"( ?\(\d\)| (- |— )?(copy|копия)( \(?\d\)?)?)$", re.IGNORECASE)
_SAVE_AS = "save it as CSV, TSV, XLSX, Parquet or JSON Lines"
_MOST_FILES_NAMED = 20  # of a folder that is no feed


class FeedFile(NamedTuple):
    number: int
    feed: str
    location: str | Path
    name: str
    enterprise: str | None = None  # whose own export it is, going by its path
    side: Side | None = None
    fault: str | None = None  # why it cannot be read
    upload: Upload | None = None  # if its member has uploaded it
    place: str | None = None  # under [sources], if a query gives its rows
    is_missing: bool = False  # its query, or another of its list, has failed

    @classmethod
    def of(cls, number: int, upload: Upload, path: Path) -> "FeedFile":
        return cls(
            number, upload.feed, path, upload.name, upload.enterprise, upload.side, None, upload
        )

    @property
    def path(self) -> Path:
        return Path(self.location)


@dataclass(frozen=True)
class Extract:
    files: tuple[FeedFile, ...]
    unread: tuple[Problem, ...]
    night_folder: Path | None


def nights(folder: Path) -> list[date]:
    """The dates that have a subfolder, oldest first."""
    if not folder.is_dir():
        return []
    return [night for path in sorted(folder.iterdir()) if (night := _night_of(path))]


def discover(
    folder: Path, night: date | None, keep_bad_files: bool = False, sources: Iterable[str] = ()
) -> Extract:
    """The files of that night, or of the latest one.

    With `keep_bad_files`, an enterprise's own file that would refuse the night has a `fault`.
    Each of the `sources` is a file that has no location yet.
    """
    if not folder.is_dir():
        cause = "is a file, not a folder of feeds" if folder.exists() else "no such input folder"
        raise Refused(Problem(cause, str(folder)))
    try:
        night_folder = _night_folder(folder, night)
        survey = _Survey(folder, keep_bad_files)
        for level in (night_folder, folder) if night_folder else (folder,):
            survey.add_level(level)
        survey.add_sources(sources)
        is_past = night_folder is not None and night_folder.name != str(nights(folder)[-1])
        survey.add_uploads(night, is_past)
    except OSError as error:
        if error.errno in PASSING_ERRORS:
            raise
        raise Refused(Problem(f"cannot be read: {error.strerror}", error.filename)) from None
    if not survey.refusals and not any(f.feed in ("ledger", *LISTS_OF_GOODS) for f in survey.files):
        cause = "has neither a ledger nor an inventory; expected a file such as ledger.csv"
        below = [str(each.parent) for each in sorted(folder.glob("*/settings.toml"))]
        if below and not night_folder:
            raise Refused(Problem(f"{cause}. Did you mean {' or '.join(below[:3])}?", str(folder)))
        survey.refusals += [Problem(cause, str(night_folder or folder)), *survey.unread]
    if survey.refusals:
        raise Refused(*survey.refusals)
    return Extract(tuple(survey.files), tuple(survey.unread), night_folder)


def shared_files(folder: Path, feeds: Sequence[str], sources: Iterable[str] = ()) -> list[FeedFile]:
    """The files of these feeds on the latest night, without a look at the members' lists."""
    if not folder.is_dir():
        raise Refused(Problem("no such input folder", str(folder)))
    survey = _Survey(folder, keep_bad_files=False)
    for level in filter(None, (_night_folder(folder, None), folder)):
        survey.add_level(level, feeds)
    survey.add_sources(each for each in sources if each.partition("/")[0] in feeds)
    if survey.refusals:
        raise Refused(*survey.refusals)
    return survey.files


class _Survey:
    """Sorts every file into read, reported or a reason to refuse."""

    def __init__(self, folder: Path, keep_bad_files: bool) -> None:
        self.files: list[FeedFile] = []
        self.unread: list[Problem] = []
        self.refusals: list[Problem] = []
        self._folder = folder
        self._prefix_length = len(str(folder / "x")) - 1  # the folder "." adds none
        self._keep_bad_files = keep_bad_files
        self._provider: dict[str, str] = {}
        self._name_by_inode: dict[tuple[int, int], str] = {}

    def add_level(self, level: Path, feeds: Sequence[str] = FEED_NAMES) -> None:
        entries: dict[str, list[Path]] = {feed: [] for feed in feeds}
        for path in (level / name for name in visible_names(level)):
            if level == self._folder and (
                path.name in ("settings.toml", UPLOADS) or _night_of(path)
            ):
                continue
            feed = path.name.partition(".")[0].strip().lower()
            if feed in entries and not (path.is_dir() and path.suffix):
                entries[feed].append(path)
            elif path.name == "settings.toml":
                self._report_all(path, "only the settings.toml at the top level applies")
            else:
                self._report_all(path, f"a feed is named {', '.join(FEED_NAMES)}")
        for feed, paths in entries.items():
            if feed in self._provider:
                for path in paths:
                    self._report_all(path, f"{self._name(self._provider[feed])} replaces it")
            elif paths:
                self._add_feed(feed, paths)

    def add_sources(self, places: Iterable[str]) -> None:
        if not (places := list(places)):
            return
        taken = {SUFFIXES.sub("", undated(file.name)).lower(): file.name for file in self.files}
        for place in places:
            name, (feed, *below) = f"{SUFFIXES.sub('', place)}.parquet", place.split("/")
            enterprise, side = owner_of(feed := SUFFIXES.sub("", feed), name)
            is_nobodys_list = feed == "ledger" and len(below) == 1 and below[0] in get_args(Side)
            if feed not in FEED_NAMES or not all(below) or is_nobodys_list:
                cause = "is no place of a feed, such as ledger or ledger/payables/MILL"
            elif (twin := taken.get(key := SUFFIXES.sub("", name).lower())) is not None:
                cause = f"may hold the same rows as {twin}; keep one of them"
            else:
                taken[key] = name
                file = FeedFile(len(self.files), feed, "", name, enterprise, side, place=place)
                self.files.append(file)
                continue
            self.refusals.append(Problem(f'sources."{place}" {cause}', "settings.toml"))

    def add_uploads(self, night: date | None, is_past: bool) -> None:
        """Add the members' uploads to the files.

        Of an upload and the same list among the files, the newer counts. A night that `is_past` has
        its own folder, and takes no upload of a later day.
        """
        if not (uploads := list(receipts(self._folder))):
            return
        lists: defaultdict[tuple[str, str], list[FeedFile]] = defaultdict(list)
        for file in (each for each in self.files if each.enterprise):
            lists[match_key(file.enterprise or ""), file.side or file.feed].append(file)
        replaced, added = set[str](), []
        for upload, path in uploads:
            if is_past and night and upload.since and upload.since > night:
                self._report(str(path), f"{upload.enterprise} uploaded it after that night")
                continue
            copied = lists[match_key(upload.enterprise), upload.list]
            moment = upload.confirmed_at.timestamp() if upload.confirmed_at else 0
            if any(each.place or _is_newer(each.path, moment) for each in copied):
                self._report(str(path), f"{copied[0].name} is newer than this upload")
                continue
            for each in copied:
                replaced.add(each.name)
                self._report(str(each.location), f"{upload.enterprise} has uploaded a newer list")
            if night and upload.until and night > upload.until:
                self._report(str(path), f"this upload took part only until {upload.until}")
            else:
                added.append(FeedFile.of(0, upload, path))
        kept = (each for each in self.files if each.name not in replaced)
        self.files = [each._replace(number=n) for n, each in enumerate((*kept, *added))]

    def _add_feed(self, feed: str, entries: list[Path]) -> None:
        files = [file for entry in entries for file in walk(entry)]
        readable: dict[str, FoundFile] = {}
        others: list[FoundFile] = []
        for file in files:
            if not _ARCHIVE_NAMES.isdisjoint(map(str.lower, file.folders)):
                self._report(file.location, "it is in an archive folder")
            elif file.suffix.lower() in READABLE_SUFFIXES or _is_zipped_rates(feed, file, files):
                self._offer(feed, file, readable)
            else:
                others.append(file)
        saved = set(readable)
        for file in sorted(others, key=lambda file: file.suffix.lower() not in SOURCE_SUFFIXES):
            is_source = file.suffix.lower() in SOURCE_SUFFIXES
            is_the_feed = not file.folders and not readable
            if file.without_suffix in (saved if is_source else readable):
                self._report(file.location, "a file of the same name is read in its place")
            elif is_source and (is_the_feed or _holds_data(file)):
                self._offer(feed, file, readable)
            elif _holds_data(file):
                self._refuse(
                    feed, file, f"looks like part of {feed} but cannot be read; {_SAVE_AS}"
                )
            else:
                self._report(file.location, f"if it is part of {feed}, {_SAVE_AS}")
        if folders := [entry for entry in entries if entry.is_dir()]:
            self._provider[feed] = str(folders[0])
        elif readable:
            self._provider[feed] = next(iter(readable.values())).location

    def _offer(self, feed: str, file: FoundFile, readable: dict[str, FoundFile]) -> None:
        if not file.folders and "." in file.stem:
            self._report(file.location, f"the feed's file is named {feed}{file.suffix}")
        elif (twin := readable.setdefault(file.without_suffix, file)) is not file:
            cause = f"{self._name(twin.location)} may hold the same rows; keep one of them"
            self._refuse(feed, file, cause)
        else:
            self._add_file(feed, file)

    def _add_file(self, feed: str, file: FoundFile) -> None:
        if file.inode is None:
            self._refuse(feed, file, "is a broken link or not a regular file")
            return
        inside = self._inside(file.location)
        name = _printable(inside)
        first_name = self._name_by_inode.setdefault(file.inode, name)
        if first_name != name:
            self._report(file.location, f"it is the same file as {first_name}")
            return
        enterprise, side = owner_of(feed, inside)
        if enterprise is not None and _printable(enterprise) != enterprise:
            self._refuse(
                feed, file, "its name, which gives the enterprise, is not UTF-8; rename it"
            )
        elif enterprise == file.stem and (original := _original_of(file)):
            cause = f"looks like a copy of {original.name}, but would count as another enterprise"
            self._refuse(feed, file, f"{cause}; keep one of them", original)
        else:
            number = len(self.files)
            self.files.append(FeedFile(number, feed, file.location, name, enterprise, side))

    def _report_all(self, entry: Path, why: str) -> None:
        locations = [file.location for file in islice(walk(entry), _MOST_FILES_NAMED + 1)]
        for location in [str(entry)] if locations[_MOST_FILES_NAMED:] else locations:
            self._report(location, why)

    def _report(self, location: str, why: str) -> None:
        self.unread.append(Problem(f"not read: {why}", self._name(location)))

    def _refuse(self, feed: str, file: FoundFile, cause: str, original: Path | None = None) -> None:
        name = self._name(file.location)
        enterprise, side = owner_of(feed, self._name(str(original)) if original else name)
        if self._keep_bad_files and enterprise is not None:
            number = len(self.files)
            self.files.append(FeedFile(number, feed, file.location, name, enterprise, side, cause))
        else:
            self.refusals.append(Problem(cause, name))

    def _inside(self, location: str) -> str:
        return location[self._prefix_length :].replace(os.sep, "/")

    def _name(self, location: str) -> str:
        return _printable(self._inside(location))


def _is_newer(path: Path, moment: float) -> bool:
    return path.exists() and path.stat().st_mtime > moment


def _night_of(path: Path) -> date | None:
    if not NIGHT.fullmatch(path.name) or not path.is_dir():
        return None
    try:
        return date.fromisoformat(path.name)
    except ValueError:
        return None


def _night_folder(folder: Path, night: date | None) -> Path | None:
    dates = nights(folder)
    if not dates:
        return None
    if night is not None and night not in dates:
        cause = f"has no subfolder for {night}; its dates run from {dates[0]} to {dates[-1]}"
        raise Refused(Problem(cause, str(folder)))
    return folder / (night or dates[-1]).isoformat()


def _original_of(file: FoundFile) -> Path | None:
    """The file beside it of which its name says that it is a copy."""
    stem = _COPY_MARK.sub("", file.stem)
    if stem in ("", file.stem):
        return None
    original = Path(file.location).with_stem(stem)
    return original if original.exists() else None


def _is_zipped_rates(feed: str, file: FoundFile, beside: list[FoundFile]) -> bool:
    """The ECB publishes its rates so. Beside the file that was unpacked from it, it is spare."""
    is_zip = feed == "rates" and file.suffix.lower() == ".zip"
    return is_zip and sum(each.without_suffix == file.without_suffix for each in beside) == 1


def _holds_data(file: FoundFile) -> bool:
    if file.suffix.lower() in ("", ".txt") and file.inode:
        with Path(file.location).open("rb") as stream:
            lines = [line for line in stream.read(4096).splitlines() if line.strip(b"\0")]
        counts = {mark: [line.count(mark.encode()) for line in lines] for mark in "\t;|│,"}
        # Prose has commas too, but not as many on every line.
        is_even = any(len(set(each[:20])) == 1 and each[1:] and each[0] for each in counts.values())
        return is_even or any(sum(n > 1 for n in counts[mark]) > 1 for mark in "\t;|│")
    return file.suffix.lower() in DATA_SUFFIXES | SOURCE_SUFFIXES


def _printable(name: str) -> str:
    return name if name.isascii() else os.fsencode(name).decode(errors="backslashreplace")
