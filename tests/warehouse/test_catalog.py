import json

import duckdb

from barter_core.warehouse.catalog import SQL_ROOT, Query


def parsed_reads(text):
    """None for a script, which is no table."""
    nodes = []
    [(tree,)] = duckdb.execute("select json_serialize_sql(?)", [text]).fetchall()
    if json.loads(tree, object_hook=lambda node: nodes.append(node) or node)["error"]:
        return None
    steps = {step["key"] for node in nodes for step in node.get("cte_map", {}).get("map", ())}
    return {node["table_name"] for node in nodes if node.get("type") == "BASE_TABLE"} - steps


def test_the_tables_that_each_file_reads_are_those_that_duckdb_finds():
    texts = {file: file.read_text(encoding="utf-8") for file in SQL_ROOT.rglob("*.sql")}
    parsed = {file: parsed_reads(text) for file, text in texts.items()}
    parsed = {file: reads for file, reads in parsed.items() if reads is not None}
    assert len(parsed) > 200
    assert {file: Query(file.stem, texts[file]).reads for file in parsed} == parsed
