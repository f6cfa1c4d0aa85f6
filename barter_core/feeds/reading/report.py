"""The files that have more than items. Only their odd rows are looked at one by one.

The plain items between two odd rows become a few lines that carry their sums, so a list of a
million invoices with a total below it has four.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import Any

import polars as pl

from barter_core.feeds.batch import IS_SOUND, Batch, Check, in_file, value
from barter_core.feeds.cells import is_blank, shown
from barter_core.feeds.columns import ASIDE, NUMERIC, ROLES
from barter_core.feeds.files import File, some_lines
from barter_core.feeds.projection import ITEM
from barter_core.feeds.reading.cells import names_of, party_role
from barter_core.feeds.values.dates import LIKE_A_DATE
from barter_core.feeds.vocabulary import labels
from barter_core.input_paths import LISTS_OF_GOODS

_FILLER = r'^[-\s,;|"`=_*+\x{200b}\x{feff}—–─-╿]*$'
_WORD = re.compile(r"[^\W\d_]{4}")


@dataclass(slots=True, eq=False)
class Line:
    """An odd row, or a run of plain items, which has no `cells`."""

    part: int
    line: int
    count: int
    party: str
    is_named: bool  # it has all the names that a row needs
    has_figure: bool
    has_date: bool
    has_detail: bool  # a date or a number, which only an item has
    is_unread: bool
    is_broken: bool  # its cells may stand in the wrong columns
    currency: str
    indent: int
    given: str
    figures: Sequence[int | None]  # the ways to put one figure to it, what is owed first
    cells: Sequence[str] = ()
    heading: str | None = None  # its party, where a line above names that
    heading_name: str | None = None
    problem: str | None = None


@dataclass(eq=False)
class Report:
    file: File
    lines: list[Line]
    is_flat: bool  # it has totals and notes at most
    gone: list[Line] = field(default_factory=list)

    def __post_init__(self) -> None:
        file, at = self.file, self.file.layout.positions
        self.party = next(iter(at(party_role(file))), None)
        self.name = next(iter(at(f"{party_role(file)}_name")), None)
        self.numbers = at("invoice_id", "voucher")
        self.names = at(*names_of(file.vocabulary.feed))
        self._marks = at("currency", "home_currency", "debit_credit")
        self._harmless = [
            position
            for position, role in enumerate(file.layout.roles)
            if role in (None, *ASIDE) and position not in file.header.unknown
        ]

    def leave_out(self, lines: Iterable[Line], what: str | None = None) -> None:
        if gone := set(lines):
            self.lines = [line for line in self.lines if line not in gone]
            self.gone += gone
            if what:
                self.file.say(f"{what} on {some_lines(sorted(line.line for line in gone))}")

    def words(self, line: Line) -> list[int]:
        """The positions of the cells that say more than a figure, a currency or a sign."""
        return [
            position
            for position, cell in enumerate(line.cells)
            if cell
            and not is_blank(cell)
            and position not in self._marks
            and (position not in self._harmless or labels.has("any", cell))
            and not cell.endswith("%")
            and (position in (self.party, *self.numbers) or not _is_figure(cell))
        ]

    def label(self, line: Line) -> int | None:
        """The position of a cell that may call the row a total."""
        places = [*self.words(line)[:1], self.party, self.name, *self.numbers] if line.cells else []
        return next((p for p in places if p is not None and labels.has("any", line.cells[p])), None)

    def heading(self, line: Line) -> int | None:
        """The position of the row's only text. A number and a name together count as one."""
        filled = [p for p, cell in enumerate(line.cells) if not is_blank(shown(cell))]
        filled = [position for position in filled if position not in self._harmless] or filled
        if line.has_figure or self.is_flat:
            return None
        if len(filled) == 1:
            return filled[0]
        return self.party if set(filled) == {self.party, self.name} else None


