"""Book Barter's postings in one Tryton company, each entry once, and pay the invoices with them.

    python book.py DATABASE COMPANY MEMBER POSTINGS_FOLDER

Run it where trytond runs, with the same TRYTOND_CONFIG. It may be killed or repeated at any moment:
an entry is one transaction, and its move carries the entry's id.
"""

import sys
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from pyarrow import parquet
from trytond.pool import Pool
from trytond.transaction import Transaction, TransactionError

JOURNAL = "MISC"
_PERSONAL = {"receivables": "account_receivable_used", "payables": "account_payable_used"}

Row = dict[str, Any]


def book_all(database: str, company_name: str, member: str, folder: Path) -> int:
    """Returns how many entries were new."""
    Pool(database).init()
    with Transaction().start(database, 0):
        company = _one("company.company", ("party.name", "=", company_name)).id
    return sum(_once(database, company, entry) for entry in _entries(folder, member))


def _entries(folder: Path, member: str) -> Iterator[list[Row]]:
    """In a file, the reversals come before what replaces them."""
    for file in sorted(folder.glob("*.parquet")):
        entries = defaultdict(list)
        for row in parquet.read_table(file, filters=[("enterprise", "=", member)]).to_pylist():
            entries[row["entry_id"]].append(row)
        yield from sorted(entries.values(), key=lambda rows: rows[0]["reverses"] is None)


def _once(database: str, company: int, rows: Sequence[Row]) -> bool:
    """Tryton has a transaction started again, with the locks that it turned out to need."""
    locks: dict[str, Any] = {}
    while True:
        try:
            with Transaction().start(database, 0, context={"company": company}, **locks):
                Pool().get("account.move").lock()
                if is_new := not _moves(rows[0]["entry_id"]):
                    (_reverse if rows[0]["reverses"] else _post)(rows)
            return is_new
        except TransactionError as retry:
            retry.fix(locks)


def _post(rows: Sequence[Row]) -> None:
    invoices = [_invoice(row) for row in rows]
    lines = _move(rows, [_line(row, invoice) for row, invoice in zip(rows, invoices, strict=True)])
    Invoice, Line = Pool().get("account.invoice"), Pool().get("account.move.line")
    for invoice, line in zip(invoices, lines, strict=True):
        if invoice:
            Invoice.add_payment_lines({invoice: [line.id]})
            invoice = Invoice(invoice.id)
            own = [
                x for x in (*invoice.lines_to_pay, *invoice.payment_lines) if not x.reconciliation
            ]
            if not sum(each.debit - each.credit for each in own):
                Line.reconcile(own)
                Invoice.process([Invoice(invoice.id)])


def _reverse(rows: Sequence[Row]) -> None:
    """The invoices are opened again, and each line is matched with the one that takes it back."""
    pool = Pool()
    Invoice, Line = pool.get("account.invoice"), pool.get("account.move.line")
    [move] = _moves(rows[0]["reverses"])
    old = Line.search([("move", "=", move.id)], order=[("id", "ASC")])
    invoices = Invoice.search([("payment_lines", "in", [line.id for line in old])])
    matched = {line.reconciliation for line in old if line.reconciliation}
    pool.get("account.move.reconciliation").delete(list(matched))
    Invoice.process(Invoice.browse(invoices))
    Invoice.remove_payment_lines([line.id for line in old])
    opposites = [
        {
            "account": line.account.id,
            "party": line.party and line.party.id,
            "description": line.description,
            "debit": line.credit,
            "credit": line.debit,
        }
        for line in old
    ]
    for pair in zip(Line.browse(old), _move(rows, opposites), strict=True):
        if pair[0].account.reconcile:
            Line.reconcile(list(pair))


def _move(rows: Sequence[Row], lines: Sequence[Row]) -> list[Any]:
    """Post it, and return its lines in the same order."""
    pool, company, day = Pool(), Transaction().context["company"], rows[0]["date"]
    Move, Line = pool.get("account.move"), pool.get("account.move.line")
    head = {
        "journal": _one("account.journal", ("code", "=", JOURNAL)).id,
        "period": pool.get("account.period").find(company, date=day).id,
        "date": day,
        "description": rows[0]["entry_id"],
    }
    [move] = Move.create([head])
    made = Line.create([line | {"move": move.id} for line in lines])
    Move.post([Move(move.id)])
    return list(Line.browse(made))


def _line(row: Row, invoice: Any) -> Row:
    company = Pool().get("company.company")(Transaction().context["company"])
    if row["currency"] != company.currency.code or row["original_currency"]:
        sys.exit(f"{row['entry_id']} is not all in {company.currency.code}; book it by hand")
    line = {side: company.currency.round(row[side]) for side in ("debit", "credit")}
    line["description"] = row["own_reference"] or row["reference"]
    if row["purpose"] not in _PERSONAL:
        own = ("company", "=", company.id), ("code", "=", row["account"])
        return line | {"account": _one("account.account", *own).id}
    party = invoice.party if invoice else _party(row)
    account = invoice.account if invoice else getattr(party, _PERSONAL[row["purpose"]])
    return line | {"party": party.id, "account": account.id}


def _invoice(row: Row) -> Any:
    """None if the line is for no invoice, or has more than is still open of it.

    Such a line stays on the partner's account, so the next night's list has the right total.
    """
    if row["purpose"] not in _PERSONAL or not row["own_document_no"]:
        return None
    own = [
        ("company", "=", Transaction().context["company"]),
        ("type", "=", "out" if row["purpose"] == "receivables" else "in"),
        ("party.code", "=", row["own_counterparty"]),
        ("number", "=", row["own_document_no"]),
        ("state", "=", "posted"),  # numbers may start again each year
    ]
    found, amount = Pool().get("account.invoice").search(own), row["debit"] + row["credit"]
    if len(found) == 1 and amount <= abs(found[0].amount_to_pay):
        return found[0]
    print(
        f"{row['entry_id']}: match {amount:.2f} to {row['own_document_no']} by hand",
        file=sys.stderr,
    )
    return None


def _party(row: Row) -> Any:
    """A partner that no list has named needs an identifier without a type, such as BARTER-MILL."""
    if row["own_counterparty"]:
        return _one("party.party", ("code", "=", row["own_counterparty"]))
    return _one("party.party", ("identifiers.code", "=", f"BARTER-{row['counterparty']}"))


def _moves(entry_id: str) -> list[Any]:
    own = [("company", "=", Transaction().context["company"]), ("description", "=", entry_id)]
    return list(Pool().get("account.move").search(own))


def _one(model: str, *domain: tuple[str, str, object]) -> Any:
    if len(found := Pool().get(model).search(list(domain))) != 1:
        sys.exit(f"{len(found)} records of {model} fit {domain}, where one should")
    return found[0]


if __name__ == "__main__":
    database, company_name, member, folder = sys.argv[1:]
    print(f"{book_all(database, company_name, member, Path(folder))} new entries")
