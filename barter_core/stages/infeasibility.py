"""Why no plan can meet the required set-offs, in the words of the ledger."""

from duckdb import DuckDBPyConnection as Connection

from barter_core.errors import Infeasible
from barter_core.network.loading import CurrencyMarket
from barter_core.quantities.scales import to_decimal
from barter_core.settings import Settings
from barter_core.warehouse.catalog import query

_MOST_NAMED = 10


def explained(
    cut: Infeasible, market: CurrencyMarket, connection: Connection, settings: Settings
) -> Infeasible:
    """Both sides of the cut: those who must get too much, and those who must give too much."""

    def money(minor: int) -> str:
        return f"{to_decimal(minor, market.decimals):,f} {market.currency}"

    advice = "Lower these min_setoff amounts, leave the invoices out, or offer more cash or credit."
    if market.market.ceilings:
        advice = "Leave those invoices out too, or cancel the plan and run the night again."
    if not cut.shortfall:
        return Infeasible(
            f"No plan in whole lots can meet the required set-offs in {market.currency}, though "
            f"one with divisible goods could.\n{advice}"
        )
    names = dict(
        connection.table("known_enterprises").project("enterprise_no, enterprise").fetchall()
    )
    lines = [f"No plan can meet the required set-offs in {market.currency}."]
    smaller_side = min(len(cut.overfull), len(cut.starved)) or len(market.members)
    for side, must, can in ((cut.overfull, "get", "give"), (cut.starved, "give", "get")):
        members = market.members[list(side)].tolist()
        # One side is often the rest of the market, which tells nobody anything.
        if not members or len(members) > max(_MOST_NAMED, smaller_side):
            continue
        who = ", ".join(_first([names[number] for number in members]))
        subject = f"{who} must" if len(members) == 1 else f"Together, {who} must"
        pronoun = "it" if len(members) == 1 else "they"
        lines.append(f"{subject} {must} {money(cut.shortfall)} more than {pronoun} can {can}:")
        parameters = {"members": members, "currency": market.currency, "as_debtors": must == "get"}
        required = connection.execute(query("solve/required_setoffs").text, parameters).fetchall()
        invoices = [
            f"invoice {invoice} that {debtor} owes {creditor} has a min_setoff of {money(minimum)}"
            for invoice, debtor, creditor, minimum in required
        ]
        lines += [f"  {line}" for line in _first(invoices)]
    if settings.bilateral_first:
        lines.append("With bilateral_first, mutual debts are netted first and cannot help here.")
    lines.append(advice)
    return Infeasible("\n".join(lines), cut.shortfall)


def _first(items: list[str]) -> list[str]:
    more = len(items) - _MOST_NAMED
    return [*items[:_MOST_NAMED], f"and {more:,} more"] if more > 0 else items
