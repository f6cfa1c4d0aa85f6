"""Write a statement in which members pay what they owe: `python -m benchmarks.pay_ins`."""

import datetime as dt
from pathlib import Path

import click

from barter_core.accounts.status import status
from barter_core.plans.store import Store
from benchmarks.measure import NEXT_DATE
from benchmarks.nights import bank


def write_statement(store: Store, day: dt.date, file: Path, most: int | None = None) -> None:
    transfers = (
        bank.Transfer(
            row["enterprise"], int(row["amount"] * 100), bank.structured(row["reference"])
        )
        for row in status(store).to_pay[:most]
    )
    bookings = (bank.Booking(f"{day}-{n}", day, (each,)) for n, each in enumerate(transfers))
    file.write_text(bank.message([bank.entry(each) for each in bookings]), encoding="utf-8")


@click.command(help=__doc__)
@click.argument("out", type=click.Path(path_type=Path))
@click.argument("file", type=click.Path(path_type=Path))
@click.argument("payments", type=int)
def write(out: Path, file: Path, payments: int) -> None:
    write_statement(Store(out), dt.date.fromisoformat(NEXT_DATE), file, payments)


if __name__ == "__main__":
    write()
