"""Which tables are assets, and how they depend on each other through those that are not."""

import json
from functools import cache
from itertools import chain
from pathlib import Path

from barter_core.feeds.schema import FEEDS
from barter_core.stages.solve import SOLVED_TABLES
from barter_core.warehouse.catalog import queries, query

DRAFT, PUBLISHED, POSTINGS = "draft_plan", "published_plan", "postings"

# In the order of their making. The other tables would crowd the graph, and every asset takes time.
TABLES_BY_STAGE = {
    "ingest": (*(f"raw_{feed}" for feed in FEEDS), "raw_files", "raw_promises"),
    "staging": (
        *("identifiers", "staged_ledger", "known_enterprises", "known_goods", "staged_inventory"),
        *("exchange_rates", "staged_invoices", "good_prices", "positions", "staged_holds"),
        *("rejected_rows", "row_outcomes"),
    ),
    "model": ("supply", "demand", "debt", "transport", "liquidity", "credit_lines"),
    "solve": tuple(SOLVED_TABLES),
    "plan": tuple(table.name for table in queries("plan")),
}
COLUMNS_FILE = Path(__file__).with_name("column_lineage.json")
ASSETS = {
    *(f"{feed}_feed" for feed in FEEDS),
    *(table for tables in TABLES_BY_STAGE.values() for table in tables),
}
NIGHTLY_ASSETS = (*chain(*TABLES_BY_STAGE.values()), DRAFT, PUBLISHED)


def parents(table: str) -> list[str]:
    """The assets that it reads, and the nearest of those that it reaches through other tables."""
    assets = _ancestors(table) & ASSETS
    return sorted(assets.difference(*map(_ancestors, assets)) | assets & _reads().get(table, set()))


def column_sources(table: str) -> dict[str, list[list[str]]]:
    """By column, the assets and their columns that it is worked out from."""
    return _traced().get(table, {})


@cache
def _traced() -> dict[str, dict[str, list[list[str]]]]:
    """Tracing takes seconds, so `make reference` does it, in `column_tracing.py`."""
    return dict(json.loads(COLUMNS_FILE.read_bytes()))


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
