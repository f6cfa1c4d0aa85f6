"""The append-only history of all plans, and the state that it leaves each one in."""

import datetime as dt
import fnmatch
import getpass
import io
import json
import os
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import Any, Literal

from pydantic import BaseModel

from barter_core.errors import Problem, Refused
from barter_core.plans.durable import write_whole
from barter_core.plans.manifest import FORMAT_VERSION, HeldPlan, require_known_format
from barter_core.plans.objections import Objection

Action = Literal["proposed", "approved", "cancelled", "booked"]


class Event(BaseModel):
    format_version: int = FORMAT_VERSION
    sequence: int
    recorded_at: dt.datetime
    recorded_by: str
    plan_id: str
    action: Action | Literal["withdrawn"]
    enterprise: str | None = None
    booked_from: dt.date | None = None
    replaces: str | None = None  # an amendment cancels this plan in the same step
    objections: dict[int, Objection] = {}  # by number: those that are raised, or withdrawn


@dataclass
class PlanState:
    plan_id: str
    state: Action = "proposed"
    # These are places in the history.
    first_proposed: int = 0
    last_proposed: int = 0
    last_approved: int = 0
    # The first night whose extracts reflect the plan. The key None stands for all enterprises.
    booked_from: dict[str | None, dt.date] = field(default_factory=dict)
    replaced_by: str | None = None
    lineage: tuple[str, ...] = ()  # the plans that it amends, the nearest first
    last_event: Event | None = None

    @property
    def date(self) -> dt.date:
        return dt.date.fromisoformat(self.plan_id[:10])

    @property
    def can_be_amended(self) -> bool:
        return self.state in ("proposed", "approved") and not self.booked_from

    @property
    def is_binding(self) -> bool:
        return self.state in ("approved", "booked")

    def apply(self, event: Event) -> None:
        self.last_event = event
        if event.action == "proposed" or event.replaces:
            self.first_proposed = self.first_proposed or event.sequence
            self.last_proposed = event.sequence
        if event.action not in ("proposed", "withdrawn") and event.enterprise is None:
            self.state, self.replaced_by = event.action, None
        if event.action == "approved":
            self.last_approved = event.sequence
        if event.booked_from:
            self.booked_from[event.enterprise] = event.booked_from

    def take_place_of(self, old: "PlanState") -> None:
        self.state, self.last_approved = old.state, old.last_approved
        self.lineage = (old.plan_id, *old.lineage)
        old.state, old.replaced_by, old.last_event = "cancelled", self.plan_id, self.last_event

    def held_on(self, night: dt.date) -> HeldPlan | None:
        """Whose extracts of that night do not reflect the plan. An enterprise's own date wins."""
        is_booked = self.booked_from.get(None, dt.date.max) <= night
        exceptions = sorted(
            enterprise
            for enterprise, first_night in self.booked_from.items()
            if enterprise is not None and (first_night <= night) != is_booked
        )
        if not self.is_binding or (is_booked and not exceptions):
            return None
        return HeldPlan(plan_id=self.plan_id, is_booked=is_booked, exceptions=tuple(exceptions))


class History:
    """One numbered file per event. Only the holder of the store's lock may append."""

    def __init__(self, folder: Path, actor: str | None = None) -> None:
        self._folder, self._actor = folder, actor
        self._events: list[Event] = []
        self.plans: dict[str, PlanState] = {}
        for name in _event_names(folder):
            if name != self._next_name():
                cause = "is missing, so it is unknown what is held; restore it from the backup"
                raise Refused(Problem(cause, str(folder / self._next_name())))
            with io.FileIO(path := f"{folder}/{name}") as file:
                self._apply(_parsed(file.readall(), path))

    @property
    def length(self) -> int:
        return len(self._events)

    def binding(self, length: int | None = None) -> list[PlanState]:
        """The plans that bind, or did when the history was that long, in the order of approval."""
        plans: dict[str, PlanState] = {}
        for event in self._events[:length]:
            _apply_to(plans, event)
        return sorted((p for p in plans.values() if p.is_binding), key=lambda p: p.last_approved)

    def objections(self, length: int | None = None) -> dict[int, Objection]:
        """Those that stand, or did when the history was that long, by number."""
        standing: dict[int, Objection] = {}
        for event in self._events[:length]:
            standing |= event.objections
            if event.action == "withdrawn":
                standing = {n: each for n, each in standing.items() if n not in event.objections}
        return standing

    def raised_in(self, number: int) -> str:
        """The amendment that answered this objection."""
        return next(event.plan_id for event in self._events if number in event.objections)

    def append_amendment(
        self, plan_id: str, old: PlanState, objections: Iterable[Objection]
    ) -> None:
        """It takes the old plan's state. An objection that already stands keeps its number."""
        last = max((number for event in self._events for number in event.objections), default=0)
        new = [each for each in objections if each not in self.objections().values()]
        numbered = dict(enumerate(new, last + 1))
        self.append(plan_id, old.state, replaces=old.plan_id, objections=numbered)

    def append(self, plan_id: str, action: Action | Literal["withdrawn"], **details: Any) -> None:
        event = Event(
            sequence=self.length + 1,
            recorded_at=dt.datetime.now(dt.UTC),
            recorded_by=self._actor or system_user(),
            plan_id=plan_id,
            action=action,
            **details,
        )
        write_whole(self._folder / self._next_name(), event.model_dump_json() + "\n")
        self._apply(event)

    def oldest_first(self) -> list[PlanState]:
        return sorted(self.plans.values(), key=_age)

    def latest(self) -> PlanState | None:
        """The latest night's newest plan that is not cancelled."""
        standing = (plan for plan in reversed(self.plans.values()) if plan.state != "cancelled")
        return max(standing, key=_age, default=None)

    def _next_name(self) -> str:
        return f"{self.length + 1:09}.json"

    def _apply(self, event: Event) -> None:
        self._events.append(event)
        _apply_to(self.plans, event)


def _age(plan: PlanState) -> tuple[str, int]:
    return plan.plan_id[:10], plan.last_proposed


def _apply_to(plans: dict[str, PlanState], event: Event) -> None:
    plan = plans.setdefault(event.plan_id, PlanState(event.plan_id))
    plan.apply(event)
    if event.replaces:
        plan.take_place_of(plans[event.replaces])


def _event_names(folder: Path) -> list[str]:
    """A glob would pass over errors, and a history that cannot be listed is not an empty one."""
    try:
        with os.scandir(folder) as entries:
            return sorted(fnmatch.filter((entry.name for entry in entries), "[0-9]*.json"))
    except (FileNotFoundError, NotADirectoryError):
        return []


@lru_cache(maxsize=2**14)
def _parsed(content: bytes, path: str) -> Event:
    """A run reads the history several times. Going by the content, no answer is ever stale."""
    try:
        fields = json.loads(content)
        require_known_format(fields["format_version"], Path(path))
        return Event.model_validate(fields)
    except (ValueError, KeyError, TypeError):
        raise Refused(Problem("is damaged; restore it from the backup", path)) from None


def system_user() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):  # a container's user may have no name
        return "unknown"
