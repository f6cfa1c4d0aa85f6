"""Write an input folder, and output folders with one booked plan and with a year of them.

`python -m benchmarks.past_plans FOLDER`. Each night has new invoices among the same firms. Each
member pays in or is paid, the bank confirms it, and each member's booking is recorded.
"""

import datetime as dt
import random
import shutil
from pathlib import Path

import click

from barter_core.accounts.statements import record_statements
from barter_core.lifecycle.steps import approve, record_booking
from barter_core.plans.store import Store
from barter_core.plans.work_folders import claim_work_folder
from barter_core.reports.export import export_bank_file
from barter_core.stages.run import Request, Run
from barter_core.stages.sequence import perform
from benchmarks.measure import DATE
from benchmarks.nights.bank import iban
from benchmarks.pay_ins import write_statement
from benchmarks.synthetic import COLLECTING_SETTINGS

_NIGHTS = 365
_FIRMS = 500  # each has two entries a night: its payment, and the money


def _write_ledger(folder: Path, night: dt.date) -> None:
    rng = random.Random(night.toordinal())
    rows = ["debtor,creditor,invoice_id,amount,currency,due_date"]
    for number in range(_FIRMS):
        debtor, creditor = number, (number + rng.randint(1, 3)) % _FIRMS
        amount = rng.randint(10, 9999)
        rows.append(f"E{debtor},E{creditor},{night:%y%j}-{number:03},{amount},EUR,{night}")
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "ledger.csv").write_text("\n".join(rows) + "\n")
    members = (f"E{number},{iban(1000 + number)}" for number in range(_FIRMS))
    (folder / "enterprises.csv").write_text("\n".join(["enterprise,iban", *members]) + "\n")
    (folder / "settings.toml").write_text(COLLECTING_SETTINGS)


@click.command(help=__doc__)
@click.argument("folder", type=click.Path(file_okay=False, path_type=Path))
def generate(folder: Path) -> None:
    tonight, store = dt.date.fromisoformat(DATE), Store(folder / "year")
    for age in range(_NIGHTS, 0, -1):
        night = tonight - dt.timedelta(age)
        _write_ledger(folder / "input", night)
        with claim_work_folder(store, str(night)) as work:
            run = Run(Request(folder / "input", night, store), work)
            perform(run, "plan")  # a later night reads neither the proof nor the report
            store.publish(run.draft, run.state.plan_id)
            run.discard()
        approve(store, run.state.plan_id)
        write_statement(store, night, folder / "statement.xml")
        record_statements(store, [folder / "statement.xml"])
        export_bank_file(store).path.unlink()
        members = (f"E{number}" for number in range(_FIRMS))
        record_booking(store, run.state.plan_id, night + dt.timedelta(1), *members)
        record_booking(store, run.state.plan_id, night + dt.timedelta(1))
        if age == _NIGHTS:
            shutil.copytree(store.root, folder / "night")
    _write_ledger(folder / "input", tonight)


if __name__ == "__main__":
    generate()
