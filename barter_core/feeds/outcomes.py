"""What became of each file, in a form that holds nothing of its cells."""

from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

import polars as pl

from barter_core.errors import Problem
from barter_core.feeds.layout import CompleteLayout
from barter_core.feeds.opening import Attempt
from barter_core.feeds.questions import MOST_QUESTIONS, Question
from barter_core.feeds.stored import Learned, StoredLayouts


class FileReading(NamedTuple):
    number: int
    feed: str
    name: str
    sha256: str  # of the bytes that were parsed; "" for a frame
    size_bytes: int
    modified: datetime
    rows: int  # data rows, as the parser counted them
    skipped_rows: int  # titles, blanks, totals, footers, and the rows folded or left out
    how: str
    is_notable: bool  # its headers alone did not say all, or it has a fault
    meets_its_total: bool = False
    layout: CompleteLayout | None = None
    layout_version: int | None = None  # None unless the layout can be stored


class FileOutcome(NamedTuple):
    reading: FileReading | None  # None if its bytes could not be had
    refusals: Sequence[Problem]
    warnings: Sequence[Problem]
    questions: Sequence[Question] = ()
    titles: tuple[str, ...] = ()
    learned: Learned | None = None  # what differs from its stored layout


def outcomes(
    attempts: Sequence[Attempt], table: pl.DataFrame, stored: StoredLayouts
) -> list[FileOutcome]:
    counts = dict(table["file_no"].value_counts().iter_rows())
    return [_outcome(each, counts.get(each.origin.number, 0), stored) for each in attempts]


def _outcome(attempt: Attempt, rows: int, stored: StoredLayouts) -> FileOutcome:
    origin, file, stamp = attempt.origin, attempt.file, attempt.stamp
    if file is None or stamp is None:
        is_notable = bool(attempt.refusals or attempt.warnings)
        unread = stamp and FileReading(
            origin.number, origin.feed, origin.name, *stamp, rows, 0, attempt.how, is_notable
        )
        return FileOutcome(unread, attempt.refusals, attempt.warnings)
    notes, names, known = file.notes, file.header.layout_names, None
    if not (file.is_refused or attempt.is_in_doubt):
        known = (
            stored.updated(
                attempt.source, file.layout, attempt.settings or file.settings, file.seen
            )
            if file.records
            else file.known
        )
    how = [
        file.source.how,
        *([f"layout {', '.join(names)}"] if names else ()),
        file.layout.description,
        *(owed := file.layout.what_is_owed),
    ]
    how += [f"amounts in {file.titles.currency}, as the title says"] if file.titles.currency else ()
    rows, warnings = 0 if notes.questions else rows, [*attempt.warnings, *notes.warnings]
    reading = FileReading(
        *(origin.number, origin.feed, origin.name, *stamp, rows),
        skipped_rows=max(len(file.source.top) - 1, 0) + file.records - rows,
        how="; ".join([*how, *notes.how, *attempt.findings]),
        is_notable=any((notes.is_notable, owed, warnings, file.titles.currency, attempt.findings)),
        meets_its_total=notes.meets_its_total and not notes.misfits,
        layout=file.layout,
        layout_version=known.version if known else None,
    )
    learned = (
        Learned(origin.name, attempt.source, known) if known and known is not file.known else None
    )
    questions = notes.questions[:MOST_QUESTIONS]
    return FileOutcome(reading, notes.refusals, warnings, questions, file.header.titles, learned)
