"""What the history records."""

import datetime as dt
import getpass
import hashlib
import json
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict

from barter_core.plans.manifest import FORMAT_VERSION, Amount
from barter_core.plans.objections import Grounds, Objection

State = Literal["proposed", "approved", "cancelled", "booked"]
# These change nothing in a plan: an objection that waits, its refusal, and the notices' leaving.
Message = Literal["objected", "dismissed", "notified"]
Action = Literal[State, Message, "withdrawn", "failed", "released", "accounted"]


class Failure(BaseModel):
    """How much of a plan's delivery did not arrive. The seller owes the buyer that."""

    model_config = ConfigDict(frozen=True)

    plan_id: str
    seller: str
    buyer: str
    good: str
    currency: str
    value: Amount

    @property
    def invoice_id(self) -> str:
        """The debt's number. It stays the same if the value is corrected."""
        delivery = json.dumps([self.plan_id, self.seller, self.buyer, self.good, self.currency])
        return f"FAILED-{hashlib.sha256(delivery.encode()).hexdigest()[:12].upper()}"


class Step(BaseModel):
    """An event, before the history has given it a place."""

    plan_id: str | None = None
    action: Action
    enterprise: str | None = None
    booked_from: dt.date | None = None
    replaces: str | None = None  # an amendment cancels this plan in the same step
    may_grow: bool = False  # that amendment is not bound by the old plan's lines
    objections: dict[int, Objection] = {}  # by number: those that the action is about
    grounds: Grounds | None = None
    failure: Failure | None = None
    released: Objection | None = None  # an invoice that only looks like a line of the plan
    record: dict[str, Any] | None = None  # for the accounts to read
    attachments: dict[str, str] = {}  # files beside the event, by their role


class Event(Step):
    format_version: int = FORMAT_VERSION
    sequence: int
    recorded_at: dt.datetime
    recorded_by: str
    previous: str | None = None  # the digest of all earlier events; formats 1 and 2 have none


def system_user() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):  # a container's user may have no name
        return "unknown"
