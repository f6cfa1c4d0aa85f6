"""Columns whose cells show another role than their headers do, or show one where those do not."""

from collections import defaultdict

from barter_core.feeds.cells import is_blank, shown
from barter_core.feeds.columns import OWED
from barter_core.feeds.guessing.arithmetic import rate_of
from barter_core.feeds.guessing.figures import Amounts, invoices_of
from barter_core.feeds.guessing.sample import Sample
from barter_core.feeds.headers.lexicon import Rank
from barter_core.feeds.layout import MARKS, STATUSES, TYPES
from barter_core.feeds.projection import may_be_settlement
from barter_core.feeds.values.dates import is_date
from barter_core.feeds.values.numbers import ONE

_LARGEST_FLAG_LIKE_AMOUNT = 10 * ONE  # on a smaller invoice, a payment of 1 is no surprise


def recognise_columns(sample: Sample) -> None:
    """Headers such as "Paid" and "Open" stand over amounts, flags, dates and words alike."""

    def loose(*roles: str) -> list[int]:
        return [p for p in sample.positions(*roles) if sample.rank(p) is not Rank.SET]

    for role, flag in (("paid", "paid_flag"), ("open", "open_flag")):
        for position in loose(role, flag):
            sort, was_flag = sample.sort(position), position in sample.positions(flag)
            if sort == "flag" and not was_flag:
                _flag_or_amount(sample, position, role)
            elif sort == "figure" and was_flag:
                sample.assign(position, role)
            elif sort == "date" and role == "paid":
                sample.assign(position, "settled")
            elif sort == "text" and any(
                sample.meaning(t, *STATUSES) for t in sample.texts(position)
            ):
                sample.assign(position, "status")
    for position in loose("due_date")[:1]:
        is_figure = sample.rank(position) is Rank.LOOSE and any(sample.values(position))
        is_sparse = sample.texts(position) and any(map(is_blank, sample.cells(position)))
        if is_figure and not all(is_date(t) or t == "0" for t in sample.texts(position)):
            if sample.sort(position) == "figure":  # "Due" may be an amount
                sample.assign(position, "open")
        elif may_be_settlement(sample.header, position) and is_sparse:
            sample.assign(position, "settled", Rank.LOOSE)
    for position in loose("invoice_id")[:1]:  # "Document" may hold kinds, not numbers
        texts = sample.texts(position)
        has_digits = any(letter.isdigit() for text in texts for letter in text)
        if not has_digits and any(text[3:] and sample.meaning(text, "invoice") for text in texts):
            sample.assign(position, "type")
    for position in loose("currency"):  # "Valuta" may be a value date
        if sample.sort(position) == "date":
            sample.assign(position, "date")
    for position in loose("settled"):
        if sample.sort(position) == "flag":
            sample.assign(position, "paid_flag")
    for position in () if "debit_credit" in sample.places else loose("type"):
        if {sample.meaning(text, *MARKS) for text in sample.texts(position)} == {*MARKS}:
            sample.assign(position, "debit_credit")
    for position in sample.unknown.copy():
        _recognise_words(sample, position)


def _recognise_words(sample: Sample, position: int) -> None:
    texts = sample.texts(position)
    for role, among in (("status", STATUSES), ("type", TYPES)):
        # "Credit" by itself may be how a sale was made, so ordinary rows must show too.
        are_known = all(text[2:] and sample.meaning(text, *among) for text in texts)
        if are_known and any(sample.meaning(text, *among) == among[-1] for text in texts):
            sample.assign(position, role)
            sample.file.say(f'"{sample.names[position]}" is read as {role}, going by its words')
            return


def _flag_or_amount(sample: Sample, position: int, role: str) -> None:
    title, file = sample.names[position], sample.file
    amounts = [each for each in sample.positions(*OWED) if each != position]
    if set(map(shown, sample.texts(position))) <= {"0", "1", "-1", "0.0", "1.0"}:
        rows = zip(sample.values(position), *map(sample.values, amounts), strict=True)
        sizes = (abs(size or 0) for is_one, *others in rows if is_one for size in others)
        if max(sizes, default=0) <= _LARGEST_FLAG_LIKE_AMOUNT:
            return
        if sample.header.is_native or not title.isalpha():
            file.ask(
                "column",
                f'"{title}" holds only 0 and 1, so it may be a flag or an amount',
                title,
                file.placing(f"{role}_flag", position, f"1 says that the invoice is {role}"),
                file.placing(role, position, "it is money"),
            )
            return
    sample.assign(position, f"{role}_flag")
    file.say(f'"{title}" is read as a flag, since it holds only yes and no')


def doubt_settlement_dates(sample: Sample, amounts: Amounts) -> None:
    for position in (p for p in sample.positions("settled") if sample.rank(p) is Rank.LOOSE):
        cells, title, file = sample.cells(position), sample.names[position], sample.file
        is_plain = "due_date" in sample.places and any(map(is_blank, cells))
        if amounts.open:
            sample.explain(position)
        elif not is_plain and not all(map(is_blank, cells)):
            file.ask(
                "column",
                f'"{title}" may say when a row was paid, or when it is to be',
                title,
                file.placing("settled", position, "a row with a date is paid"),
                file.placing("due_date", position, "it is still owed"),
            )


def find_line_amounts(sample: Sample, amounts: Amounts) -> None:
    """A column may add up to the figure that each invoice's rows repeat, less any tax."""
    named, unknown = sample.positions("line_amount"), sample.unknown_figures()
    if not (named or unknown) or "invoice_id" not in sample.places:
        return
    worth, invoices = (amounts.total or amounts.owed).values, defaultdict(list)
    for row, invoice in enumerate(invoices_of(sample)):
        invoices[invoice].append(row)

    def add_up(groups: list[list[int]], values: list[int | None]) -> bool:
        parts = ((rows, abs(sum(values[row] or 0 for row in rows))) for rows in groups)
        return all(
            all(values[row] for row in rows)
            and part <= (whole := abs(worth[rows[0]] or 0))
            and rate_of(whole - part, part) is not None
            for rows, part in parts
        )

    repeated = [[row] for rows in invoices.values() if len(rows) > 1 for row in rows]
    for position in named if repeated else ():
        if add_up(repeated, sample.values(position)):  # the amounts are the lines' too
            sample.assign(position, "line")
    alike = [
        rows for rows in invoices.values() if unknown and len({worth[row] for row in rows}) == 1
    ]
    for position in unknown if any(len(rows) > 1 for rows in alike) else ():
        if add_up(alike, sample.values(position)):
            sample.assign(position, "line_amount")
            return
