"""From a feed's cells to its raw table: all files in one pass, each under its own conventions."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from functools import cache

import polars as pl

from barter_core.feeds.cells import FLOAT, quoted
from barter_core.feeds.columns import COLUMNS, FRACTIONS, NUMERIC, PRICED, Column, Kind
from barter_core.feeds.layouts.catalog import key_of, value_keys
from barter_core.feeds.limits import MAX_QUANTITY
from barter_core.feeds.notes import FileNotes, by_file, some_lines
from barter_core.feeds.schema import QUANTITY, RAW_SCHEMAS
from barter_core.feeds.values import dates, numbers
from barter_core.feeds.values.conventions import Conventions, decide
from barter_core.feeds.values.currencies import is_currency, row_currency
from barter_core.feeds.values.distinct import with_each_distinct
from barter_core.feeds.values.rules import Check, row_checks, value
from barter_core.feeds.values.text import tidy, trimmed
from barter_core.settings import Settings
from barter_core.units import MAX_AMOUNT_MINOR, MAX_WEIGHT, SHARE_SCALE, WEIGHT_SCALE

PAST_LIMIT = "is past the limit of"  # a row with this problem refuses its file

_SUFFIXES = {Kind.MONEY: "_minor", Kind.WEIGHT: "_e2", Kind.SHARE: "_e4"}
_DECIMALS = {
    Kind.WEIGHT: len(str(WEIGHT_SCALE)) - 1,
    Kind.SHARE: len(str(SHARE_SCALE)) - 1,
    Kind.PRICE: QUANTITY.scale,
    Kind.QUANTITY: QUANTITY.scale,
}
_UNITS = {Kind.SHARE: "%", Kind.RATE: "%", Kind.DEGREES: "°"}
_OWNER_COLUMNS = {
    "receivables": ("creditor", "reported_by"),
    "payables": ("debtor", "reported_by"),
    None: ("enterprise",),
}


def read_values(
    feed: str, slices: list[pl.DataFrame], files: Mapping[int, FileNotes], settings: Settings
) -> pl.DataFrame:
    """The raw table. `slices` is used up on the way, so that its memory is freed."""
    if not slices:
        return RAW_SCHEMAS[feed].to_frame()
    columns = [column for column in COLUMNS[feed] if column.name in slices[0].columns]
    owners, header_units = _owners(files), _header_units(files)
    for index in range(len(slices)):
        cells = _with_owners(tidy(slices[index], columns), owners)
        slices[index] = _scan(cells.with_columns(**header_units), columns, settings)
    if feed == "ledger":
        _warn_of_bare_amounts(slices, files)
    conventions = decide(slices, columns, files)
    tables = []
    while slices:
        tables.append(_convert(feed, slices.pop(0), columns, conventions))
    return pl.concat(tables)


def raw_name(column: Column) -> str:
    return column.name + _SUFFIXES.get(column.kind, "")


def _owners(files: Mapping[int, FileNotes]) -> dict[str, pl.Expr]:
    """By column: the enterprise whose own export a file is, for the files that lack the column."""
    owners: defaultdict[str, dict[int, str | None]] = defaultdict(dict)
    for file in files.values():
        if file.enterprise is not None:
            owner = trimmed(file.enterprise) or None
            given = [field.name for field in file.fields]
            for name in _OWNER_COLUMNS[file.side]:
                if name not in given:
                    owners[name][file.number] = owner
    return {name: by_file(names) for name, names in owners.items()}


def _with_owners(cells: pl.DataFrame, owners: Mapping[str, pl.Expr]) -> pl.DataFrame:
    return cells.with_columns(
        (owner.fill_null(pl.col(name)) if name in cells else owner).alias(name)
        for name, owner in owners.items()
    )


def _header_units(files: Mapping[int, FileNotes]) -> dict[str, pl.Expr]:
    units: defaultdict[str, dict[int, str | None]] = defaultdict(dict)
    for file in files.values():
        for field in file.fields:
            if field.unit:
                units[field.name][file.number] = field.unit
    return {f"{name}.header_unit": by_file(each) for name, each in units.items()}


def _scan(cells: pl.DataFrame, columns: list[Column], settings: Settings) -> pl.DataFrame:
    """All that can be read before the conventions are known."""
    if "currency" not in cells:
        cells = cells.with_columns(currency=pl.lit(None, pl.String))
    for column in columns:
        name = column.name
        if column.kind in NUMERIC:
            cells = numbers.scan(cells, column, _takes_unit(column, cells, settings))
        elif column.kind is Kind.DATE:
            cells = dates.scan(cells, name)
        elif column.kind is Kind.FLAG:
            cells = with_each_distinct(cells, [name], _read_flag, {f"{name}.value": pl.Boolean})
    return _with_currency(cells, [c.name for c in columns if c.kind in PRICED], settings)


def _takes_unit(column: Column, cells: pl.DataFrame, settings: Settings) -> Callable[[str], bool]:
    if column.kind not in PRICED:
        return lambda unit: unit == _UNITS.get(column.kind)
    named = cache(lambda: set(cells["currency"].unique().str.to_uppercase()))
    return lambda unit: is_currency(unit, settings) or unit.upper() in named()


def _read_flag(cell: str | None) -> tuple[bool | None]:
    key = key_of(cell or "")
    return (True if key in value_keys("yes") else False if key in value_keys("no") else None,)


def _with_currency(cells: pl.DataFrame, priced: list[str], settings: Settings) -> pl.DataFrame:
    places = {f"{name}.unit": name for name in priced}
    places |= {f"{name}.header_unit": f"the header of {name}" for name in priced}
    places = {key: place for key, place in places.items() if key in cells and cells[key].count()}

    def read(cell: str | None, *units: str | None) -> tuple[str, bool, str | None, int]:
        pairs = zip(places.values(), units, strict=True)
        marks = [(place, mark) for place, unit in pairs for mark in (unit or "").split()]
        currency = row_currency(cell, marks, settings)
        return *currency, settings.decimals_of(currency.code)

    schema = {
        "currency.value": pl.String,
        "names_currency": pl.Boolean,
        "currency.problem": pl.String,
        "currency.decimals": pl.Int8,
    }
    return with_each_distinct(cells, ["currency", *places], read, schema)


def _warn_of_bare_amounts(slices: list[pl.DataFrame], files: Mapping[int, FileNotes]) -> None:
    """Among amounts in several currencies, one that was typed over may have lost its own."""
    if "amount.unit" not in slices[0] or not any(part["amount.unit"].count() for part in slices):
        return
    is_named, code = pl.col("names_currency"), pl.col("currency.value")
    is_bare = ~is_named & pl.col("amount").str.contains(r"\d") & pl.col("debtor").is_not_null()
    found = (
        pl.concat([part.lazy() for part in slices])
        .group_by("file_no")
        .agg(
            lines=pl.col("line").filter(is_bare),
            default=code.filter(is_bare).first(),
            named=code.filter(is_named & pl.col("amount.unit").is_not_null()).n_unique(),
        )
        .filter(pl.col("named") > 1, pl.col("lines").list.len() > 0)
    )
    for number, lines, default, _ in found.collect().iter_rows():
        cause = f"the amounts show several currencies, but none on {some_lines(lines)}"
        files[number].warn(f"{cause}, which is read as {default}", lines[0])


def _convert(
    feed: str, cells: pl.DataFrame, present: list[Column], conventions: Conventions
) -> pl.DataFrame:
    schema = RAW_SCHEMAS[feed]
    checks: list[Check] = []
    for column in COLUMNS[feed]:
        name = column.name
        if name not in cells:
            cells = cells.with_columns(pl.lit(None, pl.String).alias(name))
        if column.required:
            checks.append(Check(pl.col(name).is_null(), pl.lit(f"{name} is blank")))
        if column.kind is Kind.CURRENCY:
            checks.append(
                Check(pl.col("currency.problem").is_not_null(), pl.col("currency.problem"))
            )
        elif column.kind in (Kind.IDENTIFIER, Kind.LABEL):
            cells = cells.with_columns(pl.col(name).alias(f"{name}.value"))
        elif column not in present:
            cells = cells.with_columns(
                pl.lit(None, schema[raw_name(column)]).alias(f"{name}.value")
            )
        elif column.kind is Kind.FLAG:
            unread = pl.col(name).is_not_null() & value(name).is_null()
            checks.append(Check(unread, quoted(name) + " is neither yes nor no"))
        elif column.kind is Kind.DATE:
            cells = cells.with_columns(_date(name, conventions).alias(f"{name}.value"))
            unread = ~pl.col(f"{name}.blank") & value(name).is_null()
            checks.append(Check(unread, quoted(name) + " is not a date as this file writes them"))
        else:
            cells = _with_number(cells, column, conventions.comma_files.get(name, []))
            if column.is_hint:
                cells = cells.with_columns(pl.when(value(name) >= 0).then(value(name)))
            else:
                checks += _number_checks(column)
    # A limit refuses the file whatever else is wrong with the row, and a row's currency explains
    # its decimals.
    checks = [*_limit_checks([c for c in present if not c.is_hint]), *checks, *row_checks(feed)]
    table = cells.with_columns(
        _problems(cells, checks), *(value(c.name).alias(raw_name(c)) for c in COLUMNS[feed])
    )
    return table.select(*schema)


def _date(name: str, conventions: Conventions) -> pl.Expr:
    date = pl.col(f"{name}.DMY")
    for order in ("MDY", "YMD"):
        if files := conventions.date_files.get(order):
            date = pl.when(pl.col("file_no").is_in(files)).then(f"{name}.{order}").otherwise(date)
    return date


def _with_number(cells: pl.DataFrame, column: Column, comma_files: list[int]) -> pl.DataFrame:
    """Add the column's value, and whether it is `unread`, `inexact` or `too_large`."""
    name, kind = column.name, column.kind
    has_comma = pl.col("file_no").is_in(comma_files) if comma_files else pl.lit(False)
    work = cells.lazy().with_columns(text=numbers.canonical(cells, column, has_comma))
    text, is_float = pl.col("text"), pl.col(name).str.starts_with(FLOAT)
    is_percent = pl.lit(False)
    if kind in FRACTIONS:
        is_percent = pl.any_horizontal(pl.col(f"^{name}\\.(header_)?unit$").is_not_null())
    if kind in (Kind.RATE, Kind.DEGREES):
        number = text.cast(pl.Float64)
        in_percent = (number / 100).round_sig_figs(15)
        number = pl.when(is_percent).then(in_percent).otherwise(number)
        is_inexact = is_too_large = pl.lit(False)
    else:
        decimals = pl.col("currency.decimals") if kind is Kind.MONEY else pl.lit(_DECIMALS[kind])
        decimals -= 2 * is_percent.cast(pl.Int8)
        if numbers.is_simple(cells, name) and cells.select((decimals >= 2).all()).item():
            work = numbers.with_simple_count(work, decimals)
        else:
            work = numbers.with_count(work, decimals, is_float)
        count, is_inexact = pl.col("count"), pl.col("is_inexact")
        if kind in (Kind.PRICE, Kind.QUANTITY):
            is_inexact &= ~is_float  # a third of a tonne has no last decimal
            largest = (MAX_QUANTITY + 1) * 10**QUANTITY.scale - 1
            number = count.cast(pl.Decimal(38, 0)) * pl.lit("1e-9").cast(QUANTITY)
            number = number.cast(QUANTITY, strict=False)
        else:
            largest = MAX_AMOUNT_MINOR if kind is Kind.MONEY else MAX_WEIGHT * 10 ** _DECIMALS[kind]
            number = count.cast(pl.Int64, strict=False)
        is_too_large = text.is_not_null() & (count.abs() > largest).fill_null(True)
        number = pl.when(~is_inexact & ~is_too_large).then(number)
    parts = {
        "value": number,
        "unread": text.is_null() & pl.col(name).is_not_null(),
        "inexact": is_inexact,
        "too_large": is_too_large,
    }
    return cells.hstack(
        work.select(e.alias(f"{name}.{part}") for part, e in parts.items()).collect()
    )


