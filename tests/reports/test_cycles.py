import random
import shutil
from collections import Counter
from itertools import pairwise

import numpy as np
import polars as pl
import pytest

from barter_core.audit import cycles as audit
from barter_core.audit.verify import claims, verify
from barter_core.cycles.decomposition import write_cycles
from barter_core.cycles.elimination import all_cycles
from barter_core.cycles.peeling import Peeler
from barter_core.errors import Unsound
from barter_core.plans.querying import open_plan
from barter_core.plans.store import CYCLES_FILE
from tests.markets import RING


def peeled(*arcs):
    tail, head, flow = np.array(arcs).T
    return list(Peeler(tail, head, flow).peel(np.arange(len(arcs))))


def eliminated(*arcs):
    return list(all_cycles(*np.array(arcs).T))


@pytest.mark.parametrize("split", [peeled, eliminated])
@pytest.mark.parametrize("seed", range(5))
def test_any_circulation_splits_into_elementary_cycles_that_add_up(split, seed):
    draw, arcs = random.Random(seed), []
    for _ in range(60):
        nodes, amount = draw.sample(range(40), draw.randint(2, 9)), draw.randint(1, 10**16)
        for tail, head in pairwise([*nodes, nodes[0]]):
            part = draw.choice([0, draw.randrange(amount)])
            arcs += [(tail, head, flow) for flow in (part, amount - part) if flow]
    arcs.sort()
    carried = Counter()
    for amount, cycle in split(*arcs):
        tails = [arcs[arc][0] for arc in cycle]
        assert [arcs[arc][1] for arc in cycle] == [*tails[1:], tails[0]]
        assert len(set(tails)) == len(tails)
        carried.update(dict.fromkeys(cycle, amount))
    assert carried == {number: arc[2] for number, arc in enumerate(arcs)}


def test_the_shortest_cycle_goes_first():
    assert peeled((0, 1, 5), (1, 0, 2), (1, 2, 3), (2, 0, 3)) == [(2, [0, 1]), (3, [0, 2, 3])]


def test_parallel_arcs_are_used_in_turn():
    assert peeled((0, 1, 2), (0, 1, 3), (1, 0, 5)) == [(2, [0, 2]), (3, [1, 2])]


@pytest.mark.parametrize("split", [peeled, eliminated])
def test_flows_out_of_balance_are_an_error_and_not_an_endless_search(split):
    with pytest.raises(Unsound):
        split((0, 1, 5), (1, 0, 4))


@pytest.mark.slow
def test_cycles_are_closed_and_elementary_and_add_up_to_the_plan(random_markets):
    plan, left = random_markets.plan, Counter()
    for *leg, amount in plan.table("setoffs")[
        "currency", "creditor", "debtor", "invoice_id", "set_off"
    ].rows():
        left[*leg] += amount
    for *leg, amount in plan.table("deliveries")[
        "currency", "seller", "buyer", "good", "value"
    ].rows():
        left[*leg] += amount
    for _, enterprise, currency, paid_in, paid_out in plan.table("cash").rows():
        left[currency, enterprise] += paid_in - paid_out
    assert set(plan.table("cycles")["kind"]) == {"set_off", "delivery", "cash"}
    for cycle in plan.table("cycles").partition_by("cycle"):
        givers = cycle["giver"].to_list()
        assert cycle["taker"].to_list() == [*givers[1:], givers[0]]
        assert len(set(givers)) == len(givers)
        [amount] = set(cycle["amount"])
        for currency, giver, taker, reference in cycle[
            "currency", "giver", "taker", "reference"
        ].rows():
            if reference:
                left[currency, giver, taker, reference] -= amount
            else:
                left[currency, giver] -= amount
                left[currency, taker] += amount
    assert set(left.values()) == {0}


def test_the_same_plan_gives_the_same_cycles(demo, tmp_path):
    folder = shutil.copytree(demo.plan.folder, tmp_path / "plan")
    (folder / CYCLES_FILE).unlink()
    write_cycles(folder)
    assert pl.read_parquet(folder / CYCLES_FILE).equals(demo.plan.table("cycles"))


@pytest.mark.slow
def test_cycles_join_a_published_plan_and_change_nothing_else(house):
    first = house.settle(ledger=RING)
    assert not (first.folder / CYCLES_FILE).exists()
    assert [finding.name for finding in verify(first.folder)] == list(claims())
    again = house.run(cycles=True)
    assert again.manifest == first.manifest
    assert sorted(again.rows("cycles", "giver taker reference amount")) == [
        "A C 3 70",
        "B A 1 70",
        "C B 2 70",
    ]
    assert [finding.name for finding in verify(again.folder) if finding.passed] == list(claims())


def only_in_first(column, value):
    is_first = (pl.col("cycle") == 1) & (pl.col("step") == 1)
    return lambda c: c.with_columns(pl.when(is_first).then(value).otherwise(column).alias(column))


def twice_round(cycles):
    """One cycle, twice at half the amount: closed and exact, but not elementary."""
    is_chosen = pl.col("cycle") == next(
        cycle for cycle, amount in cycles["cycle", "amount"].rows() if amount * 100 % 2 == 0
    )
    half = cycles.filter(is_chosen).with_columns(pl.col("amount") / 2)
    second = half.with_columns(pl.col("step") + len(half))
    return pl.concat([half, second, cycles.filter(~is_chosen)], how="vertical_relaxed")


@pytest.mark.parametrize(
    ("tamper", "fault"),
    [
        (lambda cycles: cycles.filter(pl.col("cycle") > 1), "differ from the plan"),
        (lambda cycles: cycles.clear(), "differ from the plan"),
        (only_in_first("reference", pl.lit("other")), "differ from the plan"),
        (only_in_first("taker", pl.lit("PRINTER")), "cycle 1 is not closed"),
        (only_in_first("amount", pl.col("amount") + 1), "one amount all the way round"),
        (only_in_first("amount", None), "malformed"),
        (only_in_first("step", 2), "malformed"),
        (only_in_first("plan_id", pl.lit("other")), "malformed"),
        (twice_round, "twice"),
        (lambda cycles: cycles.drop("kind"), "cannot be read"),
    ],
)
def test_the_auditor_finds_tampered_cycles(demo, tmp_path, tamper, fault):
    folder = shutil.copytree(demo.plan.folder, tmp_path / "plan")
    tamper(demo.plan.table("cycles")).write_parquet(folder / CYCLES_FILE)
    with open_plan(folder, demo.plan.manifest) as connection:
        assert fault in "\n".join(audit.faults(connection, demo.plan.manifest))


@pytest.mark.slow
def test_a_plan_that_settles_nothing_has_an_empty_table_of_cycles(house):
    plan = house.receive(ledger="debtor,creditor,amount\nA,B,5").run(cycles=True)
    assert plan.table("cycles").is_empty()
    assert plan.table("cycles").schema["giver"] == pl.String
