"""What an operator can set for one run from the launchpad, and the run's work folder."""

import datetime as dt
from collections.abc import Iterator
from pathlib import Path

import dagster as dg
from pydantic import Field

from barter_core.plans.work_folders import claim_work_folder
from barter_core.settings import Exclude
from barter_core.stages.run import Request, Run
from pipelines.market import OUT_TAG, Market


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
    wait_for_extracts: bool = Field(
        default=False, description="Wait while files are still arriving."
    )


def work_folder_resource(market: Market) -> dg.ResourceDefinition:
    @dg.resource(description="The run's own folder, locked for as long as the run lives.")
    def work_folder(context: dg.InitResourceContext) -> Iterator[Path]:
        assert context.run is not None
        assert context.instance is not None
        # Here and not on the job, whose tags a run from the asset graph does not get.
        context.instance.add_run_tags(context.run.run_id, {OUT_TAG: str(market.store.root)})
        with claim_work_folder(market.store, work_name(context.run)) as folder:
            yield folder

    return work_folder


def work_name(run: dg.DagsterRun) -> str:
    """A re-execution shares its first attempt's folder, and so goes on from its work."""
    return run.root_run_id or run.run_id


RUN_RESOURCES = {"options", "work_folder"}


def open_run(market: Market, context: dg.AssetExecutionContext) -> Run:
    options: Options = context.resources.options
    weights = {"alpha": options.alpha, "beta": options.beta}
    request = Request(
        source=market.input_folder,
        night=dt.date.fromisoformat(context.partition_key),
        store=market.store,
        overrides={name: repr(value) for name, value in weights.items() if value is not None},
        without=Exclude(
            enterprises=tuple(options.without_enterprises), invoices=tuple(options.without_invoices)
        ),
        cycles=options.cycles,
        wait_for_extracts=options.wait_for_extracts,
    )
    return Run(request, context.resources.work_folder, context.log.info)
