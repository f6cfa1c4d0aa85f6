"""Dagster's assets follow the history, and a market fits into other definitions."""

import dagster as dg
import pytest
from click.testing import CliRunner

from barter_core.lifecycle.steps import approve, cancel, record_booking
from pipelines import column_tracing
from pipelines.cli import main
from pipelines.definitions import market_definitions
from pipelines.lineage import COLUMNS_FILE
from pipelines.web.address import note_port
from tests.markets import NIGHT, RING, House, night

SETTINGS = f"[operations]\nfirst_night = {NIGHT}\n"


@pytest.fixture
def instance(tmp_path):
    (home := tmp_path / "home").mkdir()
    with dg.DagsterInstance.local_temp(str(home)) as instance:
        yield instance


def reported(fetch, asset, *names):
    records = fetch(dg.AssetKey(asset), 100, ascending=True).records
    return [tuple(each.asset_event.metadata[name].value for name in names) for each in records]


@pytest.mark.slow
def test_the_assets_follow_each_step_once(house, instance):
    old = house.settle(ledger=RING + "4,B,A,30.00,EUR", settings=SETTINGS)
    sensor = market_definitions(house.input, house.out).resolve_sensor_def("history_moved")
    context = dg.build_sensor_context(instance)

    def followed(result):
        sensor(context)
        sensor(context)
        return result

    followed(None)
    followed(approve(house.store, old.id))
    new = followed(house.amend(old, invoices=["4"]))
    followed(cancel(house.store, new.id))
    followed(approve(house.store, new.id, reinstate=True))
    later = followed(house.run(night(1)))
    followed(record_booking(house.store, new.id))
    followed(note_port(house.store, 4001))

    made, seen = instance.fetch_materializations, instance.fetch_observations
    assert reported(made, "published_plan", "plan_id", "state", "debt_cleared EUR") == [
        (old.id, "proposed", 270),
        (old.id, "approved", 270),
        (new.id, "approved", 210),
        (new.id, "cancelled", 0),
        (new.id, "approved", 210),
        (later.id, "proposed", 0),
    ]
    assert reported(seen, "published_plan", "state") == [("booked",), ("booked",), ("proposed",)]
    assert ":4001/" in reported(seen, "published_plan", "report")[-1][0]
    assert reported(made, "postings", "sequence") == [(1,), (2,), (3,), (4,)]


@pytest.mark.slow
def test_repeating_an_amended_night_records_nothing(house):
    new = house.amend(house.bind(ledger=RING + "4,B,A,30.00,EUR"), invoices=["4"])
    length = house.store.history().length
    assert (house.run().id, house.store.history().length) == (new.id, length)


def test_a_mistyped_input_is_no_run(house):
    result = CliRunner().invoke(main, ["run", str(house.input), "--out", str(house.out)])
    assert (result.exit_code, house.out.exists()) == (3, False)
    assert "no such input folder" in result.stderr


@pytest.mark.slow
def test_two_markets_merge_into_a_host_and_leave_its_jobs_alone(tmp_path, instance):
    houses = {name: House(tmp_path / name) for name in ("north", "south")}
    houses["north"].receive(ledger=RING, settings=SETTINGS)
    houses["south"].receive(ledger=RING)

    @dg.asset(deps=[["north", "postings"]])
    def books(): ...

    host = dg.Definitions(assets=[books], jobs=[dg.define_asset_job("own", [books])])
    markets = (
        market_definitions(h.input, h.out, name, prefix_all=True) for name, h in houses.items()
    )
    merged = dg.Definitions.merge(host, *markets)
    dg.Definitions.validate_loadable(merged)
    assert (merged.executor, merged.loggers) == (None, {})
    assert merged.resolve_job_def("own").executor_def.name != "in_process"
    job = merged.resolve_job_def("north_nightly_settlement")
    assert job.executor_def.name == "in_process"
    job.execute_in_process(instance=instance, partition_key=str(NIGHT))
    [plan_id] = houses["north"].store.history().plans
    merged.resolve_job_def("north_approve_plan").execute_in_process({"plan_id": plan_id}, instance)
    assert reported(instance.fetch_materializations, ["north", "postings"], "sequence") == [(1,)]
    assert not houses["south"].out.exists()


def test_the_main_tables_say_where_their_columns_come_from(house):
    spec = market_definitions(house.input, house.out).resolve_assets_def("debt")
    lineage = spec.specs_by_key[dg.AssetKey("debt")].metadata["dagster/column_lineage"]
    [source] = lineage.deps_by_column["open_minor"]
    assert (source.asset_key.path, source.column_name) == (["staged_invoices"], "open_value_minor")


@pytest.mark.slow
def test_the_column_lineage_is_that_of_the_sql():
    assert COLUMNS_FILE.read_text(encoding="utf-8") == column_tracing.traced()
