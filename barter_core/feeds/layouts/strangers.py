"""Columns that no layout knows. Each is harmless or doubtful, going by what it holds."""

import re
from collections.abc import Sequence
from decimal import Decimal
from itertools import combinations, pairwise

from barter_core.feeds.cells import EXACT, FLOAT
from barter_core.feeds.layouts.amounts import Reading
from barter_core.feeds.layouts.arithmetic import are_equal, is_sum, is_within, pairs
from barter_core.feeds.layouts.lexicon import Rank, is_suspect
from barter_core.feeds.layouts.questions import Choice
from barter_core.feeds.layouts.shapes import mark_of
from barter_core.feeds.layouts.statuses import STATUSES, TYPES
from barter_core.feeds.layouts.table import ZERO, Entry, Figures, Table, is_date, shown
from barter_core.feeds.values import dates
from barter_core.feeds.values.currencies import is_currency

_WRITTEN_AS_MONEY = r"[.,][0-9]{2}\D*$"
SHARE_BY_CHANCE = 0.1  # of the rows, in which a code may happen to equal the amount
SHARE_PAID_LATE = 0.2  # of the rows, past which dates after the due date look like payments
FEW_WORDS = 12  # a column with more is a list of names or remarks
_LARGEST_TAX_FACTOR = Decimal("1.3")


def ask_about_currencies(table: Table) -> None:
    """This comes before the amounts, since it may say which of them is in which currency."""
    default = table.settings.default_currency
    for position in () if "currency" in table.places else table.strangers:
        texts = table.texts(position)
        is_other = len(texts) > 1 or (texts and default not in (texts[0], "XXX"))
        if is_other and all(
            not shown(t).isdigit() and is_currency(t, table.settings) for t in texts
        ):
            title = table.title(position)
            table.ask(
                f'"{title}" holds currencies, such as {texts[0]}',
                title,
                table.placing("currency", position, "they are those of the amounts"),
                table.ignoring(position),
            )


def judge_strangers(table: Table, reading: Reading) -> None:
    rows = [row for row in table.rows if not row.problem and row.total]
    amounts = []
    for position in sorted(table.strangers) if rows else ():
        sort = table.sort(position)
        is_named = position in table.suspects or is_suspect(table.title(position))
        if sort == "flag" and not is_written_as_money(table, position):
            _judge_flag(table, position, rows, is_named, reading)
        elif sort == "date" and not reading.shows_open:
            _judge_date(table, position, rows, is_named)
        elif _numbers_repeated_invoices(table, position, rows):
            table.ask(
                f'"{table.title(position)}" may number the invoices, and some would then repeat',
                "invoice numbers",
                table.placing("invoice_id", position),
                table.ignoring(position, remark="every row is a debt"),
            )
        elif sort == "text":
            _judge_words(table, position, is_named)
        elif sort in ("figure", "flag") and _may_be_owed(table, position, reading, is_named):
            amounts.append(position)
    if sides := reading.shows_open and _two_sides(table, rows):
        titles = " and ".join(f'"{table.title(position)}"' for position in sides)
        choices = (table.placing(role, p) for p in sides for role in ("debit", "credit"))
        table.ask(f"{titles} may be debits and credits", "sides", *choices, table.ignoring(*sides))
    elif amounts:
        _ask_about_amounts(table, amounts, reading)


def _two_sides(table: Table, rows: list[Entry]) -> tuple[int, int] | None:
    """Two columns that take turns to hold each row's amount, beside a balance without signs."""
    if "debit" in table.places and "credit" in table.places:
        return None
    columns = [p for p in table.strangers if table.sort(p) == "figure"]
    is_balance = any(table.rank(p) is Rank.LOOSE for p in table.positions("open"))  # it may run
    for pair in combinations([*table.positions("debit", "credit"), *columns[:FEW_WORDS]], 2):
        turns = [[abs(figure) for p in pair if (figure := row.figures[p])] for row in rows]
        is_whole = all(
            len(f) == 1 and (is_balance or f[0] >= abs(r.open or ZERO))
            for f, r in zip(turns, rows, strict=True)
        )
        is_unsigned = not table.positions("type", "debit_credit")
        if is_whole and is_unsigned and all(any(row.figures[p] for row in rows) for p in pair):
            return pair
    return None


def _numbers_repeated_invoices(table: Table, position: int, rows: list[Entry]) -> bool:
    """Unlike a cost centre, an invoice's number always comes with one party and one amount."""
    texts = table.texts(position)
    if "invoice_id" in table.places or not all(re.search(r"\d", text) for text in texts):
        return False
    if table.sort(position) == "date" or is_written_as_money(table, position):
        return False
    parties = table.positions("debtor", "creditor")
    numbered = [row for row in rows if row.cells[position]]
    invoices = {
        (row.cells[position], row.total, row.heading, *(row.cells[p] for p in parties))
        for row in numbered
    }
    is_amount = all(
        abs(row.figures[position] or ZERO) == abs(row.total or ZERO) for row in numbered
    )
    return (
        1 < len({row.cells[position] for row in numbered}) == len(invoices) < len(numbered)
        and not is_amount
    )


