"""What the lines above a list's header say of all its rows."""

import re
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from barter_core.feeds.columns import WEIGHED
from barter_core.feeds.headers.roles import KnownHeader
from barter_core.feeds.headers.terms import price_unit_in, says_last_day, says_tax_is_included
from barter_core.feeds.values.currencies import is_currency
from barter_core.feeds.vocabulary.catalog import (
    WordList,
    any_of,
    any_value,
    has_word,
    other_side_keys,
    word_keys,
)
from barter_core.quantities.measures import PIECE, known_measure
from barter_core.settings import Settings

_NO_FILTER = "ALL"  # as in "Currency: ALL", which is not the lek


class Titles(NamedTuple):
    currency: str | None = None  # of the amounts, unless it is the default
    doubt: str | None = None  # why the rows may not be what this list should have
    unit: str | None = None  # of the quantities
    price_unit: str | None = None  # that each price is for


def read_titles(
    feed: str, header: KnownHeader, top: Sequence[Sequence[str]], settings: Settings
) -> Titles:
    if len(top) < 2 or feed not in WEIGHED or header.rules.ignore_titles:
        return Titles()
    lines = [" ".join(" ".join(row).split()) for row in top[:-1]]
    currency = _currency(header, lines, settings)
    if feed == "ledger":
        return Titles(currency, _doubt(header, lines))
    leads = (re.search(rf"(?i)\b{any_of('currency_lead')} ([^\W\d]\w+)\W*$", x) for x in lines)
    units = (each[1] for each in leads if each and known_measure(each[1]) not in (None, PIECE))
    price_unit = next(filter(None, map(price_unit_in, lines)), None)
    return Titles(currency, _doubt_goods(feed, lines), next(units, None), price_unit)


def _doubt_goods(feed: str, lines: list[str]) -> str | None:
    own = word_keys("offers") | word_keys("wants")
    for line in lines:
        if says_tax_is_included(line):
            return f'the title "{line[:60]}" may say that prices include tax. Export them without'
        if feed in ("offers", "wants") and says_last_day(line):
            return f'the title "{line[:60]}" may give a last day. Put it in a column "until"'
        is_other = has_word(line, other_side_keys(feed))
        if is_other and not has_word(line, own - other_side_keys(feed)):
            return f'the title "{line[:60]}" does not fit {feed}, so the file may be misplaced'
    return None


def _currency(header: KnownHeader, lines: list[str], settings: Settings) -> str | None:
    pattern = rf"(?i:\b{any_of('currency_lead')})\W+([A-Z]{{3}})\W*$"
    # A name in capitals, such as "MADE IN TOP", names no currency.
    found = (re.search(pattern, line) for line in lines if ":" in line or not line.isupper())
    codes = {each[1] for each in found if each and is_currency(each[1], settings)} - {_NO_FILTER}
    is_open = "currency" not in header.places and settings.default_currency not in codes
    return codes.pop() if len(codes) == 1 and is_open else None


def _doubt(header: KnownHeader, lines: list[str]) -> str | None:
    paid = rf"(?i){any_of('closed')} {any_value('invoice')}"
    other = re.compile(rf"(?i){any_of('not_open_title')}\W*(?:$|\d)")
    if header.lacks_state:
        for line in filter(re.compile(paid).match, lines):
            return f'the title "{line[:60]}" says that these rows are not owed'
        for line in filter(other.match, lines):
            return f'the title "{line[:60]}" is not that of a list of open invoices'
    if side := header.owner.side:
        ours, others = _naming("receivables_title"), _naming("payables_title")
        ours, others = (others, ours) if side == "payables" else (ours, others)
        if not any(map(ours.search, lines)):
            for line in filter(others.search, lines):
                return f'the title "{line[:60]}" does not fit {side}, so the file may be misplaced'
    return None


@cache
def _naming(side: WordList) -> re.Pattern[str]:
    """The pattern of a title that names this side.

    It fits nothing after a colon, as in "Attention: Accounts Payable".
    """
    return re.compile(rf"(?i)^[^:]*\b{any_of(side)}\b")
