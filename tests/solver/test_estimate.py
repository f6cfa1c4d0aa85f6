import os

import numpy as np

from barter_core.solver import estimate as estimating
from barter_core.solver.arcs import MAX_TOTAL_FLOW, UNBOUNDED, Arcs, Solution, exact_dot, exact_sum
from barter_core.solver.estimate import estimate
from barter_core.solver.primal_dual import solve

NODES = 100


def random_arcs():
    random = np.random.default_rng(0)
    tail, head = random.integers(0, NODES, (2, 2_000))
    return Arcs.of(tail, head, 0, *random.integers([[1], [-256]], [[10**6], [256]], (2, 2_000)))


def guessed(arcs, nodes, steps):
    guess = Solution(arcs.lower.copy(), np.zeros(nodes, np.int64))
    for step in steps:
        guess = estimate(arcs, guess, step)
    return guess


def test_forced_flow_does_not_throw_the_potentials_off():
    forced = 10**9
    ring = Arcs.join([Arcs.of(0, 1, forced, forced, 0), Arcs.of(1, 0, 0, UNBOUNDED, 1)])
    assert np.abs(guessed(ring, 1_000, [1]).potentials).max() < 20


def test_finer_guesses_come_close_to_the_optimum():
    arcs = random_arcs()
    guess, best = guessed(arcs, NODES, [256, 128, 64, 32, 16]), solve(arcs, NODES)
    assert ((guess.flow >= arcs.lower) & (guess.flow <= arcs.upper)).all()
    assert abs(exact_dot(arcs.cost, guess.flow) / exact_dot(arcs.cost, best.flow) - 1) < 0.001
    assert np.std(guess.potentials - best.potentials) < 3


def test_the_number_of_cores_does_not_change_a_guess(monkeypatch):
    monkeypatch.setattr(estimating, "MIN_BLOCK_ARCS", 1)
    monkeypatch.setattr(estimating, "BLOCK_ARCS", 100)
    guesses = []
    for cores in (1, 7):
        monkeypatch.setattr(os, "cpu_count", lambda cores=cores: cores)
        guesses.append(guessed(random_arcs(), NODES, [256, 128]))
    assert np.array_equal(guesses[0].flow, guesses[1].flow)
    assert np.array_equal(guesses[0].potentials, guesses[1].potentials)


def test_a_guess_leaves_room_to_add_up_its_flows():
    most = MAX_TOTAL_FLOW // 2
    arcs = Arcs.join([Arcs.of([1, 2], [2, 0], 0, most, -1), Arcs.of([0], 1, 0, UNBOUNDED, 0)])
    assert exact_sum(guessed(arcs, 3, [1]).flow) <= MAX_TOTAL_FLOW
