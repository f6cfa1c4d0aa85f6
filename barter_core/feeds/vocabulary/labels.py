"""The words that mark a row as a total, a credit or paid, as patterns for Python and Polars."""

import re
from functools import cache, lru_cache
from typing import Literal

from barter_core.feeds.vocabulary.catalog import any_of, any_value

Label = Literal["sure", "bare", "group", "likely", "any", "footer"]

_THEN_A_NUMBER = r"(?:\W*$|\W*(?:\w{1,3}\W+)?\d)"


@cache
def pattern(label: Label) -> str:
    """A sure label is no one's name. The others may be: "Total", "Acme Total", "Total Energies"."""
    total, sure, every = any_of("total"), any_of("sure_total"), any_of("total", "sure_total")
    parts = {
        "sure": rf"{sure}\s*:?|{total}\s*:|{every} {any_of('total_for')} .*|\*+",
        "bare": total,
        "group": rf".+ {total}:?",
        "footer": rf"{any_of('footer')}\b.*|[^:]+:.*|\d+ {any_of('rows')}\b.*",
    }
    parts["likely"] = f"{parts['sure']}|{parts['bare']}|{parts['group']}"
    parts["any"] = f"{parts['likely']}|{every}[ :(].*"
    return f"(?i)^(?:{parts[label]})$"


@lru_cache(maxsize=2**14)
def has(label: Label, text: str) -> bool:
    return _compiled(label).match(text) is not None


@lru_cache(maxsize=2**14)
def subject(text: str) -> str:
    """Whose total it is: "Acme" for "Total - Acme" and for "Acme Total"."""
    every = any_of("total", "sure_total")
    return re.sub(rf"(?i)^{every}(?: {any_of('total_for')} |[\s:–-]+)|[\s:–-]+{every}:?$", "", text)


@cache
def closed_pattern(is_remark: bool) -> str:
    """The pattern of the words for a closed item, which its group holds.

    Outside remarks, "Paid by sender" is likely about the freight.
    """
    rest = r"(?:[^\w?]|$)" if is_remark else _THEN_A_NUMBER
    return rf"(?i)^\W*({any_of('closed')}){rest}"


@cache
def credit_pattern() -> str:
    """One of its two groups holds the word, as in "Credit note 7" or "CN-7"."""
    word = any_value("credit", "payment")
    return rf"(?i)^\s*(?:({word}){_THEN_A_NUMBER}|({any_of('credit_prefix')})[\W_]?\d)"


@cache
def invoice_pattern() -> str:
    return rf"(?i)^\s*{any_value('invoice')}{_THEN_A_NUMBER}"


@cache
def _compiled(label: Label) -> re.Pattern[str]:
    return re.compile(pattern(label))
