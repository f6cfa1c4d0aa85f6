"""What a ledger means: payments, credit notes, disputes, repeats, and two parties' reports."""

import pytest

from barter_core import Refused

LENIENT = "max_rejected_share = 1"


def open_invoices(plan):
    return plan.rows("invoices", "debtor creditor invoice_id open_amount sits_out")


def test_payments_and_disputes(house):
    plan = house.settle(
        ledger="""
        invoice_id,debtor,creditor,amount,paid,disputed
        1,A,B,100,30,
        2,A,B,50,50,
        3,A,B,40,,yes
        4,B,A,500,,no
        """
    )
    assert plan.rows("setoffs", "invoice_id open_amount set_off remainder") == [
        "1 70 70 0",
        "4 500 70 430",
    ]
    assert "A B 3 40 it is disputed" in open_invoices(plan)
    assert plan.totals.debt_open == 570
    assert plan.manifest.row_outcomes == {"ledger": {"used": 3, "sitting out": 1}}


def test_credit_notes_reduce_the_oldest_invoices_and_their_excess_is_owed_back(house):
    plan = house.settle(
        ledger="""
        invoice_id,debtor,creditor,amount,paid,due_date,currency
        new,A,B,100,,2026-02-01,EUR
        old,A,B,50,,2026-01-01,EUR
        usd,A,B,10,,2025-01-01,USD
        cn,A,B,-70,,,EUR
        1,C,D,20,,,EUR
        2,C,D,-50,,,EUR
        2,D,C,5,,,EUR
        over,E,F,100,120,,EUR
        """
    )
    assert open_invoices(plan) == [
        "A B new 80 -",
        "A B old 0 -",
        "A B usd 10 -",
        "B A cn (credit) 0 -",
        "C D 1 0 -",
        "D C 2 5 -",
        "D C 2 (credit) 30 -",
        "F E over (credit) 20 -",
    ]


@pytest.mark.slow
def test_a_repeat_counts_once_and_a_contradiction_benches_its_pair(house):
    plan = house.settle(
        settings=LENIENT,
        ledger="""
        invoice_id,debtor,creditor,amount
        a1,A,B,100
        A1,a,B,100.00
        1,C,D,100
        1,C,D,90
        2,C,D,10
        1,D,C,5
        """,
    )
    assert open_invoices(plan) == [
        "A B A1 100 -",
        "C D 2 10 a ledger row of this debtor and creditor was rejected",
        "D C 1 5 -",
    ]
    assert plan.rows("rejects", "file line") == ["ledger.csv 4", "ledger.csv 5"]
    assert plan.manifest.row_outcomes["ledger"] == {
        "used": 2,
        "merged": 1,
        "sitting out": 1,
        "rejected": 2,
    }


def test_bad_rows_are_rejected_as_given(house):
    plan = house.settle(
        settings=LENIENT,
        ledger="""
        invoice_id,debtor,creditor,amount
        1,A,B,100.00
        2,A,B,ten
        3,B,A,100.00
        4,C,c,5.00
        """,
    )
    [unreadable, own] = plan.table("rejects").to_dicts()
    assert (unreadable["line"], unreadable["given"]) == (3, "2,A,B,ten")
    assert "ten" in unreadable["reason"]
    assert own["reason"] == "C cannot owe itself"
    assert plan.totals.debt_cleared == 0
    assert plan.manifest.rejected_rows == 2


@pytest.mark.slow
def test_the_rejected_share_may_be_reached_but_not_passed(house):
    ledger = "debtor,creditor,amount\nA,B,1\nB,A,1\nA,C,1\nD,D,1"
    assert (
        house.settle(ledger=ledger, settings="max_rejected_share = 0.25").totals.debt_cleared == 2
    )
    with pytest.raises(Refused, match="1 of the 4 rows of the ledger feed"):
        house.settle(ledger=ledger, settings="max_rejected_share = 0.24")


@pytest.mark.slow
def test_rows_without_ids_are_separate_invoices_with_stable_ids(house):
    first = house.settle(ledger="debtor,creditor,amount,paid\nA,B,10,\nA,B,10,\nA,B,20,")
    later = house.settle(ledger="debtor,creditor,amount,paid\nX,Y,1,\nA,B,20,5\nA,B,10,\nA,B,10,")
    ids = first.rows("invoices", "debtor invoice_id")
    assert len(set(ids)) == 3
    assert first.totals.debt_open == 40
    assert later.rows("invoices", "debtor invoice_id")[:3] == ids


def test_where_both_parties_report_only_what_both_list_counts(house):
    plan = house.settle(
        ledger__payables__A="""
        counterparty,invoice_id,amount,paid,due_date
        B,same,100,,
        B,differs,100,40,
        B,mine,7,,
        B,,30,,2026-01-05
        B,,30,,2026-01-05
        B,,55,,2026-01-06
        C,alone,9,,
        """,
        ledger__receivables__B="""
        counterparty,invoice_id,amount,due_date
        A,SAME,100,
        A,differs,100,
        A,theirs,8,
        A,,30,2026-01-05
        A,named,55,2026-01-06
        """,
    )
    assert plan.totals.debt_open == 100 + 60 + 30 + 55 + 9
    assert plan.rows("mismatches", "by_debtor by_creditor reason") == [
        "30 - only the debtor lists it",
        "60 100 its reports differ in the open amount",
        "7 - only the debtor lists it",
        "- 8 only the creditor lists it",
    ]
    assert "A B named 55 -" in open_invoices(plan)
    assert plan.manifest.row_outcomes["ledger"] == {"used": 5, "merged": 4, "sitting out": 3}


