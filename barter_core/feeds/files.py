"""What is known about one file while it is being read."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from barter_core.errors import Problem
from barter_core.feeds.cells import HeadedFile
from barter_core.feeds.headers.finder import Vocabulary
from barter_core.feeds.headers.roles import KnownHeader
from barter_core.feeds.headers.titles import Titles
from barter_core.feeds.layout import CompleteLayout
from barter_core.feeds.projection import Projection, projection_of
from barter_core.feeds.questions import MOST_CHOICES, Choice, Question, in_order
from barter_core.feeds.stored import Known
from barter_core.input_paths import Side
from barter_core.settings.files import FileFormat

Code = Literal[
    "unreadable",
    "empty",
    "copy",
    "format",
    "limit",
    "settings",
    "header",
    "changed",
    "decimal_mark",
    "date_order",
    "missing_column",
    "column",
    "amount",
    "currency",
    "sign",
    "word",
    "repeats",
    "levels",
    "title",
    "total",
]
MOST_LINES = 10


class Misfit(NamedTuple):
    """A total row that the rows above it do not add up to."""

    line: int
    stated: int
    found: int
    is_last: bool


@dataclass(slots=True)
class Notes:
    how: list[str] = field(default_factory=list)
    refusals: list[Problem] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)
    misfits: list[Misfit] = field(default_factory=list)
    is_notable: bool = False  # its headers alone did not say all
    meets_its_total: bool = False

    def add(self, later: "Notes") -> None:
        self.how += later.how
        self.refusals += later.refusals
        self.questions = in_order([*self.questions, *later.questions])
        self.warnings += later.warnings
        self.is_notable |= later.is_notable


@dataclass(slots=True, eq=False)
class File:
    """One whose header has been found."""

    name: str
    format: FileFormat
    enterprise: str | None
    side: Side | None
    has_siblings: bool  # its owner sends other files for that list
    vocabulary: Vocabulary
    source: HeadedFile[Any]
    header: KnownHeader
    layout: CompleteLayout
    known: Known | None  # from earlier nights
    settings: str  # what the operator says of it
    titles: Titles
    seen: tuple[int, ...] = ()  # for each column, the sorts of cell that the layout has met
    records: int = 0  # below the header, with blanks and totals
    notes: Notes = field(default_factory=Notes)
    projection: Projection = field(init=False)

    def __post_init__(self) -> None:
        self.projection = projection_of(self.vocabulary.feed, self.header, self.layout)

    @property
    def is_refused(self) -> bool:
        return bool(self.notes.refusals or self.notes.questions)

    @property
    def is_as_stored(self) -> bool:
        """Whether neither the file's header nor its settings have changed."""
        known = self.known
        return known is not None and (known.layout.names, known.settings) == (
            self.header.names,
            self.settings,
        )

    def title(self, column: str) -> str:
        """What the file calls one of the batch's columns."""
        position = self.projection.positions.get(column)
        return column if position is None else self.layout.names[position]

    def learn(self, **rules: Any) -> None:
        self.layout = self.layout.changed(**rules)
        if "roles" in rules:
            self.__post_init__()

    def say(self, finding: str) -> None:
        self.notes.how.append(finding)
        self.notes.is_notable = True

    def refuse(self, code: Code, cause: str, line: int | None = None) -> None:
        self.notes.refusals.append(Problem(cause, self.name, line, code))

    def warn(self, code: Code, cause: str, line: int | None = None) -> None:
        self.notes.warnings.append(Problem(cause, self.name, line, code))

    def ask(
        self, code: Code, cause: str, topic: str, *choices: Choice, line: int | None = None
    ) -> Question:
        """The last choice is the one that changes nothing, and is always kept."""
        likely = [*choices[:-1][: MOST_CHOICES - 1], choices[-1]]
        question = Question(code, cause, topic, likely, line or self.source.header_line)
        question.has_every_answer = 1 < len(choices) <= MOST_CHOICES
        if all(each.topic != topic for each in self.notes.questions):  # it names a layout
            self.notes.questions = in_order([*self.notes.questions, question])
        return question

    def ignoring(self, *positions: int, remark: str = "it changes nothing") -> Choice:
        return Choice("ignore", [self.layout.names[position] for position in positions], remark)

    def placing(self, role: str, position: int, remark: str = "") -> Choice:
        return Choice(f"columns.{role}", self.layout.names[position], remark)


def some_lines(lines: Sequence[int], count: int | None = None) -> str:
    more = (count or len(lines)) - MOST_LINES
    listed = ", ".join(map(str, lines[:MOST_LINES]))
    return f"line {listed}" + (f" and {more:,} more" if more > 0 else "")
