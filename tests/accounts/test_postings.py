import re
import sqlite3
from decimal import Decimal
from pathlib import Path

import polars as pl
import pytest

from barter_core import Refused
from barter_core.lifecycle.steps import approve, cancel

PAGE = Path(__file__).parents[2] / "docs" / "postings.md"


def test_cash_is_posted_on_the_day_that_it_is_due(trusting):
    posted = pl.read_parquet(trusting.store.postings / "000000001.parquet")
    journal = trusting.plan.table("journal")
    assert posted.columns == [*journal.columns, "sequence", "reverses"]
    assert sorted(posted["entry_id"]) == sorted(journal["entry_id"])
    dates = "select date, list_sort(list(distinct purpose)) from postings group by 1 order by 1"
    assert trusting.select(dates) == [
        "2026-03-01 ['clearing', 'payables', 'receivables']",
        "2026-03-03 ['cash', 'clearing']",
    ]


@pytest.mark.slow
def test_the_manuals_reader_books_exactly_once(trusting):
    [program] = re.findall(r"```python\n(.*?)```", PAGE.read_text(encoding="utf-8"), re.DOTALL)
    assert len([line for line in program.splitlines() if line]) <= 10
    exec(program, names := {})
    books = sqlite3.connect(":memory:")
    books.executescript(
        "create table ledger (entry_id, date, account, currency, debit, credit);"
        "create table progress as select 0 as last;"
    )

    def set_off():
        books.execute(
            "create trigger kill before update on progress begin select raise(abort, 'killed'); end"
        )
        with pytest.raises(sqlite3.IntegrityError, match="killed"):
            names["book"](trusting.out, books, "A")
        books.execute("drop trigger kill")
        for _ in range(2):
            names["book"](trusting.out, books, "A")
        rows = books.execute("select debit, credit from ledger where account = 'payables'")
        return sum(Decimal(debit) - Decimal(credit) for debit, credit in rows)

    assert set_off() == 100
    amended = trusting.amend(trusting.plan, invoices=["2"])
    assert set_off() == 60
    cancel(trusting.store, amended.id)
    assert set_off() == 0
    approve(trusting.store, amended.id, reinstate=True)
    assert set_off() == 60

    assert pl.read_parquet(trusting.store.postings / "*.parquet")["sequence"].max() == 4
    repeated = "select entry_id from postings group by 1 having count(distinct sequence) > 1"
    unknown = "select reverses from postings where reverses not in (select entry_id from postings)"
    assert trusting.select(repeated) == trusting.select(unknown) == []


def test_postings_that_are_ahead_of_the_history_stop_every_step(trusting):
    (trusting.store.postings / "000000002.parquet").write_bytes(b"")
    with pytest.raises(Refused, match=r"000000002\.parquet: is not in the history"):
        cancel(trusting.store, trusting.plan.id)
