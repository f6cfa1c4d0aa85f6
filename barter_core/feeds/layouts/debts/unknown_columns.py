"""Columns that no layout knows. Each is harmless or doubtful, going by what it holds."""

import re

import polars as pl

from barter_core.feeds.layouts import catalog, misgivings
from barter_core.feeds.layouts.catalog import key_of
from barter_core.feeds.layouts.debts.amounts import Reading
from barter_core.feeds.layouts.debts.statuses import STATUSES, TYPES
from barter_core.feeds.layouts.debts.unknown_figures import is_written_as_money, judge_figures
from barter_core.feeds.layouts.rows.shapes import mark_of
from barter_core.feeds.layouts.table import ZERO, Entry, Table, is_date, shown
from barter_core.feeds.values import dates
from barter_core.feeds.values.currencies import is_currency

SHARE_PAID_LATE = 0.2  # of the rows, past which dates after the due date look like payments
FEW_WORDS = 12  # a column with more is a list of names or remarks


def ask_about_currencies(table: Table) -> None:
    """This comes before the amounts, since it may say which of them is in which currency."""
    default = table.settings.default_currency
    for position in () if "currency" in table.places else table.unknown:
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


def judge_unknown_columns(table: Table, reading: Reading) -> None:
    rows = [row for row in table.rows if not row.problem and row.total]
    figures = []
    for position in sorted(table.unknown) if rows else ():
        sort = table.sort(position)
        is_named = table.is_suspect(position)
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
        elif sort in ("figure", "flag"):
            figures.append(position)
    judge_figures(table, figures, rows, reading)


def _numbers_repeated_invoices(table: Table, position: int, rows: list[Entry]) -> bool:
    """Unlike a cost centre, an invoice's number always comes with one party and one amount."""
    texts = table.texts(position)
    if "invoice_id" in table.places or not all(
        re.search(r"\d", text) and text[2:] for text in texts
    ):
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
    flagged = {row for row in rows if table.meaning(row.cells[position], "yes")}
    still_open = {row for row in rows if row.open}
    if reading.shows_open and flagged and flagged in (still_open, set(rows) - still_open):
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
    keys = set(map(key_of, texts))
    choices = []
    # Beside the word for an open invoice, an unknown word may be the one for the opposite.
    is_status = is_named or keys & catalog.plainest_keys("open") or statuses - {None, "open"}
    if is_status and statuses != {"open"}:
        choices.append(table.placing("status", position, "it says which rows are paid or void"))
    is_type = keys & catalog.plainest_keys("invoice") or types - {None, "invoice"}
    if is_type and types != {"invoice"}:
        choices.append(table.placing("type", position, "it tells invoices from credit notes"))
    if marks == {1, -1} and len(keys) == 2:
        choices.append(table.placing("debit_credit", position, "it says debit or credit"))
    if choices:
        listed = ", ".join(f'"{text[:40]}"' for text in texts[:4])
        cause = f'"{title}" has {listed}, which may change what is owed'
        table.ask(cause, title, *choices, table.ignoring(position))
    elif statuses != {"open"} and table.header.lacks_state:
        words = [row.cells[position] for row in table.rows if not row.problem]
        cells = pl.DataFrame({"file_no": table.notes.number, "cell": words})
        misgivings.warn_of_words(cells, "cell", title, {table.notes.number: table.notes})
