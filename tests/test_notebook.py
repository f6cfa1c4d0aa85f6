from decimal import Decimal

import polars as pl
import pyarrow as pa
import pytest

from barter_core import Refused, settle


def test_settle_takes_arrow_and_polars_and_returns_polars():
    ledger = pa.table({"debtor": ["A", "B"], "creditor": ["B", "C"], "amount": [100.1, 80.0]})
    inventory = pl.DataFrame(
        {"enterprise": ["A", "C"], "good": "coal", "supply": [90, 0], "demand": [0, 60]}
    )
    plan = settle(ledger=ledger, inventory=inventory.lazy(), alpha=0.1, default_currency="eur")
    assert plan.setoffs["remainder"].to_list() == [Decimal("40.10"), Decimal(20)]
    assert plan.deliveries.select("seller", "buyer", "value").rows() == [("A", "C", 60)]
    assert plan.currencies["EUR"].objective == 126
    assert "cleared 120.00 of 180.10" in repr(plan)


def test_settle_warns_of_rejects_and_refuses_bad_settings():
    ledger = pl.DataFrame({"debtor": ["A", "A"], "creditor": ["B", "A"], "amount": 1})
    with pytest.warns(UserWarning, match="ledger, line 2: rejected: A cannot owe itself"):
        assert "nothing to clear" in repr(settle(ledger, max_rejected_share=1))
    with pytest.raises(Refused, match=r"alpha = 0\.125"):
        settle(ledger, alpha=0.125)
    with pytest.raises(Refused, match="needs a ledger"):
        settle()
