"""What `barter check` puts first, and what it gives to hold against a member's books."""

import json

import pytest
from click.testing import CliRunner

from pipelines.cli import main
from tests.markets import own

IN_DOUBT = "Customer,Invoice No,Amount,Avoinna\nB,1,900.00,100.00"


def check(*arguments):
    return CliRunner().invoke(main, ["check", *map(str, arguments)], catch_exceptions=False)


@pytest.mark.slow
def test_errors_come_first_and_clean_files_share_a_line(house):
    house.receive(
        ledger__receivables__A=IN_DOUBT,
        ledger__receivables__B="Customer,Invoice No,Total,Balance\nA,2,70,40",
        ledger__payables__A=own("B,2,40"),
        ledger__payables__B=own("A,2,100", "A,3,5"),
    )
    result = check(house.input)
    assert result.exit_code == 3
    assert result.output.startswith('error: ledger/receivables/A.csv, line 1: "Avoinna" may be')
    assert 'owed is "Balance"' in result.stdout
    assert "ledger/receivables/A.csv: refused." in result.stdout
    assert "2 clean files: 3 rows" in result.stdout
    assert "ledger/payables/A.csv" not in result.stdout
    assert result.stdout.endswith("The input is refused, for 1 reason.\n")
    assert "ledger/payables/A.csv: 1 row. text in UTF-8" in check(house.input, "-v").stdout


@pytest.mark.slow
def test_each_member_gets_the_total_of_its_own_list_or_else_of_what_others_say(house):
    house.receive(
        settings='default_currency = "EUR"',
        enterprises="enterprise\nA\nB\nC",
        ledger__receivables__A=own("B,1,100", "B,1,100", "C,2,50", "C,CN,-20", "Outsider,3,7"),
        ledger__payables__B=own("A,1,60"),
    )
    totals = json.loads(check(house.input, "--json").stdout)["open_totals"]
    assert [tuple(total.values()) for total in totals] == [
        ("A", "receivables", "EUR", "137.00", True),
        ("B", "payables", "EUR", "60.00", True),
        ("C", "payables", "EUR", "30.00", False),
    ]
    rows = check(house.input).stdout.partition("member  currency")[2].splitlines()[2:5]
    assert [row.split()[:4] for row in rows] == [
        ["A", "EUR", "137.00", "its"],
        ["B", "EUR", "60.00", "its"],
        ["C", "EUR", "30.00", "others"],
    ]


def test_json_is_all_that_is_printed_even_for_a_refusal(house):
    result = check(house.receive(ledger__receivables__A=IN_DOUBT).input, "--json")
    record = json.loads(result.output)
    assert (result.exit_code, record["can_be_settled"]) == (3, False)
    assert [(e["file"], e["line"]) for e in record["errors"]] == [("ledger/receivables/A.csv", 1)]
    assert [file["is_clean"] for file in record["files"]] == [False]
    (error,) = json.loads(check(house.input / "nowhere", "--json").output)["errors"]
    assert error["cause"] == "no such input folder"


@pytest.mark.slow
def test_a_drafted_layout_resolves_the_file_once_a_line_is_chosen(house, tmp_path):
    files = {"ledger__receivables__A": IN_DOUBT, "ledger__receivables__B": own("A,2,500")}
    house.receive(settings='on_bad_file = "sit_out"', **files)
    assert check(house.input, "--suggest", tmp_path / "drafts").exit_code == 0
    draft = (tmp_path / "drafts" / "layouts.toml").read_text(encoding="utf-8")
    assert "already exists" in check(house.input, "--suggest", tmp_path / "drafts").stderr
    plan = house.settle(settings=draft.replace("# columns.open", "columns.open"), **files)
    assert plan.totals.debt_cleared == 200
