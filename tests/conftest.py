import pytest

from barter_core.warehouse import pool
from tests.markets import House

# These run night after night, or many markets. `make test` leaves them to `make test-slow`.
SLOW_FILES = {
    "test_against_a_credit_program.py",
    "test_against_integer_program.py",
    "test_against_linear_program.py",
    "test_amendments.py",
    "test_automatic_approval.py",
    "test_balances.py",
    "test_bank_file.py",
    "test_conversion.py",
    "test_crashes.py",
    "test_definitions.py",
    "test_deliveries.py",
    "test_holds.py",
    "test_lifecycle.py",
    "test_lots.py",
    "test_memory.py",
    "test_never_twice.py",
    "test_notice.py",
    "test_seen_booked.py",
    "test_service.py",
    "test_thirty_nights.py",
    "test_upgrade.py",
}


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


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """The longest test starts first, so that the workers finish together."""
    items.sort(key=lambda item: item.name != "test_thirty_nights")
    for item in items:
        if item.path.name in SLOW_FILES:
            item.add_marker("slow")
