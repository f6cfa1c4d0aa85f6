"""The rows of a report that are not items: rules, headings, totals and footers."""

import re
from collections import defaultdict
from decimal import Decimal

from barter_core.feeds.layouts.header.lexicon import is_age
from barter_core.feeds.layouts.rows import labels
from barter_core.feeds.layouts.rows.headings import Group, name_owners, name_parties, says_more
from barter_core.feeds.layouts.rows.shapes import Shapes
from barter_core.feeds.layouts.rows.totals import NOT_ADDING_UP, report_total
from barter_core.feeds.layouts.table import ZERO, Entry, Table

_FILLER = re.compile(r'[-\s,;|"`=_*+\u200b\ufeff—–─-╿]*')


def drop_filler(table: Table) -> None:
    """Blank rows and rules, and the titles and header that each printed page repeats."""

    def shape(cells: list[str]) -> str:
        return re.sub(r"[\d\s]+", "", "".join(cells))

    header = [cell.strip() for cell in table.top[-1]] if table.top else None
    titles = {shape(list(row)) for row in table.top[:-1] if re.search(r"\d", "".join(row))}
    table.leave_out(
        row
        for row in table.rows
        if _FILLER.fullmatch(row.given)
        or row.cells == header
        or (row.problem and shape(row.cells) in titles)
    )


