"""A ledger studied step by step, from its outline to one row for each invoice."""

from decimal import Decimal

from barter_core.feeds.layouts import catalog
from barter_core.feeds.layouts.catalog import key_of
from barter_core.feeds.layouts.debts import statuses
from barter_core.feeds.layouts.debts.amounts import Reading, read_amounts
from barter_core.feeds.layouts.debts.remarks import close_by_remarks, credit_by_wording
from barter_core.feeds.layouts.debts.repeats import Repeats
from barter_core.feeds.layouts.debts.signs import settle_signs, type_of
from barter_core.feeds.layouts.debts.unknown_columns import (
    ask_about_currencies,
    judge_unknown_columns,
)
from barter_core.feeds.layouts.header.titles import read_titles
from barter_core.feeds.layouts.missing import ask_about_missing
from barter_core.feeds.layouts.questions import Choice
from barter_core.feeds.layouts.rows.hierarchy import flatten
from barter_core.feeds.layouts.rows.outline import Outline
from barter_core.feeds.layouts.rows.pages import Pages
from barter_core.feeds.layouts.rows.shapes import Shapes
from barter_core.feeds.layouts.rows.subtotals import drop_subtotals
from barter_core.feeds.layouts.table import Entry, Table, is_date
from barter_core.feeds.layouts.writing import Writers, copied_columns, written
from barter_core.feeds.values import dates


def study_ledger(table: Table, pages: Pages, has_siblings: bool) -> Writers | None:
    """None if the file is refused."""
    missing = table.header.missing
    if pages.name_parties:
        pages.leave_out_headers()
        missing = ()
    elif missing == ("counterparty",) and _is_summary_by_age(table):
        table.assign(0, table.owner.party)
        missing = ()
    if set(missing) - {"counterparty"}:
        ask_about_missing(table, missing)
        return None
    _find_date_order(table)
    shapes = Shapes(table)
    if missing and table.rows and all(shapes.heading(row) is None for row in table.rows):
        ask_about_missing(table, missing, pages.first_party)
        return None
    headings = []
    if not all(map(shapes.is_plain_item, table.rows)):
        if not table.header.is_native:
            drop_subtotals(table, shapes)
            flatten(table, shapes)
        headings = Outline(table, shapes).read(names_parties=not pages.name_parties)
    if pages.name_parties:
        pages.give_parties(headings)
    is_empty_report = not table.rows and bool(table.header.layout_names)
    has_headings = any(row.heading for row in table.rows)
    if missing and not (has_headings or is_empty_report or table.notes.refusals):
        ask_about_missing(table, missing, pages.first_party)
        return None
    statuses.recognise_columns(table)
    statuses.drop_void(table)
    _check_side(table)
    ask_about_currencies(table)
    reading = None if table.notes.refusals else read_amounts(table)
    if reading is None:
        return None
    statuses.close_paid(table, reading.shows_payments, reading.shows_open)
    credit_by_wording(table)
    settle_signs(table, reading, has_siblings)
    _check_payments_count_once(table, reading)
    _choose_numbers(table)
    repeats = Repeats(table, reading)
    judge_unknown_columns(table, reading)
    close_by_remarks(table)
    repeats.fold()
    _drop_settled(table)
    _heed_titles(table)
    return _writers(table, reading)


def _is_summary_by_age(table: Table) -> bool:
    """It has a row for each party, whose column needs no header."""
    is_itemised = table.positions("invoice_id", "date", "due_date")
    return "aged" in table.places and not is_itemised and not table.header.titles[0]


def _find_date_order(table: Table) -> None:
    """Any date in the file can show whether the day comes first, even on a row that is paid."""
    positions = table.positions("due_date", "date", "settled")
    cells = {row.cells[position] for row in table.rows for position in positions}
    readings = [dates.read_one(cell) for cell in cells if is_date(cell)]
    orders = {"DMY" if r.DMY else "MDY" for r in readings if bool(r.DMY) != bool(r.MDY)}
    if len(orders) == 1 and not any(reading.year_unclear for reading in readings):
        table.notes.date_order = table.notes.date_order or orders.pop()


