"""What earlier plans tell a later night, in a few files however many plans there are.

That is what binding plans promise and deliver, what they called each enterprise and good, who
has sent lists, and what was seen booked. Each plan's folder is read once. Whether it still binds is
for the history to say.
"""

import json
from collections.abc import Iterable, Sequence
from pathlib import Path

import polars as pl
from duckdb import DuckDBPyConnection as Connection
from pydantic import BaseModel

from barter_core.errors import Problem, Refused
from barter_core.input_paths import owner_of
from barter_core.plans.durable import link_or_copy, move_into_place, write_whole
from barter_core.plans.history import History
from barter_core.plans.manifest import (
    FORMAT_VERSION,
    Manifest,
    require_known_format,
    sha256_of,
)
from barter_core.plans.querying import open_plan
from barter_core.plans.store import Store
from barter_core.warehouse.catalog import query
from barter_core.warehouse.connection import connect, literal_path, load_table
from barter_core.warehouse.macros import define_macros

_INDEX_FILE = "index.json"
_SEEN_FILE = "seen_booked.parquet"
_DAMAGED = "is missing or damaged; restore the folder memory, or delete it to rebuild it from plans"
_OWN_COLUMNS = {
    "promises": "? as held_by, row_number() over () as row_no, *",
    "sales": "? as held_by, *",
    "spellings": "*",
}
_SENDERS = pl.Schema({"enterprise": pl.String, "list": pl.String, "is_file": pl.Boolean})


class _Batch(BaseModel):
    file: str
    plan_ids: list[str]


class _Index(BaseModel):
    """Each file is named for its hash."""

    format_version: int = FORMAT_VERSION
    promises: list[_Batch] = []
    sales: list[_Batch] = []  # format 2 has none
    sightings: list[_Batch] = []  # nor these
    spellings: list[str] = []
    senders: list[str] = []
    senders_from: list[str] = []  # the plans whose senders and sightings are in

    @property
    def files(self) -> dict[str, list[str]]:
        return {
            "promises": [batch.file for batch in self.promises],
            "sales": [batch.file for batch in self.sales],
            "sightings": [batch.file for batch in self.sightings],
            "spellings": self.spellings,
            "senders": self.senders,
        }


class Memory:
    """What later nights need of the binding plans, copied from them once.

    Only for the holder of the store's lock.
    """

    def __init__(self, store: Store) -> None:
        self._store = store
        self._index = _read_index(store.memory / _INDEX_FILE)

    @property
    def plan_ids(self) -> set[str]:
        return _plans_in(self._index.promises)

    def catch_up(self, history: History) -> None:
        """Take in the plans that are new or newly binding, unless they have been archived."""
        index, store = self._index, self._store
        binding = [plan.plan_id for plan in history.binding()]
        published = self._lacking(history.plans, set(index.senders_from))
        promising = self._lacking(binding, _plans_in(index.promises))
        selling = self._lacking(binding, _plans_in(index.sales))
        if not (published or promising or selling):
            return
        with connect(spill_in=self._store.scratch) as connection:
            connection.execute(query("store/memory_tables").text)
            for plan_id in published:
                self._read_senders(connection, plan_id)
            if seeing := [id_ for id_ in published if self._read_sightings(connection, id_)]:
                self._add_batch(connection, "sightings", index.sightings, seeing)
            for plan_id in dict.fromkeys([*promising, *selling]):
                tables = ["promises", "spellings"] if plan_id in promising else []
                self._read_plan(connection, plan_id, tables + ["sales"] * (plan_id in selling))
            if published:
                index.senders = [self._merge(connection, "senders", index.senders)]
                index.senders_from += published
            if promising:
                self._add_batch(connection, "promises", index.promises, promising)
                index.spellings = [self._merge(connection, "spellings", index.spellings)]
            if selling:
                self._add_batch(connection, "sales", index.sales, selling)
        index.format_version = FORMAT_VERSION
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

    def _read_sightings(self, connection: Connection, plan_id: str) -> bool:
        """Returns whether the plan has any."""
        if _SEEN_FILE not in self._store.intact_manifest(plan_id, [_SEEN_FILE]).files:
            return False
        file = literal_path(self._store.folder(plan_id) / _SEEN_FILE)
        rows = connection.read_parquet(file, hive_partitioning=False)
        rows.insert_into("new_sightings")
        return len(rows) > 0

    def _lacking(self, plan_ids: Iterable[str], known: set[str]) -> list[str]:
        return [id_ for id_ in plan_ids if id_ not in known and self._store.folder(id_).is_dir()]

    def _read_plan(self, connection: Connection, plan_id: str, tables: Sequence[str]) -> None:
        manifest = self._store.intact_manifest(plan_id)
        with open_plan(self._store.folder(plan_id), manifest) as plan:
            define_macros(plan, manifest.settings["case_sensitive_ids"])
            for table in tables:
                rows = plan.sql(query(f"store/plan_{table}").text).to_arrow_table()
                connection.register("incoming_plan", rows)
                incoming = f"select {_OWN_COLUMNS[table]} from incoming_plan"
                parameters = [] if table == "spellings" else [plan_id]
                connection.execute(f"insert into new_{table} by name {incoming}", parameters)
                connection.unregister("incoming_plan")

    def _add_batch(
        self, connection: Connection, table: str, batches: list[_Batch], plan_ids: list[str]
    ) -> None:
        """A batch takes in those no larger than itself, so that a thousand plans make ten files."""
        absorbed = list[str]()
        while batches and len(batches[-1].plan_ids) <= len(plan_ids):
            batch = batches.pop()
            absorbed, plan_ids = [batch.file, *absorbed], batch.plan_ids + plan_ids
        batches.append(_Batch(file=self._merge(connection, table, absorbed), plan_ids=plan_ids))

    def _merge(self, connection: Connection, table: str, files: Sequence[str]) -> str:
        """Write the table's new rows, together with those of the files, and name the result."""
        for name in files:
            rows = connection.read_parquet(
                literal_path(self._intact(name)), hive_partitioning=False
            )
            rows.query("earlier", f"insert into new_{table} by name select * from earlier")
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


def _plans_in(batches: Sequence[_Batch]) -> set[str]:
    return {plan_id for batch in batches for plan_id in batch.plan_ids}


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
