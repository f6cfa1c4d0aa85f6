"""A whole night that is proved, and then thrown away."""

import uuid
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace

from barter_core.plans.scratch import new_folder
from barter_core.plans.work_folders import claim_work_folder
from barter_core.progress import Progress
from barter_core.stages.run import Request, Run
from barter_core.stages.sequence import perform, require_passed


@contextmanager
def dry_run(request: Request, progress: Progress) -> Iterator[Run]:
    """Run a night up to its proof.

    Its draft is the plan that a run would publish. An output folder is not made for it.
    """
    store = request.store if request.store and request.store.plans.is_dir() else None
    with ExitStack() as stack:
        if store:
            folder = stack.enter_context(claim_work_folder(store, uuid.uuid4().hex))
        else:
            folder = new_folder(None)
        run = stack.enter_context(Run(replace(request, store=store, is_dry=True), folder, progress))
        perform(run, "audit")
        require_passed(run.state.verdict)
        yield run
