"""One file with all its columns, while it is studied row by row."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache
from typing import Literal, NamedTuple

from barter_core.feeds.cells import EXACT, FAULT, FLOAT
from barter_core.feeds.columns import LEDGER_FIGURES, STOCK_FIGURES, Column, Kind
from barter_core.feeds.layouts import catalog
from barter_core.feeds.layouts.catalog import key_of
from barter_core.feeds.layouts.header.finder import unnamed
from barter_core.feeds.layouts.header.lexicon import Rank, is_suspect
from barter_core.feeds.layouts.header.roles import KnownHeader, Place
from barter_core.feeds.layouts.questions import Choice, ask
from barter_core.feeds.notes import FileNotes, some_lines
from barter_core.feeds.values import conventions, dates
from barter_core.feeds.values.conventions import Cells, Evidence
from barter_core.feeds.values.figures import Figure
from barter_core.file_settings import Meaning
from barter_core.identifiers import match_key
from barter_core.settings import Settings

Sort = Literal["blank", "flag", "figure", "date", "text"]
ZERO = Decimal(0)
_NO_VALUE = re.compile(r"[$€£]?\s*[-–—]*\s*[$€£]?|null|none|nat|\\N", re.IGNORECASE)


@dataclass(slots=True, eq=False)
class Entry:
    line: int
    given: str
    problem: str | None
    indents: Mapping[int, int]  # of the cells that start with white space
    cells: list[str]
    figures: list[Decimal | None]
    heading: str | None = None  # the party, where the row does not name it
    heading_name: str | None = None  # where the heading is a number
    total: Decimal | None = None
    open: Decimal | None = None
    unit: tuple[str | None, str | None] = (None, None)  # from the header, and from the cell
    is_disputed: bool = False

    def reject(self, cause: str) -> None:
        self.problem = self.problem or cause


class Figures(NamedTuple):
    """A column of numbers, or several combined, with a value for each of the table's rows."""

    title: str
    positions: tuple[int, ...]
    values: list[Decimal | None]


