"""The tables of a notice."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal

from barter_core.reports.amounts import Row, grouped
from barter_core.reports.difference import describe_line
from barter_core.reports.instructions import totals
from barter_core.reports.parties import Party

_SIDES = (("payables", "You owe", "Creditor"), ("receivables", "You are owed", "Debtor"))
_IF_BOOKED = (
    '"Earlier plans" is what they have set off, and your list is not yet known to show. If you had '
    "already taken it off, that much more remains: tell the operator that you have booked them."
)


@dataclass(frozen=True)
class NoticeColumn:
    header: str
    field: str
    kind: Literal["text", "date", "figure", "summed"] = "text"

    @property
    def is_figure(self) -> bool:
        return self.kind in ("figure", "summed")


@dataclass(frozen=True)
class NoticeTable:
    title: str
    columns: Sequence[NoticeColumn]
    rows: Sequence[Row]
    note: str = ""

    @property
    def total(self) -> Row | None:
        """Added up from the very rows that are shown."""
        summed = [column.field for column in self.columns if column.kind == "summed"]
        sums = {field: sum(row[field] for row in self.rows if field in row) for field in summed}
        return {self.columns[0].field: "Total"} | sums if sums else None


def by_market(
    statements: Sequence[Row],
    lines: Sequence[Row],
    parties: Mapping[str, Party],
    delivery_terms: str,
) -> dict[str, list[NoticeTable]]:
    """A notice's tables for each currency in which the enterprise is settled, or has an invoice."""
    labelled = (
        line | {"party": party and party.label, "place": party and party.place}
        for line in lines
        for party in [parties.get(line["counterparty"])]
    )
    own, stated = grouped(labelled, "settlement_currency"), grouped(statements, "currency")
    return {
        market: [
            *(each for statement in stated[market] for each in _summaries(statement, own[market])),
            *_invoices(own[market], market),
            *_deliveries(own[market], delivery_terms),
            *_sitting_out(own[market]),
        ]
        for market in sorted({*own, *(name for name, [each] in stated.items() if each["settled"])})
    }


def changes(lines: Sequence[Row]) -> NoticeTable:
    """The table of what has changed, for rows of `changed_lines.sql`."""
    columns = [NoticeColumn("Line", "line"), NoticeColumn("Currency", "currency")]
    columns += [
        NoticeColumn("Before", "amount_before", "figure"),
        NoticeColumn("Now", "amount_after", "figure"),
    ]
    rows = [line | {"line": describe_line(line)} for line in lines]
    return NoticeTable("What changed for you", columns, rows)


def counterparties(lines: Sequence[Row], parties: Mapping[str, Party]) -> list[NoticeTable]:
    """The table of the parties of whom the register has more than a name."""
    named = (parties[id_] for id_ in sorted({line["counterparty"] for line in lines} - {None}))
    rows = [
        {"party": each.label, "tax_id": each.tax_id, "address": each.address}
        for each in named
        if each.tax_id or each.address
    ]
    columns = (
        NoticeColumn("Party", "party"),
        NoticeColumn("Tax id", "tax_id"),
        NoticeColumn("Address", "address"),
    )
    return [NoticeTable("The other parties", columns, rows)] if rows else []


def _summaries(statement: Row, lines: Sequence[Row]) -> Iterator[NoticeTable]:
    benched = grouped((line for line in lines if line["sits_out"]), "purpose")
    debts = [
        {
            "what": what,
            "before": statement[f"{side}_before"],
            "set_off": statement[f"{side}_before"] - statement[f"{side}_after"],
            "after": statement[f"{side}_after"],
            "benched": totals(benched[side], "remainder") or ("see below" if benched[side] else ""),
        }
        for side, what, _ in _SIDES
    ]
    balance = [
        {"what": "Your claims that are set off", "gives": debts[1]["set_off"]},
        {"what": "Goods that you deliver", "gives": statement["goods_delivered"]},
        {"what": "Cash that you pay into the pool", "gives": statement["cash_paid_in"]},
        *_if_moved("Mutual credit that you draw", gives=statement["credit_drawn"]),
        {"what": "Your debts that are set off", "gets": debts[0]["set_off"]},
        {"what": "Goods that you receive", "gets": statement["goods_received"]},
        {"what": "Cash paid to you from the pool", "gets": statement["cash_paid_out"]},
        *_if_moved("Mutual credit that you gain", gets=statement["credit_gained"]),
    ]
    if statement["settled"]:
        sides = (
            NoticeColumn("You give", "gives", "summed"),
            NoticeColumn("You get", "gets", "summed"),
        )
        yield NoticeTable("Balance", (NoticeColumn("", "what"), *sides), balance)
    if statement["credit_before"] is not None:
        ends = [
            NoticeColumn(end.capitalize(), f"credit_{end}", "figure") for end in ("before", "after")
        ]
        row, note = statement | {"what": "Your balance"}, "Below zero, you owe it to the others."
        yield NoticeTable("Mutual credit", [NoticeColumn("", "what"), *ends], [row], note)
    if statement["fee"]:
        row = statement | {"what": "On what you get in set-offs and goods"}
        figures = NoticeColumn("Basis", "fee_basis", "figure"), NoticeColumn("Fee", "fee", "figure")
        yield NoticeTable(
            "Fee", [NoticeColumn("", "what"), *figures], [row], "It is not in the balance."
        )
    columns = [NoticeColumn("", "what"), NoticeColumn("Before", "before", "figure")]
    columns += [
        NoticeColumn("Set off", "set_off", "figure"),
        NoticeColumn("After", "after", "figure"),
    ]
    columns += _if_any(debts, NoticeColumn("Besides what sits out", "benched"))
    yield NoticeTable("All open invoices in this settlement", columns, debts)


