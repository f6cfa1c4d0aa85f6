"""Recording a statement: whose each movement is, and whether it has been counted already."""

import datetime as dt
import itertools
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from pathlib import Path

from barter_core.accounts.accounts import Accounts
from barter_core.accounts.camt import BankEntry, Statement, Transaction, read_statements
from barter_core.accounts.entries import BankLine, Cause, Entry
from barter_core.accounts.following import follow_ids, open_intact, payments_of
from barter_core.accounts.known_lines import KnownLines
from barter_core.accounts.opening import open_accounts
from barter_core.accounts.records import Record
from barter_core.accounts.references import references_in
from barter_core.accounts.trust import add_movements
from barter_core.banking import bank_code
from barter_core.errors import Problem, Refused
from barter_core.plans.store import Store

# A bank may book a movement a few days after the operator has seen it, or sent it.
_DAYS_TO_BOOK = 5
_LEAST_ACCOUNT_DIGITS = 6
_PLAN_DIGITS = slice(4, 18)  # of a reference


@dataclass
class Recorded:
    """What became of the statements' lines."""

    counted: list[Entry] = field(default_factory=list)
    confirmed: int = 0  # payouts of a bank file, and what was recorded by hand
    repeated: int = 0
    pending: int = 0
    unmatched: list[BankLine] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def record_statements(store: Store, paths: Sequence[Path]) -> Recorded:
    """Record all of the files or, if any is refused, none."""
    statements = [statement for path in paths for statement in read_statements(path)]
    with open_accounts(store) as accounts:
        _require_own_account(accounts, statements)
        follow_ids(accounts)
        done = Recorded(
            pending=sum(each.pending for each in statements),
            warnings=[warning for each in statements for warning in each.warnings],
        )
        new, explained = _new_lines(accounts, statements, done)
        if new:
            _record(accounts, new, explained, done)
    return done


def _new_lines(
    accounts: Accounts, statements: Sequence[Statement], done: Recorded
) -> tuple[list[tuple[BankLine, Entry | None]], dict[str, BankLine]]:
    """Those not seen before, and by id the unmatched lines that they explain and so replace."""
    payments = _quoted_payments(accounts, statements)
    days = list[object]({entry.date for each in statements for entry in each.entries})
    known = KnownLines(accounts.select(BankLine, "nearby_lines", days=days) if days else ())
    unmatched, ids = set(accounts.balances.unmatched), _line_ids(accounts.next_number)
    new: list[tuple[BankLine, Entry | None]] = []
    explained: dict[str, BankLine] = {}
    for statement in statements:
        read, fresh = list(_lines(statement, payments, ids)), []
        for (line, entry), seen in zip(read, known.pair([each for each, _ in read]), strict=True):
            if seen and seen.line_id in unmatched and (entry or _says_more(line, seen)):
                explained[seen.line_id] = seen
            elif seen:
                done.repeated += 1
                continue
            fresh.append((line, entry))
        known.add(line for line, _ in fresh)
        unmatched = (unmatched - explained.keys()) | {e.line_id for e, entry in fresh if not entry}
        new += fresh
    return [(line, entry) for line, entry in new if line.line_id not in explained], explained


def _says_more(line: BankLine, seen: BankLine) -> bool:
    """It is a part of what was only a sum, or has the words that were left out."""
    if line.amount == seen.amount:
        return bool(line.text) and not seen.text
    return line.amount != line.entry_amount


def _record(
    accounts: Accounts,
    new: Sequence[tuple[BankLine, Entry | None]],
    explained: Mapping[str, BankLine],
    done: Recorded,
) -> None:
    owned = [(line, entry) for line, entry in new if entry]
    lines = count_lines(accounts, owned)
    done.counted = [
        entry for line, (_, entry) in zip(lines, owned, strict=True) if not line.confirms
    ]
    others = _with_batches(accounts, [line for line, entry in new if not entry])
    done.unmatched = [line for line in others if not line.confirms]
    done.confirmed = len(new) - len(done.counted) - len(done.unmatched)
    matched = [line for id_, line in explained.items() if id_ in accounts.balances.unmatched]
    record = Record(kind="statement", unmatched=done.unmatched, matched=matched)
    accounts.close(record, [*lines, *others])


def count_lines(accounts: Accounts, owned: Sequence[tuple[BankLine, Entry]]) -> list[BankLine]:
    """Add each line's entry, unless a bank file or a record by hand has counted that movement."""
    holder, lines, movements = accounts.balances.holder, [], []
    awaited: defaultdict[tuple[str, str, Decimal], list[Entry]] = defaultdict(list)
    references = list[object]({line.reference for line, _ in owned if line.reference})
    for each in accounts.select(Entry, "unconfirmed_entries", references_wanted=references):
        awaited[holder(each.enterprise), each.currency, each.amount].append(each)
    for line, entry in owned:
        alike = awaited[holder(entry.enterprise), entry.currency, entry.amount]
        earliest = line.date - dt.timedelta(_DAYS_TO_BOOK)
        fitting = [each for each in alike if each.reference and each.reference == line.reference]
        fitting += [each for each in alike if each.origin == "hand" and each.date >= earliest]
        if fitting:
            alike.remove(fitting[0])
        else:
            movements.append(entry)
        lines.append(replace(line, confirms=fitting[0].entry_id) if fitting else line)
    add_movements(accounts, movements)
    return lines


