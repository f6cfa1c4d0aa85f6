"""Unknown columns of numbers: codes and counts, or money that may change what is owed."""

import re
from collections.abc import Iterator, Sequence
from itertools import combinations, pairwise, permutations

from barter_core.feeds.cells import shown
from barter_core.feeds.guessing.arithmetic import are_equal, is_sum, is_tax_on, is_within, pairs
from barter_core.feeds.guessing.figures import Amounts
from barter_core.feeds.guessing.sample import Figures, Sample
from barter_core.feeds.headers.lexicon import Rank, is_suspect
from barter_core.feeds.questions import Choice
from barter_core.feeds.values.numbers import ONE

LARGEST_COUNT = 31 * ONE  # as of a day, a month or a route
_SHARE_BY_CHANCE = 0.1  # of the rows, in which a code may happen to equal the amount


def judge_figures(sample: Sample, positions: list[int], amounts: Amounts) -> list[int]:
    """Returns those that raise no question."""
    file = sample.file
    doubted = [position for position in positions if _may_be_owed(sample, position, amounts)]
    if sides := amounts.open and _two_sides(sample, amounts.open):
        titles = " and ".join(f'"{sample.names[position]}"' for position in sides)
        choices = (file.placing(role, p) for p in sides for role in ("debit", "credit"))
        cause = f"{titles} may be debits and credits"
        file.ask("amount", cause, "sides", *choices, file.ignoring(*sides)).has_every_answer = False
    elif doubted := doubted or _parts_of_the_open_amount(sample, positions, amounts):
        titles = " and ".join(f'"{sample.names[position]}"' for position in doubted)
        file.ask(
            "amount",
            f"{titles} may be money too, and may change what is owed",
            "amounts",
            *choices_for(sample, doubted, amounts),
            file.ignoring(*doubted, remark=f"{amounts.owed.title} is what counts"),
        )
    return [position for position in positions if position not in doubted]


def may_be_round_payments(sample: Sample, position: int, owed: Figures) -> bool:
    """Whole numbers that some rows lack, and that never pass the amount. So may a code be."""
    figures = sample.figures(position)
    sizes = [size for size, _ in pairs(figures, owed)]
    is_whole = all(re.fullmatch(r"0|[1-9]\d*", shown(text)) for text in sample.texts(position))
    return is_whole and 0 in sizes and max(sizes) > LARGEST_COUNT and is_within(figures, owed)


def _two_sides(sample: Sample, owed: Figures) -> tuple[int, int] | None:
    """Two columns that take turns to hold each row's amount, beside a balance without signs."""
    if sample.positions("type", "debit_credit") or {"debit", "credit"} <= sample.places.keys():
        return None
    is_balance = any(sample.rank(p) is Rank.LOOSE for p in sample.positions("open"))  # it may run
    for pair in combinations([*sample.positions("debit", "credit"), *sample.unknown_figures()], 2):
        first, second = map(sample.figures, pair)
        rows = pairs(first, second, owed)
        is_whole = all(bool(a) != bool(b) and (is_balance or a + b >= rest) for a, b, rest in rows)
        if is_whole and any(first.values) and any(second.values):
            return pair
    return None


def _parts_of_the_open_amount(sample: Sample, positions: list[int], amounts: Amounts) -> list[int]:
    """Beside tax that is withheld, a column may show the smaller sum that is to be paid."""
    for rest, part in permutations(map(sample.figures, positions[:12]), 2):
        is_slight = any(part.values) and all(2 * a < b for a, b in pairs(part, amounts.owed))
        is_of_total = (
            amounts.total and is_sum(amounts.total, rest, part) and is_tax_on(part, rest, 1)
        )
        if is_slight and is_sum(amounts.owed, rest, part) and not is_of_total:
            return list(rest.positions)
    return []


