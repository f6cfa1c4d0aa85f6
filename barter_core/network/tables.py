"""Between the model tables and the solver's columns, one currency at a time."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import polars as pl
from duckdb import DuckDBPyConnection as Connection

from barter_core.network.market import (
    Debts,
    Distances,
    Integers,
    Lanes,
    Liquidity,
    Listings,
    Market,
    Settlement,
)
from barter_core.plans.manifest import TransportKind
from barter_core.settings import Settings
from barter_core.units import to_scaled
from barter_core.warehouse.catalog import query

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


@dataclass(frozen=True)
class CurrencyMarket:
    currency: str
    decimals: int
    market: Market
    members: Integers  # the warehouse's number of each of the market's enterprises


def transport_kind(connection: Connection) -> TransportKind:
    kind: TransportKind = connection.execute(query("solve/market_transport").text).fetchall()[0][0]
    return kind


def load_markets(connection: Connection, settings: Settings) -> list[CurrencyMarket]:
    currencies = connection.execute(query("solve/market_currencies").text).fetchall()
    return [_load_market(connection, settings, *currency) for currency in currencies]


def _load_market(
    connection: Connection, settings: Settings, currency: str, decimals: int, budget: int | None
) -> CurrencyMarket:
    def columns(name: str) -> dict[str, Any]:
        text = query(f"solve/market_{name}").text
        found = connection.execute(text, {"currency": currency} if "$currency" in text else None)
        return {
            name: column if column.dtype.kind == "f" else column.astype(np.int64, copy=False)
            for name, column in found.fetchnumpy().items()
        }

    debts, supply, demand = columns("debts"), columns("supply"), columns("demand")
    cash, places = columns("liquidity"), columns("places")

    # Numbered afresh, so that a currency's solution does not depend on who trades in the others.
    parties = [(debts, "debtor"), (debts, "creditor")]
    parties += [(table, "enterprise") for table in (supply, demand, cash)]
    is_member = np.zeros(len(places["zone"]), bool)
    for table, column in parties:
        is_member[table[column]] = True
    members, number = np.flatnonzero(is_member), np.cumsum(is_member) - 1
    for table, column in parties:
        table[column] = number[table[column]]

    market = Market(
        enterprises=len(members),
        alpha_e2=to_scaled(settings.alpha, 2),
        beta_e2=to_scaled(settings.beta, 2),
        debts=Debts(**debts),
        supply=Listings(**supply),
        demand=Listings(**demand),
        transport=None,
        liquidity=Liquidity(cash["enterprise"], cash["limit_minor"], budget),
    )
    match transport_kind(connection):
        case "lanes":
            market = replace(market, transport=Lanes(places["zone"][members], **columns("lanes")))
        case "distance":
            position = places["latitude"][members], places["longitude"][members]
            market = replace(market, transport=Distances(*position, columns("rates")["rate"]))
    return CurrencyMarket(currency, decimals, market, members)


def flow_rows(solved: CurrencyMarket, settlement: Settlement) -> list[pl.DataFrame]:
    """The arcs that carry value. Cash goes to and comes from a pool, which has no number."""
    market, members, deliveries = solved.market, solved.members, settlement.deliveries
    used = np.flatnonzero(settlement.set_off)
    payers, payees = np.flatnonzero(settlement.paid_in), np.flatnonzero(settlement.paid_out)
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
    if len(market.liquidity.enterprise):
        for node in ("cash_in", "cash_out"):
            blocks.append({"potential": np.array([getattr(potentials, node)]), "node": node})
    shared = {"currency": solved.currency, "gain_step": potentials.gain_step}
    return [_table(NODE_POTENTIALS, block | shared) for block in blocks]


def _table(schema: pl.Schema, block: dict[str, Any]) -> pl.DataFrame:
    """A single value stands for the same in every row, and an absent column for null."""
    columns = pl.DataFrame({k: v for k, v in block.items() if isinstance(v, np.ndarray)})
    constants = {name: pl.lit(block.get(name)) for name in schema if name not in columns}
    return columns.with_columns(**constants).select(schema.names()).cast(schema)
