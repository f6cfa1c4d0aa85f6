"""A ledger that raises questions is read once for each answer.

That shows what each answer comes to. The file needs none if they all come to the same, or if the
other parties' lists bear out just one.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

import polars as pl

from barter_core.feeds.members import Members
from barter_core.feeds.opening import Attempt, Reader
from barter_core.feeds.questions import MOST_QUESTIONS, Choice, Question
from barter_core.settings import Settings
from barter_core.units import to_decimal

_OPEN = (pl.col("amount_minor") - pl.col("paid_minor").fill_null(0)).alias("open")
# A list that is out of date would bear out any answer that leaves a row as it is written.
_PROVABLE = ("columns.open", "columns.paid", "columns.amount", "columns.net", "columns.aged")
_PROVABLE += ("columns.withheld", "columns.foreign_amount", "invoices_are", "repeated_invoice")

_Claim = tuple[str, str, str, str, int]  # debtor, creditor, invoice, currency and what is open


@dataclass
class _Trial:
    question: Question
    choice: Choice
    attempt: Attempt
    rows: pl.DataFrame | None = None  # unless the file is refused with that answer


def try_answers(
    reader: Reader,
    attempts: list[Attempt],
    table: pl.DataFrame,
    settings: Settings,
    members: Members,
) -> tuple[pl.DataFrame, set[int]]:
    """Replaces the attempts that need no answer. Returns the table, and those still in doubt."""
    in_doubt: set[int] = set()
    pending = [
        place for place, each in enumerate(attempts) if each.file and each.file.notes.questions
    ]
    for _ in range(MOST_QUESTIONS + 1):
        if not pending:
            break
        trials = {place: list(_trials(attempts[place])) for place in pending}
        every = [trial for own in trials.values() for trial in own]
        found = reader.read([trial.attempt for trial in every]).partition_by(
            "file_no", as_dict=True
        )
        for number, trial in enumerate(every):
            file = trial.attempt.file
            if (
                file
                and not file.notes.refusals
                and not any(q.code == "missing_column" for q in file.notes.questions)
            ):
                trial.rows = found.get((number,), table.clear())
            trial.question.outcomes.append(_outcome(trial, settings))
        witnesses = _Witnesses(table, attempts, members, every)
        answered = {}
        for place, own in trials.items():
            if answer := _needless(attempts[place], own, witnesses):
                answered[place], is_proved = answer
                in_doubt |= set() if is_proved else {place}
        again = list(answered.values())
        rows = reader.read(again).with_columns(
            pl.lit(pl.Series("file_no", list(answered), pl.Int32)).gather(pl.col("file_no"))
        )
        table = pl.concat([table.filter(~pl.col("file_no").is_in(list(answered))), rows])
        for place, attempt in answered.items():
            attempts[place] = attempt
        pending = [
            place for place, each in answered.items() if each.file and each.file.notes.questions
        ]
    return table.sort("file_no", maintain_order=True) if in_doubt or any(
        a.answers for a in attempts
    ) else table, in_doubt


def _with(attempt: Attempt, *choices: Choice) -> Attempt:
    answers = (*(choice.setting for choice in choices), *attempt.answers)
    return replace(attempt, answers=answers, file=None)


def _trials(attempt: Attempt) -> Iterator[_Trial]:
    """A file that lacks several columns is tried with the likeliest of the others."""
    assert attempt.file
    questions = attempt.file.notes.questions[:MOST_QUESTIONS]
    for question in questions:
        needed = [
            q.choices[0] for q in questions if q is not question and q.code == "missing_column"
        ]
        for choice in question.choices:
            yield _Trial(question, choice, _with(attempt, choice, *needed))


def _outcome(trial: _Trial, settings: Settings) -> str:
    if trial.rows is None:
        return ""
    sums: defaultdict[str, Decimal] = defaultdict(Decimal)
    for currency, minor in (
        trial.rows.filter(pl.col("problem").is_null()).select("currency", _OPEN).rows()
    ):
        sums[currency] += to_decimal(minor, settings.decimals_of(currency))
    told = [f"{total:,f} {code}".removesuffix(" XXX") for code, total in sorted(sums.items())]
    rejected = trial.rows["problem"].count()
    return f"open: {' and '.join(told) or 'nothing'}" + (
        f", and {rejected:,} rejected" if rejected else ""
    )


def _by_pair(rows: pl.DataFrame) -> set[tuple[object, ...]]:
    keys = "debtor", "creditor", "currency", pl.col("disputed").fill_null(False), "problem"
    is_repeated = pl.struct("debtor", "creditor", "invoice_id").is_duplicated()
    sums = rows.group_by(*keys, is_repeated=is_repeated & pl.col("invoice_id").is_not_null()).agg(_OPEN.sum())
    return set(sums.filter((pl.col("open") != 0) | pl.col("problem").is_not_null()).rows())


def _needless(
    attempt: Attempt, trials: list[_Trial], witnesses: "_Witnesses"
) -> tuple[Attempt, bool] | None:
    """The attempt with one answer more, and whether that one is known to be true."""
    assert attempt.file
    if attempt.file.notes.refusals:
        return None
    questions = attempt.file.notes.questions
    for question in (each for each in questions[:MOST_QUESTIONS] if each.code != "missing_column"):
        own = [trial for trial in trials if trial.question is question]
        tables = [trial.rows for trial in own if trial.rows is not None]
        others = {each.topic for each in questions} - {question.topic}
        are_last = [
            t.attempt.file and {q.topic for q in t.attempt.file.notes.questions} <= others
            for t in own
        ]
        if len(tables) < len(own) or len(own) < 2:
            continue
        if (
            question.has_every_answer
            and all(are_last)
            and all(_by_pair(t) == _by_pair(tables[0]) for t in tables)
        ):
            said = f"{question.cause}; no answer would change what is owed tonight"
            return _noted(_with(attempt, own[-1].choice), said), False
        claims = list(map(witnesses.claims, tables))
        shared = set.intersection(*claims)
        proved = [
            place for place, each in enumerate(claims) if witnesses.confirm(each - shared, attempt)
        ]
        if (
            len(proved) == 1
            and are_last[proved[0]]
            and (choice := own[proved[0]].choice).key in _PROVABLE
        ):
            return _noted(
                _with(attempt, choice), f"{choice.setting}, as the other parties' lists show"
            ), True
    return None


def _noted(attempt: Attempt, finding: str) -> Attempt:
    attempt.findings = (*attempt.findings, finding)
    return attempt


class _Witnesses:
    """What the lists that raise no question say of the invoices in doubt."""

    def __init__(
        self,
        table: pl.DataFrame,
        attempts: Sequence[Attempt],
        members: Members,
        trials: list[_Trial],
    ) -> None:
        self._members = members
        sound = [
            place for place, each in enumerate(attempts) if each.file and not each.file.is_refused
        ]
        numbers = pl.concat(
            [
                table["invoice_id"].clear(),
                *(t.rows["invoice_id"] for t in trials if t.rows is not None),
            ]
        )
        is_wanted = _bare(pl.col("invoice_id")).is_in(
            numbers.to_frame().select(_bare(pl.first()).unique()).to_series().implode()
        )
        rows = table.filter(pl.col("file_no").is_in(sound), is_wanted)
        self._claims = {
            side: self.claims(rows.filter(pl.col("reported_by") == pl.col(side)))
            for side in ("debtor", "creditor")
        }

    def claims(self, rows: pl.DataFrame) -> set[_Claim]:
        member = self._members.key
        rows = rows.filter(
            pl.col("problem").is_null(), pl.col("invoice_id").is_not_null(), _OPEN != 0
        )
        columns = (
            "debtor",
            "debtor_name",
            "creditor",
            "creditor_name",
            _bare(pl.col("invoice_id")),
            "currency",
            _OPEN,
        )
        return {
            (member(*row[:2]), member(*row[2:4]), *row[4:]) for row in rows.select(columns).rows()
        }

    def confirm(self, claims: set[_Claim], attempt: Attempt) -> bool:
        other = {"payables": "creditor", "receivables": "debtor"}.get(attempt.origin.side or "")
        return other is not None and not claims.isdisjoint(self._claims[other])


def _bare(number: pl.Expr) -> pl.Expr:
    return number.str.to_lowercase().str.replace_all(r"[\W_]", "")
