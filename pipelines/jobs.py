"""The nightly job, and a job for each step in a plan's life."""

import datetime as dt

import dagster as dg
from pydantic import Field

from barter_core.plans import lifecycle
from pipelines.market import OUT_TAG, Market
from pipelines.steps import step_failures

NIGHTLY_JOB = "nightly_settlement"


class PlanChoice(dg.Config):
    plan_id: str = Field(description="As in published_plan's metadata, or `barter plans`.")


class Booking(PlanChoice):
    first_night: str | None = Field(
        default=None, description="YYYY-MM-DD. The default is tomorrow."
    )
    enterprise: str | None = Field(default=None, description="The default is all enterprises.")


def nightly_job(market: Market):  # type: ignore[no-untyped-def]  # Dagster does not export its type
    return dg.define_asset_job(
        NIGHTLY_JOB,
        description="From the night's extracts to a published, proved plan.",
        run_tags={OUT_TAG: str(market.store.root)},
    )


def lifecycle_jobs(market: Market) -> list[dg.JobDefinition]:
    @dg.op(description="Make a proposed plan binding.")
    def approve(context: dg.OpExecutionContext, config: PlanChoice) -> None:
        with step_failures():
            context.log.info(lifecycle.approve(market.store, config.plan_id))

    @dg.op(description="Withdraw a plan, and release what it holds.")
    def cancel(context: dg.OpExecutionContext, config: PlanChoice) -> None:
        with step_failures():
            context.log.info(lifecycle.cancel(market.store, config.plan_id))

    @dg.op(description="Record from which night's extracts on a plan is reflected.")
    def book(context: dg.OpExecutionContext, config: Booking) -> None:
        night = dt.date.fromisoformat(config.first_night) if config.first_night else None
        with step_failures():
            outcome = lifecycle.record_booking(
                market.store, config.plan_id, night, config.enterprise
            )
            context.log.info(outcome)

    return [
        dg.GraphDefinition(f"{op.name}_plan", node_defs=[op], description=op.description).to_job(
            executor_def=dg.in_process_executor
        )
        for op in (approve, cancel, book)
    ]
