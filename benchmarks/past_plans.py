"""Write an input folder, and output folders with one booked plan and with a year of them.

`python -m benchmarks.past_plans FOLDER`. Each night has new invoices among the same firms.
"""

import datetime as dt
import random
import shutil
from pathlib import Path

import click

from barter_core.plans.lifecycle import approve, record_booking
from barter_core.plans.store import Store
from barter_core.plans.work_folders import claim_work_folder
from barter_core.stages.run import Request, Run
from barter_core.stages.sequence import perform
from benchmarks.measure import DATE

_NIGHTS = 365
_FIRMS = 50
_INVOICES_A_NIGHT = 500


def _write_ledger(folder: Path, night: dt.date) -> None:
    rng = random.Random(night.toordinal())
    rows = ["debtor,creditor,invoice_id,amount,currency,due_date"]
    for number in range(_INVOICES_A_NIGHT):
        debtor, creditor = rng.sample(range(_FIRMS), 2)
        amount = rng.randint(10, 9999)
        rows.append(f"E{debtor},E{creditor},{night:%y%j}-{number:03},{amount},EUR,{night}")
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "ledger.csv").write_text("\n".join(rows) + "\n")


@click.command(help=__doc__)
@click.argument("folder", type=click.Path(file_okay=False, path_type=Path))
def generate(folder: Path) -> None:
    tonight, store = dt.date.fromisoformat(DATE), Store(folder / "year")
    for age in range(_NIGHTS, 0, -1):
        night = tonight - dt.timedelta(age)
        _write_ledger(folder / "input", night)
        with claim_work_folder(store, str(night)) as work:
            run = Run(Request(folder / "input", night, store), work)
            perform(run, "publish")
            run.discard()
        approve(store, run.state.plan_id)
        record_booking(store, run.state.plan_id, night + dt.timedelta(1))
        if age == _NIGHTS:
            shutil.copytree(store.root, folder / "night")
    _write_ledger(folder / "input", tonight)


if __name__ == "__main__":
    generate()
