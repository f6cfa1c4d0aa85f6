"""Which lines of a statement have been seen before, in the same message or in another."""

import datetime as dt
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence

from barter_core.accounts.entries import BankLine

_NEARBY_DAYS = sorted(range(-4, 5), key=abs)  # a long weekend


class KnownLines:
    """Two lines of equal amount are one movement if the bank gives them the same number.

    Where the numbers cannot be compared, the same day and reference make them one. A known line
    accounts for only one line of a statement, so a member that pays twice is counted twice.
    """

    def __init__(self, lines: Iterable[BankLine]) -> None:
        self._by_key: defaultdict[tuple[object, ...], list[BankLine]] = defaultdict(list)
        self.add({line.line_id: line for line in lines}.values())

    def add(self, lines: Iterable[BankLine]) -> None:
        for line in lines:
            for key in (*_number_keys(line), _day_key(line), _entry_key(line)):
                self._by_key[key].append(line)

    def pair(self, lines: Sequence[BankLine]) -> list[BankLine | None]:
        """For each line of one statement, the known line that it repeats."""
        paired: list[BankLine | None] = [None] * len(lines)
        used: set[str] = set()
        for candidates in (self._with_its_number, self._of_its_day):
            for place, line in enumerate(lines):
                unused = (each for each in candidates(line) if each.line_id not in used)
                if not paired[place] and (known := next(unused, None)):
                    paired[place] = known
                    used.add(known.line_id)
        return [known or self._other_form(line) for line, known in zip(lines, paired, strict=True)]

    def look_alike(self, line: BankLine, paired: Collection[str]) -> BankLine | None:
        """An unpaired line of the other kind of message that differs only in its number, or in
        its day where no number can tell.

        Some banks number or date a movement anew in each kind, so nothing says that these are two.
        """
        days = _NEARBY_DAYS if line.reference else [0]
        for day in (line.date + dt.timedelta(each) for each in days):
            for known in self._by_key.get((day, *_day_key(line)[1:]), ()):
                is_free = known.message != line.message and known.line_id not in paired
                is_open = _are_numbered_apart(known, line) == (day == line.date)
                if is_free and is_open and not _differ(known.uetr, line.uetr):
                    return known
        return None

    def _with_its_number(self, line: BankLine) -> Iterator[BankLine]:
        """One message may leave out the details that another has, and with them the reference."""
        for key in _number_keys(line):
            for known in reversed(self._by_key.get(key, ())):  # a later one may have replaced it
                if known.date == line.date:
                    fits = not _differ(known.reference, line.reference)
                else:  # some banks number each day's entries from 1
                    is_quoted = line.reference is not None and known.reference == line.reference
                    fits = is_quoted and known.message != line.message
                if (line.uetr and known.uetr == line.uetr) or (fits and not _are_two(known, line)):
                    yield known

    def _of_its_day(self, line: BankLine) -> Iterator[BankLine]:
        known = self._by_key.get(_day_key(line), ())
        return (each for each in known if not _are_numbered_apart(each, line))

    def _other_form(self, line: BankLine) -> BankLine | None:
        """One message may give an entry as a sum, and another as its transactions."""
        for known in self._by_key.get(_entry_key(line), ())[:1] if line.entry_number else ():
            if _is_whole(known) != _is_whole(line):
                return known
        return None


def _number_keys(line: BankLine) -> list[tuple[object, ...]]:
    """The parts of a large entry share its number, and are found by their references."""
    numbers = filter(None, (line.uetr, line.own_number))
    own: list[tuple[object, ...]] = [(each, line.currency, line.amount) for each in numbers]
    part = () if _is_whole(line) else (line.reference,)
    shared = [(line.entry_number, line.currency, line.amount, *part)] if line.entry_number else []
    return [*own, *shared]


def _day_key(line: BankLine) -> tuple[object, ...]:
    return line.date, line.currency, line.amount, line.reference


def _entry_key(line: BankLine) -> tuple[object, ...]:
    return line.date, line.entry_number, line.entry_amount


def _is_whole(line: BankLine) -> bool:
    return line.amount == line.entry_amount


def _are_two(one: BankLine, other: BankLine) -> bool:
    return _differ(one.uetr, other.uetr) or _differ(one.own_number, other.own_number)


def _are_numbered_apart(one: BankLine, other: BankLine) -> bool:
    return _are_two(one, other) or _differ(one.entry_number, other.entry_number)


def _differ(one: str | None, other: str | None) -> bool:
    return one is not None and other is not None and one != other
