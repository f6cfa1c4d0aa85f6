"""What one header can mean, in each layout that knows it."""

import re
from collections.abc import Iterator, Mapping, Sequence
from enum import IntEnum
from functools import cache
from typing import NamedTuple

from barter_core.feeds.columns import FRACTIONS, OF_GOODS, PRICED, ROLES, STOCK_FIGURES, Kind
from barter_core.feeds.values.currencies import is_currency
from barter_core.feeds.vocabulary import catalog
from barter_core.feeds.vocabulary.catalog import KnownLayout, WordList, key_of
from barter_core.input_paths import LISTS_OF_GOODS
from barter_core.quantities.measures import split_header
from barter_core.settings import Settings
from barter_core.settings.files import Layout

IGNORED = "ignore"
_LONGEST_HEADER = 200
# "Amount (EUR)", "Сумма, руб.", "amount_eur", "Share %"
_WITH_UNIT = (
    re.compile(r"(.+?)\s*[(\[](?:in |в )?(.+)[)\]]\W*", re.DOTALL),
    re.compile(r"(.+?)(?:[\s,_]+(?:in |в )?|(?=[%€$£₽]))([^\s,_]+)", re.DOTALL),
)
_AGE_RANGE = re.compile(r"\d\s*[-–_]\s*\d{1,3}\b(?![-–])|[<>]=?\s*\d|\d[\s_]*(?:\+|plus)")
# "Balance" with "Debit" is the open debit, and "Amount" with "(LCY)" is in the home currency.
_COMPOUNDS: dict[WordList, dict[str, str]] = {
    "debit": {"amount": "debit", "total": "debit", "open": "open_debit", "opening": "opening"},
    "credit": {"amount": "credit", "total": "credit", "open": "open_credit", "opening": "opening"},
    "home": {"amount": "home_amount", "total": "home_amount", "open": "home_open"},
    "foreign": {"amount": "foreign_amount", "total": "foreign_amount", "open": "foreign_open"},
    "turnover": {"debit": "debit", "credit": "credit"},
}
# A quantity changes no debt, and a value or a date no quantity.
_HARMLESS_ELSEWHERE = {
    "on_hand",
    "unit_price",
    "unit",
    "tax_id",
    "postcode",
    "amount",
    "total",
    "date",
    "opening",
}
# And a catalogue or a list of offers may show the stock too.
_HARMLESS_BESIDE_GOODS = {*STOCK_FIGURES, "lot", "site", "request", "tax_rate", "lot_size"}
_HARMLESS_BESIDE_GOODS |= {"transport_rate", "min_quantity", "expires", "as_of"}
# The roles that a feed knows by another name.
_FEED_WORDS = {
    "enterprises": {"enterprise_name": "name"},
    "goods": {"good_name": "name"},
    "inventory": {"good_name": "name"},
    "offers": {"good_name": "name", "unit_price": "price", "expires": "until"},
    "wants": {"good_name": "name", "unit_price": "price", "shortage": "quantity"},
}


class Rank(IntEnum):
    SET = 0  # by the operator
    SURE = 1
    LOOSE = 2
    WEAK = 3


class Sense(NamedTuple):
    role: str
    rank: Rank
    order: int = 0  # in its list, where the earlier header is preferred
    unit: str | None = None


Entries = Mapping[str, Sense]


def entries_of(layout: Layout, feed: str) -> Entries:
    """A layout's headers for one feed, by their keys."""
    tiers = [(Rank.SET, layout.columns)]
    if isinstance(layout, KnownLayout):
        tiers = [
            (Rank.WEAK, layout.weak_columns),
            (Rank.LOOSE, layout.loose_columns),
            (Rank.SURE, layout.columns),
        ]
    entries = dict.fromkeys(map(key_of, layout.ignore), Sense(IGNORED, tiers[-1][0]))
    entries |= dict.fromkeys(map(key_of, layout.always_ignore), Sense(IGNORED, Rank.SURE))
    harmless = _HARMLESS_ELSEWHERE | (_HARMLESS_BESIDE_GOODS if feed in OF_GOODS else set())
    for _, columns in tiers if isinstance(layout, KnownLayout) else ():
        for role in columns.keys() & harmless:
            entries |= dict.fromkeys(map(key_of, columns[role]), Sense(IGNORED, Rank.WEAK))
    if isinstance(layout, KnownLayout):
        for key in _weighed(layout, feed):
            entries.pop(key, None)
    for rank, columns in tiers:
        for listed_as, headers in columns.items():
            if (role := _FEED_WORDS.get(feed, {}).get(listed_as, listed_as)) in ROLES[feed]:
                senses = {key_of(h): Sense(role, rank, order) for order, h in enumerate(headers)}
                if role == "name" and feed in LISTS_OF_GOODS:  # a list may know goods only by name
                    senses = {k: s for k, s in senses.items() if entries.get(k, s).role != "good"}
                entries |= senses
    return entries


def _weighed(layout: KnownLayout, feed: str) -> set[str]:
    """Headers that are harmless elsewhere, but may be a limit, or what a good's price is for."""
    role = {"goods": "quantity", "offers": "amount", "wants": "amount"}.get(feed, "")
    tiers = (layout.columns, layout.loose_columns, layout.weak_columns)
    headers = [header for tier in tiers for header in tier.get(role, ())]
    headers += filter(is_suspect, layout.ignore) if role == "amount" else ()
    return set(map(key_of, headers))


