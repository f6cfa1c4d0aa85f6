"""Checks generated from the declared tables. The other checks rely on them: a null or a row
listed twice would slip through a comparison."""

from duckdb import DuckDBPyConnection as Connection

from barter_core.plans.manifest import Manifest
from barter_core.plans.tables import TEXT, Table, tables_of
from barter_core.warehouse.connection import quoted


def faults(connection: Connection, manifest: Manifest) -> list[str]:
    present = {name for (name,) in connection.execute("show tables").fetchall()}
    found = []
    for name, table in tables_of(manifest).items():
        if name not in present:
            found.append(f"the table {name} is missing")
        else:
            found += _column_faults(connection, name, table) or _row_faults(connection, name, table)
    return found


def _column_faults(connection: Connection, name: str, table: Table) -> list[str]:
    relation = connection.table(name)
    types = dict(zip(relation.columns, map(str, relation.types), strict=True))
    return [
        f"{name}.{column} is {types.get(column, 'missing')}, not {declared}"
        for column, declared in ({"plan_id": TEXT} | table.columns).items()
        if types.get(column, "").partition("(")[0] != declared
    ]


def _row_faults(connection: Connection, name: str, table: Table) -> list[str]:
    required = [quoted(column) for column in table.columns if column not in table.optional]
    gap = " or ".join(f"{column} is null" for column in required) or "false"
    key = ", ".join(map(quoted, table.key))
    [(foreign, gaps, equal_hashes)] = (
        connection.table(name)
        .aggregate(
            "count(*) filter (where plan_id is distinct from getvariable('plan_id')), "
            f"count(*) filter (where {gap}), "
            + (f"count(*) - count(distinct hash({key}))" if key else "0")
        )
        .fetchall()
    )
    # Counting hashes is far quicker than counting keys, but two keys may share one.
    twice = equal_hashes and len(connection.table(name)) - len(
        connection.table(name).project(key).distinct()
    )
    counts = {"of another plan": foreign, "with a missing value": gaps, "listed twice": twice}
    return [f"{name} has rows {fault}: {count}" for fault, count in counts.items() if count]
