"""A list takes part once its member has confirmed it, and speaks for that member alone."""

import datetime as dt
import io
import os
import zipfile

import pytest

from barter_core.errors import Refused
from barter_core.portal import sandbox
from barter_core.stages.arrival import arrival
from pipelines.web.members import limits
from tests.browsing import words
from tests.markets import ledger, own

TODAY = dt.datetime.now(dt.UTC).date()
FINNISH = "Customer,Invoice No,Amount,Avoinna\nB,1,900.00,100.00\nC,2,50.00,50.00\n"
OTHERS = ledger("C,D,9,1")


@pytest.mark.slow
def test_a_question_is_answered_once_and_the_confirmed_total_controls(exchange):
    alder = exchange.receive(ledger=OTHERS).guest("A")
    asked = alder.upload("receivables", FINNISH)
    assert "it is what is still owed open: 150.00 EUR" in asked
    assert "settings.toml" not in asked
    assert "cannot be used as it is" in alder.on_draft("receivables", "confirm")
    assert "on 2 rows 150.00 EUR" in alder.on_draft("receivables", "answer", choice="0")
    assert exchange.run(TODAY).debts == ["C D 1"]
    assert "out of date" in words(alder.submit("/lists/receivables/confirm", stamp="0"))

    alder.on_draft("receivables", "confirm")
    plan = exchange.run(TODAY)
    assert plan.debts == ["B A 100", "C A 50", "C D 1"]
    assert plan.manifest.inputs[1].confirmed_by == "member"
    assert "on 2 rows 70.00 EUR" in alder.upload("receivables", FINNISH.replace("100.00", "20.00"))
    assert "Which is true" in alder.on_draft("receivables", "answer", forget="yes")

    with (exchange.input / "settings.toml").open("a") as settings:
        settings.write('[layouts.all]\nfiles = "ledger/receivables/*"\nonly.Customer = "B"')
    plan = exchange.run(TODAY)
    assert plan.debts == ["C D 1"]
    assert "not the total that A confirmed" in " ".join(plan.warnings)


@pytest.mark.slow
def test_a_decimal_mark_is_chosen_and_holds_only_where_it_is_in_doubt_again(exchange):
    alder = exchange.guest("A")
    assert "is ambiguous" in alder.upload("payables", "Supplier;Amount\nB;1.500\nC;2.500")
    assert "4,000.00 EUR" in alder.on_draft("payables", "answer", choice="1")
    alder.on_draft("payables", "confirm")
    assert "3,500.00 EUR" in alder.upload("payables", "Supplier;Amount\nB;1.000\nC;2.500")
    assert "9,012.50 EUR" in alder.upload("payables", "Supplier;Amount\nB;9000.00\nC;12.50")


@pytest.mark.slow
def test_each_unknown_word_has_a_question_of_its_own(exchange):
    alder, rows = exchange.guest("A"), "B,1,900,Open\nB,2,50,Chased\nB,3,70,Remitted by BACS"
    assert 'First, "Chased"' in alder.upload("payables", f"Supplier,Invoice,Amount,Status\n{rows}")
    assert "Remitted by BACS" in alder.on_draft("payables", "answer", choice="0")
    assert "950.00 EUR Compare" in alder.on_draft("payables", "answer", choice="1")


def test_what_the_night_would_leave_out_shows_before_the_list_is_confirmed(exchange):
    alder = exchange.guest("A")
    assert "this is your other list" in alder.upload("receivables", "Supplier,Amount\nB,10")
    page = alder.upload("receivables", own("B,X,60", "B,X,40", "A,Y,1", "Birch Limmited,Z,5"))
    assert "3 rows are left out" in page
    assert "so their invoices sit out: Birch Limmited." in page
    alder.on_draft("receivables", "confirm")
    exchange.run(TODAY)
    assert "A.csv, line 4: A cannot owe itself" in words(alder.get("/differences"))
    assert "left out" not in words(exchange.guest("B").get("/differences"))


@pytest.mark.slow
def test_an_upload_counts_tonight_though_tomorrow_has_a_folder(exchange):
    days = [TODAY + dt.timedelta(n) for n in (-1, 0, 1)]
    exchange.receive(**{f"{day}__ledger__payables__A": own("B,1,5100") for day in days})
    exchange.guest("A").send_list("payables", own("B,1,100"))
    assert [exchange.run(day).debts for day in days] == [["A B 5100"], ["A B 100"], ["A B 100"]]


