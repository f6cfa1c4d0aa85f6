"""A sheet that goes from each party's opening balance, through its turnover, to what is owed."""

from itertools import combinations

from barter_core.feeds.layouts.table import ZERO, Entry, Figures, Table

_MOST_COLUMNS = 12  # that are tried in pairs


def is_turnover_sheet(table: Table, total: Figures | None, closing: Figures | None) -> bool:
    """If so, its other figures are a period's, and say nothing of what is open."""
    if closing is None:
        table.notes.refuse("has an opening balance but no closing one; export that too")
        return False
    if total and "debit" in table.places:
        # Headers that span columns are easily misplaced, so the sheet must bear them out.
        if row := _first_misfit(table, total, closing):
            cause = f"the opening balance and the turnover do not give {closing.title}"
            table.notes.refuse(f"{cause}; export the sheet again, with all its columns", row.line)
        return True
    unknown = [position for position in table.unknown if table.sort(position) == "figure"]
    columns = [*table.positions("amount", "total", "paid"), *unknown][:_MOST_COLUMNS]
    for more, less in combinations(columns, 2):
        turnover = table.figures(more, less=[less])
        if any(turnover.values) and not _first_misfit(table, turnover, closing):
            table.explain(*unknown)
            table.say(f"{turnover.title} is the turnover that leads to {closing.title}")
            return True
    return False


def _first_misfit(table: Table, turnover: Figures, closing: Figures) -> Entry | None:
    first, *others = table.positions("opening")
    columns = (table.figures(first, less=others).values, turnover.values, closing.values)
    for row, *values in zip(table.rows, *columns, strict=True):
        opening, move, end = (abs(value or ZERO) for value in values)
        if not row.problem and end not in (opening + move, abs(opening - move)):
            return row
    return None
