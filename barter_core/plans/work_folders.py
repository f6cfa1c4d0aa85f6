"""Each run's own folder. A lock marks it as alive; the system drops the lock if the run dies."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from barter_core.errors import Refused
from barter_core.plans.scratch import clear_abandoned
from barter_core.plans.store import Store


@contextmanager
def claim_work_folder(store: Store, name: str) -> Iterator[Path]:
    """Take the folder of that name, as an earlier attempt left it, and clear away dead runs'."""
    store.create()
    folder = store.work / f"run-{name}"
    lock = _lock_of(folder)
    with store.lock():
        try:
            lock.acquire()
        except Timeout:
            raise Refused(f"run {name} is still working; wait for it to end") from None
        _clear_unlocked(store)
        folder.mkdir(exist_ok=True)
    try:
        yield folder
    finally:
        lock.release()
        if not folder.exists():
            Path(lock.lock_file).unlink(missing_ok=True)


def clear_dead_runs(store: Store) -> None:
    """Remove the folders of runs that were killed.

    Their folders may be what has filled the disk.
    """
    store.create()
    with store.lock():
        _clear_unlocked(store)


def is_working(store: Store, name: str) -> bool:
    with store.lock():
        return _is_locked(store.work / f"run-{name}")


def _lock_of(folder: Path) -> FileLock:
    return FileLock(folder.with_suffix(".lock"), blocking=False, thread_local=False)


def _is_locked(folder: Path) -> bool:
    try:
        with _lock_of(folder):
            return False
    except Timeout:
        return True


def _clear_unlocked(store: Store) -> None:
    clear_abandoned(store.work)
    for folder in {path.with_suffix("") for path in store.work.glob("run-*")}:
        if not _is_locked(folder):
            shutil.rmtree(folder, ignore_errors=True)
            folder.with_suffix(".lock").unlink(missing_ok=True)
