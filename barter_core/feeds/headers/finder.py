"""Which row is the header, and which layouts say what its cells mean."""

import re
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import chain, zip_longest
from typing import NamedTuple

from barter_core.errors import Problem
from barter_core.feeds.cells import Header
from barter_core.feeds.columns import ASIDE, COLUMNS, ROLES, Kind
from barter_core.feeds.headers import roles
from barter_core.feeds.headers.lexicon import (
    IGNORED,
    Entries,
    Lexicon,
    Rank,
    Sense,
    entries_of,
    likeliest,
)
from barter_core.feeds.headers.roles import KnownHeader, Owner, Place
from barter_core.feeds.values.currencies import is_currency
from barter_core.feeds.vocabulary import catalog
from barter_core.feeds.vocabulary.catalog import KnownLayout, key_of
from barter_core.input_paths import LISTS_OF_GOODS
from barter_core.settings import SETTINGS_FILE, Settings
from barter_core.settings.files import Layout, Meaning

_NOT_RULES = {"files", "headers", "no_other_headers"}
_NOT_RULES |= {"columns", "ignore", "always_ignore", "values", "only"}


@cache
def in_thousands() -> re.Pattern[str]:
    return re.compile(
        rf"\b{catalog.any_of('thousands')}\b|\b(тыс|млн)\b\.? ?(руб|р\b|долл|евро|₽)"
        r"|[(\s]['’]000s?\b|\(000s?\)|\b[kt](eur|usd)\b",
        re.IGNORECASE,
    )


def unknown_mappings(feed: str, settings: Settings) -> Iterator[Problem]:
    """The faults of `[columns]` and `[layouts]`. Those of no feed are told with the ledger's."""
    if feed == "ledger":
        for name in settings.columns:
            if name not in COLUMNS:
                cause = f"[columns.{name}] names no feed; the feeds are {', '.join(COLUMNS)}"
                yield Problem(cause, SETTINGS_FILE)
        every = dict.fromkeys(role for known in ROLES.values() for role in known)
        for title, layout in settings.layouts.items():
            for name in sorted(layout.columns.keys() - every):
                cause = f'the layout "{title}" has no column {name}; it takes {", ".join(every)}'
                yield Problem(cause, SETTINGS_FILE)
    for name in settings.columns.get(feed, {}):
        if name not in ROLES[feed]:
            known = ", ".join(ROLES[feed])
            cause = f"[columns.{feed}] has no column {name}; its columns are {known}"
            yield Problem(cause, SETTINGS_FILE)


class _Prepared(NamedTuple):
    name: str
    layout: Layout
    entries: Entries
    signs: list[set[str]]  # the keys of each set of headers that chooses it

    def fits(self, keys: set[str]) -> bool:
        if self.layout.no_other_headers:
            return keys - {""} in self.signs
        return not self.signs or any(keys >= each for each in self.signs)


def _prepared(name: str, layout: Layout, feed: str) -> _Prepared:
    signs = [set(map(key_of, headers)) for headers in layout.headers]
    return _Prepared(name, layout, entries_of(layout, feed), signs)


@cache
def _systems() -> list[_Prepared]:
    return [_prepared(system.name, system, "ledger") for system in catalog.systems()]


