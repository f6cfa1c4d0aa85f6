import datetime as dt
import zipfile
from decimal import Decimal

import pytest

from barter_core import Refused
from barter_core.accounts.by_hand import record_mistake, record_movement
from barter_core.accounts.owners import record_owner
from barter_core.accounts.references import make_reference, references_in
from barter_core.accounts.statements import record_statements
from barter_core.accounts.status import status
from barter_core.lifecycle.steps import approve, cancel, record_booking
from barter_core.reports.served import notice_page
from tests.markets import night
from tests.money import OWN_IBAN, market, texts

OWED = ["A -100", "B 60", "C 40"]
PAID_IN = ["B 60", "C 40"]


def amount(figure, currency="EUR"):
    side = "DBIT" if figure.startswith("-") else "CRDT"
    return f'<Amt Ccy="{currency}">{figure.lstrip("-")}</Amt><CdtDbtInd>{side}</CdtDbtInd>'


def quoting(*lines, figure="", more=""):
    words = "".join(f"<Ustrd>{line}</Ustrd>" for line in lines)
    return f"<TxDtls>{figure and amount(figure)}{more}<RmtInf>{words}</RmtInf></TxDtls>"


def entry(figure, *details, number="E1", status="<Cd>BOOK</Cd>", day="03", more="", currency="EUR"):
    numbered = f"<AcctSvcrRef>{number}</AcctSvcrRef>" if number else ""
    return (
        f"\n<Ntry>{amount(figure, currency)}{more}<Sts>{status}</Sts>"
        f"<BookgDt><Dt>2026-03-{day}</Dt></BookgDt>{numbered}"
        f"<NtryDtls>{''.join(details)}</NtryDtls></Ntry>"
    )


def document(*entries, kind="053.001.08", iban=OWN_IBAN):
    report, part = (
        ("BkToCstmrStmt", "Stmt") if "053" in kind else ("BkToCstmrDbtCdtNtfctn", "Ntfctn")
    )
    return (
        f'<Document xmlns="urn:iso:std:iso:20022:tech:xsd:camt.{kind}"><{report}><{part}><Acct><Id>'
        f"<IBAN>{iban}</IBAN></Id></Acct>{''.join(entries)}</{part}></{report}></Document>"
    )


def notification(*entries):
    return document(*entries, kind="054.001.08")


def read(centre, *documents):
    files = [centre.out.parent / f"{number}.xml" for number in range(len(documents))]
    for file, text in zip(files, documents, strict=True):
        file.write_bytes(text if isinstance(text, bytes) else text.encode())
    return record_statements(centre.store, files)


REFERENCE = make_reference(123456789012340000007)


@pytest.mark.parametrize(
    "text",
    [
        f"Invoice 12, {REFERENCE.lower()}, 2026",
        " ".join(REFERENCE[start : start + 4] for start in range(0, 25, 4)),
        f"{REFERENCE[:4]}-{REFERENCE[4:15]}/\n{REFERENCE[15:]}.",
        f"ref {REFERENCE[2:]}",
    ],
)
def test_a_reference_is_found_as_a_payer_retypes_it(text):
    assert REFERENCE in references_in([text])


def test_a_mistyped_reference_is_not_the_next_members():
    assert references_in([REFERENCE[:-1] + "8"]) == []


@pytest.mark.parametrize("together", [True, False])
@pytest.mark.parametrize(
    "other",
    [
        lambda paid: document(entry("100.00", paid)),
        lambda paid: document(entry("100", paid, status="BOOK"), kind="053.001.02"),
        lambda paid: document(entry("100.00", paid), entry("100.00", paid)),
        lambda paid: document(entry("100.00", paid, number="")),
        lambda paid: document(entry("100.00")),
        lambda paid: notification(entry("100.00", paid, day="02")),
        lambda paid: document(entry("100.00", paid, number="P", status="<Cd>PDNG</Cd>")),
    ],
)
@pytest.mark.parametrize("order", [1, -1])
def test_a_payment_counts_once_in_whichever_message(collecting, other, order, together):
    paid = quoting(collecting.reference("A"))
    documents = [document(entry("100.00", paid)), other(paid)][::order]
    for given in [documents] if together else [[each] for each in documents]:
        read(collecting, *given)
    assert collecting.balances() == PAID_IN
    assert status(collecting.store).unmatched == []


