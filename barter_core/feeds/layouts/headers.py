"""Which row is the header, and which of its cells is which column."""

import difflib
import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import zip_longest
from typing import NamedTuple

from barter_core.errors import Problem, Refused
from barter_core.feeds.columns import (
    COLUMNS,
    COUNTERPARTY,
    COUNTERPARTY_NAME,
    FRACTIONS,
    INVENTORY_QUANTITIES,
    INVENTORY_VALUES,
    OPEN_AMOUNT_ALIASES,
    PRICED,
    Column,
    Kind,
)
from barter_core.feeds.discovery import Side
from barter_core.feeds.limits import check_width
from barter_core.feeds.values.currencies import is_currency
from barter_core.settings import SETTINGS_FILE, Settings

_MAPPED, _SURE, _LOOSE = range(3)
_LONGEST_HEADER = 200
# "Amount (EUR)", "Сумма, руб.", "amount_eur", "Share %"
_WITH_UNIT = (
    re.compile(r"(.+?)\s*[(\[](?:in |в )?(.+)[)\]]\W*", re.DOTALL),
    re.compile(r"(.+?)(?:[\s,_]+(?:in |в )?|(?=[%€$£₽]))([^\s,_]+)", re.DOTALL),
)
_IN_THOUSANDS = re.compile(
    r"\bin (thousands|millions)\b|\b(тыс|млн)\b\.? ?(руб|р\b|долл|евро|₽)|\bв (тысячах|миллионах)"
    r"|[(\s]['’]000s?\b|\(000s?\)|\b[kt](eur|usd)\b",
    re.IGNORECASE,
)


class Placed(NamedTuple):
    column: Column
    position: int
    unit: str | None = None  # a currency or "%" that the header gives for all its cells


@dataclass(frozen=True)
class Layout:
    """What one row means, taken as the header."""

    headers: tuple[str, ...]
    placed: tuple[Placed, ...]
    missing: tuple[str, ...]
    conflicts: tuple[str, ...]
    warnings: tuple[str, ...]
    how: str

    @property
    def fit(self) -> tuple[bool, int, int]:
        return not self.missing, len(self.placed), sum(bool(place.unit) for place in self.placed)

    @property
    def is_convincing(self) -> bool:
        """One known word may be a title, as in "Goods"."""
        return not self.missing and len(self.placed) > 1


class Header(NamedTuple):
    layout: Layout
    row: int  # from 0


@lru_cache(maxsize=4096)
def header_key(header: str) -> str:
    """What is left of a header without its case, spacing and punctuation."""
    text = header.replace("№", "no").replace("#", "no")
    text = unicodedata.normalize("NFKC", text).casefold().replace("ё", "е").replace("номер", "no")
    return re.sub(r"[^\w%€$£₽¥]|_", "", text)


def _keys(aliases: str) -> list[str]:
    return [header_key(alias) for alias in aliases.split(",") if alias]


def _may_continue(layout: Layout, row: Sequence[str]) -> bool:
    """Whether the row below a header cannot be data."""
    names = [p.position for p in layout.placed if p.column.kind is Kind.IDENTIFIER]
    has_names = any(row[position].strip() for position in names if position < len(row))
    return (bool(layout.missing) or not has_names) and not re.search("[1-9]", "".join(row))


def unknown_mappings(feed: str, settings: Settings) -> Iterator[Problem]:
    """The faults of `[columns.*]`. An unknown feed is told once, with the ledger's."""
    known = [column.name for column in COLUMNS[feed]]
    if feed == "ledger":
        known += [COUNTERPARTY.name, COUNTERPARTY_NAME.name]
        for name in settings.columns:
            if name not in COLUMNS:
                cause = f"[columns.{name}] names no feed; the feeds are {', '.join(COLUMNS)}"
                yield Problem(cause, SETTINGS_FILE)
    for name in settings.columns.get(feed, {}):
        if name not in known:
            cause = f"[columns.{feed}] has no column {name}; its columns are {', '.join(known)}"
            yield Problem(cause, SETTINGS_FILE)


