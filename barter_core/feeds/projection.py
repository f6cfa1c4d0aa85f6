"""Where a layout's columns go in a batch, whose columns are named by role.

A role's further columns are `<role>#1` and so on. A column that is only watched for change, or
weighed by a guess, is `watched#<n>`.
"""

from collections import Counter
from dataclasses import dataclass
from functools import lru_cache

from barter_core.feeds.columns import LEDGER_FIGURES, LEDGER_FLAGS, NUMERIC, ROLES, WEIGHED
from barter_core.feeds.headers.lexicon import Rank, names_an_account
from barter_core.feeds.headers.roles import KnownHeader
from barter_core.feeds.layout import CompleteLayout
from barter_core.feeds.vocabulary.catalog import key_of, word_keys

WATCHED = "watched"
ONLY = "only"
ITEM = "item"  # for the role `line`, since a row has its own line
HOME = ("home_amount", "home_open")
FOREIGN = ("foreign_amount", "foreign_open")
_AS_OWN = {"home_amount": "total", "home_open": "open", "home_currency": "currency"}


@dataclass(frozen=True, eq=False)
class Projection:
    positions: dict[str, int]  # by the batch's column
    roles: frozenset[str]  # that it has
    figures: dict[int, str]  # by position, the column that is read as numbers
    priced: frozenset[str]  # the columns whose signs, as in "€5", name the row's currency
    units: dict[str, str]  # that a header gives for all its cells

    def has(self, *roles: str) -> bool:
        return not self.roles.isdisjoint(roles)


def role_of(column: str) -> str:
    return column.partition("#")[0]


def may_be_settlement(header: KnownHeader, position: int) -> bool:
    """Some headers stand over the day on which a row is due, or that on which it was paid."""
    is_set = any(place.rank is Rank.SET for place in header.places.get("due_date", ()))
    return not is_set and key_of(header.titles[position]) in word_keys("paid_or_due")


@lru_cache(maxsize=4096)
def projection_of(feed: str, header: KnownHeader, layout: CompleteLayout) -> Projection:
    roles = _ledger_roles(layout) if feed == "ledger" else list(layout.roles)
    positions: dict[str, int] = {}
    counts = Counter[str]()

    def add(role: str, position: int) -> str:
        name = f"{role}#{counts[role]}" if counts[role] or role == WATCHED else role
        counts[role] += 1
        positions[name] = position
        return name

    figures = {}
    for position, role in enumerate(roles):
        name = add(ITEM if role == "line" else role, position) if role else ""
        if role and ROLES[feed][role] in NUMERIC:
            figures[position] = name
        elif _is_watched(feed, header, layout, position):
            figures[position] = add(WATCHED, position)
    for title, _ in layout.only:
        add(ONLY, layout.names.index(title))
    foreign_only = "foreign_amount" in counts or "foreign_open" in counts
    foreign_only &= not layout.has(*HOME)
    priced = {
        name
        for name in figures.values()
        if (role := role_of(name)) not in (WATCHED, "running_balance", *HOME)
        and (role in FOREIGN or not foreign_only)
    }
    units = {p.position: p.unit for found in header.places.values() for p in found if p.unit}
    named = {name: units[position] for name, position in positions.items() if position in units}
    return Projection(positions, frozenset(counts), figures, frozenset(priced), named)


def _ledger_roles(layout: CompleteLayout) -> list[str | None]:
    """The roles of a ledger's columns, without the figures that have no part in what is owed."""
    has = layout.has
    total: tuple[str, ...] = ("amount", "total") if has("amount", "total") else ()
    if has("debit") and has("credit"):
        total = ("debit", "credit")
    elif has("opening"):
        total = ()
    elif not total and has("net") and has("tax") and not has("home_amount", "foreign_amount"):
        total = ("net", "tax")
    owed = next((r for r in (("open_debit", "open_credit"), ("open",), ("aged",)) if has(*r)), ())
    if has(*HOME):
        total, owed = () if has("foreign_amount") else total, () if has("foreign_open") else owed
    used = {*total, *owed, *HOME, *FOREIGN, "opening", "running_balance", "withheld"}
    shows_total = total or has("home_amount", "foreign_amount")
    if not (shows_total and (owed or has("home_open", "foreign_open"))) and not has("opening"):
        used |= {"paid", "credited"}
    if owed == ("open",) and not shows_total:
        used.add("advance")
    roles = [None if role in LEDGER_FIGURES and role not in used else role for role in layout.roles]
    if has(*HOME) and not (total or owed or has(*FOREIGN)):
        spare = "currency" if has("home_currency") else None
        return [None if role == spare else _AS_OWN.get(role or "", role) for role in roles]
    return roles


def _is_watched(feed: str, header: KnownHeader, layout: CompleteLayout, position: int) -> bool:
    if not header.is_readable:
        return True
    if feed not in WEIGHED:
        return False
    claims = {
        role: p.rank for role, all_ in header.places.items() for p in all_ if p[2] == position
    }
    if any(
        ROLES[feed][role] in NUMERIC for role in filter(None, [*claims, layout.roles[position]])
    ):
        return True
    if layout.roles[position] is None:
        is_account = feed == "ledger" and names_an_account(header.titles[position])
        return position in header.unknown or position in header.ignored or is_account
    if "due_date" in claims:
        return claims["due_date"] is Rank.LOOSE or may_be_settlement(header, position)
    return not claims.keys().isdisjoint(("settled", *LEDGER_FLAGS))
