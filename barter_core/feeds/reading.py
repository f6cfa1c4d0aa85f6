"""From a feed's files, or a caller's frame, to its raw table, with an account of each file."""

import hashlib
import io
import os
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any, NamedTuple

import polars as pl

from barter_core.errors import PASSING_ERRORS, Problem, Refused
from barter_core.feeds.advice import format_of, layouts_of
from barter_core.feeds.cells import Opened, Source, Splitter
from barter_core.feeds.discovery import FeedFile, Side
from barter_core.feeds.formats.frames import open_frame
from barter_core.feeds.formats.opening import JSON_SUFFIXES, open_file
from barter_core.feeds.layouts import misgivings, screening
from barter_core.feeds.layouts.catalog import key_of
from barter_core.feeds.layouts.euro_rates import read_euro_rates
from barter_core.feeds.layouts.header import describing
from barter_core.feeds.layouts.header.finder import Vocabulary, unknown_mappings, unnamed
from barter_core.feeds.layouts.header.lexicon import Lexicon
from barter_core.feeds.layouts.header.roles import KnownHeader, Owner
from barter_core.feeds.layouts.header.titles import read_titles
from barter_core.feeds.layouts.rows.totals import without_other_rows
from barter_core.feeds.limits import MAX_ROW_CHARACTERS, ROW_TOO_LONG, check_width
from barter_core.feeds.notes import FileNotes
from barter_core.feeds.schema import RAW_SCHEMAS
from barter_core.feeds.values.table import PAST_LIMIT, read_values
from barter_core.feeds.walking import suffix_of
from barter_core.settings import SETTINGS_FILE, Settings

_SLICE_ROWS = 2**20  # bounds the memory that reading values takes on the way
_CHANGED = "changed while it was being read; run again once it is complete"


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
    is_studied: bool  # its columns alone did not say all, so `how` is worth reading


@dataclass(frozen=True)
class FeedReading:
    """With any refusal, `table` serves only to show the other problems of the rows."""

    table: pl.DataFrame
    files: tuple[FileReading, ...]
    refusals: tuple[Problem, ...]
    warnings: tuple[Problem, ...]


class _Stamp(NamedTuple):
    sha256: str
    size_bytes: int
    modified: datetime


class _Outset(NamedTuple):
    """What follows from a source alone, for each file that shares it."""

    header: KnownHeader
    how: tuple[str, ...]
    warnings: tuple[Problem, ...]
    is_plain: bool


def read_feed(feed: str, files: Sequence[FeedFile], settings: Settings) -> FeedReading:
    if not files:
        faults = tuple(unknown_mappings(feed, settings))
        return FeedReading(RAW_SCHEMAS[feed].to_frame(), (), faults, ())
    reader = _FeedReader(feed, settings)
    reader.add_files(files)
    return reader.finish()


def read_frame(feed: str, frame: pl.DataFrame, settings: Settings, file_no: int) -> FeedReading:
    """Read text or typed columns by the rules for files. A line is a row, counted from 1."""
    reader = _FeedReader(feed, settings)
    reader.add_frame(frame, file_no)
    return reader.finish()