@cache
def language_entries(feed: str) -> tuple[Entries, ...]:
    """Each language's headers for the feed, in the catalog's order.

    Each role's own name is an English header.
    """
    english, *others = (entries_of(layout, feed) for layout in catalog.languages())
    own = {key_of(role): Sense(role, Rank.SURE, -1) for role in ROLES[feed]}
    listed = {key: sense for key, sense in english.items() if sense.role != IGNORED}
    return ({**english, **own, **listed}, *others)


class Lexicon:
    def __init__(self, feed: str, settings: Settings) -> None:
        self._feed = feed
        self._settings = settings
        self._languages = language_entries(feed)
        self._senses: dict[str, dict[int, Sense]] = {}

    def senses(self, header: str) -> dict[int, Sense]:
        """What the header means in each language that knows it, by the language's place."""
        if header not in self._senses:
            found = (self.sense_in(entries, header) for entries in self._languages)
            senses = {place: sense for place, sense in enumerate(found) if sense}
            self._senses[header] = senses or self._by_its_words(header)
        return self._senses[header]

    def sense_in(self, entries: Entries, header: str) -> Sense | None:
        if not header or len(header) > _LONGEST_HEADER:
            return None
        parts = [found.groups() for form in _WITH_UNIT if (found := form.fullmatch(header))]
        if sense := entries.get(key_of(header)):
            units = [u for _, u in parts if sense.rank is Rank.SET and self._is_unit(sense, u)]
            return sense._replace(unit=units[0]) if units else sense
        for name, unit in parts:
            if (sense := entries.get(key_of(name))) and sense.rank is not Rank.SET:
                if self._is_unit(sense, unit):
                    return sense._replace(unit=unit)
                is_aside = header.endswith((")", "]")) or f", {unit}" in header
                if (
                    is_aside
                    and self._kind(sense) is Kind.QUANTITY
                    and _has_word(unit, "never_money")
                ):
                    return None  # such as a stock that lasts so many days
                if is_aside and self._kind(sense) not in PRICED | FRACTIONS:
                    return sense._replace(rank=max(sense.rank, Rank.LOOSE))
        if self._feed in OF_GOODS and (split := split_header(header)):
            sense = self.sense_in(entries, split[0])
            if (
                sense
                and sense.rank is not Rank.SET
                and self._kind(sense) in {*PRICED, Kind.QUANTITY}
            ):
                return sense
        return None

    def _kind(self, sense: Sense) -> Kind | None:
        return ROLES[self._feed].get(sense.role)

    def _is_unit(self, sense: Sense, text: str) -> bool:
        if self._kind(sense) in {*PRICED, Kind.CREDIT}:
            return not text.isdigit() and is_currency(text, self._settings)
        return self._kind(sense) in FRACTIONS and text == "%"

    def _by_its_words(self, header: str) -> dict[int, Sense]:
        if not header or len(header) > _LONGEST_HEADER:
            return {}
        if self._feed == "ledger":
            if senses := dict(self._compounds(key_of(header))):
                return senses
            if is_age(header):
                return {0: Sense("aged", Rank.SURE)}
        is_remark = _has_word(header, "remark")
        is_harmless = (_has_word(header, "harmless") or is_remark) and not is_suspect(header)
        if self._feed in OF_GOODS:
            is_harmless &= not _has_word(header, "of_terms")
        else:
            is_harmless |= "%" in header and not is_suspect(header)
            is_harmless |= _has_word(header, "never_money")
        role = "remark" if is_remark and "remark" in ROLES[self._feed] else IGNORED
        return {0: Sense(role, Rank.WEAK)} if is_harmless else {}

    def _compounds(self, key: str) -> Iterator[tuple[int, Sense]]:
        for kind, roles in _COMPOUNDS.items():
            for affix in sorted(catalog.word_keys(kind)):
                for rest in {key.removesuffix(affix), key.removeprefix(affix)} - {key}:
                    for place, entries in enumerate(self._languages):
                        if (sense := entries.get(rest)) and sense.role in roles:
                            yield place, sense._replace(role=roles[sense.role])


def is_age(text: str) -> bool:
    """Whether the text names an age, such as "31-60 days", "> 90" or "Current"."""
    if key_of(text) in catalog.word_keys("age"):
        return True
    if not re.search(r"\d", text) or re.search(r"\d{4}", text):
        return False
    rest, count = re.subn(rf"(?i)(?<![^\W\d]){catalog.any_of('age_unit')}\b", "", text)
    return bool(_AGE_RANGE.search(text)) or (count > 0 and not re.search(r"[^\W\d]", rest))


def is_suspect(header: str) -> bool:
    """Whether an unknown header has a word that speaks of what is owed or spare."""
    return _has_word(header, "doubtful")


def is_any_quantity(header: str) -> bool:
    """Whether it says only "quantity", and not of what."""
    key = key_of((split_header(header) or (header,))[0])
    return any(
        key in entries and entries[key].role == "quantity" for entries in language_entries("wants")
    )


def names_an_account(header: str) -> bool:
    return _has_word(header, "account")


def likeliest(senses: Sequence[dict[int, Sense]]) -> list[tuple[int, Sense] | None]:
    """Each header's language and sense. The language that knows most of the headers wins."""
    known = [place for each in senses for place, sense in each.items() if sense.rank < Rank.WEAK]
    return [
        min(each.items(), key=lambda item: (-known.count(item[0]), item[0]), default=None)
        for each in senses
    ]


def _has_word(header: str, kind: WordList) -> bool:
    return catalog.has_word(header, catalog.word_keys(kind))
