"""A refusal that comes with the settings that resolve it."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from barter_core.errors import Problem
from barter_core.feeds.advice import as_toml, undated
from barter_core.settings import SETTINGS_FILE


class Choice(NamedTuple):
    key: str
    value: str | Sequence[str] | int
    remark: str = ""

    def __str__(self) -> str:
        value = str(self.value).lower() if isinstance(self.value, int) else as_toml(self.value)
        remark = " ".join(re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", self.remark).split())
        return f"{self.key} = {value}" + (f"  # {remark}" if remark else "")


@dataclass(frozen=True)
class Question(Problem):
    layout: str = ""  # the draft that ends the cause


def ask(
    cause: str,
    file: str,
    line: int | None,
    topic: str,
    sure: Sequence[Choice],
    choices: Sequence[Choice],
    taken_names: Collection[str],
) -> Question:
    """What the file leaves open is commented out, so that pasting the draft guesses nothing."""
    name = f"{undated(file)}: {topic}"
    while name in taken_names:
        name += ", again"
    lines = [
        f"[layouts.{as_toml(name)}]",
        f"files = {as_toml(undated(file))}",
        *map(str, sure),
        *(f"# {choice}" for choice in choices),
    ]
    how = f"Add this to {SETTINGS_FILE}"
    how += ", and remove the # before what is true:" if choices else ":"
    text = "\n    ".join([f"{cause}. {how}", *lines])
    return Question(text, file, line, "\n".join(lines))
