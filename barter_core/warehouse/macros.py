"""The functions that the business rules call."""

import pyarrow as pa
from duckdb import DuckDBPyConnection as Connection
from duckdb.func import PythonUDFType
from duckdb.sqltypes import VARCHAR

from barter_core.identifiers import match_key
from barter_core.warehouse.catalog import query


def define_macros(connection: Connection, case_sensitive_ids: bool) -> None:
    def unicode_key(ids: pa.ChunkedArray) -> pa.Array:
        # DuckDB has neither NFKC nor full case folding.
        return pa.array(
            [match_key(each, case_sensitive_ids) for each in ids.to_pylist()], pa.utf8()
        )

    connection.create_function(
        "unicode_key", unicode_key, [VARCHAR], VARCHAR, type=PythonUDFType.ARROW
    )
    connection.execute("set variable case_sensitive_ids = ?", [case_sensitive_ids])
    connection.execute(query("macros").text)
