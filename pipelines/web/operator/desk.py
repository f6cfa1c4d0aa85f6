"""Who is at the operator's pages, and for which market."""

from dataclasses import dataclass

from barter_core.plans.store import Store
from pipelines.chores import Chores
from pipelines.market import Market
from pipelines.service import Dagster
from pipelines.web.site import Site, Visit


@dataclass(frozen=True)
class Desk(Visit):
    market: Market
    store: Store  # which records each step under this operator's name
    dagster: Dagster
    chores: Chores
    title: str


site: Site[Desk] = Site("operator.html", referrers="same-origin")
