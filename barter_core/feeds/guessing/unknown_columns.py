"""Columns that no layout knows. Each is harmless or doubtful, going by what it holds.

A region looks like a status in an unknown language. To refuse that would stop sound files, so it
gets a warning.
"""

import re
from collections.abc import Sequence

from barter_core.feeds.advice import as_toml
from barter_core.feeds.cells import shown
from barter_core.feeds.guessing.arithmetic import are_equal
from barter_core.feeds.guessing.figures import Amounts
from barter_core.feeds.guessing.sample import Sample
from barter_core.feeds.guessing.unknown_figures import judge_figures, may_be_round_payments
from barter_core.feeds.headers.lexicon import names_an_account
from barter_core.feeds.layout import MARKS, STATUSES, TYPES
from barter_core.feeds.questions import Choice
from barter_core.feeds.values import dates
from barter_core.feeds.values.currencies import is_currency
from barter_core.feeds.vocabulary import catalog
from barter_core.feeds.vocabulary.catalog import key_of

FEW_WORDS = 12  # a column with more is a list of names or remarks
_SHARE_PAID_LATE = 0.2  # of the rows, past which dates after the due date look like payments
_MOST_STATES = 3  # words in a column that may say which rows are paid
_STATE_WORD = re.compile(r"|[^\W\d_]{4,}(?: [^\W\d_]+)?")


def doubt_journal(sample: Sample) -> None:
    """A journal lists both sides of each entry, and only one of its accounts holds debts."""
    roles, side = sample.file.layout.roles, sample.owner.side
    for position, title in enumerate(sample.names if side and not sample.file.layout.only else ()):
        if roles[position] or position in sample.header.ignored or not names_an_account(title):
            continue
        lists = ("receivables_title", "payables_title")
        own = re.compile(rf"(?i)\b{catalog.any_of(lists[side == 'payables'])}\b")
        accounts = sorted(map(shown, sample.texts(position)), key=lambda each: not own.search(each))
        debts = list(filter(own.search, accounts))
        worth = [each for each in sample.column("worth") if each]
        if accounts[1:] and len(debts) < len(accounts) and (debts or (worth and not sum(worth))):
            options = [debts] if debts else [[each] for each in accounts]
            sample.file.ask(
                "column",
                f'"{title}" has several accounts, of which not all may hold {side}',
                title,
                *(Choice(f"only.{as_toml(title)}", each, "only these rows do") for each in options),
                sample.file.ignoring(position, remark="every row counts"),
            )


def doubt_currencies(sample: Sample) -> None:
    """This comes before the amounts, since it may say which of them is in which currency."""
    default, file = sample.settings.default_currency, sample.file
    for position in () if "currency" in sample.places else sample.unknown:
        texts, title = sample.texts(position), sample.names[position]
        is_other = len(texts) > 1 or (texts and default not in (texts[0], "XXX"))
        if is_other and all(
            not shown(t).isdigit() and is_currency(t, sample.settings) for t in texts
        ):
            file.ask(
                "currency",
                f'"{title}" holds currencies, such as {texts[0]}',
                title,
                file.placing("currency", position, "they are those of the amounts"),
                file.ignoring(position),
            )


def judge_unknown_columns(sample: Sample, amounts: Amounts) -> None:
    figures, file = [], sample.file
    for position in sorted(sample.unknown) if any((amounts.total or amounts.owed).values) else ():
        sort = sample.sort(position)
        if sort == "flag" and not sample.is_written_as_money(position):
            _judge_flag(sample, position, amounts)
        elif sort == "date" and not amounts.open:
            _judge_date(sample, position, amounts)
        elif _numbers_repeated_invoices(sample, position, amounts):
            file.ask(
                "repeats",
                f'"{sample.names[position]}" may number the invoices, and some would then repeat',
                "invoice numbers",
                file.placing("invoice_id", position),
                file.ignoring(position, remark="every row is a debt"),
            )
        elif sort == "text":
            _judge_words(sample, position)
        elif sort in ("figure", "flag"):
            figures.append(position)
    for position in judge_figures(sample, figures, amounts) if figures else ():
        if sample.header.lacks_state and may_be_round_payments(sample, position, amounts.owed):
            _warn(sample, position, sample.texts(position), "paid")


def _numbers_repeated_invoices(sample: Sample, position: int, amounts: Amounts) -> bool:
    """Whether the column holds invoice numbers that repeat.

    Unlike a cost centre, an invoice's number always comes with one party and one amount.
    """
    texts, worth = sample.texts(position), amounts.total or amounts.owed
    if "invoice_id" in sample.places or not all(re.search(r"\d", t) and t[2:] for t in texts):
        return False
    if sample.sort(position) == "date" or sample.is_written_as_money(position):
        return False
    rows = zip(sample.cells(position), worth.values, sample.column("account"), strict=True)
    numbered = [row for row in rows if row[0] and row[1]]
    is_one_each = 1 < len({row[0] for row in numbered}) == len(set(numbered)) < len(numbered)
    return is_one_each and not are_equal(sample.figures(position), worth)


