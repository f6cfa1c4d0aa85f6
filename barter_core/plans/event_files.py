"""The history's folder: files of consecutive events, one to a line, and their attachments.

A file is named for the events in it, as `000000007.json` or `000000008-000000020.json`. No file
ever changes. Many small ones are replaced by one that holds the same lines.
"""

import hashlib
import os
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from barter_core.errors import Problem, Refused
from barter_core.plans.durable import write_whole
from barter_core.plans.manifest import sha256_of

DAMAGED = "is damaged; restore it from the backup"
_MISSING = "is missing, so it is unknown what is held and paid; restore it from the backup"
_NAME = re.compile(r"(\d{9})(?:(?:-(\d{9}))?\.json|-[0-9a-f]{64}\.[a-z.]+)")
_SMALL_FILES_TO_PACK = 256
_EVENTS_IN_A_PACK = 10_000  # a file with fewer is small


class _Batch(NamedTuple):
    first: int
    last: int
    name: str


class EventFiles:
    """The folder as it was when it was listed, with what has been written through this object."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._stamps: dict[str, str] = {}
        batches = []
        for entry in _entries(folder):
            if named := _NAME.fullmatch(entry.name):
                self._stamps[entry.name] = _stamp(entry.stat())
                if entry.name.endswith(".json"):
                    batches.append(_Batch(int(named[1]), int(named[2] or named[1]), entry.name))
        self._batches: list[_Batch] = []
        # A pack comes before the files that it holds, which a kill or a backup may have kept.
        for batch in sorted(batches, key=lambda each: (each.first, -each.last)):
            if batch.first > self.length + 1:
                raise Refused(self.missing(self.length + 1))
            if batch.last > self.length:
                self._batches.append(batch)

    @property
    def length(self) -> int:
        return self._batches[-1].last if self._batches else 0

    def missing(self, sequence: int) -> Problem:
        return Problem(_MISSING, str(self.folder / _name(sequence, sequence)))

    def stamp(self, length: int) -> str:
        """A digest of the sizes and times of the files up to that event. Any write changes it."""
        last = f"{length:09}"
        stamps = sorted(name + each for name, each in self._stamps.items() if name[:9] <= last)
        return hashlib.sha256("\n".join(stamps).encode()).hexdigest()

    def lines_after(self, length: int) -> Iterator[tuple[bytes, Path]]:
        """Each later event's text, and the file that it is in."""
        for batch in (each for each in self._batches if each.last > length):
            path = self.folder / batch.name
            lines = path.read_bytes().strip().splitlines()
            if len(lines) != batch.last - batch.first + 1:
                raise Refused(Problem(DAMAGED, str(path)))
            yield from ((line, path) for line in lines[length + 1 - batch.first :])
            length = batch.last

    def intact(self, attachment: str) -> Path:
        path = self.folder / attachment
        if not path.is_file():
            raise Refused(Problem(_MISSING, str(path)))
        if sha256_of(path) not in attachment:
            raise Refused(Problem(DAMAGED, str(path)))
        return path

    def attach(self, content: bytes, suffix: str) -> str:
        """Store a file, and return its name. It counts only once an event names it."""
        name = f"{self.length + 1:09}-{hashlib.sha256(content).hexdigest()}{suffix}"
        self._write(name, content)
        return name

    def add(self, lines: Sequence[bytes]) -> None:
        """All of these events are recorded, or none."""
        self._batches.append(self._write_batch(self.length + 1, lines))

    def pack(self) -> None:
        """Keep the files few, since every command looks at each of them."""
        small: list[_Batch] = []
        for batch in reversed(self._batches):
            if batch.last - batch.first >= _EVENTS_IN_A_PACK:
                break
            small.insert(0, batch)
        if len(small) < _SMALL_FILES_TO_PACK:
            return
        first = small[0].first
        lines = [line for line, _ in self.lines_after(first - 1)]
        self._batches[-len(small) :] = [self._write_batch(first, lines)]
        for batch in small:
            (self.folder / batch.name).unlink()
            del self._stamps[batch.name]

    def _write_batch(self, first: int, lines: Sequence[bytes]) -> _Batch:
        last = first + len(lines) - 1
        self._write(_name(first, last), b"\n".join(lines) + b"\n")
        return _Batch(first, last, _name(first, last))

    def _write(self, name: str, content: bytes) -> None:
        write_whole(self.folder / name, content)
        self._stamps[name] = _stamp((self.folder / name).stat())


def _name(first: int, last: int) -> str:
    return f"{first:09}.json" if first == last else f"{first:09}-{last:09}.json"


def _stamp(status: os.stat_result) -> str:
    return f" {status.st_size} {status.st_mtime_ns} {status.st_ctime_ns}"


def _entries(folder: Path) -> list[os.DirEntry[str]]:
    """A glob would pass over errors, and a history that cannot be listed is not an empty one."""
    try:
        with os.scandir(folder) as entries:
            return list(entries)
    except (FileNotFoundError, NotADirectoryError):
        return []
