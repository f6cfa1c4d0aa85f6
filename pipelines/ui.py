"""The service: Dagster's UI and daemon on loopback, and the pages beside them."""

import datetime as dt
import os
import signal
import socket
import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import dagster as dg

from barter_core.errors import Problem, Refused
from barter_core.feeds.discovery import nights
from barter_core.plans.store import Store
from barter_core.portal.sandbox import Sandbox
from barter_core.portal.shelf import Shelf
from barter_core.settings import PortalSettings, load_settings
from pipelines.chores import Chores
from pipelines.instance import dagster_home
from pipelines.jobs import fitting_plans
from pipelines.market import MarketFolders
from pipelines.service import LOCATION, Dagster
from pipelines.terminal import tell
from pipelines.web.address import note_port
from pipelines.web.guard import HOST
from pipelines.web.members import guest
from pipelines.web.members.app import members_pages
from pipelines.web.members.limits import READINGS_AN_HOUR, Allowance
from pipelines.web.operator.app import operator_pages
from pipelines.web.server import serving

_SECONDS_BETWEEN_LOOKS = 3
_NICENESS = 5  # of Dagster and its runs, so that the pages answer meanwhile


def serve(input_folder: Path, store: Store, port: int) -> int:
    """Runs until it is stopped, and returns Dagster's exit code."""
    if not input_folder.is_dir():
        raise Refused(Problem("no such input folder", str(input_folder)))
    settings, market = load_settings(input_folder), MarketFolders(input_folder.absolute(), store)
    title = settings.operator.name or input_folder.resolve().name
    try:
        socket.create_server((HOST, port)).close()
        listener = socket.create_server((HOST, port + 1))
    except OSError:
        raise Refused(f"ports {port} and {port + 1} must be free; choose with --port") from None
    with ExitStack() as stack:
        home = stack.enter_context(dagster_home(store))
        instance = stack.enter_context(dg.DagsterInstance.from_config(str(home)))
        dagster = Dagster(market, instance, f"http://{HOST}:{port}")
        note_port(store, port + 1)
        shelf = None
        if portal := settings.portal:
            shelf = stack.enter_context(serve_members(market, portal, title, port + 2))
        stack.enter_context((chores := Chores(market, shelf)).running())
        stack.enter_context(serving(operator_pages(dagster, chores, title), listener))
        return _run_dagster(dagster, home, port)


@contextmanager
def serve_members(
    market: MarketFolders, own: PortalSettings, title: str, usual_port: int
) -> Iterator[Shelf]:
    place = own.host, own.port or usual_port
    if place[1] in (usual_port - 2, usual_port - 1):
        raise Refused(f"the members' pages need a port of their own, and not {place[1]}")
    try:
        family = socket.AF_INET6 if ":" in own.host else socket.AF_INET
        listener = socket.create_server(place, family=family)
    except (OSError, OverflowError) as error:
        raise Refused(
            f"the members' pages cannot listen on {own.host}:{place[1]}: {error}"
        ) from None
    shelf, readings = Shelf(market.store), Allowance(READINGS_AN_HOUR, 3600)
    with Sandbox() as sandbox:
        shared = guest.Portal(
            market.input_folder, market.store, own.url, title, shelf, sandbox, readings
        )
        with serving(members_pages(shared), listener):
            tell(f"The members' pages are on port {place[1]}, for {own.url}")
            yield shelf


def _run_dagster(dagster: Dagster, home: Path, port: int) -> int:
    input_folder, store = dagster.market.input_folder, dagster.market.store
    environment = os.environ | {
        "DAGSTER_HOME": str(home),
        "BARTER_INPUT": str(input_folder),
        "BARTER_OUT": str(store.root),
    }
    command = [sys.executable, "-W", "ignore:Function `dev_command`"]
    command += ["-m", "pipelines.web.guarded_dagster", "dev"]
    command += ["-m", LOCATION, "--host", HOST, "--port", str(port), "--log-level", "warning"]
    # A background job inherits an ignored SIGINT, and Dagster would then ignore SIGTERM too.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    loaded = _defining_facts(input_folder, store)
    with subprocess.Popen(command, cwd=store.work, env=environment) as ui:
        os.setpriority(os.PRIO_PROCESS, ui.pid, os.nice(0) + _NICENESS)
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
                    dagster.reload()
                    loaded = facts


def _defining_facts(input_folder: Path, store: Store) -> tuple[object, ...]:
    """What Dagster reads only when it loads the definitions: the times, the nights, the plans."""
    operations = load_settings(input_folder).operations
    known = [operations.today(), *nights(input_folder)]
    first_night = min(*known, operations.first_night or dt.date.max)
    days_ahead = max(known) - operations.today()
    return operations.run_at, operations.time_zone, first_night, days_ahead, fitting_plans(store)