class Vocabulary:
    """The headers that one kind of file may have."""

    def __init__(
        self,
        feed: str,
        settings: Settings,
        lexicon: Lexicon,
        owner: Owner,
        layouts: Sequence[tuple[str, Layout]],
    ) -> None:
        self.feed = feed
        self._settings = settings
        self._lexicon = lexicon
        self._owner = owner
        self._headers: dict[tuple[str, ...], KnownHeader] = {}
        mapped = Layout.model_validate({"columns": settings.columns.get(feed, {})})
        self._layouts = [
            *(_prepared(name, layout, feed) for name, layout in layouts),
            *([_prepared("", mapped, feed)] if mapped.columns else []),
            *(_systems() if feed == "ledger" else ()),
        ]

    def is_currency(self, word: str) -> bool:
        return is_currency(word, self._settings)

    def is_mark(self, word: str) -> bool:
        return catalog.sign_of_mark(word) is not None

    def header(self, row: Sequence[str]) -> KnownHeader:
        given = tuple(row)
        if given not in self._headers:
            titles = tuple(" ".join(title.split()) for title in given)
            self._headers[given] = self._headers[titles] = self._headers.get(
                titles
            ) or self._understand(titles)
        return self._headers[given]

    def find_header(self, rows: Sequence[Sequence[str]]) -> tuple[Header, int]:
        best, last = self.header(()), 0
        for index, row in enumerate(rows):
            header = self.header(row)
            if header.fit > best.fit or not any(best.titles):
                best, last = header, index
            if header.is_convincing:
                break
        if best.missing and best.fit[1] < 2:
            last = _first_full_row(rows, last)
            best = self.header(rows[last]) if rows else best
        # A header may take two rows: "Due" over "date", or "Balance" over "Debit" and "Credit".
        if best.places and last + 1 < len(rows) and _may_continue(best, rows[last + 1]):
            stacked = self.header(self._stack(rows[last], rows[last + 1]))
            if stacked.fit > best.fit or in_thousands().search(" ".join(rows[last + 1])):
                return stacked, last + 1
        if best.places and last > 0:
            stacked = self.header(self._stack(rows[last - 1], rows[last]))
            if stacked.fit > best.fit:
                return stacked, last
        return best, last

    def _stack(self, upper: Sequence[str], lower: Sequence[str]) -> list[str]:
        titles = []
        spanning = ""  # a merged cell has its text in its first column only
        for top, bottom in zip_longest(upper, lower, fillvalue=""):
            top, bottom = top.strip(), bottom.strip()
            spanning = top or spanning
            both = f"{top} {bottom}".strip()
            choices = [f"{spanning} {bottom}" if bottom else both, both, bottom, top]
            known = (title for title in choices if self._has_role(title))
            titles.append(both if in_thousands().search(both) else next(known, both))
        return titles

    def _has_role(self, title: str) -> bool:
        senses = [
            *self._lexicon.senses(title).values(),
            *(self._lexicon.sense_in(e.entries, title) for e in self._layouts if not e.signs),
        ]
        return any(sense and sense.role != IGNORED for sense in senses)

    def _understand(self, titles: tuple[str, ...]) -> KnownHeader:
        feed, owner = self.feed, self._owner
        keys = set(map(key_of, titles))
        applying = [each for each in self._layouts if each.fits(keys)]
        spoken = likeliest([self._lexicon.senses(title) for title in titles])
        senses = [found[1] if found else None for found in spoken]
        named: dict[int, str] = {}
        for each in reversed(applying):
            for position, title in enumerate(titles):
                found = (
                    self._lexicon.sense_in(each.entries, t) for t in (unnamed(position), title)
                )
                if sense := next(filter(None, found), None):
                    senses[position] = _overruled(senses[position], sense)
                    if not isinstance(each.layout, KnownLayout):
                        named[position] = f"{sense.role} {sense.rank.value}"
        layouts = [each.layout for each in applying]
        rules = _together(layouts)
        given = _together([each for each in layouts if not isinstance(each, KnownLayout)])
        places, unknown = roles.resolve(feed, owner, senses)
        for place in places.get("good", [])[1:] if feed in LISTS_OF_GOODS else ():
            if key_of(titles[place.position]) in catalog.word_keys("describing"):
                places["good"].remove(place)
                places.setdefault("name", []).append(place)
        is_itemised = places.keys() & {"invoice_id", "date", "due_date"}
        is_nameless = owner.side and owner.party not in places and 0 in unknown and not titles[0]
        if is_nameless and "aged" in places and not is_itemised:
            # A summary by age has a row for each party, whose column needs no header.
            places[owner.party] = [Place(Rank.WEAK, 0, unknown.pop(0))]
        ignored = [p for p, sense in enumerate(senses) if sense == Sense(IGNORED, Rank.SET)]
        fields = tuple(roles.fields_of(feed, places))
        missing = tuple(roles.missing_from(feed, owner, places))
        rivals = tuple(roles.rivals_in(feed, places, titles))
        languages = [found[0] for found in spoken if found]
        language = max(sorted(set(languages)), key=languages.count, default=0)
        return KnownHeader(
            titles,
            fields,
            missing,
            fit=(
                not missing,
                len(places.keys() - {*ASIDE}),
                sum(bool(field.unit) for field in fields),
            ),
            owner=owner,
            places=places,
            unknown=() if rules.ignore_unknown else tuple(unknown),
            ignored=(*ignored, *(unknown if given.ignore_unknown else ())),
            named=named,
            names=tuple(
                title if title and titles.count(title) == 1 else unnamed(position)
                for position, title in enumerate(titles)
            ),
            rivals=rivals,
            filters=tuple(name for e in layouts if e.files or e.headers for name in e.only),
            rules=rules,
            given=given,
            layout_names=tuple(each.name for each in applying if each.name),
            encoding=catalog.languages()[language].encoding,
            is_native=keys - {""} <= _native_keys(feed),
        )


