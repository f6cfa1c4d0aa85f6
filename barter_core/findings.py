"""The result of a check, whether on the input or on a plan."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

from barter_core.errors import Problem

MOST_EXAMPLES = 20


@dataclass(frozen=True)
class Finding:
    name: str
    claim: str  # what holds if the check passes
    count: int
    examples: tuple[str, ...]

    @classmethod
    def of(
        cls, name: str, claim: str, faults: Sequence[Problem | str], most: int = MOST_EXAMPLES
    ) -> Self:
        return cls(name, claim, len(faults), tuple(map(str, faults[:most])))

    @property
    def passed(self) -> bool:
        return self.count == 0

    def lines(self, most: int = MOST_EXAMPLES) -> list[str]:
        """The first examples, and how many more there are."""
        shown = list(self.examples[:most])
        more = self.count - len(shown)
        return [*shown, f"... and {more:,} more"] if more else shown
