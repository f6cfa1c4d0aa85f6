"""A seeded month of a careless clearing house, whose runs are also killed now and then."""

import random
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from benchmarks.nights.books import FIRST_NIGHT
from benchmarks.nights.house import House
from tests.markets import NIGHT, night

pytestmark = pytest.mark.usefixtures("checked_keys")

KILLED_RUN = """
import datetime, itertools, os, pathlib, signal, sys
from tests.markets import House

calls, flush = itertools.count(), os.fsync
def flush_or_die(descriptor):
    if next(calls) == int(sys.argv[3]):
        os.kill(os.getpid(), signal.SIGKILL)
    flush(descriptor)
os.fsync = flush_or_die
House(pathlib.Path(sys.argv[1])).run(datetime.date.fromisoformat(sys.argv[2]))
"""


def assert_all_is_well(outcome):
    """One house's share turns on which invoices are paid in cash while they wait, so it varies."""
    assert outcome.faults == []
    assert outcome.cleared >= 0.8 * outcome.cleared_tidily > 0
    assert outcome.left_over <= 0.02 * outcome.cleared_tidily


@pytest.mark.slow
def test_thirty_nights(tmp_path):
    assert FIRST_NIGHT == NIGHT
    house, rng = House(tmp_path, seed=30), random.Random(30)

    def look_and_kill(number):
        if number:
            assert not list(house.store.work.glob("run-*"))
            assert len({folder.name[:10] for folder in house.store.plans.iterdir()}) == number
            assert {folder.name for folder in house.store.approved.iterdir()} == {*house.binding}
        if number % 8 == 1:
            arguments = [tmp_path, str(night(number)), str(rng.randrange(33))]
            killed = subprocess.run(
                [sys.executable, "-c", KILLED_RUN, *arguments], cwd=Path(__file__).parents[1]
            )
            assert killed.returncode == -signal.SIGKILL

    outcome = house.live(30, look_and_kill)

    assert_all_is_well(outcome)
    for event in (
        "conflict",
        "cancellation",
        "nobody_is_missing",
        "bookings_show_in_the_extracts",
        "payouts",
        "kill",
        "return",
        "pays twice",
        "tax invoice",
    ):
        assert outcome.events[event] > 0, (event, dict(outcome.events))


@pytest.mark.slow
def test_nights_in_four_currencies_whose_rates_move(tmp_path):
    outcome = House(tmp_path, seed=13, moves_rates=True).live(14)

    assert_all_is_well(outcome)


@pytest.mark.slow
def test_nights_with_credit_and_fees(tmp_path):
    outcome = House(tmp_path, seed=4, gives_credit=True).live(16)

    assert_all_is_well(outcome)
    assert outcome.events["cashed out"] + outcome.events["written off"] > 0
