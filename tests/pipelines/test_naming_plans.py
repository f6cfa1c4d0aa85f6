import pytest
from click.testing import CliRunner

from barter_core.errors import Refused
from barter_core.plans.plan_names import plan_named
from barter_core.plans.store import Store
from barter_core.settings import parse_settings
from pipelines.cli import main
from tests.markets import RING, night
from tests.money import Centre


@pytest.fixture(scope="module")
def nights(tmp_path_factory):
    """The first night has an approved plan and a later proposal, and the second a proposal."""
    centre = Centre(tmp_path_factory.mktemp("named"))
    plans = [centre.bind(ledger=RING), centre.settle(ledger=RING.replace("70", "80"))]
    return centre, [each.id for each in (*plans, centre.settle(night(1), ledger=RING))]


@pytest.mark.slow
def test_a_plan_goes_by_its_night_a_part_of_its_id_or_its_folder(nights):
    centre, (approved, rerun, last) = nights
    names = ["latest", str(night(0)), rerun[-9:-1].upper(), f"{centre.store.folder(rerun)}/"]

    assert [plan_named(centre.store, each) for each in names] == [last, approved, rerun, rerun]


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("2026-03", "could mean 3"),
        ("2026-03-01", "could mean 2"),
        ("x", "no plan"),
        ("", "no plan"),
    ],
)
def test_only_a_plan_that_is_plainly_meant_is_changed(nights, name, cause):
    with pytest.raises(Refused, match=cause):
        plan_named(nights[0].store, name, to_change=True)


@pytest.mark.parametrize(
    "words", ["verify", "verify latest", "status 2026-03-02", "explain A --plan latest"]
)
def test_the_environment_names_the_folder(nights, words):
    centre, ids = nights

    done = CliRunner(env={"BARTER_OUT": str(centre.out)}).invoke(main, words.split())

    assert done.exit_code == 0
    assert ids[-1] in done.output


def test_cancelling_the_latest_twice_cancels_one_plan(nights, tmp_path):
    centre = nights[0].copy_to(tmp_path)

    first, second = centre.barter("cancel", "latest"), centre.barter("cancel", "--plan", "latest")

    assert (first.exit_code, second.exit_code) == (0, 3)
    assert centre.select("select plan_id from plans where state = 'cancelled'") == [nights[1][-1]]


@pytest.mark.parametrize("inside", ["plans", "history/new"])
def test_no_output_folder_is_made_among_anothers_records(nights, inside):
    with pytest.raises(Refused, match="among the records of the output folder"):
        Store(nights[0].out / inside).create()


@pytest.mark.slow
def test_a_run_says_that_its_folder_is_new_or_that_a_plan_is_far_ahead(tmp_path):
    centre = Centre(tmp_path).receive(ledger=RING)

    def told(date):
        said = centre.barter("run", centre.input, "--date", date).stderr
        return [words for words in ("first plan", "later night", "far ahead") if words in said]

    nights = [night(0), "2126-03-02", night(1)]
    assert list(map(told, nights)) == [["first plan"], ["far ahead"], ["later night", "far ahead"]]


@pytest.mark.slow
def test_latest_is_plain_again_once_a_night_has_been_run_since_a_cancellation(nights, tmp_path):
    centre = nights[0].copy_to(tmp_path)
    centre.barter("cancel", centre.settle(night(365), ledger=RING).id)
    tonight = centre.settle(night(2), ledger=RING)
    assert plan_named(centre.store, "latest", to_change=True) == tonight.id


def test_the_help_lists_every_command_under_a_task():
    lines = CliRunner().invoke(main, ["--help"]).output.partition("Set up:")[2].splitlines()
    assert {line.split()[0] for line in lines if line.startswith("  ")} >= main.commands.keys()


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"collect_first": True}, r"collect_first belongs under \[operator\]"),
        ({"operator": {"net_payments": True}}, "net_payments belongs at the top"),
        ({"min_delivery": {"EUR": "5", "alpha": 2}}, "alpha belongs at the top"),
        ({"own_accounts": {"A": {"prefer": "oldest"}}}, "prefer belongs at the top"),
        ({"operations": {"invoices_are": "debit"}}, r"under \[layouts.NAME\]"),
    ],
)
def test_a_setting_in_the_wrong_section_is_told_where_it_belongs(settings, cause):
    with pytest.raises(Refused, match=cause):
        parse_settings(settings)
