"""The append-only history of all plans and all money, and the state that it leaves each plan in."""

import datetime as dt
import hashlib
import json
from collections.abc import Iterator, Mapping
from itertools import count, islice
from pathlib import Path
from typing import Any, NamedTuple

from pydantic import BaseModel

from barter_core.errors import Problem, Refused
from barter_core.plans.checkpoint import read_checkpoint, write_checkpoint
from barter_core.plans.event_files import DAMAGED, EventFiles
from barter_core.plans.events import Action, Event, Step, system_user
from barter_core.plans.manifest import Manifest, require_known_format
from barter_core.plans.objections import Grounds, Objection
from barter_core.plans.plan_state import PlanState

_FIRST_FORMAT_WITH_ACCOUNTS = 3


class Raised(NamedTuple):
    objection: Objection
    plan_id: str
    sequence: int
    grounds: Grounds | None
    recorded_at: dt.datetime


class _Summary(BaseModel):
    """What the first `length` events come to."""

    length: int = 0
    digest: str = ""  # of their text
    stamp: str = ""  # of their files
    length_before_accounts: int = 0
    plans: dict[str, PlanState] = {}
    standing: dict[int, Raised] = {}
    waiting: dict[int, Raised] = {}  # what members have objected to, until the operator answers
    dismissed: dict[int, Raised] = {}  # with the member, and the operator's reason
    last_objection: int = 0

    def apply(self, event: Event, line: bytes) -> None:
        self.length = event.sequence
        self.digest = _chained(self.digest, line)
        if event.format_version < _FIRST_FORMAT_WITH_ACCOUNTS:
            self.length_before_accounts = event.sequence
        if event.plan_id is None:
            return
        if not (plan := self.plans.get(event.plan_id)):
            plan = self.plans[event.plan_id] = PlanState(event.plan_id)
        plan.apply(event)
        if event.replaces:
            plan.take_place_of(self.plans[event.replaces], event.may_grow)
        for number, objection in event.objections.items():
            self.last_objection = max(self.last_objection, number)
            raised = Raised(
                objection, event.plan_id, event.sequence, event.grounds, event.recorded_at
            )
            self._follow(event.action, number, raised)

    def _follow(self, action: Action, number: int, raised: Raised) -> None:
        if action == "objected":
            self.waiting[number] = raised
        elif action == "dismissed":
            self.dismissed[number] = raised
            del self.waiting[number]
        elif action == "withdrawn":
            del self.standing[number]
        else:  # an amendment answers every member that has asked for it
            asked = [n for n, each in self.waiting.items() if each.objection == raised.objection]
            grounds = [self.waiting.pop(n).grounds for n in asked]
            self.standing[number] = raised._replace(grounds=next(iter(grounds), raised.grounds))


