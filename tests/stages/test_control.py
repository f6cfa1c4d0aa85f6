"""What checks a reading from outside: the members' totals, and the layouts of earlier nights."""

import pytest

from barter_core.errors import Refused
from barter_core.stages.preflight import check_input
from tests.markets import night, own

EUROS = 'default_currency = "EUR"\n'
LISTS = {
    "ledger__receivables__A": own("B,1,100", "B,CN-2,-30", "Outsider,3,5"),
    "ledger__payables__B": "Supplier,Invoice No,Amount\nA,1,100\nA,CN-2,-30\nTotal,,70",
    "ledger__receivables__B": own("A,4,50"),
    "ledger__payables__A": own("B,4,50"),
    "enterprises": "enterprise,name\nA,Alder\nB,Birch",
}


def totals(*rows):
    return "\n".join(["enterprise,list,total,currency", *rows])


@pytest.mark.slow
def test_the_manifest_and_the_report_say_which_lists_are_confirmed(house):
    plan = house.settle(settings=EUROS, totals=totals("Alder,Receivables,75.00,"), **LISTS)
    assert {each.file: each.confirmed_by for each in plan.manifest.inputs if each.confirmed_by} == {
        "ledger/receivables/A.csv": "totals feed",
        "ledger/payables/B.csv": "total row",
    }
    report = (plan.folder / "report.html").read_text().partition("Control totals")[2]
    assert "Totals feed</td><td><bdi>A (receivables)<" in report
    assert plan.totals.debt_cleared == 100


@pytest.mark.slow
@pytest.mark.parametrize(
    "row",
    [
        "A,receivables,105,",
        "A,receivables,75,USD",
        "A,receivables,0,",
        "A,receivables,,",
        "A,AR,75,",
    ],
)
def test_a_list_that_misses_its_total_is_a_bad_file(house, row):
    with pytest.raises(Refused, match=r"receivables/A.csv: .*its total in totals.csv, line 2"):
        house.settle(settings=EUROS, totals=totals(row), **LISTS)
    plan = house.settle(settings=f'{EUROS}on_bad_file = "sit_out"', totals=totals(row), **LISTS)
    assert "A receivables unreadable" in plan.rows("senders", "enterprise list state")
    assert plan.totals.debt_cleared == 0


@pytest.mark.slow
def test_a_total_that_checks_nothing_is_told(house):
    plan = house.settle(settings=EUROS, totals=totals("C,payables,1,"), **LISTS)
    assert any("C has sent no payables of its own" in line for line in plan.warnings)


@pytest.mark.slow
def test_a_run_stores_the_layouts_and_a_check_reads_by_them(house):
    def payables(*rows, header="Supplier,Invoice No,Amount"):
        return {"settings": EUROS, "ledger__payables__A": "\n".join([header, *rows])}

    first = house.settle(**payables("B,1,100", "B,2,50"))
    second = house.settle(night(1), **payables("B,7,-300", "B,8,-70"))
    assert second.debts == ["B A 370"]
    assert [plan.manifest.inputs[0].layout_version for plan in (first, second)] == [1, 1]
    assert not check_input(house.input, None, house.out).errors
    assert [error.code for error in check_input(house.input, None, None).errors] == ["sign"]

    house.receive(**payables("B,1,100,x", header="Supplier,Invoice No,Amount,Region"))
    with pytest.raises(Refused, match='has the new column "Region"'):
        house.run(night(2))

    house.store.layouts.unlink()
    assert any("layouts.parquet is gone" in line for line in house.run(night(2)).warnings)
