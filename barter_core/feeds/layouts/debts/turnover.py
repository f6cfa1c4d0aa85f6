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
        _reject_hidden_credits(table, total, closing)
        return True
    unknown = [position for position in table.unknown if table.sort(position) == "figure"]
    columns = [*table.positions("amount", "total", "paid"), *unknown][:_MOST_COLUMNS]
    for more, less in combinations(columns, 2):
        turnover = table.figures(more, less=[less])
        if any(turnover.values) and not _first_misfit(table, turnover, closing):
            table.explain(*unknown)
            table.say(f"{turnover.title} is the turnover that leads to {closing.title}")
            _reject_hidden_credits(table, turnover, closing)
            return True
    return False


def _reject_hidden_credits(table: Table, turnover: Figures, closing: Figures) -> None:
    """Where the balances show no sign, an advance is the row that adds up the other way."""
    marks = (table.written[t].mark for t in table.texts(closing.positions[0]) if t in table.written)
    is_signed = any(marks) or any(value and value < 0 for value in closing.values)
    if is_signed or table.positions("open_debit", "open_credit", "advance", "debit_credit"):
        return
    openings = table.figures(table.positions("opening")[0]).values
    rows = list(zip(table.rows, openings, turnover.values, closing.values, strict=True))
    usual = -1 if table.owner.side == "payables" else 1
    misfits = (
        [row for row, a, move, end in rows if end and (a or ZERO) + side * (move or ZERO) != end]
        for side in (usual, -usual)
    )
    for row in min(misfits, key=len):
        row.reject(f"{closing.title} may be a credit, going by the turnover, but shows no sign")


def _first_misfit(table: Table, turnover: Figures, closing: Figures) -> Entry | None:
    first, *others = table.positions("opening")
    columns = (table.figures(first, less=others).values, turnover.values, closing.values)
    for row, *values in zip(table.rows, *columns, strict=True):
        opening, move, end = (abs(value or ZERO) for value in values)
        if not row.problem and end not in (opening + move, abs(opening - move)):
            return row
    return None
