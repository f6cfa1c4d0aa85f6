"""A layout is guessed once. Later files are read by it, or stop with a question."""

import tomllib
from decimal import Decimal

import pytest

from barter_core import Refused
from barter_core.feeds.discovery import discover
from barter_core.feeds.feed import read_feed
from barter_core.feeds.stored import StoredLayouts, as_table, merged
from barter_core.settings import parse_settings
from tests.feeds.conftest import Result
from tests.feeds.exports import Export
from tests.feeds.test_catalog import SAMPLES

LIST = "Partner,Invoice No,Amount"


@pytest.fixture
def night(folder, tmp_path):
    """Read a member's list, and store what is learned unless it is refused."""
    path = tmp_path / "layouts.parquet"

    def read(*lines, settings="", name="payables/ME.csv"):
        files = discover(folder({f"ledger/{name}": "\n".join(lines) + "\n"}), None).files
        toml = tomllib.loads(f'default_currency = "EUR"\n{settings}', parse_float=Decimal)
        reading = read_feed("ledger", files, parse_settings(toml), StoredLayouts(path))
        as_table(reading.learned).write_parquet(tmp_path / "new")
        merged(path, tmp_path / "new").write_parquet(path)
        return Result(reading)

    return read


def test_a_list_of_only_credit_notes_keeps_its_sign(night):
    credits = [f"A,{number},-10" for number in range(6)]
    assert "mostly negative" in night(LIST, *credits[:2]).refusal
    night(LIST, "A,7,900")
    assert night(LIST, *credits[:4]).owed == {"A": -40}
    assert night(LIST, *(row.replace(",", ",CN-", 1) for row in credits)).owed == {"A": -60}
    assert "other sign" in night(LIST, *credits, "A,CN-7,3").refusal


def test_negative_payables_that_turn_positive_stop_the_source(night):
    night(LIST, *(f"A,{number},-10" for number in range(6)))
    assert "other sign" in night(LIST, *(f"A,{number},10" for number in range(6))).refusal


@pytest.mark.parametrize(("before", "now"), [("20,50", "1,500"), ("20.50", "1.500")])
def test_no_stored_mark_gives_money_three_decimals(night, before, now):
    night("Partner;Amount", f"A;{before}")
    assert "is ambiguous" in night("Partner;Amount", f"A;{now}").refusal


def test_a_new_decimal_mark_puts_the_date_order_in_doubt(night):
    header = "Partner;Invoice No;Due Date;Amount"
    night(header, "A;1;25/11/2026;20,50")
    assert night(header, "A;2;12/1/2026;20.50")["due_date"] == [None]


@pytest.mark.parametrize("first", [("Currency: USD", LIST, "A,1,5"), (LIST, "A,1,USD 5")])
def test_a_currency_that_is_no_longer_named_is_asked_about(night, first):
    assert night(*first).owed == {"A USD": 5}
    asked = night(LIST, "A,1,5")
    assert night(LIST, "A,1,5", settings=asked.answer('currency = "USD"')).owed == {"A USD": 5}


@pytest.mark.parametrize("name", ["payables/me.csv", "payables/ME/december.csv"])
def test_a_renamed_file_keeps_its_layout(night, name):
    night(f"{LIST},Open Amount", "A,1,900,100")
    assert 'lost the column "Open Amount"' in night(LIST, "A,1,900", name=name).refusal


def test_barters_own_headers_may_change_with_a_warning(night):
    night("counterparty,amount,paid", "A,900,800")
    assert "lost its column paid" in night("counterparty,amount", "A,900").warning


def test_a_confirmed_header_that_loses_the_invoice_number_is_warned_of(night):
    night("Supplier,Invoice No,Amount", "A,X-1,900")
    header = "Supplier,Kürzel,Amount"
    confirmed = '[layouts.new]\nfiles = "**"\nheaders = ["Supplier", "Kürzel", "Amount"]'
    assert "lost its column invoice_id" in night(header, "A,X-1,900", settings=confirmed).warning


def test_negative_payables_stay_so_when_a_credit_note_is_all_that_is_left(night):
    night(LIST, "A,1,-100", "A,2,30", "B,3,-50")
    assert night(LIST, "A,2,30").owed == {"A": -30}


def test_typed_invoices_that_change_their_sign_stop_the_source(night):
    header = "Partner,Type,Amount"
    night(header, "A,Invoice,100")
    assert "other sign" in night(header, "A,Invoice,-100", "B,Invoice,-5").refusal


