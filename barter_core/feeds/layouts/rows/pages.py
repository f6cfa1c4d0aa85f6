"""A party that a labelled line names for the rows below it, as in SAP's page headers:

Vendor        100234
Company Code  1000
Name          Alder
"""

import re
from bisect import bisect
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from barter_core.feeds.columns import LEDGER_FIGURES
from barter_core.feeds.layouts.catalog import key_of
from barter_core.feeds.layouts.header.lexicon import language_entries
from barter_core.feeds.layouts.questions import Choice
from barter_core.feeds.layouts.table import Entry, Table, shown

_LABELLED = re.compile(r"([^\t:]{1,40}?)(?:[\t:]|  )[\s:]*+(\S.*)", re.DOTALL)
_NUMBER = re.compile(r"\w*\d\w*")


@dataclass
class _Page:
    line: int
    party: str | None  # None for "*", under which the rows may be anyone's
    name: str | None


class Pages:
    def __init__(self, table: Table) -> None:
        """Only a member's own list that has no column for the party can have any."""
        self._table = table
        self._pages: list[_Page] = []
        self._rows: list[Entry] = []
        if table.header.missing != ("counterparty",) or table.rules.party_level == 0:
            return
        above = [_labelled(cells) for cells in table.top[:-1]]
        for label, values in above:
            self._read(label, values, 0)
        labels = {label for label, _ in above if label} if self._pages else set()
        in_headers = set(self._above_repeated_headers(labels))
        money = table.positions(*LEDGER_FIGURES)
        for row in table.rows:
            is_text = row in in_headers or all(row.figures[p] is None for p in money)
            is_sum = row.problem and re.match(r"[\s|]*\*", row.given)  # across the columns
            is_party = is_text and self._read(*_labelled(row.cells), row.line)
            if is_party or is_sum or row in in_headers:
                self._rows.append(row)

    @property
    def first_party(self) -> str | None:
        return self._pages[0].party if self._pages else None

    @property
    def name_parties(self) -> bool:
        """One such line alone may be a filter, as in "Customer: All"."""
        is_clear = len({page.party for page in self._pages}) > 1 or any(p.name for p in self._pages)
        return is_clear or bool(self.first_party and self._table.rules.party_level)

    def leave_out_headers(self) -> None:
        self._table.leave_out(self._rows, "page headers and their sums skipped")

    def give_parties(self, headings: Sequence[Entry]) -> None:
        table, lines = self._table, [page.line for page in self._pages]
        if headings and not table.rules.party_level:
            choice = Choice("party_level", 1, "only the labelled lines name parties")
            cause = "this heading may name a party too, though it has no label"
            table.ask(cause, "headings", choice, line=headings[0].line)
        for row in table.rows:
            if index := bisect(lines, row.line):
                page = self._pages[index - 1]
                row.heading, row.heading_name = page.party, page.name
        table.say("parties taken from the labelled lines above their rows")

    def _above_repeated_headers(self, labels: set[str]) -> Iterator[Entry]:
        header = "".join("".join(self._table.top[-1]).split()) if labels else None
        is_above = False
        for row in reversed(self._table.rows if labels else []):
            if "".join("".join(row.cells).split()) == header:
                is_above = True
            elif is_above and _labelled(row.cells)[0] in labels:
                yield row
            elif re.search(r"\w", row.given):
                is_above = False

    def _read(self, label: str, values: list[str], line: int) -> bool:
        senses = (entries.get(key_of(label)) for entries in language_entries("ledger"))
        roles = {sense.role for sense in senses if sense}
        party, last = self._table.owner.party, self._pages[-1] if self._pages else None
        if roles & {party, f"{party}_no"}:
            name = values[1] if values[1:] and _NUMBER.fullmatch(values[0]) else None
            self._pages.append(_Page(line, values[0] if values[0] != "*" else None, name))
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
