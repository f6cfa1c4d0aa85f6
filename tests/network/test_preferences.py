import numpy as np
import pytest

from barter_core.solver.arcs import Arcs
from barter_core.solver.ties import Ties
from benchmarks.generate import write_market
from tests.markets import ledger

# A's claim on C can be met through B or through D, at the same gain.
TWO_WAYS = ledger(
    "A,B,via-b,100,2026-02-01",
    "B,C,b,100,2026-02-01",
    "A,D,via-d,100,2025-01-01",
    "D,C,d,100,2026-02-01",
    "C,A,back,100,2026-02-01",
    more=",due_date",
)


@pytest.mark.slow
def test_the_oldest_debt_goes_first(house):
    plan = house.settle(settings='prefer = "oldest"', ledger=TWO_WAYS)

    assert plan.rows("setoffs", "invoice_id set_off") == ["via-d 100", "back 100", "d 100"]


@pytest.mark.slow
def test_members_share_what_only_one_could_have_in_full(house):
    plan = house.settle(settings='prefer = "members"', ledger=TWO_WAYS)

    assert (plan.totals.debt_cleared, plan.totals.enterprises_settling) == (300, 4)
    assert plan.table("setoffs")["set_off"].min() >= 25


@pytest.mark.slow
def test_with_oldest_few_invoices_are_part_settled_and_a_small_change_moves_few(house):
    write_market("S-oldest", house.input)
    before = house.run()
    smallest = before.table("setoffs").sort("set_off")["invoice_id"][0]

    after = house.run(overrides={"exclude": {"invoices": [smallest]}})

    assert (before.table("setoffs")["remainder"] > 0).sum() < before.totals.enterprises_settling
    lines = [
        {
            *plan.rows("setoffs", "invoice_id set_off"),
            *plan.rows("deliveries", "seller buyer value"),
        }
        for plan in (before, after)
    ]
    assert 0 < len(lines[0] - lines[1]) < len(lines[0]) / 20


def test_cycles_of_partial_arcs_are_removed_and_all_nodes_stay_in_balance():
    random = np.random.default_rng(1)
    tail, head = np.nonzero(~np.eye(12, dtype=bool))
    both_ways = random.integers(1, 9, (12, 12))
    flow = (both_ways + both_ways.T)[tail, head]
    arcs = Arcs.of(tail, head, 0, flow + random.integers(1, 9, len(flow)), 0)

    found = Ties(arcs, flow, 12).with_few_partial(np.arange(len(flow))).flow

    assert not arcs.excess(found, 12).any()
    assert ((found >= 0) & (found <= arcs.upper)).all()
    assert np.count_nonzero((found > 0) & (found < arcs.upper)) < 12
