"""From a feed's files to their headers and starting layouts, and on to batches of rows."""

import hashlib
import io
import os
import tomllib
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from functools import lru_cache
from itertools import zip_longest
from typing import Any, NamedTuple

import polars as pl

from barter_core.errors import PASSING_ERRORS, Problem, Refused
from barter_core.feeds.advice import format_of, layouts_of
from barter_core.feeds.batch import Batch
from barter_core.feeds.cells import Field, HeadedFile, Opened, Splitter
from barter_core.feeds.discovery import FeedFile
from barter_core.feeds.files import File
from barter_core.feeds.formats.euro_rates import read_euro_rates, unzipped
from barter_core.feeds.formats.frames import open_frame
from barter_core.feeds.formats.opening import JSON_SUFFIXES, open_file
from barter_core.feeds.guessing.changes import settings_of, starting_layout
from barter_core.feeds.headers import describing
from barter_core.feeds.headers.finder import Vocabulary
from barter_core.feeds.headers.lexicon import Lexicon
from barter_core.feeds.headers.roles import KnownHeader, Owner, kind_at
from barter_core.feeds.headers.titles import Titles, read_titles
from barter_core.feeds.limits import MAX_ROW_CHARACTERS, ROW_TOO_LONG, check_width
from barter_core.feeds.questions import Choice
from barter_core.feeds.reading.cells import cell
from barter_core.feeds.schema import RAW_SCHEMAS
from barter_core.feeds.steps import read_batch
from barter_core.feeds.stored import StoredLayouts
from barter_core.feeds.walking import suffix_of
from barter_core.input_paths import Side
from barter_core.settings import Settings
from barter_core.settings.files import FileFormat, Layout

_BATCH_BYTES = 2**24  # of files with one header, which are then read and let go
_FILES_AHEAD = 64
_MOST_SORTED = 100_000  # rows
_CHANGED = "changed while it was being read; run again once it is complete"


class Stamp(NamedTuple):
    sha256: str
    size_bytes: int
    modified: datetime


@dataclass(slots=True, eq=False)
class Attempt:
    """A request to read one file, perhaps with answers that the operator has not given."""

    origin: FeedFile
    source: str  # its name among the stored layouts
    siblings: int  # how many files its owner sends for that list, with this one
    frame: pl.DataFrame | None = None  # a caller's, in place of a file
    answers: tuple[str, ...] = ()  # lines of a layout
    findings: tuple[str, ...] = ()  # why they are taken
    is_in_doubt: bool = False  # one of them is no truer than another
    settings: str = ""  # what the operator says of the file, without them
    stamp: Stamp | None = None
    file: File | None = None  # once its header is found
    how: str = "not read"  # if it is not
    refusals: Sequence[Problem] = ()
    warnings: Sequence[Problem] = ()


@dataclass
class _Waiting:
    size: int = 0
    files: list[tuple[int, File, Any]] = field(default_factory=list)


_Groups = dict[tuple[Splitter[Any], KnownHeader], _Waiting]


