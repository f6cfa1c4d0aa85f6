"""The layouts that ship with Barter: one file for each language, one for each accounting system."""

import re
import tomllib
import unicodedata
from collections.abc import Iterable
from decimal import Decimal
from functools import cache, lru_cache
from importlib.resources import files
from typing import Literal

from pydantic import Field

from barter_core.settings.files import Encoding, Layout, Meaning, Words

_AroundAmount = Literal["debit", "credit", "turnover", "home", "foreign", "signed"]
_InHeader = Literal["age", "age_unit", "never_money", "harmless", "remark", "doubtful", "thousands"]
_InDoubt = Literal["may_run", "paid_or_due", "any_date"]
_InTitles = Literal["receivables_title", "payables_title", "currency_lead"]
_Levels = Literal["account", "level"]
_OnOtherRows = Literal["total", "sure_total", "total_for", "footer", "rows"]
_OfOneSide = Literal["receivables", "payables", "payables_beside_invoices"]
_InCells = Literal["credit_prefix", "no_number", "closed", "months", "usable", "unusable"]
_OfGoods = Literal["no_stock", "request", "order", "describing", "of_terms"]
_OfTrade = Literal["offers", "wants", "not_stock", "all_sites", "tax", "with_tax"]
_InNotes = Literal["prices", "last_day", "taken", "not_open_title"]
WordList = Literal[
    _InNotes,
    _OfGoods,
    _OfTrade,
    _AroundAmount,
    _InHeader,
    _InDoubt,
    _InTitles,
    _Levels,
    _OnOtherRows,
    _OfOneSide,
    _InCells,
]
_LONGEST_CODE = 3
_FIGURE = re.compile(r"-?[\d.]+")
_NOT_IN_KEY = re.compile(r"[^\w%€$£₽¥]|_")
_SPELLED_OUT = str.maketrans({"№": "no", "#": "no", "°": "o", "ł": "l", "Ł": "l"})


class KnownLayout(Layout):
    name: str
    reads: str | None = None  # a system's reports
    confirmed: str | None = None  # what public evidence bears out
    encoding: Encoding | None = None  # a language's usual code page
    loose_columns: dict[str, Words] = Field({})  # these yield to a surer header
    weak_columns: dict[str, Words] = Field({})  # these count only where the file has nothing else
    words: dict[WordList, Words] = Field({})


@cache
def languages() -> tuple[KnownLayout, ...]:
    """English first, since it wins where languages disagree and the headers do not decide."""
    return tuple(sorted(_load("languages"), key=lambda layout: layout.name != "English"))


@cache
def systems() -> tuple[KnownLayout, ...]:
    return _load("systems")


@cache
def words(name: WordList) -> tuple[str, ...]:
    """One list of words in all languages."""
    every = (word for layout in languages() + systems() for word in layout.words.get(name, ()))
    return tuple(dict.fromkeys(every))


@cache
def word_keys(name: WordList) -> frozenset[str]:
    return frozenset(map(key_of, words(name)))


def other_side_keys(feed: str) -> frozenset[str]:
    """The words for buying in a list of offers, and for selling in one of wants."""
    if feed not in ("offers", "wants"):
        return frozenset()
    return word_keys("wants" if feed == "offers" else "offers")


@cache
def any_of(*names: WordList) -> str:
    """A pattern for these lists' words, which Python and Polars both accept."""
    return _pattern(word for name in names for word in words(name))


@cache
def any_value(*meanings: Meaning) -> str:
    """The same for the cells that have these meanings, less the abbreviations."""
    lists = (layout.values.get(meaning, ()) for layout in languages() for meaning in meanings)
    return _pattern(word for each in lists for word in each if word[_LONGEST_CODE:])


def _pattern(every: Iterable[str]) -> str:
    longest_first = sorted(set(every), key=lambda word: (-len(word), word))
    return "(?:" + "|".join(re.sub(r"([^\w -])", r"\\\1", word) for word in longest_first) + ")"


@cache
def value_keys(meaning: Meaning) -> frozenset[str]:
    """The cells that mean this in any language."""
    return frozenset(
        key_of(word) for layout in languages() for word in layout.values.get(meaning, ())
    )


@cache
def plainest_keys(meaning: Meaning) -> frozenset[str]:
    """Each language's first word for it, which has no other use."""
    return frozenset(
        key_of(word) for each in languages() for word in each.values.get(meaning, ())[:1]
    )


@cache
def tax_rates_e4() -> tuple[int, ...]:
    text = (files(__package__) / "tax_rates.toml").read_text(encoding="utf-8")
    return tuple(int(rate * 100) for rate in tomllib.loads(text, parse_float=Decimal)["rates"])


def has_word(text: str, keys: frozenset[str]) -> bool:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)
    return not keys.isdisjoint(map(key_of, re.findall(r"[^\W\d_]+", spaced)))


def sign_of_mark(word: str) -> int | None:
    """1 for a word that says debit, and -1 for one that says credit."""
    key = key_of(word)
    return (
        1 if key in value_keys("debit_mark") else -1 if key in value_keys("credit_mark") else None
    )


@lru_cache(maxsize=2**14)
def key_of(text: str) -> str:
    """What is left of a header or a word without its case, accents, spacing and punctuation."""
    if _FIGURE.fullmatch(text):
        return text.removesuffix(".0")
    plain = unicodedata.normalize("NFKD", text.translate(_SPELLED_OUT)).casefold()
    return _NOT_IN_KEY.sub("", plain).replace("номер", "no") or text.strip()


def _load(folder: str) -> tuple[KnownLayout, ...]:
    paths = sorted((files(__package__) / folder).iterdir(), key=lambda path: path.name)
    return tuple(
        KnownLayout.model_validate(tomllib.loads(path.read_text(encoding="utf-8")))
        for path in paths
        if path.name.endswith(".toml")
    )
