"""An analyst's query over the views."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import duckdb

from barter_core.accounts.opening import read_accounts
from barter_core.errors import Problem, Refused
from barter_core.plans.store import Store
from barter_core.plans.views import define_views, quick_views_script, views_script
from barter_core.warehouse.connection import connect, rows_of

_OF_ACCOUNTS = re.compile(r"\b(balances|entries|postings)\b", re.IGNORECASE)
_OF_CATALOGUE = re.compile(r"\b(duckdb_columns|information_schema)\b", re.IGNORECASE)


@contextmanager
def run_query(store: Store, text: str) -> Iterator[tuple[list[str], Iterator[tuple[Any, ...]]]]:
    """The columns and rows of one `select`. Nothing else runs, so a query cannot change a plan."""
    # The accounts may be behind after an upgrade or a kill, and most queries need none of them.
    history = read_accounts(store).history if _OF_ACCOUNTS.search(text) else store.saved_history()
    if not any(plan.last_proposed for plan in history.plans.values()):
        raise Refused(Problem("holds no plan yet", str(store.root)))
    folder = store.folder(latest.plan_id) if (latest := history.latest()) else None
    with connect(variables={"barter_out": str(store.root)}, spill_in=store.scratch) as connection:
        try:
            if _OF_CATALOGUE.search(text):
                define_views(connection, views_script(store.root))
            else:
                connection.execute(quick_views_script(store.root, folder))
            statements = connection.extract_statements(text)
            # A pivot first creates a type, in this connection's own memory.
            kinds = [each.type for each in statements if each.type != duckdb.StatementType.CREATE]
            if kinds != [duckdb.StatementType.SELECT]:
                raise Refused("only one query that reads can run here, such as `from setoffs`")
            result = connection.execute(text)
            yield [name for name, *_ in result.description], rows_of(result)
        except duckdb.Error as error:
            raise Refused(str(error)) from None
