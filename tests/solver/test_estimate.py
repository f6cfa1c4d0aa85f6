import numpy as np

from barter_core.solver.arcs import UNBOUNDED, Arcs
from barter_core.solver.estimate import estimate_potentials


def test_forced_flow_does_not_throw_the_potentials_off():
    forced = 10**9
    ring = Arcs.join([Arcs.of(0, 1, forced, forced, 0), Arcs.of(1, 0, 0, UNBOUNDED, 1)])
    assert np.abs(estimate_potentials(ring, nodes=1_000, step=1)).max() < 20
