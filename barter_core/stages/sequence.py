"""The stages in order. The command line, the schedule and `settle()` all go through here."""

import time
from collections.abc import Callable, Iterable

from barter_core.errors import Unsound
from barter_core.findings import Finding
from barter_core.stages.derive import NOTHING_LOST_CHECK, model, stage
from barter_core.stages.draft import write_draft
from barter_core.stages.ingest import ingest
from barter_core.stages.publish import audit, publish
from barter_core.stages.run import Run, State
from barter_core.stages.solve import solve

STAGES: dict[str, tuple[str, Callable[[Run], None]]] = {
    "ingest": ("Reading the feeds", ingest),
    "staging": ("Reconciling invoices and stock", stage),
    "model": ("Deriving supply, demand, debt and transport", model),
    "solve": ("Solving", solve),
    "plan": ("Writing the plan", write_draft),
    "audit": ("Proving the plan", audit),
    "publish": ("Publishing", publish),
}


def perform(run: Run, name: str) -> None:
    """Do one stage, after any earlier ones whose work the run does not hold."""
    earlier = list(STAGES)[: list(STAGES).index(name)]
    if name in run.state.seconds:  # later stages may have dropped the tables that it read
        run.state.seconds = {}
    if earlier and earlier[-1] not in run.state.seconds:
        perform(run, earlier[-1])
    run.state.seconds = {each: run.state.seconds[each] for each in earlier}
    if "staging" in earlier:
        require_sound(run.state, with_verdict="audit" in earlier)
    doing, work = STAGES[name]
    run.progress(doing)
    started = time.perf_counter()
    work(run)
    run.state.seconds[name] = time.perf_counter() - started


def require_sound(state: State, with_verdict: bool) -> None:
    """Dagster's blocking checks stop a run sooner, but they can be deselected, and this cannot."""
    require_passed([state.findings[NOTHING_LOST_CHECK]])
    require_passed(state.verdict if with_verdict else ())


def require_passed(findings: Iterable[Finding]) -> None:
    if faults := [line for finding in findings for line in finding.lines()]:
        raise Unsound("\n".join(faults))
