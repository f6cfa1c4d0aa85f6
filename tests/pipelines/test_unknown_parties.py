"""`barter check` on parties and goods that the register does not know."""

import csv
import shutil

import pytest
from click.testing import CliRunner

from pipelines.cli import main
from tests.markets import own


def check(*arguments):
    return CliRunner().invoke(main, ["check", *map(str, arguments)], catch_exceptions=False)


@pytest.mark.slow
def test_unknown_parties_are_listed_by_amount_and_their_aliases_drafted(house, tmp_path):
    house.receive(
        enterprises="enterprise,name\nA,Alder Mills Ltd\nB,Birch Haulage Ltd",
        goods="good,name\nflour,Bread flour",
        inventory__A="good,supply\nBread flower,1",
        ledger__payables__A=own("Birch Haulge Ltd,1,100", "Outside Stores,2,900", "=Birch,3,1"),
        ledger__receivables__A=own("B,7,70"),
        ledger__payables__B=own("10023,007,70"),
        ledger__receivables__B=own("A,1,100"),
    )
    before = sorted(house.input.rglob("*"))
    result = check(house.input, "--suggest", tmp_path / "drafts")
    assert result.exit_code == 0
    listed = result.stdout.partition("unknown party")[2].splitlines()[2:6]
    assert [line.split()[0] for line in listed] == ["Outside", "Birch", "10023", "=Birch"]
    assert "B (Birch Haulage Ltd)" in listed[1]
    assert sorted(house.input.rglob("*")) == before

    draft = tmp_path / "drafts" / "aliases.csv"
    assert [row[:4] for row in csv.reader(draft.read_text("utf-8-sig").splitlines())][1:] == [
        ["Birch Haulge Ltd", "B", "", ""],
        ["10023", "A", "", "B"],
        ["'=Birch", "B", "", ""],
        ["Bread flower", "", "flour", ""],
    ]
    assert "already exists" in check(house.input, "--suggest", draft.parent).stderr
    assert check(house.input, "--suggest", house.input / "drafts").exit_code == 3
    shutil.copy(draft, house.input)
    assert house.run().totals.debt_cleared == 140
