"""What an operator can set for one run from the launchpad, and the run that its steps share."""

import datetime as dt
from collections.abc import Iterator

import dagster as dg
from pydantic import Field

from barter_core.plans.work_folders import claim_work_folder
from barter_core.settings import Exclude
from barter_core.stages.run import Request, Run
from pipelines.market import NIGHT_TAG, OUT_TAG, MarketFolders

RUN = "night_run"


class Options(dg.ConfigurableResource["Options"]):
    alpha: float | None = Field(
        default=None, description="The weight of goods, in place of the setting."
    )
    beta: float | None = Field(
        default=None, description="The weight of debts, in place of the setting."
    )
    without_enterprises: list[str] = Field(default=[], description="Enterprises to leave out.")
    without_invoices: list[str] = Field(
        default=[], description="Each as ID or as DEBTOR/CREDITOR/ID."
    )
    cycles: bool = Field(
        default=False, description="Also write the plan's decomposition into cycles."
    )
    snapshots_of: str | None = Field(
        default=None, description="A plan, whose snapshots are read in place of the databases."
    )
    wait_for_extracts: bool = Field(
        default=False, description="Wait while files are still arriving."
    )


def run_resource(market: MarketFolders) -> dg.ResourceDefinition:
    @dg.resource(
        description="The run's tables, and its folder, which is locked for as long as it lives.",
        required_resource_keys={market.own("options")},
    )
    def night_run(context: dg.InitResourceContext) -> Iterator[Run]:
        assert context.run is not None
        assert context.instance is not None
        # A run from the asset graph does not get the job's tags.
        context.instance.add_run_tags(context.run.run_id, {OUT_TAG: str(market.store.root)})
        night = dt.date.fromisoformat(context.run.tags[NIGHT_TAG])
        with claim_work_folder(market.store, work_name(context.run)) as folder:
            run = Run(
                _request(market, night, getattr(context.resources, market.own("options"))), folder
            )
            try:
                yield run
            finally:
                if folder.exists():  # it has not ended, and a re-execution can go on from here
                    run.save()

    return night_run


def work_name(run: dg.DagsterRun) -> str:
    """A re-execution shares its first attempt's folder, and so goes on from its work."""
    return run.root_run_id or run.run_id


def run_of(market: MarketFolders, context: dg.AssetExecutionContext) -> Run:
    run: Run = getattr(context.resources, market.own(RUN))
    run.progress = context.log.info
    return run


def _request(market: MarketFolders, night: dt.date, options: Options) -> Request:
    weights = {"alpha": options.alpha, "beta": options.beta}
    return Request(
        source=market.input_folder,
        night=night,
        store=market.store,
        overrides={name: repr(value) for name, value in weights.items() if value is not None},
        without=Exclude(
            enterprises=tuple(options.without_enterprises), invoices=tuple(options.without_invoices)
        ),
        cycles=options.cycles,
        snapshots_of=options.snapshots_of,
        wait_for_extracts=options.wait_for_extracts,
    )
