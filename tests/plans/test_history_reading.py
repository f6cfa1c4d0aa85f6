import errno
import os

import pytest

from barter_core.errors import Refused
from barter_core.plans.history import History


def test_an_event_that_is_damaged_after_it_was_read_is_refused(tmp_path):
    History(tmp_path).append("2026-01-01-0123456789ab", "proposed")
    assert History(tmp_path).length == 1

    [event] = tmp_path.iterdir()
    event.write_bytes(event.read_bytes().replace(b"proposed", b"prop0sed"))

    with pytest.raises(Refused, match=r"000000001\.json.*is damaged"):
        History(tmp_path)


@pytest.mark.parametrize("code", [errno.EIO, errno.EACCES])
def test_a_history_that_cannot_be_listed_is_not_taken_for_an_empty_one(tmp_path, monkeypatch, code):
    def fail(folder):
        raise OSError(code, os.strerror(code), folder)

    assert History(tmp_path / "not made yet").length == 0
    with monkeypatch.context() as patch:
        patch.setattr(os, "scandir", fail)
        with pytest.raises(OSError, match=os.strerror(code)):
            History(tmp_path)
