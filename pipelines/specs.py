"""The assets and checks. Their descriptions come from the SQL files."""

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
from pipelines.lineage import DRAFT, POSTINGS, PUBLISHED, TABLES_BY_STAGE, column_sources, parents
from pipelines.market import MarketFolders

_GROUPS = {
    "ingest": ("raw", "duckdb"),
    "staging": ("staged", "duckdb"),
    "model": ("model", "duckdb"),
    "solve": ("circulation", "ortools"),
    "plan": ("plan", "parquet"),
}


def feed_specs(market: MarketFolders) -> list[dg.AssetSpec]:
    return [
        dg.AssetSpec(
            market.key(f"{feed}_feed"),
            description=f"The {feed} files in the input folder.",
            group_name="feeds",
            kinds={"file"},
        )
        for feed in FEEDS
    ]


def table_specs(market: MarketFolders, stage: str) -> list[dg.AssetSpec]:
    group, kind = _GROUPS[stage]
    descriptions = RAW_TABLES | SOLVED_TABLES
    if stage in ("staging", "model", "plan"):
        descriptions = {table.name: table.description for table in queries(stage)}
    return [
        _spec(market, name, descriptions[name], parents(name), group, kind)
        for name in TABLES_BY_STAGE[stage]
    ]


def draft_spec(market: MarketFolders) -> dg.AssetSpec:
    description = "The plan's tables and manifest. Its checks prove it feasible, and its bound."
    return _spec(market, DRAFT, description, parents(DRAFT), "published", "parquet")


def published_spec(market: MarketFolders) -> dg.AssetSpec:
    description = "The proved plan and its report, in an immutable folder."
    daily = dg.FreshnessPolicy.time_window(
        fail_window=dt.timedelta(hours=30), warn_window=dt.timedelta(hours=26)
    )
    spec = _spec(market, PUBLISHED, description, [DRAFT], "published", "parquet")
    return spec.replace_attributes(freshness_policy=daily)


def postings_spec(market: MarketFolders) -> dg.AssetSpec:
    """No run makes it: approving does. So it is only reported, and has no nights."""
    return dg.AssetSpec(
        market.key(POSTINGS),
        deps=[market.key(PUBLISHED)],
        description="The numbered files that accounting systems book, each once.",
        group_name="published",
        kinds={"parquet"},
    )


def input_checks(market: MarketFolders, stage: str) -> list[dg.AssetCheckSpec]:
    """Warnings about the input, on one asset of each stage, and one check that blocks."""
    checks = []
    if stage == "ingest":
        checks = [(*check, "raw_files") for check in (READING_CHECK, STALE_CHECK, SHRUNK_CHECK)]
        checks.append((*MEMORY_CHECK, "raw_promises"))
    elif stage == "staging":
        in_sql = (*queries("warnings"), query(f"checks/{NOTHING_LOST_CHECK}"))
        claims = [EXCLUSIONS_CHECK, *((check.name, check.description) for check in in_sql)]
        checks = [(*claim, "row_outcomes") for claim in claims]
    elif stage == "solve":
        checks = [(*LOTS_CHECK, "circulation")]
    elif stage == "plan":
        outsiders = query(f"checks/{OUTSIDERS_CHECK}")
        checks = [(outsiders.name, outsiders.description, "statements")]
    return [
        dg.AssetCheckSpec(
            name, asset=market.key(table), description=claim, blocking=name == NOTHING_LOST_CHECK
        )
        for name, claim, table in checks
    ]


def _spec(
    market: MarketFolders, name: str, description: str, reads: list[str], group: str, kind: str
) -> dg.AssetSpec:
    return dg.AssetSpec(
        market.key(name),
        deps=[market.key(table) for table in reads],
        description=description,
        group_name=group,
        kinds={kind},
        partitions_def=market.partitions,
        metadata=_column_lineage(market, name),
    )


def _column_lineage(market: MarketFolders, table: str) -> dict[str, dg.TableColumnLineage]:
    by_column = {
        column: [dg.TableColumnDep(market.key(parent), own) for parent, own in sources]
        for column, sources in column_sources(table).items()
    }
    return {"dagster/column_lineage": dg.TableColumnLineage(by_column)} if by_column else {}
