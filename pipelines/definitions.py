"""The Dagster definitions of a market."""

import os
from pathlib import Path

import dagster as dg

from barter_core.plans.store import Store
from pipelines.alerts.watching import dead_runs_sensor, late_night_sensor
from pipelines.assets import build_assets
from pipelines.console import console
from pipelines.following import history_sensor
from pipelines.jobs import lifecycle_jobs, nightly_job
from pipelines.market import MarketFolders
from pipelines.resources import RUN, Options, run_resource
from pipelines.triggers import approval_sensor, extracts_sensor, nightly_schedule

__all__ = ["market_definitions"]


def market_definitions(
    input_folder: str | Path,
    out_folder: str | Path,
    name: str | None = None,
    prefix_all: bool = False,
) -> dg.Definitions:
    """Markets that share one deployment each need a `name`, which prefixes their assets.

    To merge several into one `Definitions`, let it prefix their jobs, sensors and resources too.
    """
    if prefix_all and not (name and name.isascii() and name.isidentifier()):
        raise ValueError("prefix_all needs a name of letters, digits and _, such as north_east")
    folder, store = Path(input_folder).absolute(), Store(Path(out_folder))
    return define(MarketFolders(folder, store, name, prefix_all=prefix_all))


def define(market: MarketFolders) -> dg.Definitions:
    """One market's definitions.

    It sets no executor and no logger, which a merge would impose on the host's own jobs.
    """
    return dg.Definitions(
        assets=build_assets(market),
        jobs=[nightly_job(market), *lifecycle_jobs(market)],
        schedules=[nightly_schedule(market)],
        sensors=[
            extracts_sensor(market),
            approval_sensor(market),
            history_sensor(market),
            dead_runs_sensor(market),
            late_night_sensor(market),
        ],
        resources={market.own("options"): Options(), market.own(RUN): run_resource(market)},
    )


def alone(definitions: dg.Definitions) -> dg.Definitions:
    """The definitions for a deployment of their own, in which a run from the asset graph also
    stays in one process.
    """
    own = dg.Definitions(executor=dg.in_process_executor, loggers={"console": console})
    return dg.Definitions.merge(definitions, own)


@dg.definitions
def defs() -> dg.Definitions:
    """The market that BARTER_INPUT and BARTER_OUT name, or else the demo."""
    demo = Path(__file__).with_name("demo_market")
    folders = os.getenv("BARTER_INPUT", demo), os.getenv("BARTER_OUT", "out")
    return alone(market_definitions(*folders))
