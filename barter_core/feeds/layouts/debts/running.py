"""A balance that runs down the rows, which must not be read as what is open on each."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from decimal import Decimal

from barter_core.feeds.layouts.header.lexicon import Rank
from barter_core.feeds.layouts.rows.shapes import signed
from barter_core.feeds.layouts.table import ZERO, Entry, Figures, Table

Moves = Mapping[Entry, Decimal | None]


def set_aside_running_balances(table: Table, items: Figures) -> None:
    """Give them the role `running_balance`, and keep any opening balance that only they show."""
    plain = dict(zip(table.rows, items.values, strict=True))
    readings = [plain]
    is_known = items.positions[0] not in table.unknown  # or else it must fit from the first row
    if table.positions("type", "debit_credit") and "debit" not in table.places:
        readings.append({row: signed(table, plain.get, row) for row in table.rows})
    for position in [*table.positions("running_balance", "open"), *table.unknown]:
        is_needless = position not in table.positions("open") and table.first("open") is not None
        if position in items.positions or is_needless or table.sort(position) != "figure":
            continue
        sizes = [(abs(r.figures[position] or ZERO), abs(plain[r] or ZERO)) for r in table.rows]
        is_called_so = position in table.positions("running_balance")
        cannot_be_open = is_called_so or any(balance > item for balance, item in sizes)
        if all(balance == item for balance, item in sizes):
            continue
        if not cannot_be_open and table.rank(position) in (Rank.SET, Rank.SURE):
            continue
        openings = _openings(table, position, readings, cannot_be_open and is_known)
        if openings is not None:
            table.assign(position, "running_balance")
            table.say(f'"{table.title(position)}" is a running balance of {items.title}')
            _bring_forward(table, position, items, openings)


def _openings(
    table: Table, position: int, readings: list[dict[Entry, Decimal | None]], may_start_late: bool
) -> dict[Entry, Decimal] | None:
    """What was owed before each account's first row, or None if the balance does not run."""
    parties = table.positions("debtor", "creditor")
    accounts: dict[object, list[Entry]] = defaultdict(list)
    for row in table.rows:
        if not row.problem:
            accounts[table.key(row, parties), table.currency_key(row)].append(row)
    whole = [[row for row in table.rows if not row.problem]]
    for groups in (list(accounts.values()), whole):
        for moves in readings:
            for step in (1, -1):
                starts = {rows[::step][0]: _start(rows[::step], position, moves) for rows in groups}
                late = {row: start for row, start in starts.items() if start}
                is_borne_out = any(len(rows) > 1 for rows in groups)
                is_one_account = groups is not whole
                if None not in starts.values() and (
                    not late or (may_start_late and is_borne_out and is_one_account)
                ):
                    return late
    return None


def _start(rows: Sequence[Entry], position: int, moves: Moves) -> Decimal | None:
    """A balance may be shown without its sign, or with the other."""
    first = rows[0].figures[position]
    move = moves[rows[0]] or ZERO
    if rows[-1].figures[position] is None:
        return None
    for start in [ZERO] if first is None else [ZERO, first - move, -first - move]:
        balance = start
        for row in rows:
            balance += moves[row] or ZERO
            if (shown := row.figures[position]) is not None and abs(shown) != abs(balance):
                break
        else:
            return start
    return None


def _bring_forward(
    table: Table, position: int, items: Figures, openings: dict[Entry, Decimal]
) -> None:
    """An opening balance needs a row of its own, with nothing but the balance in it."""
    for index, row in enumerate(table.rows if openings else ()):
        if row in openings and not items.values[index]:
            items.values[index] = openings[row]
        elif row in openings:
            table.ask(
                f'"{table.title(position)}" starts from {abs(openings[row]):,f}, which no row '
                "lists. Export the open items, or read only the rows that are here",
                table.title(position),
                table.ignoring(position, remark="what is not listed stays out"),
                line=row.line,
            )
            return
