"""From the model tables to the solver's columns, one currency at a time."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from duckdb import DuckDBPyConnection as Connection

from barter_core.arrays import Integers
from barter_core.network.market import (
    Ceilings,
    Credit,
    Debts,
    Deliveries,
    Distances,
    Lanes,
    Liquidity,
    Listings,
    Lots,
    Market,
    MostMembers,
    Nearest,
    Oldest,
    Pairs,
)
from barter_core.plans.manifest import TransportKind
from barter_core.plans.objections import Way
from barter_core.quantities.scales import to_scaled
from barter_core.settings import Settings
from barter_core.warehouse.catalog import query


@dataclass(frozen=True)
class CurrencyMarket:
    currency: str
    decimals: int
    market: Market
    members: Integers  # the warehouse's number of each of the market's enterprises


def transport_kind(connection: Connection) -> TransportKind:
    kind: TransportKind = connection.execute(query("solve/market_transport").text).fetchall()[0][0]
    return kind


def load_markets(
    connection: Connection, settings: Settings, way: Way | None = None
) -> list[CurrencyMarket]:
    """An amendment has a `way`, and the plan that it replaces in the views `agreed_`."""
    markets, cost_per_gain = [], 4 if len(connection.table("credit_lines")) else 2
    for currency, decimals, budget, min_delivery in connection.execute(
        query("solve/market_currencies").text
    ).fetchall():
        loader = _Loader(connection, currency)
        market = loader.market(settings, budget, min_delivery or 0)
        market = replace(market, cost_per_gain=cost_per_gain)
        market = loader.shrunk(market) if way == "shrink" else loader.tonight(market, settings)
        if way == "optimal":
            market = replace(market, preference=loader.nearest(market))
        markets.append(CurrencyMarket(currency, decimals, market, loader.members))
    return markets


class _Loader:
    def __init__(self, connection: Connection, currency: str) -> None:
        self._connection, self._currency = connection, currency
        names = ("debts", "supply", "demand", "liquidity", "places", "goods")
        self._debts, self._supply, self._demand, self._cash, self._places, self._goods = (
            self._columns(f"solve/market_{name}") for name in names
        )
        self._credit = self._columns("solve/market_credit")
        # Numbered afresh, so that a solution does not depend on who trades in other currencies.
        parties = [(self._debts, "debtor"), (self._debts, "creditor")]
        by_member = self._supply, self._demand, self._cash, self._credit
        parties += [(table, "enterprise") for table in by_member]
        is_member = np.zeros(len(self._places["zone"]), bool)
        for table, column in parties:
            is_member[table[column]] = True
        self.members, number = np.flatnonzero(is_member), np.cumsum(is_member) - 1
        for table, column in parties:
            table[column] = number[table[column]]

    def market(self, settings: Settings, budget: int | None, min_delivery: int) -> Market:
        market = Market(
            enterprises=len(self.members),
            alpha_e2=to_scaled(settings.alpha, 2),
            beta_e2=to_scaled(settings.beta, 2),
            debts=Debts(**self._debts),
            supply=Listings(**self._supply),
            demand=Listings(**self._demand),
            transport=None,
            liquidity=Liquidity(self._cash["enterprise"], self._cash["limit_minor"], budget),
            lots=Lots(self._goods["lot"], min_delivery),
            credit=Credit(**self._credit),
        )
        return market if market.is_whole[market.supply.good].any() else replace(market, lots=None)

    def tonight(self, market: Market, settings: Settings) -> Market:
        """The market with its transport, its standing objections and its preference."""
        places = {name: column[self.members] for name, column in self._places.items()}
        match transport_kind(self._connection):
            case "lanes":
                lanes = Lanes(places["zone"], **self._columns("solve/market_lanes"))
                market = replace(market, transport=lanes)
            case "distance":
                rate, cap = self._goods["rate"], settings.max_cost_share_e4
                distances = Distances(places["latitude"], places["longitude"], rate, cap)
                market = replace(market, transport=distances)
        barred, rows = self._pairs(market, self._columns("solve/market_barred"))
        if len(rows):
            market = replace(market, barred=barred)
        if settings.prefer == "oldest":
            hashes = {"enterprise_hash": places["hash"], "good_hash": self._goods["hash"]}
            return replace(
                market, preference=Oldest(**self._columns("solve/market_ages"), **hashes)
            )
        return replace(market, preference=MostMembers() if settings.prefer else None)

    def shrunk(self, market: Market) -> Market:
        paid_out = self._columns("amendment/market_agreed_cash")["paid_out"][self.members]
        return replace(market, ceilings=Ceilings(self._agreed_deliveries(market), paid_out))

    def nearest(self, market: Market) -> Nearest:
        cash = self._columns("amendment/market_agreed_cash")
        return Nearest(
            self._columns("amendment/market_agreed_setoffs")["set_off"],
            self._agreed_deliveries(market),
            cash["paid_in"][self.members],
            cash["paid_out"][self.members],
        )

    def _agreed_deliveries(self, market: Market) -> Deliveries:
        agreed = self._columns("amendment/market_agreed_deliveries")
        pairs, rows = self._pairs(market, agreed)
        value, share = agreed["value"][rows], agreed["cost_share_e4"][rows]
        return Deliveries(pairs.supply_row, pairs.demand_row, value, share)

    def _pairs(self, market: Market, named: dict[str, Integers]) -> tuple[Pairs, Integers]:
        """The listings of each seller, buyer and good, and which of the given rows have both."""
        enterprises, found = len(self._places["zone"]), []
        for listings, party in ((market.supply, "seller"), (market.demand, "buyer")):
            keys = np.append(listings.good * enterprises + self.members[listings.enterprise], -1)
            wanted = named["good"] * enterprises + named[party]
            row = keys[:-1].searchsorted(wanted)
            found.append(np.where(keys[row] == wanted, row, -1))
        rows = np.flatnonzero(np.minimum(*found) >= 0)
        return Pairs(*found)[rows], rows

    def _columns(self, name: str) -> dict[str, Any]:
        text = query(name).text
        parameters = {"currency": self._currency} if "$currency" in text else None
        return {
            name: column if column.dtype.kind == "f" else column.astype(np.int64, copy=False)
            for name, column in self._connection.execute(text, parameters).fetchnumpy().items()
        }
