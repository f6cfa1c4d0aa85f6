"""The jobs of a plan's life."""

import pytest

from pipelines.definitions import market_definitions
from tests.markets import RING, night


def job_of(house, name):
    return market_definitions(house.input, house.out).resolve_job_def(f"{name}_plan")


def launch(house, name, **choices):
    """As from the launchpad, which starts with the defaults."""
    job = job_of(house, name)
    offered = job.run_config_schema.config_type.fields["plan_id"].default_value
    return job.execute_in_process({"plan_id": offered} | choices, raise_on_error=False)


def cause(result):
    return result.get_step_failure_events()[0].step_failure_data.user_failure_data.description


@pytest.mark.slow
def test_each_job_offers_the_latest_fitting_plan_and_records_who_acted(house):
    house.receive(ledger=RING).store.create()
    assert "no plan is waiting" in cause(launch(house, "approve"))
    house.settle(ledger=RING)
    plan = house.settle(night(1), ledger=RING + "4,B,A,30.00,EUR")

    assert "say what to leave out" in cause(launch(house, "amend"))
    assert launch(house, "amend", without_invoices=["4"]).success
    amended = house.store.history().plans[plan.id].replaced_by
    assert launch(house, "approve", by="Ann").success
    approval = house.store.history().plans[amended].last_event
    assert (approval.action, approval.recorded_by[:19]) == ("approved", "Ann, in Dagster run")

    assert "not a date" in cause(launch(house, "book", first_night="soon"))
    assert launch(house, "book", enterprise="A", first_night=str(night(3))).success
    assert house.store.history().plans[amended].bookings.by_member == {"A": night(3)}
    assert "no plan is waiting" in cause(launch(house, "cancel"))


@pytest.mark.slow
def test_no_step_is_taken_on_a_plan_that_the_launch_does_not_name(house):
    plan = house.settle(ledger=RING)
    nested = {"ops": {"cancel": {"config": {"by": "treasury"}}}}
    for config, advice in (
        ({}, f"the latest that fits is {plan.id}"),
        (nested, f"the latest that fits is {plan.id}"),
        (nested | {"plan_id": "another"}, "not both ways"),
    ):
        result = job_of(house, "cancel").execute_in_process(config, raise_on_error=False)
        assert advice in cause(result)
    assert house.store.history().plans[plan.id].state == "proposed"
