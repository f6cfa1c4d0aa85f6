"""The functions that the business rules call."""

from collections.abc import Callable
from functools import lru_cache

import pyarrow as pa
from duckdb import DuckDBPyConnection as Connection
from duckdb.func import PythonUDFType
from duckdb.sqltypes import VARCHAR

from barter_core.identity.banking import bank_code, bic_fault, iban_fault
from barter_core.identity.firm_names import firm_key
from barter_core.identity.identifiers import match_key
from barter_core.quantities.measures import is_counted, measure_of
from barter_core.warehouse.catalog import query

_MOST_REMEMBERED = 2**18  # texts, since many members and queries ask about the same names


def define_macros(connection: Connection, case_sensitive_ids: bool) -> None:
    """Define the macros for all connections to the database."""
    # DuckDB has neither NFKC nor full case folding.
    _define_function(connection, "unicode_key", lambda id_: match_key(id_, case_sensitive_ids))
    _define_function(connection, "firm_key", firm_key)
    _define_function(connection, "measure_kind", lambda unit: measure_of(unit).kind)
    _define_function(connection, "measure_size_e9", _size_e9)
    _define_function(connection, "counted_unit", lambda unit: unit * is_counted(unit))
    for function in (bank_code, bic_fault, iban_fault):
        _define_function(connection, function.__name__, function)
    for name in ("amounts", "identity", "reporting"):
        connection.execute(query(f"macros/{name}").text)


def _size_e9(unit: str) -> str:
    return str(max(round(measure_of(unit).size * 10**9), 1))


def _define_function(connection: Connection, name: str, key_of: Callable[[str], str]) -> None:
    remembered = lru_cache(_MOST_REMEMBERED)(key_of)

    def keys(texts: pa.ChunkedArray) -> pa.Array:
        return pa.array(list(map(remembered, texts.to_pylist())), pa.utf8())

    connection.create_function(name, keys, [VARCHAR], VARCHAR, type=PythonUDFType.ARROW)
