"""Unknown columns of numbers: codes and counts, or money that may change what is owed."""

import re
from collections.abc import Sequence
from decimal import Decimal
from itertools import combinations, pairwise

from barter_core.feeds.cells import EXACT, FLOAT
from barter_core.feeds.layouts import misgivings
from barter_core.feeds.layouts.debts.amounts import Reading
from barter_core.feeds.layouts.debts.arithmetic import are_equal, is_sum, is_within, pairs, sum_of
from barter_core.feeds.layouts.header.lexicon import Rank, is_suspect
from barter_core.feeds.layouts.questions import Choice
from barter_core.feeds.layouts.table import ZERO, Entry, Figures, Table, shown

_WRITTEN_AS_MONEY = r"[.,][0-9]{2}\D*$"
SHARE_BY_CHANCE = 0.1  # of the rows, in which a code may happen to equal the amount
_LARGEST_TAX_FACTOR = Decimal("1.3")
LARGEST_COUNT = 31  # as of a day, a month or a route
_MOST_COLUMNS = 12  # that are tried in pairs


def judge_figures(table: Table, positions: list[int], rows: list[Entry], reading: Reading) -> None:
    amounts = [position for position in positions if _may_be_owed(table, position, reading)]
    if sides := rows and reading.shows_open and _two_sides(table, rows):
        titles = " and ".join(f'"{table.title(position)}"' for position in sides)
        choices = (table.placing(role, p) for p in sides for role in ("debit", "credit"))
        table.ask(f"{titles} may be debits and credits", "sides", *choices, table.ignoring(*sides))
    elif amounts:
        _ask_about_amounts(table, amounts, reading)
    for position in positions if table.header.lacks_state else ():
        if position not in amounts and _may_be_round_payments(table, position, reading.owed):
            examples = list(map(shown, table.texts(position)))
            misgivings.warn_of_column(table.notes, table.title(position), examples, "paid")


def _may_be_round_payments(table: Table, position: int, owed: Figures) -> bool:
    """Whole numbers that some rows lack, and that never pass the amount. So may a code be."""
    figures = table.figures(position)
    sizes = [size for size, _ in pairs(figures, owed)]
    is_whole = all(re.fullmatch(r"0|[1-9]\d*", shown(text)) for text in table.texts(position))
    is_sparse = 0 in sizes and max(sizes) > LARGEST_COUNT
    return is_whole and is_sparse and is_within(figures, owed)


def _two_sides(table: Table, rows: list[Entry]) -> tuple[int, int] | None:
    """Two columns that take turns to hold each row's amount, beside a balance without signs."""
    if "debit" in table.places and "credit" in table.places:
        return None
    columns = [p for p in table.unknown if table.sort(p) == "figure"]
    is_balance = any(table.rank(p) is Rank.LOOSE for p in table.positions("open"))  # it may run
    for pair in combinations([*table.positions("debit", "credit"), *columns[:_MOST_COLUMNS]], 2):
        turns = [[abs(figure) for p in pair if (figure := row.figures[p])] for row in rows]
        is_whole = all(
            len(f) == 1 and (is_balance or f[0] >= abs(r.open or ZERO))
            for f, r in zip(turns, rows, strict=True)
        )
        is_unsigned = not table.positions("type", "debit_credit")
        if is_whole and is_unsigned and all(any(row.figures[p] for row in rows) for p in pair):
            return pair
    return None


