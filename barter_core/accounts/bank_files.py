"""Writing the operator's bank file, so that no payout is lost or made twice.

A file is synced under a hidden name, then recorded, and only then given its own. So no file can be
seen that does not count, and none counts that is not on the disk.
"""

import datetime as dt
import gzip
import hashlib
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from barter_core.accounts.accounts import Accounts
from barter_core.accounts.following import follow_ids
from barter_core.accounts.matching import MESSAGE_ID
from barter_core.accounts.opening import open_accounts
from barter_core.accounts.pain import as_pain_001
from barter_core.accounts.payouts import Payouts, as_transfers, choose_payouts
from barter_core.accounts.records import BankFile, PaymentBatch, Record
from barter_core.accounts.sepa import bank_text
from barter_core.accounts.wording import money
from barter_core.errors import Problem, Refused
from barter_core.identity.banking import iban_fault
from barter_core.plans.durable import flush, move_into_place, write_whole
from barter_core.plans.plan_state import PlanState
from barter_core.plans.store import Store
from barter_core.plans.waiting import Waiting, far_ahead

_OUR_NAMES = re.compile(rf"{MESSAGE_ID.pattern}|RF\d{{23}}")


@dataclass(frozen=True)
class BankExport:
    path: Path
    number: int  # of its record
    is_repeat: bool
    batches: list[PaymentBatch]
    warnings: list[str]


def write_bank_file(
    store: Store, folder: Path, plan_id: str | None = None, in_part: bool = False
) -> BankExport:
    """Pay what is due. With nothing new to pay, write the last file again."""
    with open_accounts(store) as accounts:
        plan = store.find(accounts.history, plan_id) if plan_id else None
        if plan and not plan.is_binding:
            raise Refused(f"plan {plan_id} is {plan.state}; only an approved plan can be paid")
        follow_ids(accounts)
        accounts.commit()
        # A file that a killed export recorded comes first, and alone, so that it is not missed.
        for number in accounts.balances.bank_files.keys() - accounts.balances.undone:
            if _unexported(accounts, number).exists():
                warning = "an export was cut short, and this is its file; export again for the rest"
                return _export(accounts, number, folder, [warning])
        payouts = choose_payouts(accounts, plan, in_part)
        warnings = [*_doubts(accounts), *payouts.warnings]
        if payouts.amounts:
            _require_no_successor(accounts)
            _require_explained_debits(accounts)
            number = _record(accounts, payouts, plan, folder)
        else:
            number = _last_file(accounts, plan, warnings)
            warnings += _cancelled_since(accounts, number)
        return _export(accounts, number, folder, warnings)


def last_bank_file(accounts: Accounts) -> tuple[int, BankFile, bytes] | None:
    """The one file that may still go to the bank, with the number of its record."""
    try:
        number = _last_file(accounts, None, [])
    except Refused:
        return None
    return number, accounts.balances.bank_files[number], _content(accounts, number)


def _content(accounts: Accounts, number: int) -> bytes:
    stored = accounts.attachment(number, "xml")
    assert stored
    return gzip.decompress(stored.read_bytes())


def _record(accounts: Accounts, payouts: Payouts, plan: PlanState | None, folder: Path) -> int:
    register, files = accounts.register, accounts.balances.bank_files
    _require_payer(register.operator)
    only, binding = plan.plan_id if plan else None, accounts.history.binding()
    named_for = only or (binding[-1].plan_id if binding else register.manifest.plan_id)
    count = 1 + sum(each.name.startswith(f"payments-{named_for}") for each in files.values())
    name = f"payments-{named_for}{f'-{count}' if count > 1 else ''}.xml"
    if (folder / name).exists():
        cause = "is not in the history, and may have been paid; restore the history from the backup"
        raise Refused(Problem(cause, str(folder / name)))
    # It follows from the name, so a bank knows a file again even after the history was lost.
    digits = int(hashlib.sha256(name.encode()).hexdigest(), 16) % 10**14
    message_id = f"BARTER-{named_for[:10].replace('-', '')}-{digits:014}"
    transfers = as_transfers(accounts, payouts, digits, only)
    now = dt.datetime.now(dt.UTC)
    content, batches = as_pain_001(message_id, now, register.operator, transfers, register.members)
    write_whole(_hidden(folder / name), content)
    write_whole(_unexported(accounts, accounts.next_number), "")
    for transfer in transfers:
        accounts.add(transfer)
    bank_file = BankFile(name=name, plan_id=only, batches=batches)
    record = Record(kind="bank file", bank_file=bank_file, set_aside=payouts.set_aside)
    number = accounts.close(record, xml_gz=gzip.compress(content, mtime=0))
    accounts.commit()
    return number


