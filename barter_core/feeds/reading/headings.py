"""The party that a heading, or the row above, names for an item."""

from barter_core.feeds.headers.lexicon import is_age
from barter_core.feeds.reading.outline import Group, Outline
from barter_core.feeds.reading.report import Line, Report
from barter_core.feeds.values.dates import is_date


def under_headings(report: Report, outline: Outline) -> dict[Line, list[Group]]:
    """For each item without a party, the headings that may name it, the outermost first."""
    found = {
        line: [g for g in path if report.party in (None, g.position) and _may_be_party(report, g)]
        for line, path in outline.paths
        if not line.party
    }
    return {line: groups for line, groups in found.items() if groups}


def under_owners(report: Report, outline: Outline) -> dict[Line, Group]:
    """Among the parties' own rows, a heading with a total may be a party above its jobs."""
    return {
        line: group
        for line, path in outline.paths
        for group in path[:1]
        if group.position == report.party and group.is_closed and _may_be_party(report, group)
        if line.party not in ("", group.name) and not line.heading
    }


def name_parties(report: Report, outline: Outline) -> None:
    if not (level := report.file.layout.party_level):
        return
    headed = under_headings(report, outline).items()
    named = {line: groups[min(level, len(groups)) - 1] for line, groups in headed}
    owners = under_owners(report, outline) if level == 1 else {}
    for line, group in (named | owners).items():
        line.heading = group.name
        line.heading_name = None if report.name is None else group.line.cells[report.name] or None
    if named or owners:
        report.file.say("parties taken from the headings above their rows")
    elif report.party is not None and any(x.has_detail and not x.party for x in report.lines):
        name = ""
        for line in report.lines:
            name = line.party or name
            line.heading = line.heading or (None if line.party else name or None)
        report.file.say("a blank party is the one above")


def _may_be_party(report: Report, group: Group) -> bool:
    name = group.name
    is_section = report.file.layout.meaning(name, "open", "invoice") or is_age(name)
    return not (is_section or (is_date(name) and not name.isdigit()) or is_date(f"1 {name}"))
