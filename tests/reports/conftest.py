"""Plans that the tests of one module or several share, since each takes a second to make."""

import csv
import io
import random
import shutil
from importlib.resources import files

import pytest
from click.testing import CliRunner

from barter_core.lifecycle.steps import approve
from pipelines.cli import main
from tests.markets import House, night

HOSTILE = [
    "<script>alert(1)</script>",
    "</title></svg><img src=x onerror=alert(1)>",
    "=HYPERLINK(1)",
    "../../outside",
    "CON",
    "con",
    "<r>O'Neil & {giver}</r>",
    "Ромашка",
]


def as_csv(header, rows):
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([header.split(), *rows])
    return text.getvalue()


@pytest.fixture
def barter():
    return lambda *arguments: CliRunner().invoke(main, list(map(str, arguments)))


@pytest.fixture(scope="package")
def demo(tmp_path_factory):
    house = House(tmp_path_factory.mktemp("demo"))
    shutil.copytree(files("pipelines") / "demo_market", house.input)
    house.plan = house.run(cycles=True)
    return house


@pytest.fixture(scope="package")
def awkward(tmp_path_factory):
    """Hostile names, three currencies, a hold, a reject, a mismatch, and each ledger rule."""
    house = House(tmp_path_factory.mktemp("awkward"))
    house.hostile = HOSTILE
    header = "invoice_id debtor creditor amount currency disputed reported_by max_setoff due_date"
    held = [("h1", "H", "I", 50, "EUR"), ("h2", "I", "H", 30, "EUR")]
    ring = zip(HOSTILE, [*HOSTILE[1:], HOSTILE[0]], strict=True)
    rows = [
        *held,
        *((f"=ring<b>{n}", *pair, 10 + n, "EUR") for n, pair in enumerate(ring)),
        ("big1", "A", "B", "1234567890123456.78", "USD"),
        ("big2", "B", "A", "1234567890123456.77", "USD", "", "", "", "1900-01-01"),
        ("yen1", "A", "B", 1000, "JPY"),
        ("yen2", "B", "A", 700, "JPY"),
        ("disputed", "P", "Q", 5, "EUR", "yes"),
        ("capped", "P", "R", 40, "EUR", "", "", 15),
        ("back", "R", "P", 90, "EUR"),
        ("credited", "P", "S", 20, "EUR"),
        ("note", "P", "S", -8, "EUR"),
        ("differs", "P", "T", 11, "EUR", "", "P"),
        ("differs", "P", "T", 12, "EUR", "", "T"),
        ("broken", "X", "Y", "<i>much</i>", "EUR"),
    ]
    settings = "case_sensitive_ids = true\nmax_rejected_share = 0.5"

    def ledger(rows):
        return as_csv(header, [(*row, *[""] * (9 - len(row))) for row in rows])

    house.earlier = house.settle(ledger=ledger(held), settings=settings)
    approve(house.store, house.earlier.id)
    house.plan = house.settle(
        night(1),
        ledger=ledger(rows),
        inventory=as_csv(
            "enterprise good supply demand currency",
            [(HOSTILE[1], "<u>nails</u>", 1, 0, "EUR"), (HOSTILE[0], "<u>nails</u>", 0, 3, "EUR")],
        ),
        enterprises=as_csv("enterprise name", [(HOSTILE[0], "<h1>\u202e" + "Long" * 100)]),
        settings=settings,
    )
    return house


@pytest.fixture(scope="package", params=["lanes", "distance"])
def random_markets(request, tmp_path_factory):
    """Sixty small markets in one plan: each currency is a market of its own."""
    draw = random.Random(request.param)
    members, goods = list("ABCDEFG"), ["oil", "rye"]
    ledger, inventory, liquidity = [], [], []
    for currency in (f"Q{first}{second}" for first in "BCDEFG" for second in "ABCDEFGHIJ"):
        for _ in range(draw.randint(3, 16)):
            amount, due = draw.randint(1, 30), f"2026-01-0{draw.randint(1, 3)}"
            terms = draw.choice([0, 1, 1, 1, 1, 3]), draw.choice(["", "", "", amount // 2])
            ledger.append(
                (f"n{len(ledger)}", *draw.sample(members, 2), amount, currency, due, *terms)
            )
        for good in goods:
            for member in draw.sample(members, draw.choice([0, 2, 4])):
                sides = draw.sample([0, draw.randint(1, 20)], 2)
                inventory.append((member, good, *sides, currency))
        for member in draw.sample(members, draw.choice([0, 0, 2])):
            liquidity.append((member, draw.randint(1, 15), currency))
    places = [
        (m, draw.choice("xyz"), *(("", "") if m == "G" else (n, n))) for n, m in enumerate(members)
    ]
    transport = {
        "lanes": {"transport": "origin,destination,cost_share,good\nx,y,0.2,\ny,z,1.4,oil"},
        "distance": {"goods": "good,transport_rate\noil,0.002\nrye,"},
    }
    house = House(tmp_path_factory.mktemp(request.param)).receive(
        ledger=as_csv(
            "invoice_id debtor creditor amount currency due_date priority max_setoff", ledger
        ),
        inventory=as_csv("enterprise good supply demand currency", inventory),
        liquidity=as_csv("enterprise limit currency", liquidity),
        enterprises=as_csv("enterprise zone latitude longitude", places),
        **transport[request.param],
    )
    house.plan = house.run(cycles=True)
    return house
