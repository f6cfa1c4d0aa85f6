"""The analysts' views over all published plans and the accounts, as a script and a database."""

import hashlib
import re
from pathlib import Path

from duckdb import DuckDBPyConnection as Connection

from barter_core.plans.columns import meanings_in_view, sections
from barter_core.plans.durable import move_into_place, write_whole
from barter_core.plans.tables import PLAN_TABLES
from barter_core.warehouse.catalog import query
from barter_core.warehouse.connection import connect, literal, parquet_source, quoted

VIEWS_SCRIPT = "views.sql"
VIEWS_DATABASE = "barter.duckdb"
_TABLES = (*PLAN_TABLES, "cycles")
_WITH_OWN_VIEWS = ("senders",)
_ACCOUNT_FILES = {"entries": "history/*.entries.parquet", "postings": "postings/*.parquet"}
_NEW_VIEW = re.compile(r"^create or replace view \w+", re.MULTILINE)


def views_script(root: Path) -> str:
    """The paths in it are relative, so it still works after the folder has moved."""
    of_plans = [
        query(f"views/{name}").text
        if name in _WITH_OWN_VIEWS
        else query("views/per_table").text.replace("table_name", name)
        for name in _TABLES
        if any(root.glob(f"plans/*/{name}.parquet"))
    ]
    of_accounts = [
        query(f"views/{name if any(root.glob(files)) else f'no_{name}'}").text
        for name, files in _ACCOUNT_FILES.items()
    ]
    of_accounts.append(query("views/balances").text)
    of_mail = [query("views/mail").text] if any(root.glob("mail/*.jsonl")) else []
    return "\n".join([query("views/plans").text, *of_plans, *of_accounts, *of_mail])


def quick_views_script(root: Path, latest: Path | None) -> str:
    """The same views for one query, which then opens only the files that it needs."""
    narrowed = [
        f"create or replace view {file.stem} as select * from {parquet_source(file)};"
        for file in (latest.glob("*.parquet") if latest else ())
        if file.stem in _TABLES and file.stem not in _WITH_OWN_VIEWS
    ]
    script = "\n".join([views_script(root), *narrowed])
    return _NEW_VIEW.sub(r"\g<0> with (defer_binding)", script)


def define_views(connection: Connection, script: str) -> str:
    """Run the script, and comment on each column that the views then have. Returns the comments."""
    connection.execute(f"begin;\n{script}\ncommit;")
    listed = "select table_name, column_name from duckdb_columns() where not internal order by all"
    comments = "".join(
        f"comment on column {view}.{quoted(column)} is {literal(words)};\n"
        for view, column in connection.execute(listed).fetchall()
        if (words := meanings_in_view(view).get(column))
    )
    connection.execute(f"begin;\n{comments}commit;")
    return comments


def write_views(root: Path, scratch: Path) -> None:
    """Both files are replaced by a rename, so an analyst's open connection blocks nothing."""
    edition = hashlib.sha256(repr(sections()).encode()).hexdigest()[:12]
    script = f"{views_script(root)}\n-- What the columns mean, in edition {edition}.\n"
    script_file = root / VIEWS_SCRIPT
    is_current = script_file.exists() and script_file.read_text(encoding="utf-8").startswith(script)
    if is_current and (root / VIEWS_DATABASE).exists():
        return
    unfinished = scratch / "views.unfinished"
    for leftover in scratch.glob("views.unfinished*"):
        leftover.unlink()
    with connect(unfinished, {"barter_out": str(root)}, scratch) as connection:
        comments = define_views(connection, script)
    move_into_place(unfinished, root / VIEWS_DATABASE)
    write_whole(script_file, script + comments)