def unnamed(position: int) -> str:
    """What settings and messages call a column without a header of its own."""
    return f"column {position + 1}"


def _overruled(spoken: Sense | None, sense: Sense) -> Sense:
    if spoken and sense.role == "amount" and (spoken.role, spoken.rank) == ("open", Rank.SURE):
        return sense._replace(role="open")  # so that no payment is taken off it again
    return sense


def _together(layouts: Sequence[Layout]) -> Layout:
    """Where two layouts set one rule, or give one word a meaning, the earlier wins."""
    rules: dict[str, object] = {}
    said: dict[str, list[tuple[Meaning, str]]] = {}
    for layout in reversed(layouts):
        keys = Layout.model_fields.keys() - _NOT_RULES
        rules |= layout.model_dump(include=keys, exclude_none=True)
        own: dict[str, list[tuple[Meaning, str]]] = {}
        for meaning, words in layout.values.items():
            for word in words:
                own.setdefault(key_of(word), []).append((meaning, word))
        said |= own
    values: dict[str, list[str]] = {}
    for meaning, word in chain(*said.values()):
        values.setdefault(meaning, []).append(word)
    rules["only"] = {name: cells for each in layouts[::-1] for name, cells in each.only.items()}
    rules["headers"] = [headers for each in layouts for headers in each.headers]
    return Layout.model_validate(rules | {"values": values})


@cache
def _native_keys(feed: str) -> set[str]:
    names = [column.name for column in COLUMNS[feed]]
    return set(map(key_of, [*names, "counterparty", "counterparty_name"]))


def _may_continue(header: KnownHeader, row: Sequence[str]) -> bool:
    """Whether the row below a header cannot be data."""
    names = [field.position for field in header.fields if field.kind is Kind.IDENTIFIER]
    has_names = any(row[position].strip() for position in names if position < len(row))
    if has_names and not header.missing:
        sides = catalog.word_keys("debit") | catalog.word_keys("credit")
        if "open" not in header.places or sum(key_of(cell) in sides for cell in row) < 2:
            return False
    return not re.search("[1-9]", "".join(row))


def _first_full_row(rows: Sequence[Sequence[str]], otherwise: int) -> int:
    """Where no words are known, the header is the first row that is as full as the data."""
    filled = [sum(bool(cell.strip()) for cell in row) for row in rows]
    wanted = max(2, max(filled, default=0) - 1)
    return next((index for index, count in enumerate(filled) if count >= wanted), otherwise)
