"""Progress reports from a long solve."""

import time
from collections.abc import Callable

Progress = Callable[[str], None]

SECONDS_BETWEEN_REPORTS = 3


def silent(message: str) -> None:
    """Report nothing."""


def throttled(progress: Progress) -> Progress:
    """Pass on a message every few seconds and drop the rest, so a quick solve says nothing."""
    last = time.monotonic()

    def report(message: str) -> None:
        nonlocal last
        if (now := time.monotonic()) - last >= SECONDS_BETWEEN_REPORTS:
            last = now
            progress(message)

    return report
