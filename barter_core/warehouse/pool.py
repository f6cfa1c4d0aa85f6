"""Running independent queries side by side.

DuckDB plans a query on one core, and a small table is all planning. A large one leaves cores idle
at its start and its end.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from queue import SimpleQueue
from typing import Any, TypeVar

from duckdb import DuckDBPyConnection as Connection

from barter_core.warehouse.catalog import Query
from barter_core.warehouse.connection import create_table, load_table, set_variables

T = TypeVar("T")

# Each query already uses every core, so more would only take more memory.
_CONNECTIONS = 2


class QueryPool:
    """Tasks start in the order given, each on a connection that nothing else is using."""

    def __init__(self, connections: Iterable[Connection], threads: ThreadPoolExecutor) -> None:
        self._idle: SimpleQueue[Connection] = SimpleQueue()
        for connection in connections:
            self._idle.put(connection)
        self._threads = threads
        self._tables: dict[str, Future[None]] = {}

    def submit(
        self,
        work: Callable[[Connection], T],
        reads: Iterable[str] = (),
        after: Iterable[Future[Any]] = (),
    ) -> Future[T]:
        """Queue the work.

        It waits for the tables that it reads and for `after`, and fails if any of them does.
        """
        earlier = [*after, *(self._tables[name] for name in sorted(reads) if name in self._tables)]

        def task() -> T:
            for future in earlier:
                future.result()
            connection = self._idle.get()
            try:
                return work(connection)
            finally:
                self._idle.put(connection)

        return self._threads.submit(task)

    def create(self, table: Query, after: Iterable[Future[Any]] = ()) -> Future[None]:
        future = self.submit(lambda cursor: create_table(cursor, table), table.reads, after)
        self._tables[table.name] = future
        return future

    def load(self, name: str, arrow_data: object) -> None:
        self._tables[name] = self.submit(lambda cursor: load_table(cursor, name, arrow_data))

    def finish(self) -> None:
        for future in self._tables.values():
            future.result()


@contextmanager
def side_by_side(connection: Connection, variables: Mapping[str, Any]) -> Iterator[QueryPool]:
    """A pool on the connection's database. All their tables exist once this ends."""
    connections = [connection.cursor() for _ in range(_CONNECTIONS)]
    for cursor in connections:
        set_variables(cursor, variables)
    # Tasks that wait for a table take a thread but no connection, so later ones can pass them.
    threads = ThreadPoolExecutor(4 * _CONNECTIONS)
    try:
        yield (pool := QueryPool(connections, threads))
        pool.finish()
    except BaseException:
        _stop(threads, connections)
        raise
    finally:
        threads.shutdown()
        for cursor in connections:
            cursor.close()


def _stop(threads: ThreadPoolExecutor, connections: list[Connection]) -> None:
    """An interrupt ends only the query of the moment, so it is repeated until no task is left."""
    threads.shutdown(wait=False, cancel_futures=True)
    with ThreadPoolExecutor(1) as watcher:
        ended = watcher.submit(threads.shutdown)
        while wait([ended], timeout=0.05).not_done:
            for connection in connections:
                connection.interrupt()
