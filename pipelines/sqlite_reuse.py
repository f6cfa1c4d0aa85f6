"""Dagster opens, syncs and closes its SQLite file for every event, which is half of a small run."""

import sqlite3
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from sqlalchemy import Dialect, Engine, event


@contextmanager
def reused_connections() -> Iterator[None]:
    """Meanwhile, a SQLite connection that SQLAlchemy closes is kept for its next request."""
    idle: defaultdict[str, list[sqlite3.Connection]] = defaultdict(list)

    class Kept(sqlite3.Connection):
        database: str

        def close(self) -> None:
            self.rollback()
            idle[self.database].append(self)

    def connect(dialect: Dialect, _: object, arguments: list[str], options: dict[str, Any]) -> Any:
        if dialect.name != "sqlite" or not arguments[0].endswith(".db"):
            return None
        if idle[arguments[0]]:
            return idle[arguments[0]].pop()
        options["check_same_thread"] = False
        connection = Kept(arguments[0], **options)
        connection.database = arguments[0]
        # With a write-ahead log, a power cut may then lose the last events, but damages nothing.
        connection.execute("pragma synchronous = normal")
        return connection

    event.listen(Engine, "do_connect", connect)
    try:
        yield
    finally:
        event.remove(Engine, "do_connect", connect)
        for connections in idle.values():
            for connection in connections:
                sqlite3.Connection.close(connection)
