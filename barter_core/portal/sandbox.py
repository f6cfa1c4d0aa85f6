"""A stranger's file is read in a process of its own, with a cap on its time and memory."""

import logging
import os
import subprocess
import sys
import threading
from typing import Self

from barter_core.errors import Declined
from barter_core.portal.verdict import Job, Verdict

MOST_SECONDS = 60
MOST_BYTES = 2 * 2**30
_MOST_AT_ONCE = 2
_SECONDS_IN_QUEUE = 20
_START = (
    "import resource, runpy, sys;"
    "resource.setrlimit(resource.RLIMIT_DATA, (int(sys.argv[1]),) * 2);"
    "resource.setrlimit(resource.RLIMIT_CORE, (0, 0));"
    "runpy.run_module('barter_core.portal.trial', run_name='__main__')"
)
_PASSED_ON = ("PATH", "HOME", "TMPDIR", "LANG", "LD_LIBRARY_PATH", "PYTHONPATH")  # no password


class Sandbox:
    """Each process reads one file. The next is started ahead, since its imports take a second."""

    def __init__(self) -> None:
        self._turns, self._swap = threading.Semaphore(_MOST_AT_ONCE), threading.Lock()
        self._spare: subprocess.Popen[bytes] | None = None

    def __enter__(self) -> Self:
        self._spare = _started()
        return self

    def __exit__(self, *_: object) -> None:
        if spare := self._take():
            spare.kill()
            spare.communicate()

    def judge(self, job: Job) -> Verdict:
        if not self._turns.acquire(timeout=_SECONDS_IN_QUEUE):
            raise Declined("many files are being read just now; try again in a minute")
        try:
            spare = self._take()
            return _verdict(spare if spare and spare.poll() is None else _started(), job)
        finally:
            with self._swap:
                self._spare = self._spare or _started()
            self._turns.release()

    def _take(self) -> subprocess.Popen[bytes] | None:
        with self._swap:
            spare, self._spare = self._spare, None
        return spare


def _started() -> subprocess.Popen[bytes]:
    environment = {name: os.environ[name] for name in _PASSED_ON if name in os.environ}
    environment |= {"POLARS_MAX_THREADS": "2", "OPENBLAS_NUM_THREADS": "1"}
    command = [sys.executable, "-P", "-X", "utf8", "-c", _START, str(MOST_BYTES)]
    pipe = subprocess.PIPE
    return subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=pipe, env=environment)


def _verdict(process: subprocess.Popen[bytes], job: Job) -> Verdict:
    try:
        answer, errors = process.communicate(job.model_dump_json().encode(), MOST_SECONDS)
    except subprocess.TimeoutExpired:
        process.kill()
        process.communicate()
        return Verdict(faults=["It takes too long to read. Save it as CSV."])
    if process.returncode:
        last = errors.decode(errors="replace").strip().splitlines()[-3:]
        logging.getLogger(__name__).warning("%r was not read: %r", job.upload.name, last)
        return Verdict(faults=["It could not be read. Save it as CSV, or speak to the operator."])
    return Verdict.model_validate_json(answer)
