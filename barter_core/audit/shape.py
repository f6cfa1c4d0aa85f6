"""Checks generated from the declared tables. The other checks rely on them: a null or a row
listed twice would slip through a comparison."""

from functools import partial

import duckdb
from duckdb import DuckDBPyConnection as Connection

from barter_core.plans.manifest import Manifest
from barter_core.plans.tables import TEXT, TableShape, tables_of
from barter_core.warehouse.connection import quoted
from barter_core.warehouse.pool import QueryPool


def faults(pool: QueryPool, manifest: Manifest) -> list[str]:
    checks = [
        pool.submit(partial(_table_faults, name=name, table=table))
        for name, table in tables_of(manifest).items()
    ]
    return [fault for check in checks for fault in check.result()]


def _table_faults(connection: Connection, name: str, table: TableShape) -> list[str]:
    try:
        return _column_faults(connection, name, table) or _row_faults(connection, name, table)
    except duckdb.CatalogException:
        return [f"the table {name} is missing"]


def _column_faults(connection: Connection, name: str, table: TableShape) -> list[str]:
    relation = connection.table(name)
    types = dict(zip(relation.columns, map(str, relation.types), strict=True))
    return [
        f"{name}.{column} is {types.get(column, 'missing')}, not {declared}"
        for column, declared in ({"plan_id": TEXT} | table.columns).items()
        if types.get(column, "").partition("(")[0] != declared
    ]


def _row_faults(connection: Connection, name: str, table: TableShape) -> list[str]:
    required = [quoted(column) for column in table.columns if column not in table.optional]
    gap = " or ".join(f"{column} is null" for column in required) or "false"
    key = ", ".join(map(quoted, table.key))
    repeats = f"count(*) - count(distinct hash({key}))" if key else "0"
    [(foreign, gaps, equal_hashes)] = connection.execute(
        "select count(*) filter (where plan_id is distinct from getvariable('plan_id')), "
        f"count(*) filter (where {gap}), {repeats} from {quoted(name)}"
    ).fetchall()
    # Counting hashes is far quicker than counting keys, but two keys may share one.
    twice = equal_hashes and len(connection.table(name)) - len(
        connection.table(name).project(key).distinct()
    )
    counts = {"of another plan": foreign, "with a missing value": gaps, "listed twice": twice}
    return [f"{name} has rows {fault}: {count}" for fault, count in counts.items() if count]
