"""Which of a ledger's figures say what is owed."""

from collections import defaultdict
from typing import NamedTuple

from barter_core.feeds.guessing import running
from barter_core.feeds.guessing.ages import open_by_ages
from barter_core.feeds.guessing.arithmetic import (
    are_equal,
    combined,
    is_sum,
    is_tax_on,
    is_within,
    pairs,
)
from barter_core.feeds.guessing.gross import adjustments, find_total
from barter_core.feeds.guessing.sample import Figures, Sample
from barter_core.feeds.headers.lexicon import Rank
from barter_core.feeds.reading.amounts import OPEN_ROLES


class Amounts(NamedTuple):
    total: Figures | None
    open: Figures | None
    paid: Figures | None

    @property
    def owed(self) -> Figures:
        """The column that decides."""
        main = self.open or self.total
        assert main is not None
        return main

    @property
    def left(self) -> Figures:
        return combined(self.owed, self.paid, -1) if self.paid and not self.open else self.owed


def weigh_figures(sample: Sample) -> Amounts | None:
    _recognise_home_amounts(sample)
    total = find_total(sample, bool(sample.positions(*OPEN_ROLES)))
    for position in sample.positions("open"):
        if position in sample.positions("open") and sample.positions("open")[1:]:
            running.set_aside_running_balances(sample, sample.figures(position))
    if total:
        running.set_aside_running_balances(sample, total)
        total = running.less_receipts(sample, total) or total
    elif "open" in sample.places:
        total = running.behind_the_balance(sample)
    owed = _find_open(sample, total)
    if "opening" in sample.places and not owed:
        sample.file.refuse("amount", "has an opening balance but no closing one; export that too")
    elif "opening" in sample.places and owed:
        running.find_turnover(sample, owed)
    if "opening" in sample.places:
        return Amounts(None, owed, None) if owed else None
    paid = _payments(sample, total, owed)
    if total and owed and not sample.positions("foreign_open", "home_open"):
        owed = _doubt_open_amount(sample, owed, total, paid)
    total = total or _column(sample, "foreign_amount", "home_amount")
    owed = owed or _column(sample, "foreign_open", "home_open")
    if not (total or owed):
        cause = "has no column of amounts; export the open amount of each invoice"
        sample.file.refuse("missing_column", cause)
        return None
    if owed and paid and not total:
        _doubt_payments(sample, owed, paid)
    _weigh_withheld(sample, amounts := Amounts(total, owed, paid))
    return amounts


def _column(sample: Sample, *roles: str) -> Figures | None:
    return None if (position := sample.first(*roles)) is None else sample.figures(position)


def _recognise_home_amounts(sample: Sample) -> None:
    """Beside "Amount" and a currency column, "Amount (EUR)" is the same debt in the books."""
    for roles, home in ((("amount", "total"), "home_amount"), (("open",), "home_open")):
        places = [place for role in roles for place in sample.places.get(role, ())]
        if "currency" in sample.places and not all(place.unit for place in places):
            for place in (each for each in places if each.unit):
                sample.assign(place.position, home)


def _find_open(sample: Sample, total: Figures | None) -> Figures | None:
    debit, credit = sample.positions("open_debit")[:1], sample.positions("open_credit")[:1]
    if debit or credit:
        return sample.figures(*debit, less=credit)
    if (first := sample.first("open")) is None:
        return open_by_ages(sample, total)
    owed = sample.figures(first)
    rivals = [p for p in sample.positions("open")[1:] if not are_equal(sample.figures(p), owed)]
    if rivals and sample.rank(first) == sample.rank(rivals[0]):
        choices = (sample.file.placing("open", position) for position in (first, *rivals))
        cause = f'{owed.title} and "{sample.names[rivals[0]]}" could both be what is still owed'
        sample.file.ask("amount", cause, "open amount", *choices)
    advances = sample.positions("advance")
    return sample.figures(first, less=advances) if advances and not total else owed


def _payments(sample: Sample, total: Figures | None, owed: Figures | None) -> Figures | None:
    """What each row says is paid.

    Columns that the operator names add to the one that is recognised, unless they repeat it.
    """
    named = sample.positions("paid")
    paid = [position for position in named if sample.rank(position) is Rank.SET]
    for position in named[len(paid) : len(paid) + 1]:
        if not paid or not are_equal(sample.figures(position), sample.figures(*paid)):
            paid.append(position)
    others = [position for position in named if position not in paid]
    if total and not owed:
        sample.suspect(*others, *sample.positions("advance"))
    else:
        sample.explain(*others)
    parts = [*paid, *sample.positions("credited")]
    return sample.figures(*parts) if parts else None


