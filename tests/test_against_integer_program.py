"""Lots, amendments and preferences against an integer program that shares no code with Barter.

Each run settles many small markets at once, as separate currencies with no decimals.
"""

import datetime as dt
import random
from decimal import Decimal

import polars as pl
import pytest

from barter_core import Infeasible, settle
from barter_core.network.lots import search
from tests.markets import NIGHT, slow
from tests.programs import (
    CURRENCIES,
    FIRMS,
    best,
    budgets_of,
    distance,
    feeds_of,
    lanes,
    lines_of,
    no_transport,
    random_market,
)

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

TRANSPORTS = [no_transport, lanes, distance]
LOTS = {"x": 7, "y": 4}  # z is divisible
ONE = Decimal(1)


class Trial:
    def __init__(self, seed, transport, has_extras=True, bilateral_first=False, **rules):
        self.rng = random.Random(f"{seed} {transport.__name__}")
        self.geography, self.rules = transport(self.rng), rules
        self.bilateral_first = bilateral_first
        self.markets = {
            name: random_market(self.rng, self.rng.random() < 0.8, has_extras)
            for name in CURRENCIES
        }
        self.optima = {name: self.best(name, self.lines(name)) for name in self.markets}
        self.feasible = [name for name in self.markets if self.optima[name]]

    def lines(self, name):
        return lines_of(self.markets[name], self.geography.share, ONE, ONE)

    def best(self, name, lines, **more):
        return best(self.markets[name], lines, self.bilateral_first, **self.rules, **more)

    def input(self, names):
        markets = {name: self.markets[name] for name in names}
        settings = {
            "liquidity_budget": budgets_of(markets),
            "decimals": dict.fromkeys(names, 0),
            "min_delivery": dict.fromkeys(names, self.rules.get("min_delivery", 0)),
            "bilateral_first": self.bilateral_first,
        }
        return feeds_of(markets, self.geography, self.rules.get("lots")), settings

    def settle(self, names):
        feeds, settings = self.input(names)
        return settle(**feeds, **settings)


def reached(currencies):
    return {name: (each.objective, each.cash_used) for name, each in currencies.items()}


def amounts(plan):
    """By currency, kind, giver, taker and good or invoice, as the program names its lines."""
    found = {}
    for row in plan.table("setoffs").iter_rows(named=True):
        number = int(row["invoice_id"].split("-")[1])
        found[row["currency"], "debt", row["creditor"], row["debtor"], number] = row["set_off"]
    for row in plan.table("deliveries").iter_rows(named=True):
        found[row["currency"], "goods", row["seller"], row["buyer"], row["good"]] = row["value"]
    for row in plan.table("cash").iter_rows(named=True):
        found[row["currency"], "in", row["enterprise"], None, None] = row["paid_in"]
        found[row["currency"], "out", None, row["enterprise"], None] = row["paid_out"]
    return found


@pytest.mark.parametrize("transport", [slow(no_transport), lanes, slow(distance)])
@pytest.mark.parametrize(
    "rules",
    [slow({"lots": LOTS}), slow({"min_delivery": 9}), {"lots": LOTS, "min_delivery": 9}],
    ids=str,
)
def test_a_small_market_gets_the_best_plan_in_whole_lots(transport, rules):
    trial = Trial(rules, transport, bilateral_first=len(rules) > 1, **rules)

    plan = trial.settle(trial.feasible)

    assert reached(plan.currencies) == {name: trial.optima[name] for name in trial.feasible}
    for name, totals in plan.currencies.items():
        divisible, _ = best(trial.markets[name], trial.lines(name), trial.bilateral_first)
        assert totals.objective <= totals.bound <= divisible
    for name in sorted(trial.markets.keys() - trial.feasible)[:2]:
        with pytest.raises(Infeasible, match=f"required set-offs in {name}"):
            trial.settle([name])


