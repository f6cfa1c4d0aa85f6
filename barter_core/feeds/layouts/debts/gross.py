"""Which of a ledger's figures is each invoice's total, with its tax."""

from itertools import permutations

from barter_core.feeds.layouts.debts.arithmetic import (
    are_equal,
    combined,
    is_sum,
    is_tax_on,
    is_within,
)
from barter_core.feeds.layouts.header.lexicon import Rank
from barter_core.feeds.layouts.questions import Choice
from barter_core.feeds.layouts.table import Figures, Table

_MOST_UNKNOWN = 12  # that are tried in pairs


def find_total(table: Table, shows_open: bool) -> Figures | None:
    """The other candidates are either explained or left as suspects."""
    places = sorted(table.places.get("amount", []) + table.places.get("total", []))
    named = [place.position for place in places if table.sort(place.position) != "blank"]
    named = named or [place.position for place in places[:1]]
    if table.positions("debit", "credit") and (sides := _from_sides(table, named)):
        return sides
    tax = table.figures(*table.positions("tax")) if "tax" in table.places else None
    if not named:
        net = table.first("net")
        if net is None or tax is None or table.positions("home_amount", "foreign_amount"):
            return None
        return combined(table.figures(net), tax, 1)
    if table.rank(named[0]) is Rank.SET:
        total = table.figures(named[0])
    elif shows_open:  # which decides what is owed, so the total is only told
        return table.figures(min(named, key=lambda p: p not in table.positions("total")))
    else:
        total = _with_tax(table, named, tax)
    _explain_parts(table, total)
    return total


def _from_sides(table: Table, named: list[int]) -> Figures | None:
    debit, credit = table.positions("debit")[:1], table.positions("credit")[:1]
    sides = table.figures(*debit, less=credit)
    others = [*table.positions("debit")[1:], *table.positions("credit")[1:]]
    is_used = bool(debit and credit) and (not named or are_equal(table.figures(named[0]), sides))
    for position in others if is_used else table.positions("debit", "credit"):
        table.assign(position, None)
    return sides if is_used else None


def _with_tax(table: Table, named: list[int], tax: Figures | None) -> Figures:
    total = table.figures(named[0])
    unknown = _unknown_figures(table)
    for position in [*named[1:], *unknown]:
        other = table.figures(position)
        if are_equal(total, other):
            continue
        if _is_gross(table, other, total, tax, unknown):
            table.say(f"{other.title} is owed, since it is {total.title} with tax")
            table.explain(position, *(p for p in unknown if is_sum(other, total, table.figures(p))))
            table.assign(total.positions[0], "net")
            table.assign(position, "total")
            total = other
        elif position in named and not _is_gross(table, total, other, tax, unknown):
            if table.rank(position) != table.rank(named[0]):
                table.assign(position, None)
            else:
                choices = (table.placing("amount", p) for p in (named[0], position))
                table.ask(
                    f"{total.title} and {other.title} could both be amount", "amount", *choices
                )
    if tax is None or not any(tax.values):
        return total
    net = table.first("net")
    if net is not None and are_equal(table.figures(net), total):
        return combined(total, tax, 1)
    is_included = is_tax_on(tax, combined(total, tax, -1), 1)
    is_added = is_tax_on(tax, total, 1)
    is_called_total = total.positions[0] in table.positions("total")
    has_net = _adjustments(table, total) or any(
        is_sum(total, table.figures(p), tax) for p in [*table.positions("net"), *unknown]
    )
    if not has_net and (is_added > is_included if is_called_total else is_added >= is_included):
        _ask_about_tax(table, total, tax)
    return total


def _is_gross(
    table: Table, gross: Figures, net: Figures, tax: Figures | None, unknown: list[int]
) -> bool:
    if tax is not None and is_sum(gross, net, tax):
        return True
    if not is_within(net, gross):
        return False
    difference = combined(gross, net, -1)
    is_called_total = gross.positions[0] in table.positions("total")
    is_shown = any(are_equal(table.figures(position), difference) for position in unknown)
    if is_called_total:
        return is_tax_on(difference, net, 1 if is_shown else 2)
    return is_shown and is_tax_on(difference, net)


def _ask_about_tax(table: Table, total: Figures, tax: Figures) -> None:
    table.ask(
        f"{total.title} may or may not include {tax.title}",
        "tax",
        table.placing("net", total.positions[0], "the tax is owed on top of it"),
        Choice("ignore", [table.title(p) for p in tax.positions], "the tax is in it"),
    )


def _explain_parts(table: Table, total: Figures) -> None:
    """Unknown columns that split the total into net and tax, or that repeat it."""
    unknown = _unknown_figures(table)
    figures = {p: table.figures(p) for p in (*unknown, *table.positions("net", "tax"))}
    table.explain(*(p for p in unknown if are_equal(figures[p], total)))
    for other in _adjustments(table, total):
        table.explain(*other.positions)
        table.say(f"{total.title} already allows for {other.title}")
    for net, tax in permutations(figures, 2):
        is_named = net in table.positions("net") or tax in table.positions("tax")
        if {net, tax}.isdisjoint(table.unknown) or not is_sum(total, figures[net], figures[tax]):
            continue
        if is_named or is_tax_on(figures[tax], figures[net]):
            table.explain(net, tax)
            table.say(f"{figures[net].title} and {figures[tax].title} are net and tax")


def _adjustments(table: Table, total: Figures) -> list[Figures]:
    """What lies between net with tax and the total, such as freight or tax that is withheld."""
    if "net" not in table.places or "tax" not in table.places:
        return []
    gross = table.figures(table.positions("net")[0], *table.positions("tax"))
    return [
        other
        for other in map(table.figures, _unknown_figures(table))
        if any(other.values) and (is_sum(gross, total, other) or is_sum(total, gross, other))
    ]


def _unknown_figures(table: Table) -> list[int]:
    return [p for p in table.unknown if table.sort(p) == "figure"][:_MOST_UNKNOWN]
