import shlex

import pytest

from barter_core.warehouse.connection import connect
from barter_core.warehouse.macros import define_macros


@pytest.mark.parametrize("word", ["A/B/1", "A/Corner Cafe/1", "A/O'Neil/$(x);`y`", "A/B/1\n"])
def test_a_suggested_argument_survives_the_shell(word):
    with connect() as connection:
        define_macros(connection, False)
        [(shown,)] = connection.execute("select shell_word(?)", [word]).fetchall()
    assert shown == shlex.quote(word).replace("'\"'\"'", "'\\''")
