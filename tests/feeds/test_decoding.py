import pytest


def ledger(*names):
    return "debtor;creditor;amount\n" + "".join(f"{name};B;1\n" for name in names)


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
def test_unicode_is_recognised(read, encoding):
    assert read(ledger("Müller", "Ромашка").encode(encoding))["debtor"] == ["Müller", "Ромашка"]


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("windows-1251", ["ООО «Ромашка»", "ИП Ёлкин А.Б.", "СтройМаш №2"]),
        ("windows-1251", ["Юг"]),
        ("windows-1252", ["Müller & Söhne", "Café d’Été", "Ørsted", "São João", "Größe"]),
        ("windows-1252", ["ÅF"]),
        ("windows-1252", ["Crème Brûlée", "Peñalba"]),
        ("windows-1250", ["Łódź"]),
        ("windows-1250", ["Dvořák", "Šimek"]),
        ("windows-1250", ["Črešnja", "Žitnik"]),
    ],
)
def test_a_code_page_is_inferred_from_the_words_and_said(read, encoding, names):
    result = read(ledger(*names).encode(encoding))
    assert result["debtor"] == names
    assert f"read as {encoding.title()}" in result.warning


@pytest.mark.parametrize("encoding", ["windows-1251", "windows-1252"])
def test_a_sign_alone_tells_the_code_page(read, encoding):
    result = read("debtor;creditor;amount\nA;B;1\u00a0234,50 €\n".encode(encoding))
    assert result.rows("amount_minor", "currency") == [(123450, "EUR")]


@pytest.mark.parametrize(
    ("encoding", "name"),
    [("windows-1251", "Я"), ("cp866", "Ромашка"), ("koi8-r", "Ромашка")],
)
def test_an_unclear_encoding_needs_the_setting(read, encoding, name):
    content = ledger(name).encode(encoding)
    assert 'under [formats."ledger.csv"]' in read(content).refusal
    assert read(content, settings=f'[formats."*"]\nencoding = "{encoding}"')["debtor"] == [name]


def test_the_language_of_the_headers_chooses_between_latin_code_pages(read):
    # These bytes spell "Kovaè" in Windows-1252, which is a fine Italian name.
    result = read("Kupec;Znesek\nKovač;1\n".encode("windows-1250"), "ledger/receivables/A.csv")
    assert (result["debtor"], result.warning) == (["Kovač"], "")


def test_a_damaged_byte_rejects_only_its_row(read):
    result = read(ledger("Ромашка").encode() + b"A\xff;B;1\n")
    assert result.rows("debtor", "creditor") == [("Ромашка", "B"), (None, "B")]
    assert "damaged" in result["problem"][1]


def test_cut_utf16_is_refused(read):
    assert "is not valid UTF-16" in read(ledger("A").encode("utf-16")[:-1]).refusal
