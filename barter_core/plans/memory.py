"""What earlier plans tell a later night, in a few files however many plans there are.

That is what binding plans promise, what they called each enterprise and good, and who has sent
lists. Each plan's folder is read once. Whether it still binds is for the history to say.
"""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import polars as pl
from duckdb import DuckDBPyConnection as Connection
from pydantic import BaseModel

from barter_core.errors import Problem, Refused
from barter_core.feeds.discovery import owner_of
from barter_core.plans.durable import link_or_copy, move_into_place, write_whole
from barter_core.plans.history import History, PlanState
from barter_core.plans.manifest import (
    FORMAT_VERSION,
    HeldPlan,
    Manifest,
    require_known_format,
    sha256_of,
)
from barter_core.plans.objections import Objection
from barter_core.plans.reading import open_plan
from barter_core.plans.store import Store
from barter_core.warehouse.catalog import query
from barter_core.warehouse.connection import connect, literal_path, load_table
from barter_core.warehouse.macros import define_macros

_INDEX_FILE = "index.json"
_DAMAGED = "is missing or damaged; restore the folder memory, or delete it to rebuild it from plans"
_SENDERS = pl.Schema({"enterprise": pl.String, "list": pl.String, "is_file": pl.Boolean})
_PLANS: dict[str, Any] = {
    "plan_no": pl.Int32,
    "plan_id": pl.String,
    "plan_date": pl.Date,
    "is_booked": pl.Boolean,
    "exceptions": pl.List(pl.String),
}
_OBJECTIONS: dict[str, Any] = {
    "number": pl.Int32,
    **dict.fromkeys(("subject", "kind", "enterprise", "counterparty", "reference"), pl.String),
    "other_ids": pl.List(pl.String),
    "figures": pl.String,
}


class _Batch(BaseModel):
    file: str
    plan_ids: list[str]


class _Index(BaseModel):
    """Each file is named for its hash."""

    format_version: int = FORMAT_VERSION
    promises: list[_Batch] = []
    spellings: list[str] = []
    senders: list[str] = []
    senders_from: list[str] = []  # the plans whose senders are in

    @property
    def files(self) -> dict[str, list[str]]:
        promises = [batch.file for batch in self.promises]
        return {"promises": promises, "spellings": self.spellings, "senders": self.senders}


