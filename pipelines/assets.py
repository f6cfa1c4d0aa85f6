"""One Dagster step for each stage. A step builds all the tables of its stage."""

import datetime as dt
from collections import Counter
from collections.abc import Iterator
from typing import Any

import dagster as dg

from barter_core.audit.verify import claims
from barter_core.errors import Refused
from barter_core.feeds.discovery import nights
from barter_core.plans.columns import meanings
from barter_core.stages.draft import draft_file
from barter_core.stages.sequence import perform
from barter_core.warehouse.connection import parquet_source, quoted
from pipelines import specs
from pipelines.alerts.messages import failure_hook, post_plan
from pipelines.following import follow_postings, plan_metadata
from pipelines.lineage import TABLES_BY_STAGE
from pipelines.market import MarketFolders
from pipelines.resources import RUN, run_of
from pipelines.steps import check_result, materialization, step_failures

Results = Iterator[dg.MaterializeResult[None] | dg.AssetCheckResult]

_BACKFILL_TAG = "dagster/backfill"


def build_assets(market: MarketFolders) -> list[dg.AssetsDefinition | dg.AssetSpec]:
    return [
        *specs.feed_specs(market),
        *(_tables(market, stage) for stage in TABLES_BY_STAGE),
        _draft(market),
        _published(market),
        specs.postings_spec(market),
    ]


def _step_options(market: MarketFolders) -> dict[str, Any]:
    # The hook is on the steps, since a run from the asset graph does not go through the job.
    return {"required_resource_keys": {market.own(RUN)}, "hooks": {failure_hook(market)}}


def _tables(market: MarketFolders, stage: str) -> dg.AssetsDefinition:
    tables, checks = specs.table_specs(market, stage), specs.input_checks(market, stage)

    @dg.multi_asset(
        name=market.own(stage), specs=tables, check_specs=checks, **_step_options(market)
    )
    def build(context: dg.AssetExecutionContext) -> Results:
        run = run_of(market, context)
        with step_failures(run):
            if _BACKFILL_TAG in context.run.tags:
                _require_own_files(market, run.request.night)
            perform(run, stage)
        if stage == "ingest":
            for feed, files in Counter(file.feed for file in run.state.inputs).items():
                context.log_event(
                    dg.AssetMaterialization(market.key(f"{feed}_feed"), metadata={"files": files})
                )
        for name in TABLES_BY_STAGE[stage]:
            source, described = quoted(name), {}
            if stage == "plan":
                file = draft_file(run.draft, name)
                source, described = parquet_source(file), meanings(file.stem)
            yield materialization(market.key(name), run.warehouse, source, described)
        for check in checks:
            yield check_result(check.asset_key, run.state.findings[check.name], check.blocking)

    return build


def _require_own_files(market: MarketFolders, night: dt.date) -> None:
    """A backfill would otherwise plot today's files as that night's."""
    if night != market.today() and night not in nights(market.input_folder):
        raise Refused(f"the input has no folder {night}, so a backfill cannot repeat that night")


def _draft(market: MarketFolders) -> dg.AssetsDefinition:
    draft = specs.draft_spec(market)
    checks = [
        dg.AssetCheckSpec(name, asset=draft.key, description=claim, blocking=True)
        for name, claim in claims().items()
    ]

    @dg.multi_asset(
        name=market.own("audit"), specs=[draft], check_specs=checks, **_step_options(market)
    )
    def audit(context: dg.AssetExecutionContext) -> Results:
        run = run_of(market, context)
        with step_failures(run):
            perform(run, "audit")
        yield dg.MaterializeResult(asset_key=draft.key, metadata={"plan_id": run.state.plan_id})
        for finding in run.state.verdict:
            yield check_result(draft.key, finding, is_blocking=True)

    return audit


def _published(market: MarketFolders) -> dg.AssetsDefinition:
    @dg.multi_asset(
        name=market.own("publish"), specs=[specs.published_spec(market)], **_step_options(market)
    )
    def publish(context: dg.AssetExecutionContext) -> dg.MaterializeResult[None]:
        run = run_of(market, context)
        with step_failures(run):
            perform(run, "publish")
            manifest = market.store.manifest(run.state.plan_id)
            plan = market.store.history().plans[manifest.plan_id]
        run.discard()
        warnings = [line for each in run.state.findings.values() for line in each.lines(5)]
        post_plan(market, manifest, plan.state, warnings, context.log.warning)
        follow_postings(market, context.instance)
        of_the_run: dict[str, Any] = {
            "solve_seconds": run.state.seconds["solve"],
            "seconds": run.state.seconds,
            "warnings": "\n".join(warnings),
        }
        return dg.MaterializeResult(metadata=plan_metadata(market, plan) | of_the_run)

    return publish