@pytest.mark.parametrize("numbers", [("E1", "E2"), ("", "")])
def test_a_member_that_pays_twice_gets_it_back(collecting, numbers):
    first, second = (entry("100", quoting(collecting.reference("A")), number=n) for n in numbers)
    read(collecting, notification(first))
    for _ in range(2):
        read(collecting, document(second, first))
    assert collecting.bank() == {"A": 100, "B": 60, "C": 40}


@pytest.mark.parametrize("is_quoted", [True, False])
def test_a_line_that_may_only_be_renumbered_is_neither_counted_nor_lost(collecting, is_quoted):
    paid = quoting(collecting.reference("A") if is_quoted else "A Ltd")
    read(collecting, notification(entry("50", paid, number="N7")))
    for _ in range(2):
        read(collecting, document(entry("50", paid)))
    lines = status(collecting.store).unmatched
    assert len(lines) == (1 if is_quoted else 2)
    assert "again, under another number?" in lines[-1]["text"]
    for line in lines:
        record_owner(collecting.store, line["line"], "A")
    read(collecting, document(entry("50", paid)))
    assert collecting.balances() == PAID_IN


def test_a_line_in_doubt_still_gets_the_words_that_its_statement_left_out(collecting):
    read(collecting, notification(entry("50", quoting("B Ltd"), number="E7")))
    read(collecting, document(entry("50")), notification(entry("50", quoting("A Ltd"))))
    assert [line["text"] for line in status(collecting.store).unmatched] == ["B Ltd", "A Ltd"]


@pytest.mark.parametrize("order", [1, -1])
def test_a_sum_in_the_statement_is_its_transactions_in_the_notification(collecting, order):
    reference = collecting.reference("A")
    parts = [quoting(reference[:9], reference[9:], figure="50")] * 2 + [quoting("Rent", figure="7")]
    for each in [document(entry("107")), notification(entry("107", *parts))][::order] * 2:
        read(collecting, each)
    assert collecting.balances() == PAID_IN
    assert [line["text"] for line in status(collecting.store).unmatched] == ["Rent"]


def test_what_matches_nobody_is_listed_until_its_owner_is_named(collecting):
    both = quoting(collecting.reference("A"), "and", collecting.reference("B"))
    short = [quoting(collecting.reference("A"), figure="5")] * 2
    statement = document(
        entry("100", quoting("A Ltd")),
        entry("3", both, number="E2"),
        entry("9", *short, number="E3"),
        entry("12", quoting(collecting.reference("A")), number="E4", currency="USD"),
    )
    lines = read(collecting, statement).unmatched
    assert (len(lines), collecting.balances()) == (4, OWED)

    record_owner(collecting.store, lines[0].line_id, "B")
    record_mistake(collecting.store, collecting.store.history().length)
    record_owner(collecting.store, lines[0].line_id, "A")
    record_owner(collecting.store, lines[1].line_id, None)
    read(collecting, statement, notification(entry("100", quoting(collecting.reference("A")))))
    assert (len(status(collecting.store).unmatched), collecting.balances()) == (2, PAID_IN)


def test_what_was_recorded_by_hand_counts_once(collecting):
    number, paid = collecting.record("received", "A", "100"), quoting(collecting.reference("A"))
    assert read(collecting, document(entry("100", paid))).confirmed == 1
    assert collecting.balances() == PAID_IN
    with pytest.raises(Refused, match="a statement shows"):
        record_mistake(collecting.store, number)
    read(collecting, document(entry("100", paid, number="E2", day="04")))
    assert collecting.balances() == ["A 100", *PAID_IN]


def test_a_line_that_may_be_a_mistyped_record_is_not_paid_back(collecting):
    number = collecting.record("received", "A", "100")
    statement = document(entry("85", quoting(collecting.reference("A"))))
    [line] = read(collecting, statement).unmatched
    assert (f"in record {number}?" in line.doubt, collecting.balances()) == (True, PAID_IN)
    record_mistake(collecting.store, number)
    read(collecting, statement)
    assert collecting.balances() == ["A -15", *PAID_IN]
    assert "A statement has shown just that" in record_movement(
        collecting.store, "received", "A", Decimal(85)
    )