class Outline:
    """Goes down the rows, and gives each item the party of the heading above it."""

    def __init__(self, table: Table, shapes: Shapes) -> None:
        self._table, self._shapes = table, shapes
        self._has_details = any(shapes.has_figure(r) and shapes.has_detail(r) for r in table.rows)
        self._currency = table.first("currency")
        self._totalled = {
            labels.subject(row.cells[position])
            for row in table.rows
            if not shapes.has_date(row) and (position := shapes.label(row)) is not None
        }
        self._names: set[str] = set()
        self._open: list[Group] = []
        self._paths: list[tuple[Entry, list[Group]]] = []
        self._skipped: dict[str, list[Entry]] = defaultdict(list)
        # By measure and currency: the sum so far, and the sums at which a total may have begun.
        self._sums: dict[tuple[int, str], Decimal] = defaultdict(Decimal)
        self._starts: dict[tuple[int, str], dict[Decimal, int]] = defaultdict(lambda: {ZERO: 0})

    def read(self, names_parties: bool) -> list[Entry]:
        """The rows that were headings."""
        table, shapes = self._table, self._shapes
        last = next((row for row in table.rows[::-1] if self._may_be_item(row)), None)
        is_past_end = last is None
        for row, following in zip(table.rows, [*table.rows[1:], None], strict=False):
            if self._is_footer(row, is_past_end):
                self._skipped["notes"].append(row)
            elif self._is_total(row, is_past_end):
                self._close(row, is_past_end)
            elif self._continues_an_item(row):
                self._skipped["further lines of invoices"].append(row)
            elif (position := self._heading(row, following)) is not None:
                self._start(Group(row, position))
            else:
                self._add_item(row)
            is_past_end |= row is last
        for what, rows in self._skipped.items():
            table.leave_out(rows, f"{what} skipped")
        if table.owner.side and names_parties:
            name_parties(
                table, shapes, [(r, path) for r, path in self._paths if not shapes.party_of(r)]
            )
            name_owners(table, shapes, [(r, path) for r, path in self._paths if shapes.party_of(r)])
        return self._skipped["headings"]

    def _may_be_item(self, row: Entry) -> bool:
        shapes = self._shapes
        if not shapes.has_figure(row) or self._says_footer(row):
            return False
        position = shapes.label(row)
        is_sum = position is not None and labels.subject(row.cells[position]) == row.cells[position]
        return shapes.has_detail(row) or not (is_sum or not shapes.words(row))

    def _says_footer(self, row: Entry) -> bool:
        words = self._shapes.words(row)
        if not words or self._shapes.has_date(row) or (len(words) > 1 and not row.problem):
            return False
        text = row.cells[words[0]]
        # With figures, only a whole phrase will do, since a firm may be called "Page Printers".
        is_phrase = labels.has("footer", text) and labels.has("any", text.rpartition(" ")[2])
        is_phrase &= ":" not in text
        return is_phrase if self._shapes.has_figure(row) else labels.has("footer", text)

    def _is_footer(self, row: Entry, is_past_end: bool) -> bool:
        shapes = self._shapes
        if not is_past_end or (shapes.label(row) is not None and not self._says_footer(row)):
            return False
        if self._says_footer(row):
            return True
        is_lone = shapes.heading(row) is not None and not shapes.party_of(row)
        is_wordy = not row.problem and not shapes.has_figure(row) and not shapes.has_detail(row)
        return is_lone or (is_wordy and bool(self._skipped["totals"]) and not shapes.party_of(row))

    def _is_total(self, row: Entry, is_past_end: bool) -> bool:
        shapes = self._shapes
        if row.heading or shapes.has_date(row):
            return False
        position = shapes.label(row)
        if position is None:
            if shapes.words(row) or not shapes.has_figure(row):
                return False
            if self._span(row) > (0 if self._has_details else 1):
                return True
            if self._has_details and self._open:
                row.reject(NOT_ADDING_UP)
            return False
        text = row.cells[position]
        if position != shapes.party and not shapes.party_of(row):
            is_heading = not shapes.has_figure(row) and text in self._totalled
            return not is_heading or labels.has("sure", text) or labels.has("bare", text)
        if shapes.has_detail(row):
            return False
        if labels.has("sure", text) or labels.subject(text) in self._names - {text}:
            return True
        if not shapes.has_figure(row):
            return False
        is_bare = labels.has("bare", text)
        if not is_bare and (text in self._names or len(shapes.words(row)) > 1):
            return False
        is_last = is_past_end and (self._has_details or bool(self._skipped["totals"]))
        return self._span(row) > (not is_bare) or (is_bare and is_last)

    def _span(self, row: Entry) -> int:
        """How many of the items above add up to the row; 0 if none do."""
        spans = [0]
        for index, measure in enumerate(self._shapes.measures):
            if (value := measure(row)) is not None:
                for key in self._keys(index, row):
                    starts, reached = self._starts[key], self._sums[key]
                    found = (starts.get(reached - value), starts.get(reached + value))
                    spans += [len(self._paths) - start for start in found if start is not None]
        return max(spans)

    def _keys(self, index: int, row: Entry) -> set[tuple[int, str]]:
        return {(index, ""), (index, "" if self._currency is None else row.cells[self._currency])}

    def _mark_start(self) -> None:
        for key, reached in self._sums.items():
            self._starts[key].setdefault(reached, len(self._paths))

    def _close(self, row: Entry, is_past_end: bool) -> None:
        shapes = self._shapes
        self._skipped["totals"].append(row)
        position = shapes.label(row)
        text = "" if position is None else row.cells[position]
        names = [group.name for group in self._open]
        name = labels.subject(text)
        if name in names:
            self._open[names.index(name)].is_closed = True
            del self._open[names.index(name) :]
        elif self._open and name == text and shapes.sums(row, self._open[-1].items):
            self._open.pop().is_closed = True
        if not self._span(row) and (is_past_end or name in names):
            self._report(row, is_whole_file=name not in names)
        self._mark_start()

    def _report(self, row: Entry, is_whole_file: bool) -> None:
        """A total that does not add up, unless it is a closing balance in another column."""
        figures = [(i, v) for i, measure in enumerate(self._shapes.measures) if (v := measure(row))]
        if figures:
            index, stated = figures[0]
            if not any(self._sums[key] - stated in self._starts[key] for key in self._sums):
                starts = self._starts[index, ""]
                start = ZERO if is_whole_file else max(starts, key=starts.__getitem__)
                report_total(self._table.notes, stated, self._sums[index, ""] - start, row.line)

    def _continues_an_item(self, row: Entry) -> bool:
        """Some systems write an invoice's own fields on its first line only."""
        table = self._table
        lines = table.positions("line", "line_amount")
        if not self._paths or not any(row.cells[p] for p in lines) or row.problem:
            return False
        others = {role for role in table.places if role not in ("line", "line_amount")}
        is_indented = not any(row.cells[p] for p in table.positions(*others))
        return is_indented and table.first(table.owner.party) is not None

    def _heading(self, row: Entry, following: Entry | None) -> int | None:
        shapes = self._shapes
        position = shapes.heading(row)
        if position is None or position != shapes.party:
            return position
        # A party without an amount is a broken item, unless the next row belongs under it.
        name, below = shapes.party_of(row), shapes.party_of(following) if following else None
        is_above = below is not None and name in (below or name, labels.subject(below))
        is_section = is_age(name) or name in self._totalled or says_more(self._table, name)
        return position if is_above or is_section else None

    def _start(self, group: Group) -> None:
        """A heading ends the one before it, unless a total is still to come for that one."""
        if says_more(self._table, group.name) and not self._table.rules.party_level:
            cause = f'the heading "{group.name}" may change what its rows mean'
            self._table.notes.refuse(f"{cause}; put it in a column", group.row.line)
        while self._open and self._open[-1].items and self._open[-1].name not in self._totalled:
            self._open.pop()
        if self._open and self._open[-1].name == group.name:  # continued on a new page
            self._skipped["headings"].append(group.row)
            return
        self._open.append(group)
        self._names.add(group.name)
        self._skipped["headings"].append(group.row)
        self._mark_start()

    def _add_item(self, row: Entry) -> None:
        party = row.heading or self._shapes.party_of(row)
        if party and (not self._paths or party != self._shapes.party_of(self._paths[-1][0])):
            self._names.add(party)
            self._mark_start()
            self._open = [
                group
                for group in self._open
                if group.position != self._shapes.party
                or group.name == party
                or group.name in self._totalled
            ]
        for group in self._open:
            group.items.append(row)
        self._paths.append((row, self._open.copy()))
        for index, measure in enumerate(self._shapes.measures):
            if value := measure(row):
                for key in self._keys(index, row):
                    self._sums[key] += value