def _doubt_open_amount(
    sample: Sample, owed: Figures, total: Figures, paid: Figures | None
) -> Figures | None:
    """A header such as "Balance" may also stand over the party's balance, or over the total."""
    position, file = owed.positions[0], sample.file
    if sample.rank(position) is Rank.SET or position in sample.positions("aged"):
        return owed
    is_empty = owed.values.count(None) == sample.size and any(total.values)
    is_sure = sample.rank(position) is Rank.SURE or len(owed.positions) > 1
    fault = None
    if is_empty and not (paid and are_equal(paid, total)):
        fault = f"{owed.title} is blank throughout, so nothing may be owed"
    elif is_sure and not (_is_mostly_more(owed, total) and _exceeds(sample, owed, total)):
        return owed
    elif _exceeds(sample, owed, total):
        if sample.rank(total.positions[0]) is Rank.SET:
            sample.explain(position)
            return None
        fault = f"{owed.title} is more than {total.title}, so it may not be what is open on a row"
    elif _is_the_partys(sample, owed, total):
        fault = f"{owed.title} is the same on all of a party's invoices, so it may be their sum"
    elif paid and not _leaves_room(sample, total, owed, paid):
        fault = f"{total.title} less {paid.title} is not {owed.title}"
    if fault:
        file.ask(
            "amount",
            fault,
            sample.names[position],
            file.placing("open", position, "it is what is still owed on its row"),
            file.ignoring(position, remark=f"{total.title} says what is owed"),
        )
    return owed


def _is_mostly_more(owed: Figures, total: Figures) -> bool:
    """Interest may lift a few rows, but then others are paid in part."""
    rows = [a > b for a, b in pairs(owed, total) if a != b]
    return all(rows) and any(a > 2 * b > 0 for a, b in pairs(owed, total))


def _leaves_room(sample: Sample, total: Figures, owed: Figures, paid: Figures) -> bool:
    """Whether the total covers both what is paid and what is open. An "Amount" may lack its tax."""
    if "tax" in sample.places and total.positions[0] in sample.positions("amount"):
        total = combined(total, sample.figures(*sample.positions("tax")), 1)
    is_covered = all(a + b <= c or not a for a, b, c in pairs(owed, paid, total))
    return is_covered or is_sum(total, owed, paid)


def invoices_of(sample: Sample) -> list[tuple[str, object]]:
    """For each row, its account and its invoice."""
    numbers = (number or row for row, number in enumerate(sample.column("number")))
    return list(zip(sample.column("account"), numbers, strict=True))


def _is_the_partys(sample: Sample, owed: Figures, total: Figures) -> bool:
    balances: dict[str, dict[object, int | None]] = defaultdict(dict)
    differs = set()
    for (party, number), value, whole in zip(
        invoices_of(sample), owed.values, total.values, strict=True
    ):
        balances[party][number] = value
        if value and value != whole:
            differs.add(party)
    shared = {party: set(found.values()) for party, found in balances.items() if len(found) > 1}
    return all(len(values) == 1 for values in shared.values()) and not differs.isdisjoint(shared)


def _exceeds(sample: Sample, owed: Figures, total: Figures) -> bool:
    """Whether some row shows more as open than its whole invoice is worth, even with tax."""
    if is_within(owed, total):
        return False
    invoices, worth = invoices_of(sample), defaultdict[object, int](int)
    for invoice, value in zip(invoices, total.values, strict=True):
        worth[invoice] += abs(value or 0)
    both = zip(invoices, owed.values, total.values, strict=True)
    if not any(value and mine and abs(value) > worth[key] for key, value, mine in both):
        return False
    if "tax" in sample.places:
        gross = combined(total, sample.figures(*sample.positions("tax")), 1)
        return any(value > most for value, most in pairs(owed, gross))
    return not is_tax_on(combined(owed, total, -1), total)


def _doubt_payments(sample: Sample, owed: Figures, paid: Figures) -> None:
    position, file, gross = owed.positions[0], sample.file, combined(owed, paid, 1)
    is_borne_out = any(are_equal(sample.figures(p), gross) for p in sample.unknown)
    if any(paid.values) and sample.rank(position) is Rank.LOOSE and not is_borne_out:
        file.ask(
            "amount",
            f"{owed.title} may already be net of {paid.title}",
            "payments",
            file.placing("open", position, "it is what is still owed"),
            file.placing("amount", position, "the payments are to be taken off it"),
        )


def _weigh_withheld(sample: Sample, amounts: Amounts) -> None:
    """Judge a column of amounts withheld.

    It comes off what is owed only where that is known to include it.
    """
    positions = [p for p in sample.positions("withheld") if sample.rank(p) is not Rank.SET]
    if not positions:
        return
    withheld, total, file = sample.figures(*positions), amounts.total, sample.file
    net = combined(amounts.left, withheld, -1)
    counts = any(a and b for a, b in pairs(withheld, amounts.left))
    is_off = bool(total and adjustments(sample, total, positions))
    if total and amounts.open:
        room = combined(total, amounts.open, -1)
        room = combined(room, amounts.paid, -1) if amounts.paid else room
        is_off = is_off or all(a <= b for a, b, rest in pairs(withheld, room, amounts.open) if rest)
    if counts and (shown := [p for p in sample.unknown if are_equal(sample.figures(p), net)]):
        sample.explain(*shown)
        file.say(f'{withheld.title} comes off, as "{sample.names[shown[0]]}" shows')
    elif counts and not is_off:
        file.ask(
            "amount",
            f"{withheld.title} may or may not be inside {amounts.owed.title}",
            "withheld",
            file.placing("withheld", positions[0], "it is, and is not the creditor's to get"),
            file.ignoring(*positions, remark="it is already taken off"),
        )
    else:
        sample.explain(*positions)
