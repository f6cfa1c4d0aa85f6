"""What stands in the way of approving a plan: plans approved, and objections raised, since."""

import tempfile
from pathlib import Path

import pyarrow as pa
from duckdb import DuckDBPyConnection as Connection

from barter_core.findings import Finding
from barter_core.lifecycle.deliveries import set_off_failures
from barter_core.plans.history import History
from barter_core.plans.manifest import HeldPlan, Manifest
from barter_core.plans.memory import Memory
from barter_core.plans.querying import define_figured_invoices, open_plan
from barter_core.plans.raw_tables import load_memory, load_objections
from barter_core.plans.store import Store
from barter_core.warehouse.catalog import query
from barter_core.warehouse.connection import create_table, load_table, run_check
from barter_core.warehouse.macros import define_macros


def find_conflicts(store: Store, history: History, manifest: Manifest) -> Finding:
    """Find what the plan settles that another has settled since.

    Only for the holder of the store's lock.
    """
    check, since = query("store/conflicts"), _not_allowed_for(history, manifest)
    if not since:
        return Finding.of(check.name, check.description, [])
    memory = Memory(store)
    memory.catch_up(history)
    memory.require(since)
    with (
        tempfile.TemporaryDirectory(dir=store.work) as scratch,
        open_plan(store.folder(manifest.plan_id), manifest) as connection,
    ):
        define_macros(connection, manifest.settings["case_sensitive_ids"])
        plans = [HeldPlan(plan_id=plan_id) for plan_id in since]
        load_memory(connection, memory.copy_to(Path(scratch)), plans)
        connection.sql(query("store/plan_promises").text).create("own_promises")
        connection.table("raw_spellings").create_view("former_spellings")
        _follow_ids(connection)
        return run_check(connection, check)


def find_objections(store: Store, history: History, manifest: Manifest) -> Finding:
    """Find the objections that stand, that the plan has a line for, and that it was not made
    under.
    """
    check, plan = query("store/objected_lines"), history.plans[manifest.plan_id]
    raised = history.objections(raised_after=manifest.history_length or 0)
    raised_in = {number: history.raised(number).plan_id for number in raised}
    since = {
        number: each
        for number, each in raised.items()
        if raised_in[number] not in (plan.plan_id, *plan.lineage)
        and each not in manifest.objections
    }
    if not since:
        return Finding.of(check.name, check.description, [])
    # A plan that has been archived can no longer say what it called its enterprises.
    sources = {each for number in since if store.folder(each := raised_in[number]).is_dir()}
    spellings = [_spellings(store, each) for each in sources | {plan.plan_id}]
    with open_plan(store.folder(plan.plan_id), manifest) as connection:
        define_macros(connection, manifest.settings["case_sensitive_ids"])
        load_objections(connection, since)
        load_table(connection, "former_spellings", pa.concat_tables(spellings))
        define_figured_invoices(connection)
        _follow_ids(connection)
        return run_check(connection, check)


def find_withdrawn_debts(store: Store, history: History, manifest: Manifest) -> list[str]:
    """The debts for failed deliveries that the plan settles, and that have been lowered since."""
    failures = {id_: each for plan in history.binding() for id_, each in plan.failures.items()}
    return [
        f"plan {manifest.plan_id} settles {id_}, the debt for a failed delivery, which has been "
        f"lowered or taken back since; run {manifest.date} again"
        for id_, then in manifest.failures.items()
        if (id_ not in failures or failures[id_].value < then)
        and id_ in set_off_failures(store, manifest.plan_id)
    ]


def _spellings(store: Store, plan_id: str) -> pa.Table:
    with open_plan(store.folder(plan_id), store.manifest(plan_id)) as connection:
        return connection.sql(query("store/plan_spellings").text).to_arrow_table()


def _follow_ids(connection: Connection) -> None:
    """The open plan stands where a night's input does, and former ids are followed to its own."""
    connection.sql(query("store/plan_spellings").text).create("known_spellings")
    create_table(connection, query("staging/members/successors"))


def _not_allowed_for(history: History, manifest: Manifest) -> list[str]:
    """The plans that were approved after its run, or whose booking has been put off since."""
    length = manifest.history_length
    if length is None:
        length = history.plans[manifest.plan_id].first_proposed
    held_then = {held.plan_id: held for held in manifest.holds}
    since = []
    for plan in history.binding():
        # A run that allowed for a plan has allowed for the amendments that shrink it.
        then = next(filter(None, map(held_then.get, (plan.plan_id, *plan.within))), None)
        now = plan.held_on(manifest.date)
        if not (then or plan.last_approved <= length) or (now and not (then and then.covers(now))):
            since.append(plan.plan_id)
    return since
