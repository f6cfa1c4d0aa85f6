"""The exit codes of the command line. Click itself exits with 2 on wrong usage."""

from barter_core.errors import Infeasible, Refused

FAILED = 1
REFUSED = 3
INFEASIBLE = 4
INTERRUPTED = 130


def exit_code(error: Exception) -> int:
    if isinstance(error, Refused):
        return REFUSED
    return INFEASIBLE if isinstance(error, Infeasible) else FAILED
