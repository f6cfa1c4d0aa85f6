"""Balances that run down the rows, or from an opening one, and are not what is open on each."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import combinations

from barter_core.feeds.guessing.arithmetic import pairs
from barter_core.feeds.guessing.sample import Figures, Sample
from barter_core.feeds.headers.lexicon import Rank

_Step = tuple[int, int | None]  # a row's item, and the balance that it shows


def set_aside_running_balances(sample: Sample, items: Figures) -> None:
    is_known = items.positions[0] not in sample.unknown  # or else it must fit from the first row
    for position in [*sample.positions("open"), *sample.unknown]:
        is_needless = position not in sample.positions("open") and "open" in sample.places
        if position in items.positions or is_needless or sample.sort(position) != "figure":
            continue
        balances = sample.figures(position)
        is_sure = sample.rank(position) in (Rank.SET, Rank.SURE)
        cannot_be_open = any(a > b for a, b in pairs(balances, items))
        if not (cannot_be_open or (not is_sure and any(a != b for a, b in pairs(balances, items)))):
            continue
        if _runs(sample, items, balances, may_start_late=cannot_be_open and is_known):
            sample.assign(position, "running_balance")
            sample.file.say(f"{balances.title} is a running balance of {items.title}")


def _runs(sample: Sample, items: Figures, balances: Figures, may_start_late: bool) -> bool:
    readings = [[value or 0 for value in items.values]]
    if sample.positions("type", "debit_credit") and "debit" not in sample.places:
        signs = zip(readings[0], sample.column("is_credit"), strict=True)
        readings.append([-abs(value) if is_credit else value for value, is_credit in signs])
    for moves in readings:
        whole = list(zip(moves, balances.values, strict=True))
        accounts: defaultdict[str, list[_Step]] = defaultdict(list)
        for account, step in zip(sample.column("account"), whole, strict=True):
            accounts[account].append(step)
        is_borne_out = may_start_late and len(accounts) < len(whole)
        for groups, is_lenient in ((list(accounts.values()), is_borne_out), ([whole], False)):
            if any(all(_fits(each[::way], is_lenient) for each in groups) for way in (1, -1)):
                return True
    return False


def _fits(steps: Sequence[_Step], may_start_late: bool) -> bool:
    """A balance may be shown without its sign, or with the other."""
    move, first = steps[0]
    late = [first - move, -first - move] if may_start_late and first is not None else []
    for balance in [0, *late] if steps[-1][1] is not None else ():
        if all((balance := balance + m) in (s, -(s or 0)) or s is None for m, s in steps):
            return True
    return False


def behind_the_balance(sample: Sample) -> Figures | None:
    """An unknown column holds the items if the balance runs on it."""
    for position in sample.unknown_figures():
        set_aside_running_balances(sample, items := sample.figures(position))
        if "open" not in sample.places:
            sample.assign(position, "amount")
            return items
    return None


def less_receipts(sample: Sample, total: Figures) -> Figures | None:
    """A statement has its payments on rows of their own, and its balance runs on both columns."""
    is_one_column = len(total.positions) == 1 and "open" in sample.places
    for position in [*sample.positions("paid"), *sample.unknown] if is_one_column else ():
        receipts = sample.figures(position)
        if any(receipts.values) and not any(a and b for a, b in pairs(total, receipts)):
            set_aside_running_balances(
                sample, items := sample.figures(*total.positions, less=[position])
            )
            if "open" not in sample.places:
                _assign_sides(sample, total.positions[0], position)
                return items
    return None


def _assign_sides(sample: Sample, invoiced: int, received: int) -> None:
    sides = ("credit", "debit") if sample.owner.side == "payables" else ("debit", "credit")
    sample.assign(invoiced, sides[0])
    sample.assign(received, sides[1])


def find_turnover(sample: Sample, closing: Figures) -> None:
    """A sheet may go from each party's opening balance, through its turnover, to what is owed."""
    if "debit" in sample.places:
        return
    first, *others = sample.positions("opening")
    opening, unknown = sample.figures(first, less=others), sample.unknown_figures()
    for more, less in combinations([*sample.positions("amount", "total", "paid"), *unknown], 2):
        turnover = sample.figures(more, less=[less])
        rows = pairs(opening, turnover, closing)
        if any(turnover.values) and all(end in (a + b, abs(a - b)) for a, b, end in rows):
            sample.explain(*unknown, *sample.positions("amount", "total", "paid"))
            _assign_sides(sample, more, less)
            sample.file.say(f"{turnover.title} is the turnover that leads to {closing.title}")
            return
    sample.explain(first, *others)
