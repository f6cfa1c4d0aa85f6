"""The last two stages: the draft is proved, and only then made visible."""

from barter_core.audit.verify import verify
from barter_core.errors import Refused
from barter_core.feeds.stored import merged
from barter_core.lifecycle.steps import approve_automatically
from barter_core.plans.durable import move_into_place
from barter_core.plans.store import Store
from barter_core.plans.waiting import Waiting
from barter_core.reports.report import add_report
from barter_core.stages.run import Run


def audit(run: Run) -> None:
    run.drop_tables()  # the auditor needs the room
    if run.request.cycles:
        from barter_core.cycles.decomposition import write_cycles  # slow to import

        run.progress("Splitting the plan into cycles")
        write_cycles(run.draft)
    run.state.verdict = verify(run.draft)


def store_layouts(run: Run, store: Store) -> None:
    """Store the layouts before the plan, so that no manifest names a version that is not there."""
    if run.new_layouts.exists():
        with store.lock():
            merged(store.layouts, run.new_layouts).write_parquet(both := run.folder / "merged")
            move_into_place(both, store.layouts)


def publish(run: Run) -> None:
    store, plan_id = run.request.store, run.state.plan_id
    assert store is not None
    # A published plan keeps its report. After a failure past the rename, the draft has also moved.
    if not store.folder(plan_id).exists():
        add_report(run.draft, run.state.verdict)
    store_layouts(run, store)
    for snapshot in run.snapshots.glob("*"):
        store.keep_snapshot(snapshot)
    store.publish(run.draft, plan_id)
    # The repeat of an approved night arrives at its plan, which may have been amended since.
    for plan in store.history().binding():
        if plan_id in plan.lineage:
            plan_id = run.state.plan_id = plan.plan_id
    if run.state.settings.auto_approve:
        plan = (history := store.history()).plans[plan_id]
        deadline = Waiting(store, history).object_by(plan)
        if plan.state == "cancelled":
            run.progress(f"Plan {plan_id} was cancelled before, and stays cancelled.")
        elif plan.state == "proposed" and deadline:
            run.progress(f"Plan {plan_id} waits for objections until {deadline:%F %H:%M} UTC.")
        else:
            try:
                run.progress(approve_automatically(store, plan_id).news)
            except Refused as refusal:
                published = f"plan {plan_id} is published as proposed, but cannot be approved"
                raise Refused(published, *refusal.problems) from None
