"""The roles of a file's columns: weighed once, and again only for a sort of cell that is new."""

from barter_core.feeds.batch import Batch
from barter_core.feeds.columns import LEDGER_FIGURES, WEIGHED
from barter_core.feeds.files import File, Notes
from barter_core.feeds.guessing import changes, sides, sorts, wares
from barter_core.feeds.guessing.figures import weigh_figures
from barter_core.feeds.guessing.recognising import (
    doubt_settlement_dates,
    find_line_amounts,
    recognise_columns,
)
from barter_core.feeds.guessing.sample import Sample, samples
from barter_core.feeds.guessing.stock import weigh_stock
from barter_core.feeds.guessing.unknown_columns import (
    doubt_currencies,
    doubt_journal,
    judge_unknown_columns,
)
from barter_core.feeds.headers.lexicon import Rank
from barter_core.feeds.layout import roles_of


def guess_columns(batch: Batch) -> list[int]:
    """Returns the files whose layouts have changed. Their notes are then the guess's alone."""
    if batch.feed not in WEIGHED:
        return []
    tonight, news = dict(sorts.sorts_of_columns(batch)), {}
    for number, file in enumerate(batch.files):
        is_weighed = file.header.is_native or file.is_as_stored
        if file.is_refused or (is_weighed and number not in tonight):
            continue
        found = tonight.get(number) or (0,) * len(file.layout.names)
        new = changes.new_sorts(file, found)
        file.seen = sorts.together(found, file.seen)
        if new or not is_weighed:
            news[number] = new
    changed = []
    for number, sample in zip(news, samples(batch, list(news)), strict=True):
        file = sample.file
        before, notes, file.notes = file.layout, file.notes, Notes()
        _guess(sample, news[number])
        if file.notes.warnings:  # it is weighed again each night, until the operator answers
            file.seen = file.known.seen if file.known and file.is_as_stored else ()
        if (file.layout.roles, file.layout.values) != (before.roles, before.values):
            changed.append(number)
        else:
            notes.add(file.notes)
            file.notes = notes
    return changed


def note_sorts(batch: Batch) -> None:
    """Note the sorts of cell anew, for files that are read again, whose figures are then
    measured against another amount.
    """
    for number, found in sorts.sorts_of_columns(batch):
        if (file := batch.files[number]).seen:
            file.seen = sorts.together(found, file.seen)


def _guess(sample: Sample, new: list[int]) -> None:
    file, before = sample.file, sample.file.layout.roles
    if file.is_as_stored:
        _recall(sample, new)
    if sample.feed == "ledger":
        _weigh_ledger(sample, new)
    else:
        _weigh_goods(sample)
    roles = roles_of(sample.places, len(before))
    if file.is_as_stored:
        changes.doubt_other_roles(file, roles)
    file.learn(roles=roles)


def _recall(sample: Sample, new: list[int]) -> None:
    """What earlier nights' cells have shown counts as set."""
    for position, role in enumerate(sample.file.layout.roles):
        if role is None and position not in new:
            sample.explain(position)
        elif role and position not in sample.positions(role):
            sample.assign(position, role, Rank.SET)


def _weigh_goods(sample: Sample) -> None:
    doubt_currencies(sample)
    wares.find_units(sample)
    if sample.feed != "inventory":
        wares.doubt_tax(sample)
    if sample.feed != "goods":
        wares.find_statuses(sample)
        sides.doubt_other_side(sample)
    if sample.feed == "inventory":
        weigh_stock(sample)
    wares.judge_unknown_columns(sample)


def _weigh_ledger(sample: Sample, new: list[int]) -> None:
    file = sample.file
    recognise_columns(sample)
    doubt_journal(sample)
    doubt_currencies(sample)
    asked, unknown = file.notes.questions, sample.unknown.copy()
    places = {role: found.copy() for role, found in sample.places.items()}
    amounts = weigh_figures(sample)
    if file.is_as_stored and not _concerns_figures(file, new):
        file.notes.questions, sample.places, sample.unknown = asked, places, unknown
    if amounts:
        doubt_settlement_dates(sample, amounts)
        find_line_amounts(sample, amounts)
        changes.doubt_new_money(sample, amounts, new)
        judge_unknown_columns(sample, amounts)


def _concerns_figures(file: File, new: list[int]) -> bool:
    places = file.header.places
    return any(place.position in new for role in LEDGER_FIGURES for place in places.get(role, ()))
