"""Writes that appear whole or not at all, and survive a power cut."""

import os
import shutil
from pathlib import Path


def flush(path: Path) -> None:
    """Force a file, or a folder's list of names, to the disk."""
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def move_into_place(finished: Path, target: Path) -> None:
    """Rename a finished file, or a folder of files, once its content is on the disk."""
    for path in (*finished.glob("*"), finished):
        flush(path)
    finished.replace(target)
    flush(target.parent)


def write_whole(target: Path, content: str | bytes) -> None:
    """Write the file so that it appears whole or not at all.

    Only one writer at a time may call this for a folder.
    """
    unfinished = target.with_name(".unfinished")
    unfinished.write_bytes(content.encode() if isinstance(content, str) else content)
    move_into_place(unfinished, target)


def link_or_copy(source: str | Path, target: str | Path) -> None:
    try:
        os.link(source, target)
    except OSError:  # not every file system has hard links
        shutil.copy2(source, target)
