"""A market's ledger as its members' accounting systems would export it.

Each member uses one of six layouts for both its lists, and calls the others by name. The lists
also hold outsiders and, where the layout can show them, paid and part-paid invoices. What is open
between members stays the same, and so does the optimum.
"""

import csv
import datetime as dt
import random
from collections.abc import Callable, Iterator
from decimal import Decimal
from pathlib import Path
from typing import Any, NamedTuple

import polars as pl
import xlsxwriter

from benchmarks.synthetic import SEED, Feeds

SETTINGS = 'default_currency = "EUR"\nmembers_only = true\n'
_SIDES = (("receivables", "creditor", "debtor"), ("payables", "debtor", "creditor"))
_TERMS = dt.timedelta(30)
_PAID, _OUTSIDERS, _ONE_IN_PART_PAID = 0.15, 0.1, 10


class _Item(NamedTuple):
    party: str
    number: str
    due: dt.date
    total: Decimal
    open: Decimal


_Grid = Iterator[list[Any]]


def _name(number: int, form: str = "Ltd") -> str:
    letters = ("bdfgklmnrs"[int(d)] + "aeiou"[place % 5] for place, d in enumerate(f"{number:06}"))
    return f"{''.join(letters).title()} {form}"


def _continental(amount: Decimal, group: str) -> str:
    return f"{amount:,}".replace(",", "_").replace(".", ",").replace("_", group)


def _invoice_lines(items: list[_Item], sells: bool) -> _Grid:
    yield [
        *("ContactName", "InvoiceNumber", "InvoiceDate", "DueDate", "Total", "InvoiceAmountPaid"),
        *("InvoiceAmountDue", "Description", "LineAmount", "Currency", "Type", "Status"),
    ]
    for party, number, due, total, left in items:
        head = [party, number, f"{due - _TERMS:%d %b %Y}", f"{due:%d %b %Y}", total, total - left]
        tail = ["EUR", "Sales invoice" if sells else "Bill", "Awaiting Payment" if left else "Paid"]
        packing = round(total / 10, 2)
        yield [*head, left, "Parts", total - packing, *tail]
        yield [*head, left, "Packing", packing, *tail]


def _ageing_report(items: list[_Item], sells: bool) -> _Grid:
    side, party, kind = ("R", "Customer", "Invoice") if sells else ("P", "Vendor", "Bill")
    yield from ([f"A/{side} Aging Detail"], ["As of December 18, 2026"], [])
    yield ["", "Date", "Transaction Type", "Num", party, "Due Date", "Amount", "Open Balance"]
    items = [each for each in items if each.open]

    def total(label: str, some: list[_Item]) -> list[str]:
        return [label, *[""] * 5, *(f"{sum(each[n] for each in some):,}" for n in (3, 4))]  # type: ignore[misc]

    for age, is_old in (("91 or more days past due", True), ("1 - 90 days past due", False)):
        if group := [each for each in items if (each.due < dt.date(2026, 9, 18)) == is_old]:
            yield [age]
            for name, number, due, worth, left in group:
                issued, days = f"{due - _TERMS:%m/%d/%Y}", f"{due:%m/%d/%Y}"
                yield ["", issued, kind, number, name, days, f"{worth:,}", f"{left:,}"]
            yield total(f"Total for {age}", group)
    if items:
        yield total("TOTAL", items)


def _debits_and_credits(items: list[_Item], sells: bool) -> _Grid:
    yield [
        *("Konto", "Beschriftung", "Rechnungs-Nr.", "Datum", "Fälligkeit", "Betrag Soll"),
        *("Betrag Haben", "Saldo", "S/H"),
    ]
    accounts: dict[str, int] = {}
    for party, number, due, _, left in (each for each in items if each.open):
        account = accounts.setdefault(party, (100_000 if sells else 700_000) + len(accounts))
        text, days = _continental(left, "."), [f"{day:%d.%m.%Y}" for day in (due - _TERMS, due)]
        sides = [text, "", text, "S"] if sells else ["", text, text, "H"]
        yield [account, party, number, *days, *sides]


