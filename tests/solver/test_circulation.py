import numpy as np
import pytest
from scipy.optimize import linprog

from barter_core.errors import Infeasible, Refused
from barter_core.solver import primal_dual
from barter_core.solver.arcs import MAX_TOTAL_FLOW, Arcs, max_cost
from barter_core.solver.circulation import min_cost_circulation


@pytest.fixture(params=[primal_dual.CUT_ROUNDS, 0], ids=["cuts first", "shortest paths only"])
def each_kind_of_round(request, monkeypatch):
    monkeypatch.setattr(primal_dual, "CUT_ROUNDS", request.param)
    monkeypatch.setattr(primal_dual, "NEAR_STEPS", 2)  # so that small networks use up the margin


def random_network(seed):
    """Has loops, parallel arcs, unused nodes and bounds of both signs. Some are infeasible."""
    random = np.random.default_rng(seed)
    nodes, arcs = random.integers(1, 12), random.integers(1, 40)
    tail, head = 2 * random.integers(0, nodes, (2, arcs))
    lower = random.integers(-8, 9, arcs) * (random.random(arcs) < random.choice([0, 0.2, 1]))
    largest = random.choice([1, 10, 10_000])
    cost = random.integers(-largest, largest + 1, arcs) * random.choice([1, 6])
    return tail, head, lower, lower + random.integers(0, 20, arcs), cost


def linear_program(tail, head, lower, upper, cost):
    nodes = np.arange(max(*tail, *head) + 1)[:, None]
    balance = (nodes == head).astype(int) - (nodes == tail)
    result = linprog(cost, A_eq=balance, b_eq=0 * nodes, bounds=np.column_stack([lower, upper]))
    return round(result.fun) if result.success else None


def assert_proved_optimal(network, result):
    tail, head = map(np.asarray, network[:2])
    lower, upper, cost = (np.asarray(column).astype(object) for column in network[2:])
    flow, potentials = result.flow.astype(object), result.potentials.astype(object)
    balance = np.zeros(len(potentials), object)
    np.add.at(balance, head, flow)
    np.subtract.at(balance, tail, flow)
    reduced = cost + potentials[tail] - potentials[head]
    assert not balance.any()
    assert ((lower <= flow) & (flow <= upper)).all()
    assert (flow == upper)[reduced < 0].all()
    assert (flow == lower)[reduced > 0].all()
    assert type(result.cost) is int
    assert result.cost == (cost * flow).sum()


def forced_in(network, nodes):
    """How much more must enter the nodes than can leave them."""
    tail, head, lower, upper, _ = network
    starts, ends = np.isin(tail, nodes), np.isin(head, nodes)
    return lower[ends & ~starts].sum() - upper[starts & ~ends].sum()


@pytest.mark.usefixtures("each_kind_of_round")
@pytest.mark.parametrize("seed", range(100))
def test_agrees_with_a_linear_program(seed):
    network = random_network(seed)
    if (optimum := linear_program(*network)) is not None:
        result = min_cost_circulation(*network)
        assert result.cost == optimum
        assert_proved_optimal(network, result)
        return
    with pytest.raises(Infeasible) as raised:
        min_cost_circulation(*network)
    cut, (tail, head, *rest) = raised.value, network
    for side, seen in ((cut.overfull, network), (cut.starved, (head, tail, *rest))):
        assert forced_in(seen, side) == cut.shortfall > 0
        assert all(forced_in(seen, list(set(side) - {node})) < cut.shortfall for node in side)


@pytest.mark.usefixtures("each_kind_of_round")
@pytest.mark.parametrize("seed", range(40))
def test_is_exact_at_the_largest_magnitudes(seed):
    random = np.random.default_rng(seed)
    nodes = int(random.integers(2, 9))
    ring = np.arange(nodes)
    tail = np.concatenate([ring, random.integers(0, nodes, 2 * nodes)])
    head = np.concatenate([np.roll(ring, 1), random.integers(0, nodes, 2 * nodes)])
    upper = random.integers(1, MAX_TOTAL_FLOW // len(tail), len(tail))
    lower = (np.arange(len(tail)) < nodes) * (upper.min() * (seed % 2))
    cost = random.choice([-1, 1], len(tail)) * max_cost(nodes) >> random.choice(
        [0, 0, 30], len(tail)
    )
    network = tail, head, lower, upper, cost
    assert_proved_optimal(network, min_cost_circulation(*network))


@pytest.mark.parametrize("closed", [True, False], ids=["ring", "chain"])
@pytest.mark.parametrize("costs", [1, 5_000])
def test_long_paths(closed, costs):
    random, tail = np.random.default_rng(0), np.arange(3_000)
    upper, cost = random.integers(5, 10**6, len(tail)), -random.integers(1, costs + 1, len(tail))
    network = tail, (tail + 1) % (len(tail) + (not closed)), 0 * tail, upper, cost
    result = min_cost_circulation(*network)
    assert set(result.flow) == {upper.min() if closed else 0}
    assert_proved_optimal(network, result)


def test_a_deep_network_without_cycles_takes_few_rounds():
    random = np.random.default_rng(0)
    tail = random.integers(0, 2_000, 10_000)
    head, upper = tail + random.integers(1, 10, len(tail)), random.integers(1, 10**6, len(tail))
    rounds = []
    solution = primal_dual.solve(Arcs.of(tail, head, 0, upper, -1), head.max() + 1, rounds.append)
    assert not solution.flow.any()
    assert len(rounds) <= primal_dual.CUT_ROUNDS


def test_an_empty_network_costs_nothing():
    result = min_cost_circulation([], [], [], [], [])
    assert (len(result.flow), len(result.potentials), result.cost) == (0, 0, 0)


def test_takes_any_integer_type():
    small = np.array([0, 1], np.uint8)
    assert min_cost_circulation(small, (1, 0), range(2), [5, np.int32(7)], [-1, 0]).cost == -5


@pytest.mark.parametrize(
    ("change", "error", "message"),
    [
        ({"upper": [1.0, 2.0]}, ValueError, "upper must hold only integers"),
        ({"cost": [True, False]}, ValueError, "cost must hold only integers"),
        ({"cost": [1, None]}, ValueError, "cost must hold only integers"),
        ({"cost": 1}, ValueError, "cost must be one-dimensional"),
        ({"head": [1]}, ValueError, "tail has 2, head has 1"),
        ({"tail": [0, -1]}, ValueError, "arc 1 has a negative node"),
        ({"lower": [0, 6]}, ValueError, "arc 1 has lower 6 above upper 5"),
        ({"tail": [0, 10**12]}, Refused, "node 1,000,000,000,000 is too large"),
        ({"upper": [5, 2**63]}, Refused, "upper has a value that does not fit"),
        ({"cost": [-(2**63), 0]}, Refused, "cost has a value that does not fit"),
        ({"upper": [2**63 - 1] * 2}, Refused, "the bounds add up to 18,446,744,073,709,551,614"),
        ({"lower": [-(2**61), 0]}, Refused, "the bounds add up to"),
        ({"cost": [0, -max_cost(2) - 1]}, Refused, "with 2 nodes the limit is"),
    ],
)
def test_bad_arguments_are_named(change, error, message):
    ring = {"tail": [0, 1], "head": [1, 0], "lower": [0, 0], "upper": [5, 5], "cost": [-1, -1]}
    with pytest.raises(error, match=message):
        min_cost_circulation(**ring | change)
