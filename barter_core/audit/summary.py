"""The manifest's figures against the tables, as exact fractions."""

from collections import defaultdict
from decimal import Decimal
from fractions import Fraction

from duckdb import DuckDBPyConnection as Connection

from barter_core.plans.manifest import Manifest
from barter_core.quantities.scales import GAIN_SCALE
from barter_core.warehouse.catalog import query


def faults(connection: Connection, manifest: Manifest) -> list[str]:
    true = _recomputed(connection)
    stated = {
        (currency, figure): amount
        for currency, totals in manifest.currencies.items()
        for figure, amount in totals
    }
    found = [
        f"{figure} in {currency} is stated as {stated.get((currency, figure))}, "
        "which is not what the tables add up to"
        for currency, figure in sorted(stated.keys() | true.keys())
        if stated.get((currency, figure)) != true[currency, figure]
    ]
    if (rejected := len(connection.table("rejects"))) != manifest.rejected_rows:
        found.append(f"{manifest.rejected_rows} rejected rows are stated, but {rejected} listed")
    benched = [(s.currency, s.reason, s.invoices, s.debt) for s in manifest.sitting_out]
    listed = connection.execute(query("audit/debt_sitting_out").text).fetchall()
    if manifest.format_version > 1 and {row for row in benched if row[2]} != set(listed):
        found.append("the debt that is stated to sit out is not what the invoices add up to")
    uncharged = connection.table("gain_steps").filter("gain_step = 0").project("currency")
    if {currency for (currency,) in uncharged.fetchall()} != manifest.lot_searches.keys():
        found.append("the currencies that are stated to be in whole lots are not those that are")
    holds_cash = len(connection.table("holds").filter("kind = 'cash'")) > 0
    limits = connection.table("currencies").project("currency, cash_budget, min_delivery")
    for currency, budget, min_delivery in limits.fetchall():
        setting = manifest.settings.get("min_delivery", {}).get(currency)
        if min_delivery != (setting and Decimal(setting)):
            found.append(f"min_delivery in {currency} is not the one in the settings")
        setting = manifest.settings["liquidity_budget"].get(currency)
        # Only what earlier plans hold can lower a budget.
        is_held = budget is not None and setting and holds_cash and budget < Decimal(setting)
        is_lifted = budget is None and manifest.settings.get("net_payments")
        if budget != (setting and Decimal(setting)) and not is_held and not is_lifted:
            found.append(f"the cash budget in {currency} is not the one in the settings")
    return found


def _recomputed(connection: Connection) -> defaultdict[tuple[str, str], Fraction]:
    true: defaultdict[tuple[str, str], Fraction] = defaultdict(Fraction)
    totals = connection.sql(query("audit/recomputed_totals").text)
    for currency, *amounts in totals.fetchall():
        for figure, amount in zip(totals.columns[1:], amounts, strict=True):
            true[currency, figure] += Fraction(amount or 0)
    gains = connection.execute(query("audit/amounts_by_gain").text).fetchall()
    for currency, gain, amount in gains:
        true[currency, "objective"] += Fraction(amount) * gain / GAIN_SCALE
        true[currency, "bound"] = true[currency, "objective"]
    slacks = connection.execute(query("audit/slack_by_price").text).fetchall()
    for currency, price, slack, cost_per_gain in slacks:
        true[currency, "bound"] += Fraction(slack) * price / (cost_per_gain * GAIN_SCALE)
    return true
