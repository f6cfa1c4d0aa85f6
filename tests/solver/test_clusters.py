import numpy as np
import pytest

from barter_core.solver.arcs import Arcs
from barter_core.solver.clusters import shift_clusters


@pytest.mark.parametrize(("rounds", "gap", "carried"), [(24, 5, 7), (3, 3, 0)])
def test_clusters_shift_as_one_until_an_arc_between_them_is_tight(rounds, gap, carried):
    # Two pairs of nodes, and one arc between them, which `rounds` may be too few to reach.
    arcs = Arcs.of([0, 2, 1], [1, 3, 2], 0, 100, [0, 0, 5])
    flow, excess = np.array([50, 50, 0]), np.array([7, 0, 0, -7])
    shift = shift_clusters(arcs, arcs.cost, flow, excess, np.array([-1, -1, 0, 0]), rounds)
    assert (shift - shift[0]).tolist() == [0, 0, gap, gap]
    assert flow.tolist() == [50, 50, carried]
    assert excess.tolist() == [7, -carried, carried, -7]
