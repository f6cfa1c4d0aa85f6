from types import SimpleNamespace

from barter_core.solver import progress


def test_reports_are_a_few_seconds_apart(monkeypatch):
    clock = iter([0, 1, 3, 4, 5.9, 6])
    monkeypatch.setattr(progress, "time", SimpleNamespace(monotonic=lambda: next(clock)))
    heard = []
    report = progress.throttled(heard.append)
    for message in "abcde":
        report(message)
    assert heard == ["b", "e"]
