"""Rows that are paid, void or draft, by a status, a flag or a settlement date."""

from collections.abc import Iterator

from barter_core.feeds.columns import LEDGER_FLAGS, OWED
from barter_core.feeds.layouts.catalog import key_of, word_keys
from barter_core.feeds.layouts.header.lexicon import Rank
from barter_core.feeds.layouts.header.roles import KnownHeader
from barter_core.feeds.layouts.questions import Choice
from barter_core.feeds.layouts.rows.shapes import mark_of
from barter_core.feeds.layouts.table import ZERO, Entry, Table, is_blank, is_date, shown
from barter_core.feeds.notes import some_lines
from barter_core.feeds.values import dates
from barter_core.file_settings import Meaning

STATUSES: tuple[Meaning, ...] = ("void", "paid", "part_paid", "disputed", "open")
TYPES: tuple[Meaning, ...] = ("void", "payment", "credit", "invoice")
_MOST_WORDS = 20
_LARGEST_FLAG_LIKE_AMOUNT = 10  # on a smaller invoice, a payment of 1 is no surprise


def recognise_columns(table: Table) -> None:
    """Headers such as "Paid" and "Open" stand over amounts, flags, dates and words alike."""
    for role, flag in (("paid", "paid_flag"), ("open", "open_flag")):
        for position in table.positions(role, flag):
            sort, was_flag = table.sort(position), position in table.positions(flag)
            if table.rank(position) is Rank.SET:
                continue
            if sort == "flag" and not was_flag:
                _flag_or_amount(table, position, role)
            elif sort == "figure" and was_flag:
                table.assign(position, role)
            elif sort == "date" and role == "paid":
                table.assign(position, "settled")
            elif sort == "text" and any(table.meaning(t, *STATUSES) for t in table.texts(position)):
                table.assign(position, "status")
    for position in table.positions("due_date"):  # "Due" may be an amount
        is_figure = table.rank(position) is Rank.LOOSE and table.sort(position) == "figure"
        if is_figure and not all(is_date(text) or text == "0" for text in table.texts(position)):
            table.assign(position, "open")
    for position in table.positions("due_date")[:1]:
        is_sparse = any(is_blank(row.cells[position]) for row in _sound(table))
        if is_sparse and table.texts(position) and may_be_settlement(table.header, position):
            table.assign(position, "settled", Rank.LOOSE)
    for position in table.positions("invoice_id")[:1]:  # "Document" may hold kinds, not numbers
        texts = table.texts(position)
        is_worded = not any(letter.isdigit() for text in texts for letter in text)
        if is_worded and any(text[3:] and table.meaning(text, "invoice") for text in texts):
            table.assign(position, "type")
    for position in table.positions("currency"):  # "Valuta" may be a value date
        if table.sort(position) == "date":
            table.assign(position, "date")
    for position in table.positions("settled"):
        if table.sort(position) == "flag":
            table.assign(position, "paid_flag")
    for position in table.positions("type"):
        texts = table.texts(position)
        if {mark_of(table, text) for text in texts} == {
            1,
            -1,
        } and "debit_credit" not in table.places:
            table.assign(position, "debit_credit")
    for position in table.unknown.copy():
        texts = table.texts(position)
        for role, among in (("status", STATUSES), ("type", TYPES)):
            meanings = {table.meaning(text, *among) if len(text) > 2 else None for text in texts}
            # "Credit" by itself may be how a sale was made, so ordinary rows must show too.
            if None not in meanings and among[-1] in meanings:
                table.assign(position, role)
                table.say(f'"{table.title(position)}" is read as {role}, going by its words')
                break


def may_be_settlement(header: KnownHeader, due: int) -> bool:
    """Some headers stand over the day on which a row is due, or that on which it was paid."""
    is_set = header.places["due_date"][0].rank is Rank.SET
    return not is_set and key_of(header.titles[due]) in word_keys("paid_or_due")


def _flag_or_amount(table: Table, position: int, role: str) -> None:
    title, texts = table.title(position), set(map(shown, table.texts(position)))
    amounts = [each for each in table.positions(*OWED) if each != position]
    if texts & {"0", "1", "0.0", "1.0"} == texts:
        ones = [row for row in table.rows if row.figures[position]]
        if not amounts or not ones:
            return
        sizes = (abs(row.figures[each] or ZERO) for row in ones for each in amounts)
        if max(sizes) <= _LARGEST_FLAG_LIKE_AMOUNT:
            return
        if table.header.is_native or not title.isalpha():
            table.ask(
                f'"{title}" holds only 0 and 1, so it may be a flag or an amount',
                title,
                table.placing(f"{role}_flag", position, f"1 says that the invoice is {role}"),
                table.placing(role, position, "it is money"),
            )
            return
    table.assign(position, f"{role}_flag")
    table.say(f'"{title}" is read as a flag, since it holds only yes and no')