def test_the_members_date_order_and_decimal_mark_are_remembered_and_never_lent(night):
    header, unclear = "Partner;Invoice No;Due Date;Amount", "A;2;03/12/2026;1.500"
    night(header, "A;1;25/11/2026;20,50")
    rows = night(header, unclear).rows("due_date", "amount_minor")
    assert [(str(day), minor) for day, minor in rows] == [("2026-12-03", 150000)]
    assert "is ambiguous" in night(header, unclear, name="payables/YOU.csv").refusal
    assert "not written as on earlier" in night(header, unclear, "A;3;12/25/2026;7").refusal
    assert "not written as on earlier" in night(header, "A;2;;1.500", "A;3;;7.25").refusal
    assert night(header, "A;3;;7.25").owed == {"A": Decimal("7.25")}


def test_what_arithmetic_showed_once_holds_when_it_shows_nothing(night):
    header = "Partner,Invoice No,Amount,Alv,Yhteensä"
    night(header, "A,1,80.00,20.00,100.00", "B,2,40.00,10.00,50.00")
    assert night(header, "A,3,80.00,1.23,81.23").owed == {"A": Decimal("81.23")}
    lines = "Partner,Invoice No,Description,Amount"
    night(lines, "A,1,Bolts,60", "A,1,Nuts,40", name="payables/YOU.csv")
    later = night(lines, "A,2,May,5", "A,2,June,5", "A,2,July,5", name="payables/YOU.csv")
    assert later["amount_minor"] == [1500]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("header", "first", "later", "settings", "answer", "owed"),
    [
        (
            "Total,Paid Today",
            "700.00,0",
            "700.00,300.00",
            'ignore = "Paid Today"',
            "columns.paid",
            400,
        ),
        (
            "Total,Maksettu",
            "700.00,",
            "700.00,300.00",
            "ignore_unknown = true",
            "columns.paid",
            400,
        ),
        ("Total,Korko", "700.00,0.00", "700.00,3.50", 'ignore = "Korko"', "always_ignore", 700),
        ("Open Amount,Pidätys", "700.00,0", "700.00,300", "", "columns.withheld", 400),
        ("Total,Avoinna", "700.00,700.00", "700.00,400.00", "", "columns.open", 400),
        ("Amount,Total", "700.00,700.00", "400.00,700.00", "", "ignore", 400),
        ("Total,Status", "700,Open", "700,Z", "", "values.open", 700),
        ("Total,Type", "700,Lasku", "700,Hyvitys", "", "values.credit", -700),
        ("Total,Paid", "700,0", "700,1", "", "columns.paid_flag", 0),
    ],
)
def test_a_column_that_shows_something_new_stops_its_source(
    night, header, first, later, settings, answer, owed
):
    header, settings = f"Partner,Invoice No,{header}", f"[layouts.a]\n{settings}\n"
    assert night(header, f"A,1,{first}", settings=settings).owed == {"A": 700}
    for _ in range(2):
        asked = night(header, f"A,1,{later}", settings=settings)
        assert asked.refusal
    answered = night(header, f"A,1,{later}", settings=settings + asked.answer(answer))
    assert answered.owed == ({"A": owed} if owed else {})


def test_a_balance_that_turns_out_to_run_is_not_read_as_open(night):
    header = "Partner,Invoice No,Amount,Balance"
    night(header, "A,1,100,100")
    asked = night(header, "A,1,100,100", "A,2,50,150")
    assert '"Balance" was read as open, and now looks like running_balance' in asked.refusal
    answer = asked.answer("columns.running_balance")
    assert night(header, "A,1,100,100", "A,2,50,150", settings=answer).owed == {"A": 150}


@pytest.mark.parametrize(
    ("header", "row", "cause"),
    [
        ("Partner,Invoice No,Total,Paid,Region", "A,1,9,2,X", 'has the new column "Region"'),
        ("Partner,Invoice No,Total", "A,1,9", 'has lost the column "Paid"'),
        (
            "Partner,Invoice No,Total,Balance",
            "A,1,9,7",
            'has the new column "Balance" and has lost',
        ),
    ],
)
def test_a_new_header_stops_its_source_until_it_is_confirmed(night, header, row, cause):
    old = "Partner,Invoice No,Total,Paid", "A,1,9,2"
    night(*old)
    asked = night(header, row)
    assert cause in asked.refusal
    assert night(header, row, settings=asked.answer("headers")).files[0].layout_version == 2
    assert night(*old).files[0].layout_version == 1


