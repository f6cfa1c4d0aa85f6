"""The published tables, their exactness, and their independence of the input's order."""

import random
from decimal import Decimal
from pathlib import Path

import pytest

import pipelines
from barter_core import Infeasible, Refused
from barter_core.plans.tables import tables_of
from barter_core.stages import digests
from tests.markets import RING, House, night


def test_journal_and_statements_of_a_chain_closed_by_goods_and_cash(house):
    plan = house.settle(
        settings='[accounts]\nclearing = "1490"',
        ledger="invoice_id,debtor,creditor,amount\n1,A,B,100\n2,B,C,80",
        inventory="enterprise,good,supply,demand\nA,coal,90,0\nC,coal,0,60",
        liquidity="enterprise,limit\nA,500\nC,500",
    )
    assert plan.rows("cash", "enterprise paid_in paid_out") == ["A 40 0", "B 0 20", "C 0 20"]
    postings = plan.rows("journal", "enterprise account counterparty reference debit credit")
    assert [line for line in postings if line.startswith("A")] == [
        "A 1490 - - 40 0",
        "A cash - - 0 40",
        "A payables B 1 100 0",
        "A 1490 - - 0 100",
        "A sales C coal 0 60",
        "A 1490 - - 60 0",
    ]
    columns = "payables_before payables_after receivables_before receivables_after"
    columns += " goods_received cash_paid_out"
    assert plan.rows("statements", columns) == [
        "100 0 0 0 0 0",
        "80 0 100 0 0 20",
        "0 0 80 0 60 20",
    ]


@pytest.mark.slow
def test_currencies_never_mix_and_keep_their_decimals(house):
    plan = house.settle(
        settings="[decimals]\nBTC = 8",
        ledger="""
        debtor,creditor,amount,currency
        A,B,1500,JPY
        B,A,1200,JPY
        A,B,0.125,KWD
        B,A,7.5,KWD
        A,B,0.00000003,BTC
        B,A,1,BTC
        A,B,10,EUR
        B,A,10,USD
        """,
    )
    cleared = {name: f"{each.debt_cleared:f}" for name, each in plan.manifest.currencies.items()}
    assert cleared == {
        "BTC": "0.00000006",
        "EUR": "0.00",
        "JPY": "2400",
        "KWD": "0.250",
        "USD": "0.00",
    }


@pytest.mark.slow
def test_an_empty_night_has_every_table(house):
    plan = house.settle(ledger="debtor,creditor,amount")
    assert plan.manifest.currencies == {}
    for name, table in tables_of(plan.manifest).items():
        assert plan.table(name).is_empty()
        assert set(plan.table(name).columns) == {"plan_id", *table.columns}


def test_the_largest_amounts_are_exact(house):
    amount = "4999999999999999.99"
    plan = house.settle(
        ledger=f"debtor,creditor,amount,priority\nA,B,{amount},999.99\nB,A,{amount},1",
        settings="beta = 0.01",
    )
    assert plan.totals.objective == Decimal("50049499999999999.899901")


@pytest.mark.parametrize(
    ("feeds", "cause"),
    [
        (
            {"ledger": "debtor,creditor,amount\n" + "A,B,9000000000000000\n" * 20},
            "the ledger adds up to",
        ),
        (
            {
                "inventory": "enterprise,good,on_hand\nA,x,900000000000000",
                "goods": "good,unit_price\nx,900000000000000",
            },
            "inventory.csv, line 2: the inventory in XXX adds up",
        ),
    ],
)
def test_totals_past_64_bits_are_refused_by_name(house, feeds, cause):
    with pytest.raises(Refused, match=cause):
        house.settle(**feeds)


@pytest.mark.slow
def test_infeasibility_is_explained_from_the_cut(house):
    with pytest.raises(Infeasible) as raised:
        house.settle(
            ledger="""
            invoice_id,debtor,creditor,amount,currency,min_setoff
            tax,A,B,100.00,EUR,80.00
            2,C,A,90.00,EUR,
            3,B,C,50.00,EUR,
            4,X,Y,5.00,EUR,5.00
            5,Y,X,5.00,EUR,
            """
        )
    assert str(raised.value).splitlines()[1:5] == [
        "Together, A, C must get 30.00 EUR more than they can give:",
        "  invoice tax that A owes B has a min_setoff of 80.00 EUR",
        "B must give 30.00 EUR more than it can get:",
        "  invoice tax that A owes B has a min_setoff of 80.00 EUR",
    ]


@pytest.mark.slow
def test_shuffling_and_splitting_the_input_changes_nothing(tmp_path):
    demo = Path(pipelines.__file__).with_name("demo_market")
    feeds = {
        "__".join(file.relative_to(demo).with_suffix("").parts): file.read_text().splitlines()
        for file in demo.rglob("*.csv")
    }
    feeds["ledger__central"] = ["invoice_id,debtor,creditor,amount,paid", ",x,Y,10.00,"]
    feeds["ledger__central"] += [",X,Y,10.00,2.00", "c,Y,X,-5.00,", ",Y,X,7.00,"]
    rng, shuffled = random.Random(1), {}
    for feed, (header, *rows) in feeds.items():
        rng.shuffle(rows)
        shuffled |= {
            f"{feed}__2": "\n".join([header, *rows[:1]]),
            f"{feed}__1": "\n".join([header, *rows[1:]]),
        }
    first = House(tmp_path / "first").settle(
        **{feed: "\n".join(rows) for feed, rows in feeds.items()}
    )
    second = House(tmp_path / "second").settle(**shuffled)
    assert first.id == second.id
    assert first.totals.deliveries
    for name in tables_of(first.manifest).keys() - {
        "extracts"
    }:  # which also has a row for each file
        assert first.table(name).equals(second.table(name)), name


@pytest.mark.slow
def test_the_id_changes_with_the_content_the_settings_and_the_date(house):
    plans = [
        house.settle(ledger=RING),
        house.settle(night(1), ledger=RING),
        house.settle(ledger=RING, settings="beta = 2"),
        house.settle(ledger=RING.replace("100.00", "100.01")),
    ]
    assert len({plan.id for plan in plans}) == 4
    assert house.settle(ledger=RING, settings="beta = 1.0").id == plans[0].id


@pytest.mark.slow
def test_the_id_changes_with_what_only_the_solver_sees(house, monkeypatch):
    plans = [
        house.settle(ledger=RING),
        house.settle(ledger=RING, settings='prefer = "oldest"'),
        house.settle(ledger=RING, settings='prefer = "members"'),
    ]
    monkeypatch.setattr(digests, "version", lambda library: "99")
    plans.append(house.settle(ledger=RING))
    assert len({plan.id for plan in plans}) == 4


@pytest.mark.slow
@pytest.mark.parametrize(("amount", "digits"), [("99999999999999.99", 18), ("100000000000000", 24)])
def test_amounts_widen_their_column_only_when_they_must(house, amount, digits):
    house.receive(ledger=f"debtor,creditor,amount\nA,B,{amount}\nB,C,{amount}\nC,A,{amount}")
    plan = house.run(cycles=True)
    assert plan.table("setoffs")["set_off"].dtype.precision == digits
    assert plan.totals.debt_cleared == 3 * Decimal(amount)


@pytest.mark.slow
def test_settings_for_an_enterprise_that_is_not_there_are_warned_of(house):
    settings = '[datev.a]\nclient = 2\n[datev.X]\nclient = 3\n[own_accounts.Y]\ncash = "1"'
    assert house.settle(ledger=RING, settings=settings).warnings == [
        "datev is set for X, which is the id of no enterprise",
        "own_accounts are set for Y, which no feed names",
    ]
