"""Running the nightly job in this process, as the command line does."""

import datetime as dt
import logging
import signal
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import dagster as dg

from pipelines.definitions import define
from pipelines.exit_codes import FAILED, INTERRUPTED
from pipelines.instance import dagster_home
from pipelines.jobs import NIGHTLY_JOB
from pipelines.market import Market
from pipelines.specs import PUBLISHED


@dataclass(frozen=True)
class Outcome:
    warnings: str
    plan_id: str = ""
    seconds: dict[str, float] = field(default_factory=dict)
    exit_code: int = 0
    error: str = ""


def run_night(
    market: Market, night: dt.date, options: dict[str, Any], progress: Callable[[str], None]
) -> Outcome:
    """`options` are fields of the `Options` resource."""
    definitions = dg.Definitions.merge(define(market), dg.Definitions(loggers=_loggers(progress)))
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with dg.DagsterInstance.from_config(str(dagster_home(market.store))) as instance:
        result = definitions.resolve_job_def(NIGHTLY_JOB).execute_in_process(
            {"resources": {"options": {"config": options}}, "loggers": {"console": {}}},
            instance,
            partition_key=night.isoformat(),
            raise_on_error=False,
        )
    if not result.success:
        return _failure(result)
    [published] = [
        event.materialization.metadata
        for event in result.get_asset_materialization_events()
        if event.asset_key == market.key(PUBLISHED)
    ]
    facts: dict[str, Any] = {name: value.value for name, value in published.items()}
    return Outcome(facts["warnings"], facts["plan_id"], facts["seconds"])


def _failure(result: dg.ExecuteInProcessResult) -> Outcome:
    faults = [
        str(line)
        for check in result.get_asset_check_evaluations()
        if not check.passed and check.severity == dg.AssetCheckSeverity.ERROR
        for line in check.metadata["examples"].value  # type: ignore[attr-defined]
    ]
    if faults:
        error = "\n".join(["The plan failed its checks, and was not published.", *faults])
        return Outcome("", exit_code=FAILED, error=error)
    for event in result.all_events:
        stated = event.is_step_failure and event.step_failure_data.user_failure_data
        if stated and "exit_code" in stated.metadata:
            facts: dict[str, Any] = {name: value.value for name, value in stated.metadata.items()}
            return Outcome(
                facts["warnings"], exit_code=facts["exit_code"], error=stated.description or ""
            )
        if error := getattr(event.event_specific_data, "error", None):
            if event.event_type_value == "STEP_UP_FOR_RETRY":
                continue
            while error.cause:
                error = error.cause
            if error.cls_name in ("KeyboardInterrupt", "DagsterExecutionInterruptedError"):
                break
            is_io = error.cls_name in ("OSError", "IOException")
            return Outcome(
                "", exit_code=FAILED, error=error.message if is_io else error.to_string()
            )
    return Outcome("", exit_code=INTERRUPTED, error="Interrupted.")


def _loggers(progress: Callable[[str], None]) -> dict[str, dg.LoggerDefinition]:
    """In place of Dagster's console log, show only what the stages say."""

    class Progress(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            meta = getattr(record, "dagster_meta", {})
            if record.levelno in (logging.INFO, logging.WARNING) and not getattr(
                record, "dagster_event", None
            ):
                progress(meta.get("orig_message", record.getMessage()))

    @dg.logger
    def console(_: dg.InitLoggerContext) -> logging.Logger:
        logger = logging.Logger("barter")
        logger.addHandler(Progress())
        return logger

    return {"console": console}
