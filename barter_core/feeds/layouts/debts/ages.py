"""An ageing report spreads what is open over columns, of which some may be unknown."""

from collections.abc import Iterator

from barter_core.feeds.layouts.debts.arithmetic import are_equal, sum_of
from barter_core.feeds.layouts.header.lexicon import Rank
from barter_core.feeds.layouts.questions import Choice
from barter_core.feeds.layouts.table import Figures, Table

_MOST_COLUMNS = 12  # that are tried in pairs


def open_by_ages(table: Table, total: Figures | None) -> Figures | None:
    known = sorted(table.positions("aged"))
    if not known:
        return None
    others = [p for p in table.unknown if table.sort(p) == "figure"][:_MOST_COLUMNS]
    sums = list(_sums_of_some(table, known, others))
    for whole in [total] if total else map(table.figures, reversed(others)):
        rest = [position for position in others if position not in whole.positions]
        for more in ([], rest, *([position] for position in rest)):
            # An unknown sum of the known ages alone may be what is overdue, without the current.
            is_all = total or not _beside(known, [p for p in rest if p not in more + sums])
            if is_all and are_equal(table.figures(*known, *more), whole):
                table.explain(*more, *whole.positions)
                table.say(f"the ages add up to {whole.title}")
                return whole
    beside = _beside(known, [position for position in others if position not in sums])
    # A total that is not called an invoice's is the sum of the ages, so one of them is missing.
    is_sum_missing = total and table.rank(total.positions[0]) is Rank.LOOSE
    if (beside or is_sum_missing) and table.rank(known[0]) is not Rank.SET:
        ages = table.figures(*sorted(known + beside))
        titles = [table.title(position) for position in ages.positions]
        wholes = [total] if total else map(table.figures, beside)
        table.ask(
            "it is unclear which columns say what is open",
            "ages",
            Choice("columns.aged", titles, f"together they are: {sum_of(ages):,f}"),
            *(table.placing("open", w.positions[0], f"it is: {sum_of(w):,f}") for w in wholes),
            *([table.ignoring(*beside)] if beside else []),
        )
    return table.figures(*known)


def _beside(known: list[int], others: list[int]) -> list[int]:
    return [position for position in others if known[0] - 1 <= position <= known[-1] + 1]


def _sums_of_some(table: Table, known: list[int], others: list[int]) -> Iterator[int]:
    """Such as all that is overdue, which sums the older ages."""
    older = [table.figures(*known[start:]) for start in range(min(len(known) - 1, _MOST_COLUMNS))]
    return (p for p in others if any(are_equal(table.figures(p), each) for each in older))
