"""One plan: its page, its report and notices, and the steps of its life."""

import io
from http import HTTPStatus
from zipfile import ZIP_DEFLATED, ZipFile

from starlette.exceptions import HTTPException
from starlette.responses import HTMLResponse, Response

from barter_core.accounts.status import status
from barter_core.errors import Refused
from barter_core.lifecycle import releases, steps
from barter_core.lifecycle.deliveries import record_failure
from barter_core.mail import log
from barter_core.plans.plan_state import PlanState
from barter_core.plans.querying import open_plan
from barter_core.plans.waiting import Waiting
from barter_core.reports import served, summary
from barter_core.reports.amounts import read
from barter_core.reports.export import export
from pipelines.web.operator.desk import Desk, site
from pipelines.web.operator.front import ListedPlan
from pipelines.web.site import Done, Page, download

PLAN = "plans/{plan_id}"
_MOST_MEMBERS = 500


def plan_of(desk: Desk) -> PlanState:
    if plan := desk.store.history().plans.get(desk.part("plan_id")):
        return plan
    raise HTTPException(HTTPStatus.NOT_FOUND, "There is no such plan.")


@site.get(f"/{PLAN}")
def plan_page(desk: Desk) -> Page:
    plan, store = plan_of(desk), desk.store
    entry = ListedPlan.of(store, Waiting(store, store.history()), plan)
    found = status(store, plan.plan_id) if plan.is_binding and entry.manifest else None
    mail = {each.enterprise: each for each in log.attempts(store, plan.plan_id)}
    return Page("plan.html", {"entry": entry, "status": found, "mail": mail, "describe": summary})


@site.get(f"/{PLAN}/report.html")
def report(desk: Desk) -> Response:
    return HTMLResponse(served.report_page(desk.store, plan_of(desk).plan_id))


@site.get(f"/{PLAN}/notices")
def notices(desk: Desk) -> Page:
    plan_id, wanted = plan_of(desk).plan_id, desk.form.text("search").casefold()
    with open_plan(desk.store.folder(plan_id), desk.store.manifest(plan_id)) as plan:
        members = [
            row
            for row in read(plan, "members")
            if row["takes_part"] and wanted in f"{row['enterprise']} {row['name']}".casefold()
        ]
    context = {"plan_id": plan_id, "members": members[:_MOST_MEMBERS], "count": len(members)}
    return Page("notices.html", context)


@site.get(f"/{PLAN}/notice")
def notice(desk: Desk) -> Response:
    member = desk.request.query_params.get("member", "")
    return HTMLResponse(served.notice_page(desk.store, plan_of(desk).plan_id, member))


@site.post(f"/{PLAN}/export", back=PLAN)
def export_notices(desk: Desk) -> Response:
    done = export(desk.store, plan_of(desk).plan_id)
    with ZipFile(packed := io.BytesIO(), "w", ZIP_DEFLATED) as archive:
        for file in (done.index, *done.files):
            archive.write(file, file.name)
    return download(f"notices-{done.plan_id}.zip", packed.getvalue(), "application/zip")


@site.post(f"/{PLAN}/send", back=PLAN)
def send(desk: Desk) -> Done:
    return _done(desk, str(desk.chores.send(plan_of(desk).plan_id)))


@site.post(f"/{PLAN}/approve", back=PLAN)
def approve(desk: Desk) -> Done:
    reinstate = bool(desk.form.text("reinstate"))
    if newer := Waiting(desk.store, desk.store.history()).superseded_by(plan_of(desk)):
        raise Refused(f"that page was out of date: plan {newer} has replaced this one")
    return _done(desk, steps.approve(desk.store, desk.part("plan_id"), reinstate))


@site.post(f"/{PLAN}/cancel", back=PLAN)
def cancel(desk: Desk) -> Done:
    return _done(desk, steps.cancel(desk.store, desk.part("plan_id")))


@site.post(f"/{PLAN}/book", back=PLAN)
def book(desk: Desk) -> Done:
    """No tick must never be taken for all."""
    members = [] if desk.form.text("all") else desk.form.texts("member")
    if not (members or desk.form.text("all")):
        raise Refused("tick the members that have booked it")
    night = desk.form.date("first_night")
    return _done(desk, steps.record_booking(desk.store, desk.part("plan_id"), night, *members))


@site.post(f"/{PLAN}/failed", back=PLAN)
def failed(desk: Desk) -> Done:
    form = desk.form
    delivery = form.text("delivery"), form.amount("value"), form.text("currency") or None
    return _done(desk, record_failure(desk.store, desk.part("plan_id"), *delivery))


@site.post(f"/{PLAN}/release", back=PLAN)
def release(desk: Desk) -> Done:
    if not (invoice := desk.form.text("invoice")):
        raise Refused("name the invoice")
    return _done(desk, releases.release(desk.store, desk.part("plan_id"), invoice, None))


def _done(desk: Desk, news: str) -> Done:
    return Done.from_text(PLAN.format(plan_id=desk.part("plan_id")), news)
