"""A party's column that also holds the levels around it: accounts above, contracts below."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import takewhile

from barter_core.feeds.layouts import catalog
from barter_core.feeds.layouts.catalog import key_of
from barter_core.feeds.layouts.questions import Choice
from barter_core.feeds.layouts.rows import labels
from barter_core.feeds.layouts.rows.shapes import Shapes
from barter_core.feeds.layouts.table import Entry, Table, shown

_ACCOUNT = re.compile(r"(\d\d)(?:\.\w{1,3})*(?:,.*)?")
_DEEPEST_INDENT = 200
_MOST_CHILDREN = 500  # that are tried where only sums can show the levels


@dataclass
class Node:
    row: Entry
    children: list["Node"] = field(default_factory=list)

    def walk(self) -> Iterator["Node"]:
        yield self
        for child in self.children:
            yield from child.walk()


def flatten(table: Table, shapes: Shapes) -> None:
    """Leave one level of rows, each with its party."""
    if shapes.party is None or not table.owner.side or table.rules.party_level == 0:
        return
    above, has_accounts = _levels_above(table, shapes.party)
    below = list(takewhile(lambda row: _is_level_label(shapes, row), table.rows))
    table.leave_out(below)
    if has_accounts or table.positions("open_debit", "opening"):
        _drop_accounts(table, shapes)
    sums = [row for row in table.rows if _is_total(shapes, row)]
    rows = [row for row in table.rows if shapes.party_of(row) and not _is_total(shapes, row)]
    is_announced = bool(above or below)
    roots = by_indent(rows, shapes.party)
    parents = [node for root in roots for node in root.walk() if node.children]
    wrong = [node.row for node in parents if not _adds_up(shapes, node)]
    if parents and (not wrong or 2 * len(wrong) < len(parents) or is_announced):
        if wrong:
            cause = "the rows that are indented below this one do not add up to it"
            table.notes.refuse(f"{cause}; export the list without levels", wrong[0].line)
            return
    else:
        rows = [row for row in rows if shapes.has_figure(row)]
        roots = _by_sums(shapes, rows, len(below) + above or 1)
        if not roots and is_announced and rows:
            cause = "has several levels in one column, and neither indents nor sums tell them apart"
            table.notes.refuse(f"{cause}; save it as XLSX, or export it without levels")
            return
        if not is_announced and not _is_beyond_chance(shapes, roots, sums):
            return
    level = table.rules.party_level or (above + 1 if is_announced else 0)
    if not level and not _are_documents(shapes, [c.row for r in roots for c in r.children]):
        _ask(table, shapes, next(root for root in roots if root.children))
        return
    _keep_level(table, shapes, roots, level or 1)


def by_indent(rows: Sequence[Entry], position: int) -> list[Node]:
    roots: list[Node] = []
    path: list[tuple[int, Node]] = []
    for row in rows:
        indent = min(row.indents.get(position, 0), _DEEPEST_INDENT)
        while path and path[-1][0] >= indent:
            path.pop()
        (path[-1][1].children if path else roots).append(node := Node(row))
        path.append((indent, node))
    return roots


def _by_sums(shapes: Shapes, rows: list[Entry], levels_below: int) -> list[Node]:
    """The tree in which each row is the sum of its children, or none."""

    def grow(start: int, depth: int) -> tuple[Node, int] | None:
        node, end = Node(rows[start]), start + 1
        if depth and shapes.has_detail(node.row):
            return None
        while depth and not (node.children and _adds_up(shapes, node, wholly=True)):
            is_possible = end < len(rows) and len(node.children) < _MOST_CHILDREN
            if not is_possible or (child := grow(end, depth - 1)) is None:
                return None
            node.children.append(child[0])
            end = child[1]
        return node, end

    roots, start = [], 0
    while start < len(rows):
        if (grown := grow(start, levels_below)) is None:
            return []
        roots.append(grown[0])
        start = grown[1]
    return roots


def _adds_up(shapes: Shapes, node: Node, wholly: bool = False) -> bool:
    parts = [child.row for child in node.children]
    if wholly:
        return all(
            (measure(node.row) or 0) == sum(measure(part) or 0 for part in parts)
            for measure in shapes.measures
        )
    return not shapes.has_figure(node.row) or shapes.sums(node.row, parts)


def _is_beyond_chance(shapes: Shapes, roots: list[Node], sums: list[Entry]) -> bool:
    if not roots:
        return False
    children = [child.row for root in roots for child in root.children]
    if sums:
        return shapes.sums(sums[-1], children)
    is_varied = len(children) > len(roots) > 1
    return is_varied or _are_documents(shapes, children)


def _are_documents(shapes: Shapes, rows: list[Entry]) -> bool:
    level = re.compile(rf"(?i)\b{catalog.any_of('level')}\b")
    return 2 * sum(bool(level.search(shapes.party_of(row))) for row in rows) > len(rows)


def _keep_level(table: Table, shapes: Shapes, roots: list[Node], level: int) -> None:
    parties = roots
    for _ in range(level - 1):
        parties = [child for node in parties for child in node.children or [node]]
    kept = set()
    for party in parties:
        leaves = [node.row for node in party.walk() if not node.children]
        is_itemised = not shapes.has_figure(party.row) or any(map(shapes.has_detail, leaves))
        for row in leaves if is_itemised else [party.row]:
            row.heading = shapes.party_of(party.row)
            kept.add(row)
    every = (node.row for root in roots for node in root.walk())
    table.leave_out((row for row in every if row not in kept), "other levels skipped")


def _levels_above(table: Table, party: int) -> tuple[int, bool]:
    """The header's upper row may name a level above the party's, and may call it an account."""
    upper = table.top[-2] if len(table.top) > 1 else ()
    label = upper[party].strip() if party < len(upper) else ""
    if not label or sum(bool(cell.strip()) for cell in upper) < 2:
        return 0, False
    is_account = key_of(label) in catalog.word_keys("account")
    is_stacked = any(
        cell.strip() and cell.strip() in title and cell.strip() != lower.strip()
        for cell, lower, title in zip(upper, table.top[-1], table.header.titles, strict=False)
    )
    return int(is_stacked and not is_account and label not in table.title(party)), is_account


def _is_level_label(shapes: Shapes, row: Entry) -> bool:
    is_label = key_of(shapes.party_of(row)) in catalog.word_keys("level")
    return is_label and not shapes.has_figure(row)


def _is_total(shapes: Shapes, row: Entry) -> bool:
    name = shapes.party_of(row)
    return (labels.has("sure", name) or labels.has("bare", name)) and not shapes.has_detail(row)


def _drop_accounts(table: Table, shapes: Shapes) -> None:
    """An account's sheet starts with the account's own row, and has one for each subaccount."""

    def account(row: Entry) -> str | None:
        text = shapes.party_of(row) or shown(row.cells[0])
        return found[1] if (found := _ACCOUNT.fullmatch(text)) else None

    if table.rows and (first := account(table.rows[0])):
        table.leave_out((row for row in table.rows if account(row) == first), "accounts skipped")


def _ask(table: Table, shapes: Shapes, root: Node) -> None:
    upper, lower = (shapes.party_of(node.row) for node in (root, root.children[0]))
    table.ask(
        f'"{lower}" stands below "{upper}" as a part of it, so only one of them is a party',
        "levels",
        Choice("party_level", 1, f"{upper} is the party"),
        Choice("party_level", 2, f"{lower} is"),
        Choice("party_level", 0, "both are, and every row is a debt"),
        line=root.row.line,
    )
