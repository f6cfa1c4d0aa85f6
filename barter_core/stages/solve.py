"""From the model tables to the circulation."""

from collections.abc import Sequence

import polars as pl
from duckdb import DuckDBPyConnection as Connection

from barter_core.errors import Infeasible, Refused
from barter_core.findings import Finding
from barter_core.network.clearing import clear
from barter_core.network.loading import CurrencyMarket, load_markets
from barter_core.network.market import Settlement
from barter_core.network.tables import CIRCULATION, NODE_POTENTIALS, flow_rows, potential_rows
from barter_core.progress import Progress
from barter_core.settings import Settings
from barter_core.stages.digests import plan_id
from barter_core.stages.draft import empty_draft, model_tables, writing
from barter_core.stages.infeasibility import explained
from barter_core.stages.run import Run
from barter_core.warehouse.connection import load_table, one_core_free

SOLVED_TABLES = {
    "circulation": "One row per arc that carries value: a set-off, a delivery, cash or credit.",
    "node_potentials": "One row per node of the network: the proof of optimality.",
}
LOTS_CHECK = (
    "lots_can_balance",
    "Debts or cash can take up the differences that whole lots leave.",
)
_POOR_PERCENT = 95


def solve(run: Run) -> None:
    """Solve the night. The solver uses one core, so the model's tables are written meanwhile."""
    state = run.state
    markets = load_markets(run.warehouse, state.settings)
    state.plan_id = plan_id(run.warehouse, state, run.request.night, markets)
    empty_draft(run)
    # Two queries at once, or one on every core, would slow the solver by as much as they save.
    with writing(run, model_tables(), in_turn=True), one_core_free(run.warehouse):
        solve_markets(run, markets)


def solve_markets(run: Run, markets: Sequence[CurrencyMarket]) -> None:
    state = run.state
    flows, potentials = [CIRCULATION.to_frame()], [NODE_POTENTIALS.to_frame()]
    state.bounds_e6, state.lot_searches, advice = {}, {}, []
    for market in markets:
        settlement = _clear(market, run.warehouse, state.settings, run.progress)
        flows += flow_rows(market, settlement)
        potentials += potential_rows(market, settlement)
        state.bounds_e6[market.currency] = settlement.bound_e6
        if market.market.lots:
            state.lot_searches[market.currency] = "complete" if settlement.is_best else "limited"
            advice += _advice(market, settlement)
    run.note(Finding.of(*LOTS_CHECK, advice))
    load_table(run.warehouse, "circulation", pl.concat(flows))
    load_table(run.warehouse, "node_potentials", pl.concat(potentials))


def _clear(
    market: CurrencyMarket, connection: Connection, settings: Settings, progress: Progress
) -> Settlement:
    try:
        return clear(market.market, lambda news: progress(f"{market.currency}: {news}"))
    except Refused as refusal:
        raise Refused(f"in {market.currency}, {refusal}") from None
    except Infeasible as cut:
        raise explained(cut, market, connection, settings) from None


def _advice(solved: CurrencyMarket, settlement: Settlement) -> list[str]:
    market, reached, bound = solved.market, settlement.objective_e6, settlement.bound_e6
    if market.ceilings or bound <= 0 or 100 * reached >= _POOR_PERCENT * bound:
        return []
    has_cash = len(market.liquidity.limit) and market.liquidity.budget != 0
    return [
        f"in {solved.currency}, whole lots and least deliveries leave only "
        f"{max(0, 100 * reached // bound)}% of what divisible goods would settle: members have too "
        "little that is divisible, such as debts or cash, to take up the differences. "
        f"{'A larger' if has_cash else 'A small'} cash limit for each member in the liquidity "
        "feed, about the value of one delivery, would help, and so would more credit"
    ]
