"""The best circulation in which some arcs carry whole lots, by OR-Tools' CP-SAT."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

import numpy as np

from barter_core.arrays import Integers
from barter_core.solver.arcs import Arcs, exact_dot

# In CP-SAT's deterministic time, which counts work. One unit is a second or two.
MOST_WORK = 5.0
_MAX_OBJECTIVE = 2**60

T = TypeVar("T")


@dataclass(frozen=True)
class Search:
    flow: Integers | None  # the best that was found
    is_complete: bool  # there is none better, or none at all


def search(
    arcs: Arcs, lot: Integers, least: Integers, then: Sequence[Integers], start: Integers | None
) -> Search:
    """Each flow is a multiple of its `lot`, and either zero or at least its `least`.

    Of the cheapest, it takes the cheapest by each cost of `then` in turn. Every upper bound must
    be finite.
    """
    from ortools.sat.python import cp_model  # it imports pandas, which few nights need

    if exact_dot(sum(map(np.abs, then), np.abs(arcs.cost)), arcs.upper) > _MAX_OBJECTIVE:
        return Search(None, is_complete=False)
    model = cp_model.CpModel()
    lots: list[cp_model.IntVar] = []
    net_inflows: defaultdict[int, cp_model.LinearExprT] = defaultdict(int)
    columns = (arcs.tail, arcs.head, arcs.lower, arcs.upper, lot, least)
    for tail, head, lower, upper, size, smallest in np.stack(columns, axis=1).tolist():
        spans = [[-(-max(lower, smallest) // size), upper // size]] + [[0, 0]] * (lower == 0)
        domain = cp_model.Domain.from_intervals([span for span in spans if span[0] <= span[1]])
        lots.append(model.new_int_var_from_domain(domain, ""))
        net_inflows[head] += size * lots[-1]
        net_inflows[tail] -= size * lots[-1]
    for inflow in net_inflows.values():
        model.add(inflow == 0)

    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1  # so that the same model gives the same answer
    solver.parameters.max_deterministic_time = MOST_WORK
    solver.parameters.linearization_level = 2
    solver.parameters.catch_sigint_signal = False
    best, is_complete = start, False
    for cost in (arcs.cost, *then):
        total = cp_model.LinearExpr.weighted_sum(lots, (cost * lot).tolist())
        if best is None or cost is arcs.cost or cost.min(initial=0) or exact_dot(cost, best):
            model.minimize(total)
            model.clear_hints()  # type: ignore[no-untyped-call]
            if best is not None:
                for variable, count in zip(lots, (best // lot).tolist(), strict=True):
                    model.add_hint(variable, count)
            status = _interruptibly(partial(solver.solve, model), solver.stop_search)
            if cost is arcs.cost:
                is_complete = status in (cp_model.OPTIMAL, cp_model.INFEASIBLE)
            if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
                found = np.array([solver.value(variable) for variable in lots], np.int64) * lot
                if best is None or exact_dot(cost, found) < exact_dot(cost, best):
                    best = found
        if best is None or not is_complete:
            break
        model.add(total == exact_dot(cost, best))
    return Search(best, is_complete)


def _interruptibly(work: Callable[[], T], stop: Callable[[], None]) -> T:
    """Runs the work in a thread, since Python sees no Ctrl-C while it is in C++."""
    pool = ThreadPoolExecutor(1)
    try:
        return pool.submit(work).result()
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
        stop()
