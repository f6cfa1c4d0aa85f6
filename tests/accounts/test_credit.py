import json

import pytest

from barter_core.audit.verify import verify
from barter_core.cycles.decomposition import write_cycles
from barter_core.errors import Refused
from barter_core.lifecycle.steps import approve, cancel
from barter_core.reports.served import notice_page
from tests.markets import ledger, night
from tests.money import IBANS, OWN_IBAN, Centre

CHAIN = ("A,B,1,100", "B,C,2,70")
CREDIT = "select enterprise, credit from balances where credit <> 0 order by all"


def feeds(*invoices, settings="", **limits):
    """A member's limits are written as `limit,cap`."""
    limits = {"A": "50,", "B": ",", "C": ",80"} | limits
    rows = (f"{id_},{IBANS.get(id_, '')},{own}" for id_, own in limits.items() if own)
    operator = f'[operator]\nname = "House"\niban = "{OWN_IBAN}"'
    return {
        "settings": f'default_currency = "EUR"\n{settings}\n{operator}',
        "enterprises": "\n".join(["enterprise,iban,credit_limit,credit_cap", *rows]),
        "ledger": ledger(*invoices),
    }


@pytest.fixture(scope="module")
def drawn(tmp_path_factory):
    """A has drawn 50, which C holds."""
    centre = Centre(tmp_path_factory.mktemp("drawn"))
    centre.bind(is_booked=True, **feeds(*CHAIN))
    return centre


@pytest.fixture
def centre(drawn, tmp_path):
    return drawn.copy_to(tmp_path)


def test_a_chain_settles_on_credit_and_the_books_and_notice_show_it(drawn):
    plan = drawn.plan

    assert plan.rows("setoffs", "invoice_id set_off") == ["1 50", "2 50"]
    assert drawn.select(CREDIT) == ["A -50", "C 50"]
    assert drawn.select(
        "select enterprise, debit, credit from postings where purpose = 'credit' order by all"
    ) == ["A 0 50", "C 50 0"]
    assert "Your balance goes from 0.00 to -50.00" in notice_page(drawn.store, plan.id, "A")
    assert "A draws credit, which C gains" in drawn.barter("explain", "A").output
    assert "A has nothing more to give: all its 50.00" in drawn.barter("explain", "A").output


def test_cycles_pass_through_credit(centre):
    write_cycles(centre.plan.folder)

    assert sorted(centre.plan.rows("cycles", "kind giver taker")) == [
        "credit A C",
        "set_off B A",
        "set_off C B",
    ]
    assert all(finding.passed for finding in verify(centre.plan.folder))


def test_nobody_gets_credit_without_a_cap(tmp_path):
    plan = Centre(tmp_path).settle(**feeds(*CHAIN, C=","))

    assert plan.totals.settled == 0
    assert any("none has a credit_cap" in line for line in plan.warnings)


@pytest.mark.slow
def test_a_member_beyond_a_lowered_limit_may_only_move_back(centre):
    further = centre.settle(night(1), **feeds("A,C,3,10", A="20,"))
    back = centre.settle(night(1), **feeds("C,A,4,10", A="20,"))

    assert further.totals.settled == 0
    assert back.rows("credit", "enterprise balance_after") == ["A -40", "C 40"]


def test_approval_refuses_a_plan_that_another_has_made_too_large(tmp_path):
    centre = Centre(tmp_path)
    first = centre.settle(**feeds("A,C,1,40"))
    centre.bind(night(1), **feeds("A,B,2,30", B=",30"))

    with pytest.raises(Refused, match=r"A would go from -30\.00 EUR to -70\.00 EUR"):
        approve(centre.store, first.id)


@pytest.mark.slow
def test_a_repeat_of_an_approved_night_is_the_same_plan(tmp_path):
    centre = Centre(tmp_path)
    plan = centre.bind(**feeds(*CHAIN))

    assert centre.run().id == plan.id


@pytest.mark.slow
def test_cancelling_reverses_credit_unless_a_later_plan_relies_on_it(tmp_path):
    centre = Centre(tmp_path)
    first = centre.bind(**feeds("A,C,1,50"))
    second = centre.bind(night(1), **feeds("A,C,1,50", "C,B,2,50", B=",50"))

    with pytest.raises(Refused, match=r"C would go from 0\.00 EUR to -50\.00 EUR"):
        cancel(centre.store, first.id)
    cancel(centre.store, second.id)
    cancel(centre.store, first.id)

    assert centre.select(CREDIT) == []


