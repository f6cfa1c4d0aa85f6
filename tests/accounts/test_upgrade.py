import shutil
import tarfile
from pathlib import Path

import pytest

from barter_core import Refused
from barter_core.accounts.by_hand import record_mistake
from barter_core.accounts.status import status
from barter_core.audit.verify import verify
from tests.markets import night
from tests.money import market, texts

FIXTURES = Path(__file__).parents[1] / "fixtures"


def unpack(name, folder):
    with tarfile.open(FIXTURES / f"{name}.tar.xz") as archive:
        archive.extraction_filter = getattr(tarfile, "data_filter", None)
        archive.extractall(folder)


@pytest.fixture
def plans(centre, tmp_path):
    """As release 9b3d51c left them.

    The first paid B 100.00, and is booked. The second paid C 40.00, and was cancelled. The third
    has no bank file: it pays C 40.00 and B 25.00, and delivers flour.
    """
    unpack("format_2", tmp_path)
    return [plan.plan_id for plan in centre.store.history().oldest_first()]


def test_a_folder_of_format_2_opens_whole(centre, plans):
    assert centre.select("select distinct plan_id from postings order by 1") == plans[::2]
    assert centre.balances() == []
    assert all(each.passed for plan in plans for each in verify(centre.store.folder(plan)))
    later = centre.settle(night(5), **market("A,C,2,40", "A,B,3,55", "B,A,flour,30"))
    assert (later.debts, later.totals.debt_held) == ([], 125)


@pytest.mark.slow
@pytest.mark.parametrize("are_files_moved", [False, True])
def test_what_an_earlier_release_wrote_is_never_paid_again(centre, plans, are_files_moved):
    for file in list(centre.store.exports.iterdir()):
        centre.upload(file)
        if are_files_moved:
            file.unlink()
    assert centre.bank() == {"B": 125, "C": 40}
    digits = centre.reference("B")[4:18]
    assert texts(centre.exported.path, "MsgId") == [f"BARTER-20260303-{digits}"]
    centre.bind(night(5), **market("A,C,4,7"))
    assert centre.bank() == {"B": 125, "C": 47}


def test_an_earlier_file_is_written_again_as_it_was(centre, plans):
    file = centre.store.exports / f"payments-{plans[0]}.xml"
    content = file.read_bytes()
    status(centre.store)
    file.unlink()
    centre.bank(plan_id=plans[0])
    assert file.read_bytes() == content


def test_payouts_that_never_left_can_be_taken_back(centre, plans):
    [presumed] = status(centre.store).presumed_sent
    record_mistake(centre.store, presumed["record"])
    assert (presumed["plan_id"], centre.bank()) == (plans[2], {"B": 25})


def test_an_archived_plan_is_posted_from_the_approved_folder(centre, plans):
    shutil.rmtree(centre.store.folder(plans[0]))
    assert centre.select("select distinct plan_id from postings order by 1") == plans[::2]


def test_the_binding_plans_of_format_1_are_posted(centre, tmp_path):
    unpack("format_1", tmp_path)
    assert centre.select("select sum(debit) from postings where purpose = 'payables'") == ["320"]
    assert centre.balances() == []
    with pytest.raises(Refused, match="nothing to pay"):
        centre.bank()