class History:
    """The events of an output folder, and the plans' states that follow from them.

    Only the holder of the store's lock may append or save. It starts from a checkpoint while the
    files behind that are untouched. Otherwise it reads and checks all of them again. With `length`,
    it stops at that event.
    """

    def __init__(
        self,
        folder: Path,
        checkpoint: Path | None = None,
        actor: str | None = None,
        length: int | None = None,
    ) -> None:
        self._checkpoint, self._actor = checkpoint, actor
        # Read first, so that a writer at work cannot put it ahead of the files.
        saved = (checkpoint and read_checkpoint(checkpoint, _Summary)) or _Summary()
        self.files = EventFiles(folder)
        if saved.length > self.files.length:
            advice = f"if the history was restored on purpose, delete {checkpoint}"
            raise Refused(self.files.missing(self.files.length + 1), advice)
        is_untouched = saved.stamp == self.files.stamp(saved.length)
        self._summary = saved if is_untouched else _Summary()
        self._read_on(length, saved)
        self.plans = dict(self._summary.plans)

    @property
    def length(self) -> int:
        return self._summary.length

    @property
    def digest(self) -> str:
        return self._summary.digest

    @property
    def length_before_accounts(self) -> int:
        """How many events were written by releases that kept no accounts."""
        return self._summary.length_before_accounts

    @property
    def is_saved(self) -> bool:
        return not self.length or self._summary.stamp == self.files.stamp(self.length)

    def as_of(self, length: int) -> "History":
        """The history when it was that long. This reads all of it."""
        return self if length == self.length else History(self.files.folder, length=length)

    def events_after(self, length: int) -> Iterator[Event]:
        lines = islice(self.files.lines_after(length), self.length - length)
        return (_parsed(line, path) for line, path in lines)

    def binding(self) -> list[PlanState]:
        """The plans that bind, in the order of their approval."""
        binding = (plan for plan in self.plans.values() if plan.is_binding)
        return sorted(binding, key=lambda plan: plan.last_approved)

    def objections(self, raised_after: int = 0) -> dict[int, Objection]:
        """The objections that stand, by number."""
        standing = self._summary.standing.items()
        return {number: each.objection for number, each in standing if each.sequence > raised_after}

    def raised(self, number: int) -> Raised:
        """A standing objection, with the amendment that answered it."""
        return self._summary.standing[number]

    @property
    def waiting(self) -> Mapping[int, Raised]:
        return self._summary.waiting

    @property
    def dismissed(self) -> Mapping[int, Raised]:
        return self._summary.dismissed

    @property
    def next_objection(self) -> int:
        return self._summary.last_objection + 1

    def oldest_first(self) -> list[PlanState]:
        return sorted(self.plans.values(), key=_age)

    def latest(self) -> PlanState | None:
        """The latest night's newest plan that is not cancelled."""
        standing = (plan for plan in reversed(self.plans.values()) if plan.state != "cancelled")
        return max(standing, key=_age, default=None)

    def up_to_now(self) -> list[PlanState]:
        """The plans, oldest first, so that the last is of the present night.

        A cancelled plan of a later night counts only if it was run since the latest. So one with a
        mistyped date is left behind by a run of the right night.
        """
        plans = self.oldest_first()
        if not (latest := self.latest()):
            return plans
        runs = (each for each in plans if each.date == latest.date and not each.lineage)
        last_run = max((each.last_proposed for each in runs), default=0)
        return [plan for plan in plans if plan.date <= latest.date or plan.last_proposed > last_run]

    def current(self, night: dt.date) -> PlanState | None:
        """The night's newest binding plan, or else its newest proposal."""
        own = (p for p in self.plans.values() if p.date == night and p.state != "cancelled")
        return max(own, key=lambda plan: (plan.is_binding, plan.last_proposed), default=None)

    def append_amendment(self, new: Manifest, old: PlanState) -> None:
        """One that shrinks takes the old plan's state. An objection keeps its number."""
        raised = [each for each in new.objections if each not in self.objections().values()]
        asked = {each.objection: number for number, each in reversed([*self.waiting.items()])}
        fresh = count(self.next_objection)
        self.append(
            Step(
                plan_id=new.plan_id,
                action="proposed" if new.redoes else old.state,
                replaces=old.plan_id,
                may_grow=new.redoes is not None,
                objections={asked.get(each) or next(fresh): each for each in raised},
                grounds=new.grounds,
            )
        )

    def append(self, *steps: Step) -> None:
        """Record all of them in one file, or else none."""
        stamped: dict[str, Any] = {
            "recorded_at": dt.datetime.now(dt.UTC),
            "recorded_by": self._actor or system_user(),
        }
        digest, events, lines = self.digest, [], []
        for sequence, step in enumerate(steps, self.length + 1):
            events.append(Event(**dict(step) | stamped, sequence=sequence, previous=digest))
            lines.append(events[-1].model_dump_json().encode())
            digest = _chained(digest, lines[-1])
        if lines:
            self.files.add(lines)
        for event, line in zip(events, lines, strict=True):
            self._summary.apply(event, line)
        self.plans |= self._summary.plans

    def save(self) -> None:
        if self._checkpoint and not self.is_saved and self.length == self.files.length:
            if self.length > self.length_before_accounts:  # an earlier release reads no pack
                self.files.pack()
            self._summary.stamp = self.files.stamp(self.length)
            write_checkpoint(self._checkpoint, self._summary)

    def _read_on(self, length: int | None, saved: _Summary) -> None:
        """Each event vouches for those before it, and the checkpoint for the last."""
        summary, saved_length, saved_digest = self._summary, saved.length, saved.digest
        before = None
        for line, path in self.files.lines_after(summary.length):
            if summary.length == length:
                return
            event = _parsed(line, path)
            if event.sequence != summary.length + 1:
                raise Refused(Problem(DAMAGED, str(path)))
            if event.previous not in (None, summary.digest):
                raise Refused(_changed(before or path))
            for attachment in event.attachments.values() if length is None else ():
                self.files.intact(attachment)
            summary.apply(event, line)
            if summary.length == saved_length and summary.digest != saved_digest:
                raise Refused(_changed(path))
            before = path


def _age(plan: PlanState) -> tuple[str, int]:
    return plan.plan_id[:10], plan.last_proposed


def _chained(digest: str, line: bytes) -> str:
    return hashlib.sha256(digest.encode() + line).hexdigest()


def _changed(path: Path) -> Problem:
    return Problem(f"this file or an earlier one {DAMAGED}", str(path))


def _parsed(line: bytes, path: Path) -> Event:
    try:
        try:
            event = Event.model_validate_json(line)
        except ValueError:  # a later format may have other fields
            require_known_format(json.loads(line)["format_version"], path)
            raise
    except (ValueError, KeyError, TypeError):
        raise Refused(Problem(DAMAGED, str(path))) from None
    require_known_format(event.format_version, path)
    return event
