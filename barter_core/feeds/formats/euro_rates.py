"""The reference rates of the ECB as published: a row for each day, a column for each currency."""

import io
import re
import zipfile
import zlib

import polars as pl

from barter_core.errors import Problem, Refused
from barter_core.feeds.limits import MAX_SLOW_BYTES, check_size
from barter_core.feeds.schema import QUANTITY, RAW_SCHEMAS
from barter_core.feeds.values.dates import read_one

_HEADER = re.compile(rb"(?:\xef\xbb\xbf)?Date(?:, ?[A-Z]{3})+,? *\r?\n")
_RATE = r"^\d{1,9}(\.\d{1,9})?$"
_NOT_QUOTED = "N/A"


def unzipped(content: bytes) -> bytes:
    """The one file in the archive, as the ECB publishes it."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if len(members := archive.infolist()) != 1:
                raise Refused(f"is an archive of {len(members)} files; unpack the one with rates")
            check_size(members[0].file_size, MAX_SLOW_BYTES, "unpacks to")
            return archive.read(members[0])
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        raise Refused(f"is not a readable archive ({error}); download it again") from None


def read_euro_rates(content: bytes, file_no: int) -> pl.DataFrame | None:
    """The rows of the rates feed, the euro's own included. None if the file is another kind.

    A row without a rate marks the day on which the ECB stopped quoting a currency.
    """
    if not _HEADER.match(content):
        return None
    header, *lines = content.decode("utf-8-sig", errors="replace").splitlines()
    currencies, days = ["EUR", *_cells(header)[1:]], []
    for number, line in enumerate(lines, 2):
        if cells := _cells(line):
            date = read_one(cells[0])
            if date.DMY is None or date.DMY != date.MDY:
                raise Refused(Problem(f'"{cells[0][:40]}" is not a date', line=number))
            if len(cells) != len(currencies):
                cause = f"has {len(cells) - 1} rates for {len(currencies) - 1} currencies"
                raise Refused(Problem(cause, line=number))
            days.append((number, date.DMY, currencies, ["1", *cells[1:]]))
    texts = pl.List(pl.String)
    schema = pl.Schema({"line": pl.Int32(), "date": pl.Date(), "currency": texts, "given": texts})
    rates = pl.DataFrame(days, schema, orient="row").explode("currency", "given")
    rates = rates.filter(pl.col("given") != "").sort("date", maintain_order=True)
    is_quoted = pl.col("given") != _NOT_QUOTED
    rates = rates.filter(is_quoted | is_quoted.shift().over("currency")).sort("line", "currency")
    is_rate = pl.col("given").str.contains(_RATE) & pl.col("given").str.contains("[1-9]")
    unreadable = rates.filter(is_quoted & ~is_rate)
    for line, currency, text in unreadable["line", "currency", "given"].rows()[:1]:
        raise Refused(Problem(f'the rate of {currency}, "{text[:40]}", is not a rate', line=line))
    return rates.with_columns(
        file_no=pl.lit(file_no, pl.Int32),
        problem=pl.lit(None, pl.String),
        rate=pl.col("given").cast(QUANTITY, strict=False),
        base=pl.lit("EUR"),
    ).select(RAW_SCHEMAS["rates"].names())


def _cells(line: str) -> list[str]:
    line = line.strip().removesuffix(",")
    return [cell.strip() for cell in line.split(",")] if line else []
