"""Rows for people: every amount with exactly its currency's decimals, and never rounded."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from decimal import Decimal
from typing import Any

from duckdb import DuckDBPyConnection as Connection

from barter_core.units import to_decimal, to_scaled
from barter_core.warehouse.catalog import query

Row = dict[str, Any]

_NOT_MONEY = ("quantity", "priority")
_ROWS_PER_FETCH = 10_000


def read(connection: Connection, name: str, **parameters: object) -> Iterator[Row]:
    """Stream a query of `sql/reports`. Finish with its rows before starting another."""
    decimals = dict(connection.execute("select currency, decimals from currencies").fetchall())
    result = connection.execute(query(f"reports/{name}").text, parameters or None)
    columns = [column for column, *_ in result.description]
    amounts = [
        column
        for column, kind, *_ in result.description
        if kind.id == "decimal" and column not in _NOT_MONEY
    ]
    while batch := result.fetchmany(_ROWS_PER_FETCH):
        for values in batch:
            row = dict(zip(columns, values, strict=True))
            for column in amounts:
                if row[column] is not None:
                    row[column] = _with_decimals(row[column], decimals.get(row["currency"], 0))
            yield row


def grouped(rows: Iterable[Row], column: str) -> defaultdict[Any, list[Row]]:
    groups = defaultdict(list)
    for row in rows:
        groups[row[column]].append(row)
    return groups


def share(part: Decimal | int, whole: Decimal | int) -> str:
    """A percentage that says 0% only of nothing, and 100% only of everything."""
    text = f"{Decimal(part) / whole if whole else Decimal(0):.1%}"
    if text == "0.0%" and part:
        return "<0.1%"
    return ">99.9%" if text == "100.0%" and part < whole else text


def without_trailing_zeros(number: Decimal) -> Decimal:
    return _with_decimals(number, 0)


def _with_decimals(amount: Decimal, decimals: int) -> Decimal:
    """More decimals stay where they are needed: a hold may date from before a setting changed."""
    try:
        return to_decimal(to_scaled(amount, decimals), decimals)
    except ValueError:
        return _with_decimals(amount, decimals + 1)
