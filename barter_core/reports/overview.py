"""The operator's front page, and the pages that it links to. They are made when asked for."""

import datetime as dt
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from barter_core.errors import Refused
from barter_core.plans.manifest import REPORT_FILE, Manifest, read_manifest
from barter_core.plans.plan_state import PlanState
from barter_core.plans.store import Store
from barter_core.plans.waiting import Waiting
from barter_core.reports import summary
from barter_core.reports.amounts import read
from barter_core.reports.difference import difference
from barter_core.reports.notice import notices
from barter_core.reports.pages import render
from barter_core.reports.published import open_published

LaunchUrl = Callable[[str, str], str]  # where to take a step, by the step and the plan

_MOST_PLANS = 31
_MOST_MEMBERS = 500


@dataclass(frozen=True)
class RunWithoutPlan:
    """The latest run, if it has failed or is still going."""

    night: str
    has_failed: bool
    url: str


@dataclass(frozen=True)
class _Entry:
    plan: PlanState
    manifest: Manifest | None  # an archived plan has none
    newer: str | None
    approved_at: dt.datetime | None  # unless someone acts
    actions: dict[str, str]  # the address of each step that it can take


def front_page(store: Store, title: str, launch_url: LaunchUrl, run: RunWithoutPlan | None) -> str:
    history = store.history()
    now = Waiting(store, history)
    waiting = [plan for plan in history.oldest_first() if now.next_steps(plan)]
    recent = history.oldest_first()[: -_MOST_PLANS - 1 : -1]
    entries = {
        plan.plan_id: _entry(store, now, plan, launch_url)
        for plan in (*waiting[-_MOST_PLANS:], *recent)
    }
    latest = history.latest()
    return render(
        "overview.html",
        title=title,
        run=run,
        waiting=[entries[plan.plan_id] for plan in reversed(waiting[-_MOST_PLANS:])],
        waiting_count=len(waiting),
        plans=[entries[plan.plan_id] for plan in recent],
        plan_count=len(history.plans),
        latest=latest and _entry(store, now, latest, launch_url).manifest,
        objections=history.objections(),
        describe=summary,
    )


def report_page(store: Store, plan_id: str) -> bytes:
    """The published report, under a banner if the plan no longer stands."""
    history = store.history()
    plan = store.find(history, plan_id)
    if not (file := store.folder(plan_id) / REPORT_FILE).is_file():
        raise Refused(f"plan {plan_id} has been archived")
    newer = Waiting(store, history).replaced_by(plan)
    if not newer and plan.state != "cancelled":
        return file.read_bytes()
    banner = render("banner.html", newer=newer).encode()
    return file.read_bytes().replace(b"<body>", b"<body>" + banner, 1)


def members_page(store: Store, plan_id: str) -> str:
    with open_published(store, plan_id) as plan:
        members = [row for row in read(plan.connection, "members") if row["takes_part"]]
    return render(
        "members.html", plan_id=plan_id, members=members[:_MOST_MEMBERS], count=len(members)
    )


def notice_page(store: Store, plan_id: str, enterprise: str) -> str:
    with open_published(store, plan_id) as plan:
        known = "select 1 from enterprises where enterprise = ?"
        if not plan.connection.execute(known, [enterprise]).fetchall():
            raise Refused(f"plan {plan_id} has no enterprise {enterprise}")
        changed = difference(store, plan.replaces, plan_id).lines if plan.replaces else []
        [notice] = notices(plan, [enterprise], changed)
        return render("notice.html", notice=notice)


def _entry(store: Store, now: Waiting, plan: PlanState, launch_url: LaunchUrl) -> _Entry:
    folder, steps = store.folder(plan.plan_id), now.next_steps(plan)
    return _Entry(
        plan,
        _figures(folder) if folder.is_dir() else None,
        now.replaced_by(plan),
        now.approved_at(plan),
        {each: launch_url(each, plan.plan_id) for each in steps},
    )


@lru_cache(maxsize=4 * _MOST_PLANS)
def _figures(folder: Path) -> Manifest:
    """A published plan never changes. Its list of files is large, and no page shows it."""
    return read_manifest(folder).model_copy(update={"inputs": ()})