@pytest.mark.slow
@pytest.mark.parametrize("transport", TRANSPORTS)
@pytest.mark.parametrize("min_delivery", [0, 9])
def test_rounding_alone_gives_a_sound_plan_near_the_best(transport, min_delivery, monkeypatch):
    monkeypatch.setattr(search, "SMALL_MARKET", 0)
    monkeypatch.setattr(search, "_MOST_ARCS_WITH_A_GAP", 0)
    trial = Trial("rounding", transport, has_extras=False, lots=LOTS, min_delivery=min_delivery)

    plan = trial.settle(trial.feasible)

    for name, totals in plan.currencies.items():
        assert totals.objective <= trial.optima[name][0] <= totals.bound
    optimum = sum(objective for objective, _ in trial.optima.values())
    assert sum(each.objective for each in plan.currencies.values()) >= Decimal("0.8") * optimum
    assert all(
        value % LOTS.get(good, 1) == 0 for good, value in plan.deliveries["good", "value"].rows()
    )
    assert plan.deliveries["value"].min() >= min_delivery


@pytest.mark.slow
@pytest.mark.parametrize("transport", TRANSPORTS)
@pytest.mark.parametrize("rules", [{}, {"lots": LOTS, "min_delivery": 5}], ids=str)
def test_an_amendment_is_the_best_plan_in_which_no_line_grows(transport, rules, house):
    trial = Trial("amending", transport, bilateral_first=transport is lanes, **rules)
    # An objection could leave a required set-off with no plan, and then all would be refused.
    names = [n for n in trial.feasible if not any(row[4] for row in trial.markets[n].invoices)]
    feeds, settings = trial.input(names)
    old = house.run(source=feeds, overrides=settings)
    agreed = amounts(old)
    invoices = {key[0]: key[4] for key in sorted(agreed, key=str) if key[1] == "debt"}
    route = trial.rng.choice(sorted(key[2:] for key in agreed if key[1] == "goods"))
    members = [trial.rng.choice(FIRMS)] if transport is no_transport else []

    def without_objected(name):
        return [
            line._replace(upper=0)
            if line[1:4] == route
            or {line.giver, line.taker} & {*members}
            or line[:4:3] == ("debt", invoices.get(name))
            else line
            for line in trial.lines(name)
        ]

    new = house.amend(
        old,
        invoices=[f"{name}-{number}" for name, number in invoices.items()],
        deliveries=["/".join(route)],
        enterprises=members,
    )

    capped = {
        name: [
            line._replace(upper=min(line.upper, int(agreed.get((name, *line[:4]), 0))))
            for line in without_objected(name)
        ]
        for name in names
    }
    assert reached(new.manifest.currencies) == {n: trial.best(n, capped[n]) for n in names}
    assert all(amount <= agreed[line] for line, amount in amounts(new).items())
    assert amounts(new) != agreed

    later = house.run(NIGHT + dt.timedelta(1), source=feeds, overrides=settings)

    assert reached(later.manifest.currencies) == {
        n: trial.best(n, without_objected(n)) for n in names
    }


@pytest.mark.slow
@pytest.mark.parametrize("transport", [no_transport, lanes])
def test_a_preference_costs_nothing_and_the_oldest_debts_go_first(transport):
    trial = Trial("preferring", transport, bilateral_first=transport is lanes)
    feeds, settings = trial.input(trial.feasible)
    ages = {id_: trial.rng.randint(1, 9) for id_ in feeds["ledger"]["invoice_id"]}
    due_dates = pl.Series([str(NIGHT - dt.timedelta(age)) for age in ages.values()])
    feeds["ledger"] = feeds["ledger"].with_columns(due_date=due_dates)

    plans = {
        prefer: settle(**feeds, **settings, date=NIGHT, prefer=prefer)
        for prefer in ("oldest", "members", None)
    }

    for plan in plans.values():
        assert reached(plan.currencies) == {name: trial.optima[name] for name in trial.feasible}
    for name in trial.feasible:
        served = {p: plan.currencies[name].enterprises_settling for p, plan in plans.items()}
        assert served["members"] == max(served.values())
        lines = trial.lines(name)
        costs = [-ages[f"{name}-{line.what}"] if line.kind == "debt" else 0 for line in lines]
        setoffs = plans["oldest"].setoffs.filter(currency=name)["invoice_id", "set_off"].rows()
        if not any(line.kind == "goods" and not line.gain for line in lines):
            *_, youngest = trial.best(name, lines, then=costs)
            assert sum(ages[id_] * amount for id_, amount in setoffs) == -youngest
