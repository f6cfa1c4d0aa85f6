"""Each row's total and what is open on it, from whichever figures the file has."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import NamedTuple

from barter_core.feeds.layouts.debts.ages import open_by_ages
from barter_core.feeds.layouts.debts.arithmetic import are_equal, combined, is_sum, is_tax_on, pairs
from barter_core.feeds.layouts.debts.currencies import in_own_currency, recognise_home_amounts
from barter_core.feeds.layouts.debts.gross import find_total
from barter_core.feeds.layouts.debts.running import set_aside_running_balances
from barter_core.feeds.layouts.debts.turnover import is_turnover_sheet
from barter_core.feeds.layouts.header.lexicon import Rank
from barter_core.feeds.layouts.table import ZERO, Figures, Table
from barter_core.feeds.notes import some_lines

Values = Sequence[Decimal | None]

_OPEN_ROLES = ("open", "open_debit", "open_credit", "aged", "home_open", "foreign_open")


class Reading(NamedTuple):
    owed: Figures  # the column that decides
    positions: tuple[int, ...]  # its own, and the total's
    shows_total: bool
    shows_open: bool
    shows_payments: bool  # as an open amount, or as a paid one


def read_amounts(table: Table) -> Reading | None:
    recognise_home_amounts(table)
    total = find_total(table, bool(table.positions(*_OPEN_ROLES)))
    for position in table.positions("open"):
        if position in table.positions("open") and table.positions("open")[1:]:
            set_aside_running_balances(table, table.figures(position))
    if total:
        set_aside_running_balances(table, total)
        total = _less_receipts(table, total) or total
    elif "open" in table.places:
        total = _behind_the_balance(table)
    owed = _find_open(table, total)
    is_turnover = "opening" in table.places and is_turnover_sheet(table, total, owed)
    if table.notes.refusals and not (total or owed):
        return None
    total, owed = in_own_currency(table, (None if is_turnover else total, owed))
    paid = None if is_turnover else _payments(table, total, owed)
    if total and owed and not _is_open_amount(table, owed, total, paid):
        owed = None
    main = owed or total
    if main is None:
        table.notes.refuse("has no column of amounts; export the open amount of each invoice")
        return None
    if owed and paid and not total:
        total = _total_from_parts(table, owed, paid)
    for figures in filter(None, (main, total, None if owed else paid)):
        table.rely_on(figures)
    _fill_rows(table, total, owed, paid)
    table.say(f"owed is {main.title}" + (f" less {paid.title}" if paid and not owed else ""))
    positions = main.positions + (total or main).positions
    _note_units(table, positions)
    return Reading(main, positions, bool(total), bool(owed), bool(owed or paid))


def _behind_the_balance(table: Table) -> Figures | None:
    """An unknown column holds the items if the balance runs on it."""
    for position in [each for each in table.unknown if table.sort(each) == "figure"]:
        set_aside_running_balances(table, items := table.figures(position))
        if "open" not in table.places:
            table.assign(position, "amount")
            return items
    return None


def _less_receipts(table: Table, total: Figures) -> Figures | None:
    """A statement has its payments on rows of their own, and its balance runs on both columns."""
    is_one_column = len(total.positions) == 1 and "open" in table.places
    for position in [*table.positions("paid"), *table.unknown] if is_one_column else ():
        turns = [(bool(a), bool(b)) for a, b in pairs(total, table.figures(position))]
        if (False, True) in turns and (True, True) not in turns:
            items = table.figures(*total.positions, less=[position])
            set_aside_running_balances(table, items)
            if "open" not in table.places:
                table.assign(position, "amount")
                return items
    return None


def _find_open(table: Table, total: Figures | None) -> Figures | None:
    debit, credit = table.positions("open_debit")[:1], table.positions("open_credit")[:1]
    if debit or credit:
        return table.figures(*debit, less=credit)
    if (first := table.first("open")) is None:
        return open_by_ages(table, total)
    owed = table.figures(first)
    rivals = [p for p in table.positions("open")[1:] if not are_equal(table.figures(p), owed)]
    if rivals and table.rank(first) == table.rank(rivals[0]):
        choices = (table.placing("open", position) for position in (first, *rivals))
        cause = f'{owed.title} and "{table.title(rivals[0])}" could both be what is still owed'
        table.ask(cause, "open amount", *choices)
    advances = table.positions("advance")
    return table.figures(first, less=advances) if advances and not total else owed


def _payments(table: Table, total: Figures | None, owed: Figures | None) -> Figures | None:
    named = table.positions("paid")
    paid = [position for position in named if table.rank(position) is Rank.SET] or named[:1]
    if total and not owed:
        for position in [*named[len(paid) :], *table.positions("advance")]:
            table.assign(position, None)
    parts = [*paid, *table.positions("credited")]
    return table.figures(*parts) if parts else None


def _is_open_amount(table: Table, owed: Figures, total: Figures, paid: Figures | None) -> bool:
    """A header such as "Balance" may also stand over the party's balance, or over the total."""
    position = owed.positions[0]
    if owed.positions == total.positions or table.rank(position) is Rank.SET:
        return True
    is_empty = not any(value is not None for value in owed.values) and any(total.values)
    is_sure = table.rank(position) is Rank.SURE or len(owed.positions) > 1
    fault = None
    if is_empty and not (paid and are_equal(paid, total)):
        fault = f"{owed.title} is blank throughout, so nothing may be owed"
    elif not is_sure and _exceeds(table, owed, total):
        if table.rank(total.positions[0]) is Rank.SET:
            return False
        fault = f"{owed.title} is more than {total.title}, so it may not be what is open on a row"
    elif not is_sure and _is_the_partys(table, owed, total):
        fault = f"{owed.title} is the same on all of a party's invoices, so it may be their sum"
    elif not is_sure and paid and not _leaves_room(table, total, owed, paid):
        fault = f"{total.title} less {paid.title} is not {owed.title}"
    if fault:
        table.ask(
            fault,
            table.title(position),
            table.placing("open", position, "it is what is still owed on its row"),
            table.ignoring(position, remark=f"{total.title} says what is owed"),
        )
    return True