def drop_void(table: Table) -> None:
    gone = set()
    for position in table.positions("status", "type"):
        among = STATUSES if position in table.positions("status") else TYPES
        gone |= {r for r in _sound(table) if table.meaning(r.cells[position], *among) == "void"}
    for position in table.positions("void_flag"):
        has_dates = table.sort(position) == "date"
        for row in _sound(table):
            cell = row.cells[position]
            if _is_filled(table, cell) if has_dates else _flag(table, row, position):
                gone.add(row)
    table.leave_out(gone, "void or draft rows left out")


def close_paid(table: Table, shows_payments: bool, shows_open: bool) -> None:
    """Nothing is open on a row that is marked as paid."""
    closed = set()
    for position in table.positions("status"):
        closed |= set(_paid_by_status(table, position, shows_payments))
    for role in LEDGER_FLAGS[:2]:
        for position in table.positions(role):
            wanted = role == "paid_flag"
            is_blank_no = not any(table.meaning(t, "no") for t in table.texts(position))
            for row in _sound(table):
                flag = _flag(table, row, position)
                if flag is wanted or (flag is None and not wanted and is_blank_no):
                    closed.add(row)
    for position in table.positions("settled"):
        if not shows_open or table.rank(position) is not Rank.LOOSE:
            closed |= set(_paid_by_date(table, position))
    closed = {row for row in closed if not row.problem}
    still_open = sorted(row.line for row in closed if row.open and shows_open)
    if still_open:
        cause = "is marked as paid, and is read so, but it shows an open amount"
        table.notes.warn(f"{cause} ({some_lines(still_open)})", still_open[0])
    for row in closed:
        row.open = ZERO
    if closed:
        table.say(f"marked as paid on {some_lines(sorted(row.line for row in closed))}")


def _paid_by_status(table: Table, position: int, shows_payments: bool) -> Iterator[Entry]:
    title = table.title(position)
    unknown: dict[str, int] = {}
    partial: dict[str, int] = {}
    for row in _sound(table):
        cell = row.cells[position]
        meaning = table.meaning(cell, *STATUSES)
        row.is_disputed |= meaning == "disputed"
        if meaning == "paid":
            yield row
        elif meaning == "part_paid" and not shows_payments:
            partial.setdefault(cell, row.line)
        elif meaning is None and row.open and not is_blank(cell):
            unknown.setdefault(shown(cell), row.line)
    if partial:
        table.ask(
            f'{title} is "{next(iter(partial))}", but no column says how much is still owed. '
            "Export the open amount too, or leave such rows out",
            f"{title}, part paid",
            Choice("values.void", list(partial), "they stay out"),
            line=min(partial.values()),
        )
    if unknown:
        ask_about_words(
            table,
            position,
            unknown,
            {"open": "still owed", "paid": "paid in full", "void": "void, or a draft"},
        )


def ask_about_words(
    table: Table, position: int, lines: dict[str, int], meanings: dict[str, str]
) -> None:
    title, words = table.title(position), list(lines)[:_MOST_WORDS]
    listed = ", ".join(f'"{word[:40]}"' for word in words)
    each = ". Each word belongs in one line" if words[1:] else ""
    table.ask(
        f'"{title}" has {listed}, which may change what the row is worth{each}',
        title,
        *(Choice(f"values.{meaning}", words, remark) for meaning, remark in meanings.items()),
        table.ignoring(position, remark="the column changes nothing"),
        line=min(lines.values()),
    )


def _paid_by_date(table: Table, position: int) -> list[Entry]:
    """Where a part is paid, the date is only that of the last payment."""
    rows = [row for row in _sound(table) if row.open == row.total]
    dated = [row for row in rows if _is_filled(table, row.cells[position])]
    is_plain = table.first("due_date") is not None and len(dated) < len(rows)
    if dated and table.rank(position) is Rank.LOOSE and not is_plain:
        title = table.title(position)
        table.ask(
            f'"{title}" may say when a row was paid, or when it is to be',
            title,
            table.placing("settled", position, "a row with a date is paid"),
            table.placing("due_date", position, "it is still owed"),
        )
    return dated


def _is_filled(table: Table, cell: str) -> bool:
    is_empty = is_blank(cell) or dates.read_one(shown(cell)).blank
    return not is_empty and not table.meaning(cell, "no", "open")


def _flag(table: Table, row: Entry, position: int) -> bool | None:
    cell = row.cells[position]
    meaning = table.meaning(cell, "yes", "no")
    if meaning is None and not is_blank(cell):
        row.reject(f'{table.title(position)} "{shown(cell)[:60]}" is neither yes nor no')
    return None if meaning is None else meaning == "yes"


def _sound(table: Table) -> Iterator[Entry]:
    return (row for row in table.rows if not row.problem)
