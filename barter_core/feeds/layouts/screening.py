"""Which of the files that were read in bulk need a closer look after all.

Each test here is quick and errs toward doubt. It decides nothing: `study` does.
"""

from collections.abc import Iterator, Mapping

import polars as pl

from barter_core.feeds.cells import EXACT, FLOAT, Field
from barter_core.feeds.columns import INVENTORY_VALUES, Kind
from barter_core.feeds.layouts import catalog
from barter_core.feeds.layouts.catalog import key_of
from barter_core.feeds.layouts.lexicon import is_suspect
from barter_core.feeds.layouts.roles import WATCHED, KnownHeader
from barter_core.feeds.layouts.strangers import SHARE_BY_CHANCE, WRITTEN_AS_MONEY
from barter_core.feeds.layouts.table import is_date
from barter_core.feeds.notes import FileNotes
from barter_core.feeds.values.currencies import is_currency
from barter_core.feeds.values.figures import MARKED
from barter_core.file_settings import Meaning
from barter_core.settings import Settings

_MOST_WORDS = 5_000  # of a column's commonest, which are looked at one by one
_TELLING: tuple[Meaning, ...] = (
    *("open", "part_paid", "paid", "void", "disputed", "invoice", "credit", "payment"),
    *("debit_mark", "credit_mark", "yes", "no"),
)
_USUAL: dict[str, Meaning] = {"status": "open", "type": "invoice"}
_ONE, _FLAG = (rf"^[\s{EXACT}{FLOAT}]*{digit}(?:\.0)?\s*$" for digit in ("1", "[01]?"))
_ABOVE_TEN = r"[2-9]\d|1[1-9]|\d{3}"
_NUMBER = rf"^[{EXACT}{FLOAT}]?[-+(]?[^\w\s]{{0,2}}\s?\d[\d.,'’\s]*(?:[^\d.,/-]{{1,6}}|-)?$"


def watched_fields(header: KnownHeader) -> list[Field]:
    """The columns that are split only so that `by_cells` can look at them."""
    roles = {place.position: role for role in WATCHED for place in header.places.get(role, ())}
    if header.places.keys().isdisjoint(INVENTORY_VALUES):
        roles |= dict.fromkeys(header.unknown, "unknown")
    return [Field(f"{role}_{position}", position, Kind.MONEY) for position, role in roles.items()]


def by_cells(cells: pl.DataFrame, header: KnownHeader, settings: Settings) -> set[int]:
    """Of files with this header, those whose text may say more than the feed's columns do."""
    tests = [_is_telling(cells, field, header, settings) for field in watched_fields(header)]
    name = next((n for n in ("good", "debtor", "creditor") if n in cells), None)
    if name and not header.is_native and ("amount" in cells or "on_hand" in cells):
        is_indented = pl.col(name).str.contains(r"^\s")
        if cells.select(is_indented.any()).item():
            tests.append(is_indented & ~is_indented.all().over("file_no"))
    if "paid" in cells and cells["paid"].str.contains(_ONE).any():
        paid = pl.col("paid")
        is_flag = paid.str.contains(_FLAG).all().over("file_no")
        tests.append(is_flag & paid.str.contains(_ONE) & pl.col("amount").str.contains(_ABOVE_TEN))
    if not tests:
        return set()
    return set(
        cells.lazy()
        .filter(pl.any_horizontal(tests))
        .select("file_no")
        .unique()
        .collect()["file_no"]
    )


def _is_telling(
    cells: pl.DataFrame, field: Field, header: KnownHeader, settings: Settings
) -> pl.Expr:
    role, cell = field.name.partition("_")[0], pl.col(field.name).str.strip_chars()
    if role == "settled" or (role == "unknown" and is_suspect(header.titles[field.position])):
        return cell != ""
    counts = cells.select(cell.value_counts(sort=True).head(_MOST_WORDS).struct[0]).to_series()
    words = [word for word in counts if word]
    if role in _USUAL:
        usual = catalog.value_keys(_USUAL[role]) - {
            key
            for meaning, keys in header.rules.values.items()
            if meaning != _USUAL[role]
            for key in keys
        }
        return (cell != "") & ~cell.is_in([word for word in words if key_of(word) in usual])
    known = set().union(*map(catalog.value_keys, _TELLING), *header.rules.values.values())
    telling = [
        word
        for word in words
        if not word.lstrip(EXACT + FLOAT).isdigit()
        and (key_of(word) in known or is_date(word) or is_currency(word, settings))
    ]
    is_number = cell.str.contains(_NUMBER)
    if "amount" in cells and cells.select(is_number.any()).item():
        is_number &= ~_is_code(cell)
    if "amount" in cells and "invoice_id" not in cells:
        is_number |= cell.str.contains(r"\d") & _is_repeated_number(cell)
    return is_number | cell.is_in(telling)


def _is_code(cell: pl.Expr) -> pl.Expr:
    """Beside amounts with their cents, whole numbers are codes or counts, unless they are equal."""
    amount = pl.col("amount")
    is_equal = amount.str.replace_all(r"\D", "") == cell.str.strip_prefix(EXACT) + "00"
    return (
        cell.str.contains(rf"^{EXACT}?\d+$")
        & ~cell.str.contains(_FLAG).all().over("file_no")
        & amount.str.contains(WRITTEN_AS_MONEY)
        & ~amount.str.starts_with(FLOAT)
        & (is_equal.mean().over("file_no") <= SHARE_BY_CHANCE)
    )