def sums(line: Line, parts: Sequence[Line]) -> bool:
    """Whether the line shows what the parts add up to. A sum may be shown without its sign."""
    found = [
        (abs(stated), abs(sum(part.figures[index] or 0 for part in parts)))
        for index, stated in enumerate(line.figures)
        if stated is not None
    ]
    telling = [stated == actual for stated, actual in found if stated or actual]
    return any(telling) or (bool(found) and not telling)


def _is_figure(cell: str) -> bool:
    return bool(re.search(r"\d", cell)) and not (_WORD.search(cell) or re.match(LIKE_A_DATE, cell))


def find_reports(batch: Batch, measures: Sequence[pl.Expr]) -> list[Report]:
    """Find the files that are printed reports.

    It drops blank rows, rules and repeated headers, and numbers the `part` of each other row.
    """
    has_date = pl.any_horizontal(
        False, *(f"{n}.is_date" for n in batch.columns("due_date", "date"))
    )
    is_named = pl.all_horizontal(pl.col(names_of(batch.feed)).is_not_null())
    is_summed = pl.any_horizontal(
        False, *(pl.col(n).str.contains(labels.pattern("bare")) for n in batch.columns(ITEM))
    ).fill_null(False)  # a statement dates its totals too
    is_whole = batch.each(_may_have_pages)
    if "indent" in batch.rows and batch.rows["indent"].max():
        is_indented = pl.when(pl.col("party").is_not_null()).then(pl.col("indent") > 0)
        is_whole |= in_file(is_indented.any() & ~is_indented.all())
    is_item = has_date & is_named & IS_SOUND & ~is_summed & ~is_whole
    if batch.mask(is_item).all():
        return []
    header = batch.each(lambda file: file.source.header_given, pl.String)
    is_header = (pl.col("given") == header) & ~batch.each(_may_have_pages)
    batch.leave_out(is_header | pl.col("given").str.contains(_FILLER))
    _add_shapes(batch, has_date, is_named, is_summed, is_whole)
    is_report = pl.col("is_odd") | (~pl.col("is_named") & ~pl.col("is_flat"))
    if not batch.mask(is_report).any():
        return []
    _number_parts(batch)
    return list(_reports(batch, batch.rows.filter(in_file(is_report.any())), measures))


def _may_have_pages(file: File) -> bool:
    return bool(file.header.missing) and len(file.source.top) > 1


def _add_shapes(
    batch: Batch, has_date: pl.Expr, is_named: pl.Expr, is_summed: pl.Expr, is_whole: pl.Expr
) -> None:
    def is_label(name: str, label: labels.Label) -> pl.Expr:
        return pl.when(~pl.col("has_date")).then(name).str.contains(labels.pattern(label))

    figures = batch.columns(*(r for r, kind in ROLES[batch.feed].items() if kind in NUMERIC))
    numbers = [is_label(name, "any") for name in batch.columns("invoice_id", "voucher")]
    has_number = pl.any_horizontal(False, *(~each for each in numbers)).fill_null(False)
    # A total may show a count where the items have their numbers.
    is_counted = in_file(has_date.any()) & (is_label("party", "bare") | is_label("party", "sure"))
    details = () if batch.feed in LISTS_OF_GOODS else ("name", "unit", "zone")
    described = (pl.col(name).is_not_null() for name in batch.columns(*details))
    has_detail = pl.any_horizontal(has_date, has_number & ~is_counted.fill_null(False), *described)
    batch.add(has_date=has_date & ~is_summed, is_named=is_named)
    batch.add(
        has_figure=pl.any_horizontal(False, *(value(name).is_not_null() for name in figures)),
        has_detail=has_detail & ~is_summed,
    )
    is_own = batch.each(lambda file: file.side is not None)
    is_flat = batch.each(lambda file: batch.feed != "ledger" or file.header.is_native)
    batch.add(is_flat=is_flat | (~is_own & ~in_file(pl.col("has_detail").any())))
    # A row that names two parties is data, whatever they are called.
    is_party_label = is_label("party", "any") & (is_own | pl.lit(batch.feed != "ledger"))
    is_labelled = pl.any_horizontal(is_party_label, *numbers).fill_null(False)
    is_plain = pl.col("has_detail") & (is_named | (pl.col("has_figure") & ~pl.col("is_flat")))
    is_plain |= pl.col("is_flat") & is_named & ~is_labelled
    is_unread = pl.any_horizontal(False, *(f"{name}.unread" for name in figures)).fill_null(False)
    batch.add(is_odd=~is_plain | ~IS_SOUND | is_whole | (is_unread & ~pl.col("has_date")))


