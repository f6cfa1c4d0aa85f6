import csv
import hashlib
import io
import random

import pytest

CLEAN = "debtor,creditor,amount\nA,B,100.50\nB,C,70\n"
DEBTS = [("A", "B", 10050), ("B", "C", 7000)]


@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        CLEAN.rstrip(),
        CLEAN + "\x1a",
        *(CLEAN.replace("\n", end) for end in ("\r\n", "\r", "\r\r\n", ",\n", "\n\n", "\n , ,\n")),
        *(CLEAN.replace(",", delimiter) for delimiter in (";", "\t", "|", " , ", ";\u00a0")),
        "sep=;\n" + CLEAN.replace(",", ";"),
        "sep=:\n" + CLEAN.replace(",", ":"),
        'Open items, May\n"Made by\nus";\n\n' + CLEAN,
        "debtor,creditor,amount\nA,B,100.50,\nB,C,70,\n",
        "debtor,creditor,amount,\nA,B,100.50\nB,C,70\n",
        '"debtor","creditor","amount"\n"A", "B" ,"100.50"\n"B","C",70\n',
        ',note,amount,creditor,debtor\n,5" pipe,100.50,B,A\n,"a,""b""",70,C,B\n',
        "debtor,creditor,amount\n-----,-----,-----\nA,B,100.50\ndebtor,creditor,amount\nB,C,70\n",
    ],
)
def test_dialects_give_the_same_rows(read, text):
    assert read(text).debts == DEBTS


def test_a_file_reports_what_was_parsed(read):
    text = "Report\n\nDebtor;Creditor;Sum;Note\nA;B;1,50;x\n\nTotal;;1,50;\n"
    result = read(text)
    (file,) = result.files
    assert (file.sha256, file.size_bytes) == (hashlib.sha256(text.encode()).hexdigest(), len(text))
    assert (file.rows, file.skipped_rows) == (1, 4)
    assert file.how == (
        'text in UTF-8, separated by semicolons; header on line 3; columns "Debtor" as debtor, '
        '"Creditor" as creditor, "Sum" as amount, "Note" as remark; decimal comma in amount; '
        "totals skipped on line 6"
    )
    assert result.rows("line", "given") == [(4, "A;B;1,50;x")]


def test_lines_are_physical_lines(read):
    result = read('debtor,creditor,amount,note\nA,B,1,"two\n\nlines, ""here"""\nB,C,2,\n')
    assert result.rows("line", "amount_minor", "problem") == [(2, 100, None), (5, 200, None)]


@pytest.mark.parametrize("name", ['ООО "Ромашка"', '"ООО ""Ромашка"""', '"ООО "Ромашка""'])
def test_quotes_inside_a_name_are_kept(read, name):
    assert read(f"debtor;creditor;amount\n{name};B;1\n").debts == [('ООО "Ромашка"', "B", 100)]


def test_stray_quotes_swallow_no_rows(read):
    result = read('debtor,creditor,amount\n"A,B,1\nB,C,2\nC",D,3\n')
    assert result.rows("debtor", "creditor", "amount_minor", "problem") == [
        ("A", "B", None, "the row has a quotation mark that is never closed"),
        ("B", "C", 200, None),
        ('C"', "D", 300, None),
    ]


@pytest.mark.parametrize(("row", "fields"), [("A,B,1,234.56,", 5), ("A,B,12", 3), ("A,B", 2)])
def test_a_ragged_row_is_rejected_and_keeps_its_parties(read, row, fields):
    result = read(f"debtor,creditor,amount,note\nB,C,1.00,\n{row}")
    assert result.rows("debtor", "creditor", "amount_minor", "problem") == [
        ("B", "C", 100, None),
        ("A", "B", None, f"the row has {fields} fields where the header has 4"),
    ]


def test_an_amount_that_may_be_cut_short_gets_a_warning(read):
    result = read("debtor,creditor,amount\nA,B,100.00\nB,C,200.00\nC,A,30")
    assert "line 4: the last amount has fewer decimals" in result.warning


def test_a_nul_byte_rejects_only_its_row(read):
    result = read(CLEAN + "C,A,1\x000\n")
    assert result["problem"] == [None, None, 'amount "1�0" has a damaged or control character']


def test_files_of_many_dialects_keep_their_own_conventions_and_lines(read):
    result = read(
        {
            "ledger/a.csv": 'debtor,creditor,amount\nA,B,"1,005"\nA,B,0.50',
            "ledger/b.csv": "Title\nСумма;Должник;Кредитор\n1.005;B;C\n0,50;B;C\n",
            "ledger/c.csv": 'debtor,creditor,amount\r\nC,A,"1,50"\r\nC,A,1.005\r\n',
            "ledger/d.csv": "debtor,creditor,amount\n",
        }
    )
    assert result.rows("file_no", "line", "amount_minor") == [
        (0, 2, 100500),
        (0, 3, 50),
        (1, 3, 100500),
        (1, 4, 50),
        (2, 2, 150),
        (2, 3, 100500),
    ]


@pytest.mark.parametrize("seed", range(12))
def test_any_text_survives_a_standard_writer(read, seed):
    rng = random.Random(seed)

    def name():
        return "a" + "".join(rng.choices("bя \"';,\t\n|\\#", k=rng.randrange(5))) + "z"

    debts = [(name(), name(), rng.randrange(10**6)) for _ in range(200)]
    stream = io.StringIO()
    quoting = rng.choice([csv.QUOTE_ALL, csv.QUOTE_MINIMAL])
    writer = csv.writer(stream, delimiter=rng.choice(",;\t"), quoting=quoting)
    writer.writerows([("debtor", "creditor", "amount"), *debts])
    assert read(stream.getvalue(), settings='default_currency = "JPY"').debts == debts
