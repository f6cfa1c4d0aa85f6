"""The front page: what waits for the operator, and what has happened."""

import datetime as dt
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from barter_core.errors import Refused
from barter_core.lifecycle import objecting, steps
from barter_core.plans.manifest import Manifest, read_manifest
from barter_core.plans.plan_state import PlanState
from barter_core.plans.store import Store
from barter_core.plans.waiting import Waiting
from barter_core.reports import summary
from pipelines.web.operator.desk import Desk, site
from pipelines.web.site import Done, Page

_MOST_PLANS = 31


@dataclass(frozen=True)
class ListedPlan:
    plan: PlanState
    manifest: Manifest | None  # an archived plan has none
    newer: str | None
    approved_at: dt.datetime | None  # unless someone acts
    object_by: dt.datetime | None
    steps: tuple[str, ...]

    @classmethod
    def of(cls, store: Store, now: Waiting, plan: PlanState) -> "ListedPlan":
        folder = store.folder(plan.plan_id)
        manifest = _figures(folder) if folder.is_dir() else None
        return cls(
            plan,
            manifest,
            now.replaced_by(plan),
            now.approved_at(plan),
            now.object_by(plan),
            now.next_steps(plan),
        )


@site.get("/")
def front(desk: Desk) -> Page:
    store, history = desk.store, desk.store.history()
    now, latest = Waiting(store, history), history.latest()
    newest_first = history.oldest_first()[::-1]
    waiting = [plan for plan in newest_first if now.next_steps(plan)]
    context = {
        "run": desk.dagster.run_without_plan(),
        "has_trigger": desk.dagster.has_trigger(),
        "today": desk.market.current_operations().today(),
        "waiting": [ListedPlan.of(store, now, plan) for plan in waiting[:_MOST_PLANS]],
        "waiting_count": len(waiting),
        "plans": [ListedPlan.of(store, now, plan) for plan in newest_first[:_MOST_PLANS]],
        "plan_count": len(newest_first),
        "latest": latest and ListedPlan.of(store, now, latest).manifest,
        "objections": {number: history.raised(number) for number in history.objections()},
        "asked": history.waiting,
        "amendable": latest and latest.can_be_amended and latest.plan_id,
        "describe": summary,
    }
    return Page("front.html", context)


@site.post("/run")
def run(desk: Desk) -> Done:
    if not (night := desk.form.date("night")):
        raise Refused("choose the night to run")
    desk.dagster.launch(night)
    return Done("", [f"The run of {night} is launched."])


@site.post("/objections/{number:int}/withdraw")
def withdraw(desk: Desk) -> Done:
    return Done("", [steps.withdraw(desk.store, int(desk.part("number")))])


@site.post("/objections/{number:int}/dismiss")
def dismiss(desk: Desk) -> Done:
    return Done(
        "", [objecting.dismiss(desk.store, int(desk.part("number")), desk.form.text("why"))]
    )


@lru_cache(maxsize=4 * _MOST_PLANS)
def _figures(folder: Path) -> Manifest:
    """A published plan never changes. Its list of files is large, and no page shows it."""
    return read_manifest(folder).model_copy(update={"inputs": ()})
