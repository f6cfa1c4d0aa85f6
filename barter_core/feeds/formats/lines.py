"""The lines below the headers of text files, as one frame."""

from collections.abc import Iterator
from typing import NamedTuple

import polars as pl

_BATCH_BYTES = 2**22  # of small files that are joined, in memory that the next batch uses again


class Lines(NamedTuple):
    content: bytes  # the whole file, which is not copied just to cut its header off
    header_lines: int


def data_lines(bodies: dict[int, Lines]) -> pl.DataFrame:
    """`bodies` is emptied on the way, so that its memory is freed."""
    if len(bodies) == 1:
        number, (content, header_lines) = bodies.popitem()
        lines = pl.read_lines(content, name="given").slice(header_lines)
        line = pl.int_range(header_lines + 1, header_lines + 1 + len(lines), dtype=pl.Int32)
        lines = lines.with_columns(file_no=pl.lit(number, pl.Int32), line=line)
    else:
        lines = pl.concat(map(_joined, _batches(bodies)))
    return lines.select("file_no", "line", "given", problem=pl.lit(None, pl.String))


def _batches(bodies: dict[int, Lines]) -> Iterator[dict[int, Lines]]:
    batch: dict[int, Lines] = {}
    size = 0
    for number in list(bodies):
        batch[number] = body = bodies.pop(number)
        size += len(body.content)
        if size >= _BATCH_BYTES or not bodies:
            yield batch
            batch, size = {}, 0


def _joined(bodies: dict[int, Lines]) -> pl.DataFrame:
    texts = [
        (content if content.endswith(b"\n") else content + b"\n").split(b"\n", header_lines)[-1]
        for content, header_lines in bodies.values()
    ]
    files = pl.DataFrame(
        {
            "file_no": list(bodies),
            "first": [body.header_lines + 1 for body in bodies.values()],
            "count": [text.count(b"\n") for text in texts],
        },
        dict.fromkeys(("file_no", "first", "count"), pl.Int32),
    )
    first, count = pl.col("first"), pl.col("count")
    origins = (
        files.filter(count > 0)
        .select("file_no", line=pl.int_ranges(first, first + count, dtype=pl.Int32))
        .explode("line")
    )
    # The blank line keeps Polars from taking a row's first bytes for a mark of compression.
    given = pl.read_lines(b"".join([b"\n", *texts]), name="given").slice(1)
    return origins.hstack(given).rechunk()
