"""Whose word a debt needs, and who is missing."""

import pytest

from barter_core import Refused
from barter_core.settings import Exclude
from tests.markets import ledger, night, own

MISSING = "a party is missing tonight"
LISTS = {
    "ledger__central": ledger("B,A,central,1", "Y,Z,elsewhere,2"),
    "ledger__receivables__A": own("B,paid,4", "C,both,8", "C,omitted,16", "D,unasked,32"),
    "ledger__payables__B": own(),
    "ledger__payables__C": own("A,both,8", "A,admitted,64"),
}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("setting", "counted"),
    [
        ("", "both elsewhere unasked"),
        ('confirmed_by = "anyone"', "both central elsewhere paid unasked"),
        ('confirmed_by = "debtor"', "admitted both"),
        ('confirmed_by = "creditor"', "both omitted paid unasked"),
        ('confirmed_by = "both"', "both"),
    ],
)
def test_who_must_list_a_debt(house, setting, counted):
    plan = house.settle(settings=setting, **LISTS)
    taking_part = set(plan.table("invoices")["invoice_id"]) - plan.sitting_out.keys()
    assert sorted(taking_part) == counted.split()


@pytest.mark.slow
def test_rows_that_a_party_reports_in_a_shared_file_are_its_list(house):
    plan = house.settle(
        ledger=ledger(
            "B,A,paid,100,A",
            "B,C,other,5,B",
            "B,D,central,7,",
            "B,D,note,-2,D",
            more=",reported_by",
        )
    )
    assert plan.sitting_out == {"paid": "only the creditor lists it"}
    assert plan.debts == ["B C 5", "B D 5"]

    later = house.settle(night(1), ledger=ledger("B,D,central,7"))
    assert later.sitting_out == {"central": MISSING}
    assert later.manifest.senders.missing == ("A", "B", "D")


@pytest.mark.slow
def test_a_missing_file_does_not_end_a_dispute(house):
    files = {
        "ledger__receivables__A": own("B,A-1,100", "C,A-2,5"),
        "ledger__payables__A": own("B,B-1,100", "C,C-1,5"),
        "ledger__receivables__C": own("A,C-1,5"),
        "inventory": "enterprise,good,supply\nB,coal,9",
    }
    house.settle(
        ledger__payables__B=own("A,A-1,100,yes", more=",disputed"),
        ledger__payables__C=own("A,A-2,5"),
        **files,
    )
    for number in (1, 40):
        plan = house.settle(night(number), **files)
        assert plan.sitting_out == dict.fromkeys(("A-1", "A-2", "B-1"), MISSING)
    assert plan.manifest.senders.missing == ("B", "C")
    assert [(each.debt, each.stock) for each in plan.manifest.sitting_out] == [(205, 9)]
    assert any(
        "B has reported before, but tonight has sent no payables;" in line for line in plan.warnings
    )
    assert "2 members missing" in (plan.folder / "report.html").read_text()

    assert house.settle(night(-1), **files).totals.debt_cleared == 210
    plan = house.settle(night(41), settings='stopped_reporting = ["c"]', **files)
    assert (plan.totals.debt_cleared, plan.manifest.senders.missing) == (10, ("B",))


def test_only_what_both_parties_hold_to_be_due_takes_part(house):
    plan = house.settle(
        settings="due_within_days = 10",
        ledger=ledger(
            *("A,B,due,40,2026-03-11,", "A,B,later,60,2026-03-12,", "A,B,undated,5,,"),
            *("A,B,note,-3,2027-01-01,", "C,D,split,9,2026-03-01,C", "C,D,split,9,2026-04-01,D"),
            more=",due_date,reported_by",
        ),
    )
    assert plan.debts == ["A B 42"]
    assert plan.sitting_out == dict.fromkeys(("later", "split"), "it is not due yet")


BAD_FILES = {
    "enterprises": "enterprise,name\nA,\nB,\nC,Cedar Ltd\nD,",
    "ledger__payables__A": own("B,1,10", "C,2,20", "D,3,30"),
    "ledger__receivables__A": own("B,4,10", "C,5,20", "D,6,30"),
    "ledger__payables__Cedar Ltd": "what,is,this\nA,5,20",
}


@pytest.mark.slow
def test_a_member_whose_file_cannot_be_read_can_sit_out(house):
    house.receive(settings='on_bad_file = "sit_out"', **BAD_FILES)
    (house.input / "ledger/receivables/D.csv.part").write_text("")
    plan = house.run()
    assert plan.totals.debt_cleared == 20
    assert plan.sitting_out == dict.fromkeys("2356", "a party's file cannot be read")
    assert plan.manifest.senders.unreadable == ("C", "D")
    assert plan.warnings[0].startswith("C sits out: ledger/payables/Cedar Ltd.csv, line 1: ")

    (house.input / "ledger/central.csv").write_text("what,is,this\n1,2,3\n")
    with pytest.raises(Refused, match=r"ledger/central\.csv"):
        house.run()


@pytest.mark.slow
def test_leaving_a_member_out_skips_its_bad_files_and_nobody_elses(house):
    house.receive(ledger__receivables__C=own("A,2,lots"), **BAD_FILES)
    for left_out in ((), ("B",)):
        with pytest.raises(Refused, match=r"payables/Cedar Ltd\.csv, line 1"):
            house.run(without=Exclude(enterprises=left_out))
    assert house.run(without=Exclude(enterprises=("c",))).totals.debt_cleared == 80
