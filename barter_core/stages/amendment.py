"""A plan in place of a published one, without what was objected to. It reads no input."""

import datetime as dt
import uuid
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, field
from decimal import Decimal
from typing import get_args

from barter_core.accounts.opening import read_accounts
from barter_core.errors import Infeasible, Refused
from barter_core.lifecycle import steps
from barter_core.lifecycle.conflicts import find_objections
from barter_core.lifecycle.objecting import waiting_objection
from barter_core.network.loading import load_markets
from barter_core.plans.manifest import Manifest, SittingOut, read_manifest
from barter_core.plans.naming import find_delivery, find_enterprise, find_invoices
from barter_core.plans.objections import Grounds, Objection, Way
from barter_core.plans.querying import attach_plan, define_lines, open_plan
from barter_core.plans.store import Store
from barter_core.plans.work_folders import claim_work_folder
from barter_core.progress import Progress, silent
from barter_core.reports.difference import Difference, difference_of
from barter_core.reports.report import add_report
from barter_core.stages.derive import build_folder, sitting_out
from barter_core.stages.digests import amendment_id
from barter_core.stages.draft import empty_draft, solved_facts, writing
from barter_core.stages.publish import audit
from barter_core.stages.reopening import reopen, whole_market
from barter_core.stages.run import Request, Run, State
from barter_core.stages.sequence import require_passed
from barter_core.stages.solve import solve_markets
from barter_core.warehouse.catalog import Query, queries, query
from barter_core.warehouse.connection import create_table
from barter_core.warehouse.macros import define_macros

# What the old plan says of its input stays true.
_UNCHANGED = (
    *("extracts", "holds", "mismatches", "other_ids", "rejects", "senders", "spellings"),
    *("conversions", "solved_transport", "delivery_invoices", "seen_booked", "disputes"),
    *("listings", "prices", "own_words"),
)


@dataclass(frozen=True)
class Without:
    """What to leave out, as the operator typed it."""

    invoices: Sequence[str] = ()
    enterprises: Sequence[str] = ()
    deliveries: Sequence[str] = ()
    grounds: Grounds | None = None
    waiting: Sequence[int] = ()  # members' objections, by number


@dataclass(frozen=True)
class Preview:
    """What one way of amending would give, or why it is closed."""

    way: Way
    draft: Manifest | None = None
    changed: Difference = field(default_factory=lambda: Difference([]))
    refusal: Refused | Infeasible | None = None

    def settles_less(self, old: Manifest) -> dict[str, Decimal]:
        """How much less it settles, by currency, in debts and goods together."""
        new = self.draft.currencies if self.draft else {}
        return {name: old.currencies[name].settled - each.settled for name, each in new.items()}


def amend(
    store: Store,
    plan_id: str,
    without: Without,
    progress: Progress = silent,
    way: Way = "shrink",
    warn: Progress = silent,
) -> str:
    """Replace the plan, and return the new one's id. It is safe to repeat."""
    history = store.history()
    plan = store.find(history, plan_id)
    objections = objections_to(store, plan_id, without)
    if plan.replaced_by and {*objections} <= {*history.objections().values()}:
        new = store.manifest(plan.replaced_by)
        if {*objections} <= {*new.objections} and bool(new.redoes) == (way == "optimal"):
            read_accounts(store)  # the first try may have been killed before it was posted
            return new.plan_id
    with _drafted(store, plan_id, objections, without.grounds, way, progress) as run:
        audit(run)
        require_passed(run.state.verdict)
        add_report(run.draft, run.state.verdict)
        warnings = steps.replace(store, plan_id, run.draft, run.state.plan_id)
    for warning in (*warnings, *still_binding(store, but=run.state.plan_id)):
        warn(warning)
    return run.state.plan_id


def choices(
    store: Store, plan_id: str, objections: tuple[Objection, ...], progress: Progress = silent
) -> dict[Way, Preview]:
    """Try both ways. Nothing is recorded, and only the one that is then taken is proved."""

    def tried(way: Way) -> Preview:
        try:
            with _drafted(store, plan_id, objections, None, way, progress) as run:
                changed = difference_of(store.folder(plan_id), run.draft)
                return Preview(way, read_manifest(run.draft), changed)
        except (Refused, Infeasible) as refusal:
            return Preview(way, refusal=refusal)

    with ThreadPoolExecutor() as pool:
        return {each.way: each for each in pool.map(tried, get_args(Way))}


