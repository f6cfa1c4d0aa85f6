"""Mailing a plan's notices to the members that do not have them yet."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from email.message import EmailMessage
from pathlib import Path

from filelock import FileLock

from barter_core.errors import Refused
from barter_core.feeds.register import read_register
from barter_core.identity.identifiers import match_key
from barter_core.mail import log
from barter_core.mail.smtp import Mailer, Undeliverable
from barter_core.plans.events import State, Step
from barter_core.plans.history import History
from barter_core.plans.plan_state import PlanState
from barter_core.plans.store import Store
from barter_core.plans.views import write_views
from barter_core.plans.waiting import Waiting
from barter_core.progress import Progress, silent, throttled
from barter_core.reports.amounts import read
from barter_core.reports.difference import difference
from barter_core.reports.export import journals, plan_to_send
from barter_core.reports.file_names import file_stems
from barter_core.reports.notice import Notice, notices
from barter_core.reports.pages import render
from barter_core.reports.published import PublishedPlan, open_published
from barter_core.reports.summary import counted
from barter_core.settings import Settings, load_settings

_MEMBERS_AT_ONCE = 5000
_DAYS_TO_TELL = 31  # the service mails nothing about older nights


@dataclass
class Mailing:
    plan_id: str
    state: State
    sent: int = 0
    refused: dict[str, str] = field(default_factory=dict)  # why, by member
    remarks: list[str] = field(default_factory=list)  # on members' further addresses
    is_complete: bool = True  # or else the server has asked to try some again later

    def __str__(self) -> str:
        told = f"Plan {self.plan_id}, {self.state}: {counted(self.sent, 'notice')} mailed."
        return told + (
            f" Not told: {counted(len(self.refused), 'member')}." if self.refused else ""
        )


def send_all(folder: Path, store: Store, progress: Progress = silent) -> Iterator[Mailing]:
    """The latest night's plan, and any earlier one of which there is news."""
    Mailer(load_settings(folder))
    due = plans_to_tell(store, history := store.history())
    latest = history.plans[plan_to_send(store)] if history.latest() or not due else None
    if latest and (latest.is_binding or _is_the_nights(history, latest)):
        due.setdefault(latest.plan_id, (latest.state, latest.last_approved))
    for plan_id in due:
        yield send_notices(folder, store, plan_id, progress)


def send_notices(folder: Path, store: Store, plan_id: str, progress: Progress = silent) -> Mailing:
    """Mail each member its notice of the plan.

    It is safe to repeat. After a kill, at most one member gets its notice twice.
    """
    mailer = Mailer(settings := load_settings(folder))
    store.find(store.history(), plan_id)
    store.mail.mkdir(exist_ok=True)
    with FileLock(store.mail / ".lock"), mailer, open_published(store, plan_id) as plan:
        if plan.replaced_by:
            raise Refused(f"plan {plan_id} has been replaced; send {plan.replaced_by}")
        done, progress = Mailing(plan_id, _said(plan.state)), throttled(progress)
        due, is_anyone_told = _due(store, plan)
        register = read_register(folder, settings)
        for notice, message in _messages(store, plan, due, settings):
            member = notice.member.enterprise or ""
            listed = register.get(match_key(member, settings.case_sensitive_ids))
            _send(store, mailer, notice, message, listed.email if listed else None, done)
            progress(f"Notices: {done.sent + len(done.refused):,} of {len(due):,}")
    with store.locked() as history:
        have_gone = done.is_complete and (is_anyone_told or done.sent or not due)
        if have_gone and done.state != "cancelled" and not history.plans[plan_id].notified_at:
            history.append(Step(plan_id=plan_id, action="notified"))
        write_views(store.root, store.work)
    return done


def plans_to_tell(store: Store, history: History) -> dict[str, tuple[State, int]]:
    """What the service mails by itself: each recent plan that stands, or has been called off.

    With each is what changes when there is something new to tell.
    """
    now, plans = Waiting(store, history), history.up_to_now()
    return {
        plan.plan_id: (plan.state, plan.last_approved)
        for plan in plans
        if (plans[-1].date - plan.date).days < _DAYS_TO_TELL
        if plan.state != "booked" and not now.replaced_by(plan)
        if plan.state != "proposed" or _is_the_nights(history, plan)
        if now.is_mailed(plan) or log.has_attempts(store, plan.plan_id)
    }


def _is_the_nights(history: History, proposal: PlanState) -> bool:
    """Whether the proposal is its night's plan.

    One beside a binding plan may be a trial, and is not. Nor is one whose successor is cancelled.
    """
    return proposal is history.current(proposal.date) is history.up_to_now()[-1]


