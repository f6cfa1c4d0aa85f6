"""Columns such as dates and currencies have few distinct values, so Python can read each once."""

from collections.abc import Callable, Mapping, Sequence

import polars as pl


def with_each_distinct(
    frame: pl.DataFrame,
    keys: Sequence[str],
    read: Callable[..., Sequence[object]],
    schema: Mapping[str, type[pl.DataType]],
) -> pl.DataFrame:
    """Add the columns of `schema`, which `read` gives for each combination of the `keys`."""
    distinct = frame.lazy().select(keys).unique().collect()
    results = [tuple(read(*values)) for values in distinct.iter_rows()]
    if len(set(results)) == 1:  # constant columns take no memory
        constants = zip(schema.items(), results[0], strict=True)
        return frame.with_columns(pl.lit(v, dtype).alias(name) for (name, dtype), v in constants)
    lookup = distinct.hstack(pl.DataFrame(results, schema, orient="row"))
    found = frame.select(keys).join(lookup, keys, "left", nulls_equal=True, maintain_order="left")
    return frame.hstack(found.select(*schema))
