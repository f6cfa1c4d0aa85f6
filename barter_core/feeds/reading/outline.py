"""The rows of a report that are not items: headings, totals and footers.

A word alone does not make a total, since an enterprise may be called Total. The row must also lack
what a real one has, or add up.
"""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from barter_core.feeds.cells import shown
from barter_core.feeds.files import Misfit
from barter_core.feeds.headers.lexicon import is_age
from barter_core.feeds.reading.report import Line, Report, sums
from barter_core.feeds.values.currencies import is_currency
from barter_core.feeds.vocabulary import labels
from barter_core.settings import Settings

NOT_ADDING_UP = "the row looks like a total, but the rows above it do not add up to it"


@dataclass(eq=False)
class Group:
    """A heading and its items."""

    line: Line
    position: int
    items: list[Line] = field(default_factory=list)
    is_closed: bool = False  # by a total

    @property
    def name(self) -> str:
        return shown(self.line.cells[self.position])


def drop_page_tops(report: Report) -> None:
    """The titles and the header that each printed page repeats."""

    def shape(cells: Sequence[str]) -> str:
        return re.sub(r"[\d\s]+", "", "".join(cells))

    file, top = report.file, report.file.source.top
    header = tuple(cell.strip() for cell in top[-1]) if top else None
    titles = {shape(row) for row in top[:-1] if re.search(r"\d", "".join(row))}
    odd = [line for line in report.lines if line.cells]
    report.leave_out(
        x for x in odd if x.cells == header or (x.is_broken and shape(x.cells) in titles)
    )
    for line in odd:
        if not (line.has_figure or line.cells == header or re.search(r"\d", line.given)):
            other = file.vocabulary.header(re.split(r"[,;\t|]", line.given))
            if other.is_convincing and other.fields != file.header.fields:
                cause = "a second, different header starts here; give each table its own file"
                file.refuse("header", cause, line.line)
                return


