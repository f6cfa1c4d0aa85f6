"""A stock list studied for what is really spare: not promised, and above the level to be kept."""

import re
from decimal import Decimal

from barter_core.feeds.columns import INVENTORY_VALUES
from barter_core.feeds.layouts.debts import statuses
from barter_core.feeds.layouts.debts.arithmetic import are_equal, pairs
from barter_core.feeds.layouts.debts.unknown_columns import FEW_WORDS
from barter_core.feeds.layouts.header.lexicon import Rank, is_suspect
from barter_core.feeds.layouts.missing import ask_about_missing
from barter_core.feeds.layouts.rows import labels
from barter_core.feeds.layouts.rows.hierarchy import by_indent
from barter_core.feeds.layouts.table import ZERO, Figures, Table, is_blank, shown
from barter_core.feeds.layouts.writing import Writers, copied_columns, written

_SHORTEST_CODE = 4


def study_stock(table: Table) -> Writers | None:
    """None if the file is refused."""
    if table.header.missing:
        ask_about_missing(table, table.header.missing)
        return None
    _drop_groups(table)
    _read_statuses(table)
    if table.positions(*INVENTORY_VALUES):
        return dict(copied_columns(table, but=()))
    if table.first("on_hand", "available") is None:
        _ask_what_is_on_hand(table)
        return dict(copied_columns(table, but=()))
    on_hand, reserved = _promised(table)
    target = _level(table)
    _judge_unknown_columns(table, on_hand, reserved)
    writers = dict(copied_columns(table, but=("on_hand", "reserved", "target")))
    for name, figures in (("on_hand", on_hand), ("reserved", reserved), ("target", target)):
        if figures:
            table.rely_on(figures)
            cells = {
                row: written(value, row.cells[figures.positions[0]])
                for row, value in zip(table.rows, figures.values, strict=True)
            }
            writers[name] = cells.get
    return writers


def _drop_groups(table: Table) -> None:
    """A category or a warehouse shows the sum of the goods that are indented below it."""
    good, quantity = table.first("good"), table.first("on_hand", "available")
    if good is None or quantity is None:
        return
    totals = [row for row in table.rows if labels.has("sure", row.cells[good])]
    table.leave_out(totals, "totals skipped")
    roots = by_indent([row for row in table.rows if row.cells[good]], good)
    groups = [node for root in roots for node in root.walk() if node.children]
    if all(
        node.row.figures[quantity]
        in (None, sum(c.row.figures[quantity] or 0 for c in node.children))
        for node in groups
    ):
        table.leave_out((node.row for node in groups), "groups skipped")


def _read_statuses(table: Table) -> None:
    for position in table.unknown.copy():
        texts = table.texts(position)
        if len(texts) <= FEW_WORDS and any(table.meaning(text, "void") for text in texts):
            table.assign(position, "status")
    for position in table.positions("status"):
        unknown = {
            shown(cell): row.line
            for row in reversed(table.rows)
            if not is_blank(cell := row.cells[position]) and not table.meaning(cell, "open", "void")
        }
        if unknown:
            meanings = {"open": "it can be delivered", "void": "it is to be left out"}
            statuses.ask_about_words(table, position, unknown, meanings)
    statuses.drop_void(table)


def _ask_what_is_on_hand(table: Table) -> None:
    """A list of levels alone wants every good in full, so no other quantity may be overlooked."""
    numeric = [
        position
        for position in table.unknown
        if table.sort(position) in ("figure", "flag")
        if table.is_suspect(position) or _may_be_quantity(table, position)
    ]
    if numeric:
        table.ask(
            "no column says what is on hand, so all that is to be kept would be wanted",
            "on hand",
            *(table.placing("on_hand", p, table.examples(p)) for p in numeric),
            table.ignoring(*numeric, remark="nothing is on hand"),
        )


