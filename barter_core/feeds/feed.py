"""From a feed's files, or a caller's frame, to its raw table, with an account of each file."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from pathlib import Path

import polars as pl

from barter_core.errors import Problem
from barter_core.feeds.discovery import FeedFile
from barter_core.feeds.headers.finder import unknown_mappings
from barter_core.feeds.helpers import in_parallel, processes
from barter_core.feeds.leftovers import find_leftovers
from barter_core.feeds.members import Members
from barter_core.feeds.opening import Attempt, Reader, in_order
from barter_core.feeds.outcomes import FileOutcome, FileReading, outcomes
from barter_core.feeds.questions import ask
from barter_core.feeds.stored import Learned, StoredLayouts, sources_of
from barter_core.feeds.trials import try_answers
from barter_core.feeds.vocabulary.catalog import key_of
from barter_core.settings import SETTINGS_FILE, Settings

# Polars reads text files on all cores, so sending their rows back costs what a process would save.
_LEAST_SHARE = 100_000  # text files
_WORKBOOK_WORK = 40  # of one, in text files
_WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods")


@dataclass(frozen=True)
class FeedReading:
    """What one feed's files yield.

    With any refusal, `table` serves only to show the other problems of the rows.
    """

    table: pl.DataFrame
    files: tuple[FileReading, ...]
    refusals: tuple[Problem, ...]
    warnings: tuple[Problem, ...]
    learned: tuple[Learned, ...]  # what differs from the stored layouts


def read_feed(
    feed: str,
    files: Sequence[FeedFile],
    settings: Settings,
    stored: StoredLayouts | None = None,
    members: Members | None = None,
) -> FeedReading:
    lists = Counter((file.enterprise, file.side) for file in files)
    attempts = [
        Attempt(
            file,
            source,
            lists[file.enterprise, file.side],
            answers=file.upload.answers if file.upload else (),
        )
        for file, source in zip(files, sources_of(files), strict=True)
    ]
    return _read(feed, attempts, settings, stored or StoredLayouts(), members or Members())


def read_frame(feed: str, frame: pl.DataFrame, settings: Settings, file_no: int) -> FeedReading:
    """Read text or typed columns by the rules for files. A line is a row, counted from 1."""
    attempt = Attempt(FeedFile(file_no, feed, Path(), feed), feed, 1, frame)
    return _read(feed, [attempt], settings, StoredLayouts(), Members())


def _read(
    feed: str, attempts: list[Attempt], settings: Settings, stored: StoredLayouts, members: Members
) -> FeedReading:
    reader = partial(Reader, feed, settings, stored, is_alone=len(attempts) == 1)
    workbooks = sum(each.origin.name.lower().endswith(_WORKBOOKS) for each in attempts)
    work = (size := len(attempts)) + workbooks * _WORKBOOK_WORK
    count = max(min(processes(), work // _LEAST_SHARE), 1)
    # The others must also start, and send their rows.
    cuts = [0, *(size - int(0.93 * size * n / count) for n in range(count)[::-1])]
    shares = (attempts[start:stop] for start, stop in pairwise(cuts))
    tables, found = zip(
        *in_parallel([partial(_read_share, reader, each) for each in shares]), strict=True
    )
    table, results = pl.concat(tables), [outcome for share in found for outcome in share]
    if feed == "ledger" and (
        asking := [place for place, each in enumerate(results) if each.questions]
    ):
        refused = [each.reading.number for each in results if each.reading and each.refusals]
        sound = table.filter(~pl.col("file_no").is_in(refused))
        tried, rows = try_answers(reader(), [attempts[place] for place in asking], sound, members)
        for place, outcome in zip(asking, outcomes(tried, rows, stored), strict=True):
            results[place] = outcome
        table = in_order([table, _without_questions(rows, tried)])
    leftovers = find_leftovers([each.origin for each in attempts], table)
    warnings = (problem for each in results for problem in each.warnings)
    return FeedReading(
        table,
        tuple(each.reading for each in results if each.reading),
        (*unknown_mappings(feed, settings), *_refusals(results, settings), *leftovers),
        (*_unused_mappings(feed, results, settings), *warnings, *_copies(attempts, results)),
        tuple(each.learned for each in results if each.learned),
    )


def _read_share(
    reader: partial[Reader], attempts: list[Attempt]
) -> tuple[pl.DataFrame, list[FileOutcome]]:
    table = _without_questions((own := reader()).read(attempts), attempts)
    return table, outcomes(attempts, table, own.stored)


def _without_questions(table: pl.DataFrame, attempts: Sequence[Attempt]) -> pl.DataFrame:
    asking = [each.origin.number for each in attempts if each.file and each.file.notes.questions]
    return table.filter(~pl.col("file_no").is_in(asking)) if asking else table


def _refusals(results: Sequence[FileOutcome], settings: Settings) -> Iterator[Problem]:
    """Files with the same headers and the same question share one draft."""

    def subjects(outcome: FileOutcome) -> Iterator[object]:
        for question in outcome.questions:
            answers = tuple(choice.setting for choice in question.choices)
            yield (outcome.titles, answers) if question.is_about_the_system else id(question)

    counts, firsts = Counter(s for each in results for s in subjects(each)), dict[object, str]()
    for each in results:
        yield from each.refusals
        for question, subject in zip(each.questions, subjects(each), strict=True):
            name = each.reading.name if each.reading else ""
            if (first := firsts.setdefault(subject, name)) == name:
                headers = list(filter(None, each.titles)) if counts[subject] > 1 else ()
                yield ask(question, name, headers, settings.layouts)
            else:
                cause = f"{question.cause}. The answer for {first} holds here too"
                yield Problem(cause, name, question.line, question.code)


def _copies(attempts: Sequence[Attempt], results: Sequence[FileOutcome]) -> Iterator[Problem]:
    firsts: dict[object, str] = {}
    for attempt, outcome in zip(attempts, results, strict=True):
        if (file := outcome.reading) and file.rows:
            owner = (
                None if file.layout and file.layout.has("enterprise") else attempt.origin.enterprise
            )
            if (first := firsts.setdefault((file.sha256, owner), file.name)) != file.name:
                cause = f"is an exact copy of {first}; remove one, or rows may count twice"
                yield Problem(cause, file.name, code="copy")


def _unused_mappings(
    feed: str, results: Sequence[FileOutcome], settings: Settings
) -> Iterator[Problem]:
    if mapped := settings.columns.get(feed):
        keys = {key_of(title) for titles in {each.titles for each in results} for title in titles}
        for name, header in mapped.items():
            if keys and key_of(header) not in keys:
                cause = f'no {feed} file has the header "{header}", set for {name}'
                yield Problem(cause, SETTINGS_FILE, code="settings")
