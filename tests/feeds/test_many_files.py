"""Files that share a header are read together, which must not change how any of them is read."""

import random
import shutil
import sys

import polars as pl
import pytest
from polars.testing import assert_frame_equal

from barter_core.feeds.discovery import discover
from barter_core.feeds.feed import read_feed
from barter_core.feeds.formats import delimited
from barter_core.settings import Settings

TITLES = ["invoice_id", "counterparty", "currency", "due_date", "amount"]
ENCODINGS = ["utf-8"] * 4 + ["utf-8-sig", "utf-16", "utf-16-le", "windows-1252"]
NAMES = ["Acme", "Bolt 2", "Müller", " Padded ", "Smith, Jones", 'The "Mill"', "Two\nlines", ""]
AMOUNTS = ["{}.50", "{}.50", "{}", "{}.5", "{},50", "1,{}.25", "1.{}", "-{}.10", "€{}", "{}.505"]
DATES = ["2026-04-{}", "2026-04-{}", "{}.04.2026", "04/{}/2026", ""]
ODD_ROWS = [
    TITLES,
    [""],
    ["", "", "", "", ""],
    ["", "", "", "", "(EUR)"],
    ["", "Total", "", "", "100.00"],
    ["X-1", "Short"],
    ["X-2", "Long", "EUR", "2026-04-20", "1", "2"],
    ["X-3", "Spare", "EUR", "2026-04-20", "1", ""],
]


def export(rng):
    delimiter, quoting = rng.choice(",,,;\t"), rng.choice(["needed", "needed", "all", "never"])
    names = NAMES[: rng.choice([2, 3, len(NAMES)])]
    amounts, date = rng.sample(AMOUNTS, rng.choice([1, 1, 2])), rng.choice(DATES)
    currency = rng.choice(["EUR", "EUR", "JPY", "KWD", ""])
    rows = [
        [
            f"INV-{rng.randrange(10**6)}",
            rng.choice(names),
            currency,
            date.format(rng.randint(10, 28)),
            rng.choice(amounts).format(rng.randint(100, 999)),
        ]
        for _ in range(rng.choice([0, 1, 2, 3, 4, 9]))
    ]
    for _ in range(rng.choice([0, 0, 1, 2])):
        rows.insert(rng.randint(0, len(rows)), rng.choice(ODD_ROWS))

    def written(cell):
        is_needed = quoting == "needed" and any(mark in cell for mark in f'"\n{delimiter}')
        return '"' + cell.replace('"', '""') + '"' if is_needed or quoting == "all" else cell

    end = rng.choice(["\n", "\n", "\r\n", "\r"])
    lines = [delimiter.join(TITLES), *(delimiter.join(map(written, row)) for row in rows)]
    return (end.join(lines) + rng.choice([end, end, ""])).encode(rng.choice(ENCODINGS))


def exports(seed, count):
    rng = random.Random(seed)
    return {
        f"ledger/{rng.choice(['receivables', 'payables'])}/M{number}.csv": export(rng)
        for number in range(count)
    } | {"ledger/payables/EMPTY.csv": b""}


@pytest.fixture
def files(folder):
    return discover(folder(exports(seed=1, count=80)), None).files


@pytest.mark.slow
def test_files_read_together_give_what_each_gives_alone(files, monkeypatch):
    monkeypatch.setattr("barter_core.feeds.formats.lines._BATCH_BYTES", 1000)
    together = read_feed("ledger", files, Settings())
    # A feed's only file may not be empty, so each has the empty one for company.
    (empty,) = (file for file in files if file.enterprise == "EMPTY")
    for file, reading in zip(files, together.files, strict=True):
        if file is empty:
            continue
        alone = read_feed("ledger", [file, empty], Settings())
        assert_frame_equal(together.table.filter(pl.col("file_no") == file.number), alone.table)
        assert reading == alone.files[0]
        assert problems_of(file, together) == problems_of(file, alone)
    assert together.table.equals(together.table.sort("file_no", "line"))


def problems_of(file, reading):
    return [
        [problem for problem in problems if problem.file == file.name]
        for problems in (reading.refusals, reading.warnings)
    ]


def test_a_remembered_header_gives_what_a_search_gives(files, monkeypatch):
    remembered = read_feed("ledger", files, Settings())
    monkeypatch.setattr(delimited, "_usual_source", lambda *_: None)
    searched = read_feed("ledger", files, Settings())
    assert_frame_equal(remembered.table, searched.table)
    assert remembered.files == searched.files
    assert (remembered.refusals, remembered.warnings) == (searched.refusals, searched.warnings)


@pytest.mark.parametrize("helper", [sys.executable, shutil.which("false")])
def test_other_processes_give_what_one_gives(files, monkeypatch, helper):
    alone = read_feed("ledger", files, Settings())
    monkeypatch.setattr("barter_core.feeds.feed._LEAST_SHARE", 10)
    monkeypatch.setattr("barter_core.feeds.feed.processes", lambda: 2)
    monkeypatch.setattr(sys, "executable", helper)
    shared = read_feed("ledger", files, Settings())
    assert_frame_equal(shared.table, alone.table)
    assert shared.files == alone.files
    assert (shared.refusals, shared.warnings) == (alone.refusals, alone.warnings)
