"""What a row says of itself in passing: "paid 12/11" in a note, or "Credit note 7" as its number.

Free text is no proof, so the operator is asked what each such word means.
"""

import re
from collections.abc import Iterable, Sequence
from functools import cache

from barter_core.feeds.layouts.catalog import any_of, any_value, key_of
from barter_core.feeds.layouts.questions import Choice
from barter_core.feeds.layouts.table import ZERO, Entry, Table
from barter_core.feeds.notes import some_lines
from barter_core.file_settings import Meaning

_THEN_A_NUMBER = r"(?:\W*$|\W*(?:\w{1,3}\W+)?\d)"


@cache
def closed_pattern(is_remark: bool) -> str:
    """For Python and Polars alike, as are the next two. A group holds the word.

    Outside a column of remarks, "Paid by sender" is more likely about the freight.
    """
    rest = r"(?:[^\w?]|$)" if is_remark else _THEN_A_NUMBER
    return rf"(?i)^\W*({any_of('closed')}){rest}"


@cache
def credit_pattern() -> str:
    word = any_value("credit", "payment")
    return rf"(?i)^\s*(?:({word}){_THEN_A_NUMBER}|({any_of('credit_prefix')})[\W_]?\d)"


@cache
def invoice_pattern() -> str:
    return rf"(?i)^\s*({any_value('invoice')}){_THEN_A_NUMBER}"


def close_by_remarks(table: Table) -> None:
    """Where a column says what is paid, it is trusted over a remark."""
    remarks = table.header.remarks
    for position in [*remarks, *table.unknown] if table.header.lacks_state else ():
        rows = [row for row in table.rows if row.open]
        said = _leading_words(rows, position, closed_pattern(position in remarks))
        if unsettled := _without_meaning(table, said, "paid"):
            title, first = table.title(position), next(iter(unsettled))
            table.ask(
                f'"{title}" says "{first.cells[position][:40]}" of a row that shows as owed',
                title,
                Choice(
                    "values.paid", _distinct(unsettled.values()), "nothing is owed on such rows"
                ),
                table.ignoring(position),
                line=first.line,
            )
        elif said:
            for row in said:
                row.open = ZERO
            lines = some_lines([row.line for row in said])
            table.say(f'marked as paid by "{table.title(position)}" on {lines}')


def credit_by_wording(table: Table) -> None:
    """In a list without signs or types, only its number or description shows a credit."""
    rows = [row for row in table.rows if row.total and not row.problem]
    is_signed = any(row.total and row.total < 0 for row in rows)
    if is_signed or table.header.is_native or table.positions("type", "debit_credit", "credit"):
        return
    for position in table.positions("invoice_id", "line"):
        said = _leading_words(rows, position, credit_pattern())
        if not any(row.open for row in said) or not _stand_out(table, position, rows, said):
            continue
        if unsettled := _without_meaning(table, said, "credit", "invoice"):
            first, words = next(iter(unsettled)), _distinct(unsettled.values())
            table.ask(
                f'"{first.cells[position][:40]}" reads as a credit or a payment, but is positive',
                "credits",
                Choice("values.credit", words, "such rows reduce the debt"),
                Choice("values.invoice", words, "they add to it"),
                line=first.line,
            )
        credits = table.rules.values.get("credit", ())
        if found := [row for row, word in said.items() if key_of(word) in credits]:
            for row in found:
                row.total, row.open = row.total and -row.total, row.open and -row.open
            table.say(f"read as credits on {some_lines([row.line for row in found])}")
            return


def _stand_out(table: Table, position: int, rows: list[Entry], said: dict[Entry, str]) -> bool:
    """A supplier may number all its invoices "CR-1", and an invoice may be for a "Prepayment"."""
    others = [row for row in rows if row not in said]
    if position in table.positions("line"):
        return bool(_leading_words(others, position, invoice_pattern()))
    parties = table.positions("debtor", "creditor")
    pairs = {table.key(row, parties) for row in others}
    return any(table.key(row, parties) in pairs for row in said)


def _leading_words(rows: Sequence[Entry], position: int, pattern: str) -> dict[Entry, str]:
    match = re.compile(pattern).match
    found = ((row, match(row.cells[position])) for row in rows if not row.problem)
    return {row: each[each.lastindex or 0] for row, each in found if each}


def _without_meaning(table: Table, said: dict[Entry, str], *among: Meaning) -> dict[Entry, str]:
    known = {key for meaning in among for key in table.rules.values.get(meaning, ())}
    return {row: word for row, word in said.items() if key_of(word) not in known}


def _distinct(words: Iterable[str]) -> list[str]:
    return list({key_of(word): word for word in words}.values())
