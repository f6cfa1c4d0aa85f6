"""What a statement or a bank file has done, in a few lines."""

from collections import defaultdict
from decimal import Decimal

from barter_core.accounts.bank_files import BankExport
from barter_core.accounts.statements import Recorded
from barter_core.accounts.wording import money
from barter_core.reports.summary import counted


def describe_statement(done: Recorded) -> list[str]:
    """What a statement has done, but for its unmatched lines, which the caller lists."""
    by_cause: defaultdict[tuple[str, str], list[Decimal]] = defaultdict(list)
    for entry in done.counted:
        cause = "taken back" if entry.cause == "received" and entry.amount < 0 else entry.cause
        by_cause[cause, entry.currency].append(abs(entry.amount))
    lines = [
        f"{cause.capitalize()}: {money(sum(amounts, Decimal(0)), currency)}, "
        f"in {counted(len(amounts), 'payment')}"
        for (cause, currency), amounts in sorted(by_cause.items())
    ]
    others = {
        "Already counted, by a bank file or by hand": done.confirmed,
        "Seen in an earlier statement": done.repeated,
        "Pending, and so not counted": done.pending,
    }
    lines += [f"{what}: {counted(count, 'line')}" for what, count in others.items() if count]
    return lines if lines or done.unmatched else ["No money has moved in these statements."]


def describe_bank_file(done: BankExport) -> str:
    if done.is_repeat:
        return (
            "Nothing new is to be paid. This is the last file again: take it to the bank only once."
        )
    totals = " and ".join(money(batch.total, batch.currency) for batch in done.batches)
    return f"Record {done.number}: {totals} now counts as sent. Take this file to the bank."
