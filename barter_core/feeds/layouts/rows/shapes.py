"""What a row of a ledger looks like: an item, a sum of items, or a heading."""

from collections.abc import Callable, Sequence
from decimal import Decimal
from functools import partial

from barter_core.feeds.columns import LEDGER_FIGURES
from barter_core.feeds.layouts.rows import labels
from barter_core.feeds.layouts.table import ZERO, Entry, Table, is_blank, is_date, net_of, shown

Measure = Callable[[Entry], Decimal | None]


class Shapes:
    def __init__(self, table: Table) -> None:
        self._table = table
        self.party = table.first(table.owner.party)
        self._name = table.first(f"{table.owner.party}_name")
        self._money = table.positions(*LEDGER_FIGURES)
        self._dates = table.positions("due_date", "date")
        self._numbers = table.positions("invoice_id", "voucher")[:2]
        self._lines = table.positions("line")
        self._marks = table.positions("currency", "home_currency", "debit_credit")
        known = {*table.positions(*table.places), *table.unknown}
        self._harmless = set(range(len(table.header.titles))) - known
        self._has_dates = any(map(self.has_date, table.rows))
        self.measures = self._measures()

    def party_of(self, row: Entry) -> str:
        return "" if self.party is None else row.cells[self.party]

    def has_figure(self, row: Entry) -> bool:
        return any(row.figures[position] is not None for position in self._money)

    def has_date(self, row: Entry) -> bool:
        return any(is_date(row.cells[position]) for position in self._dates)

    def has_detail(self, row: Entry) -> bool:
        """A date or a number, which only an item has."""
        numbers = (row.cells[position] for position in self._numbers)
        if any(labels.has("bare", row.cells[position]) for position in self._lines):
            return False  # a statement dates its totals too
        if self.has_date(row):
            return True
        party = self.party_of(row)
        # A total may show a count where the items have their numbers.
        is_counted = self._has_dates and (labels.has("bare", party) or labels.has("sure", party))
        return not is_counted and any(n and not labels.has("any", n) for n in numbers)

    def is_plain_item(self, row: Entry) -> bool:
        is_indented = self.party in row.indents
        return bool(self.party_of(row)) and self.has_detail(row) and not is_indented

    def words(self, row: Entry) -> list[int]:
        """The positions of the cells that say more than a figure, a currency or a sign."""
        return [
            position
            for position, cell in enumerate(row.cells)
            if not is_blank(cell)
            and position not in self._marks
            and (position not in self._harmless or labels.has("any", cell))
            and not cell.endswith("%")
            and (row.figures[position] is None or position in (self.party, *self._numbers))
        ]

    def label(self, row: Entry) -> int | None:
        """The position of a cell that may call the row a total."""
        places = [*self.words(row)[:1], self.party, self._name, *self._numbers]
        return next((p for p in places if p is not None and labels.has("any", row.cells[p])), None)

    def heading(self, row: Entry) -> int | None:
        """The position of the row's only text. A number and a name together count as one."""
        if self.has_figure(row):
            return None
        filled = [p for p, cell in enumerate(row.cells) if shown(cell) and not is_blank(cell)]
        filled = [position for position in filled if position not in self._harmless] or filled
        return filled[0] if len(filled) == 1 else self.party if self._is_named(filled) else None

    def _is_named(self, filled: list[int]) -> bool:
        return set(filled) == {self.party, self._name}

    def sums(self, row: Entry, parts: Sequence[Entry]) -> bool:
        """Whether the row shows what the parts add up to. A sum may be shown without its sign."""
        found = [
            (abs(stated), abs(sum((measure(part) or ZERO for part in parts), ZERO)))
            for measure in self.measures
            if (stated := measure(row)) is not None
        ]
        telling = [stated == actual for stated, actual in found if stated or actual]
        return any(telling) or (bool(found) and not telling)

    def _measures(self) -> list[Measure]:
        """The ways to put one figure to a row, the one for what is owed first."""
        at = self._table.positions
        pairs = [
            (at("open_debit"), at("open_credit")),
            (at("open")[:1], at("advance") if at("open") else []),
            *(([p], []) for p in at("amount", "total", "home_amount", "home_open")),
            *(([p], []) for p in at("foreign_amount", "foreign_open", "net")),
            (at("debit"), at("credit")),
            (at("aged"), []),
        ]
        measures: list[Measure] = [partial(net_of, more=a, less=b) for a, b in pairs if a or b]
        if at("type", "debit_credit"):
            measures += [partial(signed, self._table, measure) for measure in measures]
        return measures


def signed(table: Table, measure: Measure, row: Entry) -> Decimal | None:
    """The figure, made negative where a mark or a type says that the row is a credit."""
    value = measure(row)
    if value is None or value < 0:
        return value
    if marks := table.positions("debit_credit"):
        return -value if mark_of(table, row.cells[marks[0]]) == -1 else value
    types = (row.cells[position] for position in table.positions("type"))
    return -value if any(table.meaning(t, "credit", "payment") for t in types) else value


def mark_of(table: Table, cell: str) -> int | None:
    """1 for debit, -1 for credit."""
    meaning = table.meaning(cell, "debit_mark", "credit_mark")
    return {"debit_mark": 1, "credit_mark": -1}.get(meaning or "") or {"+": 1, "-": -1}.get(cell)
