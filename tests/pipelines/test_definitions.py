"""The assets, checks, jobs and triggers."""

import datetime as dt
import errno
import io
import os
from types import SimpleNamespace
from zoneinfo import ZoneInfo

import dagster as dg
import pytest

from barter_core.feeds import opening as reading
from barter_core.lifecycle.steps import approve_due
from barter_core.network import clearing
from barter_core.plans.waiting import Waiting
from barter_core.settings import Operations
from barter_core.stages import arrival, sequence, solve
from barter_core.warehouse.catalog import queries
from pipelines import steps, triggers
from pipelines.alerts import watching
from pipelines.definitions import defs, market_definitions
from pipelines.market import OUT_TAG
from tests.markets import NIGHT, RING, night

OPERATIONS = f"[operations]\nfirst_night = {NIGHT}\n"


def definitions(house):
    return market_definitions(house.input, house.out)


def launch(house, **arguments):
    job = definitions(house).resolve_job_def("nightly_settlement")
    return job.execute_in_process(partition_key=str(NIGHT), raise_on_error=False, **arguments)


def test_all_definitions_load_with_the_lineage_of_the_sql(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    dg.Definitions.validate_loadable(defs())
    specs = {spec.key.path[-1]: spec for spec in defs().resolve_all_asset_specs()}
    parents = {name: {dep.asset_key.path[-1] for dep in spec.deps} for name, spec in specs.items()}
    assert parents["debt"] == {"staged_invoices"}
    assert {"supply", "demand", "debt", "transport"} < parents["circulation"]
    tables = [spec for spec in specs.values() if spec.group_name not in ("feeds", "published")]
    assert all(spec.description.startswith("One row") for spec in tables)
    assert {table.name for table in queries("plan")} < specs.keys()
    order = ["feeds", "raw", "staged", "model", "circulation", "plan", "published"]
    stage = {name: order.index(spec.group_name) for name, spec in specs.items()}
    assert all(stage[parent] <= stage[name] for name in specs for parent in parents[name])
    assert specs["published_plan"].freshness_policy


@pytest.mark.slow
def test_a_run_takes_launchpad_weights_retries_io_and_is_approved_by_a_job(house, monkeypatch):
    house.receive(ledger=RING, settings=OPERATIONS)
    hiccups = [OSError(errno.ESTALE, os.strerror(errno.ESTALE))]

    def flaky(run):
        if hiccups:
            raise hiccups.pop()
        return solve.solve(run)

    monkeypatch.setitem(sequence.STAGES, "solve", ("Solving", flaky))
    monkeypatch.setattr(steps, "RETRY_SECONDS", 0)
    result = launch(house, run_config={"resources": {"options": {"config": {"beta": 0.1}}}})

    assert result.success
    facts = {
        e.asset_key.path[-1]: e.materialization.metadata
        for e in result.get_asset_materialization_events()
    }
    assert facts["setoffs"]["dagster/row_count"].value == 3
    assert "set_off" in [
        column.name for column in facts["setoffs"]["dagster/column_schema"].value.columns
    ]
    assert facts["published_plan"]["debt_cleared EUR"].value == 210
    plan_id = facts["published_plan"]["plan_id"].value
    assert house.store.manifest(plan_id).currencies["EUR"].objective == 21
    job = definitions(house).resolve_job_def("approve_plan")
    job.execute_in_process({"ops": {"approve": {"config": {"plan_id": plan_id}}}})
    assert (house.store.approved / plan_id).is_dir()


def test_a_blocking_check_stops_a_wrong_plan_and_alerts_the_webhook(house, monkeypatch, webhook):
    def one_cent_off(market, progress):
        settlement = clearing.clear(market)
        settlement.set_off[0] -= 1
        return settlement

    setting, posts = webhook.setting, webhook.posts
    house.receive(ledger=RING, settings=OPERATIONS + setting)
    monkeypatch.setattr(solve, "clear", one_cent_off)
    result = launch(house)

    [balance] = [
        c
        for c in result.get_asset_check_evaluations()
        if c.check_name == "enterprises_are_in_balance"
    ]
    assert not balance.passed
    assert "A gets 0.01" in " ".join(balance.metadata["examples"].value)
    assert not list(house.store.plans.iterdir())
    [post] = posts
    assert "enterprises_are_in_balance" in post["cause"]
    [manifest] = house.store.work.glob("run-*/draft/manifest.json")
    assert "secret" not in manifest.read_text()


@pytest.mark.slow
def test_a_passing_error_on_an_input_file_is_retried(house, monkeypatch):
    house.receive(ledger=RING, settings=OPERATIONS)
    hiccups, real = [OSError(errno.EIO, os.strerror(errno.EIO))], io.FileIO

    def flaky(path):
        if hiccups and path.endswith("ledger.csv"):
            raise hiccups.pop()
        return real(path)

    monkeypatch.setattr(reading, "io", SimpleNamespace(FileIO=flaky))
    monkeypatch.setattr(steps, "RETRY_SECONDS", 0)
    assert launch(house).success
    assert not hiccups


def test_bad_input_is_not_retried(house, webhook):
    setting, posts = webhook.setting, webhook.posts
    house.receive(ledger="debtor,amount\nA,1", settings=OPERATIONS + setting)
    result = launch(house)
    assert "STEP_UP_FOR_RETRY" not in [event.event_type_value for event in result.all_events]
    assert [(post["date"], "creditor" in post["cause"]) for post in posts] == [(str(NIGHT), True)]


@pytest.mark.slow
def test_a_failed_run_goes_on_from_the_failed_step(house, monkeypatch, tmp_path):
    house.receive(ledger=RING, settings=OPERATIONS)
    monkeypatch.setenv("BARTER_INPUT", str(house.input))
    monkeypatch.setenv("BARTER_OUT", str(house.out))
    job, tags = dg.reconstructable(nightly_job), {"dagster/partition": str(NIGHT)}
    with dg.DagsterInstance.local_temp(str(tmp_path)) as instance:
        with monkeypatch.context() as patch:
            patch.setattr(solve, "clear", None)
            failed = dg.execute_job(job, instance, tags=tags)
        assert not failed.success
        (house.input / "ledger.csv").unlink()  # so only the first attempt's work can serve
        resumed = dg.ReexecutionOptions.from_failure(failed.run_id, instance)
        result = dg.execute_job(job, instance, tags=tags, reexecution_options=resumed)
    assert result.get_step_success_events()[0].step_key == "solve"
    [plan] = house.store.history().plans
    assert house.store.manifest(plan).currencies["EUR"].debt_cleared == 210


def nightly_job():
    return defs().resolve_job_def("nightly_settlement")


def test_the_schedule_runs_the_night_of_its_own_time_zone(house):
    house.receive(ledger=RING, settings=OPERATIONS + 'run_at = 00:30:00\ntime_zone = "Asia/Tokyo"')
    schedule = definitions(house).resolve_schedule_def("every_night")
    assert (schedule.cron_schedule, schedule.execution_timezone) == ("30 0 * * *", "Asia/Tokyo")
    tick = dt.datetime.combine(night(1), dt.time(0, 30), ZoneInfo("Asia/Tokyo"))
    assert schedule(dg.build_schedule_context(scheduled_execution_time=tick)).partition_key == str(
        night(1)
    )


def test_the_sensor_waits_until_the_extracts_are_complete(house):
    def tick():
        return definitions(house).resolve_sensor_def("extracts_complete")()

    house.receive(**{f"{NIGHT}__ledger": RING})
    assert "changed less than 120 seconds ago" in tick().skip_message
    (house.input / "settings.toml").write_text('[operations]\nready_file = "READY"')
    assert "READY has not arrived" in tick().skip_message
    (house.input / str(NIGHT) / "READY").touch()
    assert tick().partition_key == str(NIGHT)
    assert tick().run_key == tick().run_key
    (house.input / str(NIGHT) / "ledger.csv.part").touch()
    (house.input / str(NIGHT) / "ledger.csv").unlink()
    assert isinstance(tick(), dg.SkipReason)


@pytest.mark.slow
def test_a_scheduled_run_never_reads_a_file_that_is_still_being_copied(house, monkeypatch):
    house.receive(ledger=RING, settings='[operations]\nready_file = "READY"')
    whole = (house.input / "ledger.csv").read_text()
    (house.input / "ledger.csv").write_text(whole[:-12])

    def finish_copying(seconds):
        (house.input / "ledger.csv").write_text(whole)
        (house.input / "READY").touch()

    monkeypatch.setattr(arrival, "sleep", finish_copying)
    plan = house.run(wait_for_extracts=True)
    assert (plan.totals.debt_cleared, plan.warnings) == (210, [])


@pytest.mark.slow
def test_stale_and_shrunken_feeds_are_warned_of(house):
    house.settle(ledger=RING)
    assert house.run(night(1)).warnings == [
        f"the ledger feed may be stale: it is unchanged since {NIGHT}"
    ]
    house.receive(ledger="invoice_id,debtor,creditor,amount,currency\n1,A,B,1,EUR")
    os.utime(house.input / "ledger.csv", (0, 0))
    assert house.run(night(2)).warnings == [
        "ledger.csv may be stale: it was last written on 1970-01-01",
        f"the ledger feed has shrunk to 1 rows from 3 on {night(1)}",
    ]


def test_a_killed_run_is_failed_and_reported_once_the_webhook_is_up(house, webhook):
    house.receive(ledger=RING, settings=OPERATIONS + webhook.setting).store.create()
    sensor = definitions(house).resolve_sensor_def("dead_runs")
    with dg.DagsterInstance.ephemeral() as instance:
        status, tags = dg.DagsterRunStatus.STARTED, {OUT_TAG: str(house.out)}
        run = instance.add_run(dg.DagsterRun("nightly_settlement", status=status, tags=tags))
        context = dg.build_sensor_context(instance)
        sensor(context)
        assert not instance.get_run_by_id(run.run_id).is_failure
        webhook.answers["/secret"] = 503, None
        sensor(context)
        assert instance.get_run_by_id(run.run_id).is_failure
        webhook.answers.clear()
        for alert in house.out.glob(".alerts/*.json"):
            os.utime(alert, (0, 0))
        sensor(context)
        sensor(context)
    assert webhook.causes() == ["Its process was killed, or its machine stopped."]


def test_a_re_execution_has_an_alert_of_its_own(house, webhook):
    house.receive(ledger=RING, settings=OPERATIONS + webhook.setting).store.create()
    sensor = definitions(house).resolve_sensor_def("dead_runs")
    with dg.DagsterInstance.ephemeral() as instance:
        tags = {OUT_TAG: str(house.out)}
        for _ in range(2):
            run = instance.add_run(dg.DagsterRun("nightly_settlement", tags=tags))
            instance.report_run_failed(run, "It broke.")
            sensor(dg.build_sensor_context(instance))
            tags = instance.get_run_by_id(run.run_id).tags
    assert webhook.causes() == ["It broke.", "It broke."]


@pytest.mark.parametrize(
    ("status", "causes"),
    [
        ("STARTED", ["Its run has not finished."]),
        ("CANCELED", ["Its run was stopped."]),
        ("FAILURE", []),
    ],
)
def test_a_run_that_hangs_or_is_stopped_makes_its_night_late(house, webhook, status, causes):
    settings = f"{OPERATIONS}quiet_seconds = 0\nlate_after_minutes = 0\nrun_at = 00:00:00\n"
    house.receive(ledger=RING, settings=settings + webhook.setting).store.create()
    tags = {OUT_TAG: str(house.out), "dagster/partition": str(dt.datetime.now(dt.UTC).date())}
    with dg.DagsterInstance.ephemeral() as instance:
        instance.add_run(dg.DagsterRun("night", status=dg.DagsterRunStatus[status], tags=tags))
        sensor = definitions(house).resolve_sensor_def("late_night")
        sensor(dg.build_sensor_context(instance, cursor=str(NIGHT)))
    assert webhook.causes("late") == causes


@pytest.mark.slow
def test_only_the_latest_night_is_approved_automatically(house, webhook, monkeypatch):
    settings = f"auto_approve = true\n[operator]\nobjection_hours = 36\n{OPERATIONS}"
    house.receive(ledger=RING, settings=settings + webhook.setting)
    first, second = house.run().id, house.run(night(1)).id
    history = house.store.history()
    assert Waiting(house.store, history).superseded_by(history.plans[first]) == second

    later = dt.timedelta(hours=37)
    monkeypatch.setattr(triggers, "approve_due", lambda store, now: approve_due(store, now + later))
    context = dg.build_sensor_context()
    for _ in range(2):
        definitions(house).resolve_sensor_def("objections_closed")(context)
    assert house.store.history().plans[second].state == "approved"
    [cause] = webhook.causes("not_approved")
    assert "there are newer extracts" in cause


def test_a_late_night_is_posted_once(house, webhook):
    settings = f'{OPERATIONS}ready_file = "READY"\n{webhook.setting}'
    house.receive(ledger=RING, settings=settings).store.create()
    sensor = definitions(house).resolve_sensor_def("late_night")
    with dg.DagsterInstance.ephemeral() as instance:
        sensor(dg.build_sensor_context(instance))
        assert not webhook.posts  # the service has only just started
        context = dg.build_sensor_context(instance, cursor=str(NIGHT))
        sensor(context)
        sensor(context)
    assert webhook.causes("late") == ["The extracts are not complete: READY has not arrived"]


@pytest.mark.slow
def test_a_ready_file_counts_for_one_night(house):
    def waiting_for(date):
        return arrival.arrival(house.input, date, house.store).waiting_for

    house.receive(ledger=RING, settings='[operations]\nready_file = "READY"')
    (house.input / "READY").touch()
    assert waiting_for(dt.date.today() + dt.timedelta(3)) == "READY is that of an earlier night"
    house.run()
    assert waiting_for(NIGHT) is None
    assert waiting_for(night(1)) == "READY is that of an earlier night"
    (house.input / "READY").touch()
    assert waiting_for(night(1)) is None


@pytest.mark.slow
def test_a_scheduled_run_waits_for_a_feed_that_the_last_night_had(house, monkeypatch):
    stock, settings = "enterprise,good,supply\nA,coal,5\n", "[operations]\nquiet_seconds = 0"
    house.settle(ledger=RING, inventory=stock)
    house.receive(ledger=RING, settings=settings)
    monkeypatch.setattr(
        arrival, "sleep", lambda _: (house.input / "inventory.csv").write_text(stock)
    )
    assert house.run(night(1), wait_for_extracts=True).rows("supply", "good") == ["coal"]


@pytest.mark.parametrize(
    ("day", "hour"),
    [(dt.date(2026, 3, 29), 1), (dt.date(2026, 10, 25), 1), (dt.date(2026, 7, 1), 0)],
)
def test_a_night_is_late_an_hour_after_its_start_whatever_the_clocks_do(day, hour):
    """02:00 in Berlin is skipped in March, and comes twice in October."""
    operations = Operations(time_zone="Europe/Berlin")
    late = dt.datetime.combine(day, dt.time(hour + 1), dt.UTC)
    assert watching.last_due_night(operations, late) == day
    assert watching.last_due_night(operations, late - dt.timedelta(minutes=1)) < day


@pytest.mark.slow
def test_a_backfill_needs_the_nights_own_folder(house):
    tags = {"dagster/backfill": "abc"}
    assert not launch(house.receive(ledger=RING, settings=OPERATIONS), tags=tags).success
    assert not list(house.out.glob("plans/*"))
    assert launch(house.receive(**{f"{NIGHT}__ledger": RING}), tags=tags).success
