"""Which files of an input folder make up a night's feeds. Standard library only, so it is cheap."""

import os
import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Literal

from barter_core.errors import Problem, Refused

Side = Literal["receivables", "payables"]

FEED_NAMES = (
    *("ledger", "inventory", "goods", "enterprises", "transport", "liquidity", "aliases", "rates"),
)
READABLE_SUFFIXES = frozenset({".csv", ".tsv", ".xlsx", ".xlsm", ".parquet", ".jsonl", ".ndjson"})
# Read unless a file in one of the formats above has the same name, and was likely saved from it.
_SOURCE_SUFFIXES = frozenset({".xls", ".ods", ".txt"})
# These hold tables or unfinished uploads, so going on without them could miss a credit note.
_DATA_SUFFIXES = frozenset(
    {".xlsb", ".numbers", ".mxl", ".dbf", ".json", ".xml", ".tab", ".pq"}
    | {".zip", ".gz", ".bz2", ".xz", ".zst", ".7z", ".rar", ".part", ".filepart", ".crdownload"}
)
_KNOWN_SUFFIX = "|".join(
    map(re.escape, sorted(READABLE_SUFFIXES | _SOURCE_SUFFIXES | _DATA_SUFFIXES))
)
_SUFFIXES = re.compile(f"(?<=[^/])(?:{_KNOWN_SUFFIX})+$", re.IGNORECASE)  # as in ACME.csv.part
_NIGHT = re.compile(r"\d{4}-\d\d-\d\d")
_SYSTEM_NAMES = frozenset({"thumbs.db", "desktop.ini", "__macosx", "_success"})
_ARCHIVE_NAMES = frozenset({"archive", "archived", "backup", "old", "архив"})
_COPY_MARK = re.compile(r"( ?\(\d\)| (- |— )?(copy|копия)( \(?\d\)?)?)$", re.IGNORECASE)
_SAVE_AS = "save it as CSV, TSV, XLSX, Parquet or JSON Lines"
_MOST_FILES_NAMED = 20  # of a folder that is no feed


@dataclass(frozen=True)
class FeedFile:
    number: int
    feed: str
    path: Path
    name: str
    enterprise: str | None = None  # whose own export it is, going by its path
    side: Side | None = None
    fault: str | None = None  # why it cannot be read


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


def discover(folder: Path, night: date | None, keep_bad_files: bool = False) -> Extract:
    """The files of that night, or of the latest one.

    With `keep_bad_files`, an enterprise's own file that would refuse the night has a `fault`.
    """
    if not folder.is_dir():
        cause = "is a file, not a folder of feeds" if folder.exists() else "no such input folder"
        raise Refused(Problem(cause, str(folder)))
    try:
        night_folder = _night_folder(folder, night)
        survey = _Survey(folder, keep_bad_files)
        for level in (night_folder, folder) if night_folder else (folder,):
            survey.add_level(level)
    except OSError as error:
        raise Refused(Problem(f"cannot be read: {error.strerror}", error.filename)) from None
    if not survey.refusals and not any(f.feed in ("ledger", "inventory") for f in survey.files):
        cause = "has neither a ledger nor an inventory; expected a file such as ledger.csv"
        survey.refusals += [Problem(cause, str(night_folder or folder)), *survey.unread]
    if survey.refusals:
        raise Refused(*survey.refusals)
    return Extract(tuple(survey.files), tuple(survey.unread), night_folder)


