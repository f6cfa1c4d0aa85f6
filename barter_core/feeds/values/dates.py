"""Written dates. Each is read in every order of day, month and year; the column then picks one."""

import datetime as dt
import re
from functools import cache, lru_cache
from typing import NamedTuple

import polars as pl

from barter_core.feeds.cells import shown
from barter_core.feeds.values.distinct import with_each_distinct
from barter_core.feeds.vocabulary.catalog import key_of, languages

_TIME = (
    r"(?i)(?:T|,?\s+)(?:[01]?[0-9]|2[0-4]):[0-5][0-9](?::[0-6][0-9](?:[.,][0-9]+)?)?\s*(?:[ap]m)?"
    r"\s*(?:Z|UTC|GMT)?(?:[-+][0-9]{2}:?(?:[0-9]{2})?)?$"
)
LIKE_A_DATE = (
    r"^(?:\d{1,4}[-/]\d\d?[-/]\d{1,4}|\d\d?\. ?\d\d?\. ?\d{2,4}|\d{4}\.\d\d\.\d\d"
    r"|\d\d?[-. ]+[^\W\d]{3,}[-., ]+\d{2,4}|[^\W\d]{3,}\.? \d+\w*, \d{4})(?:[T\s,.].*)?$"
)
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+")
_SUFFIX = re.compile(r"(?<=\d)(?:st|nd|rd|th)\b|\s*(?:г\.?|года)$|\s*r\.$|\b(?:of|de)\b")
NO_DATE = r"(?i)^(?:[-–—./\s0]*|n/a|01\.01\.0001|0001-01-01)(?: 0+:00:00)?$"  # as 1C and SAP do
_NUMERIC = re.compile(r"(\d{1,4})([-./ ]) ?(\d{1,2})\2 ?(\d{1,4})\.?", re.ASCII)
_SERIAL = re.compile(r"([2-7]\d{4})(?:[.,]\d+)?", re.ASCII)  # 1954 to 2119
_MIDNIGHT_EPOCH = re.compile(r"(\d{9,10}?)(?:000){0,3}", re.ASCII)
_EXCEL_EPOCH, _UNIX_EPOCH = dt.date(1899, 12, 30), dt.date(1970, 1, 1)


class Readings(NamedTuple):
    DMY: dt.date | None = None
    MDY: dt.date | None = None
    YMD: dt.date | None = None
    blank: bool = False
    dotted: bool = False  # 03.04.2026 has its day first wherever dots are used
    year_unclear: bool = False  # 26-04-03 may have its year first


def scan(cells: pl.DataFrame, name: str) -> pl.DataFrame:
    """Add a column `<name>.<field>` for each field of `Readings`. A time of day is dropped."""
    day = pl.col(name)
    if cells[name].str.contains(":", literal=True).any():
        day = day.str.replace(_TIME, "")
    dtypes = (pl.Date,) * 3 + (pl.Boolean,) * 3
    schema = {f"{name}.{part}": t for part, t in zip(Readings._fields, dtypes, strict=True)}
    return with_each_distinct(cells.with_columns(day=day), ["day"], _read, schema).drop("day")


@lru_cache(maxsize=2**14)
def read_one(cell: str) -> Readings:
    return _read(re.sub(_TIME, "", cell))


def is_date(cell: str) -> bool:
    return len(cell) < 60 and any(read_one(shown(cell))[:3])


def _read(cell: str | None) -> Readings:
    text = _SUFFIX.sub("", _WEEKDAY.sub("", " ".join((cell or "").lower().split())))
    if re.match(NO_DATE, text):
        return Readings(blank=True)
    if found := _NUMERIC.fullmatch(text):
        first, separator, second, third = found.groups()
        if len(first) < 4:
            year_first = _date(first, second, third)
            day_first, month_first = _date(third, second, first), _date(third, first, second)
            year_unclear = separator == "-" and year_first is not None
            if len(third) == 4:
                year_first = None
            return Readings(
                day_first, month_first, year_first, False, separator == ".", year_unclear
            )
        date = _date(first, second, third)
    else:
        date = _from_number(text) or _from_words(text)
    return Readings(date, date, date)


def _from_number(text: str) -> dt.date | None:
    if serial := _SERIAL.fullmatch(text):
        return _EXCEL_EPOCH + dt.timedelta(int(serial[1]))
    if len(text) == 8 and text.isascii() and text.isdigit():
        return _date(text[:4], text[4:6], text[6:])
    # Any other moment falls on different days in different time zones.
    if (epoch := _MIDNIGHT_EPOCH.fullmatch(text)) and int(epoch[1]) % 86_400 == 0:
        return _UNIX_EPOCH + dt.timedelta(seconds=int(epoch[1]))
    return None


def _from_words(text: str) -> dt.date | None:
    parts = re.findall(r"[0-9]+|[^-./,\s0-9«»\"]+", text)
    months = [_months()[key] for key in map(key_of, parts) if key in _months()]
    numbers = [part for part in parts if part.isascii() and part.isdigit()]
    if (len(parts), len(months), len(numbers)) != (3, 1, 2):
        return None
    year, day = numbers if len(numbers[0]) == 4 else reversed(numbers)
    return _date(year, str(months[0]), day)


@cache
def _months() -> dict[str, int]:
    """Each language's months, and their beginnings that mean one month only."""
    meanings: dict[str, set[int]] = {}
    whole = {}
    for language in languages():
        for number, names in enumerate(language.words["months"], 1):
            for name in map(key_of, names.split()):
                whole[name] = number
                for length in range(3, len(name)):
                    meanings.setdefault(name[:length], set()).add(number)
    return {start: min(found) for start, found in meanings.items() if len(found) == 1} | whole


def _date(year: str, month: str, day: str) -> dt.date | None:
    if len(year) not in (2, 4) or len(day) > 2:
        return None
    century = 0 if len(year) == 4 else 2000 if int(year) < 69 else 1900  # as POSIX has it
    try:
        date = dt.date(century + int(year), int(month), int(day))
    except ValueError:
        return None
    return date if date.year >= 1900 else None
