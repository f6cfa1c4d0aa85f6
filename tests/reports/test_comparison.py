import json
from decimal import Decimal

import pytest

from barter_core.errors import Refused
from barter_core.stages.comparison import compare
from tests.markets import RING


def test_each_way_adds_to_the_one_before_and_nothing_is_written(barter, house):
    house.receive(
        ledger="""
            debtor,creditor,amount,currency
            A,B,100,EUR
            B,A,10,EUR
            B,C,70,EUR
            C,A,50,EUR
            X,Y,oops,EUR
        """,
        inventory="enterprise,good,supply,demand,currency\nA,oil,15,0,EUR\nB,oil,0,15,EUR",
        settings="max_rejected_share = 0.5",
    )
    before = set(house.input.parent.rglob("*"))
    result = barter("compare", house.input, "--budget", "10", "--credit", "100", "--json")
    compared = json.loads(result.stdout)["currencies"]["EUR"]
    figures = ("debt_cleared", "goods_exchanged", "cash_used")
    assert {s["name"]: [s["outcome"][f] for f in figures] for s in compared["scenarios"]} == {
        "pairwise netting": ["20.00", "0.00", "0.00"],
        "multilateral set-off": ["170.00", "0.00", "0.00"],
        "with barter": ["185.00", "15.00", "0.00"],
        "with cash up to 10.00": ["205.00", "15.00", "10.00"],
        "with net payments": ["230.00", "15.00", "25.00"],
        "with credit of 100%": ["230.00", "15.00", "0.00"],
    }
    assert "any net debtor pays in" in compared["assumptions"][0]
    assert "oops" in result.stderr
    assert set(house.input.parent.rglob("*")) == before


@pytest.mark.slow
def test_with_all_the_feeds_cash_it_arrives_at_the_published_plan(demo):
    scenarios, totals = compare(demo.input).currencies["EUR"].scenarios, demo.plan.totals
    assert [each.budget for each in scenarios if each.budget] == [1200, 6000]
    [outcome] = (each.outcome for each in scenarios if each.name == "with all cash")
    assert (outcome.settled, outcome.cash_used) == (totals.settled, totals.cash_used)
    assert outcome.enterprises == totals.enterprises_settling


@pytest.mark.slow
def test_credit_is_tried_as_a_share_of_each_members_debts_and_claims(house):
    house.receive(ledger="debtor,creditor,amount,currency\nA,B,100,EUR\nB,C,70,EUR")
    scenarios = compare(house.input, credit_percents=[Decimal(10)]).currencies["EUR"].scenarios
    # A draws 10. C holds 7 of it, which passes through both debts, and B holds the other 3.
    assert (scenarios[-1].outcome.debt_cleared, scenarios[-1].outcome.credit_used) == (17, 10)


def test_a_way_that_cannot_meet_min_setoff_is_shown_as_infeasible(barter, house):
    house.receive(ledger="debtor,creditor,amount,min_setoff\nA,B,100,80\nB,A,50,")
    result = barter("compare", house.input, "--budget", "29.99", "--budget", "30")
    assert result.exit_code == 0
    assert ["infeasible" in line for line in result.stdout.splitlines()[3:7]] == [
        True,
        True,
        True,
        False,
    ]


def test_a_budget_finer_than_the_currency_is_refused(house):
    with pytest.raises(Refused, match="not a budget in EUR"):
        compare(house.receive(ledger=RING).input, budgets=[Decimal("0.001")])


@pytest.mark.parametrize("budget", ["-1", "1e3", "NaN", "1,000", ""])
def test_a_budget_must_be_a_plain_amount(barter, budget):
    assert barter("compare", "anywhere", "--budget", budget).exit_code == 2
