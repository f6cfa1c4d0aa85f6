"""A file that lacks a column, or has two for one role. The cells suggest a layout for it."""

import re
from collections.abc import Iterator, Sequence
from itertools import permutations

from barter_core.feeds.columns import ROLES, Kind
from barter_core.feeds.layouts.catalog import key_of
from barter_core.feeds.layouts.debts.arithmetic import is_sum, is_tax_on
from barter_core.feeds.layouts.debts.statuses import STATUSES, TYPES
from barter_core.feeds.layouts.questions import Choice
from barter_core.feeds.layouts.table import Entry, Table, is_blank, shown
from barter_core.feeds.values.currencies import is_currency

_MOST_CHOICES = 8
_MOST_TITLES = 30


def ask_about_rivals(table: Table) -> None:
    for role, first, second in table.header.rivals:
        titles = table.title(first), table.title(second)
        if key_of(titles[0]) == key_of(titles[1]):
            cause = f'the header "{titles[0]}" is there twice; rename or remove one'
            table.notes.refuse(cause, table.notes.header_line)
        else:
            cause = '"{}" and "{}" could both be '.format(*titles) + role
            table.ask(cause, role, table.placing(role, first), table.placing(role, second))


def ask_about_missing(table: Table, missing: tuple[str, ...], titled: str | None = None) -> None:
    """A column is drafted as sure only where the cells leave no other. A title may name a party."""
    roles = [name.split()[0] for name in missing]
    free = _Free(table)
    names = [role for role in roles if ROLES[table.feed][role] is Kind.IDENTIFIER]
    sure: list[Choice] = []
    choices = [Choice("party_level", 1, f"{titled} is the party on every row")] if titled else []
    for role in roles:
        if role in names:
            found = free.headings or free.names or free.texts + free.numbers
            if role == "good":  # which goes by its code as often as by its name
                found = list(dict.fromkeys(found + free.numbers))
            options = [_placing(table, role, position) for position in found[:_MOST_CHOICES]]
            is_sure = len(names) == 1 and found == free.names and not titled
        else:
            found = free.figures[:_MOST_CHOICES]
            options = list(_figure_options(table, role, found, free))
            is_sure = len(roles) - len(names) == 1
        is_sure &= len(options) == 1 and (table.feed != "ledger" or {*found} <= {*table.unknown})
        if not (role == "counterparty" and free.is_under_headings and "amount" in roles):
            (sure if is_sure else choices).extend(options or [Choice(f"columns.{role}", "Header")])
    if table.feed == "ledger":
        for role, found in (("invoice_id", free.numbers), ("due_date", free.dates)):
            if role not in table.places:
                choices += (_placing(table, role, position) for position in found[:3])
    titles = table.header.titles[:_MOST_TITLES]
    listed = ", ".join(title[:40] for title in titles if title) or "none"
    cause = f"no column {', '.join(missing)}; the headers are: {listed}"
    table.ask(cause, "columns", *choices, sure=sure)


class _Free:
    """The columns that have no role yet, by what they hold. Unknown ones come first."""

    def __init__(self, table: Table) -> None:
        taken = table.positions(*(table.places.keys() - {"net", "line_amount", "debit", "credit"}))
        untaken = [p for p in range(len(table.header.titles)) if p not in taken]
        untaken.sort(key=lambda position: position not in table.unknown)
        full = [position for position in untaken if _is_mostly_filled(table, position)]
        texts = [p for p in full if table.sort(p) == "text" and not _is_marks(table, p)]
        figures = [p for p in untaken if table.sort(p) == "figure"]
        codes = [p for p in figures if p in full and _is_code(table, p)]
        self.names = [p for p in texts if not all(re.search(r"\d", t) for t in table.texts(p))]
        self.numbers = [position for position in texts if position not in self.names] + codes
        self.texts = [p for p in untaken if p not in full and table.sort(p) == "text"]
        self.dates = [p for p in full if table.sort(p) == "date" and p in table.unknown]
        self.figures = _gross(table, figures) or sorted(figures, key=codes.__contains__)
        self.sparse = [p for p in table.unknown if p not in full and table.sort(p) != "text"]
        lone = [filled[0] for row in table.rows[:1] if len(filled := _filled(row)) == 1]
        self.headings = [position for position in lone if position not in full + taken]
        self.is_under_headings = bool(lone) and not self.headings


def _figure_options(table: Table, role: str, found: list[int], free: _Free) -> Iterator[Choice]:
    roles: Sequence[str] = [role]
    if role == "supply":
        roles = ("on_hand", "supply", "demand")
    elif role == "amount":
        roles = ("open", "amount", "paid") if found[1:] else roles
        is_known_side = bool(table.positions("debit", "credit"))
        if is_known_side or any(
            table.sort(p) in ("figure", "blank") and table.header.titles[p] for p in free.sparse
        ):
            columns = [p for p in dict.fromkeys(found + free.sparse) if p in table.unknown]
            for side in sorted({"debit", "credit"} - table.places.keys(), reverse=True):
                yield from (_placing(table, side, position) for position in columns[:_MOST_CHOICES])
    yield from (_placing(table, each, position) for each in roles for position in found)


def _gross(table: Table, figures: list[int]) -> list[int]:
    """Of net, tax and gross, only the gross can be what is owed, unless there is other money."""
    columns = {position: table.figures(position) for position in figures[:_MOST_CHOICES]}
    for gross, net, tax in permutations(columns, 3):
        if is_sum(columns[gross], columns[net], columns[tax]) and is_tax_on(
            columns[tax], columns[net]
        ):
            others = (p for p in figures if p not in (gross, net, tax) and not _is_code(table, p))
            return [gross, *others]
    return []


def _is_code(table: Table, position: int) -> bool:
    texts = [shown(text) for text in table.texts(position)]
    return all(text.isdigit() for text in texts) and len(set(map(len, texts))) == 1


def _filled(row: Entry) -> list[int]:
    return [position for position, cell in enumerate(row.cells) if not is_blank(cell)]


def _is_mostly_filled(table: Table, position: int) -> bool:
    """In the rows that have more than a heading or a total."""
    rows = [row for row in table.rows if 2 * len(_filled(row)) > len(row.cells)] or table.rows
    return 5 * sum(not is_blank(row.cells[position]) for row in rows) > 4 * len(rows)


def _is_marks(table: Table, position: int) -> bool:
    return all(
        table.meaning(text, *STATUSES, *TYPES) or is_currency(text, table.settings)
        for text in table.texts(position)
    )


def _placing(table: Table, role: str, position: int) -> Choice:
    return table.placing(role, position, table.examples(position))
