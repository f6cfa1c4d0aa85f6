"""A small netting centre for tests, with a bank that pays each message once."""

import json
import shutil
from collections import Counter
from decimal import Decimal
from xml.etree import ElementTree

from click.testing import CliRunner

from barter_core.accounts.by_hand import record_movement
from barter_core.reports.analysis import run_query
from barter_core.reports.export import export_bank_file
from pipelines.cli import main
from tests.markets import House, Plan, ledger, plain

OWN_IBAN = "DE52000000000000000100"
IBANS = {
    "A": "DE09000000000000000001",
    "B": "DE79000000000000000002",
    "C": "DE52000000000000000003",
}


def market(*invoices, collects_first=False, settings="", operator="", more="", **ibans):
    own = f'[operator]\nname = "House"\niban = "{OWN_IBAN}"\n'
    own += f"collect_first = {json.dumps(collects_first)}"
    members = (f"{id_},{id_} Ltd,{iban}" for id_, iban in (IBANS | ibans).items())
    return {
        "settings": f'net_payments = true\ndefault_currency = "EUR"\n{settings}\n{own}\n{operator}',
        "enterprises": "\n".join(["enterprise,name,iban", *members]),
        "ledger": ledger(*invoices, more=more),
    }


def texts(path, tag):
    return [element.text for element in ElementTree.parse(path).iterfind(f".//{{*}}{tag}")]


class Centre(House):
    def __init__(self, root):
        super().__init__(root)
        self._paid, self._messages = Counter(), set()

    def copy_to(self, root):
        shutil.copytree(self.out, root / "out")
        return Centre(root)

    @property
    def plan(self):
        return Plan(self.store, self.store.history().latest().plan_id)

    def reference(self, member):
        return self.plan.table("payments").filter(enterprise=member)["reference"].item()

    def barter(self, *words):
        arguments = [*map(str, words), "--out", str(self.out)]
        return CliRunner().invoke(main, arguments, catch_exceptions=False)

    def record(self, cause, member, amount, currency=None):
        """Returns the record's number."""
        said = record_movement(self.store, cause, member, Decimal(amount), currency)
        return int(said.split()[1].rstrip(":"))

    def select(self, query):
        """Each row as one line of text."""
        with run_query(self.store, query) as (_, rows):
            return [" ".join(map(plain, row)) for row in rows]

    def balances(self):
        return self.select("select enterprise, cash from balances where cash <> 0 order by all")

    def bank(self, **choices):
        """Export, and take the file to the bank. Returns all that the bank has ever paid."""
        self.exported = export_bank_file(self.store, **choices)
        return self.upload(self.exported.path)

    def upload(self, file):
        owners = {iban: member for member, iban in IBANS.items()}
        if (message := texts(file, "MsgId")[0]) not in self._messages:
            self._messages.add(message)
            accounts, amounts = texts(file, "CdtrAcct//{*}IBAN"), texts(file, "InstdAmt")
            for iban, amount in zip(accounts, amounts, strict=True):
                self._paid[owners.get(iban, iban)] += Decimal(amount)
        return dict(self._paid)
