"""Answering an objection: choose what to leave out, see what each way costs, and take one."""

from barter_core.errors import Refused
from barter_core.lifecycle.steps import require_amendable
from barter_core.plans.objections import Grounds, Way
from barter_core.plans.querying import open_plan
from barter_core.reports import summary
from barter_core.reports.amounts import read
from barter_core.reports.difference import describe_line
from barter_core.stages import amendment
from pipelines.web.forms import Form
from pipelines.web.operator.desk import Desk, site
from pipelines.web.operator.plans import PLAN, plan_of
from pipelines.web.site import Done, Page

AMEND = f"{PLAN}/amend"
_MOST_LINES = 300


@site.get(f"/{AMEND}")
def choose(desk: Desk) -> Page:
    return _lines_to_choose(desk)


def _lines_to_choose(desk: Desk) -> Page:
    require_amendable(plan := plan_of(desk))
    folder, manifest = desk.store.folder(plan.plan_id), desk.store.manifest(plan.plan_id)
    with open_plan(folder, manifest) as connection:
        search = desk.form.text("search")
        lines = list(read(connection, "lines_to_object_to", search=search, most=_MOST_LINES))
    return Page("amend.html", {"plan_id": plan.plan_id, "lines": lines, "most": _MOST_LINES})


@site.get(f"/{PLAN}/preview")
def preview(desk: Desk) -> Page:
    require_amendable(plan := plan_of(desk))
    try:
        without = _without(desk.form)
        objections = amendment.objections_to(desk.store, plan.plan_id, without)
    except Refused as refusal:
        page = _lines_to_choose(desk)
        page.context["done"] = Done(AMEND, [str(refusal)], is_refused=True)
        return page
    context = {
        "plan": plan,
        "old": desk.store.manifest(plan.plan_id),
        "without": without,
        "objections": objections,
        "choices": amendment.choices(desk.store, plan.plan_id, objections),
        "describe": summary,
        "describe_line": describe_line,
    }
    return Page("preview.html", context)


@site.post(f"/{AMEND}", back=PLAN)
def amend(desk: Desk) -> Done:
    old_id, without = plan_of(desk).plan_id, _without(desk.form)
    if (plan := plan_of(desk)).can_be_amended and plan.state != desk.form.text("state"):
        raise Refused(f"this plan has been {plan.state} since that preview; look at it again")
    way: Way = "optimal" if desk.form.text("way") == "optimal" else "shrink"
    warnings: list[str] = []
    new_id = amendment.amend(desk.store, old_id, without, way=way, warn=warnings.append)
    news = f"Plan {new_id} replaces {old_id}. The objection lasts until you withdraw it."
    return Done(PLAN.format(plan_id=new_id), [news], warnings)


def _without(form: Form) -> amendment.Without:
    lists = [form.texts(things) for things in ("invoices", "enterprises", "deliveries")]
    waiting = [int(each) for each in form.texts("waiting") if each.isdecimal()]
    if not (any(lists) or waiting):
        raise Refused("choose what to leave out")
    grounds = Grounds.of(form.text("by"), form.text("why"))
    return amendment.Without(lists[0], lists[1], lists[2], grounds, waiting)
