"""The languages and accounting systems, and the operator's own layouts.

A system's samples are `samples/<its file's name>-*.txt`. The first line of each gives its side and
what each party is owed or owes. They are invented, and model-labelled.
"""

from collections import Counter
from decimal import Decimal
from pathlib import Path

import pytest

from barter_core.errors import Refused
from barter_core.feeds.columns import ROLES
from barter_core.feeds.vocabulary import catalog
from barter_core.feeds.vocabulary.catalog import key_of
from barter_core.feeds.vocabulary.reference import page
from barter_core.settings import parse_settings

SAMPLES = Path(__file__).parent / "samples"
SYSTEMS = sorted((Path(catalog.__file__).parent / "systems").glob("*.toml"))
LANGUAGES = pytest.mark.parametrize("language", catalog.languages(), ids=lambda each: each.name)


def tiers(layout):
    return layout.columns, layout.loose_columns, layout.weak_columns


@pytest.mark.parametrize("path", SYSTEMS, ids=lambda path: path.stem)
def test_each_system_reads_its_samples(own, path):
    system = catalog.systems()[SYSTEMS.index(path)]
    samples = list(SAMPLES.glob(f"{path.stem}-*.txt"))
    assert samples
    for sample in samples:
        label, _, text = sample.read_text(encoding="utf-8").partition("\n")
        side, _, debts = label.removeprefix("# ").partition(": ")
        owed = dict(debt.split(" = ") for debt in debts.split("; "))
        result = own(text, side)
        assert result.owed == {party: Decimal(amount) for party, amount in owed.items()}, sample
        assert system.name in result.files[0].how
        assert not result.warning


@LANGUAGES
def test_each_language_reads_a_list_in_its_own_words(own, language):
    party = language.loose_columns["debtor"][0]
    roles = ("invoice_id", "due_date", "total", "open", "status")
    header = ";".join([party, *(language.columns[role][0] for role in roles)])
    month = language.words["months"][9].split()[-1]
    is_open, is_void = (language.values[meaning][0] for meaning in ("open", "void"))
    rows = f"A;1;3 {month} 2026;900,00;100,00;{is_open}\nA;2;;50,00;50,00;{is_void}\n"
    text = f"{header}\n{rows}".replace("ș", "ş").replace("ț", "ţ")  # as Windows-1250 has them
    result = own(text.encode(language.encoding or "ascii"))
    assert (result.owed, result.warning) == ({"A": 100}, "")
    assert [(id_, str(day)) for id_, day in result.rows("invoice_id", "due_date")] == [
        ("1", "2026-10-03")
    ]


@pytest.mark.parametrize("layout", catalog.languages() + catalog.systems(), ids=lambda x: x.name)
def test_no_header_has_two_roles_in_one_feed(layout):
    listed = [(role, h) for tier in tiers(layout) for role in tier for h in tier[role]]
    known = {role for roles in ROLES.values() for role in roles} | {"good_name", "enterprise_name"}
    assert {role for role, _ in listed} <= known
    for roles in ROLES.values():
        keys = Counter(key for _, key in {(r, key_of(h)) for r, h in listed if r in roles})
        assert [key for key, count in keys.items() if count > 1] == []


@pytest.mark.parametrize(
    "meanings",
    [
        ("open", "part_paid", "paid", "void", "disputed"),
        ("invoice", "credit", "payment", "void"),
        ("debit_mark", "credit_mark"),
        ("yes", "no"),
    ],
)
def test_no_word_has_two_meanings_in_any_language(meanings):
    keys = Counter(key for meaning in meanings for key in catalog.value_keys(meaning))
    assert [key for key, count in keys.items() if count > 1] == []


def test_the_page_of_headers_comes_from_the_data():
    assert (Path(__file__).parents[2] / "docs/headers.md").read_text(encoding="utf-8") == page()


def test_a_layout_applies_to_the_files_and_headers_that_it_names(read):
    text = "Asiakas,Toimittaja,Avoinna\nX,Y,5\n"
    settings = """
        [layouts.finnish]
        headers = ["Asiakas", "Avoinna"]
        columns = { counterparty = "Asiakas", open = "Avoinna" }
        [layouts.b]
        files = "ledger/*/B.*"
        columns.counterparty = "Toimittaja"
        ignore = "Asiakas"
    """
    files = {f"ledger/receivables/{member}.csv": text for member in "AB"}
    files["ledger/receivables/C.csv"] = "Customer,Asiakas,Amount\nZ,X,1\n"
    assert read(files, settings=settings)["debtor"] == ["X", "Y", "Z"]


def test_a_system_is_chosen_by_headers_and_not_by_a_files_name(read):
    text = "Customer,Type,Amount\nA,DR,5\nA,DG,1\n"
    assert '"DG", "DR"' in read(text, "ledger/receivables/SAP.csv").refusal


def test_the_faults_of_a_layout_are_told(read):
    refusal = read("debtor,creditor,amount\n", settings='[layouts.x]\ncolumns.opn = "A"').refusal
    assert 'the layout "x" has no column opn' in refusal
    with pytest.raises(Refused, match="did you mean invoices_are"):
        parse_settings({"layouts": {"x": {"invoice_are": "negative"}}})


def test_users_text_stays_text_in_a_draft(read):
    name, header = 'ledger/receivables/A "1" \\ [x].csv', "Re\\st '\x7f#"
    text = f'Asiakas;{header}\n"Acme\n[exclude]\x01";5\n'
    draft = read(text, name).answer()
    assert read(text, name, draft)["amount_minor"] == [500]


def test_a_ledger_account_is_not_the_party_beside_a_name(own):
    text = "Document Number,Document Type,Account,Name,Amount\n1,Invoice,1200,A,5\n"
    assert own(text).rows("debtor", "amount_minor") == [("A", 500)]
