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
from urllib.parse import urlsplit

from tests.markets import NIGHT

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
        self.pages = f"http://127.0.0.1:{port + 1}"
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
