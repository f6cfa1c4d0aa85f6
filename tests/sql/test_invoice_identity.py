"""When two reports are one invoice."""

import pytest

from barter_core.settings import Exclude
from tests.markets import ledger, own

DUE = ",due_date"


@pytest.mark.slow
def test_two_parties_write_one_number_differently(house):
    same = {
        "FV-2026/0101": "fv20260101",
        "00123": "123",
        "INV/2026/0450": "INV-2026-450",
        "INV-00431": "431",
        "INV-777": "Bill 777",
        "Z-9": "",
        "Z-8": "n/a",
        "RE-2026-432": "2026432",
    }
    plan = house.settle(
        ledger__receivables__A=own(
            *(f"B,{number},{10 + n},2026-01-05" for n, number in enumerate(same)), more=DUE
        ),
        ledger__payables__B=own(
            *(f"A,{number},{10 + n},2026-01-05" for n, number in enumerate(same.values())), more=DUE
        ),
    )
    assert sorted(plan.table("invoices")["invoice_id"]) == sorted(same)
    assert (plan.debts, plan.warnings) == (["B A 108"], [])

    left_out = house.run(without=Exclude(invoices=("431", "b/a/FV 2026 101", "0123")))
    assert sorted(left_out.sitting_out) == ["00123", "FV-2026/0101", "INV-00431"]


@pytest.mark.slow
def test_equal_figures_match_only_where_they_are_unique_and_the_numbers_allow(house):
    plan = house.settle(
        ledger__receivables__A=own(
            "B,INV-101,10,,2026-01-05",
            "B,INV-201,20,,2026-01-05",
            "B,INV-202,20,,2026-01-05",
            "B,INV-301,30,,2026-01-05",
            "B,A-4,40,,2026-01-05",
            "B,INV-601,60,,2026-01-05",
            "B,INV-602,60,,2026-01-05",
            "B,INV-501,90,40,2026-01-05",
            more=",paid" + DUE,
        ),
        ledger__payables__B=own(
            "A,INV-102,10,2026-01-05",
            "A,201,20,2026-01-05",
            "A,301,30,2026-01-06",
            "A,B-4,40,2026-01-05",
            "A,501,50,2026-01-05",
            "A,,60,2026-01-05",
            more=DUE,
        ),
    )
    assert plan.debts == ["B A 50"]
    assert len(plan.sitting_out) == 12


@pytest.mark.slow
def test_rows_without_numbers_are_not_paired_by_guesswork(house):
    def twins(party, *rows):
        return [f"{party},{number},500,{paid},2026-01-05" for number, paid in rows]

    more, one_is_part_paid = ",paid" + DUE, twins("A", ("", 0), ("", 65))
    plan = house.settle(
        ledger__receivables__A=own(
            *twins("B", (22, 0)),
            *twins("C", (23, 0), (24, 0)),
            *twins("D", (25, 65), (26, 0)),
            *twins("E", (27, 0), (28, 0)),
            more=more,
        ),
        **{f"ledger__payables__{debtor}": own(*one_is_part_paid, more=more) for debtor in "BCD"},
        ledger__payables__E=own(*twins("A", ("", 0), ("", 0)), more=more),
    )
    assert plan.debts == ["D A 935", "E A 1000"]


@pytest.mark.slow
def test_within_one_source_different_numbers_stay_different_invoices(house):
    house.receive(
        ledger__central=ledger("C,D,007,10", "C,D,7,10", "C,D,1-23,1", "C,D,12-3,1"),
        ledger__receivables__A=own("B,007,10", "B,7,20"),
        ledger__payables__B=own("A,07,20"),
    )
    plan = house.run(without=Exclude(invoices=("C/D/7",)))
    assert plan.debts == ["B A 20", "C D 12"]


@pytest.mark.slow
def test_a_credit_note_that_is_the_other_partys_invoice_counts_once(house):
    plan = house.settle(
        ledger=ledger(
            *("A,B,I1,100,,", "A,B,CN1,-30,,", "B,A,CN1,30,,"),
            *("C,D,CN-01,-50,,C", "D,C,cn1,50,30,D"),
            *("E,F,CN1,-50,,E", "F,E,CN1,20,,F"),
            *("G,H,,-50,,G", "H,G,,50,,H"),
            *("J,K,9,100,,J", "J,K,1,-30,,J", "K,J,1,30,,J"),
            *("L,M,CN-431,-50,-30,L", "M,L,431,20,,M"),
            *(["N,O,,-50,,N", "O,N,,50,,O"] * 2),
            more=",paid,reported_by",
        )
    )
    assert plan.debts == [
        *("A B 100", "B A 30", "D C 20", "F E 20", "H G 50"),
        *("J K 70", "K J 30", "M L 20", "O N 100"),
    ]


@pytest.mark.slow
def test_a_plain_pair_comes_out_the_same_by_the_long_way(house):
    rows = ledger(
        *("A,B,1,100,30,2026-01-01,2,10,50", "A,B,2,50,50,,,,", "B,A,1,80,,,,20,", "B,C,3,0,,,,,"),
        more=",paid,due_date,priority,min_setoff,max_setoff",
    )
    short = house.settle(ledger=rows)
    assert house.settle(ledger=rows, settings="due_within_days = 0").id == short.id
