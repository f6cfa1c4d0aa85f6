"""Dagster's SQLite event log, for a process that runs one job and ends.

Dagster's own class makes an engine, compiles its statements and syncs its file for every event.
This one writes the same files, and keeps them open.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

# Dagster documents this path for `event_log_storage`, but does not export the class.
from dagster._core.storage.event_log import SqliteEventLogStorage
from sqlalchemy import Connection, Engine, StaticPool, create_engine

_BUSY_SECONDS = 30


class OpenEventLog(SqliteEventLogStorage):
    def __init__(self, *arguments: Any, **options: Any) -> None:
        self._engines: dict[str, Engine] = {}
        self._tables: set[str] = set()
        super().__init__(*arguments, **options)

    @classmethod
    def from_config_value(cls, inst_data: Any, config_value: Any) -> "OpenEventLog":
        return cls(inst_data=inst_data, **config_value)

    def has_table(self, table_name: str) -> bool:
        if table_name not in self._tables and super().has_table(table_name):
            self._tables.add(table_name)
        return table_name in self._tables

    @contextmanager
    def _connect(self, shard: str) -> Iterator[Connection]:
        if shard not in self._engines:
            with super()._connect(shard):  # it makes the tables
                self._engines[shard] = _one_connection(self.conn_string_for_shard(shard))
        with self._db_lock, self._engines[shard].begin() as connection:
            yield connection

    def dispose(self) -> None:
        while self._engines:
            self._engines.popitem()[1].dispose()
        super().dispose()


def _one_connection(url: str) -> Engine:
    options = {"timeout": _BUSY_SECONDS, "check_same_thread": False}
    engine = create_engine(url, poolclass=StaticPool, connect_args=options)
    with engine.connect() as connection:
        # With a write-ahead log, a power cut may then lose the last events, but damages nothing.
        connection.exec_driver_sql("pragma synchronous = normal")
    return engine
