"""Running the nightly job in this process, as the command line does."""

import datetime as dt
import signal
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import dagster as dg

from barter_core.errors import Problem, Refused
from barter_core.plans.work_folders import clear_dead_runs
from pipelines.alerts.messages import post_failure, report_failure
from pipelines.definitions import alone, define
from pipelines.exit_codes import FAILED, INTERRUPTED, QUERY_INTERRUPTED
from pipelines.instance import open_instance
from pipelines.jobs import NIGHTLY_JOB
from pipelines.lineage import PUBLISHED
from pipelines.market import MarketFolders
from pipelines.terminal import warn

_INTERRUPTIONS = ("KeyboardInterrupt", "DagsterExecutionInterruptedError")
_DISK_ERRORS = ("OSError", "IOException", "OperationalError")


@dataclass(frozen=True)
class RunOutcome:
    exit_code: int = 0
    error: str = ""
    warnings: str = ""
    plan_id: str = ""
    seconds: dict[str, float] = field(default_factory=dict)


def run_night(market: MarketFolders, night: dt.date, options: dict[str, Any]) -> RunOutcome:
    """`options` are fields of the `Options` resource."""
    try:
        return _run_job(market, night, options)
    except (Refused, OSError) as error:  # before Dagster could record a run
        post_failure(market, night.isoformat(), None, str(error), _warn)
        raise


def _run_job(market: MarketFolders, night: dt.date, options: dict[str, Any]) -> RunOutcome:
    if not market.input_folder.is_dir():  # a typing slip is no failure of that night
        raise Refused(Problem("no such input folder", str(market.input_folder)))
    job = alone(define(market)).resolve_job_def(NIGHTLY_JOB)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    clear_dead_runs(market.store)  # before Dagster needs room to record the run
    with open_instance(market.store) as instance:
        result = job.execute_in_process(
            {"resources": {"options": {"config": options}}, "loggers": {"console": {}}},
            instance,
            partition_key=night.isoformat(),
            raise_on_error=False,
        )
        if not result.success:
            outcome = _failure(result)
            run = instance.get_run_by_id(result.run_id)
            if run and not result.get_step_failure_events():  # a step posts its own failure
                report_failure(market, instance, run, outcome.error, _warn)
            return outcome
    [facts] = [
        _values(event.materialization.metadata)
        for event in result.get_asset_materialization_events()
        if event.asset_key == market.key(PUBLISHED)
    ]
    return RunOutcome(
        warnings=facts["warnings"], plan_id=facts["plan_id"], seconds=facts["seconds"]
    )


def _failure(result: dg.ExecuteInProcessResult) -> RunOutcome:
    faults = [
        line
        for check in result.get_asset_check_evaluations()
        if not check.passed and check.severity == dg.AssetCheckSeverity.ERROR
        for line in _values(check.metadata)["examples"]
    ]
    if faults:
        return RunOutcome(FAILED, "\n".join(["A check failed, so nothing was published.", *faults]))
    for event in result.all_events:
        stated = event.is_step_failure and event.step_failure_data.user_failure_data
        if stated and "exit_code" in stated.metadata:
            facts = _values(stated.metadata)
            return RunOutcome(facts["exit_code"], stated.description or "", facts["warnings"])
        error = getattr(event.event_specific_data, "error", None)
        if error and event.event_type_value != "STEP_UP_FOR_RETRY":
            while error.cause:
                error = error.cause
            if error.cls_name in _INTERRUPTIONS or QUERY_INTERRUPTED in error.message:
                break
            is_a_bug = error.cls_name not in _DISK_ERRORS
            return RunOutcome(FAILED, error.to_string() if is_a_bug else error.message)
    return RunOutcome(INTERRUPTED, "Interrupted.")


def _warn(message: str) -> None:
    warn([message])


def _values(metadata: Mapping[str, Any]) -> dict[str, Any]:
    return {name: entry.value for name, entry in metadata.items()}