def _is_repeated_number(cell: pl.Expr) -> pl.Expr:
    has_one_amount = (pl.col("amount").n_unique().over("file_no", cell) == 1).all().over("file_no")
    return has_one_amount & (pl.len().over("file_no", cell) > 1)


def by_rows(table: pl.DataFrame, files: Mapping[int, FileNotes]) -> set[int]:
    """The ledgers whose rows may not each be one debt, with its sign."""
    if table.is_empty():
        return set()
    exports = [n for n, file in files.items() if file.header and not file.header.is_native]
    own = [number for number, file in files.items() if file.side]
    queries = [
        *_signs(table, {*exports, *own}, own),
        *_misfits(table, set(own) & set(exports)),
        *(
            _structure(table.lazy().filter(pl.col("file_no").is_in(exports)), table)
            if exports
            else ()
        ),
    ]
    found = pl.collect_all(query.select("file_no").unique() for query in queries)
    return {number for frame in found for number in frame["file_no"]}


def _signs(table: pl.DataFrame, numbers: set[int], own: list[int]) -> Iterator[pl.LazyFrame]:
    amount = pl.col("amount_minor")
    if (table["amount_minor"] < 0).any():
        sums = (
            table.lazy()
            .group_by("file_no")
            .agg(net=amount.cast(pl.Int128).sum(), votes=amount.sign().sum())
        )
        is_negative = (pl.col("net") < 0) | (pl.col("votes") < 0)
        yield sums.filter(is_negative, pl.col("file_no").is_in(numbers))
    if table["problem"].count():
        cell = pl.col("problem").str.extract('^amount "(.*)" is not a number$')
        yield table.lazy().filter(cell.str.contains(MARKED), pl.col("file_no").is_in(own))


def _misfits(table: pl.DataFrame, own_exports: set[int]) -> Iterator[pl.LazyFrame]:
    """A column that holds something else than its header says, as `paid` may a word or a date."""
    if table["problem"].count():
        problem = pl.col("problem")
        is_nameless = problem.str.contains("^(debtor|creditor) is blank")
        is_nameless &= pl.col("file_no").is_in(own_exports)
        is_misfit = (
            problem.str.starts_with("paid ").sum() > pl.col("paid_minor").count(),
            problem.str.starts_with("due_date ").sum() > pl.col("due_date").count(),
            problem.str.starts_with("currency ").sum() > pl.len() / 2,
            is_nameless.sum() > pl.len() / 4,
        )
        files = table.lazy().group_by("file_no").agg(is_misfit=pl.any_horizontal(is_misfit))
        yield files.filter("is_misfit")


def _structure(rows: pl.LazyFrame, table: pl.DataFrame) -> Iterator[pl.LazyFrame]:
    amount, pair = pl.col("amount_minor").cast(pl.Int128), ("file_no", "debtor", "creditor")
    rows = rows.filter(pl.col("given").str.contains(r"\w")) if table["problem"].count() else rows
    starts_file = pl.col("file_no").ne_missing(pl.col("file_no").shift())
    # A report with headings starts with one.
    yield rows.filter(starts_file & amount.is_null() & pl.col("due_date").is_null())
    if table["invoice_id"].count():
        invoices = rows.filter(pl.col("invoice_id").is_not_null())
        key = pl.struct(*pair, "invoice_id", "reported_by").hash()
        yield invoices.filter(key.is_duplicated()).filter(pl.col("given").n_unique().over(key) > 1)
    is_bare = pl.col("invoice_id").is_null() & pl.col("due_date").is_null()
    if table.select(is_bare.any()).item():
        mixed = rows.filter(
            is_bare.any().over("file_no"), amount.is_not_null(), pl.col("problem").is_null()
        )
        mixed = mixed.with_columns(run=pl.struct(pair).rle_id(), is_bare=is_bare, figure=amount)
        yield from _sums(mixed.select("file_no", "run", "is_bare", "figure"))


def _sums(rows: pl.LazyFrame) -> Iterator[pl.LazyFrame]:
    """A row without details that may be the sum of its party's rows, or of those below it."""
    figure, is_bare = pl.col("figure"), pl.col("is_bare")
    yield rows.filter(
        is_bare.first().over("file_no") & (figure.cum_sum() == 2 * figure.first()).over("file_no")
    )
    runs = rows.group_by("file_no", "run").agg(
        is_sum=(is_bare & (2 * figure == figure.sum())).any() & (pl.len() > 1),
        ends_bare=is_bare.last() & ~is_bare.first(),
        has_details=~is_bare.all(),
    )
    files = runs.group_by("file_no").agg(
        share=pl.col("is_sum").mean(),
        has_details=pl.col("has_details").any(),
        ends_bare=pl.col("ends_bare").mean(),
    )
    is_likely = pl.col("share") > pl.when("has_details").then(0).otherwise(0.3)
    yield files.filter(is_likely | (pl.col("ends_bare") > 0.3))
