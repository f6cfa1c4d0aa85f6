"""The output folder: published plans, their history, and the place for approved ones."""

import os
import re
import shutil
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from filelock import FileLock

from barter_core.errors import Problem, Refused
from barter_core.plans.durable import flush, link_or_copy, move_into_place
from barter_core.plans.events import Step
from barter_core.plans.history import History
from barter_core.plans.manifest import MANIFEST_FILE, Manifest, read_manifest, sha256_of
from barter_core.plans.plan_state import PlanState
from barter_core.plans.scratch import WORK_FOLDER, scratch_in
from barter_core.plans.views import write_views

CYCLES_FILE = "cycles.parquet"
_PLAN_ID = re.compile(r"\d.*-.*-")
# Dagster puts the path in a URL unescaped, and DuckDB takes a backslash for a separator.
_UNUSABLE_IN_A_PATH = re.compile(r"[?\\\ud800-\udfff]|%[0-9a-fA-F]{2}")


class Store:
    def __init__(self, root: Path, actor: str | None = None) -> None:
        """The history names the `actor` for each step, or else the system's user."""
        self.root, self._actor = root.absolute(), actor
        self.plans = self.root / "plans"
        self.approved = self.root / "approved"
        self.memory = self.root / "memory"
        self.postings = self.root / "postings"
        self.exports = self.root / "exports"
        self.mail = self.root / "mail"
        self.links = self.root / "links"
        self.snapshots = self.root / "snapshots"
        self.layouts = self.root / "layouts.parquet"
        self.work = self.root / WORK_FOLDER
        self._history = self.root / "history"
        self.records = (self.plans, self.approved, self.postings, self.memory, self._history)

    def create(self) -> None:
        if _UNUSABLE_IN_A_PATH.search(str(self.root)):
            cause = (
                "an output folder's path must be UTF-8, without ?, a backslash or the like of %20"
            )
            raise Refused(Problem(cause, repr(str(self.root))))
        for folder in (self.root, *self.root.parents):
            if folder in (outer := Store(folder.parent)).records and outer.work.is_dir():
                cause = f"is among the records of the output folder {outer.root}; name that one"
                raise Refused(Problem(cause, str(self.root)))
        try:
            for folder in (*self.records, self.work):
                folder.mkdir(parents=True, exist_ok=True)
        except (FileExistsError, NotADirectoryError, PermissionError) as error:
            cause = f"cannot be used as the output folder: {error.strerror}"
            raise Refused(Problem(cause, str(self.root))) from None

    @property
    def scratch(self) -> Path | None:
        return scratch_in(self.root)

    def history(self) -> History:
        """The history for readers, who take no lock.

        A plan that a killed run did not record is proposed.
        """
        self._require_made()
        read = partial(History, self._history, self.memory / "history.checkpoint", self._actor)
        try:
            history = read()
        except (FileNotFoundError, Refused):  # a writer may have been packing the files
            history = read()
        for plan_id in _plans_in(self.plans, but=history.plans):
            history.plans[plan_id] = PlanState(plan_id)
        return history

    def saved_history(self) -> History:
        """The history, for a command that reads.

        After a copy or an upgrade, this makes the next one quick.
        """
        history = self.history()
        if history.is_saved or not all(os.access(f, os.W_OK) for f in (self.root, self._history)):
            return history
        with self.locked() as history:
            return history

    def lock(self) -> FileLock:
        return FileLock(self.root / ".lock")

    @contextmanager
    def locked(self) -> Iterator[History]:
        """The only way to change the store. It also finishes what a killed writer left undone."""
        self._require_made()
        self.create()
        with self.lock():
            history = self.history()
            for plan in history.oldest_first():
                if not plan.last_proposed:
                    self._record(history, plan.plan_id)
            for stray in _plans_in(self.approved, but={p.plan_id for p in history.binding()}):
                cause = "is not approved in the history; restore the history from the backup"
                raise Refused(Problem(cause, str(self.approved / stray)))
            try:
                yield history
            finally:
                self._show_approved(history)
                history.save()

    def find(self, history: History, plan_id: str | None) -> PlanState:
        """The plan with that id, or else the latest."""
        if plan_id is None:
            if latest := history.latest():
                return latest
            raise Refused(Problem("holds no plan that stands", str(self.root)))
        if plan_id not in history.plans:
            raise Refused(f"no plan {plan_id} in {self.root}; `barter plans` lists them")
        return history.plans[plan_id]

    def folder(self, plan_id: str) -> Path:
        return self.plans / plan_id

    def manifest(self, plan_id: str) -> Manifest:
        return read_manifest(self.folder(plan_id))

    def intact_manifest(self, plan_id: str, only: Collection[str] = ()) -> Manifest:
        return intact_manifest(self.folder(plan_id), only)

    def keep_snapshot(self, file: Path) -> None:
        """Under its hash, which the manifest has. So rows that do not change are kept once."""
        self.snapshots.mkdir(exist_ok=True)
        move_into_place(file, self.snapshots / f"{sha256_of(file)}.parquet")

    def snapshots_of(self, plan_id: str) -> dict[str, Path]:
        """What the plan read from databases, by name."""
        found = {}
        for each in self.manifest(self.find(self.history(), plan_id).plan_id).inputs:
            if each.origin == "query":
                found[each.file] = path = self.snapshots / f"{each.sha256}.parquet"
                if not path.is_file() or sha256_of(path) != each.sha256:
                    cause = "is missing or has changed; restore it from the backup"
                    raise Refused(Problem(cause, str(path)))
        return found

    def publish(self, draft: Path, plan_id: str) -> None:
        """Make a finished folder visible. The same plan, published before, stays as it is."""
        folder = self.folder(plan_id)
        with self.locked() as history:
            if not folder.exists():
                move_into_place(draft, folder)
            elif (draft / CYCLES_FILE).exists() and not (folder / CYCLES_FILE).exists():
                move_into_place(draft / CYCLES_FILE, folder / CYCLES_FILE)
            plan = history.plans.get(plan_id, PlanState(plan_id))
            same_night = [each for each in history.oldest_first() if each.date == plan.date]
            rivals = history.up_to_now() if plan is history.latest() else same_night
            if plan.state == "proposed" and rivals[-1:] != [plan]:
                history.append(Step(plan_id=plan_id, action="proposed"))
            write_views(self.root, self.work)

    def publish_amendment(self, history: History, draft: Path, plan_id: str) -> None:
        """Put an amendment in its plan's place.

        Only for the lock's holder. The rename decides: the next writer would record the rest.
        """
        if not self.folder(plan_id).exists():
            move_into_place(draft, self.folder(plan_id))
        self._record(history, plan_id)
        write_views(self.root, self.work)

    def _require_made(self) -> None:
        if not self.plans.is_dir():
            cause = "is not an output folder; `barter run` makes one"
            raise Refused(Problem(cause, str(self.root)))

    def _record(self, history: History, plan_id: str) -> None:
        manifest = self.manifest(plan_id)
        old = history.plans.get(manifest.replaces or "")
        if old and old.can_be_amended:
            self.hide_approved(old.plan_id)
            history.append_amendment(manifest, old)
        else:
            history.append(Step(plan_id=plan_id, action="proposed"))

    def hide_approved(self, plan_id: str) -> None:
        """Call this before recording a cancellation, so that no cancelled plan is ever shown."""
        if (self.approved / plan_id).exists():
            (self.approved / plan_id).replace(self._scratch())
            flush(self.approved)
            self._scratch()

    def _show_approved(self, history: History) -> None:
        shown = set(names_in(self.approved))
        for plan_id in (plan.plan_id for plan in history.binding()):
            if plan_id not in shown and (source := self.folder(plan_id)).is_dir():
                copy = shutil.copytree(source, self._scratch(), copy_function=link_or_copy)
                move_into_place(copy, self.approved / plan_id)

    def _scratch(self) -> Path:
        """A free name for the lock's holder."""
        path = self.work / "scratch"
        shutil.rmtree(path, ignore_errors=True)
        return path


def intact_manifest(folder: Path, only: Collection[str] = ()) -> Manifest:
    """The manifest, once the plan's files, or only those named, are known to be unchanged."""
    if not folder.is_dir():
        raise Refused(Problem("is missing; restore it from the backup", str(folder)))
    manifest = read_manifest(folder)
    for name in manifest.changed_files(
        folder, (n for n in manifest.files if n in only or not only)
    ):
        cause = "is missing or has changed since it was published; restore it from the backup"
        raise Refused(Problem(cause, str(folder / name)))
    return manifest


def names_in(folder: Path) -> list[str]:
    with os.scandir(folder) as entries:
        return sorted(entry.name for entry in entries)


def _plans_in(folder: Path, but: Collection[str]) -> list[str]:
    named = (name for name in names_in(folder) if name not in but and _PLAN_ID.match(name))
    return [name for name in named if (folder / name / MANIFEST_FILE).exists()]
