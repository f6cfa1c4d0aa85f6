"""The words that mark a row as a total or a footer, as patterns for Python and Polars alike."""

import re
from functools import cache
from typing import Literal

from barter_core.feeds.layouts.catalog import any_of

Label = Literal["sure", "bare", "group", "likely", "any", "footer"]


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


def has(label: Label, text: str) -> bool:
    return _compiled(label).match(text) is not None


def subject(text: str) -> str:
    """Whose total it is: "Acme" for "Total - Acme" and for "Acme Total"."""
    every = any_of("total", "sure_total")
    return re.sub(rf"(?i)^{every}(?: {any_of('total_for')} |[\s:–-]+)|[\s:–-]+{every}:?$", "", text)


@cache
def _compiled(label: Label) -> re.Pattern[str]:
    return re.compile(pattern(label))
