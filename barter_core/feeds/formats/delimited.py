"""Delimited text. Regular lines are split in bulk; only irregular ones are looked at one by one."""

import re
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from statistics import mode
from typing import NamedTuple

import polars as pl

from barter_core.errors import Problem, Refused
from barter_core.feeds.cells import Field, HeadedFile, Header, HeaderFinder, Row, frame_of
from barter_core.feeds.columns import COLUMNS, NUMERIC, Kind
from barter_core.feeds.formats.decoding import Text
from barter_core.feeds.formats.lines import Lines, data_lines
from barter_core.feeds.limits import (
    GLANCE_ROWS,
    MAX_COLUMNS,
    MAX_HEADER_ROW,
    MAX_ROW_CHARACTERS,
    ROW_TOO_LONG,
    check_width,
)

_DELIMITERS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars", "│": "rules"}
_SEP_LINE = re.compile(r'"?sep=(.)"?[\s,;]*', re.IGNORECASE)
_QUOTED = r'(?:[^"]|"")*'
_GLANCE_LINES = 4  # enough for a file that starts with its header
_SAMPLE_LINES = 20
_NEVER_BLANK = {
    c.name for feed in COLUMNS.values() for c in feed if c.required and c.kind in NUMERIC
}


class _Record(NamedTuple):
    line: int
    last_line: int
    given: str
    cells: list[str]


def open_delimited(
    text: Text, delimiter: str | None, finder: HeaderFinder
) -> tuple[HeadedFile[Lines], Lines]:
    source, header_lines = _usual_source(text, delimiter, finder), 1
    if source is None:
        source, header_lines = _searched_source(text, delimiter, finder)
    if _may_be_cut_short(text.utf8, source.header):
        cause = "the last amount has fewer decimals than those above it; was the file cut short?"
        source = source.with_warning(cause, text.utf8.count(b"\n") + 1)
    return source, Lines(text.utf8, header_lines)


def _usual_source(
    text: Text, delimiter: str | None, finder: HeaderFinder
) -> HeadedFile[Lines] | None:
    """What the search would find where a header comes first and regular rows follow it."""
    start = text.utf8.find(b"\n", 0, MAX_ROW_CHARACTERS) + 1
    usual = _as_header(text.utf8[:start], text.encoding, delimiter, finder) if start else None
    if usual is None:
        return None
    source, regular_rows = usual
    rows = regular_rows.match(text.utf8, start)
    return source if rows and rows.end() <= MAX_ROW_CHARACTERS else None


@lru_cache(maxsize=1024)
def _as_header(
    first_line: bytes, encoding: str, delimiter: str | None, finder: HeaderFinder
) -> tuple[HeadedFile[Lines], re.Pattern[bytes]] | None:
    """The source that this line makes, and a pattern for the lines that leave it at that."""
    (line,) = _first_lines(first_line, 1)
    delimiter = delimiter or max(_DELIMITERS, key=line.count)
    if delimiter not in ",;\t|" or _SEP_LINE.fullmatch(line) or _leaves_open(line, delimiter):
        return None
    record = _Record(1, 1, line, _split(line, delimiter)[0])
    header = finder.header(record.cells)
    if not (header.is_convincing and header.fields):
        return None
    width, mark = len(header.titles), re.escape(delimiter)
    cell = f'(?:"[^"\\n]*"|[^"\\n{mark}]*+)'
    row = rf"(?:{cell}{mark}){{{width - 1}}}{cell}(?:\r?\n|\Z)"
    # A row with a figure cannot be the header's second.
    rows = rf"(?=[^\n1-9]*+[1-9])(?:{row}|\Z){{{_GLANCE_LINES - 1}}}"
    return _source(header, [record], encoding, delimiter, width), re.compile(rows.encode())