def _with_batches(accounts: Accounts, lines: Sequence[BankLine]) -> list[BankLine]:
    """A debit of just the total of a bank file's batch is that batch. It changes no balance."""
    balances = accounts.balances
    debits = {(line.currency, -line.amount) for line in lines}
    batches = {
        batch.batch_id: (batch.currency, batch.total)
        for number, file in balances.bank_files.items()
        for batch in file.batches
        if (batch.currency, batch.total) in debits and number not in balances.undone
    }
    for shown in accounts.select(BankLine, "confirming_lines", ids=[*batches]) if batches else ():
        batches.pop(shown.confirms or "", None)
    marked = []
    for line in lines:
        ids = [id_ for id_, total in batches.items() if total == (line.currency, -line.amount)]
        marked.append(replace(line, confirms=ids[-1]) if ids else line)
        batches.pop(ids[-1] if ids else "", None)
    return marked


def _require_own_account(accounts: Accounts, statements: Sequence[Statement]) -> None:
    """It is the operator's present account, or one that a binding plan told members to pay to."""
    present = accounts.register.settings.operator.iban
    earlier = (each.source.operator_iban for each in accounts.balances.posted.values())
    if not (own := {bank_code(each) for each in (present, *earlier) if each}):
        raise Refused(
            "set the iban under [operator], and run the night again, to record statements"
        )
    for statement in statements:
        given = bank_code(statement.account)
        # Without its IBAN, a bank names an account by the national number in which that ends.
        if len(given) < _LEAST_ACCOUNT_DIGITS or not any(each.endswith(given) for each in own):
            cause = (
                f"is a statement of the account {statement.account or 'with no number'}, and the "
                f"operator's is {bank_code(present or min(own))}"
            )
            raise Refused(Problem(cause, statement.file, statement.line))


def _quoted_payments(accounts: Accounts, statements: Sequence[Statement]) -> dict[str, Entry]:
    """By reference, the payments that the statements quote. A member may pay before approval."""
    quoted = {
        reference
        for statement in statements
        for entry in statement.entries
        for transaction in entry.transactions
        for reference in references_in(transaction.texts)
    }
    found = accounts.select(Entry, "referenced_entries", references_wanted=[*quoted])
    payments = {each.reference or "": each for each in found}
    plan_digits = {int(reference[_PLAN_DIGITS]) for reference in quoted - payments.keys()}
    for plan in accounts.history.plans.values() if plan_digits else ():
        is_quoted = int(plan.plan_id[-12:], 16) % 10**14 in plan_digits
        if is_quoted and accounts.store.folder(plan.plan_id).is_dir():
            with open_intact(accounts.store, plan.plan_id) as (connection, _):
                proposed = payments_of(connection, plan.plan_id, plan.date)
            payments = {each.reference or "": each for each in proposed} | payments
    return payments


def _line_ids(record: int) -> Iterator[str]:
    return (f"{record}.{number}" for number in itertools.count(1))


def _lines(
    statement: Statement, payments: Mapping[str, Entry], ids: Iterator[str]
) -> Iterator[tuple[BankLine, Entry | None]]:
    """Each transaction and, if it quotes the payments of just one member, its entry."""
    # An entry that is listed again under its own number is the same entry.
    entries = {repr(e) if e.number else place: e for place, e in enumerate(statement.entries)}
    for bank_entry in entries.values():
        for transaction in (each for each in bank_entry.transactions if each.amount):
            quoted = [
                payments[each] for each in references_in(transaction.texts) if each in payments
            ]
            payment = quoted[0] if len({each.enterprise for each in quoted}) == 1 else None
            line = BankLine(
                line_id=next(ids),
                message=statement.message,
                date=bank_entry.date,
                currency=transaction.currency,
                amount=transaction.amount,
                text=" ".join(" ".join([transaction.party, *transaction.texts]).split()),
                reference=payment.reference if payment else None,
                own_number=transaction.own_number,
                entry_number=bank_entry.number,
                entry_amount=bank_entry.amount,
            )
            yield line, payment and _entry(line, payment, bank_entry, transaction)


def _entry(
    line: BankLine, payment: Entry, bank_entry: BankEntry, transaction: Transaction
) -> Entry | None:
    """It is in the payment's currency. If the bank does not say how much that is, nobody does."""
    amounts = transaction.instructed | {line.currency: line.amount}
    if payment.currency not in amounts:
        return None
    cause: Cause
    if payment.cause == "pay-in":
        cause = "received" if line.amount > 0 or bank_entry.is_reversal else "sent"
    else:
        cause = "returned" if line.amount > 0 else "sent"
    return replace(
        payment,
        entry_id=f"line-{line.line_id}",
        amount=amounts[payment.currency].copy_sign(line.amount),
        cause=cause,
        origin="statement",
        date=line.date,
        iban=None,
        reverses=None,
    )
