"""From a feed's files, or a caller's frame, to its raw table, with an account of each file."""

import hashlib
import os
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any, NamedTuple

import polars as pl

from barter_core.errors import Problem, Refused
from barter_core.feeds.advice import format_of
from barter_core.feeds.cells import Source, Splitter
from barter_core.feeds.discovery import FeedFile, Side
from barter_core.feeds.formats.decoding import decode
from barter_core.feeds.formats.delimited import open_delimited
from barter_core.feeds.formats.frames import open_frame, read_parquet
from barter_core.feeds.formats.json_lines import open_json_lines
from barter_core.feeds.formats.sheets import open_workbook
from barter_core.feeds.layouts.headers import Vocabulary, header_key, unknown_mappings
from barter_core.feeds.layouts.totals import without_other_rows
from barter_core.feeds.limits import MAX_ROW_CHARACTERS, ROW_TOO_LONG
from barter_core.feeds.notes import FileNotes
from barter_core.feeds.values.table import PAST_LIMIT, read_values
from barter_core.settings import SETTINGS_FILE, Settings

_SLICE_ROWS = 2**20  # bounds the memory that reading values takes on the way
_JSON_SUFFIXES = (".jsonl", ".ndjson")


@dataclass(frozen=True)
class FileReading:
    number: int
    feed: str
    name: str
    sha256: str  # of the bytes that were parsed; "" for a frame
    size_bytes: int
    modified: datetime
    rows: int  # data rows, as the parser counted them
    skipped_rows: int  # titles, blanks, totals and footers
    how: str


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


def read_feed(feed: str, files: Sequence[FeedFile], settings: Settings) -> FeedReading:
    reader = _FeedReader(feed, settings)
    for file in files:
        reader.add_file(file, is_alone=len(files) == 1)
    return reader.finish()


def read_frame(feed: str, frame: pl.DataFrame, settings: Settings, file_no: int) -> FeedReading:
    """Read text or typed columns by the rules for files. A line is a row, counted from 1."""
    reader = _FeedReader(feed, settings)
    reader.add_frame(frame, file_no)
    return reader.finish()