class _Survey:
    """Sorts every file into read, reported or a reason to refuse."""

    def __init__(self, folder: Path, keep_bad_files: bool) -> None:
        self.files: list[FeedFile] = []
        self.unread: list[Problem] = []
        self.refusals: list[Problem] = []
        self._folder = folder
        self._keep_bad_files = keep_bad_files
        self._provider: dict[str, Path] = {}
        self._name_by_inode: dict[tuple[int, int], str] = {}

    def add_level(self, level: Path) -> None:
        entries: dict[str, list[Path]] = {feed: [] for feed in FEED_NAMES}
        for path in _visible(level):
            if level == self._folder and (path.name == "settings.toml" or _night_of(path)):
                continue
            feed = path.name.partition(".")[0].strip().lower()
            if feed in entries and not (path.is_dir() and path.suffix):
                entries[feed].append(path)
            elif path.name == "settings.toml":
                self._report(path, "only the settings.toml at the top level applies")
            else:
                self._report(path, f"a feed is named {', '.join(FEED_NAMES)}")
        for feed, paths in entries.items():
            if feed in self._provider:
                for path in paths:
                    self._report(path, f"{self._name(self._provider[feed])} replaces it")
            elif paths:
                self._add_feed(feed, level, paths)

    def _add_feed(self, feed: str, level: Path, entries: list[Path]) -> None:
        paths = [path for entry in entries for path in _walk(entry)]
        readable: dict[str, Path] = {}
        others: list[Path] = []
        for path in paths:
            if any(part.lower() in _ARCHIVE_NAMES for part in path.parts[len(level.parts) : -1]):
                self._report(path, "it is in an archive folder")
            elif path.suffix.lower() in READABLE_SUFFIXES:
                self._offer(feed, level, path, readable)
            else:
                others.append(path)
        saved = set(readable)
        for path in sorted(others, key=lambda path: path.suffix.lower() not in _SOURCE_SUFFIXES):
            is_source = path.suffix.lower() in _SOURCE_SUFFIXES
            is_the_feed = path.parent == level and not readable
            if _without_suffix(path) in (saved if is_source else readable):
                self._report(path, "a file of the same name is read in its place")
            elif is_source and (is_the_feed or _holds_data(path)):
                self._offer(feed, level, path, readable)
            elif _holds_data(path):
                self._refuse(
                    feed, path, f"looks like part of {feed} but cannot be read; {_SAVE_AS}"
                )
            else:
                self._report(path, f"if it is part of {feed}, {_SAVE_AS}")
        if folders := [entry for entry in entries if entry.is_dir()]:
            self._provider[feed] = folders[0]
        elif readable:
            self._provider[feed] = next(iter(readable.values()))

    def _offer(self, feed: str, level: Path, path: Path, readable: dict[str, Path]) -> None:
        if path.parent == level and "." in path.stem:
            self._report(path, f"the feed's file is named {feed}{path.suffix}")
        elif (twin := readable.setdefault(_without_suffix(path), path)) is not path:
            self._refuse(feed, path, f"{self._name(twin)} may hold the same rows; keep one of them")
        else:
            self._add_file(feed, path)

    def _add_file(self, feed: str, path: Path) -> None:
        if not path.is_file():
            self._refuse(feed, path, "is a broken link or not a regular file")
            return
        name, status = self._name(path), path.stat()
        first_name = self._name_by_inode.setdefault((status.st_dev, status.st_ino), name)
        if first_name != name:
            self._report(path, f"it is the same file as {first_name}")
            return
        enterprise, side = owner_of(feed, self._inside(path))
        if enterprise is not None and _printable(enterprise) != enterprise:
            self._refuse(
                feed, path, "its name, which gives the enterprise, is not UTF-8; rename it"
            )
            return
        original = path.with_stem(_COPY_MARK.sub("", path.stem) or path.stem)
        if enterprise == path.stem and original != path and original.exists():
            cause = f"looks like a copy of {original.name}, but would count as another enterprise"
            self._refuse(feed, path, f"{cause}; keep one of them", original)
            return
        self.files.append(FeedFile(len(self.files), feed, path, name, enterprise, side))

    def _report(self, entry: Path, why: str) -> None:
        paths: list[Path] = []
        for path in _walk(entry):
            paths.append(path)
            if len(paths) > _MOST_FILES_NAMED:
                paths = [entry]
                break
        self.unread += [Problem(f"not read: {why}", self._name(path)) for path in paths]

    def _refuse(self, feed: str, path: Path, cause: str, original: Path | None = None) -> None:
        name = self._name(path)
        enterprise, side = owner_of(feed, self._name(original or path))
        if self._keep_bad_files and enterprise is not None:
            self.files.append(FeedFile(len(self.files), feed, path, name, enterprise, side, cause))
        else:
            self.refusals.append(Problem(cause, name))

    def _inside(self, path: Path) -> str:
        return "/".join(path.parts[len(self._folder.parts) :])

    def _name(self, path: Path) -> str:
        return _printable(self._inside(path))


def _night_of(path: Path) -> date | None:
    if not _NIGHT.fullmatch(path.name) or not path.is_dir():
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


def owner_of(feed: str, name: str) -> tuple[str | None, Side | None]:
    """Whose export a file is, from its path inside the input folder."""
    inside = _SUFFIXES.sub("", name).split("/")[2 if _NIGHT.match(name) else 1 :]
    if feed == "inventory" and inside:
        return inside[0], None
    if feed == "ledger" and len(inside) > 1:
        if inside[0].lower() == "receivables":
            return inside[1], "receivables"
        if inside[0].lower() == "payables":
            return inside[1], "payables"
    return None, None


def _visible(folder: Path) -> list[Path]:
    names = sorted(os.listdir(folder))  # noqa: PTH208 - sorting names is far faster than paths
    return [
        folder / name
        for name in names
        if not name.startswith((".", "~$")) and name.lower() not in _SYSTEM_NAMES
    ]


def _walk(entry: Path, ancestors: frozenset[Path] = frozenset()) -> Iterator[Path]:
    """The files at or under `entry`. A link back to a folder above it is not followed."""
    if not entry.is_dir():
        yield entry
        return
    ancestors = ancestors or frozenset(entry.parent.resolve().parents) | {entry.parent.resolve()}
    if (target := entry.resolve()) not in ancestors:
        for path in _visible(entry):
            yield from _walk(path, ancestors | {target})


def _holds_data(path: Path) -> bool:
    if path.suffix.lower() in ("", ".txt") and path.is_file():
        with path.open("rb") as file:
            lines = [line for line in file.read(4096).splitlines() if line.strip(b"\0")]
        counts = {mark: [line.count(mark.encode()) for line in lines] for mark in "\t;|│,"}
        # Prose has commas too, but not as many on every line.
        is_even = any(len(set(each[:20])) == 1 and each[1:] and each[0] for each in counts.values())
        return is_even or any(sum(n > 1 for n in counts[mark]) > 1 for mark in "\t;|│")
    return path.suffix.lower() in _DATA_SUFFIXES | _SOURCE_SUFFIXES


def _without_suffix(path: Path) -> str:
    return str(path).removesuffix(path.suffix)


def _printable(name: str) -> str:
    return os.fsencode(name).decode(errors="backslashreplace")
