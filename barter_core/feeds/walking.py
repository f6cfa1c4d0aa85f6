"""The files under a folder. Paths are strings here, since a market may have 100,000 files."""

import errno
import os
import stat
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

_SYSTEM_NAMES = frozenset({"thumbs.db", "desktop.ini", "__macosx", "_success"})
_LEADS_NOWHERE = (errno.ENOENT, errno.ENOTDIR, errno.EBADF, errno.ELOOP)


class FoundFile(NamedTuple):
    location: str
    folders: tuple[str, ...]  # from where the walk began down to the file
    stem: str
    suffix: str
    inode: tuple[int, int] | None  # with its device; None unless it is a regular file

    @property
    def without_suffix(self) -> str:
        return self.location.removesuffix(self.suffix)


def visible_names(folder: str | Path) -> list[str]:
    return [
        name
        for name in sorted(os.listdir(folder))  # noqa: PTH208
        if not name.startswith((".", "~$")) and name.lower() not in _SYSTEM_NAMES
    ]


def suffix_of(name: str) -> str:
    dot = name.rfind(".")
    return name[dot:] if 0 < dot < len(name) - 1 else ""


def walk(entry: Path) -> Iterator[FoundFile]:
    """The files at or under `entry`. A link back to a folder above it is not followed."""
    parent = entry.parent.resolve()
    prefix = str(entry).removesuffix(entry.name)
    return _walk(prefix, [entry.name], (), frozenset({parent, *parent.parents}))


def _walk(
    prefix: str, names: list[str], folders: tuple[str, ...], ancestors: frozenset[Path]
) -> Iterator[FoundFile]:
    for name in names:
        location = prefix + name
        status = _status(location)
        if status is None or not stat.S_ISDIR(status.st_mode):
            is_regular = status is not None and stat.S_ISREG(status.st_mode)
            inode = (status.st_dev, status.st_ino) if status and is_regular else None
            suffix = suffix_of(name)
            yield FoundFile(location, folders, name.removesuffix(suffix), suffix, inode)
        elif (target := Path(location).resolve()) not in ancestors:
            below = visible_names(location)
            yield from _walk(location + os.sep, below, (*folders, name), ancestors | {target})


def _status(location: str) -> os.stat_result | None:
    try:
        return os.stat(location)  # noqa: PTH116
    except OSError as error:
        if error.errno in _LEADS_NOWHERE:
            return None
        raise
