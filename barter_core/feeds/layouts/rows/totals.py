"""Rows that are not data: blanks, rules, repeated headers, totals and footers.

A word alone does not make a total, since an enterprise may be called Total. The row must also lack
what a real one has, or add up. Where some doubt remains, the file gets a warning.
"""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from enum import Enum
from itertools import groupby
from typing import Any

import polars as pl

from barter_core.feeds.cells import RAGGED, HeaderFinder
from barter_core.feeds.columns import COLUMNS, Kind
from barter_core.feeds.layouts.catalog import any_of
from barter_core.feeds.layouts.rows.labels import has, pattern
from barter_core.feeds.notes import FileNotes, by_file, some_lines
from barter_core.settings import Settings
from barter_core.units import MAX_CURRENCY_DECIMALS, to_decimal

_FILLER = r'^[-\s,;|"`=_*+\u200b\ufeff—–─-╿]*$'
NOT_ADDING_UP = "the row looks like a total, but the rows above it do not add up to it"
_FIGURES = {
    "ledger": ("amount_minor",),
    "inventory": ("supply_minor", "demand_minor", "on_hand"),
    "liquidity": ("limit_minor",),
}
_FIGURE_DECIMALS = MAX_CURRENCY_DECIMALS
_MOST_FOOTER_ROWS = 20
_CENT = Decimal("0.00")  # added so that a figure has a decimal point


class _Verdict(Enum):
    DATA = "data"
    TOTAL = "total"
    NOTE = "note"
    DOUBTFUL = "doubtful"


def without_other_rows(
    feed: str,
    table: pl.DataFrame,
    files: Mapping[int, FileNotes],
    settings: Settings,
    finder_of: Callable[[FileNotes], HeaderFinder],
) -> pl.DataFrame:
    """The table's data rows. Each file notes the rows that it loses."""
    given, has_problem = pl.col("given"), pl.col("problem").is_not_null()
    is_filler = given == by_file({number: file.header_given for number, file in files.items()})
    if table["problem"].count():
        is_filler |= has_problem & given.str.contains(_FILLER)
    table = _drop(
        table, table.lazy().select(is_filler.fill_null(False)).collect().to_series(), files
    )
    if table["problem"].count():
        _refuse_second_headers(table, files, finder_of)

    verdicts: dict[_Verdict, list[int]] = {verdict: [] for verdict in _Verdict}
    suspects = _suspects(feed, table, files, settings)
    for number, rows in groupby(suspects, lambda row: row["file_no"]):
        judge = _Judge(feed, files[number])
        for row in rows:
            verdicts[judge.verdict(row)].append(row["index"])
        judge.describe()
    if doubtful := verdicts[_Verdict.DOUBTFUL]:
        table = table.with_columns(table["problem"].clone().scatter(doubtful, NOT_ADDING_UP))
    if skipped := verdicts[_Verdict.TOTAL] + verdicts[_Verdict.NOTE]:
        table = _drop(table, table.select(pl.row_index().is_in(skipped)).to_series(), files)
    return table


def _drop(table: pl.DataFrame, skip: pl.Series, files: Mapping[int, FileNotes]) -> pl.DataFrame:
    if not skip.any():
        return table
    for number, count in table["file_no"].filter(skip).value_counts().iter_rows():
        files[number].skipped_rows += count
    return table.filter(~skip)


def _identifiers(feed: str) -> list[str]:
    kinds = (Kind.CURRENCY,) if feed == "rates" else (Kind.IDENTIFIER,)
    return [column.name for column in COLUMNS[feed] if column.kind in kinds]


def _refuse_second_headers(
    table: pl.DataFrame,
    files: Mapping[int, FileNotes],
    finder_of: Callable[[FileNotes], HeaderFinder],
) -> None:
    """Another table further down may have its columns in another order."""
    wordy = table.filter(pl.col("problem").is_not_null()).select("file_no", "line", "given")
    wordy = wordy.filter(~pl.col("given").str.contains("[0-9]")).unique(
        ["file_no", "given"], keep="first", maintain_order=True
    )
    for number, line, given in wordy.head(1000).iter_rows():
        file = files[number]
        header = finder_of(file).header(re.split(r"[,;\t|]", given))
        if header.is_convincing and file.header and header.fields != file.header.fields:
            file.refuse(
                "a second, different header starts here; give each table its own file", line
            )