def _number_parts(batch: Batch) -> None:
    """Between odd rows, the first party's items and the last one's stand apart from the rest."""
    run, stretch = pl.col("run"), pl.col("stretch")
    batch.add(stretch=pl.struct("file_no", pl.when("is_odd").then(pl.row_index())).rle_id())
    batch.add(run=pl.struct(stretch, "party").rle_id())
    at_end = pl.when((run == run.first().over(stretch)) | (run == run.last().over(stretch))).then(
        run
    )
    batch.add(part=pl.struct(stretch, at_end, "is_named", value("currency")).rle_id())


def _reports(batch: Batch, rows: pl.DataFrame, measures: Sequence[pl.Expr]) -> Iterator[Report]:
    figures = [pl.col(f"measure {index}") for index in range(len(measures))]
    is_unread = ~pl.col("has_figure") | ~IS_SOUND
    parts = (
        rows.lazy()
        .with_columns(each.alias(f"measure {index}") for index, each in enumerate(measures))
        .with_columns(indent=pl.col("indent").fill_null(0) if "indent" in rows else 0)
        .group_by("part", maintain_order=True)
        .agg(
            pl.col("line").first(),
            pl.len(),
            pl.col("party").last().fill_null(""),
            pl.col("is_named", "has_figure", "has_date", "has_detail").any(),
            is_unread.any().alias("is_unread"),
            pl.col("is_broken", "currency.value", "indent", "given").first(),
            pl.col("file_no", "row_no", "is_odd", "is_flat").first(),
            *(pl.when(each.count() > 0).then(each.sum()) for each in figures),
        )
    )
    found = parts.collect().rows()
    wanted: defaultdict[int, list[int]] = defaultdict(list)
    grids = {id(grid): grid for grid in batch.grids}
    for number, row_no, is_odd in (row[13:16] for row in found):
        if is_odd:
            wanted[id(batch.grids[number])].append(row_no)
    texts = pl.col(r"^c\d+$").str.strip_chars().fill_null("")
    cells = {key: iter(grids[key][places].select(texts).rows()) for key, places in wanted.items()}
    for number, own in groupby(found, lambda row: row[13]):
        lines, key = [], id(batch.grids[number])
        for row in own:
            fields: list[Any] = [*row[:13], row[17:], next(cells[key]) if row[15] else ()]
            lines.append(Line(*fields))
        yield Report(batch.files[number], lines, row[16])


def apply_reports(batch: Batch, reports: Sequence[Report]) -> None:
    """Give the rows what was found of their lines."""
    lines = [line for report in reports for line in report.lines]
    parts = batch.rows["part"].max()

    def by_part(field: str) -> pl.Expr:
        texts: list[str | None] = [None] * (parts + 1)  # type: ignore[operator]
        for line in lines:
            texts[line.part] = getattr(line, field)
        return pl.lit(pl.Series(texts, dtype=pl.String)).gather(pl.col("part"))

    if any(line.problem for line in lines):
        batch.reject([Check(by_part("problem").is_not_null(), by_part("problem"))])
    if any(line.heading for line in lines):
        heading, name = by_part("heading"), by_part("heading_name")
        for role in {party_role(report.file) for report in reports}:
            is_its = batch.each(party_role, pl.String) == role
            own_name = batch.text(f"{role}_name")
            batch.add(
                pl.when(is_its).then(heading).fill_null(pl.col(role)).alias(role),
                own_name.fill_null(pl.when(is_its).then(name)).alias(f"{role}_name"),
            )
        batch.add(party=heading.fill_null(pl.col("party")))
    batch.leave_out(pl.col("part").is_in([line.part for each in reports for line in each.gone]))