def _check_side(table: Table) -> None:
    for position in table.positions("type"):
        kinds = [text for text in table.texts(position) if table.meaning(text, "invoice")]
        words = [
            text
            for text in table.texts(position)
            if table.owner.is_other_side(text, is_alone=len(kinds) == 1)
            and key_of(text) not in table.rules.values.get("invoice", ())
        ]
        if words:
            table.ask(
                f'"{words[0]}" does not belong among {table.owner.side}. Put such rows in the '
                "member's other list, or say what they are here",
                "other side",
                Choice("values.void", words, "they are to be left out"),
                Choice("values.invoice", words, f"they are {table.owner.side} all the same"),
            )


def _check_payments_count_once(table: Table, reading: Reading) -> None:
    """A list of all transactions may mark an invoice as paid, and list its payment as well."""
    payments = [row for row in table.rows if row.open and type_of(table, row) == "payment"]
    is_taken_off = any(row.open != row.total and row.total and row.total > 0 for row in table.rows)
    if payments and is_taken_off and not reading.shows_open:
        cells = (row.cells[p] for row in payments for p in table.positions("type"))
        words = sorted({cell for cell in cells if table.meaning(cell, "payment")})
        table.ask(
            "lists payments, and also shows invoices as paid, so a payment may count twice",
            "payments",
            Choice("values.void", words, "they are already taken off the invoices"),
            Choice("values.credit", words, "they are not, and reduce the debt"),
            line=payments[0].line,
        )


def _choose_numbers(table: Table) -> None:
    """A supplier's number may be missing, and "On account" is none."""
    number, voucher = table.first("invoice_id"), table.first("voucher")
    if number is None:
        return
    no_numbers = set(map(str.casefold, catalog.words("no_number")))
    for row in table.rows:
        if row.cells[number].casefold() in no_numbers:
            row.cells[number] = ""
        if not row.cells[number] and voucher is not None:
            row.cells[number] = row.cells[voucher]


def _drop_settled(table: Table) -> None:
    """A paid invoice keeps its row where the other side's word alone could make it count."""
    number = table.first("invoice_id")
    is_absence_enough = table.owner.side and table.settings.confirmed_by in (None, "both")

    def is_spent(row: Entry) -> bool:
        is_invoice = number is not None and row.cells[number] and row.total and row.total > 0
        return row.open == 0 and not row.problem and bool(is_absence_enough or not is_invoice)

    table.leave_out(filter(is_spent, table.rows), "rows with nothing open left out")


def _heed_titles(table: Table) -> None:
    currency, doubt = read_titles(table.header, table.top, table.settings)
    if doubt:
        table.ask(doubt, "title", Choice("ignore_titles", True, "the rows are owed all the same"))
    if currency and (unnamed := [row for row in table.rows if not any(row.unit)]):
        for row in unnamed:
            row.unit = currency, None
        table.say(f"amounts in {currency}, as the title says")


def _writers(table: Table, reading: Reading) -> Writers:
    writers = dict(copied_columns(table, but=("amount", "paid")))
    party = table.owner.party
    if any(row.heading for row in table.rows):
        own = writers.get(party, lambda row: None)
        writers[party] = lambda row: row.heading or own(row)
    if any(row.heading_name for row in table.rows):
        writers[f"{party}_name"] = lambda row: row.heading_name
    if any(row.is_disputed for row in table.rows):
        flag = writers.get("disputed", lambda row: None)
        writers["disputed"] = lambda row: "true" if row.is_disputed else flag(row)
    position = reading.owed.positions[0]

    def split(row: Entry) -> tuple[Decimal | None, Decimal | None]:
        """The total and what is off it, unless they cannot be an invoice and its payments."""
        if row.total is None or row.open is None or row.total == row.open:
            return row.total, None
        paid = row.total - row.open
        return (row.total, paid) if paid * row.total > 0 else (row.open, None)

    writers["amount"] = lambda row: written(split(row)[0], row.cells[position], *row.unit)
    writers["paid"] = lambda row: written(split(row)[1], row.cells[position])
    return writers
