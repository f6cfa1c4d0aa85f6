"""Pairs that skip matching come out as if they had gone through it."""

import random

import pytest

from tests.markets import House, ledger

COLUMNS = ",currency,paid,due_date,priority,max_setoff,reported_by"
FIGURES = ["90", "EUR", "10", "2026-02-01", "1", "70"]
OTHER_FIGURES = ["80", "USD", "20", "2026-01-15", "2", "30"]


def reports(seed):
    """Most invoices are listed alike by both parties. The others stray in one way each."""
    rng, rows = random.Random(seed), []
    for number in range(1000, 1400):
        debtor, creditor = (f"E{n}" for n in rng.sample(range(25), 2))
        sources = rng.choices(
            [[debtor, creditor], [debtor], [creditor] * 2, [debtor, creditor, ""], ["", creditor]],
            [24, 1, 1, 1, 1],
        )[0]
        for source in sources:
            figures = list(FIGURES)
            if source == debtor and rng.random() < 0.15:
                place = rng.randrange(len(figures))
                figures[place] = OTHER_FIGURES[place]
            id_ = f"inv-{number}" if source == debtor else f"INV-{number}"
            rows.append(",".join([debtor, creditor, id_, *figures, source]))
    return ledger(*rows, "X,Y,1,5,EUR,,,,,", "Y,X,1,5,EUR,,,,,", more=COLUMNS)


@pytest.mark.slow
@pytest.mark.parametrize("setting", ["", 'confirmed_by = "both"'])
def test_the_quick_way_through_staging_changes_nothing(tmp_path, setting):
    plain = House(tmp_path / "plain").settle(ledger=reports(1), settings=setting)
    # With this setting every pair is tangled, and every invoice is due.
    tangling = f"{setting}\ndue_within_days = 1"
    tangled = House(tmp_path / "tangled").settle(ledger=reports(1), settings=tangling)

    assert plain.manifest.row_outcomes == tangled.manifest.row_outcomes
    assert len(plain.table("mismatches")) > 20
    for table in ("invoices", "mismatches", "setoffs"):
        assert plain.table(table).drop("plan_id").equals(tangled.table(table).drop("plan_id"))
