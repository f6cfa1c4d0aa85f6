"""What a title, a footer or a remark in a list of goods says of its prices or its rows."""

import re
from functools import lru_cache

from barter_core.feeds.vocabulary.catalog import has_word, word_keys
from barter_core.quantities.measures import unit_after_per


def says_tax_is_included(text: str) -> bool:
    return has_word(text, word_keys("with_tax")) and has_word(text, word_keys("tax"))


def says_last_day(text: str) -> bool:
    return has_word(text, word_keys("last_day")) and bool(re.search(r"\d", text))


def price_unit_in(title: str) -> str | None:
    """The "100 kg" of "Prices in EUR per 100 kg"."""
    return unit_after_per(title) if has_word(title, word_keys("prices")) else None


@lru_cache(maxsize=2**14)
def doubt_in(note: str) -> str | None:
    """What the note may change, if anything."""
    if says_tax_is_included(note):
        return "that a price includes tax"
    if unit_after_per(note):
        return "what a price is for"
    if says_last_day(note):
        return "a last day"
    if has_word(note, word_keys("taken")):
        return "that the goods are no longer there for anyone"
    return None
