"""From the model tables to the circulation."""

import polars as pl

from barter_core.errors import Infeasible, Refused
from barter_core.network.clearing import clear
from barter_core.network.market import Settlement
from barter_core.network.tables import (
    CIRCULATION,
    NODE_POTENTIALS,
    CurrencyMarket,
    flow_rows,
    load_markets,
    potential_rows,
)
from barter_core.stages.infeasibility import explained
from barter_core.stages.run import Run, TableFacts
from barter_core.warehouse.connection import load_table

SOLVED_TABLES = {
    "circulation": "One row per arc that carries value: a set-off, a delivery or a payment.",
    "node_potentials": "One row per node of the network: the proof of optimality.",
}


def solve(run: Run) -> list[TableFacts]:
    # The warehouse is closed while the solver works, which frees its memory.
    with run.warehouse() as connection:
        markets = load_markets(connection, run.state.settings)
    flows, potentials = [CIRCULATION.to_frame()], [NODE_POTENTIALS.to_frame()]
    for market in markets:
        settlement = _clear(run, market)
        flows += flow_rows(market, settlement)
        potentials += potential_rows(market, settlement)
    with run.warehouse() as connection:
        load_table(connection, "circulation", pl.concat(flows))
        load_table(connection, "node_potentials", pl.concat(potentials))
        return [TableFacts.of(name, connection.table(name)) for name in SOLVED_TABLES]


def _clear(run: Run, market: CurrencyMarket) -> Settlement:
    try:
        return clear(market.market, lambda news: run.progress(f"{market.currency}: {news}"))
    except Refused as refusal:
        raise Refused(f"in {market.currency}, {refusal}") from None
    except Infeasible as cut:
        with run.warehouse() as connection:
            raise explained(cut, market, connection, run.state.settings) from None
