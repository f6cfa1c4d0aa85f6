"""A file that lacks a column, or has two for one role. The cells suggest a layout for it."""

import re
from collections.abc import Iterator
from itertools import permutations, product

from barter_core.feeds.cells import is_blank, shown
from barter_core.feeds.columns import ROLES, Kind
from barter_core.feeds.guessing.arithmetic import is_sum, is_tax_on, is_within
from barter_core.feeds.guessing.sample import Sample
from barter_core.feeds.headers.finder import unnamed
from barter_core.feeds.headers.lexicon import language_entries
from barter_core.feeds.layout import STATUSES, TYPES
from barter_core.feeds.questions import MOST_CHOICES, Choice
from barter_core.feeds.values.currencies import is_currency
from barter_core.feeds.vocabulary.catalog import key_of

_MOST_TITLES = 30
_AS_STOCK = (("on_hand", 4), ("shortage", 1), ("supply", 1))  # for so many columns, the last first


def ask_about_rivals(sample: Sample) -> None:
    file = sample.file
    for role, first, second in sample.header.rivals:
        titles = sample.header.titles[first], sample.header.titles[second]
        cause = '"{}" and "{}" could both be '.format(*titles) + role
        if key_of(titles[0]) == key_of(titles[1]):
            cause = f'the header "{titles[0]}" is there twice'
        choices = (
            Choice(f"columns.{role}", _name(sample, p), sample.examples(p)) for p in (first, second)
        )
        file.ask("header", cause, role, *choices)


def _name(sample: Sample, position: int) -> str:
    is_alone = sum(key_of(name) == key_of(sample.names[position]) for name in sample.names) == 1
    return sample.names[position] if is_alone else unnamed(position)


def ask_about_missing(sample: Sample, titled: str | None = None) -> None:
    """A column is drafted as sure only where the cells leave no other. A title may name a party."""
    free, file = _Free(sample), sample.file
    missing = {text.split()[0]: text for text in sample.header.missing}
    names = [role for role in missing if ROLES[sample.feed][role] is Kind.IDENTIFIER]
    listed = ", ".join(title[:40] for title in sample.header.titles[:_MOST_TITLES] if title)
    for role in sorted(missing, key=names.__contains__):
        if role == "counterparty" and free.is_under_headings and "amount" in missing:
            continue
        if role in names:
            found = free.headings or free.names or free.texts + free.numbers
            if role == "good":  # which goes by its code as often as by its name
                found = list(dict.fromkeys(found + free.numbers))
            found = found[names.index(role) :] + found[: names.index(role)]
            choices = [_placing(sample, role, position) for position in found]
            choices += [Choice("party_level", 1, f"{titled} is on every row")] if titled else []
            is_sure = len(names) == 1 and found == free.names and not titled
        else:
            found = free.figures
            choices = list(_figure_choices(sample, role, free))
            is_sure = len(missing) - len(names) == 1
        cause = f"no column {missing[role]}; the headers are: {listed or 'none'}"
        if role == "counterparty" and (other := _of_the_other_list(sample)):
            cause += f'. "{other}" does not fit {file.side}. If it is in the wrong folder, move it'
        choices = choices[:MOST_CHOICES]
        question = file.ask(
            "missing_column", cause, role, *choices or [Choice(f"columns.{role}", "Header")]
        )
        question.has_every_answer = False
        question.is_sure = is_sure and len(choices) == 1
        question.is_sure &= sample.feed != "ledger" or {*found} <= {*sample.unknown}
    if sample.feed == "ledger":
        for role, found in (("invoice_id", free.numbers), ("due_date", free.dates)):
            if found and role not in sample.places:
                choices = [_placing(sample, role, position) for position in found[:3]]
                cause = f"no column {role}, which it can do without"
                file.ask("missing_column", cause, role, *choices).has_every_answer = False


def _of_the_other_list(sample: Sample) -> str | None:
    """A header such as "Supplier" among receivables."""
    own = "creditor" if sample.owner.side == "receivables" else "debtor"
    for name, entries in product(sample.names, language_entries("ledger")):
        if (sense := entries.get(key_of(name))) and sense.role.startswith(own):
            return name
    return None


