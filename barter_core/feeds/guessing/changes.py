"""What may change in a source that has a stored layout, and what stops it with a question."""

import re
from functools import lru_cache

import polars as pl

from barter_core.feeds.batch import Batch, in_file, value
from barter_core.feeds.columns import ASIDE, LEDGER_FIGURES
from barter_core.feeds.files import File
from barter_core.feeds.guessing import sorts
from barter_core.feeds.guessing.arithmetic import are_equal, combined, pairs
from barter_core.feeds.guessing.figures import Amounts
from barter_core.feeds.guessing.sample import Sample
from barter_core.feeds.guessing.unknown_figures import (
    LARGEST_COUNT,
    choices_for,
    may_be_round_payments,
)
from barter_core.feeds.headers.roles import KnownHeader
from barter_core.feeds.layout import CONVENTIONS, ROW_RULES, CompleteLayout, from_header
from barter_core.feeds.questions import Choice
from barter_core.feeds.stored import Known
from barter_core.feeds.values import dates
from barter_core.feeds.values.numbers import ONE
from barter_core.feeds.vocabulary.catalog import key_of
from barter_core.settings.files import FileFormat

_IDENTITY = ("invoice_id", "due_date")
_WORTH = ("paid", "open", "status", "currency", "reserved", "target", "unit")
_EVIDENCE = (None, "line", "line_amount", *ASIDE, "date", "net", "tax", "running_balance")


@lru_cache(maxsize=4096)
def settings_of(header: KnownHeader, file_format: FileFormat) -> str:
    """All that the operator says of such a file, so that a change in it is noticed."""
    said = [
        *(key for key in ROW_RULES if getattr(header.given, key) is not None),
        *(key for key in CONVENTIONS if getattr(file_format, key)),
    ]
    given = header.given.model_dump_json(exclude_defaults=True)
    return "\n".join(
        [" ".join(said), given, file_format.model_dump_json(exclude_none=True), str(header.named)]
    )


@lru_cache(maxsize=4096)
def starting_layout(header: KnownHeader, settings: str, known: Known | None) -> CompleteLayout:
    """The stored one. After a change of the header or the settings, only its rules remain."""
    layout = from_header(header)
    if known is None:
        return layout
    if (known.layout.names, known.settings) == (header.names, settings):
        return known.layout
    were_said = known.settings.partition("\n")[0].split()
    keys = [key for key in (*ROW_RULES, *CONVENTIONS) if key not in were_said]
    if not _is_the_same_list(known.layout, layout):
        keys = [key for key in keys if key in CONVENTIONS]
    return layout.changed(
        **{k: getattr(known.layout, k) for k in keys if getattr(layout, k) is None}
    )


def _is_the_same_list(old: CompleteLayout, new: CompleteLayout) -> bool:
    figures = old.positions(*LEDGER_FIGURES)
    return {_loosely(old.names[position]) for position in figures} <= set(map(_loosely, new.names))


def _loosely(name: str) -> str:
    """A header may hold the day of the export, or be a month that moves on."""
    is_month = re.search(r"\d", name) and dates.is_date(f"1 {name}")
    return "a month" if is_month else re.sub(r"\d", "", key_of(name))


def _some(names: list[str]) -> str:
    return f'"{names[0]}"' + (f" (and {len(names) - 1} more)" if names[1:] else "")


def doubt_new_header(file: File) -> None:
    """Ask about a header that has changed, unless it is Barter's own or the operator's word."""
    old, new, header = file.known and file.known.layout, file.layout, file.header
    if not old or old.names == new.names or file.is_refused:
        return
    for role in _IDENTITY + _WORTH * header.is_native:
        if old.has(role) and not new.has(role):
            file.warn("changed", f"has lost its column {role} since its layout was stored")
    if header.is_native:
        return
    before = {_loosely(name): role for name, role in zip(old.names, old.roles, strict=True)}
    after = {_loosely(name): role for name, role in zip(new.names, new.roles, strict=True)}
    added = [
        n for p, n in enumerate(new.names) if _loosely(n) not in before and p not in header.named
    ]
    added = [name for name in added if name in header.titles]
    lost = [
        n for n in old.names if before[_loosely(n)] not in _EVIDENCE and _loosely(n) not in after
    ]
    moved = [
        n for n in new.names if before.get(_loosely(n), after[_loosely(n)]) != after[_loosely(n)]
    ]
    moved = [name for name in moved if new.names.index(name) not in header.named]
    titles = list(filter(None, header.titles))
    is_confirmed = any(
        {*map(key_of, each)} == {*map(key_of, titles)} for each in header.given.headers
    )
    if (added or lost or moved) and not is_confirmed:
        news = {
            "has the new column": added,
            "has lost the column": lost,
            "has another use for": moved,
        }
        told = [f"{what} {_some(names)}" for what, names in news.items() if names]
        choice = Choice("headers", titles, f"read it with these {new.description}")
        file.ask(
            "changed", " and ".join(told) + " since its layout was stored", "new header", choice
        )


