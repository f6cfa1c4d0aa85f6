"""Killing a command at any moment, without the cost of a process for each."""

import os
import random
from collections.abc import Callable
from contextlib import suppress
from typing import Any
from unittest import mock


class _Killed(BaseException):
    pass


def kill(command: Callable[[], object], rng: random.Random, most_renames: int = 8) -> None:
    """Barter changes its records only by renames. After the kill, no handler can make another."""
    left, rename = rng.randrange(most_renames), os.replace

    def rename_or_die(source: Any, target: Any) -> None:
        nonlocal left
        if (left := left - 1) >= 0 or (left == -1 and rng.random() < 0.5):
            rename(source, target)
        if left < 0:
            raise _Killed

    with suppress(_Killed), mock.patch.object(os, "replace", rename_or_die):
        command()
