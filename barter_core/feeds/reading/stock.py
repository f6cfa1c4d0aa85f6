"""The rows of stock lists, offers, wants and catalogues: their quantities, units and tax."""

from fractions import Fraction

import polars as pl

from barter_core.feeds.batch import Batch, Check, value
from barter_core.feeds.cells import NO_VALUE
from barter_core.feeds.columns import ROLES, Kind
from barter_core.feeds.values.distinct import with_each_distinct
from barter_core.feeds.values.numbers import ONE
from barter_core.feeds.vocabulary import catalog
from barter_core.measures import measure_of, split_header


def drop_unstocked(batch: Batch) -> None:
    """Rows that have words for their quantity: "not stocked", or the rest of a tall header."""
    stock = batch.text("on_hand", "available", "quantity")
    is_none = stock.str.contains(rf"(?i)^{catalog.any_of('no_stock')}$")
    batch.leave_out(is_none, "goods that are not stocked left out")
    is_item = batch.text("good").is_not_null() | pl.col("given").str.contains(r"\d")
    batch.leave_out(is_item.cum_sum().over("file_no") == 0, "further headers skipped")


def net_stock(batch: Batch) -> None:
    """Into `on_hand`, `reserved`, `target` and `on_order`."""
    stock, free, stated = map(batch.figure, ("on_hand", "available", "reserved"))
    # What is on order may count as available, but it cannot be delivered tonight.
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
        "on_order": batch.figure("on_order", "incoming"),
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
        is_percent = (value("tax_rate") >= ONE) & pl.col("tax_rate.unit").is_null()
        batch.tell(is_percent, "tax rates read as percentages")
        unit = pl.when(is_percent).then(pl.lit("%")).otherwise("tax_rate.unit")
        batch.add(unit.alias("tax_rate.unit"))


def read_units(batch: Batch) -> None:
    """Give each row one `unit`, and in `price_per` how many of those its price is for."""
    roles = [r for r, kind in ROLES[batch.feed].items() if kind is Kind.QUANTITY]
    counted = [name for name in batch.columns(*roles) if name != "price_per"]
    places = [_named(batch.text("unit")), *(each for n in counted for each in _units(batch, n))]
    priced = [_named(batch.text("price_unit")), *_units(batch, "price_per", "unit_price", "price")]
    if not batch.mask(pl.coalesce(*places, *priced).is_not_null()).any():
        batch.add(unit=pl.lit(None, pl.String))
        return
    keys = batch.rows.with_columns(
        **{f"place {n}": each for n, each in enumerate([pl.coalesce(priced), *places])}
    ).select("^place .*$")
    schema = {"unit": pl.String, "unit.problem": pl.String, "price_unit.size": pl.Int64}
    batch.add(*map(pl.lit, with_each_distinct(keys, keys.columns, _one_unit, schema)[[*schema]]))
    batch.reject([Check(pl.col("unit.problem").is_not_null(), pl.col("unit.problem"))])
    per, size = batch.figure("price_per"), pl.col("price_unit.size").cast(pl.Int128)
    batch.add((per.fill_null(ONE) * size // ONE).fill_null(per).alias("price_per.value"))


def _named(unit: pl.Expr) -> pl.Expr:
    return pl.when(~unit.str.contains(NO_VALUE)).then(unit)


def _units(batch: Batch, *names: str) -> list[pl.Expr]:
    """What these columns' cells and headers name. A price's cells name only its currency."""

    def in_header(name: str) -> pl.Expr:
        return batch.each(lambda f: (split_header(f.title(name)) or ("", None))[1], pl.String)

    present = [name for name in names if f"{name}.unit" in batch.rows]
    in_cells = [pl.col(f"{n}.unit") for n in present if n not in ("unit_price", "price")]
    return [*in_cells, *map(in_header, present)]


def _one_unit(price_unit: str | None, *named: str | None) -> tuple[object, ...]:
    units = {measure_of(each): each for each in reversed(named) if each}
    if len(units) > 1:
        return None, "the row has two units: {} and {}".format(*units.values()), None
    unit = next(iter(units.values()), None)
    if price_unit is None:
        return unit, None, None
    if price_unit.isdigit():
        return unit, None, _billionths(Fraction(price_unit))
    if unit is None:
        return price_unit, None, None
    priced, own = measure_of(price_unit), measure_of(unit)
    if priced.kind != own.kind:
        return unit, f"the price is for {price_unit}, which is no number of {unit}", None
    return unit, None, _billionths(priced.size / own.size)


def _billionths(number: Fraction) -> int:
    return min(round(number * ONE), 2**63 - 1)