def test_a_record_and_a_line_that_make_up_the_pay_in_both_count(trusting):
    trusting.record("received", "A", "30")
    assert len(read(trusting, document(entry("70", quoting(trusting.reference("A"))))).counted) == 1
    assert trusting.balances() == PAID_IN


def test_days_tell_reused_numbers_apart_but_not_one_uetr(collecting):
    paid = quoting(collecting.reference("A"))
    tracked = quoting(collecting.reference("A"), more="<Refs><UETR>eb6305c9</UETR></Refs>")
    read(collecting, document(entry("40", paid)), document(entry("40", paid, day="04")))
    read(collecting, notification(entry("20", tracked, number="", day="08")))
    read(collecting, document(entry("20", tracked, number="E9", day="09")))
    assert collecting.balances() == PAID_IN


def batch_of(centre):
    return f"<Btch><MsgId>{texts(centre.exported.path, 'MsgId')[0]}</MsgId></Btch>"


def test_a_line_that_names_a_bank_file_is_all_its_transfers(trusting):
    trusting.bank()
    record_mistake(trusting.store, trusting.exported.number)
    for _ in range(2):
        read(trusting, document(entry("-100", batch_of(trusting))))
    assert trusting.balances() == []
    read(trusting, document(entry("100", batch_of(trusting), number="E2")))
    assert trusting.balances() == PAID_IN


def test_nothing_is_paid_while_an_unknown_bank_file_has_left(trusting, tmp_path):
    restored = trusting.copy_to(tmp_path / "restored")
    trusting.bank()
    [line] = read(restored, document(entry("-100", batch_of(trusting)))).unmatched
    with pytest.raises(Refused, match="does not count as sent"):
        restored.bank()
    with pytest.raises(Refused, match="cannot count as"):
        record_owner(restored.store, line.line_id, "C", Decimal(400))
    record_owner(restored.store, line.line_id, "C", Decimal(40))
    first = restored.store.history().length
    with pytest.raises(Refused, match=r"60\.00 EUR left"):
        restored.bank()
    [rest] = status(restored.store).unmatched
    record_owner(restored.store, rest["line"], "B")
    read(restored, document(entry("-100", batch_of(trusting))))
    assert (restored.balances(), status(restored.store).unmatched) == ([], [])
    record_mistake(restored.store, first)
    assert [line["amount"] for line in status(restored.store).unmatched] == [-40]
    assert restored.balances() == ["C 40"]


def test_naming_an_owner_does_not_count_a_recorded_return_again(trusting):
    trusting.bank()
    number = trusting.record("returned", "C", "40")
    [line] = read(trusting, document(entry("38", quoting(trusting.reference("C"))))).unmatched
    with pytest.raises(Refused, match=f"add --amount 40.00, or first .* mistake {number}`"):
        record_owner(trusting.store, line.line_id, "C")
    other = trusting.copy_to(trusting.out.parent / "other")
    assert "counts once" in record_owner(trusting.store, line.line_id, "C", Decimal(40))
    record_owner(other.store, line.line_id, "C", is_separate=True)
    assert (trusting.balances(), other.balances()) == (["C 40"], ["C 78"])


def test_a_payout_that_is_booked_with_its_charge_counts_once(trusting):
    trusting.bank()
    told = '<AmtDtls><TxAmt><Amt Ccy="EUR">60.00</Amt></TxAmt></AmtDtls>'
    to_b, to_c = quoting(trusting.reference("B"), more=told), quoting(trusting.reference("C"))
    done = read(trusting, document(entry("-65", to_b), entry("-45", to_c, number="E2")))
    [line] = done.unmatched
    with pytest.raises(Refused, match="a bank file has counted 40"):
        record_owner(trusting.store, line.line_id, "C")
    assert "-5.00 EUR is now line" in record_owner(trusting.store, line.line_id, "C", Decimal(40))
    assert trusting.balances() == []


def test_a_payee_waits_while_an_advance_quotes_its_payout(trusting):
    [line] = read(trusting, document(entry("-25", quoting(trusting.reference("B"))))).unmatched
    assert trusting.bank() == {"C": 40}
    record_owner(trusting.store, line.line_id, "B")
    assert trusting.bank() == {"B": 35, "C": 40}