def test_what_changes_nothing_stops_nothing(night):
    night("Partner,Total,Paid,Age on 1 May,Note", "A,900,0,0,", name="payables/ME/2026-05.csv")
    rows = "Paid\tTotal\tAge on 2 May\tPartner", "200\t900\t45\tA"
    assert night(*rows, name="payables/ME/2026-06.tsv").owed == {"A": 700}
    assert night("counterparty,amount", "A,5", name="payables/ME/2026-07.csv").owed == {"A": 5}
    assert "new column" in night(LIST, "A,1,5", name="payables/ME/2026-08.csv").refusal


def test_settings_overrule_a_stored_layout_and_are_forgotten_with_it(night):
    rows, reversing = (LIST, "A,1,5"), '[layouts.a]\ninvoices_are = "negative"'
    readings = [night(*rows, settings=each) for each in ("", "", reversing, "")]
    assert [(each.owed["A"], each.files[0].layout_version) for each in readings] == [
        *((5, 1), (5, 1), (-5, 2), (5, 3))
    ]


def test_a_warning_stays_until_it_is_answered(night):
    rows = [f"A,{number},5,{word}" for number, word in enumerate(["Avoin", "Maksettu"] * 2)]
    assert not night(f"{LIST},Tila", *rows[::2]).warning
    for _ in range(2):
        assert '"Tila"' in night(f"{LIST},Tila", *rows).warning


def test_a_damaged_store_is_refused(tmp_path):
    (tmp_path / "layouts.parquet").write_bytes(b"PAR1")
    with pytest.raises(Refused, match="is damaged"):
        StoredLayouts(tmp_path / "layouts.parquet")


def exports():
    found = {f"ledger/{e.side}/M{n}{e.suffix}": e.content for n in range(60) for e in [Export(n)]}
    for sample in SAMPLES.glob("*.txt"):
        label, _, text = sample.read_text(encoding="utf-8").partition("\n")
        found[f"ledger/{label[2:].partition(':')[0]}/{sample.stem}.csv"] = text
    return found


@pytest.mark.slow
def test_a_stored_or_printed_layout_reads_what_its_guess_did(folder, tmp_path, monkeypatch):
    files = discover(folder(exports()), None).files
    settings = parse_settings({"default_currency": "EUR"})
    first = read_feed("ledger", files, settings)
    stored = {each.file for each in first.learned}
    files = [file for file in files if file.name in stored]
    assert len(files) > 50

    printed = "\n".join(f.layout.as_settings(f.name) for f in first.files if f.name in stored)
    pasted = read_feed("ledger", files, settings.changed(**tomllib.loads(printed)))
    assert not pasted.refusals
    assert pasted.table.equals(
        first.table.filter(first.table["file_no"].is_in([f.number for f in files]))
    )

    as_table(first.learned).write_parquet(tmp_path / "layouts.parquet")
    monkeypatch.setattr("barter_core.feeds.guessing.columns._guess", None)
    files = [file for file in files if all(w.file != file.name for w in first.warnings)]
    later = read_feed("ledger", files, settings, StoredLayouts(tmp_path / "layouts.parquet"))
    assert (later.refusals, later.learned) == ((), ())
    assert later.table.equals(
        first.table.filter(first.table["file_no"].is_in([f.number for f in files]))
    )


def test_a_sign_that_only_a_credit_note_had_shown_is_asked_about_again(night):
    night(LIST, "A,CN-1,50")
    rows = LIST, "A,CN-1,50", "A,INV-1,-100", "A,INV-2,-200"
    assert night(*rows, settings=night(*rows).answer('invoices_are = "negative"')).owed == {
        "A": 250
    }


@pytest.mark.parametrize(
    ("header", "before", "now", "truth", "owed"),
    [
        (
            LIST,
            ["A,1,900.00 Cr", "A,2,50.00 Dr"],
            ["A,1,900", "A,2,-50"],
            "invoices_are",
            {"A": 850},
        ),
        (f"{LIST},Currency", ["A,1,900,USD"], ["A,1,900,"], 'currency = "USD"', {"A USD": 900}),
        (
            f"{LIST},Rcvd",
            ["A,1,900,", "A,2,70,"],
            ["A,1,900,400", "A,2,70,"],
            "columns.paid",
            {"A": 570},
        ),
    ],
)
def test_what_a_column_loses_or_gains_stops_the_source(night, header, before, now, truth, owed):
    assert not night(header, *before).refusal
    assert night(header, *now, settings=night(header, *now).answer(truth)).owed == owed


def test_the_months_of_an_aged_list_may_move_on(night):
    night("Supplier,Current,Nov 2026,Oct 2026,Total", "A,1,2,3,6")
    assert night("Supplier,Current,Dec 2026,Nov 2026,Total", "A,1,2,4,7").owed == {"A": 7}
