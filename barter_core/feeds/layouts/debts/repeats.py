"""Several rows for one invoice: its lines, its instalments, or the payments against it."""

from collections import defaultdict
from collections.abc import Sequence
from functools import partial
from typing import Literal

from barter_core.feeds.columns import LEDGER_FIGURES
from barter_core.feeds.layouts.debts.amounts import Reading
from barter_core.feeds.layouts.debts.arithmetic import rate_of
from barter_core.feeds.layouts.questions import Choice
from barter_core.feeds.layouts.table import ZERO, Entry, Table
from barter_core.feeds.values import dates

Verdict = Literal["parts", "copies", "unclear"] | None  # None leaves the rows to the ledger's rules
_TOLD = {
    "parts": "further parts of invoices added to their first row",
    "copies": "lines that repeat their invoice's figures skipped",
}


class Repeats:
    def __init__(self, table: Table, reading: Reading) -> None:
        """Weighing the evidence may explain a column, as the amounts of the lines."""
        self._table = table
        rule = table.rules.repeated_invoice
        # Under Barter's own headers a row is an invoice, and a second one is a repeat or a fault.
        invoices = _invoices(table) if rule or not table.header.is_native else []
        self._groups = [rows for rows in invoices if len(rows) > 1]
        self._verdicts: Sequence[Verdict] = [rule] * len(self._groups)
        if self._groups and not rule:
            self._verdicts = _Evidence(table, reading, invoices).verdicts()

    def fold(self) -> None:
        table = self._table
        if "unclear" in self._verdicts:
            _ask(table, self._groups[self._verdicts.index("unclear")])
            return
        folded: dict[str, list[Entry]] = defaultdict(list)
        for rows, verdict in zip(self._groups, self._verdicts, strict=True):
            if verdict == "copies" and len({row.open for row in rows}) > 1:
                continue  # which the ledger's rules then reject as a contradiction
            if verdict:
                rows.sort(key=lambda row: (row.total or ZERO) <= 0)
                rows[0].is_disputed = any(_is_disputed(table, row) for row in rows)
                if verdict == "parts":
                    _add_up(table, rows)
                elif not _are_equal(rows):  # the lines' amounts, beside the invoice's balance
                    rows[0].total = sum((row.total or ZERO for row in rows), ZERO)
                _take_last_due_date(table, rows)
                folded[_TOLD[verdict]] += rows[1:]
        for what, rows in folded.items():
            table.leave_out(rows, what)


def _invoices(table: Table) -> list[list[Entry]]:
    number = table.first("invoice_id")
    if number is None:
        return []
    keys = [number, *table.positions("debtor", "creditor", "reported_by")]
    groups: dict[tuple[object, ...], list[Entry]] = defaultdict(list)
    for row in table.rows:
        if row.cells[number] and not row.problem and row.total is not None:
            groups[table.key(row, keys), table.currency_key(row), row.unit[1]].append(row)
    return list(groups.values())


class _Evidence:
    def __init__(self, table: Table, reading: Reading, invoices: list[list[Entry]]) -> None:
        self._reading = reading
        self._groups = [rows for rows in invoices if len(rows) > 1]
        self._has_line_amounts = _has_line_amounts(table, invoices)
        at = table.positions
        self._lines = set(at("line"))
        self._terms = at("priority", "min_setoff", "max_setoff")
        self._dues = at("due_date")[:1]
        self._documents = set(at("voucher", "type", "debit_credit"))
        self._known = {place.position for found in table.places.values() for place in found}
        self._figures = set(at(*LEDGER_FIGURES)) - set(at("line_amount", "running_balance"))
        # "Total" and "Balance" are usually the invoice's, while "Amount" may be a line's.
        self._is_whole = reading.shows_open or reading.owed.positions[0] in at("total")
        self._is_open_by_row = reading.shows_open and any(
            len({row.total for row in rows}) == 1 < len({row.open for row in rows})
            for rows in self._groups
        )
        self._shows_total = reading.shows_total and "total" in table.places

    def verdicts(self) -> list[Verdict]:
        varying = [self._varying(rows) for rows in self._groups]
        has_lines = any(
            len({row.total for row in rows}) > 1
            and columns & self._lines
            and not _is_paid_off(rows)
            for rows, columns in zip(self._groups, varying, strict=True)
        )
        return list(map(partial(self._verdict, has_lines), self._groups, varying))

    def _verdict(self, has_lines: bool, rows: list[Entry], varying: set[int]) -> Verdict:
        if any(row.cells[position] for row in rows for position in self._terms):
            return None  # such terms are an invoice's, so each row is one
        if _are_equal(rows):
            return self._alike(rows, varying, has_lines)
        has_copies = len({row.total for row in rows}) < len(rows) and varying & self._lines
        if has_copies and self._is_whole and _is_paid_off(rows) and not self._has_line_amounts:
            return "unclear"
        return self._unlike(rows, varying)

    def _varying(self, rows: list[Entry]) -> set[int]:
        columns = zip(*(row.cells for row in rows), strict=True)
        return {position for position, cells in enumerate(columns) if len(set(cells)) > 1}

    def _are_instalments(self, rows: list[Entry]) -> bool:
        return any(len({row.cells[p] for row in rows} - {""}) == len(rows) for p in self._dues)

    def _unlike(self, rows: list[Entry], varying: set[int]) -> Verdict:
        totals, opens = {row.total for row in rows}, {row.open for row in rows}
        if (_is_paid_off(rows) and varying - self._figures) or varying & self._documents:
            return "parts"
        if self._reading.shows_open and len(opens) == 1 and rows[0].open:
            return "unclear" if varying - self._figures else None
        paid = {(row.total or ZERO) - (row.open or ZERO) for row in rows}
        # Either the total or the payment may be the whole invoice's, written on each row.
        is_mixed = (len(totals) == 1 and self._is_whole) or (len(paid) == 1 and paid != {ZERO})
        if self._are_instalments(rows) or varying & self._lines:
            return "unclear" if is_mixed and not self._reading.shows_open else "parts"
        return "unclear" if varying - self._known else None

    def _alike(self, rows: list[Entry], varying: set[int], has_lines: bool) -> Verdict:
        is_part_open = self._reading.shows_open and rows[0].open not in (0, rows[0].total)
        if self._has_line_amounts and is_part_open and self._are_instalments(rows):
            return "parts" if self._is_open_by_row else "unclear"  # each may show its own rest
        if self._has_line_amounts or not rows[0].open:
            return "copies"
        if has_lines or varying & self._documents:
            return "parts"
        if self._are_instalments(rows):
            return "unclear" if self._shows_total else "parts"
        if varying & self._lines:
            is_alone = len(self._groups) == 1 and len(rows) == 2
            has_figures = any(rows[0].figures[p] is not None for p in varying - self._lines)
            return "parts" if is_alone and not self._is_whole and not has_figures else "unclear"
        return "unclear" if varying - self._known else None


