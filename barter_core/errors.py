"""The outcomes that are not faults of the program. Each maps to an exit code."""

import errno
from collections.abc import Iterable
from dataclasses import dataclass

# What a network share or a busy disk gets over. A full disk or a missing file stays as it is.
PASSING_ERRORS = (
    *(errno.EIO, errno.EAGAIN, errno.EBUSY, errno.ESTALE),
    *(errno.ETIMEDOUT, errno.ECONNRESET, errno.EHOSTUNREACH),
)


@dataclass(frozen=True)
class Problem:
    """Something wrong with the input, and where."""

    cause: str
    file: str | None = None
    line: int | None = None
    code: str | None = None  # its kind, for programs

    def __str__(self) -> str:
        place = self.file if self.line is None else f"{self.file}, line {self.line}"
        return f"{place}: {self.cause}" if place else self.cause


class Refused(Exception):
    """The input or the request cannot be accepted. Nothing was published or changed."""

    def __init__(self, *problems: Problem | str) -> None:
        super().__init__(*problems)
        self.problems = tuple(p if isinstance(p, Problem) else Problem(p) for p in problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


class Declined(Refused):
    """A refusal of a member's own request, in words that tell it nothing of anyone else."""


class NoPlanFound(Refused):
    """The search for whole lots ended without a plan, and without a proof that there is none."""


class Infeasible(Exception):
    """No circulation meets the lower bounds.

    The proof is a cut: `shortfall` more must enter the nodes `overfull` than can leave them, and
    `shortfall` more must leave the nodes `starved` than can enter them.
    """

    def __init__(
        self,
        message: str,
        shortfall: int = 0,
        overfull: Iterable[int] = (),
        starved: Iterable[int] = (),
    ) -> None:
        super().__init__(message)
        self.shortfall = shortfall
        self.overfull = tuple(overfull)
        self.starved = tuple(starved)


class Unsound(Exception):
    """A check on the program's own work failed, so the plan was not published."""
