"""Recording statements, so that each movement of money counts once."""

import datetime as dt
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from pathlib import Path

from barter_core.accounts.accounts import Accounts
from barter_core.accounts.camt import Statement, read_statements
from barter_core.accounts.entries import BankLine, Entry
from barter_core.accounts.following import follow_ids
from barter_core.accounts.known_lines import KnownLines
from barter_core.accounts.matching import Matched, Matcher
from barter_core.accounts.opening import open_accounts
from barter_core.accounts.records import Record
from barter_core.accounts.trust import add_movements, still_expected
from barter_core.accounts.wording import money
from barter_core.errors import Problem, Refused
from barter_core.identity.banking import bank_code
from barter_core.plans.store import Store

# A bank may book a movement a few days after the operator has seen it, or sent it.
_DAYS_TO_BOOK = dt.timedelta(5)
# Over holidays it may take longer. Barter then asks, since it may as well be the next payment.
DAYS_IN_DOUBT = dt.timedelta(30)
_LEAST_ACCOUNT_DIGITS = 6


@dataclass
class Recorded:
    """What became of the statements' lines."""

    counted: list[Entry] = field(default_factory=list)
    confirmed: int = 0  # payouts of a bank file, and what was recorded by hand
    repeated: int = 0
    pending: int = 0
    unmatched: list[BankLine] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


class Awaited:
    """Movements that a bank file or a record by hand has counted, and no statement has shown."""

    def __init__(self, accounts: Accounts, references: Sequence[str], payee: str = "") -> None:
        """Load all records by hand, and the transfers with these references or to this payee."""
        self._holder, self._plans = accounts.balances.holder, accounts.history.plans
        self._entries: defaultdict[tuple[str, str], list[Entry]] = defaultdict(list)
        wanted = {"references_wanted": [*references], "payees": [payee]}
        for each in accounts.select(Entry, "unconfirmed_entries", 0, **wanted):
            self._entries[self._holder(each.enterprise), each.currency].append(each)

    def like(self, entry: Entry, within: dt.timedelta = _DAYS_TO_BOOK) -> list[Entry]:
        """The awaited entries that may be this movement, whatever their amount.

        The likeliest is first.
        """
        own = self._entries[self._holder(entry.enterprise), entry.currency]
        same = [each for each in own if each.reference and each.reference == entry.reference]
        return same + [
            each
            for each in own
            if (each.origin == "hand" or not entry.reference)
            and each.date >= entry.date - within
            and not self._is_before_its_plan(each, entry)
            and (each.amount > 0) == (entry.amount > 0)
        ]

    def _is_before_its_plan(self, awaited: Entry, entry: Entry) -> bool:
        """Money cannot quote a reference that did not exist when it was recorded."""
        plan = self._plans.get(entry.plan_id or "")
        return bool(plan and awaited.origin == "hand" and record_of(awaited) < plan.first_proposed)

    def in_doubt(self, entry: Entry) -> list[Entry]:
        """The awaited entries that may be this one, though it cannot confirm them: of another
        amount, or long ago.
        """
        equal = [each for each in self.like(entry, DAYS_IN_DOUBT) if each.amount == entry.amount]
        return equal + self.like(entry)

    def confirm(
        self, line: BankLine, entry: Entry, within: dt.timedelta = _DAYS_TO_BOOK
    ) -> BankLine:
        """The line, which names the awaited movement if it is one."""
        for each in self.like(entry, within):
            if each.amount == entry.amount:
                self._entries[self._holder(each.enterprise), each.currency].remove(each)
                return replace(line, confirms=each.entry_id)
        return line


def record_of(by_hand: Entry) -> int:
    return int(by_hand.entry_id.removeprefix("record-"))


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
) -> tuple[list[Matched], dict[str, BankLine]]:
    """The lines not seen before, and by id the unmatched lines that they explain and so replace."""
    matcher, unmatched = Matcher(accounts, statements), set(accounts.balances.unmatched)
    days = [*{entry.date for each in statements for entry in each.entries}]
    known = KnownLines(accounts.select(BankLine, "nearby_lines", days=days) if days else ())
    new: list[Matched] = []
    explained: dict[str, BankLine] = {}
    for statement in statements:
        read, fresh = list(matcher.lines(statement)), []
        pairs = known.pair([line for line, _ in read])
        paired = {seen.line_id for seen in pairs if seen}
        for (line, entry), seen in zip(read, pairs, strict=True):
            if alike := known.look_alike(line, paired):
                whose = f" of {entry.enterprise}" if entry else ""
                how = "under another number" if alike.date == line.date else "on another day"
                doubt = f"Is it line {alike.line_id}{whose} again, {how}?"
                line, entry = replace(line, doubt=doubt), None
            if seen and seen.line_id in unmatched and (entry or _says_more(line, seen)):
                explained[seen.line_id] = seen
            elif seen:
                done.repeated += 1
                continue
            fresh.append((line, entry))
        known.add(line for line, _ in fresh)
        unmatched -= explained.keys()
        unmatched |= {line.line_id for line, entry in fresh if not entry}
        new += fresh
    return [(line, entry) for line, entry in new if line.line_id not in explained], explained


def _says_more(line: BankLine, seen: BankLine) -> bool:
    """Whether the line is a part of what was only a sum, or has the words that were left out."""
    if line.amount == seen.amount:
        return bool(line.text) and not seen.text
    return line.amount != line.entry_amount


def _record(
    accounts: Accounts, new: Sequence[Matched], explained: Mapping[str, BankLine], done: Recorded
) -> None:
    awaited = Awaited(accounts, [line.reference for line, _ in new if line.reference])
    owned = [(awaited.confirm(line, entry), entry) for line, entry in new if entry]
    lines = _with_batches(accounts, [line for line, entry in new if not entry])
    done.unmatched = [line for line in lines if not line.confirms]
    beside_records: defaultdict[tuple[str, str], Decimal] = defaultdict(Decimal)
    for line, entry in owned:
        lines.append(line)
        if line.confirms:
            continue
        by_hand = [each for each in awaited.in_doubt(entry) if each.origin == "hand"]
        if entry.amount > 0 and by_hand:
            key = entry.enterprise, entry.currency
            if beside_records[key] + entry.amount > still_expected(accounts, entry):
                done.unmatched.append(replace(line, doubt=_doubt(by_hand[0])))
                continue
            beside_records[key] += entry.amount
        done.counted.append(entry)
    add_movements(accounts, done.counted)
    done.confirmed = len(new) - len(done.counted) - len(done.unmatched)
    matched = [line for id_, line in explained.items() if id_ in accounts.balances.unmatched]
    accounts.close(Record(kind="statement", unmatched=done.unmatched, matched=matched), lines)


def _doubt(by_hand: Entry) -> str:
    """Why a line that may repeat a record by hand must wait.

    If both counted, the member would be paid the difference.
    """
    amount = money(by_hand.amount, by_hand.currency)
    return f"Is it the {amount} of {by_hand.enterprise} in record {record_of(by_hand)}?"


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
    """Refuse a statement unless it is of the operator's present account, or of one that a
    binding plan told members to pay to.
    """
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
