"""Opening DuckDB the same way everywhere, and the few statements that are not a `select`."""

import glob
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import Any

import duckdb
from duckdb import DuckDBPyConnection as Connection

from barter_core.findings import MOST_EXAMPLES, Finding
from barter_core.warehouse.catalog import Query

# DuckDB would take 80% of the machine. This leaves half of it to the reader and the solver.
_MEMORY_SHARE_OF_DEFAULT = 0.6
_ROWS_PER_FETCH = 10_000


@contextmanager
def connect(
    database: Path | None = None,
    variables: Mapping[str, Any] | None = None,
    spill_in: Path | None = None,
) -> Iterator[Connection]:
    """A connection to a file, or in memory. What does not fit goes to a folder under `spill_in`."""
    with (
        tempfile.TemporaryDirectory(prefix="barter-spill-", dir=spill_in) as spill,
        duckdb.connect(
            database or ":memory:",
            config={
                "autoinstall_known_extensions": False,
                "python_enable_replacements": False,
                "temp_directory": spill,
            },
        ) as connection,
    ):
        [(default_limit,)] = connection.execute("select current_setting('memory_limit')").fetchall()
        size, unit = default_limit.split()
        limit = f"{float(size) * _MEMORY_SHARE_OF_DEFAULT}{unit}"
        connection.execute("set memory_limit = ?", [limit])
        set_variables(connection, variables or {})
        yield connection


def set_variables(connection: Connection, variables: Mapping[str, Any]) -> None:
    """SQL reads them with `getvariable`. Each connection to a database has its own."""
    connection.execute("set enable_progress_bar = false")
    for name, value in variables.items():
        connection.execute(f"set variable {quoted(name)} = ?", [value])


def quoted(identifier: str) -> str:
    return '"' + identifier.replace('"', '""') + '"'


def literal(text: str) -> str:
    """The text as a SQL literal, for the statements that take no parameters."""
    return "'" + text.replace("'", "''") + "'"


def literal_path(path: Path) -> str:
    """DuckDB reads every path as a pattern, so brackets and stars in one must be escaped."""
    return glob.escape(str(path.absolute()))


def parquet_source(file: Path) -> str:
    """What a query reads the file `from`."""
    return f"read_parquet({literal(literal_path(file))}, hive_partitioning = false)"


def create_table(connection: Connection, query: Query) -> None:
    connection.execute(f"create or replace table {quoted(query.name)} as\n{query.text}")


def load_table(connection: Connection, name: str, arrow_data: object) -> None:
    connection.register("incoming", arrow_data)
    connection.execute(f"create or replace table {quoted(name)} as select * from incoming")
    connection.unregister("incoming")


def write_parquet(
    connection: Connection, query: Query, file: Path, meanings: Mapping[str, str]
) -> None:
    """Write a published table, which starts with the variable `plan_id`."""
    rows = f"select getvariable('plan_id') as plan_id, * from (\n{query.text})"
    copy_to_parquet(connection, rows, file, meanings)


def copy_to_parquet(
    connection: Connection, rows: str, file: Path, meanings: Mapping[str, str]
) -> None:
    """The file's metadata says what each column means, under that column's name."""
    notes = ", ".join(f"{literal(name)}: {literal(words)}" for name, words in meanings.items())
    # Giving up early on a dictionary for amounts and ids saves a third of the time.
    options = f"format parquet, dictionary_size_limit 2000, kv_metadata {{{notes}}}"
    connection.execute(f"copy ({rows}) to ? ({options})", [str(file.absolute())])


def save_database(connection: Connection, file: Path) -> None:
    """Copy a database that is in memory to a new file."""
    connection.execute(f"attach {literal(str(file.absolute()))} as saved")
    connection.execute("copy from database memory to saved; detach saved")


def run_check(connection: Connection, check: Query, most: int = MOST_EXAMPLES) -> Finding:
    """Run a query whose single column describes one fault a row."""
    faults = rows_of(connection.execute(check.text))
    examples = tuple(str(fault) for (fault,) in islice(faults, most))
    return Finding(check.name, check.description, len(examples) + sum(1 for _ in faults), examples)


def rows_of(result: Connection) -> Iterator[tuple[Any, ...]]:
    """A query's rows, without holding them all."""
    while batch := result.fetchmany(_ROWS_PER_FETCH):
        yield from batch


@contextmanager
def one_core_free(connection: Connection) -> Iterator[None]:
    """The database's queries leave a core to other work while the block runs."""
    [(threads,)] = connection.execute("select current_setting('threads')").fetchall()
    connection.execute(f"set threads = {max(threads - 1, 1)}")
    try:
        yield
    finally:
        connection.execute(f"set threads = {threads}")