def test_a_debt_never_counts_twice_whoever_reports_it(house):
    plan = house.settle(
        ledger="""
        invoice_id,debtor,creditor,amount,reported_by,disputed,currency
        1,A,B,100,,,EUR
        1,A,B,90,B,,EUR
        ,A,B,20,,,EUR
        ,A,B,20,bank,,EUR
        1,C,D,100,C,yes,EUR
        1,C,D,100,D,,EUR
        1,E,F,100,E,,EUR
        1,E,F,100,F,,USD
        """
    )
    assert plan.rows("debt", "debtor creditor open_amount") == ["A B 110"]


@pytest.mark.slow
def test_a_credit_note_that_one_party_lists_reduces_debts_but_creates_none(house):
    plan = house.settle(
        ledger="""
        invoice_id,debtor,creditor,amount,reported_by
        1,A,B,100,A
        1,A,B,100,B
        cn,A,B,-130,A
        1,C,D,10,C
        1,C,D,10,D
        cn,C,D,-50,C
        cn,C,D,-40,D
        """
    )
    assert plan.rows("debt", "debtor creditor open_amount") == ["D C 30"]


@pytest.mark.slow
def test_set_off_goes_to_the_minimum_then_the_oldest_then_by_id(house):
    plan = house.settle(
        ledger="""
        invoice_id,debtor,creditor,amount,due_date,min_setoff,max_setoff
        undated,A,B,50,,5,
        b,A,B,50,2026-02-01,,
        a,A,B,50,2026-02-01,,
        z,A,B,50,2026-01-01,,20
        back,B,A,85,,,
        """
    )
    assert plan.rows("setoffs", "invoice_id set_off") == [
        "a 50",
        "b 10",
        "undated 5",
        "z 20",
        "back 85",
    ]


@pytest.mark.slow
def test_identifiers_are_text_and_match_across_case_and_unicode_forms(house):
    ledger = """
        invoice_id,debtor,creditor,amount
        1,007,NO,10
        2,no,7,10
        3,Straße,Cafe\u0301,10
        4,CAF\u00c9,STRASSE,10
        5,12E3,NA,1
        6,Straße,NO,1
        """
    plan = house.settle(ledger=ledger, enterprises="enterprise\nCaf\u00e9")
    assert plan.rows("setoffs", "debtor creditor") == ["Caf\u00e9 Straße", "Straße Caf\u00e9"]
    assert {"007", "7", "12E3", "NA", "NO"} < set(plan.table("enterprises")["enterprise"])
    assert (
        house.settle(ledger=ledger, settings="case_sensitive_ids = true").totals.debt_cleared == 0
    )


@pytest.mark.slow
def test_bilateral_first_nets_pairs_even_where_that_clears_less(house):
    ledger = (
        "invoice_id,debtor,creditor,amount\n1,A,B,100\n2,B,A,100\n3,B,C,100\n4,C,D,100\n5,D,A,100"
    )
    assert house.settle(ledger=ledger).totals.debt_cleared == 400
    netted = house.settle(ledger=ledger, settings="bilateral_first = true")
    assert netted.rows("setoffs", "invoice_id set_off") == ["1 100", "2 100"]


@pytest.mark.slow
def test_a_credit_note_is_owed_back_only_past_all_invoices_and_only_once(house):
    plan = house.settle(
        ledger="""
        invoice_id,debtor,creditor,amount,disputed,reported_by
        1,A,B,1000,yes,
        cn,A,B,-300,,
        cn,C,D,-50,,C
        cn,D,C,50,,D
        """
    )
    assert plan.rows("debt", "debtor creditor open_amount") == ["D C 50"]


@pytest.mark.slow
def test_a_rejected_credit_note_that_names_one_party_benches_all_its_pairs(house):
    plan = house.settle(
        settings=LENIENT,
        ledger="""
        invoice_id,debtor,creditor,amount
        1,A,B,10
        2,B,A,20
        3,C,D,30
        cn,A,,-8
        4,C,,8
        5 (credit),E,F,1
        """,
    )
    assert plan.rows("debt", "debtor creditor") == ["B A", "C D"]
    assert plan.manifest.rejected_rows == 3


@pytest.mark.slow
def test_likely_mistakes_are_warned_of_and_a_reporter_may_go_by_its_name(house):
    plan = house.settle(
        settings='confirmed_by = "anyone"\n[liquidity_budget]\nEUR = "10"',
        enterprises="enterprise,name\nD,Dairy Ltd",
        liquidity="enterprise,limit\nA,5",
        ledger__central="""
        debtor,creditor,amount,reported_by,invoice_id
        A,B,100,,
        C,D,7,C,x
        C,D,7,Dairy Ltd,y
        """,
        ledger__receivables__B="counterparty,amount,due_date\nA,100,2026-01-31",
        ledger__credits="debtor,creditor,amount\nE,F,-1\nE,F,-2",
    )
    assert {finding.name: finding.count for finding in plan.manifest.warnings} == {
        "sources_do_not_overlap": 1,
        "signs_are_plausible": 1,
        "cash_has_a_use": 1,
        "reports_agree": 2,
        "only_members_are_bound": 1,
    }
