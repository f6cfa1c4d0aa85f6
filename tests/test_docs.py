"""The examples and the reference in the docs are true."""

import re
import shutil
import tomllib
from decimal import Decimal
from pathlib import Path

import pytest

from barter_core.lifecycle.steps import approve
from barter_core.plans import reference
from barter_core.reports.analysis import run_query
from barter_core.settings import parse_settings
from tests.markets import NIGHT, RING, House, night, own

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def examples(language):
    pattern = re.compile(rf"^```{language}\n(.*?)^```", re.DOTALL | re.MULTILINE)
    return [block for page in PAGES for block in pattern.findall(page.read_text(encoding="utf-8"))]


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    house = House(tmp_path_factory.mktemp("docs"))
    shutil.copytree(ROOT / "pipelines" / "demo_market", house.input)
    plan = house.run()
    approve(house.store, plan.id)
    return house.store, plan


def answers(store):
    for query in examples("sql"):
        with run_query(store, query) as (_, rows):
            yield list(rows)


@pytest.mark.slow
def test_the_queries_answer_their_questions(demo):
    store, plan = demo
    relief, binding, oldest, unmet, held, month, benched, owing, *_ = answers(store)
    statements = plan.table("statements")
    assert relief[0][2] == (statements["payables_before"] - statements["payables_after"]).max()
    assert binding == [(NIGHT, "EUR", plan.totals.debt_cleared)]
    assert len(oldest) == 5
    assert [row[3] for row in oldest] == sorted(row[3] for row in oldest)
    wanted = plan.table("demand")["demand"].sum()
    assert sum(row[2] for row in unmet) == wanted - plan.totals.goods_exchanged
    assert owing == []  # the demo takes pay-ins on trust
    assert held == [(plan.id, NIGHT)]
    [mill] = statements.filter(enterprise="MILL").iter_rows(named=True)
    assert ("payables", "EUR", mill["payables_before"] - mill["payables_after"], 0) in month
    assert sum(row[2] - row[3] for row in month) == 0
    assert {row[2] for row in benched} == {"a party is not a member"}
    assert sum(row[5] for row in benched) == Decimal("3455.40")


@pytest.mark.slow
def test_the_queries_over_two_nights_answer_theirs(house):
    a_is_owed, b_owes = own("B,1,100", "B,2,50"), own("A,1,100", "A,2,50")
    house.bind(ledger__receivables__A=a_is_owed, ledger__payables__B=b_owes, ledger=RING)
    house.settle(night(1), ledger__receivables__A=own("B,1,70", "B,3,5"), ledger=RING)
    *_, missing, changed, _ = answers(house.store)
    assert missing == [(night(1), "B", "payables", "missing")]
    assert [row[2:3] + row[4:] for row in changed] == [
        ("1", 100, 70),
        ("2", 50, None),
        ("3", None, 5),
    ]


def test_the_readme_shows_the_demos_real_figures(demo):
    totals = demo[1].totals
    readme = PAGES[0].read_text(encoding="utf-8")
    assert f"cleared {totals.debt_cleared:,f} of {totals.debt_open:,f}" in readme
    assert f"exchanged {totals.goods_exchanged:,f}" in readme


def test_the_python_example_holds():
    [example] = [each for each in examples("python") if "settle(" in each]
    names = {}
    exec(example, names)
    assert names["plan"].setoffs.height == 2


@pytest.mark.parametrize("example", examples("toml"), ids=lambda text: text.split()[0])
def test_the_settings_are_valid(example):
    values = tomllib.loads(example, parse_float=Decimal)
    assert parse_settings(values).model_fields_set == values.keys()


def test_the_page_of_tables_is_up_to_date():
    assert (ROOT / "docs" / "tables.md").read_text(encoding="utf-8") == reference.page()


def test_links_lead_somewhere():
    for page in PAGES:
        for target in re.findall(r"\]\(([^)#]+)", page.read_text(encoding="utf-8")):
            assert (page.parent / target).exists(), f"{page.name}: {target}"


@pytest.mark.slow
def test_the_first_exchange_makes_the_deliveries_that_its_page_shows(house):
    page = (Path(__file__).parents[1] / "docs/goods.md").read_text(encoding="utf-8")
    files = page.split("```")[1].removeprefix("text").strip().split("\n\n")
    feeds = {each.split(".csv")[0]: "\n".join(x[21:] for x in each.splitlines()) for each in files}
    plan = house.settle(settings='default_currency = "EUR"', **feeds)
    rows = [
        line.strip("| ").split(" | ") for line in page.splitlines() if line.endswith("600.00 |")
    ]
    shown = [(*row[:3], *map(Decimal, row[3:])) for row in rows]
    columns = ["seller", "buyer", "good", "quantity", "unit_price", "tax", "value"]
    assert plan.table("deliveries")[columns].rows() == shown
