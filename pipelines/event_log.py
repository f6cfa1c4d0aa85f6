"""Dagster's SQLite event log, for a process that runs one job and ends.

Dagster's own class makes an engine, compiles its statements and syncs its file for every event.
This one writes the same files, and keeps them open. It replaces only the methods that Dagster
leaves to each kind of storage.
"""

import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from functools import partial
from typing import Any

# Dagster documents this path for `event_log_storage`, but does not export the class.
from dagster._core.storage.event_log import SqliteEventLogStorage
from sqlalchemy import URL, Connection, Engine, StaticPool, create_engine

_BUSY_SECONDS = 30
Connecting = AbstractContextManager[Connection]


class OpenEventLog(SqliteEventLogStorage):
    def __init__(self, *arguments: Any, **options: Any) -> None:
        self._engines: dict[str | None, Engine] = {}  # by run, and the index under None
        self._one_at_a_time = threading.Lock()
        self._tables: set[str] = set()
        super().__init__(*arguments, **options)

    @classmethod
    def from_config_value(cls, inst_data: Any, config_value: Any) -> "OpenEventLog":
        return cls(inst_data=inst_data, **config_value)

    def has_table(self, table_name: str) -> bool:
        if table_name not in self._tables and super().has_table(table_name):
            self._tables.add(table_name)
        return table_name in self._tables

    def run_connection(self, run_id: str | None = None) -> Connecting:
        return self._kept_open(run_id, partial(super().run_connection, run_id))

    def index_connection(self) -> Connecting:
        return self._kept_open(None, super().index_connection)

    @contextmanager
    def _kept_open(
        self, shard: str | None, usual: Callable[[], Connecting]
    ) -> Iterator[Connection]:
        with self._one_at_a_time:
            if shard not in self._engines:
                with usual() as first:  # it makes the tables
                    self._engines[shard] = _one_connection(first.engine.url)
            with self._engines[shard].begin() as connection:
                yield connection

    def dispose(self) -> None:
        while self._engines:
            self._engines.popitem()[1].dispose()
        super().dispose()


def _one_connection(url: URL) -> Engine:
    options = {"timeout": _BUSY_SECONDS, "check_same_thread": False}
    engine = create_engine(url, poolclass=StaticPool, connect_args=options)
    with engine.connect() as connection:
        # With a write-ahead log, a power cut may then lose the last events, but damages nothing.
        connection.exec_driver_sql("pragma synchronous = normal")
    return engine
