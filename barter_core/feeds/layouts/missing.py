"""A file that lacks a column, or has two for one role. The cells suggest a layout for it."""

import re

from barter_core.feeds.columns import ROLES, Kind
from barter_core.feeds.layouts.arithmetic import is_sum, is_tax_on
from barter_core.feeds.layouts.catalog import key_of
from barter_core.feeds.layouts.questions import Choice
from barter_core.feeds.layouts.statuses import STATUSES, TYPES
from barter_core.feeds.layouts.table import Table, is_blank, shown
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


def ask_about_missing(table: Table, missing: tuple[str, ...]) -> None:
    """A column is drafted as sure only where the cells leave no other."""
    titles = table.header.titles
    taken = {
        p.position
        for role, found in table.places.items()
        if role not in ("net", "line_amount")
        for p in found
    }
    free = [p for p in range(len(titles)) if p not in taken and _is_mostly_filled(table, p)]
    if table.feed == "ledger":
        free = [p for p in free if p in table.strangers] + [
            p for p in free if p not in table.strangers
        ]
    texts = [p for p in free if table.sort(p) == "text" and not _is_marks(table, p)]
    names = [p for p in texts if not all(re.search(r"\d", text) for text in table.texts(p))]
    figures = [p for p in free if table.sort(p) == "figure"]
    roles = [name.split()[0] for name in missing]
    sure: list[Choice] = []
    choices: list[Choice] = []
    sparse = [p for p in table.strangers if table.sort(p) == "figure" and p not in free]
    if "amount" in roles and (sparse or table.positions("debit", "credit")):
        for side in (side for side in ("debit", "credit") if side not in table.places):
            choices += [table.placing(side, p, _example(table, p)) for p in (figures + sparse)[:4]]
    for role in ["on_hand", "supply", "demand"] if "supply" in roles else []:
        choices += [table.placing(role, p) for p in figures[:_MOST_CHOICES]]
    for role in (role for role in roles if role != "supply"):
        is_name = ROLES[table.feed][role] is Kind.IDENTIFIER
        found = (names or texts + figures) if is_name else _amounts(table, figures)
        rivals = sum((ROLES[table.feed][other] is Kind.IDENTIFIER) == is_name for other in roles)
        is_free = bool(found) and (found[0] in table.strangers or table.feed != "ledger")
        if len(found) == rivals == 1 and is_free and (is_name or not choices):
            sure.append(table.placing(role, found[0], _example(table, found[0])))
        else:
            role = "open" if role == "amount" and found[1:] else role
            choices += [table.placing(role, p, _example(table, p)) for p in found[:_MOST_CHOICES]]
            choices += [] if found else [Choice(f"columns.{role}", "Its header")]
    if table.feed == "ledger":
        numbers = [p for p in texts if p not in names and names]
        days = [p for p in free if table.sort(p) == "date" and p in table.strangers]
        for role, found in (("invoice_id", numbers), ("due_date", days)):
            if role not in table.places:
                choices += [table.placing(role, p, _example(table, p)) for p in found[:3]]
    listed = ", ".join(title[:40] for title in titles[:_MOST_TITLES] if title) or "none"
    cause = f"no column {', '.join(missing)}; the headers are: {listed}"
    table.ask(cause, "columns", *choices, sure=sure)


def _amounts(table: Table, figures: list[int]) -> list[int]:
    """Of net, tax and gross, only the gross can be what is owed."""
    columns = {position: table.figures(position) for position in figures[:_MOST_CHOICES]}
    parts = {
        part
        for gross in columns
        for net in columns.keys() - {gross}
        for tax in columns.keys() - {gross, net}
        if is_sum(columns[gross], columns[net], columns[tax])
        and is_tax_on(columns[tax], columns[net])
        for part in (net, tax)
    }
    return [position for position in figures if position not in parts]


def _is_mostly_filled(table: Table, position: int) -> bool:
    filled = sum(not is_blank(row.cells[position]) for row in table.rows)
    return 2 * filled > len(table.rows)


def _is_marks(table: Table, position: int) -> bool:
    return all(
        table.meaning(text, *STATUSES, *TYPES) or is_currency(text, table.settings)
        for text in table.texts(position)
    )


def _example(table: Table, position: int) -> str:
    return "such as " + ", ".join(shown(text)[:30] for text in table.texts(position)[:3])
