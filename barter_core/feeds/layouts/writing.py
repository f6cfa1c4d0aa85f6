"""How a studied table's rows become cells of the feed's own columns."""

from collections.abc import Callable, Iterator
from decimal import Decimal

from barter_core.feeds.cells import EXACT, FLOAT
from barter_core.feeds.columns import COLUMNS
from barter_core.feeds.layouts.table import Entry, Table

Writers = dict[str, Callable[[Entry], str | None]]  # for each of the feed's columns, a row's cell


def copied_columns(
    table: Table, but: tuple[str, ...]
) -> Iterator[tuple[str, Callable[[Entry], str | None]]]:
    def copy(position: int) -> Callable[[Entry], str | None]:
        return lambda row: row.cells[position]

    for column in COLUMNS[table.feed]:
        if column.name not in but and (position := table.first(column.name)) is not None:
            yield column.name, copy(position)


def written(
    value: Decimal | None, like: str, before: str | None = None, after: str | None = None
) -> str | None:
    """The cell for a figure, which no convention for written numbers is applied to again."""
    if value is None:
        return None
    mark = FLOAT if like.startswith(FLOAT) else EXACT
    return mark + f"{before or ''} {value + 0:f} {after or ''}".strip()