class Reader:
    def __init__(
        self, feed: str, settings: Settings, stored: StoredLayouts, is_alone: bool
    ) -> None:
        self._feed, self.settings, self.stored, self._is_alone = feed, settings, stored, is_alone
        self._lexicon = Lexicon(feed, settings)
        self._vocabularies: dict[
            tuple[Side | None, bool, tuple[str, ...], tuple[str, ...]], Vocabulary
        ] = {}
        self._outset = lru_cache(maxsize=1024)(self._find_outset)

    def read(self, attempts: Sequence[Attempt]) -> pl.DataFrame:
        tables = [RAW_SCHEMAS[self._feed].to_frame()]
        for groups in self._batches(attempts, tables):
            tables.append(self._read_together(groups))
        return in_order(tables)

    def _batches(
        self, attempts: Sequence[Attempt], tables: list[pl.DataFrame]
    ) -> Iterator[_Groups]:
        """Files with one header are read together, and the rare headers all at once."""
        waiting: _Groups = {}
        for attempt, later in zip_longest(attempts, attempts[_FILES_AHEAD:]):
            if later:
                _ask_disk_for(later.origin)
            opened = self._open_or_refuse(attempt)
            if isinstance(opened, pl.DataFrame):
                tables.append(opened)
            elif opened and attempt.file and attempt.stamp:
                group = waiting.setdefault(
                    kind := (opened[0].splitter, attempt.file.header), _Waiting()
                )
                group.files.append((attempt.origin.number, attempt.file, opened[1]))
                group.size += attempt.stamp.size_bytes
                del opened
                if group.size >= _BATCH_BYTES:
                    yield {kind: waiting.pop(kind)}
        together: _Groups = {}
        for kind in list(waiting):
            together[kind] = waiting.pop(kind)
            if not waiting or sum(group.size for group in together.values()) >= _BATCH_BYTES:
                yield together
                together = {}

    def _open_or_refuse(self, attempt: Attempt) -> Opened | pl.DataFrame | None:
        try:
            vocabulary = self._vocabulary(attempt)
            file_format = format_of(attempt.origin.name, self.settings.formats)
            if upload := attempt.origin.upload:
                answered = upload.format.model_dump(exclude_none=True)
                file_format = file_format.model_copy(update=answered)
            if isinstance(opened := self._open(attempt, vocabulary, file_format), tuple):
                attempt.file = self._file(attempt, opened[0], vocabulary, file_format)
        except Refused as refused:
            name, problems = attempt.origin.name, refused.problems
            attempt.refusals = [
                replace(p, file=name, code=p.code or "unreadable") for p in problems
            ]
            return None
        return opened

    def _vocabulary(self, attempt: Attempt) -> Vocabulary:
        origin, settings = attempt.origin, self.settings
        names = layouts_of(origin.name, settings.layouts)
        kind = origin.side, origin.enterprise is not None, names, attempt.answers
        if kind not in self._vocabularies:
            layouts = [("", Layout.model_validate(tomllib.loads(line))) for line in attempt.answers]
            layouts += [(f'"{name}"', settings.layouts[name]) for name in names]
            owner = Owner(*kind[:2])
            self._vocabularies[kind] = Vocabulary(
                self._feed, settings, self._lexicon, owner, layouts
            )
        return self._vocabularies[kind]

    def _open(
        self, attempt: Attempt, vocabulary: Vocabulary, file_format: FileFormat
    ) -> Opened | pl.DataFrame | None:
        origin = attempt.origin
        if attempt.frame is not None:
            attempt.stamp = Stamp("", 0, datetime.now(UTC))
            return open_frame(attempt.frame, vocabulary, "a frame")
        suffix = suffix_of(str(origin.location).rpartition(os.sep)[2]).lower()
        content, stamp = _read_whole(origin)
        if attempt.stamp and attempt.stamp.sha256 != stamp.sha256:
            raise Refused(_CHANGED)
        attempt.stamp = stamp
        if len(content) < 1024 and not content.strip(b" \t\r\n\0\x1a\xef\xbb\xbf\xff\xfe"):
            attempt.how = "empty"
            problem = Problem("is empty; did the export fail?", origin.name, None, "empty")
            if self._is_alone and suffix not in JSON_SUFFIXES:
                raise Refused(problem)
            attempt.warnings = [problem]
            return None
        if self._feed == "rates":
            content = unzipped(content) if suffix == ".zip" else content
            if (rates := read_euro_rates(content, origin.number)) is not None:
                attempt.how = "the ECB's rates for one euro"
                return rates
        return open_file(content, origin.name, suffix, file_format, vocabulary)

    def _file(
        self,
        attempt: Attempt,
        source: HeadedFile[Any],
        vocabulary: Vocabulary,
        file_format: FileFormat,
    ) -> File:
        origin, (header, titles, warnings) = attempt.origin, self._outset(source, vocabulary)
        known = self.stored.find(attempt.source, header.names)
        said = settings_of(header, file_format)
        attempt.warnings = warnings and [replace(each, file=origin.name) for each in warnings]
        whose = origin.name, file_format, origin.enterprise, origin.side, attempt.siblings > 1
        layout = starting_layout(header, said, known)
        seen = known.seen if known and known.layout.names == header.names else ()
        return File(*whose, vocabulary, source, header, layout, known, said, titles, seen)

    def _find_outset(
        self, source: HeadedFile[Any], vocabulary: Vocabulary
    ) -> tuple[KnownHeader, Titles, list[Problem]]:
        """What follows from the top of a file alone, for each file that shares it."""
        header = vocabulary.header(source.header.titles)
        check_width(len(header.titles), source.header_line)
        if faults := [
            *describing.scales(header, source.top[:-1]),
            *describing.lost_filters(header),
            *describing.lack_of_header(header),
        ]:
            raise Refused(*(Problem(cause, code="header") for cause in faults))
        titles = read_titles(self._feed, header, source.top, self.settings)
        causes = [*describing.near_misses(self._feed, header), *describing.replaced(header)]
        warnings = [Problem(cause, code="header") for cause in causes]
        return header, titles, warnings + [replace(each, code="format") for each in source.warnings]

    def _read_together(self, groups: _Groups) -> pl.DataFrame:
        files: list[File] = []
        numbers: list[int] = []
        grids: list[pl.DataFrame] = []
        for (splitter, header), group in groups.items():
            bodies = {len(files) + n: body for n, (_, _, body) in enumerate(group.files)}
            numbers += (number for number, _, _ in group.files)
            files += (file for _, file, _ in group.files)
            group.files.clear()
            count, width = len(bodies), max(len(header.titles), 1)
            fields = [
                Field(cell(p), p, kind_at(self._feed, header.places, p)) for p in range(width)
            ]
            grids += [_within_limits(splitter.split(bodies, fields), files)] * count
        table = read_batch(Batch(self._feed, files, grids, self.settings, pl.DataFrame()))
        for file in files:
            if doubt := file.titles.doubt:
                file.ask(
                    "title",
                    doubt,
                    "title",
                    Choice("ignore_titles", True, "the rows are right as they stand"),
                )
        return table.with_columns(
            pl.lit(pl.Series("file_no", numbers, pl.Int32)).gather(pl.col("file_no"))
        )


