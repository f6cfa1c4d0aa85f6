"""A member's part in the plans: its notice and journal, its objections, and its account."""

from dataclasses import replace
from urllib.parse import urlsplit

from starlette.responses import Response

from barter_core.accounts.entries import Entry
from barter_core.accounts.wording import shown
from barter_core.errors import Declined
from barter_core.lifecycle.objecting import is_by
from barter_core.lifecycle.steps import record_booking
from barter_core.plans.waiting import Waiting
from barter_core.portal import own_part
from barter_core.portal.shelf import IndexedPlan
from barter_core.reports.export import journals
from barter_core.reports.published import open_published
from pipelines.web.members.guest import Guest, site
from pipelines.web.site import Done, Page, download

COOKIE = "barter_member"
PLAN = "plans/{plan_id}"
_COOKIE_SECONDS = 30 * 24 * 3600
_MOST_LETTERS = 500  # of a reason


@site.get("/in/{key}")
def enter(guest: Guest) -> Page:
    url = urlsplit(guest.portal.url)
    cookie = {
        "key": COOKIE,
        "value": guest.part("key"),
        "max_age": _COOKIE_SECONDS,
        "path": url.path.rstrip("/") or "/",
        "secure": url.scheme == "https",
        "httponly": True,
        "samesite": "lax",
    }
    return replace(_notice(guest, guest.latest()), cookie=cookie)


@site.get("/")
def home(guest: Guest) -> Page:
    return _notice(guest, guest.latest())


@site.get(f"/{PLAN}")
def notice(guest: Guest) -> Page:
    return _notice(guest, guest.named())


@site.get(f"/{PLAN}/journal.csv")
def journal(guest: Guest) -> Response:
    indexed, own = guest.named()
    with open_published(guest.store, indexed.manifest.plan_id) as plan:
        [(_, content)] = journals(plan, [own])
    return download(f"journal-{plan.manifest.plan_id}.csv", content, "text/csv")


@site.post(f"/{PLAN}/booked", back=PLAN)
def booked(guest: Guest) -> Done:
    plan, own = guest.named()
    plan_id = plan.manifest.plan_id
    if not (plan.takes_part(own) and guest.store.history().plans[plan_id].is_binding):
        raise Declined("there is nothing for you to book in this plan")
    record_booking(guest.store, plan_id, None, own)
    return Done(f"plans/{plan_id}", ["Thank you. Send your new lists once they show it."])


@site.get(f"/{PLAN}/object")
def objecting(guest: Guest) -> Page:
    plan, own = guest.named()
    lines = own_part.own_lines(guest.store, plan.manifest, own)
    context = {"plan_id": plan.manifest.plan_id, "own": own, "lines": lines}
    return Page("member_objecting.html", context | {"whole": own_part.WHOLE_PART})


@site.post(f"/{PLAN}/object", back=f"{PLAN}/object")
def object_to(guest: Guest) -> Done:
    plan, own = guest.named()
    if not (why := " ".join(guest.form.text("why").split())[:_MOST_LETTERS]):
        raise Declined("say why you object")
    news = own_part.object_to(guest.store, plan.manifest, own, guest.form.text("line"), why)
    return Done(f"plans/{plan.manifest.plan_id}", [news])


@site.get("/differences")
def differences(guest: Guest) -> Page:
    context: dict[str, object] = {"night": None, "rows": [], "rejects": []}
    if found := guest.latest():
        plan, own = found[0].manifest, found[1]
        context["night"], context["rejects"] = (
            plan.date,
            own_part.own_rejects(guest.store, plan, own),
        )
        context["rows"] = own_part.own_rows(guest.store, plan, "own_doubts", own)
    return Page("member_differences.html", context)


@site.get("/account")
def account(guest: Guest) -> Page:
    accounts = guest.portal.shelf.accounts()
    found = guest.latest()
    holder = accounts.balances.holder(found[1] if found else guest.member)
    context = {
        "balances": accounts.balances.accounts.get(holder, {}),
        "credit": accounts.balances.credit.get(holder, {}),
        "entries": accounts.select(Entry, "own_entries", members=[holder]),
        "shown": shown,
    }
    return Page("member_account.html", context)


def _notice(guest: Guest, found: tuple[IndexedPlan, str] | None) -> Page:
    accounts = (shelf := guest.portal.shelf).accounts()
    history, own = accounts.history, found[1] if found else guest.member
    plan = history.plans[found[0].manifest.plan_id] if found else None
    takes_part = bool(found and found[0].takes_part(own))
    dismissed = [each for each in history.dismissed.values() if is_by(each, own)]
    context = {
        "notice": found and found[0].notice(accounts, own),
        "takes_part": takes_part,
        "can_object": takes_part and plan and Waiting(accounts.store, history).is_open(plan),
        "has_booked": plan and (plan.state == "booked" or own in plan.bookings.by_member),
        "waiting": [each for each in history.waiting.values() if is_by(each, own)],
        "dismissed": [each for each in dismissed if each.plan_id in shelf.recent()],
        "others": [
            history.plans[each] for each in shelf.recent() if history.plans[each].is_binding
        ],
    }
    return Page("member_notice.html", context)
