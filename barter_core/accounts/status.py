"""Who still has to pay, to book or to deliver, and who waits to be paid."""

from dataclasses import dataclass, field
from typing import Any

from barter_core.accounts.accounts import Accounts
from barter_core.accounts.entries import OPERATOR, BankLine
from barter_core.accounts.opening import read_accounts
from barter_core.accounts.payees import find_payee
from barter_core.accounts.shares import share_out
from barter_core.accounts.wording import shown
from barter_core.plans.plan_state import PlanState
from barter_core.plans.querying import members_with_lines, open_plan
from barter_core.plans.store import Store
from barter_core.warehouse.catalog import query

Row = dict[str, Any]


@dataclass
class Status:
    plan_id: str | None
    state: str | None
    to_pay: list[Row] = field(default_factory=list)
    to_be_paid: list[Row] = field(default_factory=list)
    to_book: list[Row] = field(default_factory=list)
    to_deliver: list[Row] = field(default_factory=list)
    failed: list[Row] = field(default_factory=list)
    unmatched: list[Row] = field(default_factory=list)
    presumed_sent: list[Row] = field(default_factory=list)
    largest_drawn: list[Row] = field(default_factory=list)
    oldest_drawn: list[Row] = field(default_factory=list)
    income: list[Row] = field(default_factory=list)

    @property
    def oldest_drawn_if_different(self) -> list[Row]:
        """Empty where it would only repeat `largest_drawn`."""
        return [] if self.oldest_drawn == self.largest_drawn else self.oldest_drawn


def status(store: Store, plan_id: str | None = None) -> Status:
    """What is still open, of all plans or of one.

    A balance belongs to no single plan, so it is always whole.
    """
    accounts = read_accounts(store)
    chosen = store.find(accounts.history, plan_id) if plan_id else None
    found = Status(plan_id, chosen.state if chosen else None)
    plans = [plan for plan in accounts.history.binding() if plan is chosen or not chosen]
    for plan in plans:
        if plan.state != "booked" and store.folder(plan.plan_id).is_dir():
            _add_open_lines(store, plan, found)
        if plan.state != "booked" or chosen:
            found.failed += [
                {"invoice_id": id_, **each.model_dump(), "value": shown(each.value, each.currency)}
                for id_, each in plan.failures.items()
            ]
    _add_balances(accounts, _members(store, chosen) if chosen else None, found)
    if not chosen:
        _add_credit_and_income(accounts, found)
    balances = accounts.balances
    found.unmatched = list(map(unmatched_row, balances.unmatched.values()))
    open_ids = {plan.plan_id for plan in plans if plan.state != "booked"}
    found.presumed_sent = [
        {"record": number, "plan_id": file.plan_id}
        for number, file in balances.presumed_files(open_ids).items()
    ]
    return found


def unmatched_row(line: BankLine) -> Row:
    text = f"({line.doubt}) {line.text}" if line.doubt else line.text
    row = {"line": line.line_id, "date": line.date, "currency": line.currency}
    return row | {"amount": shown(line.amount, line.currency), "text": text}


def _add_balances(accounts: Accounts, members: set[str] | None, found: Status) -> None:
    balances = accounts.balances
    wanted = None if members is None else {balances.holder(each) for each in members}
    shares = None
    for enterprise, currency, account in balances.every_account():
        if not account.cash or (wanted is not None and enterprise not in wanted):
            continue
        row = {"enterprise": enterprise, "currency": currency}
        details = {"amount": shown(abs(account.cash), currency), "due": account.due}
        if account.cash < 0:
            found.to_pay.append(row | details | {"reference": account.reference})
            continue
        shares = shares or share_out(balances, accounts.register.settings.operator.collect_first)
        is_short = (enterprise, currency) in shares.short
        waits = find_payee(accounts, enterprise, currency).waits
        reason = waits or ("money is short" if is_short else None)
        found.to_be_paid.append(row | details | {"waits": reason})


def _add_credit_and_income(accounts: Accounts, found: Status) -> None:
    balances = accounts.balances
    drawn = [(key, held) for key, held in balances.holdings().items() if held.amount < 0]
    for (member, currency), held in sorted(drawn, key=lambda each: (each[1].amount, each[0])):
        limit = accounts.register.members.get(member, {}).get("credit_limit")
        row = {"enterprise": member, "currency": currency, "credit": shown(held.amount, currency)}
        found.largest_drawn.append(
            row | {"limit": limit and shown(limit, currency), "since": held.drawn_since}
        )
    found.oldest_drawn = sorted(found.largest_drawn, key=lambda row: row["since"])
    found.income = [
        {"currency": currency, "amount": shown(own.cash, currency)}
        for currency, own in sorted(balances.accounts.get(OPERATOR, {}).items())
        if own.cash
    ]


def _add_open_lines(store: Store, plan: PlanState, found: Status) -> None:
    """A delivery is open until its buyer has booked it, or it has failed in whole."""
    booked = plan.bookings.by_member
    with open_plan(store.folder(plan.plan_id), store.manifest(plan.plan_id)) as connection:
        members = sorted(members_with_lines(connection) - booked.keys())
        rows = connection.execute(query("accounts/plan_deliveries").text).fetchall()
    found.to_book += [{"plan_id": plan.plan_id, "enterprise": each} for each in members]
    failed = {(f.seller, f.buyer, f.good, f.currency): f.value for f in plan.failures.values()}
    for seller, buyer, good, currency, value in rows:
        if buyer not in booked and (left := value - failed.get((seller, buyer, good, currency), 0)):
            parties = {"plan_id": plan.plan_id, "seller": seller, "buyer": buyer, "good": good}
            found.to_deliver.append(
                parties | {"currency": currency, "value": shown(left, currency)}
            )


def _members(store: Store, plan: PlanState) -> set[str]:
    with open_plan(store.folder(plan.plan_id), store.manifest(plan.plan_id)) as connection:
        return members_with_lines(connection)
