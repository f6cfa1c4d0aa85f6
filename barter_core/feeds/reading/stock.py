"""The rows of stock lists, offers, wants and catalogues: their quantities, units and tax."""

import re

import polars as pl

from barter_core.feeds.batch import Batch, Check, in_file, value
from barter_core.feeds.cells import NO_VALUE
from barter_core.feeds.columns import ROLES, Kind
from barter_core.feeds.files import File
from barter_core.feeds.values.distinct import with_each_distinct
from barter_core.feeds.values.numbers import ONE
from barter_core.feeds.vocabulary import catalog, labels
from barter_core.quantities.measures import PIECE, known_measure, measure_of, split_header

_LARGEST_RATIO = 10**14  # which a quantity can be multiplied by in 128 bits


def drop_unstocked(batch: Batch) -> None:
    """Rows that have words for their quantity: "not stocked", or the rest of a tall header."""
    stock = batch.text("on_hand", "available", "quantity")
    is_none = stock.str.contains(rf"(?i)^{catalog.any_of('no_stock')}$")
    batch.leave_out(is_none, "goods that are not stocked left out")
    is_item = batch.text("good").is_not_null() | pl.col("given").str.contains(r"\d")
    batch.add(is_header=is_item.cum_sum().over("file_no") == 0)
    for number, line, given in batch.rows.filter("is_header")["file_no", "line", "given"].rows():
        for word in re.findall(r"[^\W\d]{2,}", given):
            if known_measure(word) not in (None, PIECE):
                cause = (
                    f'"{word}" may be the unit of a column; put it in that header, or in a column'
                )
                batch.files[number].refuse("header", cause, line)
    batch.leave_out(pl.col("is_header"), "further headers skipped")


def drop_other_places(batch: Batch) -> None:
    """Stock in a place such as "Scrap", and the row that sums up a good's other places."""

    def is_other(text: str | None) -> tuple[bool]:
        return (
            catalog.has_word(
                text or "", catalog.word_keys("not_stock") | catalog.word_keys("unusable")
            ),
        )

    for name in batch.columns("site", "remark"):
        found = with_each_distinct(batch.rows.select(name), [name], is_other, {"is": pl.Boolean})
        batch.leave_out(pl.lit(found["is"]), "stock that cannot be delivered left out")
    if places := batch.columns("site", "lot"):
        words = rf"{labels.pattern('likely')}|(?i)^{catalog.any_of('all_sites')}$"
        batch.add(stock=batch.figure("on_hand").fill_null(batch.figure("available")))
        good, stock = ("file_no", "enterprise", "good"), pl.col("stock")
        is_sum = (2 * stock == stock.sum().over(good)) & (pl.len().over(good) > 2) & (stock != 0)
        is_total = pl.any_horizontal(pl.col(name).str.contains(words) for name in places)
        is_total = is_total.fill_null(False) & (pl.len().over(good) > 1)
        is_placeless = pl.any_horizontal(
            pl.col(n).is_null() & (pl.col(n).null_count().over(good) == 1) for n in places
        )
        batch.leave_out(is_total | (is_sum & is_placeless), "subtotals skipped")


def net_stock(batch: Batch) -> None:
    """Into `on_hand`, `reserved`, `target` and `on_order`."""
    stock, free, stated = map(batch.figure, ("on_hand", "available", "reserved"))
    # What is on order may count as available, but it cannot be delivered tonight.
    ordered = batch.figure("on_order", "incoming")
    free -= ordered.fill_null(0) * in_file((free > stock).any()).cast(pl.Int8)
    reserved = (
        pl.when((stock - free).is_null())
        .then(stated)
        .otherwise(pl.max_horizontal(stock - free, stated.fill_null(0)))
    )
    is_net = batch.has("available") & ~batch.has("on_hand")  # of what is promised
    levels = [value(name) for name in batch.columns("target")]
    figures = {
        "on_hand": pl.when(is_net).then(free).otherwise(stock),
        "reserved": pl.when(~is_net).then(reserved),
        "target": pl.max_horizontal(levels) if levels else batch.figure("target"),
        "on_order": ordered,
    }
    if batch.columns("surplus", "shortage"):  # these say it all
        said = {"on_hand": "surplus", "reserved": "", "target": "shortage"}
        for name, role in said.items():
            figure = batch.figure(role).fill_null(0)
            figures[name] = (
                pl.when(batch.has("surplus", "shortage")).then(figure).otherwise(figures[name])
            )
    batch.add(**{f"{name}.value": figure for name, figure in figures.items()})
    if any(file.layout.repeated_target == "copies" for file in batch.files):
        is_copied = batch.each(lambda file: file.layout.repeated_target == "copies")
        for figure in map(value, ("target", "on_order")):
            row = pl.struct("file_no", "good", figure, enterprise=batch.text("enterprise"))
            is_copy = is_copied & ~row.is_first_distinct()
            batch.add(figure * (~is_copy).cast(pl.Int8))


