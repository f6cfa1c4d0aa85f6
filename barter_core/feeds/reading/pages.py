"""A party that a labelled line names for the rows below it, as in SAP's page headers:

Vendor        100234
Company Code  1000
Name          Alder
"""

import re
from bisect import bisect
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from barter_core.feeds.cells import shown
from barter_core.feeds.headers.lexicon import language_entries
from barter_core.feeds.reading.report import Line, Report
from barter_core.feeds.vocabulary.catalog import key_of

_LABELLED = re.compile(r"([^\t:]{1,40}?)(?:[\t:]|  )[\s:]*+(\S.*)", re.DOTALL)
_NUMBER = re.compile(r"\w*\d\w*")


@dataclass
class PrintedPage:
    line: int
    party: str | None  # None for "*", under which the rows may be anyone's
    name: str | None


class Pages:
    def __init__(self, report: Report) -> None:
        """Look for a report's pages.

        Only a member's own list that has no column for the party can have any.
        """
        self._report, self._top = report, report.file.source.top
        self.found: list[PrintedPage] = []
        self._lines: list[Line] = []
        if report.file.header.missing != ("counterparty",):
            return
        above = [_labelled(cells) for cells in self._top[:-1]]
        for label, values in above:
            self._read(label, values, 0)
        labels = {label for label, _ in above if label} if self.found else set()
        in_headers = set(self._above_repeated_headers(labels)) if labels else set()
        for line in (each for each in report.lines if each.cells):
            is_sum = line.is_broken and re.match(r"[\s|]*\*", line.given)  # across the columns
            is_text = line in in_headers or not line.has_figure
            is_party = is_text and self._read(*_labelled(line.cells), line.line)
            if is_party or is_sum or line in in_headers:
                self._lines.append(line)

    @property
    def apply(self) -> bool:
        return any(page.party for page in self.found) and bool(self._report.file.layout.party_level)

    def leave_out_headers(self) -> None:
        self._report.leave_out(self._lines, "page headers and their sums skipped")

    def give_parties(self) -> None:
        starts = [page.line for page in self.found]
        for line in self._report.lines:
            if index := bisect(starts, line.line):
                page = self.found[index - 1]
                line.heading, line.heading_name = page.party, page.name
        self._report.file.say("parties taken from the labelled lines above their rows")

    def _above_repeated_headers(self, labels: set[str]) -> Iterator[Line]:
        header, is_above = "".join("".join(self._top[-1]).split()), False
        for line in reversed(self._report.lines):
            if "".join("".join(line.cells).split()) == header:
                is_above = True
            elif is_above and _labelled(line.cells)[0] in labels:
                yield line
            else:
                is_above = False

    def _read(self, label: str, values: list[str], line: int) -> bool:
        senses = (entries.get(key_of(label)) for entries in language_entries("ledger"))
        roles = {sense.role for sense in senses if sense}
        party, last = self._report.file.header.owner.party, self.found[-1] if self.found else None
        if roles & {party, f"{party}_no"}:
            name = values[1] if values[1:] and _NUMBER.fullmatch(values[0]) else None
            self.found.append(PrintedPage(line, values[0] if values[0] != "*" else None, name))
            return True
        is_name = roles & {f"{party}_name", "counterparty_name"}
        if is_name and last and not last.name and _NUMBER.fullmatch(last.party or ""):
            last.name = values[0]
            return True
        return False


def _labelled(cells: Sequence[str]) -> tuple[str, list[str]]:
    """A label, and the values that follow its cell, its colon or a run of spaces."""
    found = _LABELLED.fullmatch("\t".join(map(shown, cells)).strip())
    values = [value.strip() for value in found[2].split("\t") if value.strip()] if found else []
    return found[1].strip() if found else "", values
