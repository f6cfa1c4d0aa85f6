import pytest


@pytest.fixture(autouse=True)
def _every_table_keeps_its_key(checked_keys):
    pass
