"""In the approved plan of these houses, A pays 100.00, of which B gets 60.00 and C 40.00."""

import pytest

from tests.money import Centre, market


@pytest.fixture(scope="session")
def approved(tmp_path_factory):
    made = {}

    def once(collects_first):
        if collects_first not in made:
            made[collects_first] = Centre(tmp_path_factory.mktemp("approved"))
            made[collects_first].bind(
                **market("A,B,1,60", "A,C,2,40", collects_first=collects_first)
            )
        return made[collects_first]

    return once


@pytest.fixture
def collecting(approved, tmp_path):
    return approved(True).copy_to(tmp_path)


@pytest.fixture
def trusting(approved, tmp_path):
    return approved(False).copy_to(tmp_path)


@pytest.fixture
def centre(tmp_path):
    return Centre(tmp_path)
