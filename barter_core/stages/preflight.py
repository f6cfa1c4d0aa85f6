"""The first stages alone, for the commands that publish nothing."""

import datetime as dt
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from barter_core.errors import Problem, Refused
from barter_core.feeds.discovery import nights
from barter_core.plans.manifest import InputFile, SittingOut
from barter_core.settings import load_settings
from barter_core.stages.derive import row_outcomes, sitting_out, stage
from barter_core.stages.ingest import ingest
from barter_core.stages.run import Request, Run
from barter_core.stages.strangers import Stranger, find_strangers


@dataclass(frozen=True)
class InputCheck:
    inputs: list[InputFile]
    row_outcomes: dict[str, dict[str, int]]
    sitting_out: tuple[SittingOut, ...]
    strangers: list[Stranger]
    warnings: list[str]
    refusal: Refused | None


@contextmanager
def trial_run(folder: Path, night: dt.date | None) -> Iterator[Run]:
    """A run in a temporary folder, on the given night or else the latest."""
    night = night or max(nights(folder), default=None) or load_settings(folder).operations.today()
    with tempfile.TemporaryDirectory(prefix="barter-") as work:
        yield Run(Request(folder, night, most_examples=sys.maxsize), Path(work))


def check_input(folder: Path, night: dt.date | None) -> InputCheck:
    """Unlike a run, this goes on to the rows when a file is refused."""
    problems: list[Problem] = []
    with trial_run(folder, night) as run:
        for work in (ingest, stage):
            try:
                work(run)
            except Refused as refusal:
                problems += refusal.problems
            if not run.state.findings:  # not even the folder or its settings could be read
                raise Refused(*problems)
        with run.warehouse() as connection:
            is_counted = ("row_outcomes",) in connection.execute("show tables").fetchall()
            outcomes = row_outcomes(connection) if is_counted else {}
            benched = sitting_out(connection) if is_counted else ()
            strangers = find_strangers(connection) if is_counted else []
    warnings = [line for finding in run.state.findings.values() for line in finding.examples]
    refused = Refused(*problems) if problems else None
    return InputCheck(run.state.inputs, outcomes, benched, strangers, warnings, refused)
