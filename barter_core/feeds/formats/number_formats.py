"""What a spreadsheet's number format shows beside the digits."""

import re
from functools import lru_cache
from typing import NamedTuple

# Quoted text, an escaped letter, a bracket, padding, or any one character.
_TOKEN = re.compile(r'"[^"]*"?|\\.|\[[^\]]*\]|[_*].|General|.', re.DOTALL | re.IGNORECASE)


class Shown(NamedTuple):
    width: int = 0  # to which zeros fill a whole number, as in 007
    is_percent: bool = False
    has_minus: bool = False
    words: tuple[str, ...] = ()


@lru_cache(maxsize=1024)
def shown_by(code: str, is_negative: bool) -> Shown:
    """A format may have a second section, which shows negative numbers without their sign."""
    sections: list[list[str]] = [[]]
    for token in _TOKEN.findall(code):
        if token == ";":
            sections.append([])
        else:
            sections[-1].append(token)
    tokens = sections[is_negative and len(sections) > 1]
    text = "".join(map(_literal, tokens))
    if "\0" not in text:  # a date, or text
        return Shown()
    before, _, after = text.partition("\0")
    after = after.rpartition("\0")[2]
    return Shown(
        width=len(code) if re.fullmatch("0{2,20}", code) else 0,
        is_percent="%" in tokens,
        # "0.-" is how the Swiss write a whole amount, and "0 (EUR)" has no sign either.
        has_minus=bool(re.search("[-−(]", before) or re.match(r"\s*[-−]", after))
        and not re.search(r'[.,]"?\\?-', code),
        words=words_of(f"{before} {after}"),
    )


def words_of(text: str) -> tuple[str, ...]:
    return tuple(re.findall(r"[^\s\d.,'’()+−-][^\s\d,()+−-]*", text))


def _literal(token: str) -> str:
    """What the token prints, with a NUL for a digit."""
    if token in ("0", "#", "?") or token.lower() == "general":
        return "\0"
    if token.startswith("["):
        currency = re.fullmatch(r"\[\$([^-\]]*).*", token)
        return f" {currency[1]} " if currency else ""
    return "" if token[0] in "_*" else token.strip('"').removeprefix("\\")
