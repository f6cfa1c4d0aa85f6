"""From what each header means by itself to what the header row means as a whole."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from barter_core.feeds.cells import Field, Header
from barter_core.feeds.columns import (
    COLUMNS,
    INVENTORY_QUANTITIES,
    INVENTORY_VALUES,
    LEDGER_FIGURES,
    OWED,
    ROLES,
    WEIGHED,
    Kind,
)
from barter_core.feeds.headers.lexicon import IGNORED, Rank, Sense
from barter_core.feeds.vocabulary.catalog import key_of, word_keys
from barter_core.input_paths import Side
from barter_core.settings.files import Layout

_STATES = ("status", "settled", "paid", "aged", "paid_flag", "open_flag")
_COUNTED = (*INVENTORY_QUANTITIES, "available", "surplus", "shortage")


class Place(NamedTuple):
    rank: Rank
    order: int
    position: int
    unit: str | None = None


Places = dict[str, list[Place]]  # by role, the best first


class Owner(NamedTuple):
    """What a file's path says of it."""

    side: Side | None = None
    is_known: bool = False

    @property
    def party(self) -> str:
        """The column that holds the other party."""
        return "creditor" if self.side == "payables" else "debtor"

    def is_other_side(self, document_type: str, is_alone: bool = False) -> bool:
        """Whether such a document belongs on the other list. Alone, a "bill" may be either's."""
        other: Side = "receivables" if self.side == "payables" else "payables"
        keys = word_keys(other)
        if other == "payables" and not is_alone:
            keys |= word_keys("payables_beside_invoices")
        return self.side is not None and key_of(document_type) in keys


@dataclass(frozen=True, eq=False)
class KnownHeader(Header):
    owner: Owner
    places: Mapping[str, Sequence[Place]]
    unknown: tuple[int, ...]
    ignored: tuple[int, ...]  # by the operator, who may have seen them empty
    named: dict[int, str]  # the roles that the operator gives, by position
    names: tuple[str, ...]  # what layouts call the columns; no two are alike
    rivals: tuple[tuple[str, int, int], ...]  # two columns with an equal claim to one role
    filters: tuple[str, ...]  # the columns of `only`, in layouts that name their files
    rules: Layout  # all the layouts that apply, together
    given: Layout  # and those of them that are the operator's
    layout_names: tuple[str, ...]
    is_native: bool  # it has only the names of the feed's columns

    @property
    def is_readable(self) -> bool:
        """A member's own list may name the parties in headings."""
        return not self.rivals and self.missing in ((), ("counterparty",))

    @property
    def lacks_state(self) -> bool:
        """Whether no known column of a ledger says which rows are paid."""
        is_open = any(place.rank < Rank.LOOSE for place in self.places.get("open", ()))
        return not is_open and self.places.keys().isdisjoint(_STATES)


def resolve(feed: str, owner: Owner, senses: Sequence[Sense | None]) -> tuple[Places, list[int]]:
    """The columns of each role, and the columns that have none."""
    places: Places = {}
    unknown = []
    for position, sense in enumerate(senses):
        if sense is None:
            unknown.append(position)
        elif sense.role != IGNORED:
            place = Place(sense.rank, sense.order, position, sense.unit)
            places.setdefault(sense.role, []).append(place)
    for found in places.values():
        found.sort()
    if feed == "ledger":
        _choose_parties(places, owner)
        _choose_number(places, owner)
        dues = places.get("due_date", [])
        # "Payment date" is the due date only where no other column is.
        unknown += [place.position for place in dues if place.rank > dues[0].rank]
        if len(places.get("aged", ())) == 1:
            unknown.append(places.pop("aged")[0].position)
    are_sure = all(p.rank < Rank.LOOSE for role in INVENTORY_VALUES for p in places.get(role, ()))
    if feed == "inventory" and are_sure and not places.keys() & _COUNTED:
        places.pop("unit_price", None)  # values need none
    return places, sorted(unknown) if feed in WEIGHED else []


