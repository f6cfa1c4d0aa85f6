"""Which way each amount goes. Afterwards an invoice is positive, and a credit note negative."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence

from barter_core.feeds.layouts import catalog
from barter_core.feeds.layouts.catalog import key_of
from barter_core.feeds.layouts.debts.amounts import Reading
from barter_core.feeds.layouts.debts.remarks import credit_pattern
from barter_core.feeds.layouts.debts.statuses import TYPES, ask_about_words
from barter_core.feeds.layouts.questions import Choice
from barter_core.feeds.layouts.rows.shapes import mark_of
from barter_core.feeds.layouts.table import Entry, Table, is_blank, shown
from barter_core.file_settings import Meaning

_BY_SIGN = (
    Choice("invoices_are", "negative", "the negative rows are the invoices"),
    Choice("invoices_are", "positive", "they are credit notes or payments"),
)
_BY_SIDE = (
    Choice("invoices_are", "debit", "an invoice is a debit here"),
    Choice("invoices_are", "credit", "it is a credit"),
)


def settle_signs(table: Table, reading: Reading, has_siblings: bool) -> None:
    rows = [row for row in table.rows if row.total and not row.problem]
    if _made_debits_positive(table, reading, rows):
        _orient_sides(table, rows)
    else:
        _orient_signs(table, rows, has_siblings)
        _negate_credits(table, rows, reading.shows_open)


def type_of(table: Table, row: Entry) -> Meaning | None:
    if "type" not in table.places:
        return None
    meanings = [table.meaning(row.cells[p], *TYPES) for p in table.positions("type")]
    return next((meaning for meaning in TYPES if meaning in meanings), None)


def _made_debits_positive(table: Table, reading: Reading, rows: list[Entry]) -> bool:
    """Whether the file speaks of debits and credits: in two columns, in the cells or in a mark."""
    if "open_debit" in table.places or "open_credit" in table.places:
        return True
    if table.positions("debit", "credit") and reading.shows_total:
        for row in rows:
            row.open = row.open and row.total and row.open.copy_sign(row.total)
        return True
    marks = [_mark_in_cells(table, row, reading.positions) for row in rows]
    if any(marks):
        _sign_unmarked(table, rows, marks)
        return True
    for position in table.positions("debit_credit")[:1]:
        return _apply_marks(table, rows, position)
    return key_of(table.title(reading.positions[0])) in catalog.word_keys("signed")


def _mark_in_cells(table: Table, row: Entry, positions: Sequence[int]) -> int | None:
    cells = (table.written.get(row.cells[position]) for position in positions)
    return next((cell.mark for cell in cells if cell and cell.mark), None)


def _sign_unmarked(table: Table, rows: list[Entry], marks: list[int | None]) -> None:
    """Where only one side is marked, the unmarked amounts are on the other."""
    sides = set(filter(None, marks))
    unmarked = [row for row, mark in zip(rows, marks, strict=True) if not mark and row.open]
    if unmarked and len(sides) > 1:
        for row in unmarked:
            row.reject("the amount has no debit or credit mark, as the others have")
    elif unmarked:
        if sides == {_usual_side(table)} and not table.rules.invoices_are:
            table.ask("only some amounts are marked as debit or credit", "sign", *_BY_SIDE)
        if sides == {1}:
            _negate(unmarked)
    for row, mark in zip(rows, marks, strict=True):
        if mark and row.total:
            row.total = row.total.copy_sign(mark)
    table.say("signs taken from the marks after the amounts")


def _apply_marks(table: Table, rows: list[Entry], position: int) -> bool:
    title = table.title(position)
    marks = {row: mark_of(table, row.cells[position]) for row in rows}
    unknown = {
        shown(row.cells[position]): row.line
        for row in reversed(rows)
        if marks[row] is None and not is_blank(row.cells[position])
    }
    if unknown:
        ask_about_words(table, position, unknown, {"debit_mark": "", "credit_mark": ""})
    if unknown or not any(marks.values()):
        return bool(unknown)
    signs = {(marks[row], _is_negative(row)) for row in rows}
    is_signed = any(is_negative for _, is_negative in signs)
    if is_signed and (len(signs) > 2 or len({mark for mark, _ in signs}) < len(signs)):
        cause = f'the signs of the amounts disagree with "{title}"'
        table.ask(cause, title, table.ignoring(position, remark="the signs are right"))
    for row, mark in marks.items():
        if mark is None and row.open:
            row.reject(f"{title} is blank")
        elif _is_negative(row) != (mark == -1):
            _negate([row])
    table.say(f'signs taken from "{title}"')
    return True


def _usual_side(table: Table) -> int:
    return -1 if table.owner.side == "payables" else 1


def _orient_sides(table: Table, rows: list[Entry]) -> None:
    rule = table.rules.invoices_are
    side = _usual_side(table) if rule is None else -1 if rule in ("credit", "negative") else 1
    if side < 0:
        _negate(rows)
    invoices = [row for row in rows if type_of(table, row) == "invoice"]
    if rule is None and rows:
        if table.owner.side is None:
            table.ask("has debits and credits, but not whose books they are in", "sign", *_BY_SIDE)
        elif _are_mostly_negative(invoices, 1) or (not invoices and _are_mostly_negative(rows, 2)):
            usual, other = ("debit", "credit")[::side]
            cause = f"most rows are {other}s, where {table.owner.side} have {usual}s"
            table.ask(
                f"{cause}; is the file in the right folder? If it is, say so", "sign", *_BY_SIDE
            )


def _orient_signs(table: Table, rows: list[Entry], has_siblings: bool) -> None:
    rule, is_payable = table.rules.invoices_are, table.owner.side == "payables"
    if rule:
        if rule in ("negative", "credit"):
            _reverse(table, "the layout says so")
        return
    types = {row: type_of(table, row) for row in rows}
    invoices = [row for row in rows if types[row] == "invoice"]
    credits = [row for row in rows if types[row] in ("credit", "payment")]
    if invoices and not any(map(_is_negative, invoices)):
        return
    if _are_mostly_negative(invoices, 1):
        is_borne_out = not any(map(_is_negative, credits)) and (is_payable or bool(credits))
        if is_borne_out and (credits or not all(_has_credit_number(table, r) for r in invoices)):
            _reverse(table, "the invoices are negative")
            return
    untyped = [row for row in rows if types[row] not in ("credit", "payment")]
    negatives = [row for row in untyped if _is_negative(row)]
    if all(_has_credit_number(table, row) for row in negatives):
        return
    is_lopsided = _are_mostly_negative(untyped, 2)
    if is_lopsided and is_payable and not (has_siblings or table.header.is_native):
        _reverse(table, "these payables are negative")
        cause = "its invoices are taken to be the negative rows; to be sure, set invoices_are"
        table.notes.warn(f"{cause} in a layout for it")
        return
    leans_negative = sum(row.total or 0 for row in untyped) < 0 or 2 * len(negatives) > len(untyped)
    if is_lopsided or (is_payable and leans_negative and not table.header.is_native):
        cause = "the amounts are mostly negative, and read so they would be debts the other way"
        table.ask(cause, "sign", *_BY_SIGN, line=negatives[0].line)


def _negate_credits(table: Table, rows: list[Entry], shows_open: bool) -> None:
    """Some lists show every amount as positive, and only a type says which reduce the debt."""
    is_signed = any(map(_is_negative, rows))
    by_word: dict[tuple[str, ...], list[Entry]] = defaultdict(list)
    for row in rows:
        by_word[tuple(row.cells[position] for position in table.positions("type"))].append(row)
    for words, alike in by_word.items():
        is_credit = type_of(table, alike[0]) in ("credit", "payment")
        if is_credit and not any(map(_is_negative, alike)):
            _negate(alike)
            is_signed = False
            table.say(f'"{" ".join(words)}" reduces the debt')
            if len(alike) == len(rows) > 1 and "credit" not in table.rules.values:
                table.ask(
                    f'every row is a "{words[0]}", so all would be debts the other way',
                    "credits",
                    Choice("values.credit", words[0], "they do reduce the debt"),
                    Choice("values.invoice", words[0], "they are invoices"),
                )
    for position in table.positions("type"):
        # Signs say which way a row goes, but not that a "Delivery" beside an "Invoice" is a debt.
        names_invoices = any(t[3:] and table.meaning(t, "invoice") for t in table.texts(position))
        if is_signed and (shows_open or not names_invoices):
            continue
        unknown = {
            shown(cell): row.line
            for row in reversed(rows)
            if row.open and not _is_negative(row) and not is_blank(cell := row.cells[position])
            if not table.meaning(cell, *TYPES)
        }
        if unknown and len({key_of(row.cells[position]) for row in rows}) > 1:
            meanings = {"invoice": "adds to the debt", "credit": "reduces it", "void": "is no debt"}
            ask_about_words(table, position, dict(sorted(unknown.items())), meanings)


def _are_mostly_negative(rows: Sequence[Entry], least: int) -> bool:
    negatives = sum(map(_is_negative, rows))
    is_most = negatives >= max(least, 2 * (len(rows) - negatives))
    return is_most and sum(row.total or 0 for row in rows) < 0


def _has_credit_number(table: Table, row: Entry) -> bool:
    position = table.first("invoice_id")
    return position is not None and re.match(credit_pattern(), row.cells[position]) is not None


def _is_negative(row: Entry) -> bool:
    return row.total is not None and row.total < 0


def _reverse(table: Table, why: str) -> None:
    _negate(table.rows)
    table.say(f"signs reversed, since {why}")


def _negate(rows: Iterable[Entry]) -> None:
    for row in rows:
        row.total, row.open = row.total and -row.total, row.open and -row.open
