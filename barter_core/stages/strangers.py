"""The parties and goods that the register does not know, and what each of them resembles.

A resemblance only ever suggests. It takes an alias to make two spellings one.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cache
from pathlib import Path
from typing import Literal

from duckdb import DuckDBPyConnection as Connection
from rapidfuzz import fuzz, process

from barter_core.errors import Problem, Refused
from barter_core.identity.firm_names import parse_name
from barter_core.identity.identifiers import match_key
from barter_core.quantities.scales import to_decimal
from barter_core.reports.spreadsheet_text import csv_line
from barter_core.warehouse.catalog import query

ALIASES_FILE = "aliases.csv"
DRAFT_EXISTS = "already exists, and may hold your corrections; remove it or choose another folder"
# Each way of being alike: its measure, the least score out of 100, and how to say it.
_MEASURES = (
    (fuzz.token_sort_ratio, 100, "the same words"),
    (fuzz.token_sort_ratio, 85, "nearly the same words"),
    (fuzz.token_set_ratio, 100, "part of the name"),
)
# Each is compared with every member, so only the largest are.
_MOST_COMPARED = 5_000


@dataclass(frozen=True)
class Likeness:
    id: str
    name: str | None
    why: str


@dataclass(frozen=True)
class Stranger:
    kind: Literal["enterprise", "good"]
    spelling: str
    used_by: str | None  # the member whose own number it is
    likeness: Likeness | None
    currency: str | None = None
    amount: Decimal | None = None  # all the debts and stock that name it
    sits_out: bool = False


def find_strangers(connection: Connection) -> list[Stranger]:
    """The parties, largest first, and then the goods."""
    known = connection.execute(query("preflight/known_names").text).fetchall()
    members = {id_: name for kind, id_, name in known if kind == "enterprise"}
    like_a_member = _resemblance(members, _firm_words)
    like_a_good = _resemblance({i: name for kind, i, name in known if kind == "good"}, match_key)
    strangers = []
    parties = connection.execute(query("preflight/unknown_parties").text).fetchall()
    for place, (spelling, used_by, currency, minor, decimals, sits_out, twin) in enumerate(parties):
        likeness = twin and Likeness(twin, members.get(twin), "lists the same invoice")
        if not used_by and place < _MOST_COMPARED:
            likeness = likeness or like_a_member(spelling)
        amount = to_decimal(minor, decimals)
        strangers.append(
            Stranger("enterprise", spelling, used_by, likeness, currency, amount, sits_out)
        )
    goods = connection.execute(query("preflight/unknown_goods").text).fetchall()
    for place, (spelling, used_by) in enumerate(goods):
        likeness = like_a_good(spelling) if place < _MOST_COMPARED else None
        strangers.append(Stranger("good", spelling, used_by, likeness))
    return strangers


def draft_aliases(strangers: Iterable[Stranger], folder: Path) -> int:
    """Write an aliases feed for those that resemble someone, and return its number of rows."""
    rows = dict.fromkeys(
        (
            each.spelling,
            each.likeness.id if each.kind == "enterprise" else None,
            each.likeness.id if each.kind == "good" else None,
            each.used_by,
            None,
            f"{each.likeness.name or each.likeness.id}: {each.likeness.why}",
        )
        for each in strangers
        if each.likeness
    )
    if not rows:
        return 0
    folder.mkdir(parents=True, exist_ok=True)
    try:
        with (folder / ALIASES_FILE).open("x", encoding="utf-8-sig", newline="") as file:
            header = "alias", "enterprise", "good", "used_by", "factor", "why"
            file.writelines(map(csv_line, (header, *rows)))
    except FileExistsError:
        raise Refused(Problem(DRAFT_EXISTS, str(folder / ALIASES_FILE))) from None
    return len(rows)


def _firm_words(name: str) -> str:
    """A firm's name without the legal form, which unrelated firms share."""
    return " ".join(parse_name(name).words)


def _resemblance(
    names: dict[str, str | None], simplify: Callable[[str], str]
) -> Callable[[str], Likeness | None]:
    entries = [(id_, text) for id_, name in names.items() for text in (name, id_) if text]
    choices: Sequence[str] = [simplify(text).lstrip("0") for _, text in entries]

    @cache
    def most_like(spelling: str) -> Likeness | None:
        wanted = simplify(spelling).lstrip("0")
        for scorer, least, why in _MEASURES:
            found = process.extract(wanted, choices, scorer=scorer, score_cutoff=least, limit=3)
            best = [entries[index][0] for _, score, index in found if score == found[0][1]]
            if best and wanted:
                # A tie suggests nothing.
                return Likeness(best[0], names[best[0]], why) if len(set(best)) == 1 else None
        return None

    return most_like