@pytest.mark.slow
def test_the_newer_of_a_file_and_an_upload_counts_and_an_old_upload_lapses(exchange):
    exchange.receive(
        ledger=OTHERS,
        ledger__receivables__a=own("B,1,10"),
        totals="enterprise,list,total\nA,receivables,10",
    )
    exchange.guest("A").send_list("receivables", own("B,1,20"))
    assert exchange.run(TODAY).debts == ["B A 20", "C D 1"]
    (exchange.input / "totals.csv").unlink()
    assert exchange.run(TODAY + dt.timedelta(8)).debts == ["C D 1"]
    os.utime(exchange.input / "ledger/receivables/a.csv")
    assert exchange.run(TODAY).debts == ["B A 10", "C D 1"]


@pytest.mark.slow
def test_an_upload_holds_up_no_night_and_chooses_no_path(exchange):
    exchange.receive('[operations]\nready_file = "READY"')
    (exchange.input / "READY").touch()
    exchange.guest("../E").send_list("payables", own("B,1,20"))
    assert not arrival(exchange.input, TODAY).waiting_for
    assert exchange.run(TODAY).debts == ["../E B 20"]
    assert sorted(each.name for each in exchange.input.parent.iterdir()) == ["input", "out"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("receivables", ledger("B,C,1,10"), "its creditor is C"),
        ("payables", ledger("B,C,1,10"), "its debtor is B"),
        ("offers", "enterprise,good,quantity\nB,coal,1", "its enterprise is B"),
        ("payables", own("B,1,10,5", more=",min_setoff"), "only the operator can set"),
        ("payables", own("B,1,9000000000000000"), "too large"),
    ],
)
def test_an_upload_speaks_for_nobody_else_and_cannot_stop_a_night(exchange, name, content, cause):
    alder = exchange.guest("A")
    assert cause in alder.upload(name, content)
    alder.on_draft(name, "confirm")
    with pytest.raises(Refused, match="neither a ledger"):
        exchange.run(TODAY)


@pytest.mark.slow
def test_its_own_name_in_a_column_is_no_one_else(exchange):
    assert "10.00 EUR" in exchange.guest("A").upload("receivables", ledger("B,Alder Ltd,1,10"))


@pytest.mark.slow
def test_offers_are_typed_in_and_changed_and_others_wants_have_no_names(exchange):
    goods, wants = (
        "good,unit,unit_price\ncoal,t,100",
        "enterprise,good,quantity\nB,coal,3\nC,coal,4",
    )
    alder = exchange.receive(goods=goods, wants=wants, offers__A="good,quantity\ncoal,9").guest("A")
    exchange.run(TODAY)
    assert 'name="quantity" value="9"' in alder.get("/lists/offers").text
    typed = {"good": ["coal", ""], "quantity": ["1500", ""], "unit": ["kg", ""]}
    assert "coal offer 1.5 t 150.00 EUR" in words(alder.submit("/lists/offers/typed", **typed))
    alder.on_draft("offers", "confirm")
    assert 'name="quantity" value="1500"' in alder.get("/lists/offers").text
    assert exchange.run(TODAY).rows("supply", "enterprise supply") == ["A 150"]
    assert words(alder.get("/wanted")).endswith("coal 100.00 EUR per t 7 t 700.00 EUR")


@pytest.mark.slow
def test_size_time_memory_and_rate_are_capped(exchange, monkeypatch):
    alder = exchange.guest("A")
    assert "up to 20 MB" in alder.upload("payables", b"0" * (limits.MOST_BYTES + 1))
    assert "as CSV or as a spreadsheet" in alder.upload("payables", b"0", "list.exe")
    with zipfile.ZipFile(
        packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1
    ) as file:
        file.writestr("xl/sharedStrings.xml", bytes(201 * 2**20))
    assert "once it is unpacked" in alder.upload("payables", packed.getvalue(), "list.xlsx")
    with monkeypatch.context() as patch:
        patch.setattr(sandbox, "MOST_SECONDS", 0)
        patch.setattr(sandbox, "MOST_BYTES", 2**25)
        assert "takes too long" in alder.upload("payables", own("B,1,1"))
    assert "could not be read" in alder.upload("payables", own("B,1,1"))
    assert "1.00 EUR" in alder.upload("payables", own("B,1,1"))
    for _ in range(limits.READINGS_AN_HOUR):
        last = alder.submit("/lists/payables/answer")
    assert last.status_code == 429
    assert "1.00 EUR" in exchange.guest("B").upload("payables", own("A,1,1"))
