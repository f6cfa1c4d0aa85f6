"""The plans as the members' pages read them, ready for one member's notice at a time."""

import shutil
import threading
import uuid
from bisect import bisect_left, bisect_right
from collections.abc import Mapping
from itertools import accumulate
from pathlib import Path

from duckdb import DuckDBPyConnection as Connection
from pyarrow import parquet, types

from barter_core.accounts.accounts import Accounts
from barter_core.accounts.opening import read_accounts
from barter_core.identity.identifiers import match_key
from barter_core.plans.store import Store, names_in
from barter_core.reports.amounts import Row, decimals_of, for_people
from barter_core.reports.difference import difference
from barter_core.reports.notice import Directory, Notice
from barter_core.reports.published import open_published, standing_of
from barter_core.warehouse.catalog import query
from barter_core.warehouse.connection import parquet_source, set_variables

_PARTS = ("own_statements", "own_payments", "notice_lines")
_ROWS_TOGETHER = 2048  # the fewest that DuckDB puts in a row group
_NEWEST, _MOST_BINDING = 3, 7


class _ByMember:
    """A query's rows for all members, in a file of which one member's take a moment to read."""

    def __init__(self, connection: Connection, name: str, path: Path) -> None:
        options = f"format parquet, row_group_size {_ROWS_TOGETHER}"
        connection.execute(f"copy ({query(f'reports/{name}').text}) to ? ({options})", [str(path)])
        places = "select enterprise, min(file_row_number), count(*) from {} group by enterprise"
        rows = connection.execute(places.format(parquet_source(path))).fetchall()
        self._places = {enterprise: (first, count) for enterprise, first, count in rows}
        self._file, self._turn = parquet.ParquetFile(path.open("rb")), threading.Lock()
        groups = map(self._file.metadata.row_group, range(self._file.num_row_groups))
        self._starts = [0, *accumulate(group.num_rows for group in groups)]
        self._figures = [
            each.name for each in self._file.schema_arrow if types.is_decimal(each.type)
        ]

    def rows(self, enterprise: str, decimals: Mapping[str, int]) -> list[Row]:
        if enterprise not in self._places:
            return []
        first, count = self._places[enterprise]
        groups = range(
            bisect_right(self._starts, first) - 1, bisect_left(self._starts, first + count)
        )
        with self._turn:
            table = self._file.read_row_groups(groups, use_threads=False)
        own = table.slice(first - self._starts[groups[0]], count).to_pylist()
        return [for_people(row, self._figures, decimals) for row in own]


class IndexedPlan:
    def __init__(self, store: Store, plan_id: str, scratch: Path) -> None:
        with open_published(store, plan_id) as plan:
            changed = difference(store, plan.replaces, plan_id).lines if plan.replaces else []
            self.manifest = plan.manifest.model_copy(update={"inputs": ()})
            self.uploads = {each.file for each in plan.manifest.inputs if each.origin == "upload"}
            self._directory = Directory(plan.connection, changed)
            self._decimals = decimals_of(plan.connection)
            set_variables(plan.connection, {"enterprises": list(self._directory.members)})
            self._parts = []
            for name in _PARTS:
                self._parts.append(
                    _ByMember(plan.connection, name, file := scratch / uuid.uuid4().hex)
                )
                file.unlink()  # it lives for as long as it is open
        self._is_exact = self.manifest.settings["case_sensitive_ids"]
        self._ids = {match_key(each, self._is_exact): each for each in self._directory.members}

    def id_of(self, member: str) -> str | None:
        """The member's id as this plan spells it, if it knows the member."""
        return self._ids.get(match_key(member, self._is_exact))

    def takes_part(self, enterprise: str) -> bool:
        return bool(self._directory.members[enterprise]["takes_part"])

    def notice(self, accounts: Accounts, enterprise: str) -> Notice:
        statements, payments, lines = (
            each.rows(enterprise, self._decimals) for each in self._parts
        )
        plan = standing_of(accounts, self.manifest)
        return self._directory.notice(plan, enterprise, statements, payments, lines)


class Shelf:
    def __init__(self, store: Store) -> None:
        self._store, self._scratch = store, store.work / "shelf"
        shutil.rmtree(self._scratch, ignore_errors=True)
        self._scratch.mkdir()
        self._plans: dict[str, IndexedPlan] = {}
        self._accounts: tuple[object, Accounts] | None = None
        self._indexing, self._reading = threading.Lock(), threading.Lock()

    def accounts(self) -> Accounts:
        """The accounts as they stand.

        They are read again only once the history or the plans have grown.
        """
        with self._reading:
            stamp = [names_in(self._store.root / each) for each in ("history", "plans")]
            if not self._accounts or self._accounts[0] != stamp:
                self._accounts = stamp, read_accounts(self._store)
            return self._accounts[1]

    def recent(self) -> list[str]:
        """The plans that members can open, the newest first. Each takes long to index."""
        history = self.accounts().history
        plans = history.up_to_now()[::-1]
        binding = [each for each in plans if each.is_binding][:_MOST_BINDING]
        chosen = {each.plan_id for each in (*plans[:_NEWEST], *binding)}
        ids = (each.plan_id for each in plans if each.plan_id in chosen)
        return [each for each in ids if self._store.folder(each).is_dir()]

    def plan(self, plan_id: str) -> IndexedPlan:
        if found := self._plans.get(plan_id):
            return found
        with self._indexing:
            if plan_id not in self._plans:
                recent = self.recent()
                kept = {id_: each for id_, each in self._plans.items() if id_ in recent}
                self._plans = kept | {plan_id: IndexedPlan(self._store, plan_id, self._scratch)}
            return self._plans[plan_id]

    def latest(self) -> IndexedPlan | None:
        """The latest night's newest plan. One that it had replaced does not come back if it is
        cancelled, unless that one binds."""
        plans = self.accounts().history.up_to_now()
        own = [each for each in plans if each.date == plans[-1].date]
        binding = [each for each in own if each.is_binding]
        plan = own and (binding[-1] if binding and own[-1].state == "cancelled" else own[-1])
        return self.plan(plan.plan_id) if plan and plan.plan_id in self.recent() else None