class _FeedReader:
    def __init__(self, feed: str, settings: Settings) -> None:
        self._feed = feed
        self._settings = settings
        self._files: dict[int, FileNotes] = {}
        self._stamps: dict[int, _Stamp] = {}
        self._vocabularies: dict[tuple[Side | None, bool], Vocabulary] = {}
        self._bodies: dict[Splitter[Any], dict[int, Any]] = {}

    def add_file(self, file: FeedFile, is_alone: bool) -> None:
        file_format = format_of(file.name, self._settings.formats)
        notes = FileNotes(file.number, file.name, file_format, file.enterprise, file.side)
        self._files[file.number] = notes
        try:
            content, self._stamps[file.number] = _read_whole(file)
            if len(content) < 1024 and not content.strip(b" \t\r\n\0\x1a\xef\xbb\xbf\xff\xfe"):
                notes.how.append("empty")
                needs_header = is_alone and file.path.suffix.lower() not in _JSON_SUFFIXES
                (notes.refuse if needs_header else notes.warn)("is empty; did the export fail?")
            else:
                self._add(notes, *self._open(content, file, notes))
        except Refused as refused:
            _note_refusal(notes, refused)

    def add_frame(self, frame: pl.DataFrame, number: int) -> None:
        notes = FileNotes(number, self._feed, format_of(self._feed, self._settings.formats))
        self._files[number] = notes
        self._stamps[number] = _Stamp("", 0, datetime.now(UTC))
        try:
            self._add(notes, *open_frame(frame, self._vocabulary(notes), "a frame"))
        except Refused as refused:
            _note_refusal(notes, refused)

    def finish(self) -> FeedReading:
        table = read_values(self._feed, self._slices(), self._files, self._settings)
        table = without_other_rows(self._feed, table, self._files, self._settings)
        if table["problem"].count():
            past_limit = pl.col("problem").str.contains(f'" {PAST_LIMIT} [^"]*$')
            self._refuse_first(table.filter(past_limit).select("file_no", "line", "problem"))
        self._warn_of_copies()
        files = self._files.values()
        refusals = [problem for file in files for problem in file.refusals]
        warnings = [problem for file in files for problem in file.warnings]
        return FeedReading(
            table,
            tuple(self._reading(file) for file in files if file.number in self._stamps),
            (*unknown_mappings(self._feed, self._settings), *refusals),
            (*self._unused_mappings(), *warnings),
        )

    def _vocabulary(self, notes: FileNotes) -> Vocabulary:
        kind = (notes.side, notes.enterprise is not None)
        if kind not in self._vocabularies:
            self._vocabularies[kind] = Vocabulary(self._feed, self._settings, *kind)
        return self._vocabularies[kind]

    def _open(self, content: bytes, file: FeedFile, notes: FileNotes) -> tuple[Source[Any], Any]:
        vocabulary, suffix = self._vocabulary(notes), file.path.suffix.lower()
        if content.startswith(b"\xd0\xcf\x11\xe0"):
            raise Refused("is an old XLS workbook or has a password; save it as plain XLSX")
        if content.startswith(b"PK\x03\x04") or suffix in (".xlsx", ".xlsm"):
            return open_workbook(content, notes.format.sheet, vocabulary, file.name)
        if suffix == ".parquet":
            return open_frame(read_parquet(content), vocabulary, "Parquet")
        text = decode(content, notes.format.encoding, file.name)
        if suffix in _JSON_SUFFIXES:
            return open_json_lines(text, vocabulary)
        return open_delimited(text, notes.format.delimiter, vocabulary, file.name)

    def _add(self, notes: FileNotes, source: Source[Any], body: Any) -> None:
        notes.layout, notes.header_given = source.layout, source.header_given
        notes.favours_point = source.favours_point
        notes.records = notes.skipped_rows = source.title_rows
        notes.how += [source.how, source.layout.how]
        for cause in source.layout.warnings:
            notes.warn(cause)
        for warning in source.warnings:
            notes.warn(warning.cause, warning.line)
        self._bodies.setdefault(source.splitter, {})[notes.number] = body

    def _slices(self) -> list[pl.DataFrame]:
        """Every file's cells, in the order of files and lines."""
        parts = [splitter.split(bodies) for splitter, bodies in self._bodies.items()]
        self._bodies.clear()
        if not parts:
            return []
        cells = pl.concat(parts, how="diagonal")
        if len(parts) > 1:
            cells = cells.sort("file_no", "line")
        for number, count in cells["file_no"].value_counts().iter_rows():
            self._files[number].records += count
        if (cells["given"].str.len_bytes() > MAX_ROW_CHARACTERS).any():
            is_too_long = pl.col("given").str.len_chars() > MAX_ROW_CHARACTERS
            self._refuse_first(
                cells.filter(is_too_long).select("file_no", "line", pl.lit(ROW_TOO_LONG))
            )
            cells = cells.filter(~is_too_long)
        return list(cells.iter_slices(_SLICE_ROWS))

    def _refuse_first(self, faults: pl.DataFrame) -> None:
        """Refuse each file for its first few rows of (file_no, line, cause)."""
        for number, line, cause in faults.filter(pl.row_index().over("file_no") < 5).iter_rows():
            self._files[number].refuse(cause, line)

    def _warn_of_copies(self) -> None:
        firsts: dict[tuple[str, str | None, Side | None], FileNotes] = {}
        for number, stamp in self._stamps.items():
            file = self._files[number]
            owner = None if file.has("enterprise") else file.enterprise
            first = firsts.setdefault((stamp.sha256, owner, file.side), file)
            if first is not file and file.records > file.skipped_rows:
                file.warn(f"is an exact copy of {first.name}; remove one, or rows may count twice")

    def _unused_mappings(self) -> list[Problem]:
        layouts = {file.layout for file in self._files.values() if file.layout}
        keys = {header_key(header) for layout in layouts for header in layout.headers}
        return [
            Problem(
                f'no {self._feed} file has the header "{header}", set for {name}', SETTINGS_FILE
            )
            for name, header in self._settings.columns.get(self._feed, {}).items()
            if layouts and header_key(header) not in keys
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
        )


def _note_refusal(notes: FileNotes, refused: Refused) -> None:
    for problem in refused.problems:
        notes.refuse(problem.cause, problem.line)


def _read_whole(file: FeedFile) -> tuple[bytes, _Stamp]:
    """One read serves both the hash and the parse, so that they cannot differ."""
    if file.fault:
        raise Refused(file.fault)
    try:
        with file.path.open("rb", buffering=0) as stream:
            before = os.fstat(stream.fileno())
            content = stream.readall()
            after = os.fstat(stream.fileno())
    except OSError as error:
        raise Refused(f"cannot be read: {error.strerror}") from None
    if before.st_mtime_ns != after.st_mtime_ns or not before.st_size == after.st_size == len(
        content
    ):
        raise Refused("changed while it was being read; run again once it is complete")
    modified = datetime.fromtimestamp(after.st_mtime, UTC)
    return content, _Stamp(hashlib.sha256(content).hexdigest(), len(content), modified)
