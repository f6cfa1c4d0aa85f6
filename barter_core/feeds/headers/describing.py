"""What may be wrong with a file's header."""

import difflib
import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import pairwise

from barter_core.feeds.advice import as_toml
from barter_core.feeds.columns import COLUMNS, OF_GOODS, Kind
from barter_core.feeds.headers.finder import in_thousands
from barter_core.feeds.headers.lexicon import Rank, language_entries
from barter_core.feeds.headers.roles import KnownHeader
from barter_core.feeds.values.dates import LIKE_A_DATE
from barter_core.feeds.vocabulary.catalog import key_of
from barter_core.settings import SETTINGS_FILE


def lost_filters(header: KnownHeader) -> Iterator[str]:
    """The filters whose column the file lacks.

    Without its column, a filter that is meant for this file would let every row through.
    """
    for name in header.filters:
        if key_of(name) not in map(key_of, header.names):
            yield f'has no column "{name}", by which a layout chooses its rows'


def lack_of_header(header: KnownHeader) -> Iterator[str]:
    """Taken for a header, the first row would be lost."""
    figures = [title for title in header.titles if re.fullmatch(r"-?\d[\d.,/ -]{3,}", title)]
    dates = [title for title in figures if re.match(LIKE_A_DATE, title)]
    is_an_item = 0 < len(dates) < len(figures) and header.missing
    if figures and (is_an_item or not header.places):
        yield f'its first row has "{figures[0]}", so it looks like data; add a row of headers'


def scales(header: KnownHeader, above: Sequence[Sequence[str]]) -> Iterator[str]:
    """A title or header that says that the figures are in thousands."""
    for scale in (*(in_thousands().search(" ".join(row)) for row in above), _scale_in(header)):
        if scale:
            yield f'says "{scale[0].strip()}"; export the figures in whole units'


@lru_cache(maxsize=1024)
def _scale_in(header: KnownHeader) -> re.Match[str] | None:
    used = (header.titles[place.position] for found in header.places.values() for place in found)
    return in_thousands().search("\n".join(used))


@lru_cache(maxsize=1024)
def near_misses(feed: str, header: KnownHeader) -> list[str]:
    """An optional column under a misspelt header would otherwise go unnoticed."""
    english = language_entries(feed)[0]
    placed = {place.position for found in header.places.values() for place in found}
    unknown = [
        t for p, t in enumerate(header.titles) if p not in placed and key_of(t) not in english
    ]
    warnings = []
    for column in COLUMNS[feed] if not header.missing else ():
        is_judged = column.name == "paid" or feed in OF_GOODS  # by what its cells hold
        if (
            column.name in header.places
            or column.required
            or column.kind is Kind.LABEL
            or is_judged
        ):
            continue
        keys = [k for k, sense in english.items() if sense[:2] == (column.name, Rank.SURE)]
        for title in unknown if not column.is_hint else ():
            if difflib.get_close_matches(key_of(title), keys, 1, 0.85) or (
                column.kind is not Kind.CURRENCY
                and any(len(k) > 3 and k in key_of(title) for k in keys)
            ):
                warnings.append(
                    f'the column "{title}" is ignored; if it is {column.name}, say so in '
                    f"{SETTINGS_FILE}: [columns.{feed}] {column.name} = {as_toml(title)}"
                )
    return warnings


@lru_cache(maxsize=1024)
def replaced(header: KnownHeader) -> list[str]:
    """Where a role has one column, the operator's takes the place of one that was recognised."""
    return [
        f'"{header.names[first.position]}" is set as {role}, in place of '
        f'"{header.names[other.position]}"; to confirm that, ignore the latter in a layout'
        for role in ("open", "due_date", "currency", "disputed", "on_hand", "available")
        for first, other in pairwise(header.places.get(role, ())[:2])
        if first.rank is Rank.SET and other.rank in (Rank.SURE, Rank.LOOSE)
    ]