@contextmanager
def _drafted(
    store: Store,
    plan_id: str,
    objections: tuple[Objection, ...],
    grounds: Grounds | None,
    way: Way,
    progress: Progress,
) -> Iterator[Run]:
    """A run whose draft is the amendment, not yet proved."""
    history = store.history()
    steps.require_amendable(plan := store.find(history, plan_id))
    agreed = source = store.intact_manifest(plan_id)
    without = objections
    if way == "optimal":
        steps.require_newest(history, plan, agreed)
        (source, answered), standing = whole_market(store, agreed), history.objections().values()
        # Approval checks the others again, since their ids may be another plan's.
        without = (*objections, *standing)
        objections = tuple(sorted({*objections, *answered.intersection(standing)}, key=str))
    request = Request(store.folder(plan_id), agreed.date, store)
    with claim_work_folder(store, uuid.uuid4().hex) as work, Run(request, work, progress) as run:
        run.start(State(settings=agreed.parsed_settings(), way=way, objections=objections))
        attach_plan(run.warehouse, store.folder(plan_id), agreed, "agreed_")
        define_lines(run.warehouse, "agreed_")
        run.state.history_length = history.length
        reopen(run, store, source, without)
        solve_markets(run, load_markets(run.warehouse, run.state.settings, way))
        _write_draft(run, agreed, source, grounds)
        yield run


def still_binding(store: Store, but: str | None = None) -> Iterator[str]:
    """A warning for each other approved plan that settles what has been objected to."""
    history = store.history()
    for plan in history.binding():
        if plan.plan_id != but and plan.can_be_amended and store.folder(plan.plan_id).is_dir():
            for line in find_objections(store, history, store.manifest(plan.plan_id)).lines(5):
                yield f"{line}, but the approved plan {plan.plan_id} settles it; amend that too"


def objections_to(store: Store, plan_id: str, without: Without) -> tuple[Objection, ...]:
    """The objections in the plan's own ids. What the plan does not have is refused."""
    old = store.manifest(store.find(history := store.history(), plan_id).plan_id)
    with open_plan(store.folder(plan_id), old) as plan:
        define_macros(plan, old.settings["case_sensitive_ids"])
        members = [find_enterprise(plan, old, given) for given in without.enterprises]
        found = {Objection(kind="enterprise", enterprise=each) for each in members}
        found |= {each for given in without.invoices for each in find_invoices(plan, old, given)}
        found |= {find_delivery(plan, old, given) for given in without.deliveries}
    found |= {waiting_objection(history, number).objection for number in without.waiting}
    return tuple(sorted(found, key=str))


def _write_draft(run: Run, old: Manifest, source: Manifest, grounds: Grounds | None) -> None:
    """Write the amendment's draft. It replaces `old`, and its market is that of `source`."""
    tables = [
        Query(each.name, f"select * exclude (plan_id) from old_{each.name.removeprefix('solved_')}")
        if each.name in _UNCHANGED
        else each
        for each in queries("plan")
    ]
    run.state.plan_id = amendment_id(run.warehouse, old, run.state)
    build_folder(run, "allocation")
    create_table(run.warehouse, query("amendment/payment_references"))
    changes: dict[str, object] = {"amends": None, "redoes": None, "grounds": grounds}
    if run.state.way == "shrink":
        tables.append(query("amendment/ceilings"))
        changes["amends"] = old.plan_id
    else:  # members may be asked for more, so their time to object starts again
        deadline = run.state.settings.operator.object_by(dt.datetime.now(dt.UTC))
        changes |= {"redoes": old.plan_id, "object_by": deadline}
    empty_draft(run)
    with writing(run, tables):
        changes["sitting_out"] = _with_earlier_stock(sitting_out(run.warehouse), source.sitting_out)
    changes |= solved_facts(run.warehouse, run.state, run.draft)
    old.model_copy(update=changes).write(run.draft)


def _with_earlier_stock(
    now: Sequence[SittingOut], before: Sequence[SittingOut]
) -> tuple[SittingOut, ...]:
    """Stock that sat out of the old plan is not among its tables."""
    by_reason = {(each.currency, each.reason): each for each in now}
    for each in (each for each in before if each.stock):
        nothing = each.model_copy(update={"invoices": 0, "debt": 0 * each.debt, "stock": 0})
        known = by_reason.get((each.currency, each.reason), nothing)
        stock = {"stock": known.stock + each.stock}
        by_reason[each.currency, each.reason] = known.model_copy(update=stock)
    return tuple(by_reason.values())