class Outline:
    """Goes down the lines, and finds the headings above each item."""

    def __init__(self, report: Report, settings: Settings) -> None:
        self._report, self._settings = report, settings
        self._has_details = any(line.has_figure and line.has_detail for line in report.lines)
        self._labels = {line: report.label(line) for line in report.lines if not line.has_date}
        self._totalled = {
            labels.subject(line.cells[position])
            for line, position in self._labels.items()
            if position is not None
        }
        self._names: set[str] = set()
        self._open: list[Group] = []
        self._count = 0
        self.paths: list[tuple[Line, list[Group]]] = []
        self.skipped: dict[str, list[Line]] = defaultdict(list)
        # By measure and currency: the sum so far, and the sums at which a total may have begun.
        self._sums: dict[tuple[int, str], int] = defaultdict(int)
        self._starts: dict[tuple[int, str], dict[int, int]] = defaultdict(lambda: {0: 0})
        self._walk()

    def _walk(self) -> None:
        report = self._report
        last = next((line for line in report.lines[::-1] if self._may_be_item(line)), None)
        is_past_end = last is None
        for line, following in zip(report.lines, [*report.lines[1:], None], strict=False):
            if not line.cells:
                self._add_item(line)
            elif self._is_note(line, is_past_end):
                self.skipped["notes"].append(line)
            elif self._is_total(line, is_past_end):
                self._close(line, is_past_end)
            elif self._continues_an_item(line):
                self.skipped["further lines of invoices"].append(line)
            elif (position := self._heading(line, following)) is not None:
                self._start(Group(line, position))
            else:
                self._add_item(line)
            is_past_end |= line is last
        for what, lines in self.skipped.items():
            report.leave_out(lines, f"{what} skipped")

    def _may_be_item(self, line: Line) -> bool:
        if not line.cells:
            return line.has_figure or line.has_detail or not line.figures
        if not line.has_figure or self._says_footer(line):
            return False
        position = self._labels.get(line)
        is_sum = (
            position is not None and labels.subject(line.cells[position]) == line.cells[position]
        )
        return line.has_detail or not (is_sum or not self._report.words(line))

    def _says_footer(self, line: Line) -> bool:
        words = self._report.words(line)
        if not words or line.has_date or (len(words) > 1 and not line.is_broken):
            return False
        text = line.cells[words[0]]
        # With figures, only a whole phrase will do, since a firm may be called "Page Printers".
        is_phrase = labels.has("footer", text) and labels.has("any", text.rpartition(" ")[2])
        is_phrase &= ":" not in text
        return is_phrase if line.has_figure else labels.has("footer", text)

    def _is_note(self, line: Line, is_past_end: bool) -> bool:
        is_below_total = is_past_end and bool(self.skipped["totals"] or self.skipped["headings"])
        is_comment = line.given.startswith("# ") and len(list(filter(None, line.cells))) == 1
        if is_comment or (
            is_past_end and self._says_footer(line) and not line.given.startswith("{")
        ):
            if is_comment or not is_below_total:
                self._report.file.warn(
                    "total", f'skipped as a note: "{line.given[:80]}"', line.line
                )
            return True
        is_lone = len(list(filter(None, line.cells))) == 1 and not line.party
        is_wordy = not (line.is_broken or line.has_date or line.is_named)
        is_text = not line.has_figure and self._labels.get(line) is None
        return is_below_total and is_text and (is_lone or is_wordy)

    def _is_total(self, line: Line, is_past_end: bool) -> bool:
        report, position = self._report, self._labels.get(line)
        if line.heading or line.has_date:
            return False
        is_framed = self._has_details or bool(self._open or self.skipped["totals"])
        if position is None:
            if report.words(line) or not line.has_figure:
                return False
            if self._span(line) > (0 if self._has_details else 1):
                return True
            line.problem = NOT_ADDING_UP if self._has_details and self._open else None
            return False
        text = line.cells[position]
        is_first = line.is_broken and position == 0  # of a short row, whose sum is out of place
        if (position != report.party and not line.is_named) or (is_first and is_past_end):
            is_heading = not line.has_figure and text in self._totalled
            return not is_heading or labels.has("sure", text) or labels.has("bare", text)
        if line.has_detail:
            return False
        if labels.has("sure", text) or labels.subject(text) in self._names - {text}:
            return True
        is_bare = labels.has("bare", text)
        if is_bare and is_past_end and not line.is_named:
            return True
        if not line.has_figure or (not is_bare and (text in self._names or report.words(line)[1:])):
            return False
        adds_up = self._span(line) > (not (is_bare and (is_framed or is_past_end)))
        if is_bare and not (is_framed or report.gone) and line.is_named and self._count:
            self._doubt(line, text, adds_up, is_past_end)
        return adds_up or (is_bare and is_past_end and is_framed)

    def _doubt(self, line: Line, text: str, adds_up: bool, is_past_end: bool) -> None:
        """Question a line that may be a total.

        In a list of names and amounts alone, only the sum tells a total from a name.
        """
        file = self._report.file
        if sum(figure is not None for figure in line.figures) > 1 and adds_up:
            return
        if adds_up:
            cause = f'"{text}" is skipped as a total, since the rows above add up to it'
            file.warn("total", cause, line.line)
        elif is_past_end and any(item.is_unread for item, _ in self.paths):
            line.problem = NOT_ADDING_UP
        elif is_past_end:
            cause = f'"{text}" is read as a name, since the rows above do not add up to it'
            file.warn("total", cause, line.line)

    def _span(self, line: Line) -> int:
        """How many of the items above add up to the line; 0 if none do."""
        spans = [0]
        for index, figure in enumerate(line.figures):
            for key in ((index, ""), (index, line.currency)) if figure is not None else ():
                starts, reached = self._starts[key], self._sums[key]
                found = (starts.get(reached - (figure or 0)), starts.get(reached + (figure or 0)))
                spans += [self._count - start for start in found if start is not None]
        return max(spans)

    def _mark_start(self) -> None:
        for key, reached in self._sums.items():
            self._starts[key].setdefault(reached, self._count)

    def _close(self, line: Line, is_past_end: bool) -> None:
        self.skipped["totals"].append(line)
        position = self._labels.get(line)
        text = "" if position is None else line.cells[position]
        names, name = [group.name for group in self._open], labels.subject(text)
        if name in names:
            self._open[names.index(name)].is_closed = True
            del self._open[names.index(name) :]
        elif self._open and name == text and sums(line, self._open[-1].items):
            self._open.pop().is_closed = True
        notes, span = self._report.file.notes, self._span(line)
        notes.meets_its_total |= is_past_end and 0 < span == self._count
        figures = [(index, figure) for index, figure in enumerate(line.figures) if figure]
        if figures and not span and (is_past_end or name in names):
            index, stated = figures[0]
            # A closing balance may stand in another column than the items that it sums.
            if not any(self._sums[key] - stated in self._starts[key] for key in self._sums):
                starts, is_last = self._starts[index, ""], name not in names
                start = 0 if is_last else max(starts, key=starts.__getitem__)
                notes.misfits.append(
                    Misfit(line.line, stated, self._sums[index, ""] - start, is_last)
                )
        self._mark_start()

    def _continues_an_item(self, line: Line) -> bool:
        """Some systems write an invoice's own fields on its first line only."""
        roles = self._report.file.layout.roles
        filled = {role for role, cell in zip(roles, line.cells, strict=False) if role and cell}
        is_line = bool(filled) and filled <= {"line", "line_amount"}
        return (
            is_line and bool(self.paths) and not line.is_broken and self._report.party is not None
        )

    def _heading(self, line: Line, following: Line | None) -> int | None:
        report = self._report
        if (position := report.heading(line)) is None:
            return None
        name = shown(line.cells[position])
        if is_age(name) or name in self._totalled or self._says_more(name):
            return position
        if position != report.party:  # a report with headings starts with one
            is_expected = report.party is None or not self.paths or self.skipped["headings"]
            return position if is_expected else None
        # A party without an amount is a broken item, unless the next row belongs under it.
        below = following.party if following else None
        return (
            position
            if below is not None and name in (below or name, labels.subject(below))
            else None
        )

    def _says_more(self, name: str) -> bool:
        """A heading such as "Paid" or "USD" says something of its rows that no column does."""
        layout = self._report.file.layout
        if is_currency(name, self._settings) and not name.isdigit():
            return not layout.has("currency")
        first, _, rest = name.partition(" ")
        if layout.meaning(rest.removesuffix("s"), "invoice"):  # as in "Paid invoices"
            name = first
        words = name, name.removesuffix("s")
        if any(layout.meaning(word, "paid", "void", "disputed") for word in words):
            return not layout.has("status")
        return not layout.has("type") and any(layout.meaning(w, "credit", "payment") for w in words)

    def _start(self, group: Group) -> None:
        """A heading ends the one before it, unless a total is still to come for that one."""
        file = self._report.file
        if self._says_more(group.name) and not file.header.rules.party_level:
            cause = f'the heading "{group.name}" may change what its rows mean; put it in a column'
            file.refuse("levels", cause, group.line.line)
        while self._open and self._open[-1].items and self._open[-1].name not in self._totalled:
            self._open.pop()
        self.skipped["headings"].append(group.line)
        if not (self._open and self._open[-1].name == group.name):  # or it goes on, on a new page
            self._open.append(group)
            self._names.add(group.name)
            self._mark_start()

    def _add_item(self, line: Line) -> None:
        party = line.heading or line.party
        if party and (not self.paths or party != self.paths[-1][0].party):
            self._names.add(party)
            self._mark_start()
            self._open = [
                group
                for group in self._open
                if group.position != self._report.party
                or group.name == party
                or group.name in self._totalled
            ]
        for group in self._open:
            group.items.append(line)
        self.paths.append((line, self._open.copy()))
        self._count += line.count
        for index, figure in enumerate(line.figures):
            for key in ((index, ""), (index, line.currency)) if figure else ():
                self._sums[key] += figure or 0
