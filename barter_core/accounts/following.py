"""Post what has come to bind, and reverse what binds no longer."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from decimal import Decimal
from pathlib import Path
from typing import get_args

from duckdb import DuckDBPyConnection as Connection

from barter_core.accounts.accounts import Accounts
from barter_core.accounts.entries import OPERATOR, Entry, PlanCause
from barter_core.accounts.records import PostingSource, Rate, Record
from barter_core.accounts.taking_over import recover_write_offs
from barter_core.accounts.trust import give_trust, withdraw_trust
from barter_core.identity.banking import bank_code
from barter_core.plans.events import Failure
from barter_core.plans.history import History
from barter_core.plans.manifest import Manifest
from barter_core.plans.querying import open_plan
from barter_core.plans.store import Store, intact_manifest
from barter_core.warehouse.catalog import query

_TABLES_READ = (
    *("journal", "cash", "payments", "fees", "credit"),
    *("enterprises", "rates", "accounts", "own_words"),
)


def sources_that_stand(history: History) -> dict[str, tuple[str, Failure | None]]:
    """By key, each binding plan, and after it the failures of its deliveries."""
    standing: dict[str, tuple[str, Failure | None]] = {}
    for plan in history.binding():
        standing[plan.plan_id] = plan.plan_id, None
        standing |= {key: (plan.plan_id, failure) for key, failure in plan.failures.items()}
    return standing


def follow_plans(accounts: Accounts, history: History) -> None:
    """An amendment's reversal and its new postings are one record, and so one file."""
    standing, posted = sources_that_stand(history), accounts.balances.posted
    ended = [
        key
        for key, each in posted.items()
        if standing.get(key) != (each.source.plan_id, each.source.failure)
    ]
    new = [key for key in standing if key not in posted or key in ended]
    for key in ended:
        _reverse(accounts, key)
    record = Record(kind="posting", reverses=ended)
    for key in new:
        plan_id, failure = standing[key]
        turn = accounts.balances.turns.get(key, 0) + 1
        if failure:
            today = accounts.register.today()
            record.posts = PostingSource(plan_id=plan_id, failure=failure, date=today, turn=turn)
        else:
            _post_plan(accounts, plan_id, turn, record)
        accounts.close(record)
        record = Record(kind="posting")
    if record.reverses:
        accounts.close(record)
    if new and accounts.balances.member_ids():
        follow_ids(accounts)


def follow_ids(accounts: Accounts) -> None:
    """Move the balances of a member whose id has changed, so that it keeps one account."""
    balances, register = accounts.balances, accounts.register
    successors = register.successors(balances.member_ids())
    if back := {id_: id_ for id_ in balances.successors if id_ in register.members}:
        accounts.close(Record(kind="ids", successors=back))
    for former, present in successors.items():
        for moved in _whole_balances(accounts, former):
            accounts.add(replace(moved, enterprise=present, reference=former))
            accounts.add(replace(moved.reversal(), reference=present))
    if successors:
        accounts.close(Record(kind="ids", successors=successors))
        recover_write_offs(accounts)


def _whole_balances(accounts: Accounts, member: str) -> list[Entry]:
    """What is drawn keeps its date, so that it stays as old as it is."""
    today, prefix = accounts.register.today(), f"renamed-{accounts.next_number}/{member}"
    entries = [
        Entry(f"{prefix}/{currency}", member, currency, own.cash, "renamed", "register", today)
        for currency, own in accounts.balances.accounts.get(member, {}).items()
    ]
    for currency, held in accounts.balances.credit.get(member, {}).items():
        id_, date = f"{prefix}/{currency}/credit", (held.amount < 0 and held.drawn_since) or today
        moved = Entry(id_, member, currency, held.amount, "renamed", "register", date)
        entries.append(replace(moved, account="credit"))
    return entries


