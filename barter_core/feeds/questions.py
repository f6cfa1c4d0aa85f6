"""What a file leaves in doubt, and the settings that would resolve it."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from barter_core.errors import Problem
from barter_core.feeds.advice import as_toml, undated
from barter_core.settings import SETTINGS_FILE

MOST_QUESTIONS = 3  # of one file at a time
MOST_CHOICES = 6
_DECIDING = ("header", "missing_column", "levels", "changed", "amount", "sign")
# These say what a system's columns and words mean, whoever uses it.
_SHARED_KEYS = (
    "columns",
    "ignore",
    "always_ignore",
    "values",
    "only",
    "repeated_invoice",
    "repeated_target",
)


class Choice(NamedTuple):
    key: str
    value: str | Sequence[str] | int
    remark: str = ""

    @property
    def setting(self) -> str:
        value = str(self.value).lower() if isinstance(self.value, int) else as_toml(self.value)
        return f"{self.key} = {value}"

    def __str__(self) -> str:
        remark = " ".join(re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", self.remark).split())
        return self.setting + (f"  # {remark}" if remark else "")


@dataclass
class Question:
    code: str
    cause: str
    topic: str  # names the draft
    choices: list[Choice]  # the likeliest first
    line: int | None = None
    has_every_answer: bool = True  # or else the true one may not be among the choices
    is_sure: bool = False  # the cells leave only its one choice
    outcomes: list[str] = field(default_factory=list)  # what each choice comes to

    @property
    def is_about_the_system(self) -> bool:
        return all(each.key.partition(".")[0] in _SHARED_KEYS for each in self.choices)


def in_order(questions: list[Question]) -> list[Question]:
    """The deciding ones first, since their answers may make the others needless."""
    places = {code: place for place, code in enumerate(_DECIDING)}
    return sorted(questions, key=lambda question: places.get(question.code, len(places)))


@dataclass(frozen=True)
class Asked(Problem):
    layout: str = ""  # the draft that ends the cause
    question: Question | None = field(default=None, compare=False)


def ask(question: Question, file: str, headers: Sequence[str], taken: Collection[str]) -> Asked:
    """What is in doubt is commented out, so that pasting the draft guesses nothing.

    With `headers`, the draft answers for all the files that have just those.
    """
    name = f"{undated(file)}: {question.topic}"
    while name in taken:
        name += ", again"
    shared = [f"headers = {as_toml(headers)}", "no_other_headers = true"] if headers else []
    lines = [f"[layouts.{as_toml(name)}]", *(shared or [f"files = {as_toml(undated(file))}"])]
    for place, choice in enumerate(question.choices):
        remarks = filter(None, [choice.remark, *question.outcomes[place : place + 1]])
        line = str(choice._replace(remark="; ".join(remarks)))
        lines.append(line if question.is_sure else f"# {line}")
    how = ":" if question.is_sure else ", and remove the # before what is true:"
    text = "\n    ".join([f"{question.cause}. Add this to {SETTINGS_FILE}{how}", *lines])
    return Asked(text, file, question.line, question.code, "\n".join(lines), question)
