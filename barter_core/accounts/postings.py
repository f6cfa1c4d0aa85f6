"""The numbered files that accounting systems book. Each follows from a record in the history."""

import re
from contextlib import ExitStack
from pathlib import Path

from duckdb import DuckDBPyConnection as Connection

from barter_core.accounts.accounts import Accounts
from barter_core.accounts.following import open_intact, plan_folder
from barter_core.accounts.records import PostingSource
from barter_core.errors import Problem, Refused
from barter_core.plans.columns import meanings
from barter_core.plans.durable import move_into_place
from barter_core.plans.store import Store, names_in
from barter_core.warehouse.catalog import query
from barter_core.warehouse.connection import connect, copy_to_parquet, literal_path, set_variables

_NAME = re.compile(r"(\d{9})\.parquet")


def posting_files(store: Store) -> dict[int, Path]:
    """The files of postings that are there, by number."""
    names = names_in(store.postings) if store.postings.is_dir() else []
    return {int(n[1]): store.postings / name for name in names if (n := _NAME.fullmatch(name))}


def require_known_postings(accounts: Accounts) -> None:
    """Files that are ahead of the history may have been booked, so their numbers are taken."""
    if (last := max(_present(accounts), default=0)) > len(accounts.balances.posting_files):
        cause = "is not in the history; restore the history from the backup"
        raise Refused(Problem(cause, str(_path(accounts, last))))


def missing_postings(accounts: Accounts) -> list[int]:
    """The numbers of the files that are not there, and can be written."""
    store, files, present = accounts.store, accounts.balances.posting_files, _present(accounts)
    missing = []
    for number, file in enumerate(files, 1):
        if number in present or not present.issuperset(file.reverses):
            continue
        if not file.source or plan_folder(store, file.source.plan_id):
            missing.append(number)
            present.add(number)
    return missing


def write_postings(accounts: Accounts) -> None:
    for number in missing_postings(accounts):
        import pyarrow as pa  # slow to import

        file, unfinished = accounts.balances.posting_files[number - 1], accounts.store.work / "post"
        with ExitStack() as stack:
            if file.source:
                connection, _ = stack.enter_context(
                    open_intact(accounts.store, file.source.plan_id)
                )
                parts = [_additions(connection, file.source)]
            else:
                connection, parts = stack.enter_context(connect(spill_in=accounts.store.work)), []
            if file.postings:
                recorded = pa.Table.from_pylist([dict(each) for each in file.postings])
                connection.register("recorded", recorded)
                parts.append("recorded_postings")
            if earlier := [literal_path(_path(accounts, each)) for each in file.reverses]:
                connection.read_parquet(earlier, hive_partitioning=False).create_view("earlier")
                parts.insert(0, "reversals")
            for part in parts:
                connection.execute(f"create view {part} as\n{query(f'accounts/{part}').text}")
            rows = " union all by name ".join(f"select * from {part}" for part in parts)
            connection.execute(f"create view new_postings as {rows}")
            set_variables(connection, {"sequence": number})
            rows = query("accounts/posting_file").text
            copy_to_parquet(connection, rows, unfinished, meanings("postings"))
        move_into_place(unfinished, _path(accounts, number))


def _additions(plan: Connection, source: PostingSource) -> str:
    """Make the source known to SQL, and name the query that gives its postings."""
    set_variables(plan, {"suffix": source.suffix, "posted_on": source.date})
    if not source.failure:
        return "plan_postings"
    set_variables(plan, {"failure": source.failure.model_dump() | {"invoice_id": source.key}})
    return "failure_postings"


def _present(accounts: Accounts) -> set[int]:
    return set(posting_files(accounts.store))


def _path(accounts: Accounts, number: int) -> Path:
    return accounts.store.postings / f"{number:09}.parquet"
