"""Rows for people: every amount with exactly its currency's decimals, and never rounded."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from decimal import Decimal
from itertools import groupby
from operator import itemgetter
from typing import Any

from duckdb import DuckDBPyConnection as Connection

from barter_core.quantities.scales import with_decimals
from barter_core.warehouse.catalog import query
from barter_core.warehouse.connection import rows_of, set_variables

Row = dict[str, Any]

_NOT_MONEY = ("quantity", "min_quantity", "priority", "rate")  # these lose their trailing zeros
_OWN_CURRENCIES = {
    "value": "settlement_currency",
    **dict.fromkeys(("home_amount", "home_fee", "home_pay_in"), "home_currency"),
    "original_amount": "original_currency",
}


def read(connection: Connection, name: str, **variables: object) -> Iterator[Row]:
    """Stream a query of `sql/reports`. Finish with its rows before starting another."""
    decimals = decimals_of(connection)
    set_variables(connection, variables)
    result = connection.execute(query(f"reports/{name}").text)
    columns = [column for column, *_ in result.description]
    figures = [column for column, kind, *_ in result.description if kind.id == "decimal"]
    for values in rows_of(result):
        yield for_people(dict(zip(columns, values, strict=True)), figures, decimals)


def decimals_of(connection: Connection) -> dict[str, int]:
    return dict(connection.execute("select currency, decimals from currencies").fetchall())


def for_people(row: Row, figures: Iterable[str], decimals: Mapping[str, int]) -> Row:
    for column in figures:
        if row[column] is not None:
            currency = row.get(_OWN_CURRENCIES.get(column, "currency")) or row["currency"]
            places = 0 if column in _NOT_MONEY else decimals.get(currency, 0)
            row[column] = with_decimals(row[column], places)
    return row


def grouped(rows: Iterable[Row], column: str) -> defaultdict[Any, list[Row]]:
    groups = defaultdict(list)
    for row in rows:
        groups[row[column]].append(row)
    return groups


def each_enterprise(chosen: Iterable[str], rows: Iterable[Row]) -> Iterator[tuple[str, list[Row]]]:
    """Every chosen enterprise with its rows, which come ordered by enterprise, or with none."""
    waiting = dict.fromkeys(chosen)
    for enterprise, own in groupby(rows, itemgetter("enterprise")):
        del waiting[enterprise]
        yield enterprise, list(own)
    for enterprise in waiting:
        yield enterprise, []


def share(part: Decimal | int, whole: Decimal | int) -> str:
    """A percentage that says 0% only of nothing, and 100% only of everything."""
    text = f"{Decimal(part) / whole if whole else Decimal(0):.1%}"
    if text == "0.0%" and part:
        return "<0.1%"
    return ">99.9%" if text == "100.0%" and part < whole else text


def with_unit(quantity: Decimal | None, unit: str | None) -> str:
    """Four of `1000 pcs` must not read as 41,000."""
    if quantity is None:
        return ""
    times = "× " if unit and unit[0].isdigit() else ""
    return f"{quantity:,f} {times}{unit or ''}".rstrip()
