"""What the last few plans say: the disputes that stood, the rates, the usual stock and cash.

Each function takes the plans with the oldest first.
"""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from itertools import islice
from typing import Any

import polars as pl

from barter_core.errors import Problem, Refused
from barter_core.plans.plan_state import PlanState
from barter_core.plans.store import Store

_RECENT = 31  # plans, so that a month's end is among them
_DISPUTES = dict.fromkeys(("debtor", "creditor", "invoice_id", "disputed_by"), pl.String)
_RATES: dict[str, Any] = {"currency": pl.String, "market": pl.String, "rate": pl.Decimal(24, 9)}
_STOCK = pl.Schema(
    dict.fromkeys(("enterprise", "currency", "verb"), pl.String()) | {"worth": pl.Decimal(36, 8)}
)


def last_disputes(store: Store | None, plans: Sequence[PlanState]) -> pl.DataFrame:
    """The disputes of the newest plan, which has carried on all earlier ones that stand."""
    tables = islice(_newest_first(store, plans, "disputes"), 1)
    rows = [row for table in tables for row in table.select(*_DISPUTES).rows()]
    return pl.DataFrame(rows, _DISPUTES, orient="row")


def last_rates(store: Store | None, plans: Sequence[PlanState]) -> pl.DataFrame:
    tables = _newest_first(store, plans, "rates")
    rows = [
        row for each in tables for row in each["currency", "settlement_currency", "rate"].rows()
    ]
    return pl.DataFrame(rows, _RATES, orient="row").unique(["currency", "market"], keep="first")


def last_stock(store: Store | None, plans: Sequence[PlanState]) -> pl.DataFrame:
    """What each member offered and wanted in all."""
    sums = [
        table.group_by("enterprise", "currency")
        .agg(verb=pl.lit(verb), worth=(pl.col(name) + pl.col("held")).sum())
        .cast(_STOCK)
        for name, verb in (("supply", "offers"), ("demand", "wants"))
        for table in islice(_newest_first(store, plans, name), 1)
    ]
    return pl.concat([_STOCK.to_frame(), *sums])


def cash_paid_in(store: Store, plans: Sequence[PlanState]) -> list[dict[str, Decimal]]:
    """The cash that is paid in, for each plan, by currency."""
    sums = (
        t.group_by("currency").agg(pl.sum("paid_in")) for t in _newest_first(store, plans, "cash")
    )
    return [dict(each.filter(pl.col("paid_in") > 0).rows()) for each in sums]


def _newest_first(
    store: Store | None, plans: Sequence[PlanState], table: str
) -> Iterator[pl.DataFrame]:
    """An archived plan has no tables, and one of an earlier format may lack this one."""
    for plan in reversed(plans[-_RECENT:]):
        if store and (file := store.folder(plan.plan_id) / f"{table}.parquet").is_file():
            try:
                yield pl.read_parquet(file.read_bytes())
            except pl.exceptions.PolarsError:
                cause = "has changed since it was published; restore it from the backup"
                raise Refused(Problem(cause, str(file))) from None
