"""`python -m benchmarks.solver_alone FOLDER` prints the seconds that solving the market takes.

That is reading the model, solving it and storing the flows. A run also writes tables meanwhile.
"""

import datetime as dt
import sys
import time
from pathlib import Path

from barter_core.network.loading import load_markets
from barter_core.stages.preflight import trial_run
from barter_core.stages.sequence import perform
from barter_core.stages.solve import solve_markets
from benchmarks.measure import DATE

if __name__ == "__main__":
    with trial_run(Path(sys.argv[1]), dt.date.fromisoformat(DATE)) as run:
        perform(run, "model")
        started = time.perf_counter()
        solve_markets(run, load_markets(run.warehouse, run.state.settings))
        print(time.perf_counter() - started)
