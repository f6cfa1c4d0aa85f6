"""A foreign amount beside the home one. A debt is owed in its invoice's own currency."""

from decimal import Decimal

from barter_core.feeds.layouts.table import ZERO, Entry, Figures, Table
from barter_core.feeds.values.currencies import row_currency

Amounts = tuple[Figures | None, Figures | None]  # the total and what is open


def recognise_home_amounts(table: Table) -> None:
    """Beside "Amount" and a currency column, "Amount (EUR)" is the same debt in the books."""
    for roles, home in ((("amount", "total"), "home_amount"), (("open",), "home_open")):
        places = [place for role in roles for place in table.places.get(role, ())]
        if "currency" in table.places and not all(place.unit for place in places):
            for place in places:
                if place.unit:
                    table.assign(place.position, home)


def in_own_currency(table: Table, plain: Amounts) -> Amounts:
    def column(role: str) -> Figures | None:
        position = table.first(role)
        return None if position is None else table.figures(position)

    home = column("home_amount"), column("home_open")
    own = column("foreign_amount"), column("foreign_open")
    if not any(home) and not any(own):
        return plain
    if any(own) and not any(home):
        home = plain
    else:
        own = own[0] or plain[0], own[1] or plain[1]
    if not any(own):
        _use_home_currency(table, home)
        return home
    if not any(home):
        return own
    _check_currency_is_named(table, own, home)
    rows = [_choose(table, row, index, own, home) for index, row in enumerate(table.rows)]
    total, owed = (
        mine and Figures(mine.title, mine.positions, [row[part] for row in rows])
        for part, mine in enumerate((own[0] or home[0], own[1] or home[1]))
    )
    if (currency := table.first("home_currency")) is not None:
        table.places.setdefault("currency", table.places["home_currency"])
        position = table.positions("currency")[0]
        for row in table.rows:
            row.cells[position] = row.cells[position] or row.cells[currency]
    return total, owed


def _choose(
    table: Table, row: Entry, index: int, own: Amounts, home: Amounts
) -> tuple[Decimal | None, Decimal | None]:
    total, owed, home_total, home_open = (each and each.values[index] for each in (*own, *home))
    if not total and not owed and (home_total or home_open) and not _is_foreign(table, row):
        return home_total, home_open  # a row in the home currency may leave the others blank
    is_converted = (
        abs(total) != abs(home_total) if total and home_total else _is_foreign(table, row)
    )
    if not is_converted:
        return total if own[0] else home_total, owed if own[1] else home_open
    if own[1]:
        return total, owed
    paid = table.first("paid")
    is_paid_at_home = paid is not None and row.figures[paid] and "foreign_amount" in table.places
    if (home_open and abs(home_open) != abs(home_total or ZERO)) or is_paid_at_home:
        row.reject("the row is part paid, but does not show what is open in its own currency")
    return total, total if home_open else home_open


def _is_foreign(table: Table, row: Entry) -> bool:
    currency, home = table.first("currency"), table.first("home_currency")
    if currency is None or not row.cells[currency]:
        return False
    usual = row_currency(None if home is None else row.cells[home], (), table.settings).code
    return row_currency(row.cells[currency], (), table.settings).code != usual


def _use_home_currency(table: Table, home: Amounts) -> None:
    used = next(filter(None, home))
    currency = table.first("currency")
    if "home_currency" in table.places:
        table.places["currency"] = table.places["home_currency"]
    elif currency is not None and any(_is_foreign(table, row) for row in table.rows):
        title = table.title(currency)
        if len(table.texts(currency)) > 1 or table.settings.default_currency != "XXX":
            table.ask(
                f'{used.title} is in the home currency, but "{title}" names another. Export the '
                "amounts in their own currencies too, or say how to read these",
                title,
                table.ignoring(currency, remark="all is owed in default_currency"),
                table.placing("home_currency", currency, "it is the currency of the amounts"),
            )


def _check_currency_is_named(table: Table, own: Amounts, home: Amounts) -> None:
    currency = table.first("currency")
    for mine, theirs in zip(own, home, strict=True):
        if mine is None or theirs is None:
            continue
        for row, value, at_home in zip(table.rows, mine.values, theirs.values, strict=True):
            figure = table.written.get(row.cells[mine.positions[0]])
            is_named = (currency is not None and row.cells[currency]) or (figure and figure.unit)
            if value and at_home and abs(value) != abs(at_home) and not is_named:
                positions = [position for each in own if each for position in each.positions]
                table.ask(
                    f"{mine.title} is in a foreign currency that the row does not name. Export "
                    "the currency too, or read the home amounts",
                    "currency",
                    table.ignoring(*positions, remark="all is owed in default_currency"),
                    line=row.line,
                )
                return
