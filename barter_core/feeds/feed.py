"""From a feed's files, or a caller's frame, to its raw table, with an account of each file."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

import polars as pl

from barter_core.errors import Problem
from barter_core.feeds.discovery import FeedFile
from barter_core.feeds.files import File
from barter_core.feeds.headers.finder import unknown_mappings
from barter_core.feeds.layout import CompleteLayout
from barter_core.feeds.members import Members
from barter_core.feeds.opening import Attempt, Reader
from barter_core.feeds.questions import MOST_QUESTIONS, ask
from barter_core.feeds.stored import Learned, StoredLayouts, sources_of
from barter_core.feeds.trials import try_answers
from barter_core.feeds.vocabulary.catalog import key_of
from barter_core.settings import SETTINGS_FILE, Settings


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
    meets_its_total: bool
    layout: CompleteLayout | None
    layout_version: int | None  # None unless the layout can be stored


@dataclass(frozen=True)
class FeedReading:
    """With any refusal, `table` serves only to show the other problems of the rows."""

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
        Attempt(file, source, lists[file.enterprise, file.side] > 1)
        for file, source in zip(files, sources_of(files), strict=True)
    ]
    return _read(feed, attempts, settings, stored or StoredLayouts(), members or Members())


def read_frame(feed: str, frame: pl.DataFrame, settings: Settings, file_no: int) -> FeedReading:
    """Read text or typed columns by the rules for files. A line is a row, counted from 1."""
    attempt = Attempt(FeedFile(file_no, feed, Path(), feed), feed, False, frame)
    return _read(feed, [attempt], settings, StoredLayouts(), Members())


def _read(
    feed: str,
    attempts: list[Attempt],
    settings: Settings,
    stored: StoredLayouts,
    members: Members,
) -> FeedReading:
    reader, firsts, in_doubt = (
        Reader(feed, settings, stored, len(attempts) == 1),
        [*attempts],
        set[int](),
    )
    table = reader.read(attempts)
    if feed == "ledger":
        table, in_doubt = try_answers(reader, attempts, table, settings, members)
    if asking := [
        place for place, each in enumerate(attempts) if each.file and each.file.notes.questions
    ]:
        table = table.filter(~pl.col("file_no").is_in(asking))
    counts = dict(table["file_no"].value_counts().iter_rows())
    refusals, warnings = (
        list(unknown_mappings(feed, settings)),
        list(_unused_mappings(feed, attempts, settings)),
    )
    asked, copies = (
        _asked([attempts[place] for place in asking], settings),
        _copies(attempts, counts),
    )
    readings, learned = [], []
    for place, attempt in enumerate(attempts):
        file, rows, version = attempt.file, counts.get(place, 0), None
        own = [*attempt.refusals, *(file.notes.refusals if file else ()), *asked.get(attempt, ())]
        faults = len(refusals) + len(warnings)
        refusals += own
        warnings += [
            *attempt.warnings,
            *(file.notes.warnings if file else ()),
            *copies.get(attempt, ()),
        ]
        if file and not own and place not in in_doubt and (file.records or file.known):
            said = (firsts[place].file or file).settings
            known = stored.updated(attempt.source, file.layout, said, file.seen)
            version = known.version
            learned += (
                [] if known is file.known or not file.records else [Learned(file.name, attempt.source, known)]
            )
        if attempt.stamp:
            is_notable = len(refusals) + len(warnings) > faults or bool(attempt.findings)
            readings.append(_reading(attempt, rows, is_notable, version))
    numbers = pl.Series("file_no", [each.origin.number for each in attempts], pl.Int32)
    table = table.with_columns(pl.lit(numbers).gather(pl.col("file_no")))
    return FeedReading(table, tuple(readings), tuple(refusals), tuple(warnings), tuple(learned))


def _reading(attempt: Attempt, rows: int, is_notable: bool, version: int | None) -> FileReading:
    origin, file = attempt.origin, attempt.file
    assert attempt.stamp
    facts = origin.number, origin.feed, origin.name, *attempt.stamp, rows
    if file is None:
        return FileReading(*facts, 0, attempt.how, is_notable, False, None, None)
    names = file.header.layout_names
    how = [
        file.source.how,
        *([f"layout {', '.join(names)}"] if names else ()),
        file.layout.description,
    ]
    how += [f"amounts in {file.title_currency}, as the title says"] if file.title_currency else ()
    return FileReading(
        *facts,
        skipped_rows=max(len(file.source.top) - 1, 0) + file.records - rows,
        how="; ".join([*how, *file.notes.how, *attempt.findings]),
        is_notable=is_notable or file.notes.is_notable or bool(file.title_currency),
        meets_its_total=file.notes.meets_its_total and not file.notes.misfits,
        layout=file.layout,
        layout_version=version,
    )


def _asked(attempts: Sequence[Attempt], settings: Settings) -> dict[Attempt, list[Problem]]:
    """Files with the same headers and the same question share one draft."""

    def alike(file: File, place: int) -> object:
        question = file.notes.questions[place]
        settings = tuple(choice.setting for choice in question.choices)
        return (file.header.titles, settings) if question.is_about_the_system else (file, place)

    files = {attempt: attempt.file for attempt in attempts if attempt.file}
    places = {file: range(len(file.notes.questions[:MOST_QUESTIONS])) for file in files.values()}
    counts = Counter(alike(file, place) for file in places for place in places[file])
    firsts: dict[object, str] = {}
    asked: dict[Attempt, list[Problem]] = {}
    for attempt, file in files.items():
        for place in places[file]:
            question, key = file.notes.questions[place], alike(file, place)
            headers = list(filter(None, file.header.titles)) if counts[key] > 1 else ()
            problem: Problem = ask(question, file.name, headers, settings.layouts)
            if firsts.setdefault(key, file.name) != file.name:
                cause = f"{question.cause}. The answer for {firsts[key]} holds here too"
                problem = Problem(cause, file.name, question.line, question.code)
            asked.setdefault(attempt, []).append(problem)
    return asked


def _copies(attempts: Sequence[Attempt], counts: Mapping[int, int]) -> dict[Attempt, list[Problem]]:
    hashes = Counter(each.stamp.sha256 for each in attempts if each.stamp)
    firsts: dict[object, str] = {}
    found = {}
    for place, attempt in enumerate(attempts):
        if (file := attempt.file) and attempt.stamp and hashes[attempt.stamp.sha256] > 1:
            owner = None if file.layout.has("enterprise") else file.enterprise
            first = firsts.setdefault((attempt.stamp.sha256, owner, file.side), file.name)
            if first != file.name and counts.get(place):
                cause = f"is an exact copy of {first}; remove one, or rows may count twice"
                found[attempt] = [Problem(cause, file.name, code="copy")]
    return found


def _unused_mappings(
    feed: str, attempts: Sequence[Attempt], settings: Settings
) -> Iterator[Problem]:
    if mapped := settings.columns.get(feed):
        headers = {each.file.header for each in attempts if each.file}
        keys = {key_of(title) for header in headers for title in header.titles}
        for name, header in mapped.items():
            if headers and key_of(header) not in keys:
                cause = f'no {feed} file has the header "{header}", set for {name}'
                yield Problem(cause, SETTINGS_FILE, code="settings")