class Memory:
    """Only for the holder of the store's lock."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._index = _read_index(store.memory / _INDEX_FILE)

    @property
    def plan_ids(self) -> set[str]:
        return {plan_id for batch in self._index.promises for plan_id in batch.plan_ids}

    def catch_up(self, history: History) -> None:
        """Take in the plans that are new or newly binding, unless they have been archived."""
        known, seen, store = self.plan_ids, set(self._index.senders_from), self._store
        binding = [plan.plan_id for plan in history.binding() if plan.plan_id not in known]
        published = [plan_id for plan_id in history.plans if plan_id not in seen]
        binding, published = (
            [each for each in ids if store.folder(each).is_dir()] for ids in (binding, published)
        )
        if not binding and not published:
            return
        with connect() as connection:
            connection.execute(query("store/memory_tables").text)
            for plan_id in published:
                self._read_senders(connection, plan_id)
            for plan_id in binding:
                self._read_promises(connection, plan_id)
            if published:
                self._index.senders = [self._merge(connection, "senders", self._index.senders)]
                self._index.senders_from += published
            if binding:
                self._add_promises(connection, binding)
        write_whole(store.memory / _INDEX_FILE, self._index.model_dump_json())
        for file in store.memory.glob("*.parquet"):
            if not any(file.name in names for names in self._index.files.values()):
                file.unlink()

    def require(self, plan_ids: Sequence[str]) -> None:
        """Refuse to go on without any of these."""
        if unknown := sorted(set(plan_ids) - self.plan_ids):
            cause = "is missing; restore it from the backup"
            raise Refused(*(Problem(cause, str(self._store.folder(each))) for each in unknown))

    def copy_to(self, folder: Path) -> dict[str, list[Path]]:
        """The files by table, in a place where they outlast the lock."""
        copies: dict[str, list[Path]] = {}
        for table, names in self._index.files.items():
            copies[table] = [folder / name for name in names]
            for copy in copies[table]:
                copy.unlink(missing_ok=True)
                link_or_copy(self._intact(copy.name), copy)
        return copies

    def _read_senders(self, connection: Connection, plan_id: str) -> None:
        manifest = self._store.manifest(plan_id)
        if manifest.format_version == 1:
            senders = _senders_by_path(manifest)
        else:
            self._store.intact_manifest(plan_id, ["senders.parquet"])
            file = literal_path(self._store.folder(plan_id) / "senders.parquet")
            table = connection.read_parquet(file, hive_partitioning=False)
            senders = table.project("enterprise, list, is_file").pl()
        load_table(connection, "incoming_rows", senders)
        connection.execute(
            "insert into new_senders select *, ? from incoming_rows", [manifest.date]
        )

    def _read_promises(self, connection: Connection, plan_id: str) -> None:
        manifest = self._store.intact_manifest(plan_id)
        with open_plan(self._store.folder(plan_id), manifest) as plan:
            define_macros(plan, manifest.settings["case_sensitive_ids"])
            promises, spellings = (
                plan.sql(query(f"store/plan_{table}").text).to_arrow_table()
                for table in ("promises", "spellings")
            )
        load_table(connection, "incoming_rows", spellings)
        connection.execute("insert into new_spellings by name from incoming_rows")
        connection.register("incoming_promises", promises)
        connection.execute(
            "insert into new_promises by name "
            "select ? as held_by, row_number() over () as row_no, * from incoming_promises",
            [plan_id],
        )
        connection.unregister("incoming_promises")

    def _add_promises(self, connection: Connection, plan_ids: list[str]) -> None:
        """A batch takes in those no larger than itself, so that a thousand plans make ten files."""
        index, absorbed = self._index, list[str]()
        while index.promises and len(index.promises[-1].plan_ids) <= len(plan_ids):
            batch = index.promises.pop()
            absorbed, plan_ids = [batch.file, *absorbed], batch.plan_ids + plan_ids
        file = self._merge(connection, "promises", absorbed)
        index.promises.append(_Batch(file=file, plan_ids=plan_ids))
        index.spellings = [self._merge(connection, "spellings", index.spellings)]

    def _merge(self, connection: Connection, table: str, files: Sequence[str]) -> str:
        """Write the table's new rows, together with those of the files, and name the result."""
        for name in files:
            rows = connection.read_parquet(
                literal_path(self._intact(name)), hive_partitioning=False
            )
            rows.insert_into(f"new_{table}")
        unfinished = self._store.memory / ".merged"
        merged = connection.sql(query(f"store/merged_{table}").text)
        merged.write_parquet(str(unfinished), compression="zstd")
        name = f"{sha256_of(unfinished)}.parquet"
        move_into_place(unfinished, self._store.memory / name)
        return name

    def _intact(self, name: str) -> Path:
        file = self._store.memory / name
        if not file.is_file() or sha256_of(file) != file.stem:
            raise Refused(Problem(_DAMAGED, str(file)))
        return file


def load_objections(connection: Connection, by_number: Mapping[int, Objection]) -> None:
    rows = [
        each.model_dump(mode="json") | {"number": number, "subject": str(each)}
        for number, each in by_number.items()
    ]
    load_table(connection, "raw_objections", pl.DataFrame(rows, _OBJECTIONS))


def load_memory(
    connection: Connection, files: Mapping[str, Sequence[Path]], plans: Sequence[HeldPlan]
) -> None:
    """Make raw_plans, and over the files the views raw_promises, raw_spellings and raw_senders.

    The plans are those that bind, in the order of their approval.
    """
    connection.execute(query("store/memory_tables").text)
    for table in ("promises", "spellings", "senders"):
        paths = [literal_path(file) for file in files.get(table, ())]
        rows = (
            connection.read_parquet(paths, hive_partitioning=False)
            if paths
            else connection.sql(f"select * from new_{table}")
        )
        rows.create_view("remembered_promises" if table == "promises" else f"raw_{table}")
    listed = [
        plan.model_dump(mode="json")
        | {"plan_no": number, "plan_date": PlanState(plan.plan_id).date}
        for number, plan in enumerate(plans)
    ]
    load_table(connection, "raw_plans", pl.DataFrame(listed, _PLANS))
    binding = query("store/binding_promises").text
    connection.execute(f"create or replace view raw_promises as\n{binding}")


def _read_index(path: Path) -> _Index:
    if not path.exists():
        return _Index()
    try:
        fields = json.loads(path.read_bytes())
        require_known_format(fields["format_version"], path)
        return _Index.model_validate(fields)
    except (ValueError, KeyError, TypeError):
        raise Refused(Problem(_DAMAGED, str(path))) from None


def _senders_by_path(manifest: Manifest) -> pl.DataFrame:
    """A plan of format 1 has no table of senders, but it names its input files."""
    owners = {owner_of(each.feed, each.file) for each in manifest.inputs}
    rows = [{"enterprise": owner, "list": side, "is_file": True} for owner, side in owners if side]
    return pl.DataFrame(rows, _SENDERS)
