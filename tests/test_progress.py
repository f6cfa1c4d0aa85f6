import signal
import threading
from types import SimpleNamespace

import pytest

from barter_core import progress
from barter_core.solver import exhaustive


def test_reports_are_a_few_seconds_apart(monkeypatch):
    clock = iter([0, 1, 3, 4, 5.9, 6])
    monkeypatch.setattr(progress, "time", SimpleNamespace(monotonic=lambda: next(clock)))
    heard = []
    report = progress.throttled(heard.append)
    for message in "abcde":
        report(message)
    assert heard == ["b", "e"]


def test_ctrl_c_stops_a_search_that_would_not_end_by_itself():
    stopped = threading.Event()

    def search():
        signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
        stopped.wait(60)

    with pytest.raises(KeyboardInterrupt):
        exhaustive._interruptibly(search, stopped.set)
    assert stopped.is_set()