def _with_payments(items: list[_Item], sells: bool) -> _Grid:
    party = "Client" if sells else "Fournisseur"
    yield [party, "N° facture", "Échéance", "Total", "Déjà réglé", "Reste à payer"]
    for name, number, due, total, left in items:
        figures = (_continental(each, " ") for each in (total, total - left, left))
        yield [name, number, f"{due:%d/%m/%Y}", *figures]


def _with_statuses(items: list[_Item], sells: bool) -> _Grid:
    party = "Customer" if sells else "Supplier"
    yield ["Invoice Number", party, "Due Date", "Status", "Currency", "Total"]
    for name, number, due, total, left in items:
        yield [number, name, due, "Overdue" if left else "Paid", "EUR", left or total]


def _sheet(items: list[_Item], sells: bool) -> _Grid:
    party = "Customer" if sells else "Supplier"
    yield [party, "Invoice No", "Due Date", "Invoiced Amount", "Outstanding Amount", "Currency"]
    yield from ([*each, "EUR"] for each in items)


# Each with its delimiter and encoding, or neither for a workbook.
_LAYOUTS: tuple[tuple[Callable[[list[_Item], bool], _Grid], str, str], ...] = (
    (_invoice_lines, ",", "utf-8"),
    (_ageing_report, ",", "utf-8"),
    (_debits_and_credits, ";", "cp1252"),
    (_with_payments, ";", "utf-8-sig"),
    (_with_statuses, ",", "utf-8"),
    (_sheet, "", ""),
)


def register(feeds: Feeds) -> pl.DataFrame:
    ledger = feeds["ledger"]
    ids = pl.concat([ledger["debtor"], ledger["creditor"], feeds["inventory"]["enterprise"]])
    ids = ids.unique().sort()
    return pl.DataFrame({"enterprise": ids, "name": [_name(int(each[1:])) for each in ids]})


def write_exports(ledger: pl.DataFrame, folder: Path) -> None:
    rng = random.Random(SEED)
    for side, owner, other in _SIDES:
        (folder / side).mkdir(parents=True)
        for (member,), own in ledger.partition_by(owner, as_dict=True).items():
            layout, delimiter, encoding = _LAYOUTS[int(member[1:]) % len(_LAYOUTS)]
            rows = own.select(other, "invoice_id", "due_date", "amount").rows()
            grid = list(layout(list(_items(rows, rng)), side == "receivables"))
            _save(grid, folder / side / member, delimiter, encoding)


def _items(rows: list[tuple[Any, ...]], rng: random.Random) -> Iterator[_Item]:
    for party, number, due, amount in rows:
        name, left, serial = _name(int(party[1:])), Decimal(amount), int(number[4:])
        yield _Item(name, number, due, left * (1 if serial % _ONE_IN_PART_PAID else 2), left)
        if rng.random() < _PAID:
            yield _Item(name, f"INV-8{serial:08}", due, left + 7, Decimal("0.00"))
        if rng.random() < _OUTSIDERS:
            outsider = _name(rng.randrange(100_000), "Stores plc")
            yield _Item(outsider, f"INV-9{serial:08}", due, left + 3, left + 3)


def _save(grid: list[list[Any]], stem: Path, delimiter: str, encoding: str) -> None:
    if delimiter:
        width = max(map(len, grid))
        with stem.with_suffix(".csv").open("w", encoding=encoding, newline="") as file:
            csv.writer(file, delimiter=delimiter).writerows(
                r + [""] * (width - len(r)) for r in grid
            )
        return
    options = {"in_memory": True, "default_date_format": "yyyy-mm-dd"}
    with xlsxwriter.Workbook(stem.with_suffix(".xlsx"), options) as book:
        sheet = book.add_worksheet()
        for line, row in enumerate(grid):
            sheet.write_row(line, 0, row)