def _limit_checks(columns: list[Column]) -> Iterator[Check]:
    for column in columns:
        is_too_large, shown = pl.col(f"{column.name}.too_large"), quoted(column.name)
        if column.kind is Kind.MONEY:
            limit = f" {PAST_LIMIT} {len(str(MAX_AMOUNT_MINOR))} digits, counting the decimals of "
            yield Check(is_too_large, shown + limit + value("currency"))
        elif column.kind in (Kind.PRICE, Kind.QUANTITY):
            limit = f" {PAST_LIMIT} {len(str(MAX_QUANTITY))} whole digits"
            yield Check(is_too_large, shown + limit)


def _number_checks(column: Column) -> Iterator[Check]:
    name, shown = column.name, quoted(column.name)
    is_unread = pl.col(f"{name}.unread")
    if not column.required and name != "max_setoff":
        # Accountants write zero as a dash. Only in a cap does zero differ from blank.
        is_unread &= ~pl.col(name).str.contains(r"^\p{Sc}?\s*[-–—]+\s*\p{Sc}?$")
    fits_other = pl.col(f"{name}.point") | pl.col(f"{name}.comma")
    cause = " does not use the decimal mark of the rest of its column"
    yield Check(is_unread & fits_other, shown + cause)
    has_exponent = pl.col(name).str.contains(r"^-?[0-9.,]+[eE][-+]?[0-9]+$")
    yield Check(is_unread & has_exponent, shown + " has an exponent, so it may have lost digits")
    yield Check(is_unread, shown + " is not a number")
    if column.kind is Kind.MONEY:
        allowed = pl.format("the {} that {} has", "currency.decimals", "currency.value")
        yield Check(pl.col(f"{name}.inexact"), shown + " has more decimals than " + allowed)
    elif column.kind in _DECIMALS:
        cause = f" has more than {_DECIMALS[column.kind]} decimals"
        yield Check(pl.col(f"{name}.inexact"), shown + cause)
    if column.kind in (Kind.WEIGHT, Kind.SHARE):
        yield Check(pl.col(f"{name}.too_large"), shown + f" is above {MAX_WEIGHT:,}")
    if not column.signed:
        yield Check(value(name) < 0, shown + " is negative")


def _problems(cells: pl.DataFrame, checks: list[Check]) -> pl.Series:
    """Each row's first problem. Messages are built only for the rows that have one."""
    fails = pl.any_horizontal(check.fails for check in checks) & pl.col("problem").is_null()
    failing = cells.lazy().select(fails.fill_null(False)).collect().to_series()
    if not failing.any():
        return cells["problem"]
    cause = pl.coalesce(pl.when(check.fails).then(check.cause) for check in checks)
    causes = cells.filter(failing).select(cause).to_series()
    return cells["problem"].clone().scatter(failing.arg_true(), causes)
