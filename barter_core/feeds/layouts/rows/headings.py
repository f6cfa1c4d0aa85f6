"""What a heading says of the rows below it. Mostly that is their party."""

from dataclasses import dataclass, field

from barter_core.feeds.layouts.header.lexicon import is_age
from barter_core.feeds.layouts.questions import Choice
from barter_core.feeds.layouts.rows.shapes import Shapes
from barter_core.feeds.layouts.table import Entry, Table, is_date, shown
from barter_core.feeds.values.currencies import is_currency


@dataclass(eq=False)
class Group:
    row: Entry
    position: int
    items: list[Entry] = field(default_factory=list)
    is_closed: bool = False  # by a total

    @property
    def name(self) -> str:
        return shown(self.row.cells[self.position])


def says_more(table: Table, name: str) -> bool:
    """A heading such as "Paid" or "USD" says something of its rows that no column does."""
    if is_currency(name, table.settings) and not name.isdigit():
        return "currency" not in table.places
    first, _, rest = name.partition(" ")
    if table.meaning(rest.removesuffix("s"), "invoice"):  # as in "Paid invoices"
        name = first
    words = name, name.removesuffix("s")
    if any(table.meaning(word, "paid", "void", "disputed") for word in words):
        return "status" not in table.places
    return "type" not in table.places and any(table.meaning(w, "credit", "payment") for w in words)


def name_parties(table: Table, shapes: Shapes, nameless: list[tuple[Entry, list[Group]]]) -> None:
    party = shapes.party
    level, doubted = table.rules.party_level, None
    for row, path in nameless if level != 0 else ():
        groups = [g for g in path if party in (None, g.position) and _may_be_party(table, g)]
        if groups:
            group = groups[min(level or 1, len(groups)) - 1]
            row.heading = group.name
            if (name := table.first(f"{table.owner.party}_name")) is not None:
                row.cells[name] = row.cells[name] or group.row.cells[name]
            if not level and (len(groups) > 1 or (party is None and not group.is_closed)):
                doubted = doubted or groups
    if doubted:
        choices = [
            Choice("party_level", n, f"{g.name} is a party") for n, g in enumerate(doubted, 1)
        ]
        cause = f'the rows name no party, and the heading "{doubted[0].name}" may be it'
        table.ask(cause, "headings", *choices, line=doubted[0].row.line)
    elif any(row.heading for row, _ in nameless):
        table.say("parties taken from the headings above their rows")
    elif party is not None and level != 0:
        _fill_down(table, shapes, [row for row, _ in nameless if shapes.has_detail(row)])


def name_owners(table: Table, shapes: Shapes, named: list[tuple[Entry, list[Group]]]) -> None:
    """Among the parties' own rows, a heading with a total is a party, and below it are its jobs."""
    level = table.rules.party_level
    parts = {
        row: group
        for row, path in named
        for group in path[:1]
        if group.position == shapes.party and group.is_closed and _may_be_party(table, group)
        if group.name != shapes.party_of(row) and not row.heading
    }
    if parts and level == 1:
        for row, group in parts.items():
            row.heading = group.name
        table.say("parties taken from the headings above their rows")
    elif parts and level is None and any(not path for _, path in named):
        row, group = next(iter(parts.items()))
        table.ask(
            f'"{shapes.party_of(row)}" stands under "{group.name}", so either may be the party',
            "levels",
            Choice("party_level", 1, f"{group.name} is the party"),
            Choice("party_level", 2, f"{shapes.party_of(row)} is"),
            line=group.row.line,
        )


def _fill_down(table: Table, shapes: Shapes, blanks: list[Entry]) -> None:
    """A party may be named on its first row only. A few blanks are more likely faults."""
    name = ""
    if blanks and table.rules.party_level:
        for row in table.rows:
            name = shapes.party_of(row) or name
            row.heading = row.heading or name or None
        table.say("a blank party is the one above")
    elif 4 * len(blanks) > len(table.rows) and shapes.party_of(table.rows[0]):
        table.ask(
            "many rows name no party",
            "blank parties",
            Choice("party_level", 1, "they belong to the party above"),
            Choice("party_level", 0, "they are faults, and are to be rejected"),
            line=blanks[0].line,
        )


def _may_be_party(table: Table, group: Group) -> bool:
    name = group.name
    is_section = table.meaning(name, "open", "invoice") or is_age(name)
    return not (is_section or (is_date(name) and not name.isdigit()) or is_date(f"1 {name}"))
