"""Opening a published plan in order to show it to someone."""

import datetime as dt
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property

from duckdb import DuckDBPyConnection as Connection

from barter_core.accounts.accounts import Accounts
from barter_core.accounts.balances import Balances
from barter_core.accounts.opening import read_accounts
from barter_core.plans.events import Failure, State
from barter_core.plans.history import History
from barter_core.plans.manifest import Manifest
from barter_core.plans.plan_state import PlanState
from barter_core.plans.querying import open_plan
from barter_core.plans.store import Store
from barter_core.plans.waiting import Waiting
from barter_core.settings import Settings


@dataclass(frozen=True)
class Standing:
    """What a plan is at this moment."""

    manifest: Manifest
    state: State
    replaces: str | None
    replaces_an_approved_plan: bool
    replaced_by: str | None
    object_by: dt.datetime | None
    balances: Balances
    failures: Mapping[str, Failure]  # by the number of their debt

    @cached_property
    def settings(self) -> Settings:
        return self.manifest.parsed_settings()

    @cached_property
    def cash_due(self) -> dt.date:
        return self.manifest.cash_due()

    @cached_property
    def deliveries_due(self) -> dt.date:
        return self.manifest.deliveries_due()


@dataclass(frozen=True)
class PublishedPlan(Standing):
    connection: Connection


@contextmanager
def open_published(store: Store, plan_id: str | None) -> Iterator[PublishedPlan]:
    """Open that plan, or else the latest. Only the tables that were proved may be shown."""
    accounts = read_accounts(store)
    manifest = store.intact_manifest(store.find(accounts.history, plan_id).plan_id)
    with open_plan(store.folder(manifest.plan_id), manifest) as connection:
        yield PublishedPlan(**vars(standing_of(accounts, manifest)), connection=connection)


def standing_of(accounts: Accounts, manifest: Manifest) -> Standing:
    store, history = accounts.store, accounts.history
    plan, now = history.plans[manifest.plan_id], Waiting(store, history)
    replaces = manifest.replaces or _earlier_attempt(history, plan)
    if replaces and not store.folder(replaces).is_dir():  # it has been archived
        replaces = None
    was_approved = bool(replaces and history.plans[replaces].last_approved)
    since = now.replaced_by(plan), now.object_by(plan), accounts.balances, plan.failures
    return Standing(manifest, plan.state, replaces, was_approved, *since)


def _earlier_attempt(history: History, plan: PlanState) -> str | None:
    """The night's previous plan, unless that one binds: then this one only adds to it."""
    same_night = [each for each in history.oldest_first() if each.date == plan.date]
    earlier = same_night[: same_night.index(plan)]
    return earlier[-1].plan_id if earlier and not earlier[-1].is_binding else None
