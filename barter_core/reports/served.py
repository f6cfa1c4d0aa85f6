"""A plan's report and notices as they read now, for a page that is asked for them."""

from barter_core.errors import Refused
from barter_core.plans.manifest import REPORT_FILE
from barter_core.plans.store import Store
from barter_core.plans.waiting import Waiting
from barter_core.reports.difference import difference
from barter_core.reports.notice import notices
from barter_core.reports.pages import render
from barter_core.reports.published import open_published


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


def notice_page(store: Store, plan_id: str, enterprise: str) -> str:
    with open_published(store, plan_id) as plan:
        known = "select 1 from enterprises where enterprise = ?"
        if not plan.connection.execute(known, [enterprise]).fetchall():
            raise Refused(f"plan {plan_id} has no enterprise {enterprise}")
        changed = difference(store, plan.replaces, plan_id).lines if plan.replaces else []
        [notice] = notices(plan, [enterprise], changed)
        return render("notice.html", notice=notice)
