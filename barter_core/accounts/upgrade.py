"""The first accounts of a folder from a release that kept none.

Such a release left no record of its bank files, and the operator may have moved them away. So a
payout counts as sent unless it plainly cannot have been.
"""

import gzip
from collections import defaultdict
from dataclasses import replace
from pathlib import Path

from barter_core.accounts.accounts import Accounts
from barter_core.accounts.entries import Entry
from barter_core.accounts.following import follow_plans, open_intact, payments_of, plan_folder
from barter_core.accounts.pain import as_pain_001
from barter_core.accounts.records import BankFile, PaymentBatch, Record
from barter_core.accounts.references import plan_digits
from barter_core.accounts.register import Register
from barter_core.identity.banking import iban_form_fault
from barter_core.plans.manifest import Manifest
from barter_core.plans.plan_state import PlanState


def needs_upgrade(accounts: Accounts) -> bool:
    return bool(accounts.history.length_before_accounts) and not accounts.balances.is_upgraded


def upgrade(accounts: Accounts) -> None:
    store, past = accounts.store, accounts.history.as_of(accounts.history.length_before_accounts)
    # At an event with a file to itself, an earlier release stops and asks to be upgraded.
    accounts.close(Record(kind="posting"))
    accounts.commit()
    follow_plans(accounts, past)
    found = {
        file.stem.removeprefix("payments-"): file
        for pattern in ("payments-*.cancelled", "payments-*.xml")
        for file in store.exports.rglob(pattern)
    }
    # A plan and its amendments had one message id, so a bank has paid at most one of their files.
    families: defaultdict[str, list[PlanState]] = defaultdict(list)
    for plan in sorted(past.plans.values(), key=lambda each: (each.last_approved, each.lineage)):
        if plan.last_approved and plan_folder(store, plan.plan_id):
            families[(plan.plan_id, *plan.lineage)[-1]].append(plan)
    are_files_moved = store.exports.is_dir() and not found
    in_doubt = []
    for family in families.values():
        family.sort(key=lambda each: len(each.lineage))
        if written := [plan for plan in family if plan.plan_id in found]:
            file = found[written[-1].plan_id] if written[-1].is_binding else None
            _count_as_sent(accounts, written[0], family[-1], file)
        elif are_files_moved or family[-1].is_binding:
            in_doubt.append((family[0 if are_files_moved else -1], family[-1]))
    for plan, last in in_doubt:
        _count_as_sent(accounts, plan, last, is_presumed=True)
    accounts.close(Record(kind="upgrade"))


def _count_as_sent(
    accounts: Accounts,
    plan: PlanState,
    last: PlanState,
    file: Path | None = None,
    is_presumed: bool = False,
) -> None:
    """`last` is the plan itself, or its latest amendment."""
    with open_intact(accounts.store, plan.plan_id) as (connection, manifest):
        payments = payments_of(connection, plan.plan_id, manifest.cash_due())
    payouts = [each for each in payments if each.cause == "payout"]
    operator = manifest.parsed_settings().operator
    has_bank = bool(operator.name and operator.iban)
    could_be_written = has_bank and not any(iban_form_fault(each.iban or "") for each in payouts)
    # No file can have paid it. But if it was in the books, or there is no bank, a person may have.
    if not could_be_written and (not last.is_binding or (has_bank and not last.is_in_any_books)):
        return
    transfers = []
    for each in payouts:
        due = accounts.balances.account(each.enterprise, each.currency).cash
        # Whatever a cancelled plan's file has paid is no longer due under this one.
        amount = min(each.amount, due) if is_presumed and plan.is_binding else each.amount
        if amount > 0:
            entry_id = f"transfer-{each.entry_id}"
            sent = replace(
                each, entry_id=entry_id, amount=-amount, cause="sent", origin="bank file"
            )
            transfers.append(sent)
            accounts.add(sent)
    if not transfers:
        return
    name = f"payments-{last.plan_id}.xml"
    bank_file = BankFile(name=name, plan_id=last.plan_id, is_presumed=is_presumed)
    content = b""
    if could_be_written:
        made, bank_file.batches = _as_it_was_written(accounts, manifest, payouts, transfers)
        is_awaited = is_presumed and plan.state == "approved"
        content = file.read_bytes() if file else made if is_awaited else b""
    packed = gzip.compress(content, mtime=0) if content else b""
    accounts.close(Record(kind="bank file", bank_file=bank_file), xml_gz=packed)


def _as_it_was_written(
    accounts: Accounts, manifest: Manifest, payouts: list[Entry], transfers: list[Entry]
) -> tuple[bytes, list[PaymentBatch]]:
    """An earlier release's bank file, with the old message id and references, by which a bank
    knows a file that it has had.
    """
    digits = plan_digits(payouts[0].reference or "")
    message_id = f"BARTER-{manifest.date:%Y%m%d}-{digits:014}"
    operator, members = Register(accounts.store, manifest).operator, accounts.register.members
    return as_pain_001(message_id, manifest.created_at, operator, transfers, members)
