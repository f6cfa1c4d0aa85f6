"""What starts a night's run, and approves its plan in time."""

import datetime as dt
from typing import Any

import dagster as dg

from barter_core.feeds.discovery import nights
from barter_core.lifecycle.steps import approve_due
from barter_core.settings import load_settings
from barter_core.stages.arrival import arrival
from pipelines.alerts.messages import post_refusal
from pipelines.jobs import NIGHTLY_JOB
from pipelines.market import MarketFolders

TRIGGERS = ("every_night", "extracts_complete")


def nightly_schedule(market: MarketFolders) -> dg.ScheduleDefinition:
    run_at = market.operations.run_at

    @dg.schedule(
        f"{run_at.minute} {run_at.hour} * * *",
        name=market.own("every_night"),
        job_name=market.own(NIGHTLY_JOB),
        execution_timezone=market.operations.time_zone,
        description="Runs each night at the set time, and waits for files that are still arriving.",
    )
    def every_night(context: dg.ScheduleEvaluationContext) -> dg.RunRequest:
        night = context.scheduled_execution_time.date().isoformat()
        return dg.RunRequest(partition_key=night, run_config=_patiently(market))

    return every_night


def extracts_sensor(market: MarketFolders) -> dg.SensorDefinition:
    @dg.sensor(
        name=market.own("extracts_complete"),
        job_name=market.own(NIGHTLY_JOB),
        minimum_interval_seconds=30,
        description="Runs the latest night once its extracts are complete, and after a change.",
    )
    def extracts_complete() -> dg.RunRequest | dg.SkipReason:
        today = market.today()
        dated = [night for night in nights(market.input_folder) if night <= today]
        night = max(dated, default=today)
        found = arrival(market.input_folder, night, market.store)
        if found.waiting_for:
            return dg.SkipReason(f"{night}: {found.waiting_for}")
        # Dagster starts no second run for a key that it has seen.
        return dg.RunRequest(found.fingerprint, _patiently(market), partition_key=night.isoformat())

    return extracts_complete


def approval_sensor(market: MarketFolders) -> dg.SensorDefinition:
    @dg.sensor(
        name=market.own("objections_closed"),
        minimum_interval_seconds=60,
        default_status=dg.DefaultSensorStatus.RUNNING,
        description="With auto_approve, approves a plan once the time to object to it has passed.",
    )
    def objections_closed(context: dg.SensorEvaluationContext) -> dg.SkipReason:
        if not (load_settings(market.input_folder).auto_approve and market.store.plans.is_dir()):
            return dg.SkipReason("auto_approve is off, or there is no plan yet.")
        approvals = list(approve_due(market.store, dt.datetime.now(dt.UTC)))
        known = (context.cursor or "").split()
        told = [
            each.plan_id
            for each in approvals
            if each.is_refused
            and (each.plan_id in known or post_refusal(market, each, context.log.warning))
        ]
        context.update_cursor(" ".join(told))
        return dg.SkipReason("\n".join(each.news for each in approvals) or "No plan is due.")

    return objections_closed


def _patiently(market: MarketFolders) -> dict[str, Any]:
    return {"resources": {market.own("options"): {"config": {"wait_for_extracts": True}}}}
