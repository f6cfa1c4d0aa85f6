"""The commands that follow the money after approval."""

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from pipelines.cli import options
from pipelines.terminal import as_text, say, table, warn

if TYPE_CHECKING:
    from barter_core.accounts.bank_files import BankExport
    from barter_core.accounts.by_hand import Movement
    from barter_core.accounts.statements import Recorded
    from barter_core.accounts.status import Status

_MOST_ROWS = 20
_UNMATCHED = "Matches nobody; say whose each is with `barter record owner`"
_SECTIONS = {
    "to_pay": "Still to pay",
    "to_be_paid": "To be paid by the operator",
    "to_book": "Still to book",
    "to_deliver": "Still to deliver, as far as the buyer has not booked it",
    "failed": "Failed, and owed by the seller",
    "unmatched": _UNMATCHED,
    "presumed_sent": "Counted as sent at the upgrade; if not, run `barter record mistake RECORD`",
}
_STANDING = {
    "largest_drawn": "Credit drawn, the largest first",
    "oldest_drawn_if_different": "Credit drawn, the oldest first",
    "income": "The operator's own money",
}

_member = click.option("--enterprise", required=True, metavar="ID")


@click.command()
@options.plan_choice("all")
@options.out_folder
@click.option("--all", "in_full", is_flag=True, help="Do not stop after the first rows.")
@click.option("--json", "as_json", is_flag=True, help="Print all of it as JSON.")
def status(plan_id: str | None, out: Path, in_full: bool, as_json: bool) -> None:
    """Show who still has to pay, book or deliver."""
    from barter_core.accounts.status import status as find_status
    from barter_core.plans.store import Store

    found = find_status(Store(out), plan_id)
    if as_json:
        click.echo(json.dumps(asdict(found), default=as_text))
    else:
        say(*status_lines(found, None if in_full else _MOST_ROWS))


@click.group(cls=options.CommandsInOrder)
def record() -> None:
    """Record money that has moved, or a delivery that has failed."""


@record.command()
@click.argument("files", metavar="FILE...", nargs=-1, required=True, type=options.PATH)
@options.out_folder
def statement(files: tuple[Path, ...], out: Path) -> None:
    """The bank's camt.053 or camt.054 files, or a ZIP. A repeat is harmless."""
    from barter_core.accounts.statements import record_statements
    from barter_core.plans.store import Store

    announce_statement(record_statements(Store(out), files))


def _by_hand(cause: "Movement", summary: str) -> None:
    @record.command(cause, help=f"{summary} Each use counts.")
    @_member
    @click.option("--amount", required=True, type=options.Amount())
    @click.option("--currency", metavar="CODE", help="[default: that of the member's account]")
    @options.out_folder
    def movement(enterprise: str, amount: Decimal, currency: str | None, out: Path) -> None:
        from barter_core.accounts.by_hand import record_movement
        from barter_core.plans.store import Store

        say(record_movement(Store(out), cause, enterprise, amount, currency))


_by_hand("received", "Money that a member has paid in.")
_by_hand("sent", "A payout made outside the bank file.")
_by_hand("returned", "A payout that failed, or never left.")


@record.command()
@options.plan_to_change
@click.option("--delivery", required=True, metavar="SELLER/BUYER/GOOD")
@click.option(
    "--value",
    type=options.Amount(),
    help="All that has failed of it so far. It replaces an earlier value.  [default: the whole]",
)
@click.option("--currency", metavar="CODE", help="If the plan has that delivery in several.")
@options.out_folder
def failed(
    plan_id: str, delivery: str, value: Decimal | None, currency: str | None, out: Path
) -> None:
    """A delivery that was not made. The seller then owes the buyer its value."""
    from barter_core.lifecycle.deliveries import record_failure
    from barter_core.plans.store import Store

    say(record_failure(Store(out), plan_id, delivery, value, currency))


@record.command()
@click.argument("line")
@click.option("--enterprise", metavar="ID", help="The member that paid it, or was paid.")
@click.option("--amount", type=options.Amount(), help="Its part, or what it is converted to.")
@click.option("--currency", metavar="CODE", help="[default: that of the member's account]")
@click.option(
    "--separate", "is_separate", is_flag=True, help="It is not the money that counts already."
)
@click.option("--nobody", "is_nobodys", is_flag=True, help="It changes no balance, like interest.")
@options.out_folder
def owner(
    line: str,
    enterprise: str | None,
    amount: Decimal | None,
    currency: str | None,
    is_separate: bool,
    is_nobodys: bool,
    out: Path,
) -> None:
    """Whose an unmatched line of a statement is."""
    from barter_core.accounts.owners import record_owner
    from barter_core.plans.store import Store

    if is_nobodys == (enterprise is not None):
        raise click.UsageError("give either --enterprise or --nobody")
    say(record_owner(Store(out), line, enterprise, amount, currency, is_separate))


