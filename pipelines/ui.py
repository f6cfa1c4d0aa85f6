"""The service: Dagster's UI and daemon on loopback, and the operator's pages beside them."""

import datetime as dt
import json
import os
import signal
import socket
import subprocess
import sys
import threading
import urllib.request
from contextlib import suppress
from pathlib import Path

import dagster as dg

from barter_core.errors import Problem, Refused
from barter_core.feeds.discovery import nights
from barter_core.plans.store import Store
from barter_core.settings import load_settings
from pipelines.guard import HOST
from pipelines.instance import dagster_home
from pipelines.jobs import fitting_plans
from pipelines.pages import LOCATION, page_server
from pipelines.terminal import tell

_SECONDS_BETWEEN_LOOKS = 3
_RELOAD_SECONDS = 120


def serve(input_folder: Path, store: Store, port: int) -> int:
    """Runs until it is stopped, and returns Dagster's exit code."""
    if not input_folder.is_dir():
        raise Refused(Problem("no such input folder", str(input_folder)))
    title = load_settings(input_folder).operator.name or input_folder.resolve().name
    try:
        for each in (port, port + 1):
            socket.create_server((HOST, each)).close()
    except OSError:
        raise Refused(f"ports {port} and {port + 1} must be free; choose with --port") from None
    with dagster_home(store) as home, dg.DagsterInstance.from_config(str(home)) as instance:
        pages = page_server(store, instance, port + 1, title, f"http://{HOST}:{port}")
        threading.Thread(target=pages.serve_forever, daemon=True).start()
        return _run_dagster(input_folder, store, home, port)


def _run_dagster(input_folder: Path, store: Store, home: Path, port: int) -> int:
    environment = os.environ | {
        "DAGSTER_HOME": str(home),
        "BARTER_INPUT": str(input_folder.absolute()),
        "BARTER_OUT": str(store.root),
    }
    command = [sys.executable, "-W", "ignore:Function `dev_command`"]
    command += ["-m", "pipelines.guarded_dagster", "dev"]
    command += ["-m", LOCATION, "--host", HOST, "--port", str(port), "--log-level", "warning"]
    # A background job inherits an ignored SIGINT, and Dagster would then ignore SIGTERM too.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    loaded = _defining_facts(input_folder, store)
    with subprocess.Popen(command, cwd=store.work, env=environment) as ui:
        for stop in (signal.SIGINT, signal.SIGTERM):
            signal.signal(stop, lambda *_: ui.terminate())
        tell(f"Your plans are at http://{HOST}:{port + 1}")
        tell(f"Dagster will be at http://{HOST}:{port} in a moment. Ctrl-C stops both.")
        while True:
            with suppress(subprocess.TimeoutExpired):
                return ui.wait(_SECONDS_BETWEEN_LOOKS)
            # With broken settings the loaded definitions stay, and their sensors raise the alarm.
            with suppress(Refused, OSError):
                if (facts := _defining_facts(input_folder, store)) != loaded:
                    _reload_definitions(port)
                    loaded = facts


def _defining_facts(input_folder: Path, store: Store) -> tuple[object, ...]:
    """What Dagster reads only when it loads the definitions: the times, the nights, the plans."""
    operations = load_settings(input_folder).operations
    known = [operations.today(), *nights(input_folder)]
    first_night = min(*known, operations.first_night or dt.date.max)
    days_ahead = max(known) - operations.today()
    return operations.run_at, operations.time_zone, first_night, days_ahead, fitting_plans(store)


def _reload_definitions(port: int) -> None:
    query = "mutation($name: String!) { reloadRepositoryLocation(repositoryLocationName: $name) "
    query += "{ __typename } }"
    request = urllib.request.Request(
        f"http://{HOST}:{port}/graphql",
        json.dumps({"query": query, "variables": {"name": LOCATION}}).encode(),
        {"Content-Type": "application/json"},
    )
    without_proxy = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    without_proxy.open(request, timeout=_RELOAD_SECONDS).close()