def _judge_flag(
    table: Table, position: int, rows: list[Entry], is_named: bool, reading: Reading
) -> None:
    title = table.title(position)
    flagged = [row for row in rows if table.meaning(row.cells[position], "yes")]
    if reading.shows_open and flagged:
        settled = [row for row in rows if not row.open]
        if flagged == settled or len(flagged) + len(settled) == len(set(flagged + settled)) == len(
            rows
        ):
            return  # it only repeats which rows are paid
    is_constant = len(flagged) in (0, len(rows))
    is_worded = any(len(text) > 1 and text.isalpha() for text in table.texts(position))
    if is_constant and not is_named and not (flagged and is_worded):
        if flagged and not reading.shows_payments:
            table.notes.warn(f'"{title}" is set on every row; it is not taken to say "paid"')
        return
    table.ask(
        f'"{title}" is a flag, which may say that a row is paid or void',
        title,
        table.placing("paid_flag", position, "yes or 1 says that the row is paid"),
        table.placing("open_flag", position, "it says that the row is still owed"),
        table.placing("void_flag", position, "it says that the row is void, or a draft"),
        table.ignoring(position),
    )


def _judge_date(table: Table, position: int, rows: list[Entry], is_named: bool) -> None:
    """A settlement date is missing from the rows that are open, and often comes after the due."""
    invoices = [row for row in rows if row.total and row.total > 0]
    dated = [row for row in rows if is_date(row.cells[position])]
    order, late = table.notes.date_order or "DMY", 0
    for due in table.positions("due_date")[:1] if len(table.texts(position)) > 1 else ():
        for row in dated:
            day, last = (getattr(dates.read_one(row.cells[p]), order) for p in (position, due))
            late += bool(day and last and day > last)
    if dated and (is_named or set(invoices) - set(dated) or late > SHARE_PAID_LATE * len(dated)):
        title = table.title(position)
        table.ask(
            f'"{title}" holds dates, which may say when a row was paid',
            title,
            table.placing("settled", position, "a row with a date is paid"),
            *([] if "due_date" in table.places else [table.placing("due_date", position)]),
            table.ignoring(position),
        )


def _judge_words(table: Table, position: int, is_named: bool) -> None:
    title, texts = table.title(position), table.texts(position)
    if len(texts) > FEW_WORDS:
        return
    statuses = {table.meaning(text, *STATUSES) for text in texts}
    types = {table.meaning(text, *TYPES) for text in texts}
    marks = {mark_of(table, text) for text in texts}
    choices = []
    if (
        statuses - {None, "open"}
        or (is_named and statuses != {"open"})
        or {None, "open"} == statuses
    ):
        choices.append(table.placing("status", position, "it says which rows are paid or void"))
    if types - {None, "invoice"} or (types == {None, "invoice"} and len(texts) <= 4):
        choices.append(table.placing("type", position, "it tells invoices from credit notes"))
    if marks == {1, -1}:
        choices.append(table.placing("debit_credit", position, "it says debit or credit"))
    if choices:
        words = ", ".join(f'"{text[:40]}"' for text in texts[:4])
        cause = f'"{title}" has {words}, which may change what is owed'
        table.ask(cause, title, *choices, table.ignoring(position))


def _may_be_owed(table: Table, position: int, reading: Reading, is_named: bool) -> bool:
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
    if is_named:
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
    if sum(a == b for a, b in sizes) > SHARE_BY_CHANCE * len(sizes):
        return True
    if is_written_as_money(table, owed.positions[0], throughout=True):
        return False
    # Whole numbers beside whole amounts: a code, unless they could all be parts of the amounts.
    is_code = len({len(text) for text in texts}) == 1 and all(a for a, _ in sizes)
    is_part = all(a <= b for a, b in sizes) and not is_code and not is_slight
    return is_part or all(b <= a <= b * _LARGEST_TAX_FACTOR for a, b in sizes)


def _is_surely_open(table: Table, owed: Figures) -> bool:
    """A lone "Balance" may run on debits and credits, unless some column can be its total."""
    if table.rank(owed.positions[0]) is not Rank.LOOSE:
        return True
    return any(is_within(owed, table.figures(position)) for position in table.strangers)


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
            rest = _sum(owed) - _sum(other)
            choices += [
                table.placing("open", position, f"it is what is still owed: {_sum(other):,f}"),
                table.placing("paid", position, f"it is what has been paid, leaving {rest:,f}"),
            ]
        else:
            remark = f"it is the invoice's total: {_sum(other):,f}"
            choices.append(table.placing("amount", position, remark))
    titles = " and ".join(f'"{table.title(position)}"' for position in positions)
    table.ask(
        f"{titles} may be money too, and may change what is owed",
        "amounts",
        *choices,
        table.ignoring(*positions, remark=f"{owed.title} is what counts: {_sum(owed):,f}"),
    )


def _sum(figures: Figures) -> Decimal:
    return sum(filter(None, figures.values), ZERO)
