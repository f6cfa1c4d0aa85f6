"""How firms' names match: without case, punctuation, or the spelling of one legal form."""

import re
import tomllib
from functools import cache
from importlib.resources import files
from typing import NamedTuple

from barter_core.identity.identifiers import match_key

_MOST_WORDS_IN_A_FORM = 6
_SEPARATORS = re.compile(r"[\s_!-%'-/:-@\[-`{-~«»„“”‘’‚‐-―·´]+")


class _Words(NamedTuple):
    joining: frozenset[str]
    leading: frozenset[str]
    forms: dict[str, str]  # the short spelling, by any spelling without its spaces


class FirmName(NamedTuple):
    words: tuple[str, ...]
    forms: tuple[str, ...]


def firm_key(name: str) -> str:
    """Two names are the same firm's if their keys are equal."""
    words, forms = parse_name(name)
    return "".join(words + forms)


def parse_name(name: str) -> FirmName:
    known, words = _known(), _split(name)
    forms: list[str] = []
    while length := _form_length(words[:0:-1], backwards=True):
        forms.insert(0, known.forms["".join(words[-length:])])
        del words[-length:]
    length = _form_length(words[:-1], backwards=False)
    if length and (form := known.forms["".join(words[:length])]) in known.leading:
        forms.append(form)
        del words[:length]
    # A name may be just such a word, and "& Co" leaves one at the end.
    words[1:] = ["&" if word in known.joining else word for word in words[1:]]
    return FirmName(tuple(words), tuple(forms))


def _form_length(words: list[str], backwards: bool) -> int:
    """How many of the first words make the longest legal form."""
    forms, spelling, longest = _known().forms, "", 0
    for length, word in enumerate(words[:_MOST_WORDS_IN_A_FORM], 1):
        spelling = word + spelling if backwards else spelling + word
        if spelling in forms:
            longest = length
    return longest


def _split(text: str) -> list[str]:
    return _SEPARATORS.sub(" ", match_key(text).replace(" + ", "&").replace("&", " & ")).split()


@cache
def _known() -> _Words:
    data = tomllib.loads(files(__package__).joinpath("legal_forms.toml").read_text("utf-8"))
    forms = {
        "".join(_split(spelling)): short
        for short, others in data["forms"].items()
        for spelling in (short, *others)
    }
    return _Words(frozenset(data["and"]), frozenset(data["leading"]), forms)
