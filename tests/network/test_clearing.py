"""Every way of clearing is held against the paper's full graph, on plain `SimpleMinCostFlow`."""

from dataclasses import asdict, replace

import numpy as np
import pytest
from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

from barter_core.errors import Infeasible, Refused
from barter_core.network import pair_search
from barter_core.network.clearing import clear
from barter_core.network.market import Debts, Distances, Lanes, Liquidity, Listings, Market
from barter_core.quantities.geography import cost_share_e4, great_circle_km
from barter_core.solver import primal_dual

NONE = np.empty(0, np.int64)
TRANSPORTS = ["none", "lanes", "distance"]


def columns(width, rows):
    return np.array(rows, np.int64).reshape(-1, width).T


def market_of(debts=(), supply=(), demand=(), payers=(), budget=None, **changes):
    """Debts are (debtor, creditor, priority, lower, upper); listings (enterprise, good, amount)."""
    listings = Listings(*columns(3, supply)), Listings(*columns(3, demand))
    liquidity = Liquidity(*columns(2, payers), budget)
    return replace(
        Market(5, 100, 100, Debts(*columns(5, debts)), *listings, None, liquidity), **changes
    )


def random_market(seed, transport, size=14):
    random = np.random.default_rng(seed)
    goods = 3

    def some(shape, *shares):
        return random.random(shape) < random.choice(shares)

    debtor, creditor = np.nonzero(some((size, size), 0, 0.1, 0.1, 0.3) & ~np.eye(size, dtype=bool))
    upper = random.integers(0, 100, len(debtor))
    priority = random.choice([0, 37, 100, 100, 300][:: random.choice([1, 2, -5])], len(debtor))
    debts = Debts(debtor, creditor, priority, upper // 3 * some(len(upper), 0, 0, 0.15), upper)
    sells = some((goods, size), 0.4)
    supply, demand = (
        Listings(enterprise, good, random.integers(1, 100, len(good)))
        for good, enterprise in (
            np.nonzero(side & some(side.shape, 0, *[0.8] * 7)) for side in (sells, ~sells)
        )
    )
    payers = np.flatnonzero(some(size, 0, 0.3))
    budget = [None, 0, 25, 10**18][random.integers(4)]
    cash = Liquidity(payers, random.integers(1, 60, len(payers)), budget)

    carriage = None
    if transport == "lanes":
        zone = random.integers(0, random.choice([1, 3, size]), size)
        has, wants = np.zeros((2, goods, size), bool)
        has[supply.good, zone[supply.enterprise]] = wants[demand.good, zone[demand.enterprise]] = 1
        lanes = np.nonzero(has[:, :, None] & wants[:, None] & some((goods, size, size), 0.7))
        grain = random.choice([1, 2_500])
        carriage = Lanes(zone, *lanes, random.integers(0, 15_000, len(lanes[0])) // grain * grain)
    if transport == "distance":
        latitude, longitude = random.uniform(40, 50, (2, size)).round(random.choice([-1, 4]))
        latitude[some(size, 0, 0.2)] = np.nan
        rate = random.choice([0, 1e-5, 1e-4, 1e-4, 3e-3, np.nan], goods)
        carriage = Distances(latitude, longitude, rate)
    alpha, beta = random.choice([0, 1, 50, 100, 100, 237], 2).tolist()
    return Market(size, alpha, beta, debts, supply, demand, carriage, cash)


def possible_deliveries(market):
    """The cost share of each (supply row, demand row) that can trade."""
    rows = np.nonzero(market.supply.good[:, None] == market.demand.good)
    seller, buyer = market.supply.enterprise[rows[0]], market.demand.enterprise[rows[1]]
    good = market.supply.good[rows[0]]
    match market.transport:
        case None:
            shares = 0 * good
        case Lanes(zone, lane_good, origin, destination, share):
            table = np.full((market.enterprises,) * 3, -1)
            table[lane_good, origin, destination] = share
            shares = table[good, zone[seller], zone[buyer]]
        case Distances(north, east, rate, cap):
            km = great_circle_km(north[seller], east[seller], north[buyer], east[buyer])
            known = np.isfinite(km * rate[good])
            shares = np.full(len(good), -1)
            shares[known] = cost_share_e4(km[known], rate[good][known])
            if cap is not None:
                shares[shares > cap] = -1
    return {(s, d): t for s, d, t in np.column_stack([*rows, shares]).tolist() if t >= 0}


def full_graph(market, gain_step):
    """The table in the docstring of `Potentials`, as {name: (tail, head, lower, upper, cost)}."""
    debts, supply, demand, cash = market.debts, market.supply, market.demand, market.liquidity
    arcs = {}
    for row, debt in enumerate(np.column_stack(list(asdict(debts).values())).tolist()):
        debtor, creditor, priority, lower, upper = debt
        arcs["debt", row] = creditor, debtor, lower, upper, -200 * market.beta_e2 * priority
    for row, seller in enumerate(supply.enterprise.tolist()):
        arcs["sold", row] = seller, ("supply", row), 0, int(supply.amount[row]), 0
    for row, buyer in enumerate(demand.enterprise.tolist()):
        arcs["bought", row] = ("demand", row), buyer, 0, int(demand.amount[row]), 0
    for (s, d), share in possible_deliveries(market).items():
        cost = -2 * market.alpha_e2 * (10_000 - share)
        arcs["delivery", s, d] = ("supply", s), ("demand", d), 0, None, cost
    for payer, limit in zip(cash.enterprise.tolist(), cash.limit.tolist(), strict=True):
        arcs["paid in", payer] = payer, "cash in", 0, limit, 0
    if len(cash.limit):
        arcs["pool"] = "cash in", "cash out", 0, cash.budget, gain_step
        arcs |= {("paid out", e): ("cash out", e, 0, None, 0) for e in range(market.enterprises)}
    return arcs


def flows_of(settlement):
    deliveries = settlement.deliveries
    flows = {"pool": int(settlement.paid_in.sum())}
    by_row = {"debt": settlement.set_off, "paid in": settlement.paid_in}
    for name, values in (by_row | {"paid out": settlement.paid_out}).items():
        flows |= {(name, row): value for row, value in enumerate(values.tolist())}
    rows = np.column_stack([deliveries.supply_row, deliveries.demand_row, deliveries.value])
    for s, d, value in rows.tolist():
        assert value > 0
        assert ("delivery", s, d) not in flows
        for name in (("delivery", s, d), ("sold", s), ("bought", d)):
            flows[name] = flows.get(name, 0) + value
    return {name: flow for name, flow in flows.items() if flow}


def proved_cost(market, settlement):
    """Checks bounds, balance and the proof on the full graph, in Python integers."""
    proof, deliveries = settlement.potentials, settlement.deliveries
    potential = dict(enumerate(proof.enterprise.tolist()))
    potential |= {"cash in": proof.cash_in, "cash out": proof.cash_out}
    for side in ("supply", "demand"):
        potential |= {(side, row): p for row, p in enumerate(getattr(proof, side).tolist())}
    arcs, flows = full_graph(market, proof.gain_step), flows_of(settlement)
    assert flows.keys() <= arcs.keys()
    shares = possible_deliveries(market)
    pairs = zip(deliveries.supply_row, deliveries.demand_row, strict=True)
    assert deliveries.cost_share_e4.tolist() == [shares[pair] for pair in pairs]
    assert proof.gain_step > 0
    if isinstance(market.transport, Distances):
        assert market.alpha_e2 % proof.gain_step == 0

    balance = dict.fromkeys(potential, 0)
    for name, (tail, head, lower, upper, cost) in arcs.items():
        flow, reduced = flows.get(name, 0), cost + potential[tail] - potential[head]
        assert lower <= flow <= (flow if upper is None else upper), name
        assert reduced == 0 or flow == (upper if reduced < 0 else lower), name
        assert name == "pool" or cost % (2 * proof.gain_step) == 0
        balance[tail] -= flow
        balance[head] += flow
    assert not any(balance.values())
    return sum(arcs[name][-1] * flow for name, flow in flows.items() if name != "pool")


def textbook(market):
    """The least cost and the least cash for it, or None if there is no plan."""
    solver, number = SimpleMinCostFlow(), {}
    arcs = full_graph(market, gain_step=1)
    supply = np.zeros(2 * len(arcs), np.int64)
    for tail, head, lower, upper, cost in arcs.values():
        tail, head = (number.setdefault(node, len(number)) for node in (tail, head))
        room = 10**9 if upper is None else min(upper - lower, 10**9)
        solver.add_arc_with_capacity_and_unit_cost(tail, head, room, cost)
        supply[[tail, head]] += -lower, lower
    solver.set_nodes_supplies(np.arange(len(number)), supply[: len(number)])
    if solver.solve() != solver.OPTIMAL:
        return None
    flows = {name: solver.flow(k) + arcs[name][2] for k, name in enumerate(arcs)}
    cash = flows.pop("pool", 0)
    return sum(arcs[name][-1] * flow for name, flow in flows.items()), cash


def assert_optimal(market):
    if (optimum := textbook(market)) is not None:
        settlement = clear(market)
        assert (proved_cost(market, settlement), settlement.paid_in.sum()) == optimum
        return
    with pytest.raises(Infeasible) as raised:
        clear(market)
    cut = raised.value
    assert cut.shortfall > 0
    assert cut.overfull
    assert cut.starved
    assert max(cut.overfull + cut.starved) < market.enterprises


@pytest.fixture
def small_searches(monkeypatch):
    """Makes small markets take the paths of large ones: many tiles, and many searches."""
    monkeypatch.setattr(pair_search, "FEW_PAIRS", 0)
    monkeypatch.setattr(pair_search, "PARTNERS", 1)
    monkeypatch.setattr(pair_search, "TILE", 8)


@pytest.mark.parametrize("transport", TRANSPORTS)
@pytest.mark.parametrize("seed", range(60))
def test_reaches_the_optimum_of_the_full_graph(seed, transport):
    assert_optimal(random_market(seed, transport))


@pytest.mark.usefixtures("small_searches")
@pytest.mark.parametrize("seed", range(100, 140))
def test_pricing_reaches_the_optimum_of_the_full_graph(seed):
    assert_optimal(random_market(seed, "distance", size=40))


@pytest.mark.usefixtures("small_searches")
@pytest.mark.parametrize("seed", range(100, 140))
def test_pricing_under_a_cap_reaches_it_too(seed, monkeypatch):
    monkeypatch.setattr(pair_search, "PATCH", 3)
    market, cap = random_market(seed, "distance", size=40), [0, 40, 300, 9_000][seed % 4]
    assert_optimal(replace(market, transport=replace(market.transport, max_share_e4=cap)))


@pytest.mark.parametrize("transport", TRANSPORTS)
@pytest.mark.parametrize("seed", range(400, 415))
def test_guesses_and_clusters_reach_it_too(seed, transport, monkeypatch):
    monkeypatch.setattr(primal_dual, "MANY_ARCS", 0)
    monkeypatch.setattr(primal_dual, "MANY_COSTS", 0)
    assert_optimal(random_market(seed, transport, size=40))


@pytest.mark.parametrize("transport", TRANSPORTS)
@pytest.mark.parametrize("seed", range(415, 430))
def test_a_rough_guess_and_clusters_at_the_end_reach_it_too(seed, transport, monkeypatch):
    monkeypatch.setattr(primal_dual, "MANY_ARCS", 0)
    monkeypatch.setattr(primal_dual, "MANY_COSTS", 2**63)
    monkeypatch.setattr(primal_dual, "FEW_NODES_SHARE", 0.5)
    assert_optimal(random_market(seed, transport, size=40))


@pytest.mark.usefixtures("small_searches")
@pytest.mark.parametrize("transport", TRANSPORTS)
@pytest.mark.parametrize("seed", range(200, 215))
def test_shortest_path_rounds_reach_it_too(seed, transport, monkeypatch):
    monkeypatch.setattr(primal_dual, "CUT_ROUNDS", 0)
    assert_optimal(random_market(seed, transport))


@pytest.mark.usefixtures("small_searches")
@pytest.mark.parametrize("transport", TRANSPORTS)
@pytest.mark.parametrize("seed", range(300, 308))
def test_is_exact_at_huge_amounts_and_weights(seed, transport):
    market = random_market(seed, transport)
    huge = 10**14 + 1
    market = replace(
        market,
        alpha_e2=99_999_999,
        beta_e2=99_999_989,
        debts=replace(market.debts, lower=0 * market.debts.lower, upper=market.debts.upper * huge),
        supply=replace(market.supply, amount=market.supply.amount * huge),
        demand=replace(market.demand, amount=market.demand.amount * huge),
        liquidity=replace(market.liquidity, limit=market.liquidity.limit * huge),
    )
    assert proved_cost(market, clear(market)) <= 0


@pytest.mark.usefixtures("small_searches")
def test_pricing_rounds_shares_exactly_even_between_close_neighbours():
    random, size = np.random.default_rng(0), 30
    latitude, longitude = 50 + random.uniform(0, 1e-5, (2, size))  # within a metre
    swaps = [(e, good, 10) for good in (0, 1) for e in range(size)]
    market = market_of(
        supply=[row for row in swaps if row[0] % 2 == row[1]],
        demand=[row for row in swaps if row[0] % 2 != row[1]],
        enterprises=size,
        transport=Distances(latitude, longitude, np.array([300.0, 500.0])),
    )
    assert_optimal(market)


@pytest.mark.usefixtures("small_searches")
@pytest.mark.parametrize("transport", TRANSPORTS)
def test_the_same_market_gives_the_same_settlement(transport):
    market = random_market(1, transport, size=40)
    market = replace(market, debts=replace(market.debts, lower=0 * market.debts.lower))
    np.testing.assert_equal(asdict(clear(market)), asdict(clear(market)))


@pytest.mark.parametrize(
    "transport", [None, Lanes(NONE, NONE, NONE, NONE, NONE), Distances(*np.empty((3, 0)))]
)
def test_an_empty_market_settles_nothing(transport):
    market = market_of(enterprises=0, transport=transport)
    assert proved_cost(market, clear(market)) == 0


def test_goods_without_gain_move_only_to_clear_debts():
    market = market_of(
        debts=[(0, 1, 100, 0, 30)],
        supply=[(0, 0, 100), (1, 1, 100)],
        demand=[(1, 0, 100), (0, 1, 100)],
        alpha_e2=0,
    )
    settlement = clear(market)
    assert (settlement.set_off.tolist(), settlement.deliveries.value.tolist()) == ([30], [30])


def test_the_cut_names_who_must_get_more_than_it_can_give():
    market = market_of(debts=[(0, 1, 100, 50, 50), (1, 0, 100, 0, 20)], supply=[(0, 0, 100)])
    with pytest.raises(Infeasible) as raised:
        clear(market)
    assert (raised.value.shortfall, raised.value.overfull, raised.value.starved) == (30, (0,), (1,))


SWAP = {"supply": [(0, 0, 1)], "demand": [(1, 0, 1)]}


@pytest.mark.parametrize(
    ("market", "message"),
    [
        (market_of([(0, 1, 100, 0, 10**18)] * 10), "debts 10,000,000,000,000,000,000"),
        (market_of(payers=[(0, 2**61)]), "liquidity limits"),
        (market_of([(0, 1, 10**8, 0, 1)], beta_e2=10**8), "beta times the largest priority is"),
        (market_of(**SWAP, alpha_e2=10**8, enterprises=10**6), "alpha is 1,000,000;"),
        (
            market_of(**SWAP, alpha_e2=10**8, transport=Lanes(*columns(5, [0, 0, 0, 0, 10**10]))),
            "alpha times the largest transport cost share",
        ),
        (
            market_of(**SWAP, transport=Distances(np.zeros(5), np.zeros(5), np.array([1e300]))),
            "a transport rate is 1e",
        ),
    ],
)
def test_overflow_is_refused_by_name(market, message):
    with pytest.raises(Refused, match=message):
        clear(market)
