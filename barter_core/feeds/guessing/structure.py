"""Whether a report has subtotals, and which of its levels or headings is the party."""

import re

from barter_core.feeds.questions import Choice
from barter_core.feeds.reading import subtotals
from barter_core.feeds.reading.headings import under_headings, under_owners
from barter_core.feeds.reading.levels import Levels
from barter_core.feeds.reading.outline import Outline
from barter_core.feeds.reading.pages import Pages
from barter_core.feeds.reading.report import Report, sums
from barter_core.feeds.vocabulary.catalog import any_of


def guess_pages(report: Report, pages: Pages) -> None:
    """One labelled line alone may be a filter, as in "Customer: All"."""
    is_clear = len({page.party for page in pages.found}) > 1 or any(p.name for p in pages.found)
    if report.file.layout.party_level is None and is_clear:
        report.file.learn(party_level=1)


def doubt_other_headings(report: Report, outline: Outline) -> None:
    if (headings := outline.skipped["headings"]) and not report.file.header.rules.party_level:
        choice = Choice("party_level", 1, "only the labelled lines name parties")
        cause = "this heading may name a party too, though it has no label"
        report.file.ask("levels", cause, "headings", choice, line=headings[0].line)


def guess_subtotals(report: Report) -> None:
    file = report.file
    if file.layout.subtotals is not None or not any(
        line.party and not line.has_detail for line in report.lines
    ):
        return
    runs = list(subtotals.runs(report))
    has_details = any(line.has_detail for run in runs for line in run)
    long_runs = sum(len(run) > 1 or run[0].count > 1 for run in runs)
    for end in (subtotals.LAST, subtotals.FIRST):
        bare = subtotals.ends(report, end)
        summing = [each for each in bare if each.adds_up]
        is_long = any(each.items > 1 for each in summing)
        is_throughout = bool(summing) and len(summing) == long_runs
        is_sure = is_throughout and (is_long or len(summing) > 1)
        if has_details and is_sure:
            file.learn(subtotals=True)
            return
        # Every party may end in a row that looks like a sum, though it is not the right one.
        all_end_bare = len(bare) == len(runs) > 1
        all_end_bare &= all(len(report.words(each.lines[0])) <= 2 for each in bare)
        is_likely = is_long or is_throughout or all_end_bare
        if is_likely if has_details else is_sure and len(summing) == len(runs):
            line = (summing or bare)[0].lines[0]
            file.ask(
                "levels",
                f'this row may be a subtotal of "{line.party}", or a debt of its own',
                "subtotals",
                Choice("subtotals", True, "each party's rows come with their sum"),
                Choice("subtotals", False, "every row is a debt"),
                line=line.line,
            )
            return


def guess_level(report: Report, levels: Levels) -> None:
    file, roots = report.file, levels.roots
    if file.layout.party_level is not None:
        return
    children = [child.line for root in roots for child in root.children]
    named = re.compile(rf"(?i)\b{any_of('level')}\b")
    are_documents = 2 * sum(bool(named.search(line.party)) for line in children) > len(children)
    is_beyond_chance = are_documents or len(children) > len(roots) > 1
    if levels.totals:
        is_beyond_chance = sums(levels.totals[-1], children)
    if not (levels.announced or levels.is_indented or is_beyond_chance):
        return
    if levels.announced or are_documents:
        file.learn(party_level=levels.announced or 1)
        return
    root = next(root for root in roots if root.children)
    upper, lower = root.line.party, root.children[0].line.party
    file.ask(
        "levels",
        f'"{lower}" stands below "{upper}" as a part of it, so only one of them is a party',
        "levels",
        Choice("party_level", 1, f"{upper} is the party"),
        Choice("party_level", 2, f"{lower} is"),
        Choice("party_level", 0, "both are, and every row is a debt"),
        line=root.line.line,
    )


def guess_headings(report: Report, outline: Outline) -> None:
    file = report.file
    if file.layout.party_level is not None:
        return
    headed = list(under_headings(report, outline).values())
    doubted = (g for g in headed if len(g) > 1 or (report.party is None and not g[0].is_closed))
    blanks = [line for line in report.lines if line.has_detail and not line.party]
    is_many = 4 * sum(x.count for x in blanks) > sum(x.count for x in report.lines)
    owners = under_owners(report, outline)
    if groups := next(doubted, None):
        choices = (
            Choice("party_level", n, f"{g.name} is a party") for n, g in enumerate(groups, 1)
        )
        cause = f'the rows name no party, and the heading "{groups[0].name}" may be it'
        file.ask("levels", cause, "headings", *choices, line=groups[0].line.line)
    elif owners and any(line.party and not path for line, path in outline.paths):
        line, group = next(iter(owners.items()))
        file.ask(
            "levels",
            f'"{line.party}" stands under "{group.name}", so either may be the party',
            "levels",
            Choice("party_level", 1, f"{group.name} is the party"),
            Choice("party_level", 2, f"{line.party} is"),
            line=group.line.line,
        )
    elif headed:
        file.learn(party_level=1)
    elif is_many and report.lines[0].party:  # a few blanks are more likely faults
        file.ask(
            "levels",
            "many rows name no party",
            "blank parties",
            Choice("party_level", 1, "they belong to the party above"),
            Choice("party_level", 0, "they are faults, and are to be rejected"),
            line=blanks[0].line,
        )
