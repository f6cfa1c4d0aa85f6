"""However a known set of debts is written, it is read as those debts or not at all."""

from collections import Counter

import pytest

from barter_core.feeds.discovery import discover
from barter_core.feeds.feed import read_feed
from barter_core.settings import Settings
from tests.feeds.exports import Export

SEEDS = range(300)


@pytest.mark.slow
def test_the_result_is_the_same_debts_or_a_refusal(folder):
    exports = {f"ledger/{e.side}/M{seed}{e.suffix}": e for seed in SEEDS for e in [Export(seed)]}
    files = discover(folder({name: e.content for name, e in exports.items()}), None).files
    reading = read_feed("ledger", files, Settings(default_currency="EUR"))
    refused = {problem.file for problem in reading.refusals}
    tables = reading.table.partition_by("file_no", as_dict=True)
    known = Counter()
    for file, account in zip(files, reading.files, strict=True):
        export = exports[file.name]
        known[file.name not in refused] += export.has_known_headers
        if file.name in refused:
            continue
        rows = tables[file.number,].rows(named=True) if (file.number,) in tables else []
        debts = Counter()
        for row in rows:
            assert row["problem"] is None, (file.name, export)
            party = row["debtor" if export.side == "receivables" else "creditor"]
            debts[party, row["currency"]] += row["amount_minor"] - (row["paid_minor"] or 0)
        assert {key: minor for key, minor in debts.items() if minor} == export.debts, file.name
        numbers = [row["invoice_id"] for row in rows if row["invoice_id"]]
        assert (len(rows), len(numbers)) == (account.rows, len(set(numbers))), file.name
    assert known[True] > 0.9 * known.total()  # refusing everything would prove nothing
