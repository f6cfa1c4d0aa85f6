"""`barter ui` with its real daemon, web server and workers, on loopback."""

import http.client
import json
import os
import signal
import socket
import subprocess
import sys
import time
import urllib.request
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from urllib.parse import quote, urlsplit

import dagster as dg

from pipelines.instance import dagster_home
from pipelines.market import OUT_TAG
from tests.markets import NIGHT, RING, House

LAUNCH = """mutation($run: ExecutionParams!) {
  launchRun(executionParams: $run) { __typename ... on LaunchRunSuccess { run { id } } }
}"""
LOCATIONS = "{ repositoriesOrError { ... on RepositoryConnection { nodes { name } } } }"


def until(condition, seconds=240):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.5)
    return found


def two_free_ports():
    while True:
        with socket.create_server(("127.0.0.1", 0)) as first, suppress(OSError, OverflowError):
            socket.create_server(("127.0.0.1", first.getsockname()[1] + 1)).close()
            return first.getsockname()[1]


class Service:
    def __init__(self, port):
        self.url = f"http://127.0.0.1:{port}/graphql"

    def ask(self, query, **variables):
        body = json.dumps({"query": query, "variables": variables}).encode()
        request = urllib.request.Request(self.url, body, {"Content-Type": "application/json"})
        with urllib.request.urlopen(request) as answer:
            return json.load(answer)["data"]

    def status(self, address="", data=None, **headers):
        named = {name.replace("_", "-"): text for name, text in headers.items()}
        link = http.client.HTTPConnection(urlsplit(self.url).netloc, timeout=60)
        with closing(link):
            link.request("POST" if data else "GET", f"/graphql{address}", data, named)
            return link.getresponse().status

    def is_up(self):
        with suppress(OSError):
            return self.ask(LOCATIONS)["repositoriesOrError"].get("nodes")

    def launch(self, **options):
        run = {
            "selector": {
                "repositoryLocationName": "pipelines.definitions",
                "repositoryName": "__repository__",
                "jobName": "nightly_settlement",
            },
            "runConfigData": {"resources": {"options": {"config": options}}},
            "executionMetadata": {"tags": [{"key": "dagster/partition", "value": str(NIGHT)}]},
        }
        return self.ask(LAUNCH, run=run)["launchRun"]["run"]["id"]


@contextmanager
def serving(house):
    port, barter = two_free_ports(), Path(sys.executable).with_name("barter")
    command = [barter, "ui", house.input, "--out", house.out, "--port", str(port)]
    with subprocess.Popen(command, start_new_session=True) as process:
        try:
            until((service := Service(port)).is_up)
            yield service
        finally:
            process.terminate()
            with suppress(subprocess.TimeoutExpired):
                process.wait(30)
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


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
