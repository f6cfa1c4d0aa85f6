import pytest

from tests.markets import House


@pytest.fixture
def house(tmp_path):
    return House(tmp_path)


@pytest.fixture(autouse=True)
def _own_dagster_home(monkeypatch):
    monkeypatch.delenv("DAGSTER_HOME", raising=False)


def pytest_collection_modifyitems(items):
    """The longest test starts first, so that the workers finish together."""
    items.sort(key=lambda item: item.name != "test_thirty_nights")
