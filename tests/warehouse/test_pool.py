import threading

import duckdb
import pytest

from barter_core.warehouse.catalog import Query
from barter_core.warehouse.connection import connect, one_core_free
from barter_core.warehouse.pool import side_by_side


def test_a_table_waits_for_those_that_it_reads_and_sees_the_variables():
    with connect() as connection:
        with side_by_side(connection, {"rows": 300_000}) as pool:
            pool.create(Query("numbers", "select * from range(getvariable('rows'))"))
            pool.create(Query("counted", "select count(*) from numbers"))
        assert connection.table("counted").fetchall() == [(300_000,)]


def test_independent_tasks_run_at_once_on_connections_of_their_own():
    both = threading.Barrier(2, timeout=60)
    with connect() as connection, side_by_side(connection, {}) as pool:
        tasks = [pool.submit(lambda cursor: (both.wait(), id(cursor))[1]) for _ in range(2)]
        assert len({task.result() for task in tasks}) == 2


def test_a_failure_is_raised_and_nothing_that_waits_for_it_runs():
    def build(connection):
        with side_by_side(connection, {}) as pool:
            gate = pool.submit(lambda cursor: cursor.execute("select error('no')").fetchall())
            pool.create(Query("later", "select 1"), after=[gate])

    with connect() as connection:
        with pytest.raises(duckdb.InvalidInputException, match="no"):
            build(connection)
        assert connection.execute("show tables").fetchall() == []


def test_an_interrupt_ends_the_queries_that_are_running():
    endless = Query("endless", "select sum(hash(range)) from range(1e15::bigint)")
    started = threading.Event()

    def build(connection):
        with side_by_side(connection, {}) as pool:
            pool.submit(lambda cursor: started.set() or cursor.execute(endless.text).fetchall())
            started.wait()
            raise KeyboardInterrupt

    with connect() as connection, pytest.raises(KeyboardInterrupt):
        build(connection)


def test_a_core_is_left_free_only_for_the_block_even_while_queries_run():
    with connect() as connection, side_by_side(connection, {}) as pool:
        connection.execute("set threads = 3")
        total = pool.submit(
            lambda own: own.execute("select sum(range) from range(9000000)").fetchone()
        )
        with one_core_free(connection):
            during = connection.execute("select current_setting('threads')").fetchone()
        after = connection.execute("select current_setting('threads')").fetchone()
        assert (during, after, total.result()) == ((2,), (3,), (9000000 * 8999999 // 2,))
