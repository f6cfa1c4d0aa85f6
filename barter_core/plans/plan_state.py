"""Where its events have left one plan."""

import datetime as dt
import json
from collections import defaultdict
from dataclasses import dataclass, field
from functools import cached_property
from typing import get_args

from pydantic import BaseModel, field_serializer

from barter_core.plans.events import Event, Failure, Message, State
from barter_core.plans.manifest import HeldPlan
from barter_core.plans.objections import Objection


class Bookings(BaseModel):
    """The first night whose extracts reflect a plan."""

    by_all: dt.date | None = None
    latest: dt.date | None = None  # of all dates that were ever recorded
    stored: (
        str  # members by night, as JSON: they are many, and seldom asked for once all have booked
    )

    @cached_property
    def by_member(self) -> dict[str, dt.date]:
        by_night = json.loads(self.stored).items()
        return {each: dt.date.fromisoformat(night) for night, ids in by_night for each in ids}

    def add(self, member: str | None, night: dt.date) -> None:
        self.latest = max(night, self.latest or night)
        if member is None:
            self.by_all = night
        else:
            self.by_member[member] = night

    @field_serializer("stored")
    def _as_stored(self, stored: str) -> str:
        if "by_member" not in self.__dict__:
            return stored
        by_night = defaultdict(list)
        for member, night in self.by_member.items():
            by_night[night.isoformat()].append(member)
        return json.dumps(by_night, separators=(",", ":"))


@dataclass
class PlanState:
    plan_id: str
    state: State = "proposed"
    # These are places in the history.
    first_proposed: int = 0
    last_proposed: int = 0
    last_approved: int = 0
    bookings: Bookings = field(default_factory=lambda: Bookings(stored="{}"))
    replaced_by: str | None = None
    lineage: tuple[str, ...] = ()  # the plans that it amends, the nearest first
    within: tuple[str, ...] = ()  # those of them whose lines it does not pass
    failures: dict[str, Failure] = field(default_factory=dict)  # by the number of their debt
    released: tuple[Objection, ...] = ()
    notified_at: dt.datetime | None = None  # when its notices had been mailed
    last_event: Event | None = None

    @property
    def date(self) -> dt.date:
        return dt.date.fromisoformat(self.plan_id[:10])

    @property
    def is_in_any_books(self) -> bool:
        return self.bookings.latest is not None

    @property
    def can_be_amended(self) -> bool:
        is_open = self.state in ("proposed", "approved")
        return is_open and not self.is_in_any_books and not self.failures

    @property
    def is_binding(self) -> bool:
        return self.state in ("approved", "booked")

    @property
    def fate(self) -> str:
        """The plan's state, as the end of a sentence about it."""
        if self.replaced_by:
            return f"was replaced by {self.replaced_by}"
        return "was cancelled" if self.state == "cancelled" else f"is {self.state}"

    def apply(self, event: Event) -> None:
        if event.action == "notified":
            self.notified_at = self.notified_at or event.recorded_at
        if event.action in get_args(Message):
            return
        self.last_event = event
        if event.action == "proposed" or event.replaces:
            self.first_proposed = self.first_proposed or event.sequence
            self.last_proposed = event.sequence
        if event.action in ("approved", "cancelled", "booked") and event.enterprise is None:
            self.state, self.replaced_by = event.action, None
        if event.action == "approved":
            self.last_approved = event.sequence
        if event.booked_from:
            self.bookings.add(event.enterprise, event.booked_from)
        if failure := event.failure:
            self.failures[failure.invoice_id] = failure
            if not failure.value:
                del self.failures[failure.invoice_id]
        if event.released:
            self.released += (event.released,)

    def take_place_of(self, old: "PlanState", may_grow: bool) -> None:
        self.lineage, self.released = (old.plan_id, *old.lineage), old.released
        if not may_grow:
            self.state, self.last_approved = old.state, old.last_approved
            self.within, self.notified_at = (old.plan_id, *old.within), old.notified_at
        old.state, old.replaced_by, old.last_event = "cancelled", self.plan_id, self.last_event

    def held_on(self, night: dt.date) -> HeldPlan | None:
        """Whose extracts of that night do not reflect the plan. An enterprise's own date wins."""
        is_booked = (self.bookings.by_all or dt.date.max) <= night
        if not self.is_binding or (is_booked and (self.bookings.latest or night) <= night):
            return None
        exceptions = sorted(
            enterprise
            for enterprise, first_night in self.bookings.by_member.items()
            if (first_night <= night) != is_booked
        )
        if is_booked and not exceptions:
            return None
        return HeldPlan(plan_id=self.plan_id, is_booked=is_booked, exceptions=tuple(exceptions))