@pytest.mark.slow
@pytest.mark.parametrize(("way", "balances"), [("shrink", "A -20"), ("optimal", "A -50")])
def test_an_amendment_starts_from_the_balances_before_its_plan(tmp_path, way, balances):
    centre = Centre(tmp_path)
    market = feeds("A,C,1,20,3", "A,B,2,30,2", "A,D,3,90,1", B=",30", D=",90")
    market["ledger"] = market["ledger"].replace("amount", "amount,priority")
    plan = centre.bind(**market)

    approve(centre.store, centre.amend(plan, way, enterprises=["B"]).id)

    assert centre.select(CREDIT)[0] == balances
    assert centre.select("select sum(credit) from balances") == ["0"]


@pytest.mark.slow
def test_credit_follows_an_alias_and_rests_where_an_id_is_in_doubt(centre):
    market = feeds("A2,C,3,99", A="", A2="60,")
    plan = centre.bind(night(1), **market, aliases="alias,enterprise\nA,A2")
    assert plan.totals.credit_used == 10
    assert centre.select(CREDIT) == ["A2 -60", "C 60"]

    doubted = centre.settle(night(2), **feeds("A-2,C,4,9", A="", **{"A-2": "60,"}))
    assert doubted.totals.credit_used == 0
    assert any("the balance of A2 may be its own" in line for line in doubted.warnings)


@pytest.mark.slow
def test_a_limit_that_is_no_amount_of_the_credit_currency_gives_none_and_keeps_its_row(tmp_path):
    cells = ["0.005", "-50.00", "50 USD", "unlimited", "10%", "\N{EURO SIGN}50.00", "-"]
    market = feeds(*CHAIN, **{f"M{n}": f"{cell}," for n, cell in enumerate(cells)})
    market["enterprises"] = market["enterprises"].replace("credit_cap", "Credit cap (USD)")

    plan = Centre(tmp_path).settle(**market)

    assert plan.rows("enterprises", "credit_limit credit_cap") == [
        *("50 -", *["- -"] * 7, "50 -", "- -")
    ]
    assert plan.table("enterprises")["is_registered"].all()
    assert sum("is no amount of EUR" in line for line in plan.warnings) == 2


@pytest.mark.slow
def test_a_plan_whose_credit_is_written_off_cannot_be_undone(tmp_path):
    centre = Centre(tmp_path)
    plan = centre.bind(**feeds("A,C,1,50", A="50,100"))
    centre.barter("record", "written-off", "--enterprise", "A")

    with pytest.raises(Refused, match=r"50\.00 EUR of it has been written off"):
        cancel(centre.store, plan.id)


@pytest.mark.slow
def test_the_operator_sees_the_largest_and_the_oldest_balances(centre):
    centre.bind(night(1), **feeds("B,D,3,70", B="70,", D=",70"))

    status = json.loads(centre.barter("status", "--json").output)

    assert [row["enterprise"] for row in status["largest_drawn"]] == ["B", "A"]
    assert [(row["enterprise"], row["since"]) for row in status["oldest_drawn"]] == [
        ("A", str(night(0))),
        ("B", str(night(1))),
    ]


def test_credit_that_is_cashed_out_is_collected_and_paid(centre):
    for member in "AC":
        assert centre.barter("record", "cashed-out", "--enterprise", member).exit_code == 0

    assert centre.select(CREDIT) == []
    assert centre.balances() == ["A -50", "C 50"]
    assert centre.bank() == {"C": 50}
    assert centre.select(
        "select enterprise, purpose, debit, credit from postings where plan_id is null order by all"
    ) == ["A cash 0 50", "A credit 50 0", "C cash 50 0", "C credit 0 50"]


def test_a_write_off_falls_on_the_operator_and_can_be_taken_back(centre):
    said = centre.barter("record", "written-off", "--enterprise", "A", "--amount", "20").output
    assert centre.select(CREDIT) == ["(operator) -20", "A -30", "C 50"]
    assert "clear its credit_limit" in said

    centre.barter("record", "mistake", said.split()[1].rstrip(":"))

    assert centre.select(CREDIT) == ["A -50", "C 50"]
    written_off = "select count(*), sum(debit - credit) from postings where purpose = 'written_off'"
    assert centre.select(written_off) == ["2 0"]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("cashed-out --enterprise B", "B has no balance of credit"),
        ("cashed-out --enterprise A --amount 50.01", "at most 50.00 EUR"),
        ("written-off --enterprise A --cash", "A has no debt in cash"),
        ("written-off --enterprise (operator)", "name a member"),
    ],
)
def test_only_a_balance_that_stands_can_be_closed(drawn, words, cause):
    refused = drawn.barter("record", *words.split())

    assert refused.exit_code == 3
    assert cause in refused.output
