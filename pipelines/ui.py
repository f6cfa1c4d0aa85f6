"""The Dagster UI on loopback, and beside it the reports that it links to."""

import os
import re
import signal
import socket
import subprocess
import sys
import threading
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

from barter_core.errors import Problem, Refused
from barter_core.plans.manifest import REPORT_FILE
from barter_core.plans.store import Store
from barter_core.settings import load_settings
from pipelines.instance import dagster_home
from pipelines.terminal import tell

HOST = "127.0.0.1"
_REPORTS_URL = "BARTER_REPORTS_URL"
_USUAL_REPORTS_URL = f"http://{HOST}:3001"


def report_url(plan_id: str) -> str:
    """A browser does not follow a link from a web page to a file, so the report is served."""
    return f"{os.getenv(_REPORTS_URL, _USUAL_REPORTS_URL)}/plans/{plan_id}/{REPORT_FILE}"


def serve(input_folder: Path, store: Store, port: int) -> int:
    """Runs until it is stopped, and returns Dagster's exit code."""
    if not input_folder.is_dir():
        raise Refused(Problem("no such input folder", str(input_folder)))
    load_settings(input_folder)
    try:
        socket.create_server((HOST, port)).close()
        reports = report_server(store, port + 1)
    except OSError:
        raise Refused(f"ports {port} and {port + 1} must be free; choose with --port") from None
    with dagster_home(store) as home:
        threading.Thread(target=reports.serve_forever, daemon=True).start()
        return _run_dagster(input_folder, store, home, port)


def _run_dagster(input_folder: Path, store: Store, home: Path, port: int) -> int:
    environment = {_REPORTS_URL: f"http://{HOST}:{port + 1}", **os.environ} | {
        "DAGSTER_HOME": str(home),
        "BARTER_INPUT": str(input_folder.absolute()),
        "BARTER_OUT": str(store.root),
    }
    command = [sys.executable, "-W", "ignore:Function `dev_command`", "-m", "dagster", "dev"]
    command += ["-m", "pipelines.definitions", "--host", HOST, "--port", str(port)]
    # A background job inherits an ignored SIGINT, and Dagster would then ignore SIGTERM too.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    with subprocess.Popen(
        [*command, "--log-level", "warning"], cwd=store.work, env=environment
    ) as ui:
        for stop in (signal.SIGINT, signal.SIGTERM):
            signal.signal(stop, lambda *_: ui.terminate())
        tell(f"The UI will be at http://{HOST}:{port} in a moment. Ctrl-C stops it.")
        return ui.wait()


def report_server(store: Store, port: int) -> ThreadingHTTPServer:
    """It serves the reports and nothing else of the output folder."""

    class Reports(BaseHTTPRequestHandler):
        def do_GET(self) -> None:
            wanted = re.fullmatch(rf"/plans/([0-9a-f-]+)/{re.escape(REPORT_FILE)}", self.path)
            if not wanted or not (report := store.folder(wanted[1]) / REPORT_FILE).is_file():
                self.send_error(HTTPStatus.NOT_FOUND)
                return
            self.send_response(HTTPStatus.OK)
            self.send_header("Content-Type", "text/html; charset=utf-8")
            self.end_headers()
            self.wfile.write(report.read_bytes())

        def log_message(self, *_: object) -> None:
            """The terminal is Dagster's."""

    return ThreadingHTTPServer((HOST, port), Reports)