class _FeedReader:
    """Plain files are read in bulk. The others are studied, as are those that the bulk doubts."""

    def __init__(self, feed: str, settings: Settings) -> None:
        self._feed = feed
        self._settings = settings
        self._lexicon = Lexicon(feed, settings)
        self._files: dict[int, FileNotes] = {}
        self._stamps: dict[int, _Stamp] = {}
        self._origins: dict[int, FeedFile | pl.DataFrame] = {}
        self._outsets: dict[Source[Any], _Outset] = {}
        self._vocabularies: dict[tuple[Side | None, bool, tuple[str, ...]], Vocabulary] = {}
        self._bodies: dict[tuple[Splitter[Any], KnownHeader], dict[int, Any]] = defaultdict(dict)
        self._euro_rates: list[pl.DataFrame] = []
        self._to_study: list[tuple[FileNotes, Source[Any], Any]] = []

    def add_files(self, files: Sequence[FeedFile]) -> None:
        self._origins |= {file.number: file for file in files}
        for file in files:
            self._add(self._new_notes(file.number, file.name, file.enterprise, file.side))

    def add_frame(self, frame: pl.DataFrame, number: int) -> None:
        self._origins[number] = frame
        self._stamps[number] = _Stamp("", 0, datetime.now(UTC))
        self._add(self._new_notes(number, self._feed, None, None))

    def finish(self) -> FeedReading:
        table = self._in_bulk()
        if len(studied := self._values(self._studied_cells())):
            table = _in_order([table, studied]) if len(table) else studied
        table = without_other_rows(self._feed, table, self._files, self._settings, self._vocabulary)
        table = pl.concat([table, *self._euro_rates])
        if table["problem"].count():
            past_limit = pl.col("problem").str.contains(f'" {PAST_LIMIT} [^"]*$')
            self._refuse_first(table.filter(past_limit).select("file_no", "line", "problem"))
        self._warn_of_copies()
        if self._feed == "ledger":
            misgivings.warn_of_running_balances(table, self._files)
        files = self._files.values()
        refusals = [problem for file in files for problem in file.refusals]
        warnings = [problem for file in files for problem in file.warnings]
        return FeedReading(
            table,
            tuple(self._reading(file) for file in files if file.number in self._stamps),
            (*unknown_mappings(self._feed, self._settings), *refusals),
            (*self._unused_mappings(), *warnings),
        )

    def _new_notes(
        self, number: int, name: str, enterprise: str | None, side: Side | None
    ) -> FileNotes:
        file_format = format_of(name, self._settings.formats)
        notes = FileNotes(number, name, file_format, enterprise, side)
        notes.date_order = file_format.date_order
        self._files[number] = notes
        return notes

    def _vocabulary(self, notes: FileNotes) -> Vocabulary:
        kind = side, is_known, layouts = (
            notes.side,
            notes.enterprise is not None,
            layouts_of(notes.name, self._settings.layouts),
        )
        if kind not in self._vocabularies:
            self._vocabularies[kind] = Vocabulary(
                self._feed, self._settings, self._lexicon, Owner(side, is_known), layouts
            )
        return self._vocabularies[kind]

    def _open(self, notes: FileNotes) -> Opened | None:
        file = self._origins[notes.number]
        if not isinstance(file, FeedFile):
            return open_frame(file, self._vocabulary(notes), "a frame")
        suffix = suffix_of(str(file.location).rpartition(os.sep)[2]).lower()
        content, stamp = _read_whole(file)
        if self._stamps.setdefault(file.number, stamp).sha256 != stamp.sha256:
            raise Refused(_CHANGED)
        if len(content) < 1024 and not content.strip(b" \t\r\n\0\x1a\xef\xbb\xbf\xff\xfe"):
            notes.how.append("empty")
            needs_header = len(self._origins) == 1 and suffix not in JSON_SUFFIXES
            (notes.refuse if needs_header else notes.warn)("is empty; did the export fail?")
            return None
        if self._feed == "rates" and (rates := read_euro_rates(content, file.number)) is not None:
            notes.how.append("the ECB's rates for one euro")
            notes.records = len(rates)
            self._euro_rates.append(rates)
            return None
        return open_file(content, file.name, suffix, notes.format, self._vocabulary(notes))

    def _add(self, notes: FileNotes, is_doubted: bool = False) -> None:
        try:
            if (opened := self._open(notes)) is None:
                return
            source, body = opened
            if (outset := self._outsets.get(source)) is None:
                outset = self._outsets[source] = self._outset(source, self._vocabulary(notes))
        except Refused as refused:
            for problem in refused.problems:
                notes.refuse(problem.cause, problem.line)
            return
        notes.header, notes.fields = outset.header, outset.header.fields
        notes.header_line, notes.header_given = source.header_line, source.header_given
        notes.favours_point = source.favours_point
        notes.records = notes.skipped_rows = max(len(source.top) - 1, 0)
        notes.how += outset.how
        for warning in outset.warnings:
            notes.warn(warning.cause, warning.line)
        if outset.is_plain and not is_doubted:
            self._bodies[source.splitter, outset.header][notes.number] = body
        else:
            self._to_study.append((notes, source, body))

    def _outset(self, source: Source[Any], vocabulary: Vocabulary) -> _Outset:
        header = vocabulary.header(source.header.titles)
        check_width(len(header.titles), source.header_line)
        if scales := list(describing.scales(header, source.top[:-1])):
            raise Refused(*scales)
        has_titles = self._feed == "ledger" and any(read_titles(header, source.top, self._settings))
        return _Outset(
            header,
            how=(source.how, describing.describe(header)),
            warnings=(*map(Problem, describing.near_misses(self._feed, header)), *source.warnings),
            is_plain=header.is_plain and not has_titles,
        )

    def _studied_cells(self) -> Iterable[pl.DataFrame]:
        if not self._to_study:
            return ()
        from barter_core.feeds.layouts.study import Study  # slow to import, and often not needed

        study = Study(self._feed, self._files, self._settings)
        for each in self._to_study:
            study.add(*each)
        self._to_study.clear()
        return study.cells()

    def _in_bulk(self) -> pl.DataFrame:
        """The rows of the plain files. One that is doubted is opened again, for the study."""
        doubted: set[int] = set()
        table = self._values(
            self._split(*self._bodies.popitem(), doubted) for _ in list(self._bodies)
        )
        if self._feed == "ledger":
            doubted |= screening.by_rows(table, self._files)
        for number in sorted(doubted):
            file = self._files[number]
            self._add(self._new_notes(number, file.name, file.enterprise, file.side), True)
        return table.filter(~pl.col("file_no").is_in(doubted)) if doubted else table

    def _split(
        self, kind: tuple[Splitter[Any], KnownHeader], bodies: dict[int, Any], doubted: set[int]
    ) -> pl.DataFrame:
        splitter, header = kind
        watched = screening.watched_fields(header)
        cells = splitter.split(bodies, [*header.fields, *watched])
        if found := screening.by_cells(cells, header, self._settings):
            doubted |= found
            cells = cells.filter(~pl.col("file_no").is_in(found))
        for number, count in cells["file_no"].value_counts().iter_rows():
            self._files[number].records += count
        if (cells["given"].str.len_bytes() > MAX_ROW_CHARACTERS).any():
            is_too_long = pl.col("given").str.len_chars() > MAX_ROW_CHARACTERS
            self._refuse_first(
                cells.filter(is_too_long).select("file_no", "line", pl.lit(ROW_TOO_LONG))
            )
            cells = cells.filter(~is_too_long)
        for field in watched if self._feed == "ledger" and header.lacks_state else ():
            if field.position in header.unknown:
                title = header.titles[field.position] or unnamed(field.position)
                misgivings.warn_of_words(cells, field.name, title, self._files)
        return cells.drop(field.name for field in watched)

    def _values(self, frames: Iterable[pl.DataFrame]) -> pl.DataFrame:
        return read_values(self._feed, _slices(list(frames)), self._files, self._settings)

    def _refuse_first(self, faults: pl.DataFrame) -> None:
        """Refuse each file for its first few rows of (file_no, line, cause)."""
        for number, line, cause in faults.filter(pl.row_index().over("file_no") < 5).iter_rows():
            self._files[number].refuse(cause, line)

    def _warn_of_copies(self) -> None:
        firsts: dict[tuple[str, str | None, Side | None], FileNotes] = {}
        copies = Counter(stamp.sha256 for stamp in self._stamps.values())
        for number, stamp in self._stamps.items():
            file = self._files[number]
            if copies[stamp.sha256] == 1:
                continue
            owner = None if file.has("enterprise") else file.enterprise
            first = firsts.setdefault((stamp.sha256, owner, file.side), file)
            if first is not file and file.records > file.skipped_rows:
                file.warn(f"is an exact copy of {first.name}; remove one, or rows may count twice")

    def _unused_mappings(self) -> list[Problem]:
        if not self._settings.columns.get(self._feed):
            return []
        headers = {file.header for file in self._files.values() if file.header}
        keys = {key_of(title) for header in headers for title in header.titles}
        return [
            Problem(
                f'no {self._feed} file has the header "{header}", set for {name}', SETTINGS_FILE
            )
            for name, header in self._settings.columns[self._feed].items()
            if headers and key_of(header) not in keys
        ]

    def _reading(self, file: FileNotes) -> FileReading:
        return FileReading(
            file.number,
            self._feed,
            file.name,
            *self._stamps[file.number],
            rows=file.records - file.skipped_rows,
            skipped_rows=file.skipped_rows,
            how="; ".join(file.how) or "not read",
            is_studied=file.is_studied,
        )