def _searched_source(
    text: Text, delimiter: str | None, finder: HeaderFinder
) -> tuple[HeadedFile[Lines], int]:
    """The source of any file, and the last line of its header."""
    lines = _first_lines(text.utf8, GLANCE_ROWS)
    if declared := _SEP_LINE.fullmatch(lines[0]):
        delimiter = delimiter or declared[1]
    delimiters = (
        [delimiter] if delimiter else sorted(_DELIMITERS, key="".join(lines).count, reverse=True)
    )
    delimiter, records, header, row = _find_header(lines, delimiters[:1], finder)
    if not header.is_convincing or records[row].last_line + _GLANCE_LINES > GLANCE_ROWS:
        lines = _first_lines(text.utf8, MAX_HEADER_ROW + _SAMPLE_LINES)
        delimiter, records, header, row = _find_header(lines, delimiters, finder)
    record = records[row]
    if not header.fields and "\0" in "".join(lines):
        raise Refused("is not a text file, or is damaged; export it again")

    width = len(header.titles)
    if any(len(below.cells) != width for below in records[row + 1 :]):
        sample = _first_lines(text.utf8, record.last_line + _SAMPLE_LINES)[record.last_line :]
        width = _usual_width(_records(sample, delimiter), header)
    return _source(header, records[: row + 1], text.encoding, delimiter, width), record.last_line


def _source(
    header: Header, top: list[_Record], encoding: str, delimiter: str, width: int
) -> HeadedFile[Lines]:
    separated = _DELIMITERS.get(delimiter, f'"{delimiter}"')
    return HeadedFile(
        header,
        _LineSplitter(header, delimiter, width),
        f"text in {encoding}, separated by {separated}; header on line {top[-1].line}",
        header_line=top[-1].line,
        header_given=top[-1].given,
        top=[record.cells for record in top],
        favours_point=delimiter == ",",
    )


def _first_lines(content: bytes, count: int) -> list[str]:
    lines: list[str] = []
    start = 0
    while start < len(content) and len(lines) < count:
        end = content.find(b"\n", start)
        end = len(content) if end < 0 else end
        line = content[start : min(end, start + 5 * MAX_ROW_CHARACTERS)].decode(errors="ignore")
        if len(line) > MAX_ROW_CHARACTERS:
            if not lines:
                check_width(1 + max(content.count(d.encode(), 0, end) for d in _DELIMITERS), 1)
            raise Refused(Problem(ROW_TOO_LONG, line=len(lines) + 1))
        lines.append(line.removesuffix("\r"))
        start = end + 1
    return lines


def _find_header(
    lines: list[str], delimiters: list[str], finder: HeaderFinder
) -> tuple[str, list[_Record], Header, int]:
    tried = []
    # The delimiter that the lines use most is almost always right, so it is tried first.
    for delimiter in sorted(delimiters, key="".join(lines).count, reverse=True):
        records = _records(lines, delimiter)
        header, row = finder.find_header([record.cells for record in records[:MAX_HEADER_ROW]])
        tried.append((delimiter, records, header, row))
        if header.is_convincing:
            break
    return max(tried, key=lambda attempt: (attempt[2].fit, len(attempt[2].titles)))


def _records(lines: list[str], delimiter: str) -> list[_Record]:
    records = []
    start = 0
    while start < len(lines):
        end = start + 1
        if _leaves_open(lines[start], delimiter):
            closing = (i for i in range(end, len(lines)) if lines[i].count('"') % 2)
            end = next(closing, start) + 1
            if not re.match(_well_formed(delimiter), "\n".join(lines[start:end])):
                end = start + 1
        given = "\n".join(lines[start:end])
        records.append(_Record(start + 1, end, given, _split(given, delimiter)[0]))
        start = end
    return records


def _usual_width(records: list[_Record], header: Header) -> int:
    """Rows, or the header, may all end in a spare delimiter."""
    named = max((place for place, title in enumerate(header.titles, 1) if title), default=0)
    width = len(header.titles)
    widths = [
        len(record.cells)
        for record in records
        if named <= len(record.cells) <= MAX_COLUMNS and not "".join(record.cells[width:]).strip()
    ]
    return mode(sorted(widths, key=lambda other: other != width)) if widths else width


