"""Barter's library. The names here are its public interface; the modules below are not."""

from importlib import import_module
from typing import TYPE_CHECKING

from barter_core.errors import Infeasible, Refused

if TYPE_CHECKING:
    from barter_core.notebook import settle
    from barter_core.solver.circulation import min_cost_circulation

__all__ = ["Infeasible", "Refused", "min_cost_circulation", "settle"]

# Loaded on first use, so that the auditor can run without the solver.
_LAZY = {"settle": "barter_core.notebook", "min_cost_circulation": "barter_core.solver.circulation"}


def __getattr__(name: str) -> object:
    if name not in _LAZY:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_LAZY[name]), name)
