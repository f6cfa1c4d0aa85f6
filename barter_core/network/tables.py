"""From a settlement to the rows of the circulation and its potentials."""

from typing import Any

import numpy as np
import polars as pl

from barter_core.network.loading import CurrencyMarket
from barter_core.network.market import Listings, Settlement

CIRCULATION = pl.Schema(
    {
        "currency": pl.String(),
        "kind": pl.String(),
        "giver_no": pl.Int32(),
        "taker_no": pl.Int32(),
        "good_no": pl.Int32(),
        "priority_e2": pl.Int64(),
        "cost_share_e4": pl.Int64(),
        "flow_minor": pl.Int64(),
    }
)
NODE_POTENTIALS = pl.Schema(
    {
        "currency": pl.String(),
        "node": pl.String(),
        "enterprise_no": pl.Int32(),
        "good_no": pl.Int32(),
        "potential": pl.Int64(),
        "gain_step": pl.Int64(),
    }
)


def flow_rows(solved: CurrencyMarket, settlement: Settlement) -> list[pl.DataFrame]:
    """The arcs that carry value. Cash and credit each pass a pool, which has no number."""
    market, members, deliveries = solved.market, solved.members, settlement.deliveries
    used = np.flatnonzero(settlement.set_off)
    payers, payees = np.flatnonzero(settlement.paid_in), np.flatnonzero(settlement.paid_out)
    gained = settlement.credit_gained
    drawers, holders = np.flatnonzero(gained < 0), np.flatnonzero(gained > 0)
    blocks: list[dict[str, Any]] = [
        {
            "flow_minor": settlement.set_off[used],
            "kind": "set_off",
            "giver_no": members[market.debts.creditor[used]],
            "taker_no": members[market.debts.debtor[used]],
            "priority_e2": market.debts.priority_e2[used],
        },
        {
            "flow_minor": deliveries.value,
            "kind": "delivery",
            "giver_no": members[market.supply.enterprise[deliveries.supply_row]],
            "taker_no": members[market.demand.enterprise[deliveries.demand_row]],
            "good_no": market.supply.good[deliveries.supply_row],
            "cost_share_e4": deliveries.cost_share_e4,
        },
        {"flow_minor": settlement.paid_in[payers], "kind": "cash", "giver_no": members[payers]},
        {"flow_minor": settlement.paid_out[payees], "kind": "cash", "taker_no": members[payees]},
        {"flow_minor": -gained[drawers], "kind": "credit", "giver_no": members[drawers]},
        {"flow_minor": gained[holders], "kind": "credit", "taker_no": members[holders]},
    ]
    shared = {"currency": solved.currency}
    return [_table(CIRCULATION, block | shared) for block in blocks]


def potential_rows(solved: CurrencyMarket, settlement: Settlement) -> list[pl.DataFrame]:
    market, members, potentials = solved.market, solved.members, settlement.potentials
    blocks: list[dict[str, Any]] = [
        {"potential": potentials.enterprise, "node": "enterprise", "enterprise_no": members}
    ]
    for node in ("supply", "demand"):
        listings: Listings = getattr(market, node)
        owners = {"enterprise_no": members[listings.enterprise], "good_no": listings.good}
        blocks.append({"potential": getattr(potentials, node), "node": node} | owners)
    for node, users in (
        ("cash_in", market.liquidity),
        ("cash_out", market.liquidity),
        ("credit", market.credit),
    ):
        if len(users.enterprise):
            blocks.append({"potential": np.array([getattr(potentials, node)]), "node": node})
    shared = {"currency": solved.currency, "gain_step": potentials.gain_step}
    return [_table(NODE_POTENTIALS, block | shared) for block in blocks]


def _table(schema: pl.Schema, block: dict[str, Any]) -> pl.DataFrame:
    """A single value stands for the same in every row, and an absent column for null."""
    columns = pl.DataFrame({k: v for k, v in block.items() if isinstance(v, np.ndarray)})
    constants = {name: pl.lit(block.get(name)) for name in schema if name not in columns}
    return columns.with_columns(**constants).select(schema.names()).cast(schema)
