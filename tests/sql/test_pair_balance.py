"""A pair's balance bounds its invoices, whichever way each party matches credits."""

import random

import pytest

from barter_core import Refused
from barter_core.lifecycle.steps import approve
from tests.markets import ledger, night, own

NET = "net_payments = true"


def books(**pairs):
    """For each debtor, what it lists and what its creditor lists, as `id,amount` by spaces."""
    rows = [
        f"{debtor},{debtor}2,{row},{source}"
        for debtor, lists in pairs.items()
        for source, listed in zip((debtor, f"{debtor}2"), lists, strict=True)
        for row in listed.split()
    ]
    return ledger(*rows, more=",reported_by")


def owed(plan):
    """By the first party of each pair. A refund is negative."""
    return {
        min(debtor, creditor): amount if debtor < creditor else -amount
        for debtor, creditor, amount in plan.table("debt")[
            "debtor", "creditor", "open_amount"
        ].rows()
    }


def test_agreeing_totals_settle_in_full_and_others_at_the_lowest_figures(house):
    plan = house.settle(
        ledger=books(
            apart=("I1,100 CN,-30", "I1,70"),
            crossed=("I1,70 I2,100", "I1,100 I2,70"),
            closed=("I2,100", "I1,30 I2,100 CN,-30"),
            both_closed=("I2,100 I3,20", "I1,60 I2,60"),
            new=("I1,100 CN,-30", "I1,70 I2,40"),
            refund=("CN,-20", "I1,100 CN,-120"),
            overpaid=("I1,-20", "CN,-20"),
            paid_and_credited=("I1,80", "I1,100 CN,-30"),
            strangers=("I1,100", "I2,100"),
        )
    )
    assert owed(plan) == {
        "apart": 70,
        "crossed": 170,
        "closed": 100,
        "both_closed": 120,
        "new": 70,
        "refund": -20,
        "overpaid": -20,
        "paid_and_credited": 50,
    }


@pytest.mark.slow
def test_what_sits_out_is_not_made_up_on_other_invoices(house):
    plan = house.settle(
        ledger=ledger(
            *("A,B,I1,70,A,yes", "A,B,I2,100,A,", "A,B,I1,100,B,", "A,B,I2,70,B,"),
            *("C,D,I1,100,,", "C,D,CN,-30,,yes"),
            more=",reported_by,disputed",
        )
    )
    assert plan.debts == ["A B 70", "C D 70"]


def matched_somehow(rng, figures):
    figures = dict(figures)
    for note in [each for each in figures if figures[each] < 0 and rng.random() < 0.7]:
        for invoice in rng.sample(list(figures), len(figures)):
            used = max(0, min(figures[invoice], -figures[note]))
            figures[invoice] -= used
            figures[note] += used
    return " ".join(f"{number},{figure}" for number, figure in figures.items() if figure)


@pytest.mark.slow
def test_no_way_of_matching_settles_more_than_the_balance_over_two_nights(house):
    rng = random.Random(22)
    documents = {
        f"P{n:03}x": {f"I{i}": rng.randint(1, 999) for i in range(rng.randint(1, 4))}
        | {f"C{i}": -rng.randint(1, 500) for i in range(rng.randint(1, 2))}
        for n in range(150)
    }

    def tonight():
        lists = {name: [matched_somehow(rng, own) for _ in "ab"] for name, own in documents.items()}
        return {"ledger": books(**lists), "settings": NET}

    first = house.bind(**tonight())
    balances = {name: sum(own.values()) for name, own in documents.items()}
    short = {name for name, balance in balances.items() if owed(first).get(name, 0) != balance}
    assert len(short) < 15  # where credits have closed all that the two lists had in common
    assert all(abs(owed(first).get(name, 0)) < abs(balances[name]) for name in short)

    second = house.settle(night(1), **tonight())
    assert owed(second).keys() <= short
    for name, more in owed(second).items():
        assert 0 < (owed(first).get(name, 0) + more) / balances[name] <= 1


@pytest.mark.slow
def test_a_credit_note_is_not_the_invoice_the_other_way_with_its_number(house):
    lists = {"ledger__receivables__A": own("B,7,500"), "settings": NET}
    lists["ledger__receivables__B"] = own("A,6,100", "A,7,-30")
    plan = house.settle(**lists)
    assert plan.debts == ["A B 70", "B A 500"]
    assert house.amend(plan, invoices=["B/A/7"]).sitting_out.keys() == {"7"}
    assert house.run(night(1)).debts == ["A B 70"]


@pytest.mark.slow
def test_a_refund_does_not_hold_the_invoice_that_has_its_number(house):
    rows = ("A,B,7,-30,2026-02-01", "B,A,7,500,2026-02-01")
    house.bind(is_booked=True, settings=NET, ledger=ledger(rows[0], more=",due_date"))
    assert house.settle(night(1), ledger=ledger(rows[1], more=",due_date")).debts == ["B A 500"]


@pytest.mark.slow
def test_an_objection_to_a_credit_note_takes_its_pair_out(house):
    house.receive(settings=NET, ledger=ledger("A,B,I1,100", "A,B,CN1,-30", "B,A,I2,5"))
    earlier, plan = house.run(), house.run(night(1))
    assert house.amend(plan, invoices=["A/B/CN1"]).sitting_out.keys() == {"I1", "CN1 (credit)"}
    assert house.run(night(2)).sitting_out["I1"] == "a credit note of its pair is left out"
    with pytest.raises(Refused, match="objected to since"):
        approve(house.store, earlier.id)


@pytest.mark.slow
def test_a_refund_is_posted_where_its_credit_note_stands(house):
    plan = house.settle(settings=NET, ledger=ledger("A,B,CN1,-20", "B,A,I1,5"))
    lines = plan.rows("journal", "reference enterprise purpose debit credit")
    assert sorted(line for line in lines if not line.startswith("-")) == [
        "CN1 (credit) A payables 0 20",
        "CN1 (credit) B receivables 20 0",
        "I1 A receivables 0 5",
        "I1 B payables 5 0",
    ]


@pytest.mark.slow
def test_a_member_whose_payables_are_missing_is_paid_nothing(house):
    lists = {"ledger__receivables__A": own("B,A-1,900"), "ledger__payables__B": own("A,A-1,900")}
    lists["ledger__receivables__B"] = own("A,B-1,1000")
    house.settle(ledger__payables__A=own("B,B-1,1000"), **lists)
    for cash in ({"settings": NET}, {"liquidity": "enterprise,limit\nB,900"}):
        plan = house.settle(night(1), **lists | cash)
        assert plan.sitting_out["A-1"] == "a party's payables are missing tonight"
        assert plan.totals.cash_used == 0


@pytest.mark.slow
def test_a_dispute_stands_until_its_member_lists_the_invoice_without_it(house):
    def settle(number, payables=None):
        lists = {"ledger__receivables__A": own("B,INV-0431,100", "B,INV-0432,7")}
        lists |= {"ledger__payables__B": own(*payables, more=",disputed")} if payables else {}
        return house.settle(night(number), settings='confirmed_by = "creditor"', **lists)

    assert settle(0, ["A,431,100,yes"]).debts == ["B A 7"]
    assert settle(1).sitting_out == {"INV-0431": "it is disputed"}
    assert settle(2, ["A,432,7,"]).debts == ["B A 7"]
    assert settle(3, ["A,431,100,"]).debts == ["B A 107"]
    assert settle(4).debts == ["B A 107"]
