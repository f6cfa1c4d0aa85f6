from datetime import date

import pytest

from barter_core.errors import Refused
from barter_core.feeds.discovery import FEED_NAMES, discover, nights
from barter_core.feeds.schema import FEEDS


def names(extract):
    return [file.name for file in extract.files]


def unread(extract):
    return [problem.file for problem in extract.unread]


def empty(*paths):
    return dict.fromkeys(paths, "")


def test_it_knows_the_feeds_of_the_schema():
    assert FEED_NAMES == FEEDS


def test_files_are_numbered_in_a_stable_order(folder):
    root = folder(empty("goods.parquet", "Ledger/b.TSV", "Ledger/a.xlsx", "inventory.jsonl"))
    extract = discover(root, None)
    assert [(file.number, file.feed, file.name) for file in extract.files] == [
        (0, "ledger", "Ledger/a.xlsx"),
        (1, "ledger", "Ledger/b.TSV"),
        (2, "inventory", "inventory.jsonl"),
        (3, "goods", "goods.parquet"),
    ]


def test_a_path_says_whose_export_a_file_is(folder):
    paths = ("ledger/payables/A.B. Ltd.csv", "ledger/receivables/007/may.csv", "inventory/C.csv")
    files = discover(folder(empty(*paths)), None).files
    assert [(file.enterprise, file.side) for file in files] == [
        ("A.B. Ltd", "payables"),
        ("007", "receivables"),
        ("C", None),
    ]


def test_a_bad_file_can_be_kept_with_its_owner(folder):
    paths = ("ledger/payables/A.csv", "ledger/payables/A (1).csv", "inventory/B.csv.part")
    files = discover(folder(empty(*paths)), None, keep_bad_files=True).files
    assert [(file.enterprise, bool(file.fault)) for file in files] == [
        ("A", True),
        ("A", False),
        ("B", True),
    ]
    with pytest.raises(Refused, match=r"ledger/all\.zip"):
        discover(folder(empty(*paths, "ledger/all.zip")), None, keep_bad_files=True)


def test_hidden_and_lock_files_pass_in_silence_and_others_are_reported(folder):
    silent = ("settings.toml", ".DS_Store", "~$ledger.xlsx", "ledger/._a.csv", "ledger/Thumbs.db")
    reported = ["ledger (1).csv", "ledger/archive/a.csv", "ledger/notes.txt", "ledger/x.pdf"]
    extract = discover(folder(empty("ledger/a.csv", *silent, *reported)), None)
    assert names(extract) == ["ledger/a.csv"]
    assert sorted(unread(extract)) == reported


@pytest.mark.parametrize(
    "name", ["ledger.xlsb", "ledger/b.json", "ledger/b.csv.gz", "goods.csv.part"]
)
def test_data_that_cannot_be_read_refuses_the_night(folder, name):
    with pytest.raises(Refused, match=f"{name}: looks like part of"):
        discover(folder(empty("inventory.csv", name)), None)


@pytest.mark.parametrize("text", ["a\tb\nA\t1\n", "a,b\nA,1\n", "List\n|a|b|\n|A|1|\n"])
def test_a_text_file_is_read_if_it_holds_a_table(folder, text):
    prose = "Dear all,\nhere it is, at last, as promised.\n"
    extract = discover(folder({"ledger/a.txt": prose, "ledger/b.txt": text}), None)
    assert (names(extract), unread(extract)) == (["ledger/b.txt"], ["ledger/a.txt"])


def test_older_workbooks_are_read_but_not_two_of_one_name(folder):
    assert names(discover(folder(empty("ledger.xls", "goods.ods")), None)) == [
        "ledger.xls",
        "goods.ods",
    ]
    with pytest.raises(Refused, match="may hold the same rows"):
        discover(folder(empty("ledger.xls", "ledger.ods")), None)


def test_the_workbook_that_a_file_was_saved_from_is_only_reported(folder):
    assert unread(discover(folder(empty("ledger.csv", "ledger.xls")), None)) == ["ledger.xls"]


def test_one_export_in_two_formats_is_refused(folder):
    with pytest.raises(Refused, match=r"ledger\.xlsx: ledger\.csv may hold the same rows"):
        discover(folder(empty("ledger.csv", "ledger.xlsx")), None)


def test_a_night_reads_its_own_folder_and_the_shared_feeds(folder):
    root = folder(
        empty("ledger.csv", "goods.csv", "2026-12-19/ledger.csv", "2026-12-20/ledger/a.csv")
    )
    assert nights(root) == [date(2026, 12, 19), date(2026, 12, 20)]
    latest = discover(root, None)
    assert names(latest) == ["2026-12-20/ledger/a.csv", "goods.csv"]
    assert unread(latest) == ["ledger.csv"]
    assert latest.night_folder == root / "2026-12-20"
    assert names(discover(root, date(2026, 12, 19)))[0] == "2026-12-19/ledger.csv"
    with pytest.raises(Refused, match="no subfolder for 2026-12-21"):
        discover(root, date(2026, 12, 21))


def test_a_folder_without_dates_serves_any_night(folder):
    assert discover(folder(empty("ledger.csv")), date(2026, 1, 1)).night_folder is None


def test_a_missing_folder_or_main_feed_is_refused(folder, tmp_path):
    with pytest.raises(Refused, match="no such input folder"):
        discover(tmp_path / "nowhere", None)
    with pytest.raises(Refused, match=r"(?s)neither a ledger nor an inventory.*ledgr\.csv"):
        discover(folder(empty("goods.csv", "ledgr.csv")), None)


def test_the_folder_above_a_market_is_told_which_one_was_meant(folder):
    with pytest.raises(Refused, match=r"Did you mean .*port\?$"):
        discover(folder(empty("port/settings.toml", "port/ledger.csv", "notes.txt")), None)


def test_links_read_nothing_twice(folder):
    root = folder(empty("ledger/a.csv", "goods.csv"))
    (root / "ledger/b.csv").symlink_to("a.csv")
    (root / "ledger/loop").symlink_to(".")
    (root / "ledger/up").symlink_to("..")
    extract = discover(root, None)
    assert names(extract) == ["ledger/a.csv", "goods.csv"]
    assert unread(extract) == ["ledger/b.csv"]


def test_a_broken_link_is_refused(folder):
    root = folder(empty("ledger/a.csv"))
    (root / "ledger/b.csv").symlink_to("b.csv")
    with pytest.raises(Refused, match=r"ledger/b\.csv: is a broken link"):
        discover(root, None)


@pytest.mark.parametrize("copy", ["A (1)", "A - Copy", "A copy 2", "A — копия"])
def test_a_copy_of_an_enterprises_file_does_not_become_an_enterprise(folder, copy):
    with pytest.raises(Refused, match=r"looks like a copy of A\.csv"):
        discover(folder(empty("ledger/payables/A.csv", f"ledger/payables/{copy}.csv")), None)