class Vocabulary:
    """The headers that one kind of file may have."""

    def __init__(
        self, feed: str, settings: Settings, side: Side | None = None, has_owner: bool = False
    ) -> None:
        self.feed = feed
        self._settings = settings
        self._side = side
        self._has_owner = has_owner
        self._columns = COLUMNS[feed] + ((COUNTERPARTY, COUNTERPARTY_NAME) if side else ())
        self._layouts: dict[tuple[str, ...], Layout] = {}
        self._meanings: dict[str, tuple[int, Column]] = {}
        self._mapped = settings.columns.get(feed, {})
        for column in self._columns:
            self._meanings |= dict.fromkeys(_keys(column.loose_aliases), (_LOOSE, column))
            sure = _keys(f"{column.name},{column.aliases}")
            self._meanings |= dict.fromkeys(sure, (_SURE, column))

    def find_header(self, rows: Sequence[Sequence[str]]) -> Header:
        """The row that fits best, whether or not it fits well enough."""
        best = Header(self.layout(()), 0)
        for index, row in enumerate(rows):
            layout = self.layout(row)
            if layout.fit > best.layout.fit or not any(best.layout.headers):
                best = Header(layout, index)
            if layout.is_convincing:
                break
        # A header may take two rows: "Due" over "date", or "Amount" over "EUR".
        if best.layout.placed and best.row + 1 < len(rows):
            lower = rows[best.row + 1]
            if _may_continue(best.layout, lower):
                stacked = self.layout(self._stack(rows[best.row], lower))
                if stacked.fit > best.layout.fit or _IN_THOUSANDS.search(" ".join(lower)):
                    return Header(stacked, best.row + 1)
        if best.layout.placed and best.row > 0:
            stacked = self.layout(self._stack(rows[best.row - 1], rows[best.row]))
            if stacked.fit > best.layout.fit:
                return Header(stacked, best.row)
        return best

    def layout(self, row: Sequence[str]) -> Layout:
        headers = tuple(row)
        if headers not in self._layouts:
            self._layouts[headers] = self._layout(tuple(" ".join(h.split()) for h in headers))
        return self._layouts[headers]

    def accept(self, layout: Layout, line: int | None, titles: Sequence[str] = ()) -> None:
        """Refuse a header under which the rows cannot be read for sure."""
        check_width(len(layout.headers), line)
        problems = [Problem(cause, line=line) for cause in layout.conflicts]
        if layout.missing:
            found = ", ".join(header[:40] for header in layout.headers[:30] if header) or "none"
            example = f'{layout.missing[0].split()[0]} = "Your header"'
            cause = (
                f"no column {', '.join(layout.missing)}; the headers are: {found}. If it goes by "
                f"another name, say so in {SETTINGS_FILE}: [columns.{self.feed}] {example}"
            )
            problems.append(Problem(cause, line=line))
        for title in (*titles, *(layout.headers[place.position] for place in layout.placed)):
            if scale := _IN_THOUSANDS.search(title):
                cause = f'says "{scale[0].strip()}"; export the figures in whole units'
                problems.append(Problem(cause))
        if problems:
            raise Refused(*problems)

    def _stack(self, upper: Sequence[str], lower: Sequence[str]) -> list[str]:
        headers = []
        for top, bottom in zip_longest(upper, lower, fillvalue=""):
            both = f"{top} {bottom}".strip()
            choices = () if _IN_THOUSANDS.search(both) else (both, bottom, top)
            headers.append(next((h for h in choices if self._meaning(h.strip(), 0)), both))
        return headers

    def _meaning(self, header: str, position: int) -> tuple[int, Placed] | None:
        if not header or len(header) > _LONGEST_HEADER:
            return None
        key = header_key(header)
        parts = [found.groups() for form in _WITH_UNIT if (found := form.fullmatch(header))]
        for column in self._columns:
            mapped = self._mapped.get(column.name)
            if mapped and (header_key(mapped) or mapped) == (key or header):
                units = [unit for _, unit in parts if self._is_unit(column, unit)]
                return _MAPPED, Placed(column, position, units[0] if units else None)
        if key in self._meanings:
            rank, column = self._meanings[key]
            return rank, Placed(column, position)
        for name, unit in parts:
            if header_key(name) in self._meanings:
                rank, column = self._meanings[header_key(name)]
                if self._is_unit(column, unit):
                    return rank, Placed(column, position, unit)
                is_remark = header.endswith((")", "]")) or f", {unit}" in header
                if is_remark and column.kind not in PRICED | FRACTIONS:
                    return _LOOSE, Placed(column, position)
        return None

    def _is_unit(self, column: Column, text: str) -> bool:
        if column.kind in PRICED:
            return not text.isdigit() and is_currency(text, self._settings)
        return column.kind in FRACTIONS and text == "%"

    def _layout(self, headers: tuple[str, ...]) -> Layout:
        candidates: dict[str, list[tuple[int, Placed]]] = {}
        for position, header in enumerate(headers):
            if meaning := self._meaning(header, position):
                candidates.setdefault(meaning[1].column.name, []).append(meaning)
        if self._side:
            self._keep_parties(candidates)
        for party in ("debtor", "creditor"):
            if party not in candidates:  # its name is then all there is
                self._move(candidates, f"{party}_name", party)
        placed: dict[str, Placed] = {}
        conflicts = []
        for name, meanings in candidates.items():
            best = min(rank for rank, _ in meanings)
            placed[name], *rivals = (place for rank, place in meanings if rank == best)
            if rivals and placed[name].column.kind is not Kind.LABEL:
                first, second = headers[placed[name].position], headers[rivals[0].position]
                conflicts.append(self._choose(name, first, second))
        if self.feed == "ledger" and "amount" in placed:
            conflicts += self._open_amount_conflicts(headers, candidates["amount"], placed)
        used = {place.position: name for name, place in placed.items()}
        ignored = [h for position, h in enumerate(headers) if h and position not in used]
        named = [
            n if headers[p] == n else f'"{headers[p]}" as {n}' for p, n in sorted(used.items())
        ]
        how = f"columns {', '.join(named)}" + (f"; ignored {', '.join(ignored)}" if ignored else "")
        missing = tuple(self._missing(placed))
        warnings = () if missing else tuple(self._near_misses(ignored, placed))
        return Layout(headers, tuple(placed.values()), missing, tuple(conflicts), warnings, how)

    def _keep_parties(self, candidates: dict[str, list[tuple[int, Placed]]]) -> None:
        """In an enterprise's own ledger, the counterparty is the debtor or the creditor."""
        own, other = ("debtor", "creditor") if self._side == "payables" else ("creditor", "debtor")
        candidates.pop("reported_by", None)
        candidates.pop(f"{own}_name", None)
        self._move(candidates, COUNTERPARTY_NAME.name, f"{other}_name")
        has_counterparty = self._move(candidates, COUNTERPARTY.name, other)
        if has_counterparty or all(rank != _SURE for rank, _ in candidates.get(own, ())):
            candidates.pop(own, None)

    def _move(self, candidates: dict[str, list[tuple[int, Placed]]], old: str, new: str) -> bool:
        if moved := candidates.pop(old, None):
            column = next(column for column in self._columns if column.name == new)
            candidates[new] = [(rank, place._replace(column=column)) for rank, place in moved]
        return bool(moved)

    def _missing(self, placed: dict[str, Placed]) -> Iterator[str]:
        for column in self._columns:
            if not column.required or column.name in placed:
                continue
            if self._side and column.name in ("debtor", "creditor"):
                if (column.name == "debtor") == (self._side == "receivables"):
                    yield COUNTERPARTY.name
            elif not (self._has_owner and column.name == "enterprise"):
                yield column.name
        if self.feed == "inventory" and not placed.keys() & INVENTORY_VALUES + INVENTORY_QUANTITIES:
            yield "supply or demand (values), nor on_hand, reserved or target (quantities)"

    def _choose(self, name: str, first: str, second: str) -> str:
        if header_key(first) == header_key(second):
            return f'the header "{first}" is there twice; rename or remove one'
        return (
            f'"{first}" and "{second}" could both be {name}; choose in {SETTINGS_FILE}: '
            f'[columns.{self.feed}] {name} = "{first}"'
        )

    def _open_amount_conflicts(
        self, headers: tuple[str, ...], amounts: list[tuple[int, Placed]], placed: dict[str, Placed]
    ) -> Iterator[str]:
        """Payments must be taken off exactly once."""
        if any(rank == _MAPPED for rank, _ in amounts):
            return
        amount = headers[placed["amount"].position]
        for _, place in amounts:
            header = headers[place.position]
            name = header[: header.rfind(place.unit)] if place.unit else header
            if header_key(name) not in _keys(OPEN_AMOUNT_ALIASES):
                continue
            if header != amount and "paid" not in placed:
                yield self._choose("amount", header, amount)
            elif header == amount and "paid" in placed:
                yield (
                    f'"{header}" may already be net of "{headers[placed["paid"].position]}". If it '
                    f"is, remove the paid column; if not, say so in {SETTINGS_FILE}: "
                    f'[columns.ledger] amount = "{header}"'
                )

    def _near_misses(self, ignored: list[str], placed: dict[str, Placed]) -> Iterator[str]:
        """An optional column under an unknown header would otherwise go unnoticed."""
        for column in COLUMNS[self.feed]:
            if column.name in placed or column.required or column.kind is Kind.LABEL:
                continue
            keys = _keys(f"{column.name},{column.aliases}")
            for header in ignored:
                key = header_key(header)
                if any(len(k) > 3 and k in key for k in keys) or difflib.get_close_matches(
                    key, keys, 1, 0.8
                ):
                    yield (
                        f'the column "{header}" is ignored; if it is {column.name}, say so in '
                        f'{SETTINGS_FILE}: [columns.{self.feed}] {column.name} = "{header}"'
                    )
