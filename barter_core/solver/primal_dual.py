"""Minimum-cost circulation by the primal-dual method with cost scaling.

An arc is tight if its reduced cost, rounded to a multiple of the current step, is zero. Every
other arc sits at the bound that its reduced cost asks for, which leaves nodes out of balance. A
round moves all the excess it can over tight arcs, then shifts potentials to make new arcs tight.
A balanced flow at step 1 is optimal, and its potentials prove it.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import count, islice

import numpy as np

from barter_core.arrays import Integers
from barter_core.errors import Infeasible
from barter_core.progress import Progress, silent
from barter_core.solver.arcs import UNBOUNDED, Arcs, Solution, check_potentials, scale_potentials
from barter_core.solver.clusters import shift_clusters
from barter_core.solver.estimate import estimate, rank_components
from barter_core.solver.residual import DEFICIT, EXCESS, MAX_DISTANCE, distances, push

# The first rounds of a step shift one side of the minimum cut, which comes free with the flow.
# That settles most steps. Later rounds pay for shortest paths, which can shift much further.
CUT_ROUNDS = 16
STEP_RATIO = 4
ROUGH_ITERATIONS = 30  # of a guess that only has to be right to the largest cost
# Rounds leave aside the arcs whose reduced cost is further from zero than this.
NEAR_STEPS = 24

# With a largest cost and a number of arcs from these on, guesses are cheaper than coarse steps.
MANY_COSTS = 16
MANY_ARCS = 50_000
GUESSES = 9  # each at half the step of the one before
SKIPPED_RATIO = 40  # of the largest cost to the first step that rounds then take
CLUSTER_STEP_RATIO = 8
# With that many arcs, rounds also go on in clusters once no more of the nodes are out of balance.
FEW_NODES_SHARE = 0.05


def solve(arcs: Arcs, nodes: int, progress: Progress = silent) -> Solution:
    """An optimal circulation. The caller has checked the magnitudes against `arcs.py`."""
    cost_step = int(np.gcd.reduce(arcs.cost)) or 1
    if cost_step > 1:
        solution = solve(replace(arcs, cost=arcs.cost // cost_step), nodes, progress)
        return Solution(solution.flow, scale_potentials(solution.potentials, cost_step))
    flow = np.clip(0, arcs.lower, arcs.upper)
    # Unless bounds force flow onto them, dear arcs matter only as far as gains can pay for them.
    dearest = int(arcs.cost.max(initial=0)) if flow.any() else 0
    first_step = max(1, dearest, -int(arcs.cost.min(initial=0)))
    make_feasible(arcs, flow, nodes)
    start = Solution(flow, np.zeros(nodes, np.int64))
    is_large = first_step >= MANY_COSTS and len(arcs) >= MANY_ARCS
    if is_large and (optimum := _solve_shallow(arcs, start, first_step, progress)):
        return optimum
    rough = estimate(arcs, start, first_step, ROUGH_ITERATIONS, reach=nodes)
    # Its flow would leave a small excess everywhere, which slows the first maximum flows.
    guess = Solution(flow, rough.potentials)
    solution, balanced = refine(arcs, guess, first_step, progress, CUT_ROUNDS)
    if not balanced:  # the network is deep
        ranked = rank_components(arcs, flow, solution.potentials, first_step)
        solution, _ = refine(arcs, Solution(solution.flow, ranked), first_step, progress)
    for step in _finer_steps(first_step, STEP_RATIO):
        solution, _ = refine(arcs, solution, step, progress)
    return solution


def _solve_shallow(
    arcs: Arcs, guess: Solution, first_step: int, progress: Progress
) -> Solution | None:
    """Let ever finer guesses stand in for the coarse steps. In a deep network they cannot."""
    for halvings in range(min(GUESSES, first_step.bit_length())):
        progress(f"estimating prices at cost step {first_step >> halvings:,}")
        guess = estimate(arcs, guess, first_step >> halvings)
    start = max(1, first_step // SKIPPED_RATIO)
    solution, balanced = refine(arcs, guess, start, progress, 2 * CUT_ROUNDS, in_clusters=True)
    if not balanced:
        return None
    for step in _finer_steps(start, CLUSTER_STEP_RATIO):
        solution, _ = refine(arcs, solution, step, progress, in_clusters=True)
    return solution


def improve(arcs: Arcs, nodes: int, progress: Progress) -> Solution:
    """Like `solve`, for changes to a good flow: zero is within all bounds, and the best guess."""
    solution = Solution(np.zeros(len(arcs), np.int64), np.zeros(nodes, np.int64))
    first_step = int(np.abs(arcs.cost).max(initial=1))
    for step in (first_step, *_finer_steps(first_step, STEP_RATIO)):
        solution, _ = refine(arcs, solution, step, progress)
    return solution


def refine(
    arcs: Arcs,
    start: Solution,
    step: int,
    progress: Progress,
    rounds: int | None = None,
    *,
    in_clusters: bool = False,
) -> tuple[Solution, bool]:
    """From any flow and potentials, find a circulation that is optimal to within `step` an arc.

    Also returns whether the flow is balanced, which it is unless `rounds` ran out.
    `in_clusters` uses them from the first round, which pays if `start` is right for most nodes.
    """
    potentials = _admit_unbounded(arcs, start.potentials, step)
    reduced = _in_steps(arcs, potentials, step)
    flow = start.flow.copy()
    np.copyto(flow, arcs.upper, where=reduced < 0)
    np.copyto(flow, arcs.lower, where=reduced > 0)
    excess = arcs.excess(flow, len(potentials))

    near = _NearArcs(arcs, reduced, flow, NEAR_STEPS)
    side, horizon = EXCESS, NEAR_STEPS // 3 if in_clusters else 2
    for done in islice(count(), rounds):
        if near.margin < horizon:
            near.write_back(flow)
            reduced = _in_steps(arcs, potentials, step)
            near = _NearArcs(arcs, reduced, flow, max(NEAR_STEPS, 4 * horizon))
        if not excess.any():
            break
        progress(f"{np.count_nonzero(excess):,} nodes to balance at cost step {step:,}")
        cut = push(near.arcs, np.flatnonzero(near.reduced == 0), near.flow, excess, side)
        if not excess.any():
            break
        if done < CUT_ROUNDS:
            shift = np.zeros_like(excess)
            shift[cut] = -side
            is_nearly_done = np.count_nonzero(excess) < FEW_NODES_SHARE * len(excess)
            if in_clusters or (is_nearly_done and len(arcs) >= MANY_ARCS):
                most = int(min(near.margin, NEAR_STEPS))
                shift = shift_clusters(near.arcs, near.reduced, near.flow, excess, shift, most)
        else:
            distance = distances(near.arcs, near.reduced, near.flow, excess, side, horizon)
            targets = distance[side * excess < 0]
            shift = side * np.minimum(distance - targets.max(), 0)
            # Far enough for most targets. Looking further would bring in arcs for nothing.
            horizon = min(2 * int(np.median(targets)), MAX_DISTANCE)
        potentials += scale_potentials(shift, step)
        check_potentials(potentials)
        near.apply(shift)
        side = -side
    near.write_back(flow)
    return Solution(flow, potentials), not excess.any()


class _NearArcs:
    """The arcs that rounds work on. No other gets tight until shifts have used up the margin."""

    def __init__(self, arcs: Arcs, reduced: Integers, flow: Integers, margin: int) -> None:
        is_near = (reduced <= margin) & (reduced >= -margin)
        self._rows: Integers | slice = slice(None)
        self.margin: float = math.inf
        if 2 * np.count_nonzero(is_near) < len(arcs):  # else copying them costs more than it saves
            self._rows, self.margin = np.flatnonzero(is_near), margin
        self.arcs, self.reduced, self.flow = arcs[self._rows], reduced[self._rows], flow[self._rows]
        self._gathered = np.empty_like(self.reduced)

    def apply(self, shift: Integers) -> None:
        # In the default mode, `take` would allocate a buffer of its own.
        self.reduced += shift.take(self.arcs.tail, out=self._gathered, mode="clip")
        self.reduced -= shift.take(self.arcs.head, out=self._gathered, mode="clip")
        self.margin -= int(np.ptp(shift))

    def write_back(self, flow: Integers) -> None:
        flow[self._rows] = self.flow


def _in_steps(arcs: Arcs, potentials: Integers, step: int) -> Integers:
    """The reduced costs, to the nearest step."""
    reduced = arcs.reduced_cost(potentials)
    reduced += step // 2
    reduced //= step
    return reduced


def _finer_steps(first: int, ratio: int) -> Iterator[int]:
    """Powers of the ratio, from half the first step or less down to 1."""
    step = 1
    while 2 * step * ratio <= first:
        step *= ratio
    while first > 1 and step:
        yield step
        step //= ratio


def _admit_unbounded(arcs: Arcs, potentials: Integers, step: int) -> Integers:
    """Lower potentials until no unbounded arc has a negative reduced cost: it cannot be filled."""
    potentials = potentials.copy()
    unbounded = arcs[np.flatnonzero(arcs.upper == UNBOUNDED)]
    while (reduced := _in_steps(unbounded, potentials, step)).min(initial=0) < 0:
        admitted = potentials[unbounded.head] + reduced * step
        np.minimum.at(potentials, unbounded.head, admitted)
    return potentials


def make_feasible(arcs: Arcs, flow: Integers, nodes: int) -> None:
    """Balance `flow` at any cost, or raise the cut that prevents it."""
    excess = arcs.excess(flow, nodes)
    if not excess.any():
        return
    everywhere = np.arange(len(arcs))
    overfull = push(arcs, everywhere, flow, excess, EXCESS)
    if shortfall := int(excess[excess > 0].sum()):
        starved = push(arcs, everywhere, flow, excess, DEFICIT)
        sides = (np.sort(side).tolist() for side in (overfull, starved))
        message = f"no circulation meets the bounds: {shortfall:,} cannot be routed"
        raise Infeasible(message, shortfall, *sides)
