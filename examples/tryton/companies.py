"""Make three companies in an empty Tryton database, with invoices between them.

python companies.py DATABASE_URL DAY
"""

import datetime as dt
import sys
from decimal import Decimal
from typing import Any

from proteus import Model, config
from trytond.modules.account.tests.tools import create_chart, create_fiscalyear, get_accounts
from trytond.modules.account_invoice.tests.tools import set_fiscalyear_invoice_sequences
from trytond.modules.currency.tests.tools import get_currency

NAMES = ("Alder", "Birch", "Cedar")
# Seller, buyer and amount: a ring, and one invoice against it.
INVOICES = (
    ("Birch", "Alder", "1000.00"),
    ("Cedar", "Birch", "700.50"),
    ("Alder", "Cedar", "850.25"),
    ("Alder", "Birch", "299.50"),
)


def main(url: str, day: dt.date) -> None:
    session = config.set_trytond(url)
    session.skip_warning = True
    euro, parties, companies, accounts = get_currency("EUR"), {}, {}, {}
    for name in NAMES:
        parties[name] = _saved("party.party", name=f"{name} Ltd")
        companies[name] = _saved("company.company", party=parties[name], currency=euro)
    admin = Model.get("res.user")(session.user)
    admin.companies.extend(Model.get("company.company").find([]))
    admin.save()

    def work_in(name: str) -> Any:
        admin.company = Model.get("company.company")(companies[name].id)
        admin.save()
        session._context = Model.get("res.user").get_preferences(True, {})
        return admin.company

    for name in NAMES:
        company = work_in(name)
        year = set_fiscalyear_invoice_sequences(create_fiscalyear(company, day))
        year.click("create_period")
        create_chart(company)
        accounts[name] = get_accounts(company)
        cash = accounts[name]["cash"]
        _saved("account.account", name="Clearing", code="1490", type=cash.type, parent=cash.parent)
    for seller, buyer, amount in INVOICES:
        work_in(seller)
        sent = _invoice("out", parties[buyer], accounts[seller]["revenue"], amount, day).number
        work_in(buyer)
        _invoice("in", parties[seller], accounts[buyer]["expense"], amount, day, sent)


def _invoice(
    kind: str, party: Any, account: Any, amount: str, day: dt.date, reference: str | None = None
) -> Any:
    invoice = Model.get("account.invoice")(type=kind, invoice_date=day, reference=reference)
    invoice.party = Model.get("party.party")(party.id)
    invoice.lines.new(account=account, description="Goods", quantity=1, unit_price=Decimal(amount))
    invoice.click("post")
    return invoice


def _saved(model: str, **fields: object) -> Any:
    record = Model.get(model)(**fields)
    record.save()
    return record


if __name__ == "__main__":
    main(sys.argv[1], dt.date.fromisoformat(sys.argv[2]))