class Table:
    def __init__(
        self,
        feed: str,
        header: KnownHeader,
        top: Sequence[Sequence[str]],
        rows: list[Entry],
        notes: FileNotes,
        settings: Settings,
    ) -> None:
        self.feed = feed
        self.header = header
        self.rules = header.rules
        self.top = top
        self.rows = rows
        self.notes = notes
        self.settings = settings
        self.owner = header.owner
        self.places = {role: list(found) for role, found in header.places.items()}
        self.unknown = list(header.unknown)  # the columns that nothing explains yet
        self._demoted: set[int] = set()
        self.written: Mapping[str, Figure] = {}
        self._evidence: dict[int, Evidence] = {}
        self._topics: set[str] = set()
        self._used: dict[str, str] = {}
        self._meanings: dict[tuple[str, tuple[Meaning, ...]], Meaning | None] = {}

    def title(self, position: int) -> str:
        return self.header.titles[position] or unnamed(position)

    def positions(self, *roles: str) -> list[int]:
        return [place.position for role in roles for place in self.places.get(role, ())]

    def first(self, *roles: str) -> int | None:
        return next(iter(self.positions(*roles)), None)

    def rank(self, position: int) -> Rank | None:
        every = (place for found in self.places.values() for place in found)
        return next((place.rank for place in every if place.position == position), None)

    def assign(self, position: int, role: str | None, rank: Rank | None = None) -> None:
        """Give the column another role. Without one, it is a suspect."""
        place = Place(Rank.LOOSE, 0, position)
        for old, found in list(self.places.items()):
            place = next((each for each in found if each.position == position), place)
            self.places[old] = [each for each in found if each.position != position]
            if not self.places[old]:
                del self.places[old]
        self.explain(position)
        if role:
            self.places.setdefault(role, []).append(place._replace(rank=rank or place.rank))
        else:
            self.unknown.append(position)
            self._demoted.add(position)

    def is_suspect(self, position: int) -> bool:
        """Whether the header of an unexplained column speaks of money or stock."""
        return position in self._demoted or is_suspect(self.title(position))

    def explain(self, *positions: int) -> None:
        self.unknown = [each for each in self.unknown if each not in positions]

    def texts(self, position: int) -> list[str]:
        """The column's distinct values, in the rows that are sound."""
        cells = dict.fromkeys(row.cells[position] for row in self.rows if not row.problem)
        return [cell for cell in cells if not is_blank(cell)]

    def examples(self, position: int) -> str:
        found = " or ".join(shown(text)[:30] for text in self.texts(position)[:2])
        return f"such as {found}" if found else "it is blank"

    def key(self, row: Entry, positions: Sequence[int]) -> tuple[str, ...]:
        """The row's heading and these cells, without the differences that ids do not have."""
        texts = (row.heading or "", *(row.cells[position] for position in positions))
        return tuple(match_key(text, self.settings.case_sensitive_ids) for text in texts)

    def currency_key(self, row: Entry) -> str:
        return "".join(key_of(row.cells[position]) for position in self.positions("currency"))

    def sort(self, position: int) -> Sort:
        """What most of the column's cells are."""
        texts = self.texts(position)
        if not texts:
            return "blank"
        if all(self.meaning(text, "yes", "no") for text in texts):
            return "flag"
        if 2 * sum(text in self.written for text in texts) > len(texts):
            return "figure"
        return "date" if 2 * sum(map(is_date, texts[:200])) > len(texts[:200]) else "text"

    def meaning(self, text: str, *among: Meaning) -> Meaning | None:
        """A layout's word comes before a language's."""
        if (text, among) not in self._meanings:
            key = key_of(shown(text))
            said = (each for each in among if key in self.rules.values.get(each, ()))
            spoken = (each for each in among if key in catalog.value_keys(each))
            self._meanings[text, among] = next(said, None) or next(spoken, None)
        return self._meanings[text, among]

    def read_figures(self, written: Mapping[str, Figure]) -> None:
        """Each column by its own decimal mark, or else by that of the file's amounts."""
        self.written = written
        for position in self.header.figure_columns:
            counts = Counter(row.cells[position] for row in self.rows if not row.problem)
            if not written.keys().isdisjoint(counts):
                self._evidence[position] = self._weigh(position, counts)
        known = self.positions(*LEDGER_FIGURES, *STOCK_FIGURES)
        usual = {self._evidence[p].leader for p in known if p in self._evidence} - {None}
        for position, evidence in self._evidence.items():
            has_comma = usual == {1} if evidence.leader is None else bool(evidence.leader)
            if self.notes.format.decimal_mark:
                has_comma = self.notes.format.decimal_mark == ","
            for row in self.rows:
                if not row.problem and (figure := written.get(row.cells[position])):
                    row.figures[position] = figure.comma if has_comma else figure.point

    def _weigh(self, position: int, counts: Counter[str]) -> Evidence:
        sizes, firsts = [0] * 4, [""] * 4
        has_thousandths = self.settings.decimals_of(self.settings.default_currency) > 2
        for text, count in counts.items():
            figure = self.written.get(text)
            if figure is None or figure.point == figure.comma:
                continue
            sorts = [0] if figure.comma is None else [1] if figure.point is None else [2]
            if sorts == [2] and ("," in text or (self.feed == "ledger" and not has_thousandths)):
                sorts.append(3)
            for sort in sorts:
                sizes[sort] += count
                firsts[sort] = firsts[sort] or text
        lines = (
            next(row.line for row in self.rows if row.cells[position] == text) if text else None
            for text in firsts
        )
        return Evidence(*map(Cells, sizes, lines, firsts))

    def figures(self, *positions: int, less: Sequence[int] = ()) -> Figures:
        """The sum of these columns, less those. It is blank where they all are."""
        title = " + ".join(f'"{self.title(p)}"' for p in positions)
        title = " - ".join([title, *(f'"{self.title(p)}"' for p in less)]).strip()
        if len(positions) == 1 and not less:
            return Figures(title, positions, [row.figures[positions[0]] for row in self.rows])
        values = [net_of(row, positions, less) for row in self.rows]
        return Figures(title, (*positions, *less), values)

    def rely_on(self, figures: Figures) -> None:
        """Reject the rows in which these columns cannot be read, and refuse an unclear mark."""
        kind = Kind.MONEY if self.feed == "ledger" else Kind.QUANTITY
        known = [*self.positions(*LEDGER_FIGURES, *STOCK_FIGURES), *figures.positions]
        evidences = {
            Column(self.title(position), kind): evidence
            for position, evidence in self._evidence.items()
            if position in known and not evidence.is_empty
        }
        for position in figures.positions:
            title = self.title(position)
            if (column := Column(title, kind)) in evidences and title not in self._used:
                self._used[title] = conventions.decimal_mark(column, evidences, self.notes)
            for row in self.rows:
                if row.figures[position] is None and not is_blank(cell := row.cells[position]):
                    row.reject(f"{title} {self._why_unread(cell)}")

    def _why_unread(self, cell: str) -> str:
        if cell.startswith(FAULT):
            return cell.removeprefix(FAULT)
        if cell in self.written:
            return f'"{cell}" does not use the decimal mark of the rest of its column'
        return f'"{shown(cell)[:60]}" is not a number'

    def describe_marks(self) -> None:
        conventions.describe_marks(self._used, self.notes)

    def say(self, finding: str) -> None:
        self.notes.how.append(finding)

    def leave_out(self, rows: Iterable[Entry], what: str | None = None) -> None:
        """They are counted among the file's skipped rows, and told unless they are mere filler."""
        if gone := set(rows):
            self.rows = [row for row in self.rows if row not in gone]
            if what:
                self.say(f"{what} on {some_lines(sorted(row.line for row in gone))}")

    def ask(
        self,
        cause: str,
        topic: str,
        *choices: Choice,
        sure: Sequence[Choice] = (),
        line: int | None = None,
    ) -> None:
        notes, taken = self.notes, self.settings.layouts
        line = line or notes.header_line
        if topic not in self._topics:  # each names a layout, and a name can be used once
            self._topics.add(topic)
            notes.refusals.append(ask(cause, notes.name, line, topic, sure, choices, taken))

    def ignoring(self, *positions: int, remark: str = "it changes nothing") -> Choice:
        return Choice("ignore", [self.title(position) for position in positions], remark)

    def placing(self, role: str, position: int, remark: str = "") -> Choice:
        return Choice(f"columns.{role}", self.title(position), remark)


def net_of(row: Entry, more: Sequence[int], less: Sequence[int] = ()) -> Decimal | None:
    parts = [figure for p in more if (figure := row.figures[p]) is not None]
    parts += [-figure for p in less if (figure := row.figures[p]) is not None]
    return sum(parts, ZERO) if parts else None


def shown(cell: str) -> str:
    return cell.lstrip(EXACT + FLOAT)


def is_blank(cell: str) -> bool:
    return not cell or (len(cell) < 8 and _NO_VALUE.fullmatch(cell) is not None)


@lru_cache(maxsize=2**14)
def is_date(cell: str) -> bool:
    return len(cell) < 60 and any(dates.read_one(shown(cell))[:3])
