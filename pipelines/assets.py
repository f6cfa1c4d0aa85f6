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
from barter_core.plans.manifest import REPORT_FILE, Manifest
from barter_core.stages.draft import draft_file
from barter_core.stages.sequence import perform
from barter_core.warehouse.connection import parquet_source, quoted
from pipelines import specs
from pipelines.alerts import failure_hook, post_plan
from pipelines.lineage import TABLES_BY_STAGE
from pipelines.market import Market
from pipelines.pages import report_url
from pipelines.resources import RUN_RESOURCES, run_of
from pipelines.steps import check_result, materialization, step_failures

Results = Iterator[dg.MaterializeResult[None] | dg.AssetCheckResult]

_BACKFILL_TAG = "dagster/backfill"


def build_assets(market: Market) -> list[dg.AssetsDefinition | dg.AssetSpec]:
    return [
        *specs.feed_specs(market),
        *(_tables(market, stage) for stage in TABLES_BY_STAGE),
        _draft(market),
        _published(market),
    ]


def _step_options(market: Market) -> dict[str, Any]:
    # The hook is on the steps, since a run from the asset graph does not go through the job.
    return {"required_resource_keys": RUN_RESOURCES, "hooks": {failure_hook(market)}}


def _tables(market: Market, stage: str) -> dg.AssetsDefinition:
    tables, checks = specs.table_specs(market, stage), specs.input_checks(market, stage)

    @dg.multi_asset(name=stage, specs=tables, check_specs=checks, **_step_options(market))
    def build(context: dg.AssetExecutionContext) -> Results:
        run = run_of(context)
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


def _require_own_files(market: Market, night: dt.date) -> None:
    """A backfill would otherwise plot today's files as that night's."""
    if night != market.today() and night not in nights(market.input_folder):
        raise Refused(f"the input has no folder {night}, so a backfill cannot repeat that night")


def _draft(market: Market) -> dg.AssetsDefinition:
    draft = specs.draft_spec(market)
    checks = [
        dg.AssetCheckSpec(name, asset=draft.key, description=claim, blocking=True)
        for name, claim in claims().items()
    ]

    @dg.multi_asset(name="audit", specs=[draft], check_specs=checks, **_step_options(market))
    def audit(context: dg.AssetExecutionContext) -> Results:
        run = run_of(context)
        with step_failures(run):
            perform(run, "audit")
        yield dg.MaterializeResult(asset_key=draft.key, metadata={"plan_id": run.state.plan_id})
        for finding in run.state.verdict:
            yield check_result(draft.key, finding, is_blocking=True)

    return audit


def _published(market: Market) -> dg.AssetsDefinition:
    @dg.multi_asset(name="publish", specs=[specs.published_spec(market)], **_step_options(market))
    def publish(context: dg.AssetExecutionContext) -> dg.MaterializeResult[None]:
        run = run_of(context)
        with step_failures(run):
            perform(run, "publish")
            manifest = market.store.manifest(run.state.plan_id)
            state = market.store.history().plans[manifest.plan_id].state
        run.discard()
        folder = market.store.folder(manifest.plan_id)
        warnings = [line for each in run.state.findings.values() for line in each.lines(5)]
        post_plan(market, manifest, state, warnings, context.log.warning)
        return dg.MaterializeResult(
            metadata={
                "plan_id": manifest.plan_id,
                "folder": dg.MetadataValue.path(folder),
                "report": dg.MetadataValue.url(report_url(market.store, manifest.plan_id)),
                "report_file": dg.MetadataValue.path(folder / REPORT_FILE),
                "solve_seconds": run.state.seconds["solve"],
                "rejected_rows": manifest.rejected_rows,
                "seconds": run.state.seconds,
                "warnings": "\n".join(warnings),
                **_plotted(manifest),
            }
        )

    return publish


def _plotted(manifest: Manifest) -> dict[str, Any]:
    """The UI plots only floats. The exact figures are in the manifest."""
    return {
        f"{figure} {currency}": float(getattr(totals, figure))
        for currency, totals in manifest.currencies.items()
        for figure in ("debt_cleared", "cleared_share", "goods_exchanged")
    }
