"""Typed columns, from Parquet or from a caller's frame."""

from collections.abc import Sequence
from dataclasses import dataclass

import polars as pl

from barter_core.errors import Refused
from barter_core.feeds.cells import (
    EXACT,
    FAULT,
    FLOAT,
    LARGEST_FLOAT_ID,
    LOST_DIGITS,
    Field,
    HeadedFile,
    HeaderFinder,
)
from barter_core.feeds.columns import NUMERIC, Kind

# Below the first a 32-bit float tells cents apart, and below the second whole numbers.
_FLOAT32_CENTS, _FLOAT32_WHOLE = 2**17, 2**24


def read_parquet(content: bytes) -> pl.DataFrame:
    try:
        return pl.read_parquet(content)
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError) as error:
        raise Refused(f"is not a readable Parquet file: {str(error).splitlines()[0]}") from None


def open_frame(
    frame: pl.DataFrame, finder: HeaderFinder, how: str
) -> tuple[HeadedFile[pl.DataFrame], pl.DataFrame]:
    header = finder.header(frame.columns)
    for field in header.fields:
        dtype = frame.dtypes[field.position]
        if not _is_plain(dtype):
            raise Refused(f'the column "{frame.columns[field.position]}" holds {dtype}, not values')
    splitter = _FrameSplitter(tuple(frame.schema.items()))
    return HeadedFile(header, splitter, how, favours_point=True), frame


@dataclass(frozen=True)
class _FrameSplitter:
    schema: tuple[tuple[str, pl.DataType], ...]

    def split(self, bodies: dict[int, pl.DataFrame], fields: Sequence[Field]) -> pl.DataFrame:
        heights = pl.Series([frame.height for frame in bodies.values()])
        origin = (
            pl.DataFrame({"file_no": pl.Series(list(bodies), dtype=pl.Int32), "height": heights})
            .filter(pl.col("height") > 0)
            .select("file_no", line=pl.int_ranges(1, pl.col("height") + 1, dtype=pl.Int32))
            .explode("line")
        )
        frame = pl.concat(bodies.values()).clone()  # or a lone one would be the caller's own
        bodies.clear()
        # By position, since a name such as "^.*$" would select other columns.
        frame.columns = [f"column_{position}" for position in range(frame.width)]
        frame = frame.with_columns(_decoded(c) for c in frame if c.dtype == pl.Binary)
        shown = [pl.col(c.name).cast(pl.String).fill_null("") for c in frame if _is_plain(c.dtype)]
        cells = frame.lazy().select(
            pl.concat_str(shown, separator=",").alias("given"),
            pl.lit(None, pl.String).alias("problem"),
            *(
                _as_text(pl.nth(position), frame.dtypes[position], kind).alias(name)
                for name, position, kind, _ in fields
            ),
        )
        return origin.hstack(cells.collect())


def _is_plain(dtype: pl.DataType) -> bool:
    return not dtype.is_nested() and dtype not in (pl.Object, pl.Duration)


def _decoded(column: pl.Series) -> pl.Series:
    """Older writers store text as plain bytes."""
    try:
        return column.cast(pl.String)
    except pl.exceptions.PolarsError:
        texts = [None if cell is None else cell.decode(errors="replace") for cell in column]
        return pl.Series(column.name, texts, pl.String)


def _as_text(cell: pl.Expr, dtype: pl.DataType, kind: Kind) -> pl.Expr:
    if not _is_plain(dtype):
        return pl.lit(None, pl.String)
    if dtype == pl.Datetime and kind is Kind.DATE:
        return cell.dt.date().cast(pl.String)
    if not dtype.is_numeric():
        return cell.cast(pl.String)
    if not dtype.is_float():
        return EXACT + cell.cast(pl.String) if kind in NUMERIC else cell.cast(pl.String)
    cell = cell.fill_nan(None)  # how pandas writes a blank
    text, size, is_narrow = cell.cast(pl.String), cell.abs(), dtype != pl.Float64
    if kind not in NUMERIC:
        is_long = size >= (_FLOAT32_WHOLE if is_narrow else LARGEST_FLOAT_ID)
        return pl.when(is_long).then(pl.lit(LOST_DIGITS)).otherwise(text.str.strip_suffix(".0"))
    if is_narrow and kind is Kind.MONEY:
        is_blurred = (size >= _FLOAT32_WHOLE) | ((size >= _FLOAT32_CENTS) & (cell != cell.floor()))
        fault = pl.format(FAULT + "{} is a 32-bit float, too coarse for an amount this large", text)
        return pl.when(is_blurred).then(fault).otherwise(FLOAT + text)
    return FLOAT + text
