import io
import textwrap
import tomllib
from collections import Counter
from decimal import Decimal

import openpyxl
import pytest

from barter_core.feeds.discovery import discover
from barter_core.feeds.feed import read_feed
from barter_core.feeds.schema import RAW_SCHEMAS
from barter_core.settings import parse_settings


class Result:
    """A reading, with the views that the tests compare."""

    def __init__(self, reading):
        self._refusals = reading.refusals
        self.files = reading.files
        self.table = reading.table
        self.refusal = "\n".join(map(str, reading.refusals))
        self.warning = "\n".join(map(str, reading.warnings))

    def rows(self, *columns):
        assert not self.refusal
        return self.table.select(columns).rows()

    def __getitem__(self, column):
        return [value for (value,) in self.rows(column)]

    @property
    def debts(self):
        assert self["problem"] == [None] * len(self.table)
        return self.rows("debtor", "creditor", "amount_minor")

    @property
    def owed(self):
        """What is open with each party of the member ME, and the currency unless it is euros."""
        assert self["problem"] == [None] * len(self.table)
        sums = Counter()
        for row in self.table.iter_rows(named=True):
            side = "creditor" if row["debtor"] == "ME" else "debtor"
            party = row[f"{side}_name"] or row[side]
            key = party if row["currency"] == "EUR" else f"{party} {row['currency']}"
            sums[key] += Decimal(row["amount_minor"] - (row["paid_minor"] or 0)) / 100
        return {key: amount for key, amount in sums.items() if amount}

    def answer(self, *true_lines):
        """The drafted layouts, with the # taken from the lines that start with these words."""
        drafts = "\n".join(getattr(problem, "layout", "") for problem in self._refusals)
        for start in true_lines:
            assert f"# {start}" in drafts, drafts
            drafts = drafts.replace(f"# {start}", start, 1)
        return drafts


@pytest.fixture
def folder(tmp_path_factory):
    """Write an input folder from {name: text or bytes}."""

    def write(files):
        root = tmp_path_factory.mktemp("input [1]")
        for name, content in files.items():
            path = root / name
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        return root

    return write


@pytest.fixture
def read(folder):
    """Read one file's content, or {name: content}, and check that every row is accounted for."""

    def read_files(content, name="ledger.csv", settings=""):
        files = content if isinstance(content, dict) else {name: content}
        feed = next(iter(files)).replace(".", "/").split("/")[0]
        spare = {} if feed in ("ledger", "inventory") else {"ledger.csv": "debtor,creditor,amount"}
        found = [file for file in discover(folder(files | spare), None).files if file.feed == feed]
        toml = tomllib.loads(settings, parse_float=Decimal)
        reading = read_feed(feed, found, parse_settings(toml))
        assert reading.table.schema == RAW_SCHEMAS[feed]
        if not reading.refusals:
            numbers = reading.table["file_no"].to_list()
            assert [f.rows for f in reading.files] == [numbers.count(f.number) for f in found]
        return Result(reading)

    return read_files


@pytest.fixture
def own(read):
    """Read a member's own export, written as an indented block, in euros."""

    def read_own(text, side="receivables", settings="", suffix=".csv"):
        content = textwrap.dedent(text).lstrip("\n") if isinstance(text, str) else text
        return read(content, f"ledger/{side}/ME{suffix}", f'default_currency = "EUR"\n{settings}')

    return read_own


@pytest.fixture
def read_column(read):
    """Read a ledger from A to B that varies in one column."""

    def read_cells(column, *cells, settings=""):
        header, row = ("", "") if column == "amount" else (";amount", ";100")
        lines = [f"debtor;creditor{header};{column}", *(f"A;B{row};{cell}" for cell in cells)]
        return read("\n".join(lines) + "\n", settings=settings)

    return read_cells


@pytest.fixture
def workbook():
    """The bytes of a workbook with these rows, after `edit` has had its sheet."""

    def build(rows, edit=None):
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        if edit:
            edit(book.active)
        stream = io.BytesIO()
        book.save(stream)
        return stream.getvalue()

    return build
