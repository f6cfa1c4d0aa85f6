"""From Tryton's open items to a plan and back, with an amendment. `make tryton` runs it.

Its argument is the folder of Tryton's programs. It stops at the first thing that is not as it says.
"""

import datetime as dt
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import sqlalchemy as sa

from cluster.servers import postgres

HERE = Path(__file__).parent
MEMBERS = ("Alder", "Birch", "Cedar")
NIGHT = dt.date.today() - dt.timedelta(1)
SETTINGS = """default_currency = "EUR"
confirmed_by = "both"
[accounts]
clearing = "1490"
"""
INVOICES = """
select owner.name, invoice.type, invoice.number, invoice.state, (
    select abs(coalesce(sum(line.debit - line.credit), 0))
    from account_move_line as line
    left join "account_invoice-account_move_line" as payment on line.id = payment.line
    where line.account = invoice.account
        and (line.move = invoice.move or payment.invoice = invoice.id)
)
from account_invoice as invoice
inner join company_company as company on invoice.company = company.id
inner join party_party as owner on company.party = owner.id
order by invoice.id
"""


class Trip:
    def __init__(self, root: Path, url: str, tryton: Path) -> None:
        self._input, self._out, self._tryton = root / "input", root / "out", tryton
        server = url.rpartition("/")[0]
        self._url = f"{server}/tryton"
        with _engine(url).connect() as connection:
            connection.exec_driver_sql("create database tryton encoding 'UTF8' template template0")
        (root / "password").write_text("example-only")
        os.environ |= {
            "TRYTOND_DATABASE__URI": f"{server}/",
            "TRYTONPASSFILE": str(root / "password"),
            "TRYTON_URL": self._url,
        }

    def set_up(self) -> None:
        admin = self._tryton / "trytond-admin", "-d", "tryton", "--email", "admin@valley.example"
        _run(*admin, "-u", "account_invoice", "--activate-dependencies", "--all")
        _run(self._tryton / "python", HERE / "companies.py", self._url, NIGHT)
        self._input.mkdir()
        register = "".join(f"{each},{each} Ltd\n" for each in MEMBERS)
        (self._input / "enterprises.csv").write_text(f"enterprise,name\n{register}")
        query, settings = (HERE / "open_items.sql").read_text(), SETTINGS
        for member in MEMBERS:
            for side in ("receivable", "payable"):
                own = query.format(company=f"{member} Ltd", side=side)
                settings += f'[sources."ledger/{side}s/{member}"]\nurl_from = "TRYTON_URL"\n'
                settings += f"query = {json.dumps(own)}\n"
        (self._input / "settings.toml").write_text(settings)

    def barter(self, *words: object) -> str:
        return _run(Path(sys.executable).with_name("barter"), *words, "--out", self._out)

    def night(self, date: dt.date) -> Any:
        return json.loads(self.barter("run", self._input, "--date", date, "--json"))

    def book(self) -> int:
        """Returns how many entries were new."""
        program = self._tryton / "python", HERE / "book.py", "tryton"
        said = (_run(*program, f"{each} Ltd", each, self._out / "postings") for each in MEMBERS)
        return sum(int(each.split()[0]) for each in said)

    def invoices(self) -> list[str]:
        """Each as its seller has it. Its buyer must have the same."""
        with _engine(self._url).connect() as connection:
            rows = connection.exec_driver_sql(INVOICES).all()
        sent, received = ([f"{r[3]} {r[4]:.2f}" for r in rows if r[1] == t] for t in ("out", "in"))
        if sent != received:
            sys.exit(f"the sellers have {sent}, and the buyers {received}")
        return sent


def travel(trip: Trip) -> None:
    trip.set_up()
    plan = trip.night(NIGHT)
    _expect("The plan clears", plan["currencies"]["EUR"]["debt_cleared"], "2700.50")
    trip.barter("approve", plan["plan_id"])
    _expect("Entries booked", trip.book(), 6)
    closed = ["paid 0.00", "paid 0.00", "posted 149.75", "paid 0.00"]
    _expect("Tryton's invoices", trip.invoices(), closed)

    fourth = "select invoice_id from setoffs where debtor = 'Birch' and creditor = 'Alder'"
    [row] = json.loads(trip.barter("sql", fourth, "--format", "json"))
    objection = "--without-invoice", f"Birch/Alder/{row['invoice_id']}"
    plan = json.loads(trip.barter("amend", plan["plan_id"], *objection, "--json"))
    _expect("Entries booked after an amendment", trip.book(), 12)
    _expect("Entries booked by a repeat", trip.book(), 0)
    amended = ["posted 299.50", "paid 0.00", "posted 149.75", "posted 299.50"]
    _expect("Tryton's invoices", trip.invoices(), amended)

    trip.barter("booked", plan["plan_id"], "--date", NIGHT + dt.timedelta(1))
    trip.barter("withdraw", 1)
    later = trip.night(NIGHT + dt.timedelta(1))["currencies"]["EUR"]
    figures = [later[name] for name in ("debt_open", "debt_held", "debt_cleared")]
    _expect("The next night finds open, holds and clears", figures, ["748.75", "0.00", "599.00"])


def _expect(what: str, found: object, expected: object) -> None:
    if found != expected:
        sys.exit(f"{what}: {found}, and not {expected}")
    print(f"{what}: {found}", flush=True)


def _engine(url: str) -> sa.Engine:
    url = url.replace("://", "+psycopg://")
    return sa.create_engine(url, isolation_level="AUTOCOMMIT", poolclass=sa.NullPool)


def _run(*command: object) -> str:
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True)
    if done.returncode:
        sys.exit(f"{' '.join(map(str, command))} failed:\n{done.stderr[-3000:]}")
    return done.stdout


if __name__ == "__main__":
    with tempfile.TemporaryDirectory(prefix="barter-tryton-") as name, postgres(Path(name)) as url:
        travel(Trip(Path(name), url, Path(sys.argv[1]).absolute()))