def _suspects(
    feed: str, table: pl.DataFrame, files: Mapping[int, FileNotes], settings: Settings
) -> Iterator[dict[str, Any]]:
    """The rows that may be totals or notes, each with what the rows above it add up to."""

    def is_label(name: str) -> pl.Expr:
        return pl.col(name).str.contains(pattern("likely"))

    # A row that names two parties, or a party and a good, is data whatever they are called.
    if feed == "ledger":
        is_suspect = is_label("invoice_id")
        receivables, payables = (
            pl.col("file_no").is_in([n for n, file in files.items() if file.side == side])
            for side in ("receivables", "payables")
        )
        if any(file.side for file in files.values()):
            party = pl.when(receivables).then("debtor").when(payables).then("creditor")
            is_suspect |= party.str.contains(pattern("likely"))
    else:
        is_suspect = is_label("good" if feed == "inventory" else _identifiers(feed)[0])
    has_problem = pl.col("problem").is_not_null()
    if table["problem"].count():
        has_word = pl.col("given").str.contains(f'(?i){any_of("total", "sure_total")}|^"?#')
        blanks = pl.sum_horizontal(pl.col(_identifiers(feed)[:2]).is_null())
        is_near_end = pl.col("line") > pl.col("line").max().over("file_no") - _MOST_FOOTER_ROWS
        is_suspect |= has_problem & (has_word | is_near_end | (blanks == 2))
    suspect = table.lazy().select(is_suspect.fill_null(False).alias("suspect")).collect()
    if not suspect["suspect"].any():
        return

    figure = pl.lit(None, pl.Int128)
    if feed in _FIGURES:
        to_common = {
            code: 10 ** (_FIGURE_DECIMALS - settings.decimals_of(code))
            for code in table["currency"].unique()
        }
        scale = pl.col("currency").replace_strict(to_common, return_dtype=pl.Int64)
        parts = [
            pl.col(name).cast(pl.Int128) * scale
            if name.endswith("_minor")
            else pl.col(name).to_physical() // 10
            for name in _FIGURES[feed]
        ]
        has_figure = pl.any_horizontal(pl.col(_FIGURES[feed]).is_not_null())
        figure = pl.when(has_figure).then(pl.sum_horizontal(parts))
    has_detail = pl.lit(False)
    if feed == "ledger":
        invoice = pl.col("invoice_id").str.contains(pattern("any")).not_()
        # Among rows with due dates, a total's number is only a count.
        is_dated = pl.col("due_date").is_not_null()
        is_counted = is_dated.any().over("file_no") & pl.col("suspect")
        has_detail = (invoice.fill_null(False) & ~is_counted) | is_dated
    elif feed in ("goods", "enterprises"):
        has_detail = pl.any_horizontal(pl.col("^(name|unit|zone)$").is_not_null())
    figure_or_zero = pl.col("figure").fill_null(0)
    is_sound = ~has_problem & ~pl.col("suspect")
    yield from (
        table.hstack(suspect)
        .lazy()
        .with_row_index()
        .filter(pl.col("suspect").any().over("file_no"))
        .with_columns(figure=figure, has_detail=has_detail)
        .with_columns(
            currency=pl.col("currency") if feed in _FIGURES else pl.lit(""),
        )
        .with_columns(
            above=figure_or_zero.cum_sum().over("file_no") - figure_or_zero,
            above_in_currency=figure_or_zero.cum_sum().over("file_no", "currency") - figure_or_zero,
            rows_above=pl.row_index().over("file_no"),
            unread_above=pl.col("figure").is_null().cum_sum().over("file_no"),
            is_at_end=is_sound.cum_sum(reverse=True).over("file_no") == 0,
            others_have_detail=pl.col("has_detail").any().over("file_no"),
        )
        .filter("suspect")
        .collect()
        .iter_rows(named=True)
    )


