import pytest

from barter_core.warehouse import pool
from tests.markets import House


@pytest.fixture
def house(tmp_path):
    return House(tmp_path)


@pytest.fixture
def checked_keys(monkeypatch):
    """Holds each table of a night against the key that its file declares."""
    create = pool.create_table

    def create_and_check(connection, table):
        create(connection, table)
        if key := ", ".join(table.key or ()):
            repeated = f"select {key} from {table.name} group by all having count(*) > 1"
            assert connection.execute(repeated).fetchall() == [], table.name

    monkeypatch.setattr(pool, "create_table", create_and_check)


@pytest.fixture(autouse=True)
def _own_folders(monkeypatch):
    for name in ("DAGSTER_HOME", "BARTER_OUT"):
        monkeypatch.delenv(name, raising=False)


def pytest_collection_modifyitems(items):
    """The longest test starts first, so that the workers finish together."""
    items.sort(key=lambda item: item.name != "test_thirty_nights")
