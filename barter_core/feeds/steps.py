"""From the cells of a batch to its rows. Before a step that needs a rule, the files whose layouts
lack that rule have it guessed."""

from collections.abc import Sequence

import polars as pl

from barter_core.feeds.batch import Batch
from barter_core.feeds.columns import COLUMNS, NUMERIC, OF_GOODS, WEIGHED
from barter_core.feeds.guessing import changes, doubts, notes, sides, structure, words
from barter_core.feeds.guessing.columns import guess_columns, note_sorts
from barter_core.feeds.guessing.missing import ask_about_missing, ask_about_rivals
from barter_core.feeds.guessing.repeats import guess_repeats
from barter_core.feeds.guessing.sample import samples
from barter_core.feeds.guessing.signs import guess_signs
from barter_core.feeds.guessing.stock import guess_targets
from barter_core.feeds.reading import (
    amounts,
    folding,
    levels,
    rows,
    signs,
    states,
    stock,
    subtotals,
)
from barter_core.feeds.reading.cells import name_owners, project
from barter_core.feeds.reading.headings import name_parties
from barter_core.feeds.reading.outline import Outline, drop_page_tops
from barter_core.feeds.reading.pages import Pages
from barter_core.feeds.reading.report import Report, apply_reports, find_reports
from barter_core.feeds.schema import RAW_SCHEMAS
from barter_core.feeds.values.parsing import read_values
from barter_core.input_paths import LISTS_OF_GOODS
from barter_core.settings import Settings


def read_batch(batch: Batch) -> pl.DataFrame:
    """The raw table. A file with a question has the rows that the likeliest answer would give."""
    readable = [number for number, file in enumerate(batch.files) if file.header.is_readable]
    if len(readable) < len(batch.files):
        _ask_for_columns(batch, sorted({*range(len(batch.files))} - {*readable}))
    if not readable:
        return RAW_SCHEMAS[batch.feed].to_frame()
    _find_items(batch, readable)
    if changed := guess_columns(batch):
        others = batch.rows.filter(~pl.col("file_no").is_in(changed))
        _find_items(batch, changed)
        note_sorts(batch)
        batch.rows = pl.concat([others, batch.rows], how="diagonal") if len(others) else batch.rows
    if batch.feed == "ledger":
        _read_debts(batch)
    if batch.feed in OF_GOODS:
        _read_goods(batch)
    else:
        rows.check_cells(batch)
    doubts.doubt_dates(batch)
    table = rows.raw_table(batch)
    doubts.doubt_total_rows(batch)
    for file in batch.files if batch.feed in WEIGHED else ():
        changes.doubt_new_header(file)
    return table


def _ask_for_columns(
    batch: Batch, numbers: Sequence[int], titles: Sequence[str | None] = ()
) -> None:
    items = batch.rows
    project(batch, numbers)
    read_values(batch)
    for place, sample in enumerate(samples(batch, numbers)):
        sample.file.notes.refusals.clear()  # nothing is known of the columns yet
        if sample.header.rivals:
            ask_about_rivals(sample)
        else:
            ask_about_missing(sample, titles[place] if titles else None)
    batch.rows = items


def _find_items(batch: Batch, numbers: Sequence[int]) -> None:
    project(batch, numbers)
    read_values(batch)
    name_owners(batch)
    states.add_meanings(batch)
    if batch.feed in OF_GOODS:
        notes.doubt_footers(batch)
    if batch.feed in LISTS_OF_GOODS:
        stock.drop_unstocked(batch)
    if batch.feed == "ledger":
        measures = signs.with_signs(batch, amounts.add_figures(batch))
    else:
        roles = [c.name for c in COLUMNS[batch.feed] if c.kind in NUMERIC]
        roles += ["available", "surplus", "shortage"]
        measures = [batch.figure(role).cast(pl.Int128) for role in roles if batch.columns(role)]
    reports = find_reports(batch, measures)
    titles = {report.file: _read_outline(report, batch.settings) for report in reports}
    if reports:
        apply_reports(batch, reports)
    if lacking := [n for n in numbers if batch.files[n].header.missing]:
        named = set(batch.rows.filter(pl.col("party").is_not_null())["file_no"])
        filled = set(batch.rows["file_no"])
        lacking = [
            number
            for number in lacking
            if number not in named and not batch.files[number].is_refused
            if number in filled or not batch.files[number].header.layout_names  # an empty report
        ]
    if lacking:
        _ask_for_columns(batch, lacking, [titles.get(batch.files[number]) for number in lacking])
    states.drop_void(batch)


def _read_outline(report: Report, settings: Settings) -> str | None:
    """Returns the party that a title may name."""
    structure.guess_pages(report, pages := Pages(report))
    if pages.apply:
        pages.leave_out_headers()
    drop_page_tops(report)
    if report.file.vocabulary.feed == "inventory":
        levels.drop_groups(report)
    elif report.party is not None and not report.is_flat:
        subtotals.empty_summed_headings(report)
        structure.guess_subtotals(report)
        subtotals.drop_subtotals(report)
        if found := levels.find_levels(report):
            structure.guess_level(report, found)
            levels.keep_level(report, found)
    outline = Outline(report, settings)
    if pages.apply:
        structure.doubt_other_headings(report, outline)
        pages.give_parties()
    elif report.file.side and not report.is_flat:
        structure.guess_headings(report, outline)
        name_parties(report, outline)
    return pages.found[0].party if pages.found else None


def _read_goods(batch: Batch) -> None:
    words.doubt_stock_statuses(batch)
    stock.read_tax(batch)
    rows.check_cells(batch)
    stock.read_units(batch)
    if batch.feed in LISTS_OF_GOODS:
        sides.doubt_repeats(batch)
    if batch.feed == "inventory":
        stock.drop_other_places(batch)
        guess_targets(batch)
        stock.net_stock(batch)
    stock.read_row_limits(batch)
    if batch.feed == "wants":
        stock.take_off_orders(batch)
    notes.doubt_remarks(batch)


def _read_debts(batch: Batch) -> None:
    rows.check_figures(batch)
    amounts.read_amounts(batch)
    doubts.doubt_currencies(batch)
    changes.doubt_lost_currency(batch)
    states.close_paid(batch)
    words.doubt_statuses(batch)
    words.doubt_credit_words(batch)
    signs.credit_by_wording(batch)
    signs.make_debits_positive(batch)
    words.doubt_marks(batch)
    guess_signs(batch)
    signs.orient(batch)
    words.doubt_types(batch)
    amounts.bring_forward(batch)
    doubts.doubt_balances(batch)
    amounts.take_off_withheld(batch)
    folding.choose_numbers(batch)
    if (repeats := folding.find_repeats(batch)) is not None:
        guess_repeats(batch, repeats)
        folding.fold(batch, repeats)
    rows.drop_spent(batch)
    rows.split_worth(batch)
