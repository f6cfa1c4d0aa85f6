"""The manifest's figures against the tables, as exact fractions."""

from collections import defaultdict
from fractions import Fraction

from duckdb import DuckDBPyConnection as Connection

from barter_core.plans.manifest import Manifest
from barter_core.units import GAIN_SCALE
from barter_core.warehouse.catalog import query

_FIGURES = ("debt_open", "debt_cleared", "goods_exchanged", "transport_cost", "cash_used")


def faults(connection: Connection, manifest: Manifest) -> list[str]:
    true: defaultdict[tuple[str, str], Fraction] = defaultdict(Fraction)
    totals = connection.execute(query("audit/recomputed_totals").text).fetchall()
    for currency, figure, amount in totals:
        true[currency, figure] = Fraction(amount)
    for currency, gain, amount in connection.execute(
        query("audit/amounts_by_gain").text
    ).fetchall():
        true[currency, "objective"] += Fraction(amount) * gain / GAIN_SCALE
    stated = {
        (currency, figure): getattr(totals, figure)
        for currency, totals in manifest.currencies.items()
        for figure in (*_FIGURES, "objective")
    }
    found = [
        f"{figure} in {currency} is stated as {stated.get((currency, figure))}, "
        "which is not what the tables add up to"
        for currency, figure in sorted(stated.keys() | true.keys())
        if stated.get((currency, figure)) != true[currency, figure]
    ]
    if (rejected := len(connection.table("rejects"))) != manifest.rejected_rows:
        found.append(f"{manifest.rejected_rows} rejected rows are stated, but {rejected} listed")
    return found
