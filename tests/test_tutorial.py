"""The tutorial's commands print what it shows."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

TUTORIAL = Path(__file__).parents[1] / "docs" / "tutorial.md"
STEP = re.compile(r"```sh\n([^`]*)```\n(?:\n```text\n(.*?)```\n)?", re.DOTALL)
PLAN_ID = re.compile(r"2026-12-20-[0-9a-f]{12}")  # a new release of DuckDB may change it


@pytest.mark.slow
def test_the_tutorial(tmp_path):
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    steps, plan_id = STEP.findall(TUTORIAL.read_text(encoding="utf-8")), ""
    for commands, shown in steps:
        printed = subprocess.run(
            ["bash", "-ec", PLAN_ID.sub(plan_id, commands)],
            cwd=tmp_path,
            env=os.environ | {"PATH": path},
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            check=True,
        ).stdout.replace(f"{tmp_path}/", "")
        plan_id = next(iter(PLAN_ID.findall(printed)), plan_id)
        assert printed == PLAN_ID.sub(plan_id, shown)
    assert "booked from 2026-12-22" in printed
