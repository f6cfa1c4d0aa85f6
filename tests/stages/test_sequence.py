import pytest

from barter_core.errors import Unsound
from barter_core.stages.run import Request, Run
from barter_core.stages.sequence import perform
from tests.markets import NIGHT, RING


@pytest.mark.parametrize(
    "mishap",
    ["delete from raw_ledger where line = 2", "update raw_files set row_count = row_count - 1"],
)
def test_a_row_that_is_lost_or_invented_stops_the_run(house, tmp_path, mishap):
    run = Run(Request(house.receive(ledger=RING).input, NIGHT), tmp_path)
    perform(run, "ingest")
    with run.warehouse() as connection:
        connection.execute(mishap)
    with pytest.raises(Unsound, match=r"the ledger feed has \d rows"):
        perform(run, "model")
