"""From the grids of a batch's files to one frame, whose columns are named by role."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import polars as pl

from barter_core.feeds.batch import Batch
from barter_core.feeds.cells import EXACT, FLOAT
from barter_core.feeds.columns import ASIDE, COLUMNS, LEDGER_FIGURES, NUMERIC, ROLES, Kind
from barter_core.feeds.files import File
from barter_core.feeds.headers.roles import kind_at
from barter_core.feeds.projection import WATCHED, role_of
from barter_core.feeds.values.text import trimmed
from barter_core.input_paths import LISTS_OF_GOODS

OWNER_COLUMNS = {
    "receivables": ("creditor", "reported_by"),
    "payables": ("debtor", "reported_by"),
    None: ("enterprise",),
}


def cell(position: int) -> str:
    return f"c{position}"


def names_of(feed: str) -> list[str]:
    """The columns that say what a row is about."""
    kinds = (Kind.CURRENCY,) if feed == "rates" else (Kind.IDENTIFIER,)
    return [column.name for column in COLUMNS[feed] if column.required and column.kind in kinds]


def party_role(file: File) -> str:
    """The column in which a report has its headings and totals."""
    feed = file.vocabulary.feed
    if feed == "ledger":
        return file.header.owner.party
    return "good" if feed in LISTS_OF_GOODS else names_of(feed)[0]


def project(batch: Batch, numbers: Sequence[int]) -> None:
    """Make the batch's rows those of these files."""
    alike: defaultdict[object, list[int]] = defaultdict(list)
    for number in numbers:
        layout = batch.files[number].layout
        alike[id(batch.grids[number]), layout.roles, layout.only].append(number)
    parts = []
    for group in alike.values():
        file, grid = batch.files[group[0]], batch.grids[group[0]]
        rows = grid.lazy().with_row_index("row_no")
        if len(group) < grid["file_no"].n_unique():
            rows = rows.filter(pl.col("file_no").is_in(group))
        origin = pl.col("file_no", "row_no", "line", "given", "problem")
        is_broken = pl.col("problem").is_not_null().alias("is_broken")
        parts.append(rows.select(origin, is_broken, *_columns(file)))
    batch.rows = pl.concat(pl.collect_all(parts), how="diagonal")


def _columns(file: File) -> Iterator[pl.Expr]:
    feed, layout, positions = file.vocabulary.feed, file.layout, file.projection.positions
    for name, position in positions.items():
        text, role = pl.col(cell(position)), role_of(name)
        is_numeric = role == WATCHED or ROLES[feed].get(role) in NUMERIC
        if not is_numeric and kind_at(feed, file.header.places, position) in NUMERIC:
            text = text.str.strip_chars_start(EXACT + FLOAT)
        yield text.alias(name)
    if not file.header.is_native and (position := positions.get(party_role(file), -1)) >= 0:
        party = pl.col(cell(position)).str
        yield (party.len_chars() - party.strip_chars_start().str.len_chars()).alias("indent")
    if feed == "ledger" and may_fold(file):
        # Rows of one invoice may differ in known columns that are no figures, or in any other.
        is_known = [
            role and role not in LEDGER_FIGURES and role not in ASIDE for role in layout.roles
        ]
        is_aside = [role in (None, *ASIDE) for role in layout.roles]
        for name, flags in (("details", is_known), ("aside", is_aside)):
            texts = [pl.col(cell(position)) for position, flag in enumerate(flags) if flag]
            yield (pl.struct(texts).hash() if texts else pl.lit(0, pl.UInt64)).alias(name)


def may_fold(file: File) -> bool:
    """Under Barter's own headers a row is an invoice, and a second one is a repeat or a fault."""
    has_rule = file.header.rules.repeated_invoice is not None
    return file.layout.has("invoice_id") and (has_rule or not file.header.is_native)


def name_owners(batch: Batch) -> None:
    """A member's own export need not name the member."""

    def owner(name: str) -> pl.Expr:
        def of(file: File) -> str | None:
            is_its = name in OWNER_COLUMNS[file.side] and name not in file.projection.positions
            return trimmed(file.enterprise) or None if is_its and file.enterprise else None

        return pl.coalesce(batch.each(of, pl.String), batch.text(name)).alias(name)

    sides = {file.side for file in batch.files if file.enterprise is not None}
    batch.add(*map(owner, {name for side in sides for name in OWNER_COLUMNS[side]}))
    batch.add(*(batch.text(name).alias(name) for name in names_of(batch.feed)))
    roles = {party_role(file) for file in batch.files}
    role = batch.each(party_role, pl.String)
    batch.add(party=pl.coalesce(pl.when(role == each).then(each) for each in roles))
