"""The exit codes of the command line. Click itself exits with 2 on wrong usage."""

from barter_core.errors import Infeasible, Refused

FAILED = 1
REFUSED = 3
INFEASIBLE = 4
INTERRUPTED = 130

# DuckDB turns Ctrl-C into a RuntimeError with this text.
QUERY_INTERRUPTED = "Query interrupted"


def exit_code(error: Exception) -> int:
    if isinstance(error, Refused):
        return REFUSED
    return INFEASIBLE if isinstance(error, Infeasible) else FAILED