def _within_limits(grid: pl.DataFrame, files: Sequence[File]) -> pl.DataFrame:
    for number, count in grid["file_no"].value_counts().iter_rows():
        files[number].records = count
    if not (grid["given"].str.len_bytes() > MAX_ROW_CHARACTERS).any():
        return grid
    is_too_long = pl.col("given").str.len_chars() > MAX_ROW_CHARACTERS
    for number, line in grid.filter(is_too_long).group_by("file_no").agg(pl.first("line")).rows():
        files[number].refuse("limit", ROW_TOO_LONG, line)
    return grid.filter(~is_too_long)


def in_order(parts: list[pl.DataFrame]) -> pl.DataFrame:
    """Join the parts in the order of file and line, as far as that is cheap.

    A file's own rows always keep theirs.
    """
    rows = pl.concat(sorted(parts, key=lambda part: part["file_no"][0] if len(part) else 0))
    return rows.sort("file_no", maintain_order=True) if len(rows) <= _MOST_SORTED else rows


def _ask_disk_for(file: FeedFile) -> None:
    """The disk then fetches it while earlier files are parsed. Any fault shows when it is read."""
    if not file.fault and hasattr(os, "posix_fadvise"):
        with suppress(OSError):
            descriptor = os.open(file.location, os.O_RDONLY)
            try:
                os.posix_fadvise(descriptor, 0, 0, os.POSIX_FADV_WILLNEED)
            finally:
                os.close(descriptor)


def _read_whole(file: FeedFile) -> tuple[bytes, Stamp]:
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
    is_whole = before.st_size == after.st_size == len(content)
    if before.st_mtime_ns != after.st_mtime_ns or not is_whole:
        raise Refused(_CHANGED)
    modified = datetime.fromtimestamp(after.st_mtime, UTC)
    return content, Stamp(hashlib.sha256(content).hexdigest(), len(content), modified)