def test_a_payment_that_the_statement_dates_after_the_weekend_is_in_doubt(collecting):
    paid = quoting(collecting.reference("A"))
    read(collecting, notification(entry("100", paid, number="", day="07")))
    [line] = read(collecting, document(entry("100", paid, day="09"))).unmatched
    assert ("on another day" in line.doubt, collecting.balances()) == (True, PAID_IN)


def test_a_record_that_the_bank_books_long_after_is_in_doubt(collecting):
    collecting.record("received", "A", "100")
    late = entry("100", quoting(collecting.reference("A")))
    day = dt.datetime.now(dt.UTC).date() + dt.timedelta(8)
    [line] = read(collecting, document(late.replace("2026-03-03", str(day)))).unmatched
    assert "counts once" in record_owner(collecting.store, line.line_id, "A")
    assert collecting.balances() == PAID_IN


@pytest.mark.slow
def test_a_record_is_not_the_payment_of_a_later_plan(collecting):
    collecting.record("received", "A", "100")
    collecting.bind(night(1), **market("A,B,7,100", collects_first=True))
    read(collecting, document(entry("100", quoting(collecting.reference("A")))))
    assert collecting.balances() == ["B 160", "C 40"]


def test_money_under_anothers_reference_is_moved(collecting):
    read(collecting, document(entry("100", quoting(collecting.reference("A")))))
    said = collecting.barter("record", "moved", "--enterprise", "a", "--to", "B", "--amount", "100")
    assert (said.exit_code, collecting.balances()) == (0, ["A -100", "B 160", "C 40"])
    record_mistake(collecting.store, collecting.store.history().length)
    assert collecting.balances() == PAID_IN


def test_an_amount_that_may_be_in_thousands_is_refused(collecting):
    with pytest.raises(Refused, match="mark for thousands"):
        collecting.record("sent", "B", "1.800")


def test_a_line_that_does_not_fit_the_payout_that_it_quotes_is_unmatched(trusting):
    to_b = quoting(trusting.reference("B"))
    assert len(read(trusting, document(entry("60", to_b))).unmatched) == 1
    trusting.bank()
    lines = entry("-2.50", to_b, number="E2"), entry("-40", quoting("C Ltd"), number="E3")
    _, to_c = read(trusting, document(*lines)).unmatched
    assert "counts once" in record_owner(trusting.store, to_c.line_id, "C")
    assert trusting.balances() == []


def test_a_line_in_another_currency_counts_as_the_operator_says(collecting):
    paid = entry("125", quoting(collecting.reference("A")), currency="USD")
    [line] = read(collecting, document(paid)).unmatched
    with pytest.raises(Refused, match="say what it counts as"):
        record_owner(collecting.store, line.line_id, "A")
    record_owner(collecting.store, line.line_id, "A", Decimal(100), "eur")
    assert collecting.balances() == PAID_IN


def test_a_reversal_takes_a_payment_back(trusting):
    paid, reversal = quoting(trusting.reference("A")), "<RvslInd>true</RvslInd>"
    read(trusting, document(entry("100", paid)))
    assert trusting.balances() == PAID_IN
    read(trusting, document(entry("-100", paid, more=reversal)))
    assert trusting.balances() == OWED


def test_payouts_are_confirmed_returned_or_made_twice(trusting):
    trusting.bank()
    to_b, to_c = quoting(trusting.reference("B")), quoting(trusting.reference("C"))
    done = read(trusting, document(entry("-100"), entry("-60", to_b, number="E2")))
    assert (done.confirmed, done.unmatched, trusting.balances()) == (2, [], [])
    read(trusting, document(entry("-60", to_b, number="E3"), entry("40", to_c, number="E4")))
    assert trusting.balances() == ["B -60", "C 40"]


def test_a_converted_payment_counts_in_the_currency_that_was_asked(collecting):
    asked = '<AmtDtls><InstdAmt><Amt Ccy="EUR">100.00</Amt></InstdAmt></AmtDtls>'
    paid = quoting(collecting.reference("A"), more=asked)
    read(collecting, document(entry("93.10", paid, currency="CHF")))
    assert collecting.balances() == PAID_IN


@pytest.mark.slow
def test_a_member_may_pay_before_the_plan_is_approved(centre):
    plan = centre.settle(**market("A,B,1,60"))
    read(centre, document(entry("60", quoting(centre.reference("A")))))
    approve(centre.store, plan.id)
    assert centre.balances() == ["B 60"]