def _may_be_owed(table: Table, position: int, reading: Reading) -> bool:
    owed, other = reading.owed, table.figures(position)
    if are_equal(other, owed):
        return False
    if reading.shows_open and (reading.shows_total or _is_surely_open(table, owed)):
        return _may_be_foreign(table, other, owed)
    is_set = table.rank(owed.positions[0]) is Rank.SET
    if is_set and is_within(owed, other) and not _may_be_foreign(table, other, owed):
        return False  # the operator chose what is open, and this is the total
    rest = Figures("", (), [row.open for row in table.rows])
    if reading.shows_payments and are_equal(other, rest):
        return False
    if is_set and any(is_sum(table.figures(p), owed, other) for p in table.positions("total")):
        return False
    if table.is_suspect(position):
        return any(other.values) or is_suspect(table.title(position))
    texts = [shown(text) for text in table.texts(position)]
    if any(re.match(r"0\d", text) for text in texts):
        return False
    sizes = [(a, b) for a, b in pairs(other, owed) if b]
    is_slight = all(20 * a < b for a, b in sizes)
    if is_slight and any(100 * a != int(100 * a) for a, _ in sizes):
        return False  # a rate of exchange
    if any(a != int(a) for a, _ in sizes) or is_written_as_money(table, position):
        is_near = any(a <= b * _LARGEST_TAX_FACTOR for a, b in sizes)
        return is_near or _may_be_foreign(table, other, owed)
    if sizes[2:] and all(b[0] - a[0] == 1 for a, b in pairwise(sizes)):
        return False  # it counts the rows
    if sizes[1:] and len({a for a, _ in sizes}) == 1:
        return False  # one account or branch for all
    is_near = all(a <= b * _LARGEST_TAX_FACTOR for a, b in sizes)
    equal = [a for a, b in sizes if a == b]
    # A count meets a tiny amount by chance.
    is_telling = max(equal, default=0) > LARGEST_COUNT or 2 * len(equal) >= len(sizes)
    if is_near and is_telling and len(equal) > SHARE_BY_CHANCE * len(sizes):
        return True
    if is_written_as_money(table, owed.positions[0], throughout=True):
        return False
    # Whole numbers beside whole amounts: a code, unless they could all be parts of the amounts.
    is_code = len({len(text) for text in texts}) == 1 and all(a for a, _ in sizes)
    is_code |= all(a <= LARGEST_COUNT for a, _ in sizes)
    is_part = all(a <= b for a, b in sizes) and not is_code and not is_slight
    return is_part or all(b <= a <= b * _LARGEST_TAX_FACTOR for a, b in sizes)


def _is_surely_open(table: Table, owed: Figures) -> bool:
    """A lone "Balance" may run on debits and credits, unless some column can be its total."""
    if table.rank(owed.positions[0]) is not Rank.LOOSE:
        return True
    return any(is_within(owed, table.figures(position)) for position in table.unknown)


def _may_be_foreign(table: Table, other: Figures, owed: Figures) -> bool:
    """Whether it repeats the amount in one currency, and differs in another."""
    currency = table.first("currency")
    if currency is None or table.positions("foreign_amount", "home_amount", "home_open"):
        return False
    same: set[str] = set()
    different: set[str] = set()
    for row, a, b in zip(table.rows, other.values, owed.values, strict=True):
        if b:
            (same if not a or abs(a) == abs(b) else different).add(row.cells[currency])
    return bool(same) and bool(different) and same.isdisjoint(different)


def is_written_as_money(table: Table, position: int, throughout: bool = False) -> bool:
    found = [
        not text.startswith((EXACT, FLOAT)) and re.search(_WRITTEN_AS_MONEY, text) is not None
        for text in table.texts(position)
    ]
    has_unit = any(f.unit for text in table.texts(position) if (f := table.written.get(text)))
    return (
        all(found) if throughout else any(found) or (has_unit and " " in table.texts(position)[0])
    )


def _ask_about_amounts(table: Table, positions: Sequence[int], reading: Reading) -> None:
    owed = reading.owed
    choices: list[Choice] = []
    for position in positions:
        other = table.figures(position)
        if _may_be_foreign(table, other, owed):
            kind = "open" if reading.shows_open else "amount"
            choices += [
                table.placing(f"foreign_{kind}", position, "it is in the row's currency"),
                table.placing(f"home_{kind}", position, f"{owed.title} is"),
            ]
        elif is_within(other, owed):
            rest = sum_of(owed) - sum_of(other)
            choices += [
                table.placing("open", position, f"it is what is still owed: {sum_of(other):,f}"),
                table.placing("paid", position, f"it is what has been paid, leaving {rest:,f}"),
            ]
        else:
            remark = f"it is the invoice's total: {sum_of(other):,f}"
            choices.append(table.placing("amount", position, remark))
    together = table.figures(*positions)
    if positions[1:] and is_within(together, owed):
        remark = f"together they have been paid, leaving {sum_of(owed) - sum_of(together):,f}"
        choices.append(Choice("columns.paid", list(map(table.title, positions)), remark))
    titles = " and ".join(f'"{table.title(position)}"' for position in positions)
    table.ask(
        f"{titles} may be money too, and may change what is owed",
        "amounts",
        *choices,
        table.ignoring(*positions, remark=f"{owed.title} is what counts: {sum_of(owed):,f}"),
    )
