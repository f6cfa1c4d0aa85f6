"""Sums that carry a party's name and no label, so that they look like one more debt."""

from collections.abc import Iterator
from itertools import groupby

from barter_core.feeds.layouts.questions import Choice
from barter_core.feeds.layouts.rows.shapes import Shapes
from barter_core.feeds.layouts.table import Entry, Table


def drop_subtotals(table: Table, shapes: Shapes) -> None:
    if shapes.party is None or table.rules.subtotals is False:
        return
    _empty_summed_headings(table, shapes)
    runs = list(_runs(table, shapes))
    has_details = any(shapes.has_detail(row) for run in runs for row in run)
    for end in (-1, 0):
        bare = [(run, ends) for run in runs if len(run) > 1 and (ends := _ends(shapes, run, end))]
        sums = [(run, ends) for run, ends in bare if _add_up(table, shapes, run, ends)]
        long_runs = sum(len(run) > 1 for run in runs)
        is_long = any(len(run) - len(ends) > 1 for run, ends in sums)
        is_throughout = bool(sums) and len(sums) == long_runs
        if table.rules.subtotals:
            found = bare if sums or (end == -1 and not _heads_add_up(table, shapes, runs)) else []
        elif has_details and is_throughout and (is_long or len(sums) > 1):
            found = sums
        elif has_details and (is_long or is_throughout or _all_end_blank(shapes, runs, bare)):
            _ask(table, shapes, (sums or bare)[0][1][0])
            return
        elif is_throughout and (is_long or len(sums) > 1) and len(sums) == len(runs):
            _ask(table, shapes, sums[0][1][0])
            return
        else:
            continue
        table.leave_out((row for _, ends in found for row in ends), "subtotals skipped")
        if found:
            return


def _runs(table: Table, shapes: Shapes) -> Iterator[list[Entry]]:
    """The rows with figures that follow each other and name the same parties."""
    parties = table.positions("debtor", "creditor")
    for _, group in groupby(table.rows, lambda row: table.key(row, parties)):
        run = [row for row in group if shapes.has_figure(row)]
        is_total = (
            len(run) == 1 and not shapes.has_detail(run[0]) and shapes.label(run[0]) is not None
        )
        if run and shapes.party_of(run[0]) and not is_total:
            yield run


def _ends(shapes: Shapes, run: list[Entry], end: int) -> list[Entry]:
    """The rows without details at one end of a run: one, or one for each currency."""
    ordered = run[::-1] if end else run
    count = next((i for i, row in enumerate(ordered) if shapes.has_detail(row)), 1)
    return ordered[:count]


def _add_up(table: Table, shapes: Shapes, run: list[Entry], ends: list[Entry]) -> bool:
    currency = table.first("currency")
    items = run[len(ends) :] if ends[0] is run[0] else run[: -len(ends)]
    if not shapes.sums(ends[0], items) and shapes.sums(ends[0], [*items, *ends[1:]]):
        del ends[1:]  # the others are items without a number, such as a payment on account
        return True
    if len(ends) == 1 and shapes.sums(ends[0], items):
        return True
    return currency is not None and all(
        shapes.sums(row, [item for item in items if item.cells[currency] == row.cells[currency]])
        for row in ends
    )


def _heads_add_up(table: Table, shapes: Shapes, runs: list[list[Entry]]) -> bool:
    return any(
        (ends := _ends(shapes, run, 0)) and _add_up(table, shapes, run, ends)
        for run in runs
        if len(run) > 1
    )


def _all_end_blank(
    shapes: Shapes, runs: list[list[Entry]], bare: list[tuple[list[Entry], list[Entry]]]
) -> bool:
    """Whether every party ends in a row that looks like a sum, though it is not the right one."""
    return len(bare) == len(runs) > 1 and all(len(shapes.words(e[0])) <= 2 for _, e in bare)


def _empty_summed_headings(table: Table, shapes: Shapes) -> None:
    """A party's row may show the sum of the items below it, which do not repeat its name."""
    groups: list[tuple[Entry, list[Entry]]] = []
    for row in table.rows:
        if shapes.party_of(row):
            groups.append((row, []))
        elif groups and shapes.has_detail(row):
            groups[-1][1].append(row)
    for head, items in groups:
        if items and not shapes.has_detail(head) and shapes.sums(head, items):
            kept = table.positions(table.owner.party, f"{table.owner.party}_name")
            head.cells = [cell if p in kept else "" for p, cell in enumerate(head.cells)]
            head.figures = [None] * len(head.cells)


def _ask(table: Table, shapes: Shapes, row: Entry) -> None:
    table.ask(
        f'this row may be a subtotal of "{shapes.party_of(row)}", or a debt of its own',
        "subtotals",
        Choice("subtotals", True, "each party's rows come with their sum"),
        Choice("subtotals", False, "every row is a debt"),
        line=row.line,
    )
