"""What the output folder tells a night: the plans that bind it, and who has reported before."""

import datetime as dt
from collections.abc import Sequence
from contextlib import suppress

from barter_core.accounts.opening import open_accounts
from barter_core.errors import Refused
from barter_core.findings import Finding
from barter_core.lifecycle.steps import approve_due
from barter_core.plans.history import History
from barter_core.plans.manifest import HeldPlan
from barter_core.plans.memory import Memory
from barter_core.plans.plan_state import PlanState
from barter_core.plans.raw_tables import (
    load_corrections,
    load_credit,
    load_lines,
    load_memory,
    load_objections,
)
from barter_core.plans.recent import last_disputes, last_rates, last_stock
from barter_core.plans.store import Store
from barter_core.stages.digests import input_digest
from barter_core.stages.run import Run
from barter_core.warehouse.connection import load_table

MEMORY_TABLES = {
    "raw_plans": "One row per binding plan: who has booked it, as far as tonight's extracts go.",
    "raw_promises": "One row per set-off, delivery end or payment of a binding plan.",
    "raw_lines": "One row per set-off or delivery end of one, and when it was seen booked.",
    "raw_disputes": "One row per dispute that stood in the last plan.",
    "raw_last_rates": "One row per currency: the rate that a recent plan last used.",
    "raw_last_stock": "One row per member: what it offered and wanted in the last plan.",
    "raw_sales": "One row per delivery of a binding plan, or invoice that bears on one.",
    "raw_failures": "One row per delivery of a binding plan that has failed.",
    "raw_releases": "One row per invoice that only looks like a line of a binding plan.",
    "raw_spellings": "One row per text by which a binding plan knew an enterprise or a good.",
    "raw_senders": "One row per enterprise and list that it has sent on any night.",
    "raw_credit": "One row per member and currency with a balance of mutual credit.",
    "raw_objections": "One row per objection that stands.",
}
MEMORY_CHECK = ("plans_are_remembered", "What each booked plan of the last year settled is known.")
_DAYS_TO_MISS_A_PLAN = 365


def remember_new_plans(store: Store) -> None:
    """The slow part of recalling, which can be done meanwhile. `recall` reports what fails here."""
    with suppress(Refused), store.locked() as history:
        Memory(store).catch_up(history)


def recall(run: Run, store: Store | None) -> None:
    """Load what the output folder tells the night. Without a store, the tables are empty."""
    connection = run.warehouse
    if store is None:
        load_memory(connection, {}, [])
        load_objections(connection, {})
        load_corrections(connection, [])
        load_credit(connection, {})
        _load_earlier_nights(run, None, [])
        return
    state, night = run.state, run.request.night
    if state.settings.auto_approve and not run.request.is_dry:
        for approval in approve_due(store, dt.datetime.now(dt.UTC)):
            run.progress(approval.news)
    state.input_digest = input_digest(connection, state)
    with open_accounts(store) as accounts:
        history = accounts.history
        state.history_length = _length_to_go_by(store, history, night, state.input_digest)
        known = history.as_of(state.history_length)
        binding = known.binding()
        held = {plan.plan_id: plan.held_on(night) for plan in binding}
        state.holds = tuple(each for each in held.values() if each)
        objections = known.objections()
        credit = accounts.credit_as_of(state.history_length)
        memory = Memory(store)
        memory.catch_up(history)
        memory.require([each.plan_id for each in state.holds])
        files = memory.copy_to(run.folder)
    plans = [each or HeldPlan(plan_id=plan_id, is_booked=True) for plan_id, each in held.items()]
    load_memory(connection, files, plans)
    load_objections(connection, objections)
    load_corrections(connection, binding)
    load_credit(connection, credit)
    _load_earlier_nights(run, store, [plan for plan in known.oldest_first() if plan.date <= night])
    state.failures = {id_: f.value for plan in binding for id_, f in plan.failures.items()}
    state.objections = tuple(objections.values())
    remembered = memory.plan_ids
    forgotten = [
        f"plan {plan.plan_id} was archived before Barter took it in, so a stale extract could "
        "settle it again; put it back for one run"
        for plan in binding
        if plan.plan_id not in remembered and (night - plan.date).days < _DAYS_TO_MISS_A_PLAN
    ]
    run.note(Finding.of(*MEMORY_CHECK, forgotten))


def _load_earlier_nights(run: Run, store: Store | None, plans: Sequence[PlanState]) -> None:
    """Tonight's earlier runs saw no booking that counts: they may have had the wrong files."""
    load_lines(run.warehouse, [plan for plan in plans if plan.date < run.request.night])
    load_table(run.warehouse, "raw_disputes", last_disputes(store, plans))
    load_table(run.warehouse, "raw_last_rates", last_rates(store, plans))
    if earlier := run.request.earlier:
        store, plans = earlier, earlier.history().oldest_first()
    load_table(run.warehouse, "raw_last_stock", last_stock(store, plans))


def _length_to_go_by(store: Store, history: History, night: dt.date, digest: str) -> int:
    """A repeat of a run whose plan is already approved goes by the history that that run saw.

    It then arrives at the same plan, and not at a second one for the remainder.
    """
    for plan in history.binding():
        if plan.date == night and store.folder(plan.plan_id).is_dir():
            manifest = store.manifest(plan.plan_id)
            if manifest.input_digest == digest and manifest.history_length is not None:
                return manifest.history_length
    return history.length