def _if_moved(what: str, **side: Decimal | None) -> list[Row]:
    return [{"what": what, **side}] if any(side.values()) else []


def _invoices(lines: Sequence[Row], market: str) -> Iterator[NoticeTable]:
    by_purpose = grouped((line for line in lines if not line["sits_out"]), "purpose")
    for side, what, party in _SIDES:
        for currency, rows in grouped(by_purpose[side], "currency").items():
            columns = [
                *(NoticeColumn(party, "party"), NoticeColumn("Invoice", "reference")),
                *_if_any(rows, NoticeColumn("Due", "due_date", "date")),
                NoticeColumn("Reported", "reported", "summed"),
                *_if_any(rows, NoticeColumn("Credit notes", "credited", "summed")),
                *_if_any(rows, NoticeColumn("Earlier plans", "held", "summed")),
                *(
                    NoticeColumn("Set off", "amount", "summed"),
                    NoticeColumn("Remains", "remainder", "summed"),
                ),
            ]
            notes = [
                f"Of {row['reference']}, the other party's books have only {row['agreed']:,f}."
                for row in rows
                if row["agreed"] is not None
            ]
            notes += [_IF_BOOKED] if any(row["held"] for row in rows) else []
            if currency == market:
                yield NoticeTable(what, columns, rows, " ".join(notes))
            else:
                notes.insert(0, f"One {market} is {rows[0]['rate']:,f} {currency}.")
                columns.append(NoticeColumn(f"Set off in {market}", "value", "summed"))
                yield NoticeTable(f"{what} {currency}", columns, rows, " ".join(notes))


def _deliveries(lines: Sequence[Row], terms: str) -> Iterator[NoticeTable]:
    by_purpose = grouped(lines, "purpose")
    for purpose, title, party in (
        ("sales", "Goods that you deliver", "To"),
        ("purchases", "Goods that you receive", "From"),
    ):
        if rows := by_purpose[purpose]:
            optional = (
                *(NoticeColumn("Quantity", "quantity", "figure"), NoticeColumn("Unit", "unit")),
                NoticeColumn("Unit price", "unit_price", "figure"),
                NoticeColumn("Tax", "tax", "summed"),
            )
            columns = [NoticeColumn(party, "place"), NoticeColumn("Good", "reference")]
            columns += [*_if_any(rows, *optional), NoticeColumn("Value", "amount", "summed")]
            freight = NoticeColumn("Transport (not in the balance)", "transport_cost", "summed")
            yield NoticeTable(title, [*columns, *_if_any(rows, freight)], rows, terms)


def _sitting_out(lines: Sequence[Row]) -> Iterator[NoticeTable]:
    sides = {side: what for side, what, _ in _SIDES}
    if rows := [line | {"side": sides[line["purpose"]]} for line in lines if line["sits_out"]]:
        texts = (
            ("", "side"),
            ("Party", "party"),
            ("Invoice", "reference"),
            ("Because", "sits_out"),
        )
        columns = [NoticeColumn(*each) for each in (*texts, ("Currency", "currency"))]
        columns += _if_any(rows, NoticeColumn("Earlier plans", "held", "figure"))
        columns.append(NoticeColumn("Open", "remainder", "figure"))
        yield NoticeTable(
            "Invoices that sit out", columns, rows, "This plan leaves them as they are."
        )


def _if_any(rows: Sequence[Row], *columns: NoticeColumn) -> list[NoticeColumn]:
    return [column for column in columns if any(row[column.field] for row in rows)]