def take_off_orders(batch: Batch) -> None:
    """What a list of wants shows as ordered is not wanted again."""
    if batch.columns("on_order"):
        left = value("quantity") - batch.figure("on_order").fill_null(0)
        batch.add(left.clip(lower_bound=0).alias("quantity.value"))


def read_tax(batch: Batch) -> None:
    """No tax is 100% or more, so 20 means 20%."""
    if batch.columns("tax_rate"):
        is_percent = (value("tax_rate") >= ONE) | batch.each(lambda f: "%" in f.title("tax_rate"))
        is_percent &= pl.col("tax_rate.unit").is_null()
        batch.tell(is_percent, "tax rates read as percentages")
        unit = pl.when(is_percent).then(pl.lit("%")).otherwise("tax_rate.unit")
        batch.add(unit.alias("tax_rate.unit"))


def read_units(batch: Batch) -> None:
    """Give each row one `unit`, its quantities in that, and in `price_per` how many of those its
    price is for. A quantity's own cell or header overrules the row's unit."""
    roles = [role for role, kind in ROLES[batch.feed].items() if kind is Kind.QUANTITY]
    own = {n: pl.coalesce(_units(batch, n)) for n in batch.columns(*roles) if n != "price_per"}
    titled = batch.each(lambda file: file.titles.unit, pl.String)
    priced = [_named(batch.text("price_unit")), *_units(batch, "price_per", "unit_price", "price")]
    batch.add(price_unit=pl.coalesce(*priced, batch.each(_titled_price_unit, pl.String)))
    has_size = pl.when(~pl.col("price_unit").str.contains(r"^\d+$")).then("price_unit")
    batch.add(unit=pl.coalesce(_named(batch.text("unit")), *own.values(), titled, has_size))
    for name, unit in (own | {"price_per": pl.col("price_unit")}).items():
        if batch.mask(unit != pl.col("unit").fill_null("")).any():
            _convert(batch, name, unit)


def _titled_price_unit(file: File) -> str | None:
    return file.titles.price_unit if file.projection.has("unit_price", "price") else None


def read_row_limits(batch: Batch) -> None:
    """A limit on a row's whole worth is a price for just its quantity."""
    if batch.columns("total"):
        is_whole = batch.has("total") & ~batch.has("price")
        quantity = pl.when(value("quantity") > 0).then(value("quantity"))
        whole = {"price": value("total"), "price_per": quantity}
        for name, figure in whole.items():
            stated = value(name) if f"{name}.value" in batch.rows else None
            batch.add(pl.when(is_whole).then(figure).otherwise(stated).alias(f"{name}.value"))


def _convert(batch: Batch, name: str, unit: pl.Expr) -> None:
    keys = batch.rows.with_columns(own=unit).select("own", "unit")
    ratios = with_each_distinct(keys, keys.columns, _ratio, {"times": pl.Int64, "over": pl.Int64})
    batch.add(*map(pl.lit, ratios["own", "times", "over"]))
    cause = pl.format("the row has two units, {} and {}, which do not convert", "unit", "own")
    times, over, figure = pl.col("times"), pl.col("over"), batch.figure("price_per")
    batch.reject([Check(times.is_null(), cause)])
    figure = (
        figure.fill_null(pl.when(times != over).then(ONE)) if name == "price_per" else value(name)
    )
    batch.add((figure * times // over).alias(f"{name}.value"))


def _named(unit: pl.Expr) -> pl.Expr:
    return pl.when(~unit.str.contains(NO_VALUE)).then(unit)


def _units(batch: Batch, *names: str) -> list[pl.Expr]:
    """What these columns' cells and headers name. A price's cells name only its currency."""

    def in_header(name: str) -> pl.Expr:
        return batch.each(lambda f: (split_header(f.title(name)) or ("", None))[1], pl.String)

    present = [name for name in names if f"{name}.unit" in batch.rows]
    in_cells = [pl.col(f"{n}.unit") for n in present if n not in ("unit_price", "price")]
    return [*in_cells, *map(in_header, present)]


def _ratio(own: str | None, unit: str | None) -> tuple[int | None, int | None]:
    """How many of the row's unit one of a column's own is. A bare number is so many."""
    if own is None or unit is None or own.isdigit():
        return int(own or 1), 1
    first, second = measure_of(own), measure_of(unit)
    ratio = first.size / second.size
    fits = first.kind == second.kind and max(ratio.as_integer_ratio()) < _LARGEST_RATIO
    return ratio.as_integer_ratio() if fits else (None, None)
