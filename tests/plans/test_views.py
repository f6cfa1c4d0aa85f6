"""The views tell the truth about plans that were replaced, amended or only proposed."""

import duckdb
import polars as pl
import pytest

from barter_core.lifecycle.steps import approve, cancel
from barter_core.plans.columns import meanings
from barter_core.plans.tables import PLAN_TABLES
from barter_core.plans.waiting import Waiting
from barter_core.reports.analysis import run_query
from tests.markets import RING, ledger, night, own


def ask(house, query):
    with run_query(house.store, query) as (_, rows):
        return list(rows)


def mutual(amount):
    return ledger(f"A,B,1,{amount}", f"B,A,2,{amount}")


@pytest.mark.slow
def test_a_nights_current_plans_count_nothing_twice(house):
    def current():
        history = house.store.history()
        now = Waiting(house.store, history)
        superseded = {id_: now.superseded_by(plan) for id_, plan in history.plans.items()}
        assert dict(ask(house, "select plan_id, superseded_by from plans")) == superseded
        query = (
            "select sum(set_off) from all_setoffs where is_current group by night order by night"
        )
        return [total for (total,) in ask(house, query)]

    first, second = house.settle(ledger=mutual(10)), house.settle(ledger=mutual(20))
    later = house.settle(night(1), ledger=mutual(30))
    assert current() == [40, 60]
    approve(house.store, first.id)
    assert current() == [20, 60]
    cancel(house.store, first.id)
    cancel(house.store, later.id)
    assert current() == [40]
    house.amend(second, invoices=["1"])
    assert current() == []


@pytest.mark.slow
def test_a_missing_member_is_found_and_its_statement_shows_what_sits_out(house):
    feeds = {"ledger__receivables__A": own("B,1,100"), "liquidity": "enterprise,limit\nB,5"}
    house.settle(ledger__payables__B=own("A,1,100"), **feeds)
    house.settle(night(1), **feeds)
    for view in ("senders", "all_senders"):
        assert ask(house, f"select enterprise from {view} where sender_state = 'missing'") == [
            ("B",)
        ]
    assert ask(house, "select state, state_1 from all_senders where sender_state <> 'sent'") == [
        ("proposed", "missing")
    ]
    house.settle(night(2), ledger=ledger("A,C,7,30"), **feeds)
    query = "select receivables_before, receivables_sitting_out, payables_before from statements"
    assert ask(house, f"{query} where enterprise = 'A'") == [(0, 100, 30)]


@pytest.mark.slow
def test_every_column_is_described_in_the_views_and_in_its_file(house):
    plan = house.receive(ledger=RING).run(cycles=True)
    approve(house.store, plan.id)
    amended = house.amend(plan, invoices=["1"])
    files = [*plan.folder.glob("*.parquet"), *amended.folder.glob("*.parquet")]
    assert {file.stem for file in files} == {*PLAN_TABLES, "cycles"}
    for file in [*files, *house.store.postings.iterdir()]:
        described = meanings("postings" if file.stem.isdigit() else file.stem)
        assert list(described) == pl.read_parquet(file).columns, file.name
        assert pl.read_parquet_metadata(file).items() >= described.items()
    undescribed = (
        "select count(*) > 600, list(table_name || '.' || column_name) filter (comment is null) "
        "from duckdb_columns() where not internal"
    )
    assert ask(house, undescribed) == [(True, None)]
    with duckdb.connect(house.out / "barter.duckdb", read_only=True) as analyst:
        analyst.execute("set variable barter_out = ?", [str(house.out)])
        assert analyst.execute(undescribed).fetchall() == [(True, None)]
