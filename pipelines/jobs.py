"""The nightly job, and a job for each step in a plan's life."""

import datetime as dt
from collections.abc import Callable, Mapping
from typing import Any

import dagster as dg

from barter_core.errors import Refused
from barter_core.lifecycle import steps
from barter_core.plans.events import system_user
from barter_core.plans.objections import Grounds, Way
from barter_core.plans.plan_state import PlanState
from barter_core.plans.store import Store
from barter_core.plans.waiting import Waiting
from barter_core.stages import amendment
from pipelines.following import follow_night, follow_postings
from pipelines.lineage import NIGHTLY_ASSETS
from pipelines.market import OUT_TAG, MarketFolders
from pipelines.steps import step_failures

NIGHTLY_JOB = "nightly_settlement"

Choices = Mapping[str, Any]
Step = Callable[[Store, Choices], str]
_NESTED = {
    key: dg.Field(dg.Any, is_required=False) for key in ("ops", "loggers", "execution", "resources")
}


def nightly_job(market: MarketFolders):  # type: ignore[no-untyped-def]  # Dagster does not export its type
    return dg.define_asset_job(
        market.own(NIGHTLY_JOB),
        selection=[market.key(name) for name in NIGHTLY_ASSETS],
        description="From the night's extracts to a published, proved plan.",
        run_tags={OUT_TAG: str(market.store.root)},
        # The steps share one DuckDB database, and a process each would cost more than their work.
        executor_def=dg.in_process_executor,
    )


def lifecycle_jobs(market: MarketFolders) -> list[dg.JobDefinition]:
    listed: list[tuple[str, str, Step]] = [
        ("approve", "Make a proposed plan binding.", _approve),
        ("amend", "Replace a plan by one without what is objected to.", _amend),
        ("cancel", "Withdraw a plan, and release what it holds.", _cancel),
        ("book", "Record from which night's extracts on a plan is reflected.", _book),
    ]
    plans = fitting_plans(market.store)
    return [
        _job(market, name, description, step, _fields(name, plans.get(name, "")))
        for name, description, step in listed
    ]


def fitting_plans(store: Store) -> dict[str, str]:
    """By step, the latest plan that can take it."""
    try:
        now = Waiting(store, history := store.history())
        plans = history.oldest_first()
        return {step: plan.plan_id for plan in plans for step in now.next_steps(plan)}
    except (Refused, OSError):  # a run reports what is wrong with the output folder
        return {}


def _fields(name: str, plan_id: str) -> dict[str, dg.Field]:
    fields = {
        "plan_id": _text("As on the front page, or in `barter plans`.", plan_id),
        "by": _text("Your name, for the history. Blank is the service's user."),
    }
    if name == "book":
        fields["first_night"] = _text("The first night whose extracts show it. Blank is tomorrow.")
        fields["enterprise"] = _text("The one member that has booked it. Blank is all.")
    if name == "amend":
        fields["without_invoices"] = _texts('Such as ["77"] or ["DEBTOR/CREDITOR/77"].')
        fields["without_enterprises"] = _texts('Such as ["MILL"].')
        fields["without_deliveries"] = _texts('Such as ["SELLER/BUYER/GOOD"].')
        fields["objector"] = _text("The member or person that objects.")
        fields["why"] = _text("The reason, for the record.")
        about = "Let lines grow, for the best plan that is nearest to the old one."
        fields["optimal"] = dg.Field(bool, default_value=False, description=about)
    return fields


def _job(
    market: MarketFolders, name: str, description: str, step: Step, fields: dict[str, dg.Field]
) -> dg.JobDefinition:
    @dg.op(name=market.own(name), description=description, config_schema=fields)
    def act(context: dg.OpExecutionContext) -> None:
        choices = context.op_config
        actor = f"{choices['by'] or system_user()}, in Dagster run {context.run.run_id[:8]}"
        with step_failures():
            _require_named_plan(market.own(name), context.run.run_config, choices)
            context.log.info(step(Store(market.store.root, actor), choices))
        follow_postings(market, context.instance)
        follow_night(market, context.instance, PlanState(choices["plan_id"]).date)

    def nested(given: Choices) -> Choices:
        """The launchpad shows the fields alone. Dagster's own nested form works too."""
        own = {"ops": {market.own(name): {"config": {key: given[key] for key in fields}}}}
        return own | {key: value for key, value in given.items() if key not in fields}

    graph = dg.GraphDefinition(market.own(f"{name}_plan"), node_defs=[act], description=description)
    flat = dg.ConfigMapping(nested, fields | _NESTED)
    return graph.to_job(config=flat, executor_def=dg.in_process_executor)


def _require_named_plan(name: str, launched: Choices, choices: Choices) -> None:
    """The default is there to fill in the launchpad. No step is taken on a plan that nobody saw."""
    if "ops" in launched and launched.keys() & choices.keys():
        raise Refused("give the fields either by themselves or under ops, not both ways")
    if not choices["plan_id"]:
        raise Refused(f"give a plan_id: no plan is waiting for this step ({name})")
    if "plan_id" not in launched.get("ops", {}).get(name, {}).get("config", launched):
        raise Refused(f"give a plan_id: the latest that fits is {choices['plan_id']}")


def _approve(store: Store, choices: Choices) -> str:
    return steps.approve(store, choices["plan_id"])


def _cancel(store: Store, choices: Choices) -> str:
    return steps.cancel(store, choices["plan_id"])


def _book(store: Store, choices: Choices) -> str:
    try:
        night = dt.date.fromisoformat(choices["first_night"]) if choices["first_night"] else None
    except ValueError:
        raise Refused(f"{choices['first_night']} is not a date such as 2026-12-20") from None
    members = filter(None, [choices["enterprise"]])
    return steps.record_booking(store, choices["plan_id"], night, *members)


def _amend(store: Store, choices: Choices) -> str:
    lists = [choices[f"without_{things}"] for things in ("invoices", "enterprises", "deliveries")]
    if not any(lists):
        raise Refused("say what to leave out, in one of the without_ lists")
    grounds, warnings = Grounds.of(choices["objector"], choices["why"]), list[str]()
    without = amendment.Without(lists[0], lists[1], lists[2], grounds)
    way: Way = "optimal" if choices["optimal"] else "shrink"
    new_id = amendment.amend(store, choices["plan_id"], without, way=way, warn=warnings.append)
    return "\n".join([f"Plan {new_id} replaces {choices['plan_id']}.", *warnings])


def _text(description: str, default: str = "") -> dg.Field:
    return dg.Field(dg.Noneable(str), default_value=default, description=description)


def _texts(description: str) -> dg.Field:
    return dg.Field([str], default_value=[], description=description)
