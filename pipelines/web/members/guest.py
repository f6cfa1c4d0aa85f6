"""Which member is asking, and what it may be told."""

import logging
from dataclasses import dataclass
from http import HTTPStatus
from pathlib import Path

from starlette.exceptions import HTTPException

from barter_core.errors import Declined
from barter_core.plans.store import Store
from barter_core.portal.sandbox import Sandbox
from barter_core.portal.shelf import IndexedPlan, Shelf
from pipelines.web.members.limits import Allowance
from pipelines.web.site import Site, Visit


@dataclass(frozen=True)
class Portal:
    """What all members' requests share."""

    input_folder: Path
    store: Store
    url: str
    title: str
    shelf: Shelf
    sandbox: Sandbox
    readings: Allowance


@dataclass(frozen=True)
class Guest(Visit):
    portal: Portal
    member: str

    @property
    def store(self) -> Store:
        return Store(self.portal.store.root, f"{self.member}, on its pages")

    def latest(self) -> tuple[IndexedPlan, str] | None:
        """The latest plan, if it knows this member, and its id for it."""
        plan = self.portal.shelf.latest()
        return self._in(plan.manifest.plan_id) if plan else None

    def named(self) -> tuple[IndexedPlan, str]:
        """Likewise for the plan in the address. Only the recent ones are kept ready."""
        plan_id = self.part("plan_id")
        if plan_id in self.portal.shelf.recent() and (found := self._in(plan_id)):
            return found
        raise HTTPException(HTTPStatus.NOT_FOUND, "You have no such plan here. Ask the operator.")

    def _in(self, plan_id: str) -> tuple[IndexedPlan, str] | None:
        plan = self.portal.shelf.plan(plan_id)
        return (plan, own) if (own := plan.id_of(self.member)) else None


def _explain(trouble: Exception) -> str:
    """Any other message may name a path, or another member."""
    if isinstance(trouble, Declined):
        return str(trouble)
    logging.getLogger(__name__).warning("A member's request failed: %r", str(trouble))
    return "that cannot be done just now; if it stays so, tell the operator"


site: Site[Guest] = Site("member.html", referrers="no-referrer", explain=_explain)
