"""Opening a published plan in order to show it to someone."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from duckdb import DuckDBPyConnection as Connection

from barter_core.plans.history import Action
from barter_core.plans.manifest import Manifest
from barter_core.plans.reading import open_plan
from barter_core.plans.store import Store


@dataclass(frozen=True)
class PublishedPlan:
    manifest: Manifest
    state: Action
    connection: Connection


@contextmanager
def open_published(store: Store, plan_id: str | None) -> Iterator[PublishedPlan]:
    """That plan, or else the latest. Only the tables that were proved may be shown."""
    plan = store.find(store.history(), plan_id)
    folder, manifest = store.folder(plan.plan_id), store.intact_manifest(plan.plan_id)
    with open_plan(folder, manifest) as connection:
        yield PublishedPlan(manifest, plan.state, connection)