def test_a_zip_may_hold_other_files_and_encodings(collecting, tmp_path):
    text = document(entry("100", quoting("Müller", collecting.reference("A"))))
    with zipfile.ZipFile(tmp_path / "bank.zip", "w") as archive:
        archive.writestr("day/1.XML", text.encode("utf-16"))
        archive.writestr(
            "2.xml", f'<?xml version="1.0" encoding="ISO-8859-1"?>{text}'.encode("latin1")
        )
        archive.writestr("day/1.pdf", b"%PDF")
        archive.writestr("__MACOSX/._1.XML", b"\0")
    said = collecting.barter("record", "statement", tmp_path / "bank.zip").stdout
    assert said == "Received: 100.00 EUR, in 1 payment\nSeen in an earlier statement: 1 line\n"


@pytest.mark.parametrize(
    ("bad", "cause"),
    [
        (document(iban="DE89370400440532013000"), "line 1: is a statement of the account DE89"),
        ('<!DOCTYPE d [<!ENTITY e "1">]>' + document(), "line 1: has a DOCTYPE"),
        (('<!DOCTYPE d [<!ENTITY e "1">]>' + document()).encode("utf-16"), "has a DOCTYPE"),
        (document(entry("1"))[:-20], "line 2: is not a whole XML file"),
        (document(entry("1,00")), "line 2: this entry has no amount such as"),
        (document(entry("1", status="")), "line 2: this entry has no status"),
        (document(entry("1", day="32")), "line 2: this entry has no booking date"),
        ("<Document><BkToCstmrAcctRpt/></Document>", "neither a camt.053 nor a camt.054"),
        ("Date;Amount", "is not a whole XML file"),
        ("PK and no more", "cannot be unpacked"),
    ],
)
def test_one_bad_file_refuses_them_all(collecting, bad, cause):
    with pytest.raises(Refused, match=rf"1\.xml.*{cause}"):
        read(collecting, document(entry("100", quoting(collecting.reference("A")))), bad)
    assert collecting.balances() == OWED


@pytest.mark.parametrize(("figure", "cause"), [("25", "received"), ("60", "returned")])
def test_what_a_member_repays_under_its_payouts_reference_is_no_bounce(collecting, figure, cause):
    collecting.record("received", "A", "100")
    collecting.bank()
    cancel(collecting.store, collecting.plan.id)
    [reference] = [
        e["reference"] for e in status(collecting.store).to_pay if e["enterprise"] == "B"
    ]

    [counted] = read(collecting, document(entry(figure, quoting(reference)))).counted

    assert (counted.enterprise, counted.amount, counted.cause) == ("B", Decimal(figure), cause)


def test_a_record_made_twice_is_doubted_at_once_and_again_by_the_bank_file(collecting):
    def record():
        return record_movement(collecting.store, "received", "A", Decimal(100))

    first, second = record(), record()
    number = second.split()[1].rstrip(":")
    assert ("mistake" in first, f"barter record mistake {number}" in second) == (False, True)
    collecting.bank()
    [warning] = collecting.exported.warnings
    assert "pays A back up to 100.00 EUR" in warning
    assert f"or {number};" in warning


def test_a_refund_of_what_the_bank_has_shown_is_not_doubted(collecting):
    read(collecting, document(entry("130", quoting(collecting.reference("A")))))
    assert (collecting.bank()["A"], collecting.exported.warnings) == (30, [])


@pytest.mark.parametrize(("paid", "is_told"), [("99.99", True), ("100", False)])
def test_a_booking_says_whose_pay_in_is_still_owed(collecting, paid, is_told):
    collecting.record("received", "A", paid)
    said = record_booking(collecting.store, collecting.plan.id)
    assert ("still owed by A." in said) == is_told


def test_a_notice_says_how_to_pay_what_is_left(collecting):
    collecting.record("received", "A", "70")
    notice = notice_page(collecting.store, collecting.plan.id, "A")
    assert "you owe House 30.00 EUR" in notice
    assert f"goes to IBAN {OWN_IBAN}, with the reference {collecting.reference('A')}" in notice
    assert notice.index("you owe House 30.00") < notice.index("Pay 100.00 EUR")