def _leaves_room(table: Table, total: Figures, owed: Figures, paid: Figures) -> bool:
    """Whether the total covers both what is paid and what is open. An "Amount" may lack its tax."""
    if "tax" in table.places and total.positions[0] in table.positions("amount"):
        total = combined(total, table.figures(*table.positions("tax")), 1)
    is_covered = all(a + b <= c or not a for a, b, c in pairs(owed, paid, total))
    return is_covered or is_sum(total, owed, paid)


def _is_the_partys(table: Table, owed: Figures, total: Figures) -> bool:
    parties, numbers = table.positions("debtor", "creditor"), table.positions("invoice_id")
    balances: dict[object, dict[object, Decimal | None]] = defaultdict(dict)
    differs = set()
    for row, value, whole in zip(table.rows, owed.values, total.values, strict=True):
        party = table.key(row, parties)
        balances[party][table.key(row, numbers) if numbers else row.line] = value
        if value and value != whole:
            differs.add(party)
    shared = {party: set(found.values()) for party, found in balances.items() if len(found) > 1}
    return all(len(values) == 1 for values in shared.values()) and not differs.isdisjoint(shared)


def _exceeds(table: Table, owed: Figures, total: Figures) -> bool:
    """Whether some row shows more as open than its whole invoice is worth, even with tax."""
    keys = table.positions("debtor", "creditor", "invoice_id")
    has_ids = "invoice_id" in table.places
    invoices = [
        (row.heading, *(row.cells[p] for p in keys)) if has_ids else row.line for row in table.rows
    ]
    worth: dict[object, Decimal] = defaultdict(Decimal)
    for invoice, value in zip(invoices, total.values, strict=True):
        worth[invoice] += abs(value or ZERO)
    both = zip(invoices, owed.values, total.values, strict=True)
    if not any(value and mine and abs(value) > worth[key] for key, value, mine in both):
        return False
    if "tax" in table.places:
        gross = combined(total, table.figures(*table.positions("tax")), 1)
        return any(value > most for value, most in pairs(owed, gross))
    return not is_tax_on(combined(owed, total, -1), total)


def _total_from_parts(table: Table, owed: Figures, paid: Figures) -> Figures | None:
    if not any(paid.values):
        return None
    gross = combined(owed, paid, 1)
    is_borne_out = any(are_equal(table.figures(p), gross) for p in table.unknown)
    if table.rank(owed.positions[0]) is Rank.LOOSE and not is_borne_out:
        table.ask(
            f"{owed.title} may already be net of {paid.title}",
            "payments",
            table.placing("open", owed.positions[0], "it is what is still owed"),
            table.placing("amount", owed.positions[0], "the payments are to be taken off it"),
        )
    return gross


def _fill_rows(
    table: Table, total: Figures | None, owed: Figures | None, paid: Figures | None
) -> None:
    blanks: Values = [None] * len(table.rows)
    wholes, parts = (each.values if each else blanks for each in (total, paid))
    rests = list(
        _as_shown(table, owed, wholes, parts) if owed else _less_payments(table, wholes, parts)
    )
    for row, whole, rest in zip(table.rows, wholes, rests, strict=True):
        row.open, row.total = rest, rest if whole is None or (rest and not whole) else whole


def _less_payments(table: Table, wholes: Values, parts: Values) -> Iterator[Decimal | None]:
    """Payments may all be shown with one sign, whichever way their invoices go."""
    has_signs = table.header.is_native or len({part > 0 for part in parts if part}) > 1
    for row, whole, part in zip(table.rows, wholes, parts, strict=True):
        if has_signs and whole and part and whole * part < 0:
            row.reject("what is paid has the opposite sign to the amount")
        yield whole if whole is None or not part else whole - part.copy_sign(whole)


def _as_shown(
    table: Table, owed: Figures, wholes: Values, parts: Values
) -> Iterator[Decimal | None]:
    """A blank is a zero only in a column that writes no zeros, on a row with other figures."""
    is_one_column = len(owed.positions) == 1
    writes_zeros = is_one_column and any(rest == 0 for rest in owed.values)
    has_signs = any(rest and rest < 0 for rest in owed.values)
    turnover = table.positions("opening", "debit", "credit")
    blank_lines = []
    for row, whole, rest, part in zip(table.rows, wholes, owed.values, parts, strict=True):
        if rest is not None:
            yield rest if has_signs or not whole else rest.copy_sign(whole)
        elif row.problem or (whole is None and all(row.figures[p] is None for p in turnover)):
            yield None
        else:
            is_unexplained = whole and part != whole and not row.cells[owed.positions[0]]
            if is_unexplained and writes_zeros:
                row.reject(f"{owed.title} is blank")
            elif is_unexplained and is_one_column:
                blank_lines.append(row.line)
            yield ZERO
    if blank_lines:
        cause = f"{owed.title} is blank on {some_lines(blank_lines)}, which is read as paid"
        table.notes.warn(cause, blank_lines[0])


def _note_units(table: Table, positions: Sequence[int]) -> None:
    places = (place for found in table.places.values() for place in found)
    in_header = next((place.unit for place in places if place.position == positions[0]), None)
    for row in table.rows:
        cells = (table.written.get(row.cells[position]) for position in positions)
        row.unit = in_header, next((cell.unit for cell in cells if cell and cell.unit), None)
