"""The reader's questions and faults, as a member is shown them."""

import re
import tomllib
from collections.abc import Sequence
from pathlib import Path

from barter_core.errors import Problem, Refused
from barter_core.feeds.discovery import FeedFile
from barter_core.feeds.questions import Asked, Choice, Question
from barter_core.feeds.uploads import Answer
from barter_core.portal.verdict import Option, Verdict

MOST_TOLD = 10
_WORDING = tomllib.loads(Path(__file__).with_name("wording.toml").read_text(encoding="utf-8"))
_FORMATS = {
    "decimal_mark": {".": "1,234.50: a point before the decimals", ",": "1.234,50: a comma"},
    "date_order": {
        "DMY": "31/12/2026: the day comes first",
        "MDY": "12/31/2026: the month comes first",
        "YMD": "26/12/31: the year comes first",
    },
}


def first_question(refusals: Sequence[Problem], file: FeedFile) -> Verdict:
    """The deciding one comes first, and its answer may make the others needless."""
    for each in (each for each in refusals if each.file == file.name):
        [cause], key = told([each], file), each.code or ""
        if isinstance(each, Asked) and each.question:
            is_hopeless = "wrong folder" in each.cause or each.question.choices[0].value == "Header"
            return Verdict(faults=[cause]) if is_hopeless else _as_verdict(each.question, cause)
        if key in _FORMATS and file.upload and not getattr(file.upload.format, key):
            options = [
                Option.model_validate({"answer": (key, value), "words": words})
                for value, words in _FORMATS[key].items()
            ]
            return Verdict(question=cause, options=options)
    if not (faults := told(refusals, file)):
        raise Refused(*refusals)
    return Verdict(faults=faults)


def told(problems: Sequence[Problem], file: FeedFile) -> list[str]:
    """The problems of this file alone, in words."""
    own = [each for each in problems if each.file == file.name][:MOST_TOLD]
    return [_place(each.line, file) + for_a_member(each.cause) for each in own]


def for_a_member(text: str) -> str:
    for operators, members in _WORDING.items():
        text = re.sub(operators, members, text, flags=re.DOTALL)
    return text


def _place(line: int | None, file: FeedFile) -> str:
    is_typed = file.upload and not file.upload.given_name
    return "" if not line else f"Row {line - 1}: " if is_typed else f"Line {line}: "


def _as_verdict(question: Question, cause: str) -> Verdict:
    """An operator sorts several words in one draft. A member is asked about one at a time."""
    choices, outcomes = question.choices, question.outcomes
    words = choices[0].value if choices[0].key.startswith("values.") else ""
    if isinstance(words, list | tuple) and words[1:]:
        choices = [c._replace(value=words[0]) if c.value == words else c for c in choices]
        cause, outcomes = f'{cause}. First, "{words[0]}"', []
    options = [
        Option(words=_words(choice), outcome=outcome, answer=Answer("layout", choice.setting))
        for choice, outcome in zip(choices, [*outcomes, *[""] * len(choices)], strict=False)
    ]
    return Verdict(question=cause, options=options)


def _words(choice: Choice) -> str:
    """A setting is for the operator, so it is shown only where its remark does not say enough."""
    role = choice.key.partition(".")[2].replace("_", " ")
    named = choice.value if isinstance(choice.value, str) else None
    if choice.remark:
        is_unsaid = named and role and named not in choice.remark
        return f'"{named}": {choice.remark}' if is_unsaid else choice.remark
    return f'"{named}" means {role}' if named and role else choice.setting
