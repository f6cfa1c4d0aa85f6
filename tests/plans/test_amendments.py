import polars as pl
import pytest

from barter_core import Infeasible, Refused
from barter_core.lifecycle.steps import approve, cancel, record_booking, withdraw
from barter_core.plans.history import History
from barter_core.reports.analysis import run_query
from barter_core.reports.difference import difference
from barter_core.stages.amendment import still_binding
from tests.markets import ledger, night

# Two rings that share A and B. Without X, a new run would send more through D.
RINGS = ledger("A,B,1,100", "B,C,2,60", "C,E,X-007,60", "E,A,4,60", "B,D,5,90", "D,A,6,90")
COAL = {
    "ledger": ledger("A,B,1,50", "B,C,2,50"),
    "inventory": "enterprise,good,supply,demand\nA,coal,50,0\nB,coal,0,50\nC,coal,0,50",
}


def states(house):
    plans = {id_: (p.state, p.replaced_by) for id_, p in house.store.history().plans.items()}
    with run_query(house.store, "select plan_id, state, replaced_by from plans") as (_, rows):
        assert {id_: (state, by) for id_, state, by in rows} == plans
    return plans


def test_an_objection_shrinks_the_plan_and_stands_until_it_is_withdrawn(house):
    old = house.settle(ledger=RINGS)
    house.receive()  # only the plan's folder is needed

    new = house.amend(old, invoices=["x7"])

    assert new.rows("setoffs", "invoice_id set_off") == ["1 40", "5 40", "6 40"]
    assert new.sitting_out == {"X-007": "an objection to it stands"}
    assert states(house) == {old.id: ("cancelled", new.id), new.id: ("proposed", None)}
    assert difference(house.store, old.id, new.id).members == ["A", "B", "C", "E"]
    assert house.amend(old, invoices=["C/E/X-007"]).id == new.id

    respelled = RINGS.replace("X-007", "x7").replace("C,", "c,")
    assert house.settle(night(1), ledger=respelled).totals.debt_cleared == 270
    withdraw(house.store, 1)
    assert house.run(night(2)).totals.debt_cleared == 360
    with pytest.raises(Refused, match="no objection 1 stands"):
        withdraw(house.store, 1)


@pytest.mark.slow
def test_an_approved_plan_is_replaced_by_an_approved_one_that_holds_only_its_own(house):
    old = house.bind(ledger=RINGS)
    waiting = house.run(night(1))

    new = house.amend(old, enterprises=["e"])

    assert states(house)[new.id] == ("approved", None)
    assert [folder.name for folder in house.store.approved.iterdir()] == [new.id]
    assert house.run().id == new.id
    later = house.run(night(2))
    assert (later.totals.debt_held, later.totals.debt_cleared) == (120, 150)
    assert later.sitting_out.keys() == {"X-007", "4"}
    approve(house.store, waiting.id)
    for step in (approve, cancel, record_booking):
        with pytest.raises(Refused, match=f"replaced by {new.id}"):
            step(house.store, old.id)


@pytest.mark.slow
def test_a_delivery_that_is_objected_to_goes_to_others_on_later_nights(house):
    old = house.settle(**COAL)
    assert old.rows("deliveries", "seller buyer") == ["A C"]

    new = house.amend(old, deliveries=["a/c/COAL"])

    assert new.totals.settled == 0
    assert house.run(night(1)).rows("deliveries", "seller buyer value") == ["A B 50"]


@pytest.mark.slow
def test_a_plan_with_a_line_that_is_objected_to_cannot_be_approved(house):
    first = house.settle(ledger=RINGS)
    second = house.run(night(1))

    house.amend(first, invoices=["2"])

    with pytest.raises(Refused, match="objection 1 stands, to invoice 2 that B owes C"):
        approve(house.store, second.id)
    approve(house.store, house.amend(second, invoices=["2"]).id)
    assert len(house.store.history().objections()) == 1


@pytest.mark.slow
def test_what_cannot_be_amended_is_left_as_it_was(house):
    rows = ledger("A,B,1,10,5", "B,A,2,10,", more=",min_setoff")
    plan = house.bind(ledger=rows)
    for without in ({"invoices": ["9"]}, {"enterprises": ["Z"]}, {"deliveries": ["A/B/coal"]}):
        with pytest.raises(Refused, match="has no"):
            house.amend(plan, **without)
    with pytest.raises(Infeasible, match="invoice 1 that A owes B has a min_setoff"):
        house.amend(plan, invoices=["2"])
    record_booking(house.store, plan.id, night(1), "A")
    with pytest.raises(Refused, match="is in the books"):
        house.amend(plan, invoices=["1"])

    assert states(house) == {plan.id: ("approved", None)}
    assert house.store.history().objections() == {}


@pytest.mark.slow
def test_the_next_writer_finishes_an_amendment_that_was_killed_after_its_rename(house, monkeypatch):
    old = house.bind(ledger=RINGS)
    with monkeypatch.context() as killed:
        killed.setattr(History, "append_amendment", lambda *_: 1 / 0)
        with pytest.raises(ZeroDivisionError):
            house.amend(old, invoices=["2"])

    later = house.run(night(1))

    assert states(house)[old.id][0] == "cancelled"
    assert (later.totals.debt_held, later.sitting_out) == (120, {"2": "an objection to it stands"})


@pytest.mark.slow
def test_repeating_a_killed_amendment_posts_it(house, monkeypatch):
    old = house.bind(ledger=RINGS)
    append = History.append_amendment
    with monkeypatch.context() as killed:
        killed.setattr(History, "append_amendment", lambda *given: (append(*given), 1 / 0))
        with pytest.raises(ZeroDivisionError):
            house.amend(old, invoices=["2"])

    new = house.amend(old, invoices=["2"])

    posted = pl.read_parquet(house.out / "postings" / "*.parquet")
    assert set(posted["plan_id"]) == {old.id, new.id}


RENAMED = {"enterprises": "enterprise\nA2\nB", "aliases": "alias,enterprise\nA,A2"}


@pytest.mark.slow
def test_an_objection_follows_its_invoice_under_another_number_or_party(house):
    first = house.settle(ledger=ledger("A,B,INV-001,100", "B,A,,100"))
    second = house.settle(night(1), ledger=ledger("A,B,INV001,100", "B,A,,100"), **RENAMED)
    house.amend(second, invoices=["INV001"])
    with pytest.raises(Refused, match="objection 1 stands"):
        approve(house.store, first.id)

    withdraw(house.store, 1)
    with pytest.raises(Refused, match="was replaced"):
        house.amend(second, invoices=["INV001"])
    house.amend(first, invoices=[first.rows("setoffs", "invoice_id")[1]])
    later = house.run(night(2))

    assert (later.totals.debt_cleared, len(later.sitting_out)) == (0, 1)


@pytest.mark.slow
def test_an_approved_plan_that_settles_what_is_objected_to_is_named(house):
    approved = house.bind(ledger=RINGS)

    house.amend(house.run(night(1)), invoices=["2"])

    [warning] = still_binding(house.store)
    assert f"B owes C, but the approved plan {approved.id} settles it" in warning
