"""The asset graph. Tables and their lineage come from the SQL files."""

import datetime as dt

import dagster as dg

from barter_core.feeds.schema import FEEDS
from barter_core.stages.derive import EXCLUSIONS_CHECK, NOTHING_LOST_CHECK
from barter_core.stages.draft import OUTSIDERS_CHECK
from barter_core.stages.freshness import SHRUNK_CHECK, STALE_CHECK
from barter_core.stages.ingest import RAW_TABLES, READING_CHECK
from barter_core.stages.recall import MEMORY_CHECK
from barter_core.stages.solve import LOTS_CHECK, SOLVED_TABLES
from barter_core.warehouse.catalog import queries, query
from pipelines.market import Market

DRAFT, PUBLISHED = "draft_plan", "published_plan"


def feed_specs(market: Market) -> list[dg.AssetSpec]:
    return [
        dg.AssetSpec(
            market.key(f"{feed}_feed"),
            description=f"The {feed} files in the input folder.",
            group_name="feeds",
            kinds={"file"},
        )
        for feed in FEEDS
    ]


def raw_specs(market: Market) -> list[dg.AssetSpec]:
    sources = {f"raw_{feed}": [f"{feed}_feed"] for feed in FEEDS}
    sources["raw_files"] = [f"{feed}_feed" for feed in FEEDS]
    sources["raw_promises"] = ["raw_plans"]
    sources["raw_currencies"] = sorted(query("queries/currencies_named").reads)
    return [
        _spec(market, name, description, sources.get(name, []), "raw", "duckdb")
        for name, description in RAW_TABLES.items()
    ]


def sql_specs(market: Market, folder: str, group: str, kind: str = "duckdb") -> list[dg.AssetSpec]:
    return [
        _spec(market, table.name, table.description, sorted(table.reads), group, kind)
        for table in queries(folder)
    ]


def solve_specs(market: Market) -> list[dg.AssetSpec]:
    reads = sorted({name for each in queries("solve") for name in each.reads})
    return [
        _spec(market, name, description, reads, "circulation", "ortools")
        for name, description in SOLVED_TABLES.items()
    ]


def draft_spec(market: Market) -> dg.AssetSpec:
    description = "The plan's tables and manifest. Its checks prove it feasible, and its bound."
    tables = [table.name for table in queries("plan")]
    return _spec(market, DRAFT, description, tables, "published", "parquet")


def published_spec(market: Market) -> dg.AssetSpec:
    description = "The proved plan and its report, in an immutable folder."
    daily = dg.FreshnessPolicy.time_window(
        fail_window=dt.timedelta(hours=30), warn_window=dt.timedelta(hours=26)
    )
    spec = _spec(market, PUBLISHED, description, [DRAFT], "published", "parquet")
    return spec.replace_attributes(freshness_policy=daily)


def input_checks(market: Market, stage: str) -> list[dg.AssetCheckSpec]:
    """Warnings about the input, on the last table that each reads, and one check that blocks."""
    if stage == "ingest":
        checks = [(*check, "raw_files") for check in (READING_CHECK, STALE_CHECK, SHRUNK_CHECK)]
        checks.append((*MEMORY_CHECK, "raw_plans"))
    elif stage == "solve":
        checks = [(*LOTS_CHECK, "circulation")]
    elif stage == "plan":
        outsiders = query(f"queries/{OUTSIDERS_CHECK}")
        checks = [(outsiders.name, outsiders.description, "movements")]
    else:
        order = [table.name for table in queries("staging")]
        checks = [(*EXCLUSIONS_CHECK, "excluded_invoices")]
        checks += [
            (check.name, check.description, [name for name in order if name in check.reads][-1])
            for check in (*queries("warnings"), query(f"queries/{NOTHING_LOST_CHECK}"))
        ]
    return [
        dg.AssetCheckSpec(
            name, asset=market.key(table), description=claim, blocking=name == NOTHING_LOST_CHECK
        )
        for name, claim, table in checks
    ]


def _spec(
    market: Market, name: str, description: str, reads: list[str], group: str, kind: str
) -> dg.AssetSpec:
    return dg.AssetSpec(
        market.key(name),
        deps=[market.key(table) for table in reads],
        description=description,
        group_name=group,
        kinds={kind},
        partitions_def=market.partitions,
    )
