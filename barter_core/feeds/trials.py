"""A ledger that raises questions is read once for each answer.

That shows what each answer comes to. The file needs none if they all come to the same, or if the
other parties' lists bear out just one.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import polars as pl

from barter_core.feeds.members import Members
from barter_core.feeds.opening import Attempt, Reader
from barter_core.feeds.questions import MOST_QUESTIONS, Choice, Question
from barter_core.quantities.scales import to_decimal
from barter_core.settings import Settings

_OPEN = (pl.col("amount_minor") - pl.col("paid_minor").fill_null(0)).alias("open")
_NUMBER = pl.col("invoice_id").str.to_lowercase().str.replace_all(r"[\W_]", "")
# A list that is out of date would bear out any answer that leaves a row as it is written.
_PROVABLE = (
    *("columns.open", "columns.paid", "columns.amount", "columns.net", "columns.aged"),
    *("columns.withheld", "columns.foreign_amount", "invoices_are", "repeated_invoice"),
)
_OTHER_PARTY = {"payables": "creditor", "receivables": "debtor"}

_Claim = tuple[str, str, str, str, int]  # debtor, creditor, invoice, currency and what is open
_Row = tuple[str, str | None, str, str | None, str | None, str, int, bool | None, str | None]
_COLUMNS = ("debtor", "debtor_name", "creditor", "creditor_name", _NUMBER, "currency", _OPEN)


@dataclass
class _Trial:
    question: Question
    choice: Choice
    attempt: Attempt
    rows: list[_Row] | None = None  # unless the file cannot be read with that answer


def try_answers(
    reader: Reader, asking: Sequence[Attempt], others: pl.DataFrame, members: Members
) -> tuple[list[Attempt], pl.DataFrame]:
    """The last attempt at each file, and their rows. `others` are those of the sound files."""
    attempts = {each.origin.number: replace(each, file=None) for each in asking}
    pending, tables = list(attempts.values()), dict[int, pl.DataFrame]()
    for round_no in range(MOST_QUESTIONS + 1):
        rows = reader.read(pending)
        tables |= {each.origin.number: rows.clear() for each in pending}
        tables |= {key[0]: own for key, own in rows.partition_by("file_no", as_dict=True).items()}
        trials = {each: list(_trials(each)) for each in pending}
        witnesses = _run(reader, [t for own in trials.values() for t in own], others, members)
        answered = (_answered(each, own, witnesses, members) for each, own in trials.items())
        if round_no == MOST_QUESTIONS or not (pending := list(filter(None, answered))):
            break
        attempts |= {each.origin.number: each for each in pending}
    return list(attempts.values()), pl.concat(tables.values())


def _with(attempt: Attempt, *choices: Choice) -> Attempt:
    answers = (*(choice.setting for choice in choices), *attempt.answers)
    said = attempt.settings or (attempt.file.settings if attempt.file else "")
    return replace(attempt, answers=answers, settings=said, file=None)


def _questions(attempt: Attempt) -> list[Question]:
    return attempt.file.notes.questions if attempt.file else []


def _trials(attempt: Attempt) -> Iterator[_Trial]:
    """A file that lacks several columns is tried with the likeliest of the others."""
    questions = _questions(attempt)[:MOST_QUESTIONS]
    for question in questions:
        needed = [
            q.choices[0] for q in questions if q is not question and q.code == "missing_column"
        ]
        yield from (_Trial(question, c, _with(attempt, c, *needed)) for c in question.choices)


def _run(
    reader: Reader, trials: list[_Trial], others: pl.DataFrame, members: Members
) -> dict[str, set[_Claim]]:
    """Returns what debtors and creditors say of the invoices in doubt."""
    for number, trial in enumerate(trials):
        trial.attempt.origin = trial.attempt.origin._replace(number=number)
    table, rows = reader.read([trial.attempt for trial in trials]), defaultdict(list)
    for number, *row in table.select("file_no", *_COLUMNS, "disputed", "problem").iter_rows():
        rows[number].append(tuple(row))
    for number, trial in enumerate(trials):
        file, codes = trial.attempt.file, [each.code for each in _questions(trial.attempt)]
        if file and not file.notes.refusals and "missing_column" not in codes:
            trial.rows = rows[number]
        trial.question.outcomes.append(_outcome(trial.rows, reader.settings))
    others = others.filter(_NUMBER.is_in(table.select(_NUMBER.unique()).to_series().implode()))
    return {
        party: _claims(
            others.filter(pl.col("reported_by") == pl.col(party))
            .select(*_COLUMNS, "disputed", "problem")
            .rows(),
            members,
        )
        for party in _OTHER_PARTY.values()
    }


def _outcome(rows: list[_Row] | None, settings: Settings) -> str:
    if rows is None:
        return ""
    sums: defaultdict[str, int] = defaultdict(int)
    for row in (each for each in rows if not each[-1]):
        sums[row[5]] += row[6]
    told = [
        f"{to_decimal(sums[c], settings.decimals_of(c)):,f} {c}".removesuffix(" XXX")
        for c in sorted(sums)
    ]
    rejected = sum(bool(row[-1]) for row in rows)
    return f"open: {' and '.join(told) or 'nothing'}" + f", and {rejected:,} rejected" * bool(
        rejected
    )


def _by_pair(rows: list[_Row]) -> dict[object, int]:
    """Repeats are summed apart, since staging may count them once or never."""
    sums: defaultdict[object, int] = defaultdict(int)
    seen = set()
    for debtor, _, creditor, _, number, currency, left, is_disputed, problem in rows:
        is_repeat = number is not None and (debtor, creditor, number) in seen
        seen.add((debtor, creditor, number))
        sums[debtor, creditor, currency, bool(is_disputed), problem, is_repeat] += (
            1 if problem else left
        )
    return {key: total for key, total in sums.items() if total}


def _claims(rows: Sequence[_Row], members: Members) -> set[_Claim]:
    return {
        (members.key(*row[:2]), members.key(*row[2:4]), row[4], row[5], row[6])
        for row in rows
        if row[4] and row[6] and not row[-1]
    }


def _answered(
    attempt: Attempt, trials: list[_Trial], witnesses: dict[str, set[_Claim]], members: Members
) -> Attempt | None:
    """The attempt with one answer more, if a question needs none from the operator."""
    questions = [] if attempt.file and attempt.file.notes.refusals else _questions(attempt)
    theirs = witnesses.get(_OTHER_PARTY.get(attempt.origin.side or "", ""), set())
    for question in (each for each in questions if each.code != "missing_column"):
        own = [trial for trial in trials if trial.question is question]
        tables = [trial.rows for trial in own if trial.rows is not None]
        if len(tables) < max(len(own), 2):
            continue
        left = {each.topic for each in questions} - {question.topic}
        are_last = [{each.topic for each in _questions(trial.attempt)} <= left for trial in own]
        if (
            question.has_every_answer
            and all(are_last)
            and all(_by_pair(t) == _by_pair(tables[0]) for t in tables)
        ):
            finding = f"{question.cause}, but no answer would change what is owed tonight"
            return replace(
                _with(attempt, own[-1].choice),
                findings=(*attempt.findings, finding),
                is_in_doubt=True,
            )
        claims = [_claims(table, members) for table in tables] if theirs else [set()]
        proved = [n for n, each in enumerate(claims) if (each - set.intersection(*claims)) & theirs]
        if (
            len(proved) == 1
            and are_last[proved[0]]
            and (choice := own[proved[0]].choice).key in _PROVABLE
        ):
            finding = f"{choice.setting}, as the other parties' lists show"
            return replace(_with(attempt, choice), findings=(*attempt.findings, finding))
    return None
