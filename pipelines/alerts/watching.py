"""The sensors that make sure that trouble is heard of. They are on from the start."""

import datetime as dt
from zoneinfo import ZoneInfo

import dagster as dg
from pydantic import BaseModel

from barter_core.plans.work_folders import is_working
from barter_core.settings import Operations
from barter_core.stages.arrival import arrival
from pipelines.alerts.messages import is_reported, post_lateness, report_failure
from pipelines.alerts.outbox import send_again
from pipelines.market import NIGHT_TAG, OUT_TAG, MarketFolders
from pipelines.resources import work_name

_FAILURES_ARE_NEWS_FOR = dt.timedelta(days=1)
_CODE_SERVER = "[DagsterApiServer]"


class _Watch(BaseModel):
    """What the sensor `dead_runs` keeps between two looks."""

    idle: list[str] = []


def dead_runs_sensor(market: MarketFolders) -> dg.SensorDefinition:
    @dg.sensor(
        name=market.own("dead_runs"),
        minimum_interval_seconds=30,
        default_status=dg.DefaultSensorStatus.RUNNING,
        description="Fails runs that were killed, and posts each alert that is not yet posted.",
    )
    def dead_runs(context: dg.SensorEvaluationContext) -> dg.SkipReason:
        instance, tags = context.instance, {OUT_TAG: str(market.store.root)}
        watch = _Watch.model_validate_json(context.cursor or "{}")
        started = instance.get_runs(
            dg.RunsFilter(statuses=[dg.DagsterRunStatus.STARTED], tags=tags)
        )
        idle = [run for run in started if not is_working(market.store, work_name(run))]
        # Twice in a row, since a run holds no lock for a moment as it starts and ends.
        dead = [run for run in idle if run.run_id in watch.idle]
        for run in dead:
            instance.report_run_failed(run, "Its process was killed, or its machine stopped.")
        watch.idle = [run.run_id for run in idle]

        send_again(market, context.log.warning)
        since = dt.datetime.now(dt.UTC) - _FAILURES_ARE_NEWS_FOR
        failed = dg.RunsFilter(
            statuses=[dg.DagsterRunStatus.FAILURE], tags=tags, updated_after=since
        )
        unheard = [run for run in instance.get_runs(failed, ascending=True) if not is_reported(run)]
        for run in unheard:
            report_failure(market, instance, run, cause_of(instance, run), context.log.warning)
        context.update_cursor(watch.model_dump_json())
        return dg.SkipReason(f"{len(dead)} runs had died, and {len(unheard)} failures were new.")

    return dead_runs


def late_night_sensor(market: MarketFolders) -> dg.SensorDefinition:
    @dg.sensor(
        name=market.own("late_night"),
        minimum_interval_seconds=60,
        default_status=dg.DefaultSensorStatus.RUNNING,
        description="Posts once if a night has no plan well after its time.",
    )
    def late_night(context: dg.SensorEvaluationContext) -> dg.SkipReason:
        operations = market.current_operations()
        night = last_due_night(operations, dt.datetime.now(dt.UTC))
        if context.cursor is None:  # what was due before the first start is not news
            context.update_cursor(night.isoformat())
        if str(context.cursor) >= night.isoformat():
            return dg.SkipReason(f"Nothing is due since the night of {night}.")
        cause = _why_late(market, context.instance, night)
        if not cause or post_lateness(market, night, cause, context.log.warning):
            context.update_cursor(night.isoformat())
        return dg.SkipReason(cause or f"The night of {night} is in time.")

    return late_night


def last_due_night(operations: Operations, now: dt.datetime) -> dt.date:
    """The latest night whose time, and the patience after it, have passed. Both are counted in
    UTC, since the clocks may skip or repeat an hour between them."""
    zone = ZoneInfo(operations.time_zone)
    moment = now.astimezone(dt.UTC) - dt.timedelta(minutes=operations.late_after_minutes)
    night = moment.astimezone(zone).date()
    # Of an hour that is repeated, Dagster takes the second.
    starts = (dt.datetime.combine(night, operations.run_at, zone).replace(fold=n) for n in (0, 1))
    return night - dt.timedelta(moment < max(each.astimezone(dt.UTC) for each in starts))


def _why_late(market: MarketFolders, instance: dg.DagsterInstance, night: dt.date) -> str | None:
    if any(market.store.plans.glob(f"{night}-*")):
        return None
    if waiting_for := arrival(market.input_folder, night, market.store).waiting_for:
        return f"The extracts are not complete: {waiting_for}"
    tags = {OUT_TAG: str(market.store.root), NIGHT_TAG: night.isoformat()}
    for run in instance.get_runs(dg.RunsFilter(tags=tags), limit=1):
        if run.is_failure:
            return None  # that has an alert of its own
        return "Its run was stopped." if run.is_finished else "Its run has not finished."
    return "No run has started. Have new extracts arrived, and is a trigger switched on?"


def cause_of(instance: dg.DagsterInstance, run: dg.DagsterRun) -> str:
    """Why the run failed, in the words of the step that failed, or else of the first error that
    was recorded.
    """
    kinds = dg.DagsterEventType
    troubles = {
        kinds.STEP_FAILURE,
        kinds.RESOURCE_INIT_FAILURE,
        kinds.ENGINE_EVENT,
        kinds.RUN_FAILURE,
    }
    events = [entry.get_dagster_event() for entry in instance.all_logs(run.run_id, troubles)]
    for event in events:
        if event.is_step_failure and (stated := event.step_failure_data.user_failure_data):
            return stated.description or ""
        if error := getattr(event.event_specific_data, "error", None):
            while error.cause:
                error = error.cause
            return str(error.message).strip()
    # Dagster's code server says how a worker ended, and then fails the run without a cause.
    messages = [event.message for event in events if event.message]
    if ends := [text for text in messages if text.startswith(_CODE_SERVER)]:
        return f"Its process was killed: {ends[-1].removeprefix(_CODE_SERVER).strip()}"
    return messages[-1] if messages else "Dagster recorded no cause."
