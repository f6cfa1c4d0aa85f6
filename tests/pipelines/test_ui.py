import threading
import urllib.error
import urllib.request

import pytest

from pipelines.ui import report_server, report_url
from tests.markets import RING


def test_the_linked_report_is_served_and_nothing_else(house, monkeypatch):
    plan = house.settle(ledger=RING)
    get = urllib.request.build_opener(urllib.request.ProxyHandler({})).open
    with report_server(house.store, 0) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        monkeypatch.setenv("BARTER_REPORTS_URL", f"http://127.0.0.1:{server.server_port}")
        assert get(report_url(plan.id)).read() == (plan.folder / "report.html").read_bytes()
        with pytest.raises(urllib.error.HTTPError, match="404"):
            get(report_url(plan.id).replace("report.html", "setoffs.parquet"))
        server.shutdown()
