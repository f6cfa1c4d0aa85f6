"""The read-only server beside Dagster: the front page, the reports and the notices."""

import os
import re
from contextlib import suppress
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, quote, urlsplit

import dagster as dg

from barter_core.errors import Refused
from barter_core.plans.manifest import REPORT_FILE
from barter_core.plans.store import Store
from barter_core.reports import overview
from pipelines.guard import HOST, PUBLIC_URL, why_foreign
from pipelines.jobs import launch_config
from pipelines.market import NIGHT_TAG, OUT_TAG

LOCATION = "pipelines.definitions"
_ADDRESS_FILE = "pages.url"  # for runs that the service did not start
_PLAN_PAGE = re.compile(rf"/plans/([0-9a-f-]+)/({re.escape(REPORT_FILE)}|notices|notice)")


def report_url(store: Store, plan_id: str) -> str:
    """A browser does not follow a link from a web page to a file, so the report is served."""
    return f"{_reports_url(store)}/plans/{plan_id}/{REPORT_FILE}"


def page_server(
    store: Store, instance: dg.DagsterInstance, port: int, title: str, dagster_url: str
) -> ThreadingHTTPServer:
    """It serves these pages, and no other file of the output folder."""

    def run_without_plan() -> overview.RunWithoutPlan | None:
        for run in instance.get_runs(dg.RunsFilter(tags={OUT_TAG: str(store.root)}), limit=1):
            if run.is_failure or not run.is_finished:
                url = f"{dagster_url}/runs/{run.run_id}"
                return overview.RunWithoutPlan(run.tags.get(NIGHT_TAG, ""), run.is_failure, url)
        return None

    def launch_url(step: str, plan_id: str) -> str:
        job = f"{dagster_url}/locations/{LOCATION}/jobs/{step}_plan"
        return f"{job}/playground/setup?config={quote(launch_config(step, plan_id))}"

    def page(path: str, query: str) -> bytes | None:
        if path == "/":
            return overview.front_page(store, title, launch_url, run_without_plan()).encode()
        wanted = _PLAN_PAGE.fullmatch(path)
        if not wanted or not store.folder(plan_id := wanted[1]).is_dir():
            return None
        if wanted[2] == "notices":
            return overview.members_page(store, plan_id).encode()
        if wanted[2] == "notice":
            member = parse_qs(query).get("member", [""])[0]
            return overview.notice_page(store, plan_id, member).encode()
        return overview.report_page(store, plan_id)

    class Pages(BaseHTTPRequestHandler):
        def do_GET(self) -> None:
            if why := why_foreign({name.lower(): text for name, text in self.headers.items()}):
                self.send_error(HTTPStatus.FORBIDDEN, explain=why)
                return
            try:
                content = page(*urlsplit(self.path)[2:4])
            except Refused as refusal:
                self.send_error(HTTPStatus.CONFLICT, explain=str(refusal))
                return
            if content is None:
                self.send_error(HTTPStatus.NOT_FOUND)
                return
            self.send_response(HTTPStatus.OK)
            self.send_header("Content-Type", "text/html; charset=utf-8")
            self.send_header("Cache-Control", "no-store")
            self.end_headers()
            self.wfile.write(content)

        def log_message(self, *_: object) -> None:
            """The terminal is Dagster's."""

    server = ThreadingHTTPServer((HOST, port), Pages)
    address = os.getenv(PUBLIC_URL, f"http://{HOST}:{server.server_port}")
    (store.work / _ADDRESS_FILE).write_text(address, encoding="utf-8")
    return server


def _reports_url(store: Store) -> str:
    served = ""
    with suppress(OSError):
        served = (store.work / _ADDRESS_FILE).read_text(encoding="utf-8")
    return os.getenv(PUBLIC_URL) or served or f"http://{HOST}:3001"
