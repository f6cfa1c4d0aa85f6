"""Sums that carry a party's name and no label, so that they look like one more debt."""

from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from barter_core.feeds.reading.report import Line, Report, sums
from barter_core.identity.identifiers import match_key

FIRST, LAST = 0, -1


class End(NamedTuple):
    """The rows without details at one end of a party's: one, or one for each currency."""

    lines: list[Line]
    items: int
    adds_up: bool


def drop_subtotals(report: Report) -> None:
    if not report.file.layout.subtotals:
        return
    last, first = (ends(report, end) for end in (LAST, FIRST))
    are_above = any(each.adds_up for each in first) and not any(each.adds_up for each in last)
    found = first if are_above else last
    report.leave_out((line for end in found for line in end.lines), "subtotals skipped")


def runs(report: Report) -> Iterator[list[Line]]:
    """The lines with figures that follow each other and name one party."""
    for party, group in groupby(report.lines, lambda line: match_key(line.party)):
        run = [line for line in group if line.has_figure]
        is_total = len(run) == 1 and not run[0].has_detail and report.label(run[0]) is not None
        if run and party and not is_total:
            yield run


def ends(report: Report, end: int) -> list[End]:
    found = []
    for run in (each for each in runs(report) if len(each) > 1):
        ordered = run[::-1] if end == LAST else run
        count = next((place for place, line in enumerate(ordered) if line.has_detail), 1)
        if count:
            found.append(_end(ordered[:count], ordered[count:]))
    return found


def _end(bare: list[Line], items: list[Line]) -> End:
    count = sum(item.count for item in items)
    if not sums(bare[0], items) and sums(bare[0], [*items, *bare[1:]]):
        # The others are items without a number, such as a payment on account.
        return End(bare[:1], count + len(bare) - 1, True)
    by_currency = (sums(x, [item for item in items if item.currency == x.currency]) for x in bare)
    return End(bare, count, (len(bare) == 1 and sums(bare[0], items)) or all(by_currency))


def empty_summed_headings(report: Report) -> None:
    """A party's row may show the sum of the items below it, which do not repeat its name."""
    groups: list[tuple[Line, list[Line]]] = []
    for line in report.lines:
        if line.party:
            groups.append((line, []))
        elif groups and line.has_detail:
            groups[-1][1].append(line)
    for head, items in groups:
        if items and not head.has_detail and sums(head, items):
            kept = (report.party, report.name)
            head.cells = [cell if p in kept else "" for p, cell in enumerate(head.cells)]
            head.figures, head.has_figure = [None] * len(head.figures), False
