"""Several rows for one invoice: its lines, its instalments, or the payments against it."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Literal

from barter_core.feeds.columns import LEDGER_FIGURES
from barter_core.feeds.layouts.amounts import Reading
from barter_core.feeds.layouts.arithmetic import rate_of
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
        self._groups = _groups(table) if rule or not table.header.is_native else []
        self._verdicts: Sequence[Verdict] = [rule] * len(self._groups)
        if self._groups and not rule:
            self._verdicts = _Evidence(table, reading, self._groups).verdicts()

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
                _take_last_due_date(table, rows)
                rows[0].is_disputed = any(_is_disputed(table, row) for row in rows)
                if verdict == "parts":
                    _add_up(table, rows)
                elif not _are_equal(rows):  # the lines' amounts, beside the invoice's balance
                    rows[0].total = sum((row.total or ZERO for row in rows), ZERO)
                folded[_TOLD[verdict]] += rows[1:]
        for what, rows in folded.items():
            table.leave_out(rows, what)


def _groups(table: Table) -> list[list[Entry]]:
    number = table.first("invoice_id")
    if number is None:
        return []
    keys = [number, *table.positions("debtor", "creditor", "reported_by")]
    groups: dict[tuple[object, ...], list[Entry]] = defaultdict(list)
    for row in table.rows:
        if row.cells[number] and not row.problem and row.total is not None:
            groups[table.key(row, keys), table.currency_key(row), row.unit[1]].append(row)
    return [rows for rows in groups.values() if len(rows) > 1]


class _Evidence:
    def __init__(self, table: Table, reading: Reading, groups: list[list[Entry]]) -> None:
        self._table, self._reading, self._groups = table, reading, groups
        at = table.positions
        self._lines = set(at("line"))
        self._line_amounts = table.strangers.copy()
        self._dues = at("due_date")[:1]
        self._documents = set(at("voucher", "type", "debit_credit"))
        self._known = {place.position for found in table.places.values() for place in found}
        self._figures = set(at(*LEDGER_FIGURES)) - set(at("line_amount", "running_balance"))
        # "Total" and "Balance" are usually the invoice's, while "Amount" may be a line's.
        self._is_whole = reading.shows_open or reading.owed.positions[0] in at("total")
        self._shows_total = reading.shows_total and "total" in table.places

    def verdicts(self) -> list[Verdict]:
        varying = [self._varying(rows) for rows in self._groups]
        has_lines = any(
            len({row.total for row in rows}) > 1 and columns & self._lines
            for rows, columns in zip(self._groups, varying, strict=True)
        )
        verdicts = [
            self._alike(rows, columns, has_lines)
            if _are_equal(rows)
            else self._unlike(rows, columns)
            for rows, columns in zip(self._groups, varying, strict=True)
        ]
        if "copies" in verdicts and not has_lines:  # one file has one way of writing its lines
            return ["copies" if verdict == "unclear" else verdict for verdict in verdicts]
        return verdicts

    def _varying(self, rows: list[Entry]) -> set[int]:
        columns = zip(*(row.cells for row in rows), strict=True)
        return {position for position, cells in enumerate(columns) if len(set(cells)) > 1}

    def _are_instalments(self, rows: list[Entry]) -> bool:
        return any(len({row.cells[p] for row in rows} - {""}) == len(rows) for p in self._dues)

    def _unlike(self, rows: list[Entry], varying: set[int]) -> Verdict:
        totals, opens = {row.total for row in rows}, {row.open for row in rows}
        is_paid_off = len({total > 0 for total in totals if total}) > 1
        if (is_paid_off and varying - self._figures) or varying & self._documents:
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
        if not rows[0].open or self._are_its_lines(rows):
            return "copies" if rows[0].open else None if not varying else "parts"
        if has_lines or varying & self._documents:
            return "parts"
        if self._are_instalments(rows):
            return "unclear" if self._shows_total else "parts"
        if varying & self._lines:
            is_alone = len(self._groups) == 1 and len(rows) == 2
            has_figures = any(rows[0].figures[p] is not None for p in varying - self._lines)
            return "parts" if is_alone and not self._is_whole and not has_figures else "unclear"
        return "unclear" if varying - self._known else None

    def _are_its_lines(self, rows: list[Entry]) -> bool:
        """Whether some other column adds up to the figure that the rows repeat, less any tax."""
        if "line_amount" in self._table.places:
            return True
        whole = abs(rows[0].total or ZERO)
        for position in self._line_amounts:
            values = [row.figures[position] for row in rows]
            part = abs(sum(filter(None, values), ZERO))
            if all(values) and part <= whole and rate_of(whole - part, part) is not None:
                self._table.explain(position)
                return True
        return False


def _are_equal(rows: Sequence[Entry]) -> bool:
    return len({(row.total, row.open) for row in rows}) == 1


def _add_up(table: Table, rows: list[Entry]) -> None:
    """A payment or credit under the invoice's number comes off it, and is no part of its total."""
    if "line_amount" in table.places:  # several bills under one number, each with its lines
        days = table.positions("date", "due_date")
        bills = {(row.total, row.open, *(row.cells[p] for p in days)): row for row in rows[::-1]}
        rows = [row for row in rows if row in bills.values()]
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
