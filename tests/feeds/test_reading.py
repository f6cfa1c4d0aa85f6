import io
import os
import zipfile

import pytest
import xlsxwriter

from barter_core.errors import Refused
from barter_core.feeds.advice import format_of
from barter_core.feeds.feed import read_feed
from barter_core.feeds.limits import MAX_COLUMNS, MAX_ROW_CHARACTERS
from barter_core.feeds.schema import RAW_SCHEMAS
from barter_core.settings import Settings, parse_settings
from barter_core.settings.files import FileFormat

HEADER = "debtor,creditor,amount"


@pytest.mark.parametrize("feed", RAW_SCHEMAS)
def test_no_files_give_an_empty_table(feed):
    table = read_feed(feed, [], Settings()).table
    assert (table.schema, table.height) == (RAW_SCHEMAS[feed], 0)


def test_every_fault_is_reported_at_once(read):
    result = read(
        {
            "ledger/a.xlsx": b"PK\x03\x04 cut short",
            "ledger/b.parquet": b"PAR1 cut short",
            "ledger/c.csv": b"\x89PNG\x00\x00\x00\x01",
            "ledger/d.xlsx": b"\xd0\xcf\x11\xe0 locked",
            "ledger/e.csv": f'{HEADER},due_date\nA,B,"1,005",03/04/2026\nA,,1,\n',
        }
    )
    files = [line.split(".")[0] for line in result.refusal.splitlines()]
    assert files == [f"ledger/{name}" for name in "abcdee"]
    assert result.table["problem"].to_list() == [None, "creditor is blank"]


def test_an_empty_file_is_refused_alone_and_reported_among_others(read):
    assert read("").refusal == "ledger.csv: is empty; did the export fail?"
    result = read({"ledger/a.csv": f"{HEADER}\nA,B,1\n", "ledger/b.csv": "\ufeff\n"})
    assert result.debts == [("A", "B", 100)]
    assert result.warning == "ledger/b.csv: is empty; did the export fail?"


def test_a_copy_of_a_file_gets_a_warning(read):
    result = read(dict.fromkeys(["ledger/a.csv", "ledger/b.csv"], f"{HEADER}\nA,B,1\n"))
    assert "ledger/b.csv: is an exact copy of ledger/a.csv" in result.warning


def test_a_file_that_grows_while_it_is_read_is_refused(read, monkeypatch, tmp_path_factory):
    fstat = os.fstat

    def fstat_then_append(descriptor):
        status = fstat(descriptor)
        for path in tmp_path_factory.getbasetemp().glob("*/ledger/growing.csv"):
            with path.open("a") as file:
                file.write("B,C,2\n")
        return status

    monkeypatch.setattr(os, "fstat", fstat_then_append)
    assert "changed while it was being read" in read(HEADER + "\n", "ledger/growing.csv").refusal


@pytest.mark.parametrize("amount", ["10000000000000000", "-" + "9" * 60])
def test_an_amount_past_the_limit_is_refused(read, amount):
    refusal = read(f"{HEADER}\nA,B,1\nA,,{amount}\n").refusal
    assert refusal.startswith("ledger.csv, line 3: amount")
    assert "is past the limit of 18 digits" in refusal


@pytest.mark.parametrize("rows_above", [0, 200])
def test_a_field_past_the_limit_is_refused(read, rows_above):
    text = f"{HEADER}\n" + "A,B,1\n" * rows_above + "A" * MAX_ROW_CHARACTERS + ",B,1\n"
    assert f"line {rows_above + 2}: a field or row is longer than the limit" in read(text).refusal


@pytest.mark.slow
def test_columns_are_read_up_to_the_limit(read):
    def table(width):
        return HEADER + ",x" * (width - 3) + '\n"A",B,1' + ',"y"' * (width - 3)

    assert read(table(MAX_COLUMNS)).debts == [("A", "B", 100)]
    assert "1,001 columns, past the limit of 1,000" in read(table(MAX_COLUMNS + 1)).refusal


def test_a_workbook_that_unpacks_past_the_limit_is_refused(read, workbook, monkeypatch):
    monkeypatch.setattr("barter_core.feeds.formats.workbooks.MAX_WORKBOOK_BYTES", 2**20)
    stream = io.BytesIO(workbook([HEADER.split(",")]))
    with zipfile.ZipFile(stream, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", b" " * 2**21)
    assert "unpacks to 2 MiB, past the limit" in read(stream.getvalue(), "ledger.xlsx").refusal


@pytest.mark.parametrize("address", ["XFD1048576", "ZZ1000000"])
def test_a_sheet_that_spans_past_the_limit_is_refused(read, address):
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, HEADER.split(","))
        sheet.write(address, 1)
    assert "the limit of" in read(stream.getvalue(), "ledger.xlsx").refusal


def test_the_most_exact_format_wins_and_a_name_is_not_a_glob():
    formats = {
        "ledger/a [1].csv": FileFormat(decimal_mark="."),
        "ledger/*": FileFormat(decimal_mark=",", date_order="MDY"),
        "*": FileFormat(date_order="DMY", delimiter=";"),
    }
    assert format_of("2026-12-20/ledger/a [1].csv", formats) == FileFormat(
        decimal_mark=".", date_order="MDY", delimiter=";"
    )


@pytest.mark.parametrize("keys", [{"encoding": "rot13"}, {"delimiter": "tab"}])
def test_an_unusable_format_is_refused(keys):
    with pytest.raises(Refused, match=next(iter(keys))):
        parse_settings({"formats": {"*": keys}})
