"""The SQL files. A file's name is its table's, and its leading comment is the description."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, cached_property
from graphlib import TopologicalSorter
from itertools import takewhile
from pathlib import Path
from typing import Any

import duckdb

_PACKAGE = Path(__file__).parents[1]
# A wheel carries the folder inside the package; a checkout keeps it beside the package.
SQL_ROOT = _PACKAGE / "sql" if (_PACKAGE / "sql").is_dir() else _PACKAGE.parent / "sql"


@dataclass(frozen=True)
class Query:
    name: str
    text: str

    @property
    def description(self) -> str:
        comment = takewhile(lambda line: line.startswith("--"), self.text.splitlines())
        return " ".join(line.removeprefix("--").strip() for line in comment)

    @cached_property
    def reads(self) -> frozenset[str]:
        """The tables that it reads, by DuckDB's own parser."""
        # A literal, because a parameter makes DuckDB import pandas.
        source = duckdb.ConstantExpression(self.text)
        serialised = duckdb.FunctionExpression("json_serialize_sql", source)
        [(text,)] = _parser().values(serialised).fetchall()
        if (tree := json.loads(text))["error"]:
            raise ValueError(f"{self.name}.sql: {tree['error_message']}")
        nodes = list(_walk(tree))
        steps = {cte["key"] for node in nodes for cte in node.get("cte_map", {}).get("map", ())}
        return frozenset({n["table_name"] for n in nodes if n.get("type") == "BASE_TABLE"} - steps)


@cache
def query(path: str) -> Query:
    """The file at `path` under the SQL folder, without its suffix."""
    file = SQL_ROOT / f"{path}.sql"
    return Query(file.stem, file.read_text(encoding="utf-8"))


@cache
def queries(folder: str) -> tuple[Query, ...]:
    """The queries in and below one folder, each after those that it reads."""
    files = sorted(file.relative_to(SQL_ROOT) for file in (SQL_ROOT / folder).rglob("*.sql"))
    found = {file.stem: query(file.with_suffix("").as_posix()) for file in files}
    needs = {name: sorted(each.reads & found.keys()) for name, each in found.items()}
    return tuple(found[name] for name in TopologicalSorter(needs).static_order())


@cache
def _parser() -> duckdb.DuckDBPyConnection:
    return duckdb.connect(config={"threads": 1})


def _walk(tree: Any) -> Iterator[dict[str, Any]]:
    pending = [tree]
    while pending:
        node = pending.pop()
        if isinstance(node, dict):
            yield node
            pending.extend(node.values())
        elif isinstance(node, list):
            pending.extend(node)