def _may_be_owed(sample: Sample, position: int, amounts: Amounts) -> bool:
    owed, other = amounts.owed, sample.figures(position)
    if are_equal(other, owed) or are_equal(other, amounts.left):
        return False
    if amounts.open and (amounts.total or _is_surely_open(sample, owed)):
        return _may_be_foreign(sample, other, owed)
    is_set = sample.rank(owed.positions[0]) is Rank.SET
    if is_set and is_within(owed, other) and not _may_be_foreign(sample, other, owed):
        return False  # the operator chose what is open, and this is the total
    if is_set and any(is_sum(sample.figures(p), owed, other) for p in _named_totals(sample)):
        return False
    if sample.is_suspect(position):
        return any(other.values) or is_suspect(sample.names[position])
    texts = [shown(text) for text in sample.texts(position)]
    if any(re.match(r"0\d", text) for text in texts):
        return False
    sizes = [(a, b) for a, b in pairs(other, owed) if b]
    is_slight = all(20 * a < b for a, b in sizes)
    if is_slight and any(a % (ONE // 100) for a, _ in sizes):
        return False  # a rate of exchange
    near = [10 * a <= 13 * b for a, b in sizes]  # no more than the amount with tax
    if any(a % ONE for a, _ in sizes) or sample.is_written_as_money(position):
        return any(near) or _may_be_foreign(sample, other, owed)
    if sizes[2:] and all(b[0] - a[0] == ONE for a, b in pairwise(sizes)):
        return False  # it counts the rows
    if sizes[1:] and len({a for a, _ in sizes}) == 1:
        return False  # one account or branch for all
    equal = [a for a, b in sizes if a == b]
    # A count meets a tiny amount by chance.
    is_telling = max(equal, default=0) > LARGEST_COUNT or 2 * len(equal) >= len(sizes)
    if all(near) and is_telling and len(equal) > _SHARE_BY_CHANCE * len(sizes):
        return True
    if sample.is_written_as_money(owed.positions[0], throughout=True):
        return False
    # Whole numbers beside whole amounts: a code, unless they could all be parts of the amounts.
    is_code = len({len(text) for text in texts}) == 1 and all(a for a, _ in sizes)
    is_code |= all(a <= LARGEST_COUNT for a, _ in sizes)
    is_part = all(a <= b for a, b in sizes) and not is_code and not is_slight
    return is_part or (all(near) and all(b <= a for a, b in sizes))


def _named_totals(sample: Sample) -> list[int]:
    return [place.position for place in sample.header.places.get("total", ())]


def _is_surely_open(sample: Sample, owed: Figures) -> bool:
    """A lone "Balance" may run on debits and credits, unless some column can be its total."""
    if sample.rank(owed.positions[0]) is not Rank.LOOSE:
        return True
    return any(is_within(owed, sample.figures(position)) for position in sample.unknown)


def _may_be_foreign(sample: Sample, other: Figures, owed: Figures) -> bool:
    """Whether it repeats the amount in one currency, and differs in another."""
    currency = sample.first("currency")
    if currency is None or sample.positions("foreign_amount", "home_amount", "home_open"):
        return False
    same: set[str] = set()
    different: set[str] = set()
    for code, a, b in zip(sample.cells(currency), other.values, owed.values, strict=True):
        if b:
            (same if not a or abs(a) == abs(b) else different).add(code)
    return bool(same) and bool(different) and same.isdisjoint(different)


def choices_for(sample: Sample, positions: Sequence[int], amounts: Amounts) -> Iterator[Choice]:
    owed, file = amounts.owed, sample.file
    if positions[1:] and is_within(sample.figures(*positions), owed):
        titles = [sample.names[position] for position in positions]
        if not are_equal(sample.figures(*positions), owed):
            yield Choice("columns.paid", titles, "together they have been paid")
    for position in positions:
        other = sample.figures(position)
        if _may_be_foreign(sample, other, owed):
            kind = "open" if amounts.open else "amount"
            yield file.placing(f"foreign_{kind}", position, "it is in the row's currency")
            yield file.placing(f"home_{kind}", position, f"{owed.title} is")
        elif is_within(other, owed):
            yield file.placing("open", position, "it is what is still owed")
            role, remark = ("withheld", "it comes off") if amounts.open else ("paid", "it is paid")
            yield file.placing(role, position, remark)
        else:
            yield file.placing("amount", position, "it is the invoice's total")
