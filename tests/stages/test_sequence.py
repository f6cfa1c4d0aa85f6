import pytest

from barter_core.errors import Unsound
from barter_core.stages.run import Request, Run
from barter_core.stages.sequence import perform
from barter_core.warehouse.catalog import query
from barter_core.warehouse.connection import run_check
from tests.markets import NIGHT, RING


@pytest.mark.slow
@pytest.mark.parametrize(
    "mishap",
    ["delete from raw_ledger where line = 2", "update raw_files set row_count = row_count - 1"],
)
def test_a_row_that_is_lost_or_invented_stops_the_run(house, tmp_path, mishap):
    run = Run(Request(house.receive(ledger=RING).input, NIGHT), tmp_path)
    perform(run, "ingest")
    run.warehouse.execute(mishap)
    with pytest.raises(Unsound, match=r"the ledger feed has \d rows"):
        perform(run, "model")


def test_the_rejected_share_is_exact_for_any_number_of_rows(house, tmp_path):
    run = Run(Request(house.receive(ledger=RING).input, NIGHT), tmp_path)
    perform(run, "staging")
    connection = run.warehouse
    check = query("refusals/few_rows_are_rejected")
    connection.execute("update row_outcomes set row_count = 1900000000")
    connection.execute("insert into row_outcomes values ('ledger', 'rejected', 100000000, 0)")
    assert run_check(connection, check).passed
    connection.execute("insert into row_outcomes values ('ledger', 'rejected', 1, 0)")
    assert not run_check(connection, check).passed