def _slices(parts: list[pl.DataFrame]) -> list[pl.DataFrame]:
    return list(_in_order(parts).iter_slices(_SLICE_ROWS)) if parts else []


def _in_order(parts: list[pl.DataFrame]) -> pl.DataFrame:
    """By file and line. Parts that only need to follow one another are not sorted."""
    if len(parts) == 1:
        return parts[0]
    parts = sorted(parts, key=lambda part: part["file_no"][0] if len(part) else 0)
    rows = pl.concat(parts, how="diagonal")
    place = pl.col("file_no").cast(pl.Int64) * 2**32 + pl.col("line")
    is_in_order = rows.lazy().select((place >= place.shift()).all()).collect().item()
    return rows if is_in_order else rows.sort(place)


def _read_whole(file: FeedFile) -> tuple[bytes, _Stamp]:
    """One read serves both the hash and the parse, so that they cannot differ."""
    if file.fault:
        raise Refused(file.fault)
    try:
        with io.FileIO(file.location) as stream:
            before = os.fstat(stream.fileno())
            content = stream.readall()
            after = os.fstat(stream.fileno())
    except OSError as error:
        if error.errno in PASSING_ERRORS:  # no fault of the file, so the run tries again
            raise OSError(error.errno, error.strerror, file.name) from None
        raise Refused(f"cannot be read: {error.strerror}") from None
    if before.st_mtime_ns != after.st_mtime_ns or not before.st_size == after.st_size == len(
        content
    ):
        raise Refused(_CHANGED)
    modified = datetime.fromtimestamp(after.st_mtime, UTC)
    return content, _Stamp(hashlib.sha256(content).hexdigest(), len(content), modified)
