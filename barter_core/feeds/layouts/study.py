"""Files whose columns alone do not say all. Each is read whole, and weighed row by row."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any

import polars as pl

from barter_core.feeds.cells import ORIGIN, Field, Row, Source, Splitter, frame_of
from barter_core.feeds.columns import ROLES
from barter_core.feeds.layouts.ledger import study_ledger
from barter_core.feeds.layouts.missing import ask_about_missing, ask_about_rivals
from barter_core.feeds.layouts.outline import drop_filler
from barter_core.feeds.layouts.roles import KnownHeader, kind_at
from barter_core.feeds.layouts.stock import study_stock
from barter_core.feeds.layouts.table import Entry, Table
from barter_core.feeds.layouts.writing import Writers
from barter_core.feeds.limits import MAX_ROW_CHARACTERS, ROW_TOO_LONG
from barter_core.feeds.notes import FileNotes
from barter_core.feeds.values.currencies import is_currency
from barter_core.feeds.values.figures import read_figures
from barter_core.settings import Settings

_BATCH_CELLS = 2_000_000  # of small files that are held as Python objects at once
_ROWS_FOR_ADVICE = 200  # of a file that is refused for its header
_MAY_BE_FIGURE = r"^\D{0,14}\d[\d.,'’\s]*(?:[eE][-+]?\d+)?\D{0,16}$"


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
        drop_filler(table)
        if table.header.rivals:
            ask_about_rivals(table)
            return None
        if self._feed == "ledger":
            return study_ledger(table, has_siblings)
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

    def _tables(self) -> Iterator[tuple[Table, list[str]]]:
        while self._bodies:
            (splitter, header), bodies = self._bodies.popitem()
            width = max(len(header.titles), 1)
            fields = [
                Field(f"c{p}", p, kind_at(self._feed, header.places, p)) for p in range(width)
            ]
            numbers = list(bodies)
            names = [field.name for field in fields]
            cells = splitter.split(bodies, fields)
            if header.rivals or set(header.missing) - {"counterparty"}:
                cells = cells.filter(pl.row_index().over("file_no") < _ROWS_FOR_ADVICE)
            trimmed = cells.select(pl.col(names).str.strip_chars().fill_null(""))
            may_be_figure = pl.element().str.contains(_MAY_BE_FIGURE)
            counts = dict(cells["file_no"].value_counts().iter_rows())
            rows = zip(cells.select(*ORIGIN, *names).iter_rows(), trimmed.iter_rows(), strict=True)
            numeric = trimmed.select(pl.concat_list(names).list.filter(may_be_figure)).to_series()
            found = iter(numeric.to_list())
            for number in numbers:
                notes, entries, texts = self._files[number], [], []
                for _ in range(counts.get(number, 0)):
                    (_, line, given, problem, *indented), row = next(rows)
                    texts += next(found)
                    if len(given) > MAX_ROW_CHARACTERS:
                        notes.refuse(ROW_TOO_LONG, line)
                    entries.append(Entry(line, given, problem, indented, list(row), [None] * width))
                notes.records += len(entries)
                top = self._sources.pop(number).top
                yield Table(self._feed, header, top, entries, notes, self._settings), texts