@record.command()
@_member
@click.option("--to", "payer", required=True, metavar="ID", help="The member that really paid it.")
@click.option("--amount", required=True, type=options.Amount())
@click.option("--currency", metavar="CODE", help="[default: that of the member's account]")
@options.out_folder
def moved(enterprise: str, payer: str, amount: Decimal, currency: str | None, out: Path) -> None:
    """A pay-in that counted for the wrong member."""
    from barter_core.accounts.by_hand import record_move
    from barter_core.plans.store import Store

    say(record_move(Store(out), enterprise, payer, amount, currency))


_part = click.option("--amount", type=options.Amount(), help="[default: the whole balance]")
_of_several = click.option("--currency", metavar="CODE", help="If it has balances in several.")


@record.command("cashed-out")
@_member
@_part
@_of_several
@options.out_folder
def cashed_out(enterprise: str, amount: Decimal | None, currency: str | None, out: Path) -> None:
    """A balance of credit that is settled in cash.

    The member then owes it, or the next bank file pays it.
    """
    from barter_core.accounts.closing import Part, cash_out
    from barter_core.plans.store import Store

    say(cash_out(Store(out), Part(enterprise, amount, currency)))


@record.command("written-off")
@_member
@_part
@_of_several
@click.option("--cash", "is_cash", is_flag=True, help="Its debt in cash, and not its credit.")
@options.out_folder
def written_off(
    enterprise: str, amount: Decimal | None, currency: str | None, is_cash: bool, out: Path
) -> None:
    """A balance that will never be settled.

    The operator takes it over.
    """
    from barter_core.accounts.closing import Part, write_off_cash, write_off_credit
    from barter_core.plans.store import Store

    write_off = write_off_cash if is_cash else write_off_credit
    say(write_off(Store(out), Part(enterprise, amount, currency)))


@record.command()
@_member
@click.option("--iban", required=True, metavar="IBAN")
@options.out_folder
def iban(enterprise: str, iban: str, out: Path) -> None:
    """Which account to pay, after a member's IBAN has changed."""
    from barter_core.accounts.by_hand import confirm_iban
    from barter_core.plans.store import Store

    say(confirm_iban(Store(out), enterprise, iban))


@record.command()
@click.argument("number", type=int)
@options.out_folder
def mistake(number: int, out: Path) -> None:
    """A record or a bank file to take back.

    That is a record made by hand, or a file that never went to the bank.
    """
    from barter_core.accounts.by_hand import record_mistake
    from barter_core.plans.store import Store

    say(record_mistake(Store(out), number))


def status_lines(found: "Status", most: int | None = _MOST_ROWS) -> list[str]:
    lines = [f"Plan {found.plan_id} is {found.state}."] if found.plan_id else []
    lines += _sections(found, _SECTIONS, most) or ["Nobody has anything to pay, book or deliver."]
    lines += _sections(found, _STANDING, most)
    return lines[1:] if not lines[0] else lines


def announce_statement(done: "Recorded") -> None:
    from barter_core.accounts.status import unmatched_row
    from barter_core.reports.money_news import describe_statement

    warn(done.warnings)
    lines = describe_statement(done)
    if done.unmatched:
        lines += _section(_UNMATCHED, list(map(unmatched_row, done.unmatched)), _MOST_ROWS)
    say(*lines)


def announce_bank_file(done: "BankExport") -> None:
    from barter_core.reports.money_news import describe_bank_file

    more = len(done.warnings[_MOST_ROWS:])
    warn([*done.warnings[:_MOST_ROWS], *[f"and {more:,} more; see `barter status`"] * bool(more)])
    say(describe_bank_file(done), f"Bank file: {done.path}")


def _sections(found: "Status", titles: Mapping[str, str], most: int | None) -> list[str]:
    filled = ((title, rows) for name, title in titles.items() if (rows := getattr(found, name)))
    return [line for title, rows in filled for line in ("", *_section(title, rows, most))]


def _section(title: str, rows: Sequence[Mapping[str, Any]], most: int | None) -> Iterator[str]:
    columns = [name for name in rows[0] if any(row[name] is not None for row in rows)]
    headers = [name.removesuffix("_id") for name in columns]
    yield f"{title}:"
    yield from table(headers, [[row[name] for name in columns] for row in rows[:most]])
    if most is not None and len(rows) > most:
        yield f"These are the first {most} of {len(rows):,}; `barter status --all` lists them all."


COMMANDS = [status, record]
