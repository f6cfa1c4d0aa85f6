"""Files whose columns alone do not say all. Each is read whole, and weighed row by row."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from itertools import islice
from typing import Any

import polars as pl

from barter_core.feeds.cells import Field, Row, Source, Splitter, frame_of
from barter_core.feeds.columns import ROLES
from barter_core.feeds.layouts.debts.ledger import study_ledger
from barter_core.feeds.layouts.header.roles import KnownHeader, kind_at
from barter_core.feeds.layouts.missing import ask_about_missing, ask_about_rivals
from barter_core.feeds.layouts.rows.outline import drop_filler
from barter_core.feeds.layouts.rows.pages import Pages
from barter_core.feeds.layouts.stock import study_stock
from barter_core.feeds.layouts.table import Entry, Table
from barter_core.feeds.layouts.writing import Writers
from barter_core.feeds.limits import (
    MAX_ROW_CHARACTERS,
    MAX_STUDIED_CELLS,
    ROW_TOO_LONG,
    TOO_LARGE_TO_STUDY,
)
from barter_core.feeds.notes import FileNotes
from barter_core.feeds.values.currencies import is_currency
from barter_core.feeds.values.figures import read_figures
from barter_core.settings import Settings

_BATCH_CELLS = 2_000_000  # of small files that are held as Python objects at once
_ROWS_FOR_ADVICE = 200  # of a file that is refused for its header
_SLICE_ROWS = 2**16
_NO_INDENTS: Mapping[int, int] = {}


class Study:
    def __init__(self, feed: str, files: Mapping[int, FileNotes], settings: Settings) -> None:
        self._feed = feed
        self._files = files
        self._settings = settings
        self._bodies: dict[tuple[Splitter[Any], KnownHeader], dict[int, Any]] = defaultdict(dict)
        self._sources: dict[int, Source[Any]] = {}

    def add(self, notes: FileNotes, source: Source[Any], body: Any) -> None:
        assert notes.header is not None
        notes.is_studied = True
        self._bodies[source.splitter, notes.header][notes.number] = body
        self._sources[notes.number] = source

    def cells(self) -> Iterator[pl.DataFrame]:
        """The feed's own columns, for the rows that are data."""
        owners: dict[tuple[str | None, str | None], int] = defaultdict(int)
        for file in self._files.values() if self._bodies else ():
            owners[file.enterprise, file.side] += 1
        for tables in self._batches():
            rows: dict[tuple[str, ...], dict[int, list[Row]]] = defaultdict(dict)
            for table in tables:
                notes = table.notes
                writers = self._study(table, owners[notes.enterprise, notes.side] > 1)
                if writers is None or notes.refusals:
                    notes.fields, notes.skipped_rows = (), notes.records
                    continue
                table.describe_marks()
                units = {field.name: field.unit for field in table.header.fields}
                notes.fields = [
                    Field(
                        name,
                        0,
                        ROLES[self._feed][name],
                        None if name in ("amount", "paid") else units.get(name),
                    )
                    for name in writers
                ]
                notes.skipped_rows = notes.records - len(table.rows)
                rows[tuple(writers)][notes.number] = [
                    Row(row.line, row.given, row.problem, [each(row) for each in writers.values()])
                    for row in table.rows
                ]
            yield from (frame_of(found, names) for names, found in rows.items())

    def _study(self, table: Table, has_siblings: bool) -> Writers | None:
        pages = Pages(table)  # before the filler goes, which their lines resemble
        drop_filler(table)
        if table.header.rivals:
            ask_about_rivals(table)
            return None
        if self._feed == "ledger":
            return study_ledger(table, pages, has_siblings)
        if self._feed == "inventory":
            return study_stock(table)
        ask_about_missing(table, table.header.missing)
        return None

    def _batches(self) -> Iterator[list[Table]]:
        """Numbers are read for many files at once, since each call to Polars has a price."""
        tables: list[Table] = []
        texts: set[str] = set()
        size = 0
        for table, numeric in self._tables():
            tables.append(table)
            texts.update(numeric)
            size += len(table.rows) * len(table.header.titles)
            if size > _BATCH_CELLS:
                yield self._with_figures(tables, texts)
                tables, texts, size = [], set(), 0
        yield self._with_figures(tables, texts)

    def _with_figures(self, tables: list[Table], texts: set[str]) -> list[Table]:
        named = {
            text.upper() for t in tables for p in t.positions("currency") for text in t.texts(p)
        }
        written = read_figures(
            texts, lambda u: u.upper() in named or is_currency(u, self._settings)
        )
        for table in tables:
            table.read_figures(written)
        return tables

    def _tables(self) -> Iterator[tuple[Table, Iterable[str]]]:
        """Each file, and the texts that may be its figures."""
        while self._bodies:
            (splitter, header), bodies = self._bodies.popitem()
            width = max(len(header.titles), 1)
            fields = [
                Field(f"c{p}", p, kind_at(self._feed, header.places, p)) for p in range(width)
            ]
            numbers = list(bodies)
            cells = splitter.split(bodies, fields)
            if header.rivals or set(header.missing) - {"counterparty"}:
                cells = cells.filter(pl.row_index().over("file_no") < _ROWS_FOR_ADVICE)
            counts = dict(cells["file_no"].value_counts().iter_rows())
            too_large = [n for n, count in counts.items() if count * width > MAX_STUDIED_CELLS]
            entries = _entries(cells.filter(~pl.col("file_no").is_in(too_large)), width)
            for number in numbers:
                notes, count = self._files[number], counts.get(number, 0)
                if number in too_large:
                    notes.refuse(TOO_LARGE_TO_STUDY)
                    notes.fields, notes.skipped_rows = (), notes.records
                    continue
                rows = list(islice(entries, count))
                for row in rows:
                    if len(row.given) > MAX_ROW_CHARACTERS:
                        notes.refuse(ROW_TOO_LONG, row.line)
                notes.records += count
                texts = {row.cells[p] for row in rows for p in header.figure_columns}
                top = self._sources.pop(number).top
                yield Table(self._feed, header, top, rows, notes, self._settings), texts


def _entries(cells: pl.DataFrame, width: int) -> Iterator[Entry]:
    texts = pl.col([f"c{position}" for position in range(width)])
    for part in cells.iter_slices(_SLICE_ROWS):
        trimmed = part.select(texts.str.strip_chars().fill_null(""))
        indents = part.select(texts.str.len_chars() - texts.str.strip_chars_start().str.len_chars())
        by_row: dict[int, dict[int, int]] = defaultdict(dict)
        for position, column in enumerate(indents):
            for index, indent in enumerate(column if column.max() else ()):
                if indent:
                    by_row[index][position] = indent
        origins = part.select("line", "given", "problem").rows()
        for index, row in enumerate(trimmed.rows()):
            line, given, problem = origins[index]
            indented = by_row.get(index, _NO_INDENTS)
            yield Entry(line, given, problem, indented, list(row), [None] * width)
