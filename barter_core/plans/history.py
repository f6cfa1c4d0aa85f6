"""The append-only history of all plans, and the state that it leaves each one in."""

import datetime as dt
import getpass
import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from pydantic import BaseModel

from barter_core.errors import Problem, Refused
from barter_core.plans.durable import write_whole
from barter_core.plans.manifest import FORMAT_VERSION, HeldPlan, require_known_format

Action = Literal["proposed", "approved", "cancelled", "booked"]


class Event(BaseModel):
    format_version: int = FORMAT_VERSION
    sequence: int
    recorded_at: dt.datetime
    recorded_by: str
    plan_id: str
    action: Action
    enterprise: str | None = None
    booked_from: dt.date | None = None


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

    @property
    def date(self) -> dt.date:
        return dt.date.fromisoformat(self.plan_id[:10])

    @property
    def is_binding(self) -> bool:
        return self.state in ("approved", "booked")

    def apply(self, event: Event) -> None:
        if event.action == "proposed":
            self.first_proposed = self.first_proposed or event.sequence
            self.last_proposed = event.sequence
        elif event.enterprise is None:
            self.state = event.action
        if event.action == "approved":
            self.last_approved = event.sequence
        if event.booked_from:
            self.booked_from[event.enterprise] = event.booked_from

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

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._events: list[Event] = []
        self.plans: dict[str, PlanState] = {}
        for path in sorted(folder.glob("[0-9]*.json")):
            if path != self._next_path():
                cause = "is missing, so it is unknown what is held; restore it from the backup"
                raise Refused(Problem(cause, str(self._next_path())))
            self._apply(_read_event(path))

    @property
    def length(self) -> int:
        return len(self._events)

    def binding(self, length: int | None = None) -> list[PlanState]:
        """The plans that bind, or did when the history was that long, in the order of approval."""
        plans: dict[str, PlanState] = {}
        for event in self._events[:length]:
            plans.setdefault(event.plan_id, PlanState(event.plan_id)).apply(event)
        return sorted((p for p in plans.values() if p.is_binding), key=lambda p: p.last_approved)

    def append(
        self,
        plan_id: str,
        action: Action,
        enterprise: str | None = None,
        booked_from: dt.date | None = None,
    ) -> None:
        event = Event(
            sequence=self.length + 1,
            recorded_at=dt.datetime.now(dt.UTC),
            recorded_by=_user(),
            plan_id=plan_id,
            action=action,
            enterprise=enterprise,
            booked_from=booked_from,
        )
        write_whole(self._next_path(), event.model_dump_json() + "\n")
        self._apply(event)

    def oldest_first(self) -> list[PlanState]:
        return sorted(self.plans.values(), key=lambda plan: (plan.date, plan.last_proposed))

    def _next_path(self) -> Path:
        return self._folder / f"{self.length + 1:09}.json"

    def _apply(self, event: Event) -> None:
        self._events.append(event)
        self.plans.setdefault(event.plan_id, PlanState(event.plan_id)).apply(event)


def _read_event(path: Path) -> Event:
    try:
        fields = json.loads(path.read_bytes())
        require_known_format(fields["format_version"], path)
        return Event.model_validate(fields)
    except (ValueError, KeyError, TypeError):
        raise Refused(Problem("is damaged; restore it from the backup", str(path))) from None


def _user() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):  # a container's user may have no name
        return "unknown"