def _promised(table: Table) -> tuple[Figures, Figures | None]:
    """What is on hand, and what of it is not free."""
    available = table.first("available")
    columns: list[Figures] = []
    for figures in map(table.figures, table.positions("reserved")):
        if not any(are_equal(figures, other) for other in columns):
            columns.append(figures)
    positions = [figures.positions[0] for figures in columns]
    reserved = table.figures(*positions) if positions else None
    if (on_hand := table.first("on_hand")) is None:
        assert available is not None
        return table.figures(available), None  # which is already net of what is promised
    if available is None:
        if positions[1:] and table.rank(positions[0]) == table.rank(positions[1]) != Rank.SET:
            titles = [table.title(position) for position in positions]
            every = table.placing("reserved", on_hand)._replace(value=titles, remark="they add up")
            choices = (table.placing("reserved", position) for position in positions)
            table.ask("several columns may hold promised stock", "reserved", every, *choices)
        chosen = [p for p in positions if table.rank(p) == table.rank(positions[0])]
        return table.figures(on_hand), table.figures(*chosen) if chosen else None
    table.rely_on(table.figures(available))
    values: list[Decimal | None] = []
    for index, row in enumerate(table.rows):
        free, stock = row.figures[available], row.figures[on_hand]
        stated = columns[0].values[index] if columns else None
        # What is on order may count as available, but it cannot be delivered tonight.
        values.append(
            stated if free is None or stock is None else max(stock - free, stated or ZERO)
        )
    table.say(f'what is not "{table.title(available)}" is reserved')
    return table.figures(on_hand), Figures(
        "", reserved.positions if reserved else (available,), values
    )


def _level(table: Table) -> Figures | None:
    """Of a reorder point and a safety stock, the higher must be kept."""
    positions = table.positions("target")
    positions = [p for p in positions if table.rank(p) == table.rank(positions[0])]
    if not positions:
        return None
    levels = ([f for p in positions if (f := row.figures[p]) is not None] for row in table.rows)
    return Figures("", tuple(positions), [max(each, default=None) for each in levels])


def _judge_unknown_columns(table: Table, on_hand: Figures, reserved: Figures | None) -> None:
    free = [
        (a or ZERO) - (b or ZERO)
        for a, b in zip(on_hand.values, (reserved or on_hand).values, strict=True)
    ]
    explained = [on_hand, *([reserved, Figures("", (), list(free))] if reserved else [])]
    numeric = [p for p in table.unknown if table.sort(p) in ("figure", "flag")]
    prices = [table.figures(p) for p in (*table.positions("unit_price"), *numeric)]
    harmless = {p for p in numeric if any(are_equal(table.figures(p), each) for each in explained)}
    for position in numeric:
        for price in prices:
            if price.positions != (position,) and _is_value(
                table.figures(position), on_hand, price
            ):
                harmless |= {position, *price.positions}
    for position in numeric:
        title = table.title(position)
        if position not in harmless and (is_suspect(title) or _may_be_quantity(table, position)):
            table.ask(
                f'"{title}" holds numbers, which may change how much is spare',
                title,
                table.placing("reserved", position, "it is promised to others"),
                table.placing("target", position, "it is the level to be kept"),
                table.placing("available", position, "it is what is free"),
                table.ignoring(position),
            )


def _is_value(value: Figures, quantity: Figures, price: Figures) -> bool:
    products = [(a, b * c) for a, b, c in pairs(value, quantity, price)]
    return any(a for a, _ in products) and all(abs(a - b) <= 1 + b / 1000 for a, b in products)


def _may_be_quantity(table: Table, position: int) -> bool:
    """And not a code, a price or a word."""
    texts = table.texts(position)
    figures = [table.written[text] for text in texts if text in table.written]
    digits = [shown(text) for text in texts]
    is_code = len({len(text) for text in digits}) == 1 and all(
        re.fullmatch(rf"\d{{{_SHORTEST_CODE},}}", text) for text in digits
    )
    is_round = all(text.endswith(("000", "500")) for text in digits)
    has_zeros = any(re.match(r"0\d", text) for text in digits)
    is_priced = any(figure.unit for figure in figures)
    return any(f.point or f.comma for f in figures) and not (
        (is_code and not is_round) or has_zeros or is_priced
    )