def doubt_lost_currency(batch: Batch) -> None:
    """A title or a sign that said "USD" is easily lost, and the amounts would then be euros."""
    default, is_named = batch.settings.default_currency, pl.col("names_currency")
    was_named = batch.each(lambda file: bool(file.layout.currency and file.known))
    for file, found in batch.found(was_named & ~in_file(is_named.any())):
        cause = f"its amounts were in {file.layout.currency}, and now name no currency"
        choices = (Choice("currency", each or "") for each in (file.layout.currency, default))
        file.ask("changed", cause, "currency", *choices, line=found.line)
    if not any(map(_learns_currency, batch.files)):
        return
    # In a column, a blank may be the home currency, so only one that is filled throughout counts.
    is_shown = is_named & (batch.text("currency").is_null() | in_file(is_named.all()))
    is_foreign = is_shown & (value("currency") != default)
    if batch.mask(is_foreign | was_named).any():
        batch.add(is_foreign=is_foreign)
        batch.add(lasting=in_file(value("currency").filter("is_foreign").first()))
        for file, found in batch.found(is_named, code=pl.col("lasting")):
            if _learns_currency(file):
                file.learn(currency=found.first[0])


def _learns_currency(file: File) -> bool:
    """Under Barter's own header, a blank is the default currency."""
    is_plain = file.header.is_native and file.layout.has("currency")
    return not (is_plain or file.header.rules.currency)


def new_sorts(file: File, tonight: tuple[int, ...]) -> list[int]:
    """The columns with a sort of cell that the layout has not met."""
    return _new_sorts(file.header, file.layout, file.seen if file.is_as_stored else (), tonight)


@lru_cache(maxsize=2**14)
def _new_sorts(
    header: KnownHeader, layout: CompleteLayout, seen: tuple[int, ...], tonight: tuple[int, ...]
) -> list[int]:
    usual = sorts.USUAL_OF_A_FIGURE | (sorts.LESS | sorts.MORE) * header.is_native
    claimed = {(role, place.position) for role, found in header.places.items() for place in found}

    def met(position: int, role: str | None) -> int:
        before = seen[position] if seen else 0
        if role is None and before & sorts.CENTS and before & (sorts.LESS | sorts.MORE):
            return before | sorts.FIGURES  # it is money that was found harmless
        return before | usual * (role in LEDGER_FIGURES)

    return [
        position
        for position, role in enumerate(layout.roles)
        if role is None or (role, position) in claimed  # or else its cells have decided
        if tonight[position] & ~met(position, role)
    ]


def doubt_other_roles(file: File, roles: tuple[str | None, ...]) -> None:
    for position, (old, new) in enumerate(zip(file.layout.roles, roles, strict=True)):
        if old != new and not (old in _EVIDENCE and new in _EVIDENCE) and not file.is_refused:
            was, now = (role or "nothing" for role in (old, new))
            file.ask(
                "changed",
                f'"{file.layout.names[position]}" was read as {was}, and now looks like {now}',
                file.layout.names[position],
                *(file.placing(r, position) if r else file.ignoring(position) for r in (new, old)),
            ).has_every_answer = False


def doubt_new_money(sample: Sample, amounts: Amounts, new: list[int]) -> None:
    """A column that was ignored while it was empty may never have been thought about."""
    file, known = sample.file, sample.file.known
    before = dict(zip(known.layout.names, known.seen, strict=False)) if known else {}
    explained = [amounts.left, *filter(None, amounts)]
    explained += [combined(amounts.total, amounts.left, -1)] if amounts.total else []
    for position in (p for p in new if p in sample.unknown or p in sample.header.ignored):
        name, figures = sample.names[position], sample.figures(position)
        if not before.get(name) or before[name] & ~(sorts.EMPTY | sorts.VARIED):
            continue
        sizes = [size for (size,) in pairs(figures)]
        is_money = sample.is_suspect(position) or sample.is_written_as_money(position)
        is_money |= any(size % ONE for size in sizes)
        may_pay = sample.header.lacks_state and may_be_round_payments(
            sample, position, amounts.owed
        )
        is_large = max(sizes, default=0) > LARGEST_COUNT
        is_money |= may_pay or (bool(before[name] & sorts.ZERO) and is_large)
        if sizes and is_money and not any(are_equal(figures, each) for each in explained):
            file.ask(
                "changed",
                f'"{name}" was empty when it was ignored, and now holds money',
                name,
                *choices_for(sample, [position], amounts),
                Choice("always_ignore", name, "it changes nothing"),
            )
            sample.explain(position)
