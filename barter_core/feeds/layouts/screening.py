"""Which of the files that were read in bulk need a closer look after all.

Each test here is quick and errs toward doubt. It decides nothing: `study` does.
"""

from collections.abc import Iterator, Mapping

import polars as pl

from barter_core.feeds.cells import EXACT, FLOAT, Field
from barter_core.feeds.columns import INVENTORY_VALUES, Kind
from barter_core.feeds.layouts import catalog
from barter_core.feeds.layouts.catalog import key_of
from barter_core.feeds.layouts.debts.remarks import closed_pattern, credit_pattern, invoice_pattern
from barter_core.feeds.layouts.debts.statuses import may_be_settlement
from barter_core.feeds.layouts.debts.unknown_columns import SHARE_PAID_LATE
from barter_core.feeds.layouts.debts.unknown_figures import LARGEST_COUNT, SHARE_BY_CHANCE
from barter_core.feeds.layouts.header.lexicon import is_suspect
from barter_core.feeds.layouts.header.roles import WATCHED, KnownHeader
from barter_core.feeds.layouts.rows import labels
from barter_core.feeds.layouts.table import is_date
from barter_core.feeds.notes import FileNotes
from barter_core.feeds.values.currencies import is_currency
from barter_core.feeds.values.dates import read_one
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
_DIGITS = r"\d+(?:(?:,\d\d)*(?:[.,'’\s]\d{3})+)?(?:[.,]\d+)?(?:[eE][-+]?\d+)?"
_NUMBER = (
    rf"^\s*[{EXACT}{FLOAT}]?[-+(]?(?:[^\w\s]{{1,2}}|[A-Z]{{3}}\s)?\s?-?{_DIGITS}[^\d.,/]{{0,8}}$"
)


def watched_fields(header: KnownHeader) -> list[Field]:
    """The columns that are split only so that `by_cells` can look at them."""
    roles = {place.position: role for role in WATCHED for place in header.places.get(role, ())}
    if header.places.keys().isdisjoint(INVENTORY_VALUES):
        roles |= dict.fromkeys(header.unknown, "unknown")
    if any(field.name == "amount" for field in header.fields):
        roles |= dict.fromkeys(header.remarks if header.lacks_state else (), "remark")
        roles |= {place.position: "line" for place in header.places.get("line", ())}
    return [Field(f"{role}_{position}", position, Kind.MONEY) for position, role in roles.items()]


def by_cells(cells: pl.DataFrame, header: KnownHeader, settings: Settings) -> set[int]:
    """Of files with this header, those whose text may say more than the feed's columns do."""
    tests = [t for field in watched_fields(header) for t in _tests(cells, field, header, settings)]
    name = next((n for n in ("good", "debtor", "creditor") if n in cells), None)
    if name and not header.is_native and ("amount" in cells or "on_hand" in cells):
        is_indented = pl.col(name).str.starts_with(" ") | pl.col(name).str.starts_with("\u00a0")
        if cells.select(is_indented.any()).item():
            tests.append(is_indented.any() & ~is_indented.all())
    if "paid" in cells and cells["paid"].str.contains(_ONE).any():
        paid, is_large = pl.col("paid").str, pl.col("amount").str.contains(_ABOVE_TEN)
        tests.append(_is_mostly_flag(pl.col("paid")) & (paid.contains(_ONE) & is_large).any())
    if "amount" in cells and not header.is_native:
        tests += _wording_tests(cells, header)
    if not tests:
        return set()
    is_doubted = pl.any_horizontal(tests).alias("is_doubted")
    if cells["file_no"].first() == cells["file_no"].last():
        files = cells.lazy().select(pl.col("file_no").first(), is_doubted)
    else:
        files = cells.lazy().group_by("file_no").agg(is_doubted)
    return set(files.filter("is_doubted").collect()["file_no"].drop_nulls())


def _wording_tests(cells: pl.DataFrame, header: KnownHeader) -> Iterator[pl.Expr]:
    if "invoice_id" in cells:
        number = pl.col("invoice_id").str
        is_kind = number.contains(rf"(?i)^\s*{catalog.any_value('invoice')}\s*$")
        is_credit = number.contains(credit_pattern())
        if cells.select((is_kind | is_credit).any()).item():
            is_signed = pl.col("amount").str.contains("[-−(]").any()
            yield is_kind.any() | (is_credit.any() & ~is_signed)
    if "due_date" in cells and may_be_settlement(header, header.places["due_date"][0].position):
        is_dated = pl.col("due_date").str.contains(r"\d").fill_null(False)
        yield is_dated.any() & ~is_dated.all()


