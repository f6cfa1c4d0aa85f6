"""Traces the main tables' columns through the SQL, and prints `column_lineage.json`.

Only `make reference` and its test run this, so SQLGlot is no dependency of the product.
"""

import datetime as dt
import json
import tempfile
from collections.abc import Iterator
from functools import cache
from pathlib import Path

import sqlglot
from sqlglot import exp
from sqlglot.lineage import lineage
from sqlglot.optimizer.qualify import qualify

from barter_core.stages.run import Request, Run
from barter_core.stages.sequence import perform
from barter_core.warehouse.catalog import queries
from pipelines.lineage import ASSETS, TABLES_BY_STAGE

_MAIN = (
    *TABLES_BY_STAGE["model"],
    *("setoffs", "deliveries", "cash", "payments", "statements", "journal", "invoices"),
)
_FOLDERS = ("staging", "model", "allocation", "plan")

Schema = dict[str, dict[str, str]]


def traced() -> str:
    schema, texts = _schema(), {q.name: q.text for folder in _FOLDERS for q in queries(folder)}

    @cache
    def direct(table: str) -> dict[str, set[tuple[str, str]]]:
        nodes = lineage(None, _parsed(texts[table], schema), schema, dialect="duckdb")
        return {
            column: {
                (each.expression.name, exp.to_column(each.name).name)
                for each in node.walk()
                if isinstance(each.expression, exp.Table)
            }
            for column, node in nodes.items()
        }

    def sources(table: str, column: str) -> Iterator[tuple[str, str]]:
        """The assets' columns that this one comes from, through any tables that are no assets."""
        for parent, own in direct(table).get(column, ()):
            if parent in ASSETS:
                yield parent, own
            elif parent in texts:
                yield from sources(parent, own)

    tables = []
    for table in _MAIN:
        found = {column: sorted(set(sources(table, column))) for column in direct(table)}
        lines = (
            f"  {json.dumps(name)}: {json.dumps(each)}" for name, each in found.items() if each
        )
        tables.append(f" {json.dumps(table)}: {{\n" + ",\n".join(lines) + "\n }")
    return "{\n" + ",\n".join(tables) + "\n}\n"


def _parsed(text: str, schema: Schema) -> exp.Expr:
    """SQLGlot follows a union by position only, so one by name is written out that way."""
    statement = sqlglot.parse_one(text, dialect="duckdb")
    options = {"validate_qualify_columns": False, "identify": False}
    statement = qualify(statement, "duckdb", schema=dict(schema), **options)  # type: ignore[arg-type]
    for union in statement.find_all(exp.Union):
        if union.args.get("by_name"):
            parts = list(_parts(union))
            names = dict.fromkeys(name for part in parts for name in part.named_selects)
            for part in parts:
                own = {each.alias_or_name: each for each in part.selects}
                part.set("expressions", [own.get(n) or exp.null().as_(n) for n in names])
            union.set("by_name", False)
    return statement


def _parts(query: exp.Query) -> Iterator[exp.Query]:
    if isinstance(query, exp.Union):
        yield from (*_parts(query.left), *_parts(query.right))
    else:
        yield query


def _schema() -> Schema:
    """The columns of every working table, from a night of the demo."""
    request = Request(Path(__file__).with_name("demo_market"), dt.date(2026, 3, 1))
    listed = "select table_name, column_name from duckdb_columns() order by 1, column_index"
    with Run(request, Path(tempfile.mkdtemp(prefix="barter-"))) as run:
        perform(run, "staging")
        columns = run.warehouse.execute(listed).fetchall()
        perform(run, "plan")
        columns += run.warehouse.execute(listed).fetchall()
    schema: Schema = {}
    for table, column in columns:
        schema.setdefault(table, {})[column] = "unknown"
    return schema


if __name__ == "__main__":
    print(traced(), end="")
