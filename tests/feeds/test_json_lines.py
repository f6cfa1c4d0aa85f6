import json

import pytest

NAME = "ledger.jsonl"


@pytest.fixture(autouse=True, params=["row by row", "in bulk"])
def _either_way(request, monkeypatch):
    if request.param == "in bulk":
        monkeypatch.setattr("barter_core.feeds.formats.json_lines._BULK_BYTES", 0)


def lines(*amounts):
    return "".join(f'{{"debtor": "A", "creditor": 7, "amount": {amount}}}\n' for amount in amounts)


def test_numbers_keep_every_digit(read):
    result = read(lines("9007199254740993.01", "1.5e2", '"1.234,50"', "1.005", "1e-400"), NAME)
    assert result["amount_minor"] == [900719925474099301, 15000, 123450, None, None]
    assert result["creditor"] == ["7"] * 5


def test_keys_may_differ_between_lines(read):
    text = lines(1) + '\n{"Amount": 2, "paid": 1, "creditor": "B", "debtor": "C", "x": [1]}\n'
    assert read(text, NAME).rows("line", "debtor", "amount_minor", "paid_minor", "problem") == [
        (1, "A", 100, None, None),
        (3, "C", 200, 100, None),
    ]


def test_escapes_are_decoded(read):
    names = ['ООО "Юг"', "a\\b", "🙂", "plain"]
    rows = [{"должник": name, "creditor": "B", "amount": 1, "disputed": False} for name in names]
    result = read("\n".join(map(json.dumps, rows)), NAME)
    assert result.rows("debtor", "disputed") == [(name, False) for name in names]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ('{"debtor": "A", "creditor": 7, "amount": 12', "not valid JSON"),
        ('{"debtor": "A", "creditor": 7, "amount": 1, "amount": 2}', 'the key "amount" twice'),
        (lines("[1]"), "holds a list or an object"),
        (lines("null"), "amount is blank"),
        (lines("NaN"), "not a number"),
        (lines(r'"\ud800"'), "damaged"),
    ],
)
def test_a_broken_line_is_rejected_and_keeps_its_parties(read, line, cause):
    result = read(lines(1) + line, NAME)
    assert result.rows("debtor", "creditor", "amount_minor") == [("A", "7", 100), ("A", "7", None)]
    assert cause in result["problem"][1]


def test_an_array_is_refused(read):
    assert "holds a JSON array" in read('[{"debtor": "A"}]', NAME).refusal
