"""What the operator's webhook is told: a failure, a plan that is ready or stuck, a late night."""

import datetime as dt
from collections.abc import Sequence

import dagster as dg

from barter_core.lifecycle.steps import Approval
from barter_core.plans.manifest import Manifest
from barter_core.reports import summary
from pipelines.alerts.chat_formats import Message
from pipelines.alerts.outbox import Warn, send
from pipelines.market import NIGHT_TAG, MarketFolders
from pipelines.web.address import report_url

# Its value is the run's id, because a re-execution inherits the tags of the run that failed.
_REPORTED_TAG = "barter/failure_reported"
_MOST_WARNINGS = 10


def failure_hook(market: MarketFolders) -> dg.HookDefinition:
    @dg.failure_hook(name="post_failure_to_webhook")
    def hook(context: dg.HookContext) -> None:
        run = context.instance.get_run_by_id(context.run_id)
        assert run is not None
        error = context.op_exception
        cause = getattr(error, "description", None) or str(error and (error.__cause__ or error))
        report_failure(market, context.instance, run, cause, context.log.warning)

    return hook


def report_failure(
    market: MarketFolders, instance: dg.DagsterInstance, run: dg.DagsterRun, cause: str, warn: Warn
) -> bool:
    """Post the failure, and mark the run once the alert is delivered or kept."""
    if is_told := post_failure(market, run.tags.get(NIGHT_TAG), run.run_id, cause, warn):
        instance.add_run_tags(run.run_id, {_REPORTED_TAG: run.run_id})
    return is_told


def is_reported(run: dg.DagsterRun) -> bool:
    return run.tags.get(_REPORTED_TAG) == run.run_id


def post_failure(
    market: MarketFolders, night: str | None, run_id: str | None, cause: str, warn: Warn
) -> bool:
    title = f"Barter: the run of {night} for {market.title} failed."
    facts = {"event": "failed", "date": night, "run_id": run_id, "cause": cause}
    return _post(market, Message(title, [cause], facts), warn)


def post_plan(
    market: MarketFolders, manifest: Manifest, state: str, warnings: Sequence[str], warn: Warn
) -> None:
    lines = [
        f"Plan {manifest.plan_id}: {summary.quality(manifest.currencies)}, {state}",
        *summary.describe_currencies(manifest.currencies),
        *summary.describe_senders(manifest.senders),
        *summary.describe_sitting_out(manifest.sitting_out),
        *(f"Warning: {line}" for line in warnings[:_MOST_WARNINGS]),
    ]
    if len(warnings) > _MOST_WARNINGS:
        lines.append("The report has the other warnings.")
    facts = manifest.model_dump(mode="json", include={"date", "plan_id", "currencies"})
    facts |= {"event": "ready", "state": state, "warnings": warnings}
    title = f"Barter: the plan of {manifest.date} for {market.title} is ready."
    _post(market, Message(title, lines, facts, report_url(market.store, manifest.plan_id)), warn)


def post_refusal(market: MarketFolders, approval: Approval, warn: Warn) -> bool:
    plan_id, cause = approval.plan_id, approval.news
    title = f"Barter: plan {plan_id} for {market.title} needs you."
    facts = {"event": "not_approved", "date": plan_id[:10], "plan_id": plan_id, "cause": cause}
    return _post(market, Message(title, [cause], facts), warn)


def post_unmailed(market: MarketFolders, plan_id: str, cause: str, warn: Warn) -> bool:
    title = f"Barter: not all members of {market.title} have their notices."
    facts = {"event": "not_mailed", "date": plan_id[:10], "plan_id": plan_id, "cause": cause}
    return _post(market, Message(title, [cause], facts), warn)


def post_lateness(market: MarketFolders, night: dt.date, cause: str, warn: Warn) -> bool:
    title = f"Barter: the night of {night} for {market.title} is late."
    facts = {"event": "late", "date": night.isoformat(), "cause": cause}
    return _post(market, Message(title, [cause], facts), warn)


def _post(market: MarketFolders, message: Message, warn: Warn) -> bool:
    message.facts["market"] = market.title
    return send(market, message, warn)
