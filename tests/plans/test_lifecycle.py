import shutil
from concurrent.futures import ThreadPoolExecutor

import pytest

from barter_core import Refused
from barter_core.lifecycle.steps import approve, cancel, record_booking
from barter_core.plans.store import Store
from barter_core.reports.analysis import run_query
from barter_core.settings import Exclude
from tests.markets import RING, House, night


@pytest.fixture(scope="module")
def proposals(tmp_path_factory):
    house = House(tmp_path_factory.mktemp("proposals"))
    first, second = house.settle(ledger=RING), house.run(night(1))
    other = house.settle(
        night(2),
        ledger=RING.replace("\n    1", "\n    x1")
        .replace("\n    2", "\n    x2")
        .replace("\n    3", "\n    x3"),
    )
    return house.out, first.id, second.id, other.id


@pytest.fixture
def store(proposals, tmp_path):
    return Store(shutil.copytree(proposals[0], tmp_path / "moved [here]"))


@pytest.fixture
def ids(proposals):
    return proposals[1:]


def select(store, query):
    with run_query(store, query) as (_, rows):
        return list(rows)


def shown(store):
    return sorted(path.name for path in store.approved.iterdir())


@pytest.mark.slow
def test_each_step_is_safe_to_repeat_and_sql_reads_the_history(store, ids):
    for _ in range(2):
        approve(store, ids[0])
        record_booking(store, ids[0], night(2), "b")
        record_booking(store, ids[0], night(3))
        cancel(store, ids[2])
    assert select(store, "select action, enterprise from history order by sequence")[3:] == [
        ("approved", None),
        ("booked", "B"),
        ("booked", None),
        ("cancelled", None),
    ]
    assert select(store, "select state, is_latest from plans order by date") == [
        ("booked", False),
        ("proposed", True),
        ("cancelled", False),
    ]
    assert [plan.state for plan in store.history().oldest_first()] == [
        "booked",
        "proposed",
        "cancelled",
    ]


def test_only_approved_plans_appear_in_the_approved_folder(store, ids):
    assert shown(store) == []
    approve(store, ids[0])
    assert (store.approved / ids[0] / "journal.parquet").is_file()
    cancel(store, ids[0])
    assert shown(store) == []
    with pytest.raises(Refused, match="was cancelled"):
        approve(store, ids[0])
    approve(store, ids[0], reinstate=True)
    assert shown(store) == [ids[0]]


def test_a_plan_that_overlaps_one_approved_since_is_refused(store, ids):
    approve(store, ids[1])
    with pytest.raises(Refused, match=f"plan {ids[1]} already sets off invoice 1 that A owes B"):
        approve(store, ids[0])
    approve(store, ids[2])
    assert shown(store) == [ids[1], ids[2]]


def test_of_two_operators_at_once_only_one_approves(store, ids):
    with ThreadPoolExecutor(4) as pool:
        attempts = [pool.submit(approve, Store(store.root), each) for each in ids[:2] * 2]
    assert sum(isinstance(attempt.exception(), Refused) for attempt in attempts) == 2
    assert len(shown(store)) == 1


@pytest.mark.slow
@pytest.mark.parametrize(
    ("feeds", "cause"),
    [
        (
            {"inventory": "enterprise,good,supply,demand\nA,coal,5,0\nB,coal,0,5"},
            "uses the supply of coal at A",
        ),
        ({"liquidity": "enterprise,limit\nA,5"}, "uses the cash of A"),
    ],
)
def test_plans_also_conflict_over_stock_and_cash(house, feeds, cause):
    first = house.settle(ledger="invoice_id,debtor,creditor,amount\n1,A,B,5", **feeds)
    second = house.settle(ledger="invoice_id,debtor,creditor,amount\n2,A,B,5", **feeds)
    approve(house.store, first.id)
    with pytest.raises(Refused, match=cause):
        approve(house.store, second.id)


def test_steps_out_of_order_are_refused(store, ids):
    with pytest.raises(Refused, match="only an approved plan"):
        record_booking(store, ids[0])
    with pytest.raises(Refused, match="no plan"):
        approve(store, "../plans")
    approve(store, ids[0])
    with pytest.raises(Refused, match="only a later night's"):
        record_booking(store, ids[0], night(0))
    with pytest.raises(Refused, match="has no enterprise Z"):
        record_booking(store, ids[0], night(1), "Z")
    record_booking(store, ids[0], night(1), "A")
    with pytest.raises(Refused, match="in the books"):
        cancel(store, ids[0])


@pytest.mark.slow
@pytest.mark.parametrize(
    "lost", ["history/000000002.json", "history/000000004.json", "plans/*-01-*/setoffs.parquet"]
)
def test_a_run_is_refused_when_it_cannot_know_what_to_hold(store, ids, house, lost):
    approve(store, ids[0])
    next(store.root.glob(lost)).unlink()
    house.store = store
    with pytest.raises(Refused, match="backup"):
        house.settle(night(5), ledger=RING)


@pytest.mark.slow
def test_an_objector_is_left_out_by_setting_or_for_one_run(house):
    house.receive(ledger=RING + "    1,X,Y,5.00,EUR\n    2,Y,X,5.00,EUR")
    assert house.run(without=Exclude(invoices=("a/b/1",))).totals.debt_cleared == 10
    assert house.run(without=Exclude(invoices=("1",))).totals.debt_cleared == 0
    with pytest.raises(Refused, match="no enterprise Z to leave out"):
        house.run(without=Exclude(enterprises=("Z",)))
    plan = house.settle(
        ledger=RING,
        inventory="enterprise,good,supply,demand,currency\nC,coal,5,0,EUR",
        settings='[exclude]\nenterprises = ["c"]\ninvoices = ["gone"]',
    )
    assert plan.rows("statements", "enterprise") == ["A", "B"]
    assert plan.warnings == ["the input has no invoice gone to leave out"]


@pytest.mark.slow
def test_a_plan_built_on_a_booking_that_was_then_put_off_is_refused(house):
    first = house.settle(ledger=RING)
    approve(house.store, first.id)
    for enterprise in "ABC":
        record_booking(house.store, first.id, night(1), enterprise)
    header = "invoice_id,debtor,creditor,amount,paid,currency\n"
    second = house.settle(night(1), ledger=header + "1,A,B,100,70,EUR\n4,B,A,30,,EUR")
    assert second.totals.debt_cleared == 60
    record_booking(house.store, first.id, night(5), "B")
    with pytest.raises(Refused, match="conflicts"):
        approve(house.store, second.id)


@pytest.mark.slow
def test_plans_conflict_over_a_pair_whose_credit_note_has_moved(house):
    header = "invoice_id,debtor,creditor,amount,due_date\ncn,A,B,-100,\n2,A,B,100,2026-02-01\n"
    first = house.settle(ledger=header + "1,A,B,100,2026-01-01\nx,B,A,100,")
    second = house.settle(ledger=header + "1,A,B,100,2026-04-01\nw,B,A,100,")
    approve(house.store, first.id)
    with pytest.raises(Refused, match="that A owes B"):
        approve(house.store, second.id)


@pytest.mark.parametrize("name", ["why?", "o%20x", "back\\slash"])
def test_a_path_that_the_libraries_would_misread_is_refused(tmp_path, name):
    with pytest.raises(Refused, match="output folder's path"):
        Store(tmp_path / name).create()
    assert not list(tmp_path.iterdir())