def _judge_flag(sample: Sample, position: int, amounts: Amounts) -> None:
    title, file = sample.names[position], sample.file
    flags = [bool(sample.meaning(cell, "yes")) for cell in sample.cells(position)]
    agreements = {flag == bool(owed) for flag, owed in zip(flags, amounts.owed.values, strict=True)}
    if amounts.open and any(flags) and len(agreements) == 1:
        return  # it only repeats which rows are paid
    is_worded = any(len(text) > 1 and text.isalpha() for text in sample.texts(position))
    if len(set(flags)) == 1 and not sample.is_suspect(position) and not (flags[0] and is_worded):
        if flags[0] and not (amounts.open or amounts.paid):
            file.warn("column", f'"{title}" is set on every row; it is not taken to say "paid"')
        return
    file.ask(
        "column",
        f'"{title}" is a flag, which may say that a row is paid or void',
        title,
        file.placing("paid_flag", position, "yes or 1 says that the row is paid"),
        file.placing("open_flag", position, "it says that the row is still owed"),
        file.placing("void_flag", position, "it says that the row is void, or a draft"),
        file.ignoring(position),
    )


def _judge_date(sample: Sample, position: int, amounts: Amounts) -> None:
    """A settlement date is missing from the rows that are open, and often comes after the due."""
    file, cells, late = sample.file, sample.cells(position), 0
    dated = list(map(dates.is_date, cells))
    for due in sample.positions("due_date")[:1] if len(set(cells)) > 1 else ():
        for both in zip(cells, sample.cells(due), strict=True):
            day, last = (getattr(dates.read_one(c), file.layout.date_order or "DMY") for c in both)
            late += bool(day and last and day > last)
    is_sparse = any(not a and (b or 0) > 0 for a, b in zip(dated, amounts.owed.values, strict=True))
    if sample.is_suspect(position) or is_sparse or late > _SHARE_PAID_LATE * sum(dated):
        file.ask(
            "column",
            f'"{sample.names[position]}" holds dates, which may say when a row was paid',
            sample.names[position],
            file.placing("settled", position, "a row with a date is paid"),
            *([] if "due_date" in sample.places else [file.placing("due_date", position)]),
            file.ignoring(position),
        )


def _judge_words(sample: Sample, position: int) -> None:
    title, texts, file = sample.names[position], sample.texts(position), sample.file
    if len(texts) > FEW_WORDS:
        return
    statuses, types, marks = (
        {sample.meaning(t, *of) for t in texts} for of in (STATUSES, TYPES, MARKS)
    )
    keys, choices = set(map(key_of, texts)), []
    # Beside the word for an open invoice, an unknown word may be the one for the opposite.
    is_status = keys & catalog.plainest_keys("open") or statuses - {None, "open"}
    if (is_status or sample.is_suspect(position)) and statuses != {"open"}:
        choices.append(file.placing("status", position, "it says which rows are paid or void"))
    is_type = keys & catalog.plainest_keys("invoice") or types - {None, "invoice"}
    if is_type and types != {"invoice"}:
        choices.append(file.placing("type", position, "it tells invoices from credit notes"))
    if len(keys) == 2 and (marks == {*MARKS} or keys == {"+", "-"}):
        choices.append(file.placing("debit_credit", position, "it says debit or credit"))
    words = set(sample.cells(position))
    takes_turns = 2 <= len(words) <= min(_MOST_STATES, sample.size // 2)
    may_be_states = takes_turns and all(map(_STATE_WORD.fullmatch, words))
    if choices:
        listed = ", ".join(f'"{text[:40]}"' for text in texts[:4])
        cause = f'"{title}" has {listed}, which may change what is owed'
        file.ask("column", cause, title, *choices, file.ignoring(position))
    elif statuses != {"open"} and sample.header.lacks_state and may_be_states:
        _warn(sample, position, texts, "status")


def _warn(sample: Sample, position: int, examples: Sequence[str], role: str) -> None:
    says, title = (
        "which rows are paid" if role == "status" else "what is paid",
        sample.names[position],
    )
    listed = ", ".join(f'"{shown(example)[:40]}"' for example in examples[:_MOST_STATES])
    sample.file.warn(
        "column",
        f'the column "{title}" ({listed}) is ignored; if it says {says}, set '
        f"columns.{role} = {as_toml(title)} in a layout, and else ignore = {as_toml(title)}",
    )
