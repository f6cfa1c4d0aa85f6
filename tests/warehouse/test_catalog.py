import json

import duckdb
import pytest

from barter_core.stages import derive
from barter_core.warehouse import catalog
from barter_core.warehouse.catalog import SQL_ROOT, Query
from tests.markets import RING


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


def test_two_files_of_one_name_are_an_error(tmp_path, monkeypatch):
    for folder in "ab":
        (tmp_path / "twins" / folder).mkdir(parents=True)
        (tmp_path / "twins" / folder / "same.sql").write_text("select 1")
    monkeypatch.setattr(catalog, "SQL_ROOT", tmp_path)

    with pytest.raises(ValueError, match="has the name of another file"):
        catalog.queries("twins")


def test_a_refusal_on_a_table_that_is_never_built_is_an_error(house, monkeypatch):
    typo = Query("typo", "select 1 from staged_invoice")
    monkeypatch.setattr(
        derive, "queries", lambda name: (typo,) if name == "refusals" else catalog.queries(name)
    )

    with pytest.raises(ValueError, match="typo reads staged_invoice"):
        house.settle(ledger=RING)


@pytest.mark.parametrize("folder", ["staging", "model", "allocation"])
def test_every_working_table_declares_its_key(folder):
    assert [table.name for table in catalog.queries(folder) if table.key is None] == []