def _tests(
    cells: pl.DataFrame, field: Field, header: KnownHeader, settings: Settings
) -> Iterator[pl.Expr]:
    """Each is true of a whole file. They are built from the column's distinct texts."""
    role, cell = field.name.partition("_")[0], pl.col(field.name)
    if role == "line":
        if cells[field.name].str.contains(invoice_pattern()).any():
            yield cell.str.contains(credit_pattern()).any()
        yield cell.str.contains(labels.pattern("bare")).any()
        return
    if role in ("remark", "unknown") and "amount" in cells and header.lacks_state:
        yield cell.str.contains(closed_pattern(role == "remark")).any()
    if role == "remark":
        return
    texts = (
        cells.lazy().select(cell.unique()).filter(cell.str.contains(r"\S")).collect().to_series()
    )
    if texts.is_empty():
        return
    numbers = texts.filter(texts.str.contains(_NUMBER))
    words = texts.filter(~texts.str.contains(_NUMBER))
    if len(words) > _MOST_WORDS:
        counts = cells.filter(cell.is_in(words.implode()))[field.name].value_counts(sort=True)
        words = counts[field.name].head(_MOST_WORDS)
    if role in _USUAL:
        usual = [word for word in words if _is_usual(word, _USUAL[role], header)]
        if len(usual) < len(texts):
            yield (cell.str.contains(r"\S") & ~cell.is_in(usual)).any()
    elif role == "settled" or is_suspect(header.titles[field.position]):
        yield cell.str.contains(r"\S").any()
    else:
        known = set().union(*map(catalog.value_keys, _TELLING), *header.rules.values.values())
        if telling := [w for w in words if key_of(w) in known or is_currency(w.strip(), settings)]:
            yield cell.is_in(telling).any()
        if len(numbers):
            yield from _number_tests(cells, cell, numbers)
        if "amount" in cells:
            yield from _date_tests(cells, cell, list(filter(is_date, words)))
        if "amount" in cells and "invoice_id" not in cells and texts.str.contains(r"\d").any():
            invoices = pl.struct(cell, "amount").n_unique()
            yield (invoices == cell.n_unique()) & invoices.is_between(1, pl.len(), "none")


def _is_usual(word: str, usual: Meaning, header: KnownHeader) -> bool:
    said = [meaning for meaning, keys in header.rules.values.items() if key_of(word) in keys]
    if said:
        return said == [usual]
    return key_of(word) in catalog.value_keys(usual) and not header.owner.is_other_side(word)


def _number_tests(cells: pl.DataFrame, cell: pl.Expr, numbers: pl.Series) -> Iterator[pl.Expr]:
    """Beside amounts with their cents, whole numbers are codes or counts, unless they are equal."""
    is_whole = numbers.str.contains(rf"^\s*{EXACT}?\d+\s*$")
    if "amount" not in cells or not is_whole.all():
        yield cell.is_in(
            (numbers.filter(~is_whole) if "amount" in cells else numbers).implode()
        ).any()
    if "amount" in cells and is_whole.any():
        amount, is_number = pl.col("amount").str, cell.is_in(numbers.implode())
        has_cents = amount.slice(-3, 1).is_in([".", ","]) & ~amount.starts_with(FLOAT)
        yield (is_number & ~has_cents).any()
        yield (amount.head(-3) == cell).mean() > SHARE_BY_CHANCE
        size = cell.str.strip_chars().cast(pl.Int64, strict=False).fill_null(0)
        if cells.select((size == 0).any()).item():
            worth = amount.head(-3).str.replace_all(r"\D", "").cast(pl.Int64, strict=False)
            yield (size == 0).any() & (size.max() > LARGEST_COUNT) & (size <= worth).all()
        if numbers.str.contains(_ONE).any():
            yield _is_mostly_flag(cell)


def _is_mostly_flag(cell: pl.Expr) -> pl.Expr:
    """Mostly, since a total row may have the sum of the flags."""
    return cell.str.contains(_FLAG).mean() >= 0.5


def _date_tests(cells: pl.DataFrame, cell: pl.Expr, days: list[str]) -> Iterator[pl.Expr]:
    """A settlement date is missing from some rows, or comes after the due date."""
    if not days:
        return
    is_day = cell.is_in(days).fill_null(False)
    yield is_day.any() & (~is_day & (pl.col("amount") != "")).any()
    if "due_date" in cells:
        due = pl.col("due_date")
        dues = list(filter(None, cells["due_date"].unique()))
        orders = [(_as_dates(cell, days, o), _as_dates(due, dues, o)) for o in ("DMY", "MDY")]
        shares = [(day > last).mean().fill_null(0) for day, last in orders]
        yield pl.max_horizontal(shares) > SHARE_PAID_LATE


def _as_dates(cell: pl.Expr, texts: list[str], order: str) -> pl.Expr:
    days = pl.Series([getattr(read_one(text), order) for text in texts], dtype=pl.Date)
    return cell.replace_strict(pl.Series(texts, dtype=pl.String), days, default=None)


def by_rows(table: pl.DataFrame, files: Mapping[int, FileNotes]) -> set[int]:
    """The ledgers whose rows may not each be one debt, with its sign."""
    if table.is_empty():
        return set()
    exports = [n for n, file in files.items() if file.header and not file.header.is_native]
    own = [number for number, file in files.items() if file.side]
    rows, is_mixed = table.lazy(), len(exports) < len(files)
    queries = [
        *_signs(table, {*exports, *own}, own),
        *_misfits(table, set(own) & set(exports)),
        *(
            _structure(rows.filter(pl.col("file_no").is_in(exports)) if is_mixed else rows, table)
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
            problem.str.contains("^paid .* is not a number$").sum() > pl.col("paid_minor").count(),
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
    numbers = table["invoice_id"].drop_nulls()
    if numbers.hash().n_unique() < len(numbers):
        invoices = rows.filter(pl.col("invoice_id").is_not_null())
        key = pl.struct(*pair, "invoice_id", "reported_by").hash()
        repeats = invoices.filter(key.is_duplicated())
        yield repeats.filter(pl.col("given").n_unique().over(key) > 1)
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
