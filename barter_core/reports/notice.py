"""What one enterprise is told: its own part of a plan, and nobody else's."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from barter_core.plans.history import Action
from barter_core.reports.amounts import Row, grouped

_MEANINGS: dict[Action, str] = {
    "proposed": "This plan is only proposed. It is not binding: do not book, deliver or pay yet.",
    "approved": "This plan is approved and binding.",
    "booked": "This plan is approved and binding, and has been booked.",
    "cancelled": "This plan is cancelled. Do not book, deliver or pay anything under it.",
}


@dataclass(frozen=True)
class Column:
    header: str
    field: str
    kind: Literal["text", "date", "figure", "summed"] = "text"

    @property
    def is_figure(self) -> bool:
        return self.kind in ("figure", "summed")


@dataclass(frozen=True)
class Listing:
    title: str
    columns: Sequence[Column]
    rows: Sequence[Row]

    @property
    def total(self) -> Row | None:
        """Added up from the very rows that are shown."""
        summed = [column.field for column in self.columns if column.kind == "summed"]
        sums = {field: sum(row[field] for row in self.rows if field in row) for field in summed}
        return {self.columns[0].field: "Total"} | sums if sums else None


@dataclass(frozen=True)
class Notice:
    enterprise: str
    name: str | None
    plan_id: str
    night: dt.date
    state: Action
    issued_at: dt.datetime
    listings: dict[str, list[Listing]]  # by currency

    @property
    def meaning(self) -> str:
        return _MEANINGS[self.state]

    @property
    def guide(self) -> str:
        if not self.listings:
            return "It settles nothing for you. Your invoices stay as they are."
        return "You give exactly what you get. Invoices that are not listed stay as they are."


def listings(statements: Sequence[Row], lines: Sequence[Row]) -> dict[str, list[Listing]]:
    """For each currency in which the enterprise takes part."""
    by_currency = grouped(lines, "currency")
    return {
        statement["currency"]: [*_summaries(statement), *_details(own)]
        for statement in statements
        if (own := by_currency[statement["currency"]])
    }


def _summaries(statement: Row) -> list[Listing]:
    debts = [
        {
            "what": what,
            "before": statement[f"{side}_before"],
            "set_off": statement[f"{side}_before"] - statement[f"{side}_after"],
            "after": statement[f"{side}_after"],
        }
        for what, side in (("You owe", "payables"), ("You are owed", "receivables"))
    ]
    balance = [
        {"what": "Your claims that are set off", "gives": debts[1]["set_off"]},
        {"what": "Goods that you deliver", "gives": statement["goods_delivered"]},
        {"what": "Cash that you pay into the pool", "gives": statement["cash_paid_in"]},
        {"what": "Your debts that are set off", "gets": debts[0]["set_off"]},
        {"what": "Goods that you receive", "gets": statement["goods_received"]},
        {"what": "Cash paid to you from the pool", "gets": statement["cash_paid_out"]},
    ]
    sides = (Column("You give", "gives", "summed"), Column("You get", "gets", "summed"))
    stages = [Column("Before", "before", "figure"), Column("Set off", "set_off", "figure")]
    stages.append(Column("After", "after", "figure"))
    return [
        Listing("Balance", (Column("", "what"), *sides), balance),
        Listing("All open invoices in this settlement", (Column("", "what"), *stages), debts),
    ]


def _details(lines: Sequence[Row]) -> list[Listing]:
    invoice = (
        Column("Invoice", "reference"),
        *([Column("Due", "due_date", "date")] if any(line["due_date"] for line in lines) else []),
        Column("Open", "open_amount", "summed"),
        Column("Set off", "amount", "summed"),
        Column("Remains", "remainder", "summed"),
    )
    delivery = [Column("Good", "reference")]
    if any(line["quantity"] is not None for line in lines):
        delivery += [Column("Quantity", "quantity", "figure"), Column("Unit", "unit")]
    if any(line["transport_cost"] for line in lines):
        delivery.append(Column("Transport (not in the balance)", "transport_cost", "summed"))
    delivery.append(Column("Value", "amount", "summed"))
    by_purpose = grouped(lines, "purpose")
    return [
        Listing(title, (Column(party, "counterparty"), *columns), by_purpose[purpose])
        for purpose, title, party, columns in (
            ("payables", "Your debts that are set off", "Creditor", invoice),
            ("receivables", "Your claims that are set off", "Debtor", invoice),
            ("sales", "Goods that you deliver", "To", delivery),
            ("purchases", "Goods that you receive", "From", delivery),
        )
        if by_purpose[purpose]
    ]
