"""The service hears of every failure, and refuses other sites."""

import json
import os
import signal
from urllib.parse import quote

import dagster as dg
import pytest

from pipelines.instance import dagster_home
from pipelines.market import OUT_TAG
from tests.markets import NIGHT, RING, House
from tests.service import LOCATIONS, serving, until


def worker_of(instance, run_id):
    starts = instance.all_logs(run_id, dg.DagsterEventType.STEP_START)
    return starts and starts[0].get_dagster_event().pid


def assert_other_sites_are_refused(service):
    query = {"data": json.dumps({"query": LOCATIONS}), "Content_Type": "application/json"}
    upgrade = {"Connection": "Upgrade", "Upgrade": "websocket", "Sec_WebSocket_Version": "13"}
    upgrade |= {"Sec_WebSocket_Key": "A" * 22 + "==", "Sec_WebSocket_Protocol": "graphql-ws"}
    own = service.url.removesuffix("/graphql")
    assert (service.status(Origin=own, **query), service.status(Origin=own, **upgrade)) == (
        200,
        101,
    )
    for foreign in ({"Host": "elsewhere.example"}, {"Origin": "https://elsewhere.example"}):
        assert service.status(**query, **foreign) == service.status(**upgrade, **foreign) == 403
    assert service.status(f"?query={quote(LOCATIONS)}") == 403


@pytest.mark.slow
def test_every_failure_is_heard_of_and_none_blocks_the_next_run(tmp_path, webhook):
    house = House(tmp_path / "[north]")
    settings = f'[operations]\nfirst_night = {NIGHT}\nready_file = "READY"\n{webhook.setting}'
    house.receive(ledger=RING, settings=settings)
    with dagster_home(house.store) as home:
        file = home / "dagster.yaml"
        file.write_text(file.read_text().replace("timeout_seconds: 120", "timeout_seconds: 45"))
        with dg.DagsterInstance.from_config(str(home)) as instance:
            # What stopping the service leaves of a run that was being launched.
            tags = {OUT_TAG: str(house.out), "dagster/partition": str(NIGHT)}
            stuck = instance.add_run(dg.DagsterRun("nightly_settlement", tags=tags))
            starting = dg.DagsterEvent("PIPELINE_STARTING", stuck.job_name)
            instance.report_dagster_event(starting, stuck.run_id)

            with serving(house) as service:
                assert_other_sites_are_refused(service)
                waiting = service.launch(wait_for_extracts=True)
                os.kill(until(lambda: worker_of(instance, waiting)), signal.SIGKILL)
                assert instance.get_run_by_id(stuck.run_id).is_failure  # one night at a time
                until(lambda: len(webhook.causes()) == 2)

                (damaged := house.out / "history" / "000000001.json").write_text("{")
                service.launch()
                until(lambda: len(webhook.causes()) == 3)

                damaged.unlink()
                service.launch()
                until(lambda: webhook.causes("ready"))

    timed_out, killed, refused = webhook.causes()
    assert "seconds to start" in timed_out
    assert "SIGKILL" in killed
    assert "000000001.json: is damaged" in refused
    assert "cleared 210.00 of 255.50" in webhook.posts[-1]["text"]