def _due(store: Store, plan: PublishedPlan) -> tuple[dict[str, log.MailAttempt | None], bool]:
    """The members whose last notice of this night is not true of it, each with that notice.

    Also whether any member has been told of this night.
    """
    history, plan_id, state = store.history(), plan.manifest.plan_id, _said(plan.state)
    own = history.plans[plan_id]
    told = [
        each
        for earlier in _family(store, history, own)
        for each in log.attempts(store, earlier)
        if not each.refusal
    ]
    last = {each.enterprise: each for each in sorted(told, key=lambda each: each.sent_at)}
    if state == "cancelled":
        return {id_: each for id_, each in last.items() if each.state != state}, bool(last)
    changed: dict[str, set[str]] = {
        earlier: set(difference(store, earlier, plan_id).members)
        for earlier in {each.plan_id for each in last.values()} & {*own.lineage}
        if store.folder(earlier).is_dir()
    } | {plan_id: set()}
    due = {}
    for row in read(plan.connection, "members"):
        if not (had := last.get(member := row["enterprise"])):
            is_due = row["takes_part"]
        elif had.plan_id in changed and member not in changed[had.plan_id]:
            is_due = row["takes_part"] and had.state != state
        else:
            is_due = row["takes_part"] or had.state != "cancelled"
        if is_due:
            due[member] = had
    return due, bool(last)


def _family(store: Store, history: History, plan: PlanState) -> set[str]:
    """The plan's id, with the plans that it amends, and the proposals of its night that came to
    nothing.
    """
    now = Waiting(store, history)
    others = (each for each in history.plans.values() if each.date == plan.date)
    given_up = (p for p in others if now.superseded_by(p) and p.last_proposed < plan.last_proposed)
    return {id_ for each in (plan, *given_up) for id_ in (each.plan_id, *each.lineage)}


def _messages(
    store: Store, plan: PublishedPlan, due: Mapping[str, log.MailAttempt | None], settings: Settings
) -> Iterator[tuple[Notice, EmailMessage]]:
    """Each notice says what has changed since the one that its member has."""
    plan_id, alike = plan.manifest.plan_id, defaultdict[tuple[str | None, bool], list[str]](list)
    for member, had in due.items():
        if not had or not store.folder(had.plan_id).is_dir():
            alike[plan.replaces, plan.replaces_an_approved_plan].append(member)
        elif had.plan_id == plan_id:
            alike[None, False].append(member)
        else:
            alike[had.plan_id, had.state == "approved"].append(member)
    stems = file_stems(plan_id, due)
    for (earlier, was_binding), members in alike.items():
        since = replace(plan, replaces=earlier, replaces_an_approved_plan=was_binding)
        changed = difference(store, earlier, plan_id).lines if earlier else []
        for start in range(0, len(members), _MEMBERS_AT_ONCE):
            chosen = members[start : start + _MEMBERS_AT_ONCE]
            journal = {} if plan.state == "cancelled" else dict(journals(plan, chosen))
            for notice in notices(since, chosen, changed):
                member = notice.member.enterprise or ""
                yield notice, _message(notice, journal.get(member), stems[member], settings)


def _message(notice: Notice, journal: bytes | None, stem: str, settings: Settings) -> EmailMessage:
    message, charset = EmailMessage(), {"charset": "utf-8"}
    message.set_content(_text(notice, settings), cte="quoted-printable")
    page = render("notice.html", notice=notice).encode()
    for content, kind in ((page, "html"), (journal, "csv")):
        if content:
            message.add_attachment(content, "text", kind, filename=f"{stem}.{kind}", params=charset)
    return message


def _text(notice: Notice, settings: Settings) -> str:
    paragraphs = [
        f"To {notice.member.label}, on plan {notice.plan_id}.",
        " ".join([notice.meaning, *notice.remarks]),
        *(f"{number}. {step}" for number, step in enumerate(notice.instructions, 1)),
        "The attached notice has every line.",
    ]
    if settings.portal:
        paragraphs.append(f"So have your pages, at {settings.portal.url} or by your own link.")
    return "\n\n".join(" ".join(each.split()) for each in [*paragraphs, notice.operator.label])


def _send(
    store: Store,
    mailer: Mailer,
    notice: Notice,
    message: EmailMessage,
    address: str | None,
    done: Mailing,
) -> None:
    member = notice.member.enterprise or ""
    subject = f"Settlement of {notice.night}, {done.state}: {notice.member.label[:100]}"
    try:
        done.remarks += (f"{member}: {each}" for each in mailer.send(message, address, subject))
        done.sent += 1
    except Undeliverable as refusal:
        done.refused[member] = str(refusal)
        done.is_complete &= not refusal.is_passing
    attempt = log.MailAttempt(
        plan_id=done.plan_id,
        enterprise=member,
        state=done.state,
        address=address,
        sent_at=dt.datetime.now(dt.UTC),
        refusal=done.refused.get(member),
    )
    log.record(store, attempt)


def _said(state: State) -> State:
    """The state as a mail tells it. That a plan is booked is no news."""
    return "approved" if state == "booked" else state