def _may_be_cut_short(content: bytes, header: Header) -> bool:
    if content[-1] not in b"0123456789.":
        return False
    if not any(
        f.kind is Kind.MONEY and f.position + 1 == len(header.titles) for f in header.fields
    ):
        return False
    *above, final = (re.search(rb"\.\d\d$|;\d+,\d\d$", x) for x in content[-2000:].splitlines())
    return len(above) > 2 and all(above[1:]) and not final


def _padding(delimiter: str) -> str:
    return "" if delimiter == " " else " *"


def _escaped(delimiter: str) -> str:
    """A spelling that Python's and Polars' regular expressions both accept."""
    return f"\\U{ord(delimiter):08x}"


def _field(delimiter: str) -> str:
    """A quoted field, or one that does not start with a quote, where a quote is just a letter."""
    pad, mark = _padding(delimiter), _escaped(delimiter)
    return f'{pad}(?:"{_QUOTED}"{pad}|[^" {mark}][^{mark}]*)?'


@cache
def _opens_quote(delimiter: str) -> str:
    return f'^(?:{_field(delimiter)}{_escaped(delimiter)})*{_padding(delimiter)}"{_QUOTED}$'


def _leaves_open(line: str, delimiter: str) -> bool:
    return '"' in line and re.match(_opens_quote(delimiter), line) is not None


def _well_formed(delimiter: str) -> str:
    return f"^(?:{_field(delimiter)}{_escaped(delimiter)})*{_field(delimiter)}$"


def _split(record: str, delimiter: str) -> tuple[list[str], list[int]]:
    """The cells of any record, and the positions of those with a quote that is never closed."""
    if '"' not in record:
        return record.split(delimiter), []
    pad, mark = _padding(delimiter), _escaped(delimiter)
    field = f'(?:{pad}"({_QUOTED})"{pad}|([^{mark}]*)){mark}'
    cells: list[str] = []
    unclosed = []
    for inside, bare in re.findall(field, record + delimiter):
        if bare.lstrip().startswith('"') and bare.count('"') % 2:
            unclosed.append(len(cells))
            bare = bare.replace('"', "", 1)
        elif bare.startswith('"') and bare.endswith('""'):  # "ООО "Ромашка"", not escaped
            bare = bare[1:-1]
        cells.append(bare or inside.replace('""', '"'))
    return cells, unclosed


