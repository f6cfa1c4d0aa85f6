"""A party's column that also holds the levels around it: accounts above, contracts below."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import takewhile

from barter_core.feeds.cells import shown
from barter_core.feeds.reading.report import Line, Report, sums
from barter_core.feeds.vocabulary import labels
from barter_core.feeds.vocabulary.catalog import key_of, word_keys

_ACCOUNT = re.compile(r"(\d\d)(?:\.\w{1,3})*(?:,.*)?")
_DEEPEST_INDENT = 200
_MOST_CHILDREN = 500  # that are tried where only sums can show the levels


@dataclass
class Node:
    line: Line
    children: list["Node"] = field(default_factory=list)

    def walk(self) -> Iterator["Node"]:
        yield self
        for child in self.children:
            yield from child.walk()

    @property
    def adds_up(self) -> bool:
        return not self.line.has_figure or sums(self.line, [each.line for each in self.children])


@dataclass
class Levels:
    roots: list[Node]
    totals: list[Line]
    announced: int | None  # the party's level, where the header names the others
    is_indented: bool


def find_levels(report: Report) -> Levels | None:
    """Find a report's levels by their indents, or else by their sums.

    The lines that only name levels are left out.
    """
    file = report.file
    if report.party is None or not file.side or file.layout.party_level == 0:
        return None
    if all(line.has_detail for line in report.lines if line.party) and not any(
        x.indent for x in report.lines
    ):
        return None
    above, has_accounts = _levels_above(report, report.party)
    below = list(takewhile(_names_a_level, report.lines))
    report.leave_out(below)
    if has_accounts or file.layout.has("open_debit", "opening"):
        _drop_accounts(report)
    totals = list(filter(_is_total, report.lines))
    lines = [line for line in report.lines if line.party and not _is_total(line)]
    announced = above + 1 if above or below else None
    roots = _by_indent(lines)
    parents = [node for root in roots for node in root.walk() if node.children]
    wrong = [node.line for node in parents if not node.adds_up]
    if parents and (2 * len(wrong) < len(parents) or announced):
        if not wrong:
            return Levels(roots, totals, announced, True)
        cause = "the rows that are indented below this one do not add up to it"
        file.refuse("levels", f"{cause}; export the list without levels", wrong[0].line)
        return None
    lines = [line for line in lines if line.has_figure]
    if roots := _by_sums(lines, len(below) + above or 1):
        return Levels(roots, totals, announced, False)
    if announced and lines:
        cause = "has several levels in one column, and neither indents nor sums tell them apart"
        file.refuse("levels", f"{cause}; save it as XLSX, or export it without levels")
    return None


def keep_level(report: Report, levels: Levels) -> None:
    """Leave one level of lines, each with its party."""
    if not (level := report.file.layout.party_level):
        return
    parties, kept = levels.roots, set()
    for _ in range(level - 1):
        parties = [child for node in parties for child in node.children or [node]]
    for party in parties:
        leaves = [node.line for node in party.walk() if not node.children]
        is_itemised = not party.line.has_figure or any(leaf.has_detail for leaf in leaves)
        for line in leaves if is_itemised else [party.line]:
            line.heading = party.line.party if line is not party.line else None
            kept.add(line)
    every = (node.line for root in levels.roots for node in root.walk())
    report.leave_out((line for line in every if line not in kept), "other levels skipped")


def drop_groups(report: Report) -> None:
    """Leave out the lines of groups.

    In a stock list, a category or a warehouse shows the sum of the goods indented below it.
    """
    roots = _by_indent([line for line in report.lines if line.party and not _is_total(line)])
    groups = [node for root in roots for node in root.walk() if node.children]
    if all(node.adds_up for node in groups):
        report.leave_out((node.line for node in groups), "groups skipped")


def _by_indent(lines: Sequence[Line]) -> list[Node]:
    roots: list[Node] = []
    path: list[tuple[int, Node]] = []
    for line in lines:
        indent = min(line.indent, _DEEPEST_INDENT)
        while path and path[-1][0] >= indent:
            path.pop()
        (path[-1][1].children if path else roots).append(node := Node(line))
        path.append((indent, node))
    return roots


def _by_sums(lines: list[Line], levels_below: int) -> list[Node]:
    """The tree in which each line is the sum of its children, or none."""

    def is_whole(node: Node) -> bool:
        columns = zip(node.line.figures, *(c.line.figures for c in node.children), strict=True)
        return all((own or 0) == sum(filter(None, parts)) for own, *parts in columns)

    def grow(start: int, depth: int) -> tuple[Node, int] | None:
        node, end = Node(lines[start]), start + 1
        if depth and node.line.has_detail:
            return None
        while depth and not (node.children and is_whole(node)):
            is_possible = end < len(lines) and len(node.children) < _MOST_CHILDREN
            if not is_possible or (child := grow(end, depth - 1)) is None:
                return None
            node.children.append(child[0])
            end = child[1]
        return node, end

    roots, start = [], 0
    while start < len(lines):
        if (grown := grow(start, levels_below)) is None:
            return []
        roots.append(grown[0])
        start = grown[1]
    return roots


def _levels_above(report: Report, party: int) -> tuple[int, bool]:
    """The header's upper row may name a level above the party's, and may call it an account."""
    top, titles = report.file.source.top, report.file.header.titles
    upper = top[-2] if len(top) > 1 else ()
    label = upper[party].strip() if party < len(upper) else ""
    if not label or sum(bool(cell.strip()) for cell in upper) < 2:
        return 0, False
    is_account = key_of(label) in word_keys("account")
    is_stacked = any(
        cell.strip() and cell.strip() in title and cell.strip() != lower.strip()
        for cell, lower, title in zip(upper, top[-1], titles, strict=False)
    )
    return int(is_stacked and not is_account and label not in titles[party]), is_account


def _names_a_level(line: Line) -> bool:
    return key_of(line.party) in word_keys("level") and not line.has_figure


def _is_total(line: Line) -> bool:
    is_label = labels.has("sure", line.party) or labels.has("bare", line.party)
    return is_label and not line.has_detail


def _drop_accounts(report: Report) -> None:
    """An account's sheet starts with the account's own row, and has one for each subaccount."""

    def account(line: Line) -> str | None:
        found = line.cells and _ACCOUNT.fullmatch(line.party or shown(line.cells[0]))
        return found[1] if found else None

    if report.lines and (first := account(report.lines[0])):
        report.leave_out((x for x in report.lines if account(x) == first), "accounts skipped")