def _choose_parties(places: Places, owner: Owner) -> None:
    others = {part: places.pop(f"counterparty{part}", []) for part in ("", "_no", "_name")}
    for party in ("debtor", "creditor"):
        plain, number, name = (places.pop(party + part, []) for part in others)
        if owner.side and party != owner.party:
            # The owner's own column counts only under its exact name, as in a shared ledger.
            is_beside_other = any(p.rank < Rank.WEAK for p in others[""] + others["_no"])
            if plain and plain[0].rank is Rank.SURE and not is_beside_other:
                places[party] = plain
            continue
        if owner.side:
            plain, number, name = map(_surer, others.values(), (plain, number, name))
        if number and (not plain or number[0].rank <= plain[0].rank):
            chosen = number
            name = sorted(name + [place for place in plain if place.rank < Rank.WEAK])
        elif plain and not (name and name[0].rank < plain[0].rank == Rank.WEAK):
            chosen, name = plain, [place for place in name if place.rank < Rank.WEAK]
        else:
            chosen, name = name, []
        places |= {role: p for role, p in ((party, chosen), (f"{party}_name", name)) if p}
    if owner.side:
        places.pop("reported_by", None)


def _surer(counterparty: list[Place], party: list[Place]) -> list[Place]:
    if not party or not counterparty:
        return party or counterparty
    yields = counterparty[0].rank is Rank.WEAK or party[0].rank is Rank.SET
    return party if yields else counterparty


def _choose_number(places: Places, owner: Owner) -> None:
    """The invoice goes by its creditor's number. In payables, the member's own is the `voucher`."""
    supplier, invoice, document, reference = (
        places.pop(role, [])
        for role in ("supplier_invoice_id", "invoice_id", "document_no", "reference")
    )
    sure = [place for place in invoice if place.rank < Rank.WEAK]
    if owner.side == "payables":
        ranked = [supplier[:1], sure, reference[:1], document[:1], invoice]
    else:
        ranked = [sure, document[:1], reference[:1], invoice, supplier[:1]]
    found = sorted(filter(None, ranked), key=lambda group: group[0].rank is not Rank.SET)
    if found:
        places["invoice_id"] = found[0]
        own = [p for p in (*sure[:1], *document[:1]) if p != found[0][0]]
        if owner.side == "payables" and own and found[0] != sure:
            places.setdefault("voucher", own[:1])
        elif owner.side and document and document[0] != found[0][0]:
            places.setdefault("own_document_no", document[:1])  # only the journal repeats it


def fields_of(feed: str, places: Mapping[str, Sequence[Place]]) -> Iterator[Field]:
    for column in COLUMNS[feed]:
        roles = ("amount", "total", "open") if column.name == "amount" else (column.name,)
        if found := [place for role in roles for place in places.get(role, ())]:
            yield Field(column.name, min(found).position, column.kind, min(found).unit)


def missing_from(feed: str, owner: Owner, places: Places) -> Iterator[str]:
    for column in COLUMNS[feed]:
        if not column.required or column.name in places:
            continue
        if column.name == "amount":
            is_in_two = places.keys() >= {"net", "tax"} or places.keys() >= {"debit", "credit"}
            if not is_in_two and not places.keys() & (set(OWED) - {"debit", "credit"}):
                yield "amount"
        elif owner.side and column.name in ("debtor", "creditor"):
            if column.name == owner.party:
                yield "counterparty"
        elif not (owner.is_known and column.name == "enterprise"):
            yield column.name
    if feed == "inventory" and not places.keys() & {*INVENTORY_VALUES, *_COUNTED}:
        yield "supply or demand (values), nor on_hand, reserved or target (quantities)"


def rivals_in(feed: str, places: Places, titles: Sequence[str]) -> Iterator[tuple[str, int, int]]:
    """Figures may be rivals, since their arithmetic can tell them apart."""
    for column in COLUMNS[feed]:
        first, *others = places.get(column.name) or [Place(Rank.WEAK, 0, 0)]
        is_figure = feed == "ledger" and column.name in LEDGER_FIGURES
        is_level = feed == "inventory" and column.name in ("reserved", "target", "on_order")
        for other in others:
            is_twice = key_of(titles[first.position]) == key_of(titles[other.position])
            is_equal = other.rank == first.rank < Rank.WEAK and not is_figure and not is_level
            if (is_twice or is_equal) and column.kind is not Kind.LABEL and not column.is_hint:
                yield column.name, *sorted((first.position, other.position))  # type: ignore[misc]
                break


def kind_at(feed: str, places: Mapping[str, Sequence[Place]], position: int) -> Kind:
    """A column without a role may hold money, so its cells keep their signs and formats."""
    for role, found in places.items():
        if any(place.position == position for place in found):
            return ROLES[feed][role]
    return Kind.MONEY
