import datetime as dt
import errno
import os
import shutil
from functools import partial

import pytest

from barter_core.errors import Refused
from barter_core.plans.events import Step
from barter_core.plans.history import History

PLAN = "2026-01-01-0123456789ab"
NIGHT = dt.date(2026, 1, 2)


@pytest.fixture
def read(tmp_path):
    """It opens a history of a proposal, an approval with an attachment, and two bookings."""
    (folder := tmp_path / "history").mkdir()
    read = partial(History, folder, tmp_path / "checkpoint")
    history = read()
    history.append(Step(plan_id=PLAN, action="proposed"))
    attached = {"entries": history.files.attach(b"money", ".entries.parquet")}
    history.append(Step(plan_id=PLAN, action="approved", attachments=attached))
    history.append(booking("A"), booking("B"))
    history.save()
    return read


def booking(member):
    return Step(plan_id=PLAN, action="booked", enterprise=member, booked_from=NIGHT)


def test_the_checkpoint_spares_reading_the_events(read, monkeypatch):
    monkeypatch.setattr("barter_core.plans.history._parsed", None)
    assert read().plans[PLAN].bookings.by_member == {"A": NIGHT, "B": NIGHT}


@pytest.mark.parametrize("left", [b"", b"version 0, crc32 0\n{}", None])
def test_a_damaged_checkpoint_is_rebuilt(read, tmp_path, left):
    before, content = read().plans, (tmp_path / "checkpoint").read_bytes()
    (tmp_path / "checkpoint").write_bytes(
        content.replace(b"approved", b"proposed") if left is None else left
    )
    assert read().plans[PLAN].held_on(NIGHT) == before[PLAN].held_on(NIGHT) is not None


@pytest.mark.parametrize("name", ["*1.json", "*2.json", "*.parquet", "*4.json"])
@pytest.mark.parametrize(
    "damage",
    [
        lambda file: file.unlink(),
        lambda file: file.write_bytes(file.read_bytes()[:-3]),
        lambda file: file.write_bytes(
            file.read_bytes().replace(b"01-01", b"01-03").replace(b"money", b"honey")
        ),
    ],
)
def test_damage_behind_the_checkpoint_is_noticed(read, tmp_path, name, damage):
    damage(next((tmp_path / "history").glob(name)))
    with pytest.raises(Refused, match=r"history.*restore it from the backup"):
        read()


def test_a_changed_event_is_noticed_without_a_checkpoint(read, tmp_path):
    (tmp_path / "checkpoint").unlink()
    event = tmp_path / "history" / "000000002.json"
    event.write_bytes(event.read_bytes().replace(b"approved", b"proposed"))
    with pytest.raises(Refused, match=r"000000002\.json.*is damaged"):
        read()


def test_many_small_files_are_packed_and_a_backup_may_keep_both(read, tmp_path):
    history, folder = read(), tmp_path / "history"
    for number in range(300):
        history.append(booking(str(number)))
    backup = shutil.copytree(folder, tmp_path / "backup")
    history.save()
    assert [file.name for file in folder.glob("*.json")] == ["000000001-000000304.json"]
    shutil.copytree(folder, backup, dirs_exist_ok=True)
    for each in (read(), History(backup)):
        assert (each.digest, len(each.plans[PLAN].bookings.by_member)) == (history.digest, 302)
    assert read().as_of(3).plans[PLAN].bookings.by_member == {"A": NIGHT}


@pytest.mark.parametrize("code", [errno.EIO, errno.EACCES])
def test_a_history_that_cannot_be_listed_is_not_taken_for_an_empty_one(tmp_path, monkeypatch, code):
    def fail(folder):
        raise OSError(code, os.strerror(code), folder)

    assert History(tmp_path / "not made yet").length == 0
    with monkeypatch.context() as patch:
        patch.setattr(os, "scandir", fail)
        with pytest.raises(OSError, match=os.strerror(code)):
            History(tmp_path)
