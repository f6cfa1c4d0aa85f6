"""The Dagster definitions of a market."""

import os
from pathlib import Path

import dagster as dg

from barter_core.plans.store import Store
from pipelines.assets import build_assets
from pipelines.console import console
from pipelines.jobs import lifecycle_jobs, nightly_job
from pipelines.market import Market
from pipelines.resources import Options, run_resource
from pipelines.triggers import approval_sensor, extracts_sensor, nightly_schedule
from pipelines.watching import dead_runs_sensor, late_night_sensor

__all__ = ["market_definitions"]


def market_definitions(
    input_folder: str | Path, out_folder: str | Path, name: str | None = None
) -> dg.Definitions:
    """Markets that share one deployment each need a `name`, which prefixes their assets."""
    return define(Market(Path(input_folder).absolute(), Store(Path(out_folder)), name))


def define(market: Market) -> dg.Definitions:
    return dg.Definitions(
        assets=build_assets(market),
        jobs=[nightly_job(market), *lifecycle_jobs(market)],
        schedules=[nightly_schedule(market)],
        sensors=[
            extracts_sensor(market),
            approval_sensor(market),
            dead_runs_sensor(market),
            late_night_sensor(market),
        ],
        resources={"options": Options(), "night_run": run_resource(market)},
        loggers={"console": console},
        # The steps share one DuckDB database, and a process each would cost more than their work.
        executor=dg.in_process_executor,
    )


@dg.definitions
def defs() -> dg.Definitions:
    """The market that BARTER_INPUT and BARTER_OUT name, or else the demo."""
    demo = Path(__file__).with_name("demo_market")
    return market_definitions(os.getenv("BARTER_INPUT", demo), os.getenv("BARTER_OUT", "out"))
