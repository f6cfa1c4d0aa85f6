"""Which plans still wait for a step, and when one is approved without the operator."""

import datetime as dt
from functools import cache
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from barter_core.plans.history import History
from barter_core.plans.manifest import read_manifest
from barter_core.plans.plan_state import PlanState
from barter_core.plans.recent import cash_paid_in
from barter_core.plans.store import Store
from barter_core.settings import Operator

# After this, too much may have been paid since the extracts, so a person must decide.
_LAPSE = dt.timedelta(days=2)
# Month ends bring a few times the usual cash. A slipped decimal mark brings ten times or more.
_FAR_OUT_OF_LINE = 10
_FEWEST_NIGHTS_TO_COMPARE = 2
_FAR_AHEAD = dt.timedelta(days=7)


class _Facts(NamedTuple):
    object_by: dt.datetime | None = None
    after_mail: Operator | None = None  # whose hours start once the notices have gone
    is_automatic: bool = False
    is_empty: bool = False


class Waiting:
    """The plans as they stand at one moment."""

    def __init__(self, store: Store, history: History, now: dt.datetime | None = None) -> None:
        self._store, self._now = store, now or dt.datetime.now(dt.UTC)
        self._history, plans = history, history.oldest_first()
        self._newest = {plan.date: plan for plan in plans}
        self._standing = [plan for plan in plans if plan.state != "cancelled"]
        self._next = dict(pairwise(plan.plan_id for plan in self._standing))

    def object_by(self, plan: PlanState) -> dt.datetime | None:
        """Until its notices have been mailed, it is the earliest that the time can end."""
        facts = self._facts(plan)
        if facts.after_mail:
            return facts.after_mail.object_by(plan.notified_at or self._now)
        return facts.object_by

    def is_mailed(self, plan: PlanState) -> bool:
        return self._facts(plan).after_mail is not None

    def is_open(self, plan: PlanState) -> bool:
        """Whether members may still object."""
        deadline = self.object_by(plan)
        is_in_time = not deadline or self._now < deadline
        return plan.state == "proposed" and not self.superseded_by(plan) and is_in_time

    def approved_at(self, plan: PlanState) -> dt.datetime | None:
        """When it is approved unless someone acts."""
        time = self._decided_at(plan)
        return None if not time or self.why_not_automatic(plan) else time

    def due(self) -> list[PlanState]:
        """The proposals whose time for objections has passed."""
        plans = self._newest.values()
        return [plan for plan in plans if (time := self._decided_at(plan)) and time <= self._now]

    def why_not_automatic(self, plan: PlanState) -> str | None:
        """The reason to leave a plan for the operator, if there is one."""
        if (latest := self._standing[-1].date) > plan.date:
            return f"there are newer extracts, of {latest}, in which its invoices may be paid"
        if self._history.waiting:
            return unanswered(self._history)
        earlier = [each for each in self._standing if each.is_binding and each != plan]
        recent = cash_paid_in(self._store, earlier)
        for tonight in cash_paid_in(self._store, [plan]):
            for currency, cash in tonight.items():
                usual = [each[currency] for each in recent if currency in each]
                if len(usual) >= _FEWEST_NIGHTS_TO_COMPARE and cash >= _FAR_OUT_OF_LINE * max(
                    usual
                ):
                    return (
                        f"it moves {cash.normalize():,f} {currency} in cash, and no recent plan "
                        f"moved more than {max(usual).normalize():,f}"
                    )
        return None

    def superseded_by(self, plan: PlanState) -> str | None:
        """For a proposal, the next plan that stands."""
        return self._next.get(plan.plan_id) if plan.state == "proposed" else None

    def replaced_by(self, plan: PlanState) -> str | None:
        """The plan's amendment, or the plan that supersedes it."""
        return plan.replaced_by or self.superseded_by(plan)

    def next_steps(self, plan: PlanState) -> tuple[str, ...]:
        """What the operator may do with a plan that is waiting, the usual step first."""
        if plan.state not in ("proposed", "approved") or self.superseded_by(plan):
            return ()
        if self._facts(plan).is_empty:
            return ()
        usual = "book" if plan.is_binding else "approve"
        return (usual, "amend", "cancel") if plan.can_be_amended else (usual,)

    def _decided_at(self, plan: PlanState) -> dt.datetime | None:
        """When the plan is due to be approved.

        Only a night's newest proposal is ever approved automatically.
        """
        if plan.state != "proposed" or self._newest[plan.date] != plan:
            return None
        deadline = self.object_by(plan) if self._facts(plan).is_automatic else None
        return deadline if deadline and self._now < deadline + _LAPSE else None

    def _facts(self, plan: PlanState) -> _Facts:
        folder = self._store.folder(plan.plan_id)
        return _facts_in(folder) if folder.is_dir() else _Facts()


@cache
def _facts_in(folder: Path) -> _Facts:
    """A published plan never changes, and its manifest can be large."""
    manifest = read_manifest(folder)
    return _Facts(
        manifest.object_by,
        manifest.parsed_settings().operator if manifest.is_mailed else None,
        manifest.settings["auto_approve"],
        not any(totals.settled for totals in manifest.currencies.values()),
    )


def unanswered(history: History) -> str:
    number, first = next(iter(history.waiting.items()))
    return f"a member's objection to {first.objection} waits, as number {number}"


def far_ahead(history: History) -> list[str]:
    """A warning if the present night looks like a mistyped date."""
    return [
        f"plan {plan.plan_id} is for a night far ahead, and due dates, members' accounts and mail "
        "go by it. If its date is a slip, cancel it, and run the right night"
        for plan in history.up_to_now()[-1:]
        if plan.date > dt.date.today() + _FAR_AHEAD
    ]
