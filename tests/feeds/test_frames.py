import io
import random
from datetime import date, datetime
from decimal import Decimal
from zoneinfo import ZoneInfo

import polars as pl
import pytest

from barter_core.feeds.feed import read_frame
from barter_core.settings import Settings


def ledger(**columns):
    return pl.DataFrame(columns).with_columns(debtor=pl.lit("A"), creditor=pl.lit("B"))


def table(frame):
    reading = read_frame("ledger", frame, Settings(), 4)
    assert not reading.refusals
    return reading.table


@pytest.mark.parametrize(
    ("amounts", "minors"),
    [
        (pl.Series([10, -3]), [1000, -300]),
        (pl.Series([Decimal("10.600"), Decimal("1.005")]), [1060, None]),
        (pl.Series([0.1 + 0.2, 1.005, 12345678901234.56]), [30, None, 1234567890123456]),
        (pl.Series([float("nan"), float("inf"), 1e-12]), [None, None, 0]),
        (pl.Series([10.6, 250000, 1234567.89], dtype=pl.Float32), [1060, 25000000, None]),
        (pl.Series(["1.234,50", " 7 "], dtype=pl.Categorical), [123450, 700]),
        (pl.Series([b"1.50", b"\xff"]), [150, None]),
    ],
)
def test_amounts_of_any_type(amounts, minors):
    result = table(ledger(amount=amounts))
    assert result["amount_minor"].to_list() == minors
    assert result["problem"].is_null().to_list() == [minor is not None for minor in minors]


def test_random_floats_become_the_amount_that_was_typed():
    rng = random.Random(3)
    minors = [rng.randrange(10 ** rng.randint(1, 14)) * rng.choice([1, -1]) for _ in range(5000)]
    for amounts in ([minor / 100 for minor in minors], [minor * 0.01 for minor in minors]):
        assert table(ledger(amount=amounts))["amount_minor"].to_list() == minors


def test_typed_columns():
    due = datetime(2026, 4, 3, 0, 30, tzinfo=ZoneInfo("Asia/Tokyo"))
    frame = ledger(amount=[1], invoice_id=[7.0], due_date=[due], disputed=[True], paid=[None])
    frame = frame.with_columns(pl.col("due_date").dt.convert_time_zone("Asia/Tokyo"))
    frame = frame.hstack([pl.Series("^.*$", [[1]])])
    columns = ("file_no", "line", "invoice_id", "due_date", "disputed", "paid_minor", "problem")
    assert table(frame).select(columns).rows() == [(4, 1, "7", date(2026, 4, 3), True, None, None)]


def test_an_empty_frame_and_a_missing_column():
    assert table(ledger(amount=[1]).clear()).is_empty()
    (refusal,) = read_frame("ledger", ledger(price=[1]), Settings(), 0).refusals
    assert str(refusal).startswith("ledger: no column amount")


def test_parquet_files_of_different_types(read):
    def parquet(amounts):
        stream = io.BytesIO()
        ledger(amount=amounts).write_parquet(stream)
        return stream.getvalue()

    files = [[1.5, 2.5], ["3"], [4.5]]
    result = read({f"ledger/{n}.parquet": parquet(amounts) for n, amounts in enumerate(files)})
    assert result.rows("file_no", "line", "amount_minor") == [
        (0, 1, 150),
        (0, 2, 250),
        (1, 1, 300),
        (2, 1, 450),
    ]


def test_the_callers_frame_is_left_as_it_was():
    table(frame := ledger(amount=[1]))
    assert frame.columns == ["amount", "debtor", "creditor"]