def plan_folder(store: Store, plan_id: str) -> Path | None:
    """A plan that has been archived may still be among the approved."""
    return next(filter(Path.is_dir, (store.folder(plan_id), store.approved / plan_id)), None)


@contextmanager
def open_intact(store: Store, plan_id: str) -> Iterator[tuple[Connection, Manifest]]:
    folder = plan_folder(store, plan_id) or store.folder(plan_id)
    manifest = intact_manifest(folder, [f"{table}.parquet" for table in _TABLES_READ])
    with open_plan(folder, manifest) as connection:
        yield connection, manifest


def payments_of(plan: Connection, plan_id: str, due: dt.date, suffix: str = "") -> list[Entry]:
    """The open plan's pay-ins and payouts as entries, and then its fees."""
    rows = plan.execute(query("accounts/plan_payments").text).fetchall()
    return [
        Entry(
            entry_id=f"{plan_id}{suffix}/{enterprise}/{market}{'/fee' * (cause == 'fee')}",
            enterprise=enterprise,
            currency=currency,
            amount=amount,
            cause=cause,
            origin="plan",
            date=due,
            plan_id=plan_id,
            reference=reference,
            iban=iban and bank_code(iban),
        )
        for enterprise, market, cause, currency, amount, reference, iban in rows
        if amount
    ]


def _income(payments: Sequence[Entry], source: PostingSource) -> Iterator[Entry]:
    totals = defaultdict[str, Decimal](Decimal)
    for fee in (each for each in payments if each.cause == "fee"):
        totals[fee.currency] -= fee.amount
    for currency, total in sorted(totals.items()):
        id_ = f"{source.plan_id}{source.suffix}/{OPERATOR}/{currency}/fee"
        yield Entry(id_, OPERATOR, currency, total, "fee", "plan", source.date, source.plan_id)


def _credit_moves(plan: Connection, source: PostingSource, night: dt.date) -> Iterator[Entry]:
    for member, currency, before, after in plan.execute(
        query("accounts/plan_credit").text
    ).fetchall():
        id_, moved = f"{source.plan_id}{source.suffix}/{member}/credit", after - before
        yield Entry(
            id_, member, currency, moved, "credit", "plan", night, source.plan_id, account="credit"
        )


def _post_plan(accounts: Accounts, plan_id: str, turn: int, record: Record) -> None:
    history = accounts.history
    is_from_before = history.plans[plan_id].last_approved <= history.length_before_accounts
    if is_from_before and not plan_folder(accounts.store, plan_id):
        night = history.plans[plan_id].date
        record.posts = PostingSource(plan_id=plan_id, date=night, turn=turn, has_postings=False)
        return
    with open_intact(accounts.store, plan_id) as (plan, manifest):
        operator = manifest.parsed_settings().operator
        record.posts = source = PostingSource(
            plan_id=plan_id,
            date=manifest.cash_due(),
            turn=turn,
            has_postings=any(totals.settled for totals in manifest.currencies.values()),
            is_on_trust=not operator.collect_first,
            operator_iban=operator.iban and bank_code(operator.iban),
        )
        rates = plan.execute("select currency, settlement_currency, rate from rates").fetchall()
        payments = payments_of(plan, plan_id, source.date, source.suffix)
        others = [*_income(payments, source), *_credit_moves(plan, source, manifest.date)]
    record.rates = {name: Rate(settlement_currency=to, units=rate) for name, to, rate in rates}
    for entry in (*payments, *others):
        if entry.cause == "pay-in" and source.is_on_trust:
            give_trust(accounts, entry)
        accounts.add(entry)


def _reverse(accounts: Accounts, key: str) -> None:
    """Money that has moved stays moved."""
    posted = accounts.balances.posted[key]
    entries = accounts.entries_of(posted.sequence)
    own = [each for each in entries if each.cause in get_args(PlanCause) and not each.reverses]
    if own:
        withdraw_trust(accounts, key, [entry.reversal() for entry in own])
