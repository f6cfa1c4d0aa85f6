"""Work that is shared with other processes, since reading small files keeps Python itself busy.

`multiprocessing` would import the caller's main module again, and Celery's workers may not use it.
"""

import gc
import os
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from typing import IO, Any, TypeVar

import polars as pl

T = TypeVar("T")
_MOST_PROCESSES = 4


def processes() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, _MOST_PROCESSES)


def in_parallel(tasks: Sequence[Callable[[], T]]) -> list[T]:
    """The first is done here. So is any whose process fails, which then raises its error here."""
    with ExitStack() as stack:
        answers = [_start(task, stack) for task in tasks[1:]]
        results = [tasks[0]()]
        for task, answer in zip(tasks[1:], answers, strict=True):
            try:
                results.append(pickle.load(answer))
            except (EOFError, pickle.UnpicklingError):
                results.append(task())
    return results


def _start(task: Callable[[], object], stack: ExitStack) -> IO[bytes]:
    with tempfile.TemporaryFile() as question:
        pickle.dump(task, question)
        question.seek(0)
        helper = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=question,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path), "POLARS_MAX_THREADS": "1"},
        )
    stack.enter_context(helper)
    stack.callback(helper.kill)
    assert helper.stdout
    return helper.stdout


class _Answer(pickle.Pickler):
    def reducer_override(self, value: object) -> Any:
        """A frame's own pickle takes four times as long, and five times the room."""
        if isinstance(value, pl.DataFrame):
            return pl.read_ipc_stream, (value.write_ipc_stream(None, compression="lz4").getvalue(),)
        return NotImplemented


if __name__ == "__main__":
    gc.set_threshold(1_000_000)
    _Answer(sys.stdout.buffer, pickle.HIGHEST_PROTOCOL).dump(pickle.load(sys.stdin.buffer)())
    sys.stdout.flush()
