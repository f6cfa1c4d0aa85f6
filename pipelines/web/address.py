"""Where the operator's pages are, for the links in Dagster and in alerts."""

import os
from contextlib import suppress

from barter_core.plans.manifest import REPORT_FILE
from barter_core.plans.store import Store
from pipelines.web.guard import HOST, PUBLIC_URL

_ADDRESS_FILE = "pages.url"  # for runs that the service did not start


def report_url(store: Store, plan_id: str) -> str:
    """A browser does not follow a link from a web page to a file, so the report is served."""
    return f"{pages_url(store)}/plans/{plan_id}/{REPORT_FILE}"


def pages_url(store: Store) -> str:
    served = ""
    with suppress(OSError):
        served = (store.work / _ADDRESS_FILE).read_text(encoding="utf-8")
    return os.getenv(PUBLIC_URL) or served or f"http://{HOST}:3001"


def note_port(store: Store, port: int) -> None:
    address = os.getenv(PUBLIC_URL, f"http://{HOST}:{port}")
    (store.work / _ADDRESS_FILE).write_text(address, encoding="utf-8")