def _require_no_successor(accounts: Accounts) -> None:
    """Until then, what members paid in under the old plan would go back to them."""
    plans, now = accounts.history.plans, Waiting(accounts.store, accounts.history)
    for plan in (each for each in plans.values() if each.state == "proposed"):
        if not now.superseded_by(plan) and any(plans[old].last_approved for old in plan.lineage):
            raise Refused(
                f"plan {plan.plan_id} has replaced one that was approved, and needs the money that "
                "was paid in for that; approve or cancel it before anything is paid"
            )


def _require_explained_debits(accounts: Accounts) -> None:
    """Money that left under a name of Barter's own may be these very payouts."""
    balances = accounts.balances
    taken_back = {
        (batch.currency, -batch.total)
        for number in balances.undone & balances.bank_files.keys()
        for batch in balances.bank_files[number].batches
    }
    for line in balances.unmatched.values():
        is_ours = line.amount < 0 and not line.reference and _OUR_NAMES.search(line.text)
        if is_ours or (line.currency, line.amount) in taken_back:
            raise Refused(
                f"line {line.line_id} shows that {money(-line.amount, line.currency)} left on "
                f"{line.date}, perhaps by a bank file that does not count as sent. Before anything "
                "more is paid, say whom it paid: `barter record owner` takes each payee's part "
                "with --amount, and a charge with --nobody"
            )


def _doubts(accounts: Accounts) -> Iterator[str]:
    balances = accounts.balances
    yield from far_ahead(accounts.history)
    if count := len(balances.unmatched):
        yield f"lines of statements that match nobody, and count for nothing: {count:,}"
    unbooked = [plan.plan_id for plan in accounts.history.binding() if plan.state != "booked"]
    for number, file in balances.presumed_files(unbooked).items():
        yield (
            f"the payouts of plan {file.plan_id} count as sent, since an earlier release may have "
            f"written its file; if they never left, run `barter record mistake {number}`"
        )


def _unapproved(accounts: Accounts) -> Iterator[str]:
    latest, now = accounts.history.latest(), Waiting(accounts.store, accounts.history)
    if latest and "approve" in now.next_steps(latest):
        yield f"plan {latest.plan_id} pays nobody until it is approved"


def _cancelled_since(accounts: Accounts, number: int) -> list[str]:
    return [
        f"plan {plan.plan_id} {plan.fate} after this file was written; if the bank has not had "
        f"the file, keep it back, and run `barter record mistake {number}`"
        for plan in accounts.history.plans.values()
        if plan.state == "cancelled" and plan.last_event
        if 0 < plan.last_approved < number < plan.last_event.sequence
    ]


def _require_payer(operator: dict[str, str | None]) -> None:
    advice = "under [operator] in the settings, and run the night again"
    if not (bank_text(operator["name"], 70) and operator["iban"]):
        raise Refused(f"a bank file needs the operator's name and iban; set them {advice}")
    if fault := iban_fault(operator["iban"]):
        raise Refused(f"the operator has {fault}; mend it {advice}")


def _last_file(accounts: Accounts, plan: PlanState | None, warnings: list[str]) -> int:
    """The last of all, or the one that paid the plan."""
    balances = accounts.balances
    numbers = list(balances.bank_files)
    if plan:
        made_for = {number: each.plan_id for number, each in balances.bank_files.items()}
        own = [n for n in numbers if made_for[n] in (plan.plan_id, *plan.lineage)]
        numbers = own or [n for n in numbers if n > plan.last_approved and not made_for[n]][:1]
    # A file whose payouts came back may never have left, and the bank would pay it now.
    is_void = numbers and (numbers[-1] in balances.undone or numbers[-1] < balances.last_return)
    if not numbers or is_void or not accounts.attachment(numbers[-1], "xml"):
        subject = f"plan {plan.plan_id} has" if plan else "there is"
        warnings = warnings if plan else [*warnings, *_unapproved(accounts)]
        raise Refused(f"{subject} nothing to pay now, so there is no bank file", *warnings)
    return numbers[-1]


def _export(accounts: Accounts, number: int, folder: Path, warnings: list[str]) -> BankExport:
    bank_file, mark = accounts.balances.bank_files[number], _unexported(accounts, number)
    path, content = folder / bank_file.name, _content(accounts, number)
    if not _hidden(path).exists() or _hidden(path).read_bytes() != content:
        write_whole(_hidden(path), content)
    move_into_place(_hidden(path), path)
    if is_new := mark.exists():
        mark.unlink()
        flush(mark.parent)
    return BankExport(path, number, not is_new, bank_file.batches, warnings)


def _hidden(path: Path) -> Path:
    return path.with_name(f".{path.name}.unsent")


def _unexported(accounts: Accounts, number: int) -> Path:
    """This mark stands from before a file is recorded until it is in the folder of exports."""
    return accounts.store.work / f"bank-file-{number}"