@dataclass
class _Judge:
    """Goes down the suspect rows of one file."""

    feed: str
    file: FileNotes
    total_lines: list[int] = field(default_factory=list)
    note_lines: list[int] = field(default_factory=list)
    skipped: dict[str, int] = field(default_factory=dict)  # the totals so far, by currency
    subtotalled: int = 0  # what the data rows above the last total add up to

    def verdict(self, row: dict[str, Any]) -> _Verdict:
        above = row["above"] - sum(self.skipped.values())
        in_currency = row["above_in_currency"] - self.skipped.get(row["currency"], 0)
        adds_up = row["rows_above"] > 0 and row["figure"] in (
            above,
            in_currency,
            above - self.subtotalled,
        )
        verdict = (
            self._broken_row(row, adds_up) if row["problem"] else self._sound_row(row, adds_up)
        )
        if verdict is _Verdict.DOUBTFUL and row["figure"] and above == 2 * row["figure"]:
            verdict = _Verdict.TOTAL
        if verdict is _Verdict.NOTE:
            self.note_lines.append(row["line"])
        if verdict is _Verdict.TOTAL:
            self.total_lines.append(row["line"])
            if not adds_up and row["is_at_end"] and row["figure"] is not None:
                stated, found = (to_decimal(x, _FIGURE_DECIMALS) for x in (row["figure"], above))
                report_total(self.file, stated, found, row["line"])
            self.skipped[row["currency"]] = self.skipped.get(row["currency"], 0) + (
                row["figure"] or 0
            )
            self.subtotalled = above
        return verdict

    def describe(self) -> None:
        for what, lines in (("totals", self.total_lines), ("notes", self.note_lines)):
            if lines:
                self.file.how.append(f"{what} skipped on {some_lines(lines)}")

    def _names(self, row: dict[str, Any]) -> list[str]:
        return [row[name] for name in _identifiers(self.feed) if row[name] and self.file.has(name)]

    def _broken_row(self, row: dict[str, Any], adds_up: bool) -> _Verdict:
        cells = [cell for raw in re.split(r"[,;\t|]", row["given"]) if (cell := raw.strip(' "'))]
        names = self._names(row)
        labels = [text for text in cells[:1] + names if has("any", text)]
        others = [name for name in names if name not in labels]
        is_ragged = RAGGED in row["problem"]
        if is_ragged:  # in a short row, the sum stands where a name belongs
            others = [name for name in others if not re.fullmatch(r"[-\d.,\s]+|[A-Z]{3}", name)]
        required = [c.name for c in COLUMNS[self.feed] if c.required and c.kind is Kind.IDENTIFIER]
        lacks_a_name = not all(row[name] for name in required)
        # Matching just one row above may be chance.
        is_telling = row["rows_above"] > 1 and (row["is_at_end"] or not row["has_detail"])
        if adds_up and is_telling and (not names or (labels and lacks_a_name)):
            return _Verdict.TOTAL
        if adds_up and lacks_a_name and any(has("group", label) for label in labels):
            return _Verdict.TOTAL
        if any(has("sure", label) for label in labels) and (lacks_a_name or not others):
            return _Verdict.TOTAL
        if row["is_at_end"] and not others and any(has("likely", x) for x in labels):
            if row["figure"] is None and not lacks_a_name:
                self.file.warn(f'skipped as a total: "{row["given"][:80]}"', row["line"])
            return _Verdict.TOTAL
        if row["figure"] is not None or not cells or cells[0].startswith("{"):
            return _Verdict.DATA
        is_below_total = row["is_at_end"] and bool(self.total_lines)
        if is_below_total and lacks_a_name and (len(names) < 2 or has("footer", cells[0])):
            return _Verdict.NOTE
        is_comment = len(cells) == 1 and cells[0].startswith("# ")
        is_footer = row["is_at_end"] and len(cells) <= 1 + is_ragged and has("footer", cells[0])
        if is_comment or (is_footer and (is_below_total or is_ragged or lacks_a_name)):
            self.file.warn(f'skipped as a note: "{row["given"][:80]}"', row["line"])
            return _Verdict.NOTE
        return _Verdict.DATA

    def _sound_row(self, row: dict[str, Any], adds_up: bool) -> _Verdict:
        label = next((name for name in self._names(row) if has("any", name)), None)
        if label is None or row["has_detail"]:
            return _Verdict.DATA
        if has("sure", label):
            return _Verdict.TOTAL
        if self.feed not in _FIGURES:  # nothing to add up; its numbers without words tell it
            if row["is_at_end"] and row["others_have_detail"] and re.search(r"\d", row["given"]):
                self.file.warn(f'skipped as a total: "{row["given"][:80]}"', row["line"])
                return _Verdict.TOTAL
            return _Verdict.DATA
        if label == row.get("invoice_id"):
            return _Verdict.TOTAL if adds_up else _Verdict.DOUBTFUL
        if adds_up and (row["is_at_end"] or row["rows_above"] > 1):
            if not row["others_have_detail"]:
                cause = f'"{label}" is skipped as a total, since the rows above add up to it'
                self.file.warn(cause, row["line"])
            return _Verdict.TOTAL
        if row["is_at_end"] and row["figure"] is not None and row["rows_above"]:
            if row["others_have_detail"] or row["unread_above"] > len(self.note_lines):
                return _Verdict.DOUBTFUL
            cause = f'"{label}" is read as a name, since the rows above do not add up to it'
            self.file.warn(cause, row["line"])
        return _Verdict.DATA


def report_total(file: FileNotes, stated: Decimal, found: Decimal, line: int) -> None:
    """A total that does not add up. Rows that make it twice over hold sums that were not seen."""
    figures = (f"{figure:f}".rstrip("0").rstrip(".") for figure in (stated + _CENT, found + _CENT))
    cause = "the total row says {}, but the rows read above it add up to {}".format(*figures)
    if stated and found in (2 * stated, 3 * stated):
        file.refuse(f"{cause}, so some of them are subtotals; export it without them", line)
    else:
        file.warn(cause, line)
