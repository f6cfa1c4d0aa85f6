"""The read-only server beside Dagster: the front page, the reports and the notices."""

import os
import re
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, quote, urlsplit

from barter_core.errors import Refused
from barter_core.plans.manifest import REPORT_FILE
from barter_core.plans.store import Store
from barter_core.reports import overview
from pipelines.jobs import launch_config

HOST = "127.0.0.1"
REPORTS_URL = "BARTER_REPORTS_URL"
LOCATION = "pipelines.definitions"
_PLAN_PAGE = re.compile(rf"/plans/([0-9a-f-]+)/({re.escape(REPORT_FILE)}|notices|notice)")


def report_url(plan_id: str) -> str:
    """A browser does not follow a link from a web page to a file, so the report is served."""
    return f"{_reports_url()}/plans/{plan_id}/{REPORT_FILE}"


def page_server(store: Store, port: int, title: str, dagster_url: str) -> ThreadingHTTPServer:
    """It serves these pages, and no other file of the output folder."""

    def launch_url(step: str, plan_id: str) -> str:
        job = f"{dagster_url}/locations/{LOCATION}/jobs/{step}_plan"
        return f"{job}/playground/setup?config={quote(launch_config(step, plan_id))}"

    def page(path: str, query: str) -> bytes | None:
        if path == "/":
            return overview.front_page(store, title, launch_url).encode()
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
            # Or else any web site could read these pages, by giving its own name this address.
            if urlsplit(f"//{self.headers['Host']}").hostname not in _own_names():
                self.send_error(HTTPStatus.FORBIDDEN, explain=f"Set {REPORTS_URL} to this address")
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

    return ThreadingHTTPServer((HOST, port), Pages)


def _reports_url() -> str:
    return os.getenv(REPORTS_URL, f"http://{HOST}:3001")


def _own_names() -> set[str | None]:
    return {HOST, "localhost", "::1", urlsplit(_reports_url()).hostname}
