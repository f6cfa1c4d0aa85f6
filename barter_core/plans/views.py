"""The analysts' views over all published plans and the accounts, as a script and a database."""

import re
from pathlib import Path

from barter_core.plans.durable import move_into_place, write_whole
from barter_core.plans.tables import PLAN_TABLES
from barter_core.warehouse.catalog import query
from barter_core.warehouse.connection import connect, parquet_source

VIEWS_SCRIPT = "views.sql"
VIEWS_DATABASE = "barter.duckdb"
_TABLES = (*PLAN_TABLES, "cycles")
_ACCOUNT_FILES = {"entries": "history/*.entries.parquet", "postings": "postings/*.parquet"}
_NEW_VIEW = re.compile(r"^create or replace view \w+", re.MULTILINE)


def views_script(root: Path) -> str:
    """The paths in it are relative, so it still works after the folder has moved."""
    tables = [name for name in _TABLES if any(root.glob(f"plans/*/{name}.parquet"))]
    template = query("views/per_table").text
    parts = (template.replace("table_name", table) for table in tables)
    of_accounts = [
        query(f"views/{name if any(root.glob(files)) else f'no_{name}'}").text
        for name, files in _ACCOUNT_FILES.items()
    ]
    return "\n".join(
        [query("views/plans").text, *parts, *of_accounts, query("views/balances").text]
    )


def quick_views_script(root: Path, latest: Path | None) -> str:
    """The same views for one query, which then opens only the files that it needs."""
    narrowed = [
        f"create or replace view {file.stem} as select * from {parquet_source(file)};"
        for file in (latest.glob("*.parquet") if latest else ())
        if file.stem in _TABLES
    ]
    script = "\n".join([views_script(root), *narrowed])
    return _NEW_VIEW.sub(r"\g<0> with (defer_binding)", script)


def write_views(root: Path, scratch: Path) -> None:
    """Both files are replaced by a rename, so an analyst's open connection blocks nothing."""
    script, script_file = views_script(root), root / VIEWS_SCRIPT
    is_current = script_file.exists() and script_file.read_text(encoding="utf-8") == script
    if is_current and (root / VIEWS_DATABASE).exists():
        return
    unfinished = scratch / "views.unfinished"
    for leftover in scratch.glob("views.unfinished*"):
        leftover.unlink()
    with connect(unfinished, {"barter_out": str(root)}, scratch) as connection:
        connection.execute(script)
    move_into_place(unfinished, root / VIEWS_DATABASE)
    write_whole(script_file, script)
