"""Which tables are assets, and how they depend on each other through those that are not."""

from functools import cache

from barter_core.feeds.schema import FEEDS
from barter_core.stages.solve import SOLVED_TABLES
from barter_core.warehouse.catalog import queries, query

DRAFT, PUBLISHED = "draft_plan", "published_plan"

# In the order of their making. The other tables would crowd the graph, and every asset takes time.
TABLES_BY_STAGE = {
    "ingest": (*(f"raw_{feed}" for feed in FEEDS), "raw_files", "raw_promises"),
    "staging": (
        *("identifiers", "staged_ledger", "known_enterprises", "known_goods", "staged_inventory"),
        *("exchange_rates", "staged_invoices", "good_prices", "positions", "staged_holds"),
        *("rejected_rows", "row_outcomes"),
    ),
    "model": ("supply", "demand", "debt", "transport", "liquidity"),
    "solve": tuple(SOLVED_TABLES),
    "plan": tuple(table.name for table in queries("plan")),
}
_ASSETS = {
    *(f"{feed}_feed" for feed in FEEDS),
    *(table for tables in TABLES_BY_STAGE.values() for table in tables),
}


def parents(table: str) -> list[str]:
    """The assets that it reads, and the nearest of those that it reaches through other tables."""
    assets = _ancestors(table) & _ASSETS
    return sorted(assets.difference(*map(_ancestors, assets)) | assets & _reads().get(table, set()))


@cache
def _ancestors(table: str) -> frozenset[str]:
    direct = _reads().get(table, frozenset())
    return direct.union(*map(_ancestors, direct))


@cache
def _reads() -> dict[str, frozenset[str]]:
    folders = ("staging", "model", "allocation", "plan")
    model = frozenset(name for each in queries("solve") for name in each.reads)
    return {
        **{f"raw_{feed}": frozenset({f"{feed}_feed"}) for feed in FEEDS},
        "raw_files": frozenset(f"{feed}_feed" for feed in FEEDS),
        "raw_currencies": query("ingest/currencies_named").reads,
        **{table.name: table.reads for folder in folders for table in queries(folder)},
        **dict.fromkeys(SOLVED_TABLES, model),
        DRAFT: frozenset(TABLES_BY_STAGE["plan"]),
    }