@dataclass(frozen=True)
class _LineSplitter:
    header: Header
    delimiter: str
    width: int  # of a regular row

    def split(self, bodies: dict[int, Lines], fields: Sequence[Field]) -> pl.DataFrame:
        lines = data_lines(bodies)
        if not lines["given"].str.contains('"', literal=True).any():
            return self._with_irregular(self._split_bare(lines, fields), fields)
        records = self._join_continued(lines)
        has_quotes = pl.col("given").str.contains('"', literal=True)
        bare, quoted = records.filter(~has_quotes), records.filter(has_quotes)
        cells = pl.concat([self._split_bare(bare, fields), self._split_quoted(quoted, fields)])
        return self._with_irregular(cells.sort("file_no", "line") if len(bare) else cells, fields)

    def _is_padded(self) -> pl.Expr:
        spare = self.width - len(self.header.titles)
        return pl.col("given").str.ends_with(self.delimiter * spare) if spare > 0 else pl.lit(True)

    def _split_bare(self, lines: pl.DataFrame, fields: Sequence[Field]) -> pl.DataFrame:
        given = pl.col("given")
        last = max(field.position for field in fields)
        parts = pl.col("fields").struct
        if last + 1 == self.width:  # one part more then shows the width, without a count
            split = given.str.split_exact(self.delimiter, self.width)
            has_width = parts[last].is_not_null() & parts[self.width].is_null()
        else:
            split = given.str.split_exact(self.delimiter, last)
            has_width = given.str.count_matches(self.delimiter, literal=True) == self.width - 1
        return (
            lines.lazy()
            .with_columns(fields=split)
            .with_columns(
                *(parts[f.position].alias(f.name) for f in fields),
                is_regular=has_width & self._is_padded(),
            )
            .drop("fields")
            .collect()
        )

    def _split_quoted(self, records: pl.DataFrame, fields: Sequence[Field]) -> pl.DataFrame:
        given, parts = pl.col("given"), pl.col("fields").list
        field = _field(self.delimiter) + _escaped(self.delimiter)

        def unquoted(position: int) -> pl.Expr:
            cell = parts.get(position, null_on_oob=True).str.strip_suffix(self.delimiter)
            bare = cell.str.strip_chars(" ")
            inside = bare.str.strip_prefix('"').str.strip_suffix('"')
            inside = inside.str.replace_all('""', '"', literal=True)
            return pl.when(bare.str.starts_with('"')).then(inside).otherwise(cell)

        is_regular = given.str.contains(_well_formed(self.delimiter)) & (parts.len() == self.width)
        return (
            records.lazy()
            .with_columns(fields=(given + self.delimiter).str.extract_all(field))
            .with_columns(
                *(unquoted(each.position).alias(each.name) for each in fields),
                is_regular=is_regular & self._is_padded(),
            )
            .drop("fields")
            .collect()
        )

    def _join_continued(self, lines: pl.DataFrame) -> pl.DataFrame:
        """Make one record of the lines that a quoted field runs over."""
        given, file_no = lines["given"], lines["file_no"]
        openings = given.str.contains(_opens_quote(self.delimiter)).arg_true()
        if not len(openings):
            return lines
        odd = (given.str.count_matches('"', literal=True) % 2 == 1).arg_true().to_list()
        continued: list[int] = []
        joined: dict[int, str] = {}
        for start in openings:
            closing = bisect_right(odd, start)
            if (continued and start <= continued[-1]) or closing == len(odd):
                continue
            end = odd[closing]
            if file_no[start] != file_no[end] or end - start > MAX_ROW_CHARACTERS:
                continue
            parts = given[start : end + 1].to_list()
            if self._is_one_record(parts):
                joined[start] = "\n".join(parts)
                continued += range(start + 1, end + 1)
        if not joined:
            return lines
        lines = lines.with_columns(given.scatter(list(joined), list(joined.values())))
        return lines.filter(~pl.row_index().is_in(continued))

    def _is_one_record(self, parts: list[str]) -> bool:
        """Two stray quotes must not swallow the rows between them."""
        first, *between, last = map(self._looks_like_a_row, parts)
        if any(between) or (first and last):
            return False
        cells, unclosed = _split("\n".join(parts), self.delimiter)
        return not unclosed and len(cells) in (self.width, len(self.header.titles))

    def _looks_like_a_row(self, line: str) -> bool:
        cells, _ = _split(line, self.delimiter)
        figures = (f.position for f in self.header.fields if f.name in _NEVER_BLANK)
        return len(cells) == self.width > 1 and all(re.search(r"\d", cells[p]) for p in figures)

    def _with_irregular(self, cells: pl.DataFrame, fields: Sequence[Field]) -> pl.DataFrame:
        if cells["is_regular"].all():
            return cells.drop("is_regular")
        irregular = cells.select("file_no", "line", "given").filter(~cells["is_regular"])
        rows: dict[int, list[Row]] = {}
        for number, line, given in irregular.iter_rows():
            rows.setdefault(number, []).append(self._row(line, given, fields))
        mended = frame_of(rows, [field.name for field in fields])
        positions = (~cells["is_regular"]).arg_true()
        return cells.drop("is_regular").with_columns(
            cells[name].scatter(positions, mended[name])
            for name in mended.columns
            if name not in irregular.columns
        )

    def _row(self, line: int, given: str, fields: Sequence[Field]) -> Row:
        cells, unclosed = _split(given[:MAX_ROW_CHARACTERS], self.delimiter)
        expected = len(self.header.titles)
        problem = None
        if len(cells) not in (self.width, expected) or "".join(cells[expected:]).strip():
            problem = f"the row has {len(cells)} fields where the header has {expected}"
        if unclosed and (problem or any(f.position in unclosed for f in self.header.fields)):
            problem = "the row has a quotation mark that is never closed"
        cells += [""] * (expected - len(cells))
        return Row(line, given, problem, [cells[field.position] for field in fields])