class _Free:
    """The columns that have no role yet, by what they hold. Unknown ones come first."""

    def __init__(self, sample: Sample) -> None:
        every = range(len(sample.names))
        cells = zip(*map(sample.cells, every), strict=True)
        filled = [[p for p, cell in enumerate(row) if not is_blank(cell)] for row in cells]
        filled = list(filter(None, filled))
        # The rows that have more than a heading or a total.
        items = [row for row in filled if 2 * len(row) > len(every)] or filled
        taken = sample.positions(
            *(sample.places.keys() - {"net", "line_amount", "debit", "credit"})
        )
        untaken = sorted(
            (p for p in every if p not in taken), key=lambda p: p not in sample.unknown
        )
        full = [p for p in untaken if 5 * sum(p in row for row in items) > 4 * len(items)]
        sorts = {position: sample.sort(position) for position in untaken}
        texts = [p for p in full if sorts[p] == "text" and not _is_marks(sample, p)]
        figures = [p for p in untaken if sorts[p] == "figure"]
        codes = [p for p in figures if p in full and _is_code(sample, p)]
        self.names = [p for p in texts if not all(re.search(r"\d", t) for t in sample.texts(p))]
        self.numbers = [position for position in texts if position not in self.names] + codes
        self.texts = [p for p in untaken if p not in full and sorts[p] == "text"]
        self.dates = [p for p in full if sorts[p] == "date" and p in sample.unknown]
        self.figures = _gross(sample, figures) or sorted(figures, key=codes.__contains__)
        self.sparse = [p for p in sample.unknown if p not in full and sorts[p] == "figure"]
        lone = [row[0] for row in filled[:1] if len(row) == 1]
        self.headings = [position for position in lone if position not in full + taken]
        self.is_under_headings = bool(lone) and not self.headings


def _figure_choices(sample: Sample, role: str, free: _Free) -> Iterator[Choice]:
    found = free.figures
    if role == "supply":
        yield from (_placing(sample, r, p) for r, most in _AS_STOCK for p in found[::-1][:most])
    elif role != "amount":
        yield from (_placing(sample, role, position) for position in found)
    else:
        for side in sorted({"debit", "credit"} - sample.places.keys(), reverse=True):
            is_half = bool(sample.positions("debit", "credit"))
            columns = free.sparse or ([p for p in found if p in sample.unknown] if is_half else [])
            yield from (
                _placing(sample, side, p) for p in (columns[:2] if is_half or columns[1:] else ())
            )
        for position in found:  # what never passes another column may be what is left of it
            others = (sample.figures(p) for p in found if p != position and not _is_code(sample, p))
            is_part = any(is_within(sample.figures(position), other) for other in others)
            yield _placing(sample, "open" if is_part else "amount", position)


def _gross(sample: Sample, figures: list[int]) -> list[int]:
    """The columns that can be the amount owed.

    Of net, tax and gross, only the gross can be what is owed, unless there is other money.
    """
    columns = {position: sample.figures(position) for position in figures[:8]}
    for gross, net, tax in permutations(columns, 3):
        if is_sum(columns[gross], columns[net], columns[tax]) and is_tax_on(
            columns[tax], columns[net]
        ):
            others = (p for p in figures if p not in (gross, net, tax) and not _is_code(sample, p))
            return [gross, *others]
    return []


def _is_code(sample: Sample, position: int) -> bool:
    texts = [shown(text) for text in sample.texts(position)]
    return all(text.isdigit() for text in texts) and len(set(map(len, texts))) == 1


def _is_marks(sample: Sample, position: int) -> bool:
    return all(
        sample.meaning(text, *STATUSES, *TYPES) or is_currency(text, sample.settings)
        for text in sample.texts(position)
    )


def _placing(sample: Sample, role: str, position: int) -> Choice:
    return sample.file.placing(role, position, sample.examples(position))
