"""A complete layout: all that the reader needs to know of one source."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property, lru_cache
from typing import Any

from barter_core.feeds.advice import as_toml, undated
from barter_core.feeds.cells import shown
from barter_core.feeds.headers.roles import KnownHeader, Place
from barter_core.feeds.questions import Choice
from barter_core.feeds.vocabulary.catalog import key_of, value_keys
from barter_core.settings.files import DateOrder, DecimalMark, Meaning, Repeat, Sign

STATUSES: tuple[Meaning, ...] = ("void", "paid", "part_paid", "disputed", "open")
TYPES: tuple[Meaning, ...] = ("void", "payment", "credit", "invoice")
MARKS: tuple[Meaning, ...] = ("debit_mark", "credit_mark")
ROW_RULES = (
    "invoices_are",
    "repeated_invoice",
    "repeated_target",
    "party_level",
    "subtotals",
    "currency",
)
CONVENTIONS = ("decimal_mark", "date_order")  # the member's own, whatever its system

# Several columns may share one of these roles. Any other has one.
_SHARED = {
    *("paid", "credited", "advance", "withheld", "tax", "aged", "opening", "running_balance"),
    *("status", "type", "settled", "blocked", "paid_flag", "open_flag", "void_flag"),
    *("date", "line", "line_amount", "remark", "reserved", "target", "incoming"),
    *("on_order", "lot", "site", "request"),
}


@dataclass(frozen=True)
class CompleteLayout:
    """A rule is None until a file has shown the need for it."""

    names: tuple[str, ...]  # of the columns
    roles: tuple[str | None, ...]
    values: tuple[tuple[Meaning, str], ...] = ()  # beyond the words of the known languages
    only: tuple[tuple[str, tuple[str, ...]], ...] = ()
    invoices_are: Sign | None = None
    repeated_invoice: Repeat | None = None
    repeated_target: Repeat | None = None
    party_level: int | None = None
    subtotals: bool | None = None
    currency: str | None = None  # of amounts that name none
    decimal_mark: DecimalMark | None = None
    date_order: DateOrder | None = None

    def __hash__(self) -> int:
        return self._hash

    def __getstate__(self) -> dict[str, Any]:
        """The layout without the caches, since a hash holds only in its own process."""
        return {each.name: getattr(self, each.name) for each in fields(self)}

    def changed(self, **changes: Any) -> "CompleteLayout":
        """Files that learn the same share the result, and with it all that is cached."""
        return _changed(self, *changes.items())

    def has(self, *roles: str) -> bool:
        return not self._places.keys().isdisjoint(roles)

    def positions(self, *roles: str) -> list[int]:
        return [position for role in roles for position in self._places.get(role, ())]

    def says(self, word: str, *among: Meaning) -> Meaning | None:
        """What the layout itself says of the word."""
        return next((each for each in among if (each, key_of(shown(word))) in self._keys), None)

    def meaning(self, word: str, *among: Meaning) -> Meaning | None:
        key = key_of(shown(word))
        spoken = (each for each in among if key in value_keys(each))
        return self.says(word, *among) or next(spoken, None)

    @cached_property
    def _hash(self) -> int:
        return hash(tuple(self.__getstate__().values()))

    @cached_property
    def _places(self) -> dict[str, list[int]]:
        places: dict[str, list[int]] = {}
        for position, role in enumerate(self.roles):
            if role:
                places.setdefault(role, []).append(position)
        return places

    @cached_property
    def _keys(self) -> set[tuple[Meaning, str]]:
        return {(meaning, key_of(word)) for meaning, word in self.values}

    @cached_property
    def description(self) -> str:
        pairs = list(zip(self.names, self.roles, strict=True))
        used = [role if name == role else f'"{name}" as {role}' for name, role in pairs if role]
        ignored = [name for name, role in pairs if not role]
        return f"columns {', '.join(used)}" + (f"; ignored {', '.join(ignored)}" if ignored else "")

    @cached_property
    def what_is_owed(self) -> list[str]:
        """Which column counts, where a ledger has both an invoice's total and its open amount."""
        if "open" in self._places and self._places.keys() & {"total", "amount"}:
            return [f'owed is "{self.names[self._places["open"][0]]}"']
        return []

    def as_settings(self, file: str) -> str:
        """The layout in the form that an operator writes."""
        path = as_toml(undated(file))
        lines = [f"[layouts.{path}]", f"files = {path}", *(each.setting for each in self._rules())]
        if known := [Choice(key, value) for key in CONVENTIONS if (value := getattr(self, key))]:
            lines += [f"[formats.{path}]", *(each.setting for each in known)]
        return "\n".join(lines)

    def _rules(self) -> Iterator[Choice]:
        for role, positions in self._places.items():
            yield Choice(f"columns.{role}", [self.names[position] for position in positions])
        if ignored := [name for name, role in zip(self.names, self.roles, strict=True) if not role]:
            yield Choice("ignore", ignored)
        for meaning in dict(self.values):
            yield Choice(f"values.{meaning}", [word for m, word in self.values if m == meaning])
        yield from (Choice(f"only.{as_toml(name)}", cells) for name, cells in self.only)
        yield from (
            Choice(key, rule) for key in ROW_RULES if (rule := getattr(self, key)) is not None
        )


@lru_cache(maxsize=4096)
def _changed(layout: CompleteLayout, *changes: tuple[str, Any]) -> CompleteLayout:
    is_same = all(getattr(layout, key) == value for key, value in changes)
    return layout if is_same else replace(layout, **dict(changes))


@lru_cache(maxsize=4096)
def from_header(header: KnownHeader) -> CompleteLayout:
    """What the headers and the settings say, before any cell is seen."""
    rules, names = header.rules, {key_of(name): name for name in header.names}
    return CompleteLayout(
        header.names,
        roles_of(header.places, len(header.names)),
        tuple((meaning, word) for meaning, words in rules.values.items() for word in words),
        tuple(
            (names[key], cells) for n, cells in rules.only.items() if (key := key_of(n)) in names
        ),
        **{key: getattr(rules, key) for key in ROW_RULES},
    )


def roles_of(places: Mapping[str, Sequence[Place]], width: int) -> tuple[str | None, ...]:
    """Each column's role, where the best claim wins a role that has only one column."""
    roles: list[str | None] = [None] * width
    for role, found in places.items():
        for place in found if role in _SHARED else found[:1]:
            roles[place.position] = role
    if places.get("amount") and places.get("total"):
        roles[max(places["amount"][0], places["total"][0]).position] = None
    return tuple(roles)
