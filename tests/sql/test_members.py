"""Who is who: every spelling of a party or a good, and who is a member."""

import pytest

from barter_core import Refused
from barter_core.lifecycle.steps import approve, record_booking
from barter_core.settings import Exclude
from tests.markets import ledger, own

REGISTER = """
    enterprise,name,tax_id,iban,currency
    A,Alder Mills Ltd,DE 123 456 789,DE02120300000000202051,USD
    B,Birch & Sons Ltd,987654321,,
"""
OUTSIDER = "a party is not a member"


@pytest.mark.slow
def test_a_member_goes_by_its_id_name_tax_id_or_alias(house):
    spellings = ["b", "BIRCH AND SONS LIMITED", "PL 987-654-321", "Birchy"]
    plan = house.settle(
        enterprises=REGISTER,
        aliases="alias,enterprise\nBirchy,Birch & Sons Ltd",
        ledger__receivables__A=own(*(f"{text},A-{n},25" for n, text in enumerate(spellings))),
        ledger__payables__A=own("B,B-1,100"),
        **{
            "ledger__receivables__Birch and Sons Ltd.": own("Alder Mills Ltd,B-1,100"),
            "ledger__payables__B": own(*(f"123456789,A-{n},25" for n in range(4))),
        },
    )
    assert plan.debts == ["A B 100", "B A 100"]
    assert (plan.totals.debt_cleared, plan.warnings) == (200, [])
    assert plan.manifest.senders.reported == ("A", "B")
    assert "B Birchy" in plan.rows("spellings", "id spelling")
    assert plan.rows("enterprises", "iban home_currency") == ["DE02120300000000202051 USD", "- -"]

    approve(house.store, plan.id)
    assert "of A reflect" in record_booking(house.store, plan.id, None, "alder mills limited")
    assert house.run(without=Exclude(enterprises=("123456789",))).debts == []


def test_one_list_under_two_spellings_is_refused(house):
    files = {f"ledger__payables__{name}": own("B,,100") for name in ("A", "Alder Mills Ltd")}
    with pytest.raises(Refused, match=r"Ltd\.csv: is the payables of A, and so is .*/A\.csv"):
        house.settle(enterprises=REGISTER, **files)


def test_likeness_merges_nothing_and_a_text_that_fits_two_members_fits_none(house):
    others = ["Birch & Sons LLC", "Birch & Son Ltd", "FR123456789", "Twin Ltd", "both"]
    plan = house.settle(
        enterprises=REGISTER + "    C,Twin Ltd,,,\n    D,TWIN LIMITED,,,",
        aliases="alias,enterprise\nboth,C\nboth,D",
        ledger__payables__B=own(*(f"{text},{n},1" for n, text in enumerate(others))),
    )
    several = "a party's name fits several members"
    assert plan.sitting_out == dict.fromkeys("012", OUTSIDER) | dict.fromkeys("34", several)
    assert [line.split(" fits")[0] for line in plan.warnings] == ['"Twin Ltd"', '"both"']


@pytest.mark.slow
def test_each_member_numbers_its_own_partners(house):
    named = "counterparty,counterparty_name,invoice_id,amount\n"
    plan = house.settle(
        enterprises=REGISTER + "    10023,Cedar Ltd,,,\n    5,,,,\n    C1,Cherry Ltd,,,",
        aliases="alias,enterprise,used_by\n10023,B,A\n10023,A,B",
        ledger__payables__A=named + "10023,Cedar Ltd,alias,100\n7,Cedar Ltd,name,3",
        ledger__payables__B=named
        + "10023,,alias2,70\nA,Alder,id,5\n5,Outside,x,1\nC1,Outside,y,1\n8,,z,1",
        ledger__payables__10023=named + "10023,Alder Mills Limited,own id,9",
    )
    assert plan.debts == ["10023 A 9", "A 10023 3", "A B 100", "B A 75"]
    assert plan.sitting_out == {"x": OUTSIDER, "y": OUTSIDER, "z": "a partner number has no alias"}


@pytest.mark.slow
def test_one_number_in_two_members_books_closes_no_cycle(house):
    plan = house.settle(
        settings="members_only = false",
        ledger__payables__A=own("10023,1,100"),
        ledger__receivables__A=own("2002,2,100"),
        ledger__receivables__2002=own("10023,3,100"),
    )
    assert plan.debts == [
        "10023 in the books of 2002 2002 100",
        "2002 A 100",
        "A 10023 in the books of A 100",
    ]
    assert plan.totals.debt_cleared == 0


@pytest.mark.slow
def test_each_member_has_its_own_item_codes_and_units(house):
    plan = house.settle(
        settings="max_rejected_share = 1",
        goods="good,name,unit,unit_price\nflour,Bread flour,t,400\ndiesel,,l,2",
        aliases="""
        alias,good,used_by,factor
        77,flour,A,0.025
        77,diesel,B,
        88,flour,A,0
        fuel,diesel,,200
        """,
        inventory__A="good,on_hand,target\n77,40,0\nfuel,0,1",
        inventory__B="good,on_hand,target\n77,500,0\nbread FLOUR,0,3",
        inventory__C="good,supply,demand\n99,5,0",
        inventory__D="good,supply,demand\n99,0,5",
    )
    assert plan.rows("deliveries", "seller buyer good value quantity") == [
        "A B flour 400 1",
        "B A diesel 400 200",
    ]
    assert "99 in the books of D" in plan.rows("demand", "good")
    assert plan.rows("rejects", "reason") == ['factor "0" is zero']


@pytest.mark.slow
@pytest.mark.parametrize(
    ("setting", "cleared", "bound"),
    [
        ("", 20 + 14 + 6, ["Central"]),
        ("members_only = true", 20, []),
        ("members_only = false", 300 + 14 + 6, []),
    ],
)
def test_who_is_bound_outside_the_register(house, setting, cleared, bound):
    plan = house.settle(
        settings=setting,
        enterprises=REGISTER + "    C,,,,",
        ledger__central=ledger("C,Central,c1,7", "Central,C,c2,7"),
        ledger__payables__A=own("B,B-1,100", "Sender,S-1,3"),
        ledger__receivables__A=own("Outside Stores,A-2,100", "B,A-1,10", "Sender,A-3,3"),
        ledger__payables__B=own("Outside Stores,O-1,100", "A,A-1,10"),
        ledger__payables__Sender=own("A,A-3,3"),
    )
    assert plan.totals.debt_cleared == cleared
    assert [line.split()[3].rstrip(",") for line in plan.warnings] == bound
    if setting == "members_only = true":
        [out] = plan.manifest.sitting_out
        assert (out.reason, out.invoices, out.debt) == (OUTSIDER, 6, 220)