def _has_line_amounts(table: Table, invoices: list[list[Entry]]) -> bool:
    """Whether some column adds up to the figure that each invoice's rows repeat, less any tax."""

    def adds_up(rows: list[Entry], position: int) -> bool:
        values = [row.figures[position] for row in rows]
        part, whole = abs(sum(filter(None, values), ZERO)), abs(rows[0].total or ZERO)
        return all(values) and part <= whole and rate_of(whole - part, part) is not None

    for position in table.positions("line_amount"):
        repeated = (row for rows in invoices if len(rows) > 1 for row in rows)
        if all(adds_up([row], position) for row in repeated):  # the amounts are the lines' too
            table.assign(position, "line")
    alike = [rows for rows in invoices if _are_equal(rows)]
    found = [p for p in table.unknown if all(adds_up(rows, p) for rows in alike)]
    found = found if any(len(rows) > 1 for rows in alike) else []
    table.explain(*found[:1])
    return bool(found) or "line_amount" in table.places


def _is_paid_off(rows: Sequence[Entry]) -> bool:
    """Whether payments or credits stand under the invoice's number."""
    return len({row.total > 0 for row in rows if row.total}) > 1


def _are_equal(rows: Sequence[Entry]) -> bool:
    return len({(row.total, row.open) for row in rows}) == 1


def _add_up(table: Table, rows: list[Entry]) -> None:
    """A payment or credit under the invoice's number comes off it, and is no part of its total."""
    if "line_amount" in table.places:  # several bills under one number, each with its lines
        days = table.positions("date", "due_date")
        bills = {(row.total, row.open, *(row.cells[p] for p in days)): row for row in rows[::-1]}
        rows = [rows[0], *(row for row in bills.values() if row is not rows[0])]
    owed = sum((row.open or ZERO for row in rows), ZERO)
    totals = [row.total or ZERO for row in rows]
    charged = sum((total for total in totals if total > 0), ZERO) or sum(totals, ZERO)
    is_repeated = len(set(totals)) == 1 and "total" in table.places and 0 <= owed <= totals[0]
    rows[0].total, rows[0].open = totals[0] if is_repeated else charged, owed


def _take_last_due_date(table: Table, rows: list[Entry]) -> None:
    """It stays the same while the earlier instalments are paid."""
    order = table.notes.date_order or "DMY"
    for position in table.positions("due_date")[:1]:
        cells = [row.cells[position] for row in rows if (row.total or ZERO) > 0]
        days = {day: cell for cell in cells if (day := getattr(dates.read_one(cell), order))}
        if days:
            rows[0].cells[position] = days[max(days)]


def _is_disputed(table: Table, row: Entry) -> bool:
    flags = (row.cells[position] for position in table.positions("disputed"))
    return row.is_disputed or any(table.meaning(flag, "yes") for flag in flags)


def _ask(table: Table, rows: list[Entry]) -> None:
    number = rows[0].cells[table.positions("invoice_id")[0]]
    owed = [row.open or ZERO for row in rows]
    table.ask(
        f'the invoice "{number}" has {len(rows)} rows, which may be its parts or copies of it',
        "repeated invoices",
        Choice("repeated_invoice", "parts", f"they add up, here to {sum(owed):,f}"),
        Choice("repeated_invoice", "copies", "each row shows the whole invoice"),
        line=rows[0].line,
    )
