"""A smaller plan from a published one, without what was objected to. It reads no input."""

import uuid
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

from barter_core.lifecycle import steps
from barter_core.lifecycle.conflicts import find_objections
from barter_core.plans.manifest import Manifest, SittingOut
from barter_core.plans.naming import find_delivery, find_enterprise, find_invoices
from barter_core.plans.objections import Objection
from barter_core.plans.raw_tables import load_objections
from barter_core.plans.reading import attach_plan, define_lines, open_plan
from barter_core.plans.store import Store
from barter_core.plans.work_folders import claim_work_folder
from barter_core.reports.report import add_report
from barter_core.solver.progress import Progress, silent
from barter_core.stages.derive import build_folder, sitting_out
from barter_core.stages.digests import amendment_id
from barter_core.stages.draft import solved_facts, write_tables
from barter_core.stages.publish import audit
from barter_core.stages.run import Request, Run, State
from barter_core.stages.sequence import require_passed
from barter_core.stages.solve import solve
from barter_core.warehouse.catalog import Query, queries, query
from barter_core.warehouse.connection import create_table
from barter_core.warehouse.macros import define_macros

_MODEL = (
    *("staging/money/exchange_rates", "staging/money/traded_currencies"),
    *("model/lots", "model/supply", "model/demand", "model/debt"),
)
# What the old plan says of its input stays true.
_UNCHANGED = (
    *("extracts", "holds", "mismatches", "other_ids", "rejects", "senders", "spellings"),
    *("conversions", "solved_transport", "delivery_invoices", "seen_booked", "disputes"),
    *("listings", "prices"),
)


@dataclass(frozen=True)
class Without:
    """As the operator typed them."""

    invoices: Sequence[str] = ()
    enterprises: Sequence[str] = ()
    deliveries: Sequence[str] = ()


def amend(store: Store, plan_id: str, without: Without, progress: Progress = silent) -> str:
    """Replace the plan, and return the new one's id. It is safe to repeat."""
    history = store.history()
    plan = store.find(history, plan_id)
    if plan.replaced_by:
        objections = _objections(store, store.intact_manifest(plan_id), without)
        all_stand = {*objections} <= {*history.objections().values()}
        if all_stand and store.manifest(plan.replaced_by).objections == objections:
            return plan.replaced_by
    with drafted(store, plan_id, without, progress) as run:
        add_report(run.draft, run.state.verdict)
        for warning in steps.replace(store, plan_id, run.draft, run.state.plan_id):
            progress(warning)
    return run.state.plan_id


@contextmanager
def drafted(store: Store, plan_id: str, without: Without, progress: Progress) -> Iterator[Run]:
    """A run whose draft is the proved amendment. Nothing is recorded."""
    steps.require_amendable(store.find(store.history(), plan_id))
    old = store.intact_manifest(plan_id)
    objections = _objections(store, old, without)
    request = Request(store.folder(plan_id), old.date, store)
    with claim_work_folder(store, uuid.uuid4().hex) as work, Run(request, work, progress) as run:
        run.start(State(settings=old.parsed_settings(), amends=plan_id, objections=objections))
        _model(run, store, old)
        solve(run)
        _write_draft(run, old)
        audit(run)
        require_passed(run.state.verdict)
        yield run


def still_binding(store: Store) -> Iterator[str]:
    """A warning for each approved plan that settles something to which an objection stands."""
    history = store.history()
    for plan in history.binding():
        if plan.can_be_amended and store.folder(plan.plan_id).is_dir():
            for line in find_objections(store, history, store.manifest(plan.plan_id)).lines(5):
                yield f"{line}, but the approved plan {plan.plan_id} settles it; amend that too"


def _objections(store: Store, old: Manifest, without: Without) -> tuple[Objection, ...]:
    with open_plan(store.folder(old.plan_id), old) as plan:
        define_macros(plan, old.settings["case_sensitive_ids"])
        members = [find_enterprise(plan, old, given) for given in without.enterprises]
        found = {Objection(kind="enterprise", enterprise=each) for each in members}
        found |= {each for given in without.invoices for each in find_invoices(plan, old, given)}
        found |= {find_delivery(plan, old, given) for given in without.deliveries}
    return tuple(sorted(found, key=str))


def _model(run: Run, store: Store, old: Manifest) -> None:
    attach_plan(run.warehouse, store.folder(old.plan_id), old, prefix="old_")
    define_lines(run.warehouse, "old_")
    load_objections(run.warehouse, dict(enumerate(run.state.objections)))
    build_folder(run, "amendment/staging")
    for name in _MODEL:
        create_table(run.warehouse, query(name))


def _write_draft(run: Run, old: Manifest) -> None:
    tables = [
        Query(each.name, f"select * exclude (plan_id) from old_{each.name.removeprefix('solved_')}")
        if each.name in _UNCHANGED
        else each
        for each in queries("plan")
    ]
    run.state.plan_id = amendment_id(run.warehouse, old, run.state.objections)
    build_folder(run, "allocation")
    create_table(run.warehouse, query("amendment/payment_references"))
    write_tables(run, [*tables, query("amendment/ceilings")])
    changes = solved_facts(run.warehouse, run.state, run.draft)
    changes["sitting_out"] = _with_earlier_stock(sitting_out(run.warehouse), old.sitting_out)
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
