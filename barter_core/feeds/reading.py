"""From a feed's files, or a frame, to its raw table."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime

import polars as pl

from barter_core.errors import Problem
from barter_core.feeds.discovery import FeedFile
from barter_core.feeds.schema import RAW_SCHEMAS
from barter_core.settings import Settings

_REQUIRED = {
    "ledger": ("debtor", "creditor", "amount"),
    "inventory": ("enterprise", "good"),
    "goods": ("good",),
    "enterprises": ("enterprise",),
    "transport": ("origin", "destination", "cost_share"),
    "liquidity": ("enterprise", "limit"),
}


@dataclass(frozen=True)
class FileReading:
    number: int
    feed: str
    name: str
    sha256: str
    size_bytes: int
    modified: datetime
    rows: int
    skipped_rows: int
    how: str


@dataclass(frozen=True)
class FeedReading:
    table: pl.DataFrame
    files: tuple[FileReading, ...]
    refusals: tuple[Problem, ...]
    warnings: tuple[Problem, ...]


def read_feed(feed: str, files: Sequence[FeedFile], settings: Settings) -> FeedReading:
    tables, readings, refusals = [RAW_SCHEMAS[feed].to_frame()], [], []
    for file in files:
        content = file.path.read_bytes()
        is_parquet = file.path.suffix == ".parquet"
        frame = pl.read_parquet(content) if is_parquet else pl.read_csv(content, infer_schema=False)
        if missing := [name for name in _REQUIRED[feed] if name not in frame.columns]:
            refusals.append(Problem(f"no column {', '.join(missing)}", file.name, 1))
            continue
        tables.append(_typed(feed, frame, settings, file.number, 1 if is_parquet else 2))
        digest = hashlib.sha256(content).hexdigest()
        modified = datetime.fromtimestamp(file.path.stat().st_mtime, UTC)
        readings.append(
            FileReading(
                file.number, feed, file.name, digest, len(content), modified, len(frame), 0, "CSV"
            )
        )
    return FeedReading(pl.concat(tables), tuple(readings), tuple(refusals), ())


def read_frame(feed: str, frame: pl.DataFrame, settings: Settings, file_no: int) -> FeedReading:
    if missing := [name for name in _REQUIRED[feed] if name not in frame.columns]:
        refusal = Problem(f"no column {', '.join(missing)}", feed)
        return FeedReading(RAW_SCHEMAS[feed].to_frame(), (), (refusal,), ())
    reading = FileReading(file_no, feed, feed, "", 0, datetime.now(UTC), len(frame), 0, "frame")
    return FeedReading(_typed(feed, frame, settings, file_no, 1), (reading,), (), ())


def _typed(
    feed: str, frame: pl.DataFrame, settings: Settings, file_no: int, first_line: int
) -> pl.DataFrame:
    frame = frame.cast(pl.String)

    def cell(name: str) -> pl.Expr:
        return pl.col(name) if name in frame.columns else pl.lit(None, pl.String)

    currency = cell("currency").fill_null(settings.default_currency).str.to_uppercase()
    units = {c: 10 ** settings.decimals_of(c) for c in frame.select(currency.unique()).to_series()}
    scales = {"minor": currency.replace_strict(units, default=1), "e2": 100, "e4": 10_000}
    columns = {
        "file_no": pl.lit(file_no),
        "line": pl.int_range(pl.len()) + first_line,
        "given": pl.concat_str(pl.all().fill_null(""), separator=","),
        "currency": currency,
        "names_currency": cell("currency").is_not_null(),
        "due_date": cell("due_date").str.to_date("%Y-%m-%d"),
        "disputed": cell("disputed") == "true",
    }
    problems = [pl.lit(None, pl.String)]
    for name in RAW_SCHEMAS[feed]:
        source, _, unit = name.rpartition("_")
        if unit in scales:
            columns[name] = cell(source).cast(pl.Decimal(30, 9), strict=False) * scales[unit]
            unreadable = columns[name].is_null() & cell(source).is_not_null()
            cause = pl.format(f'{source} "{{}}" is not a number', cell(source))
            problems.append(pl.when(unreadable).then(cause))
    columns["problem"] = pl.coalesce(problems)
    return frame.select(
        columns.get(name, cell(name)).cast(dtype).alias(name)
        for name, dtype in RAW_SCHEMAS[feed].items()
    )
