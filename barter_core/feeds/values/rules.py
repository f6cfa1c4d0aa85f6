"""What a row must satisfy by itself, once its cells are read."""

from collections.abc import Iterator

import polars as pl

from barter_core.feeds.batch import Check, value
from barter_core.feeds.cells import quoted
from barter_core.feeds.columns import INVENTORY_QUANTITIES, INVENTORY_VALUES, OF_GOODS

MAX_TRANSPORT_RATE = 50  # over half the globe, the cost share then stays near MAX_WEIGHT


def row_checks(feed: str) -> Iterator[Check]:
    if feed == "ledger":
        yield from _ledger_checks()
    if feed == "inventory":
        values = pl.any_horizontal(value(name).is_not_null() for name in INVENTORY_VALUES)
        quantities = pl.any_horizontal(value(name).is_not_null() for name in INVENTORY_QUANTITIES)
        both = "values (supply, demand) {} quantities (on_hand, reserved, target)"
        yield Check(values & quantities, pl.lit("the row mixes " + both.format("and")))
        yield Check(~values & ~quantities, pl.lit("the row has neither " + both.format("nor")))
    if feed in OF_GOODS:
        yield Check(value("price_per") == 0, quoted("price_per") + " is zero")
    if feed in ("offers", "wants"):
        cause = quoted("min_quantity") + " is above " + quoted("quantity")
        yield Check((value("min_quantity") > value("quantity")) & (value("quantity") > 0), cause)
    if feed == "units":
        yield Check(value("factor") == 0, quoted("factor") + " is zero")
    if feed == "goods":
        yield Check(value("tax_rate") >= 10**6, quoted("tax_rate") + " is 100% or more")
        cause = quoted("transport_rate") + f" is above {MAX_TRANSPORT_RATE} times the value per km"
        yield Check(value("transport_rate") > MAX_TRANSPORT_RATE, cause)
        yield Check(value("lot_size") == 0, quoted("lot_size") + " is zero")
    if feed == "enterprises":
        for name, bound in (("latitude", 90), ("longitude", 180)):
            cause = quoted(name) + f" is not between -{bound} and {bound}"
            yield Check(value(name).abs() > bound, cause)
    if feed == "rates":
        yield Check(value("rate") == 0, quoted("rate") + " is zero")
        yield Check(value("rate") >= 10**9, quoted("rate") + " has more than 9 whole digits")
    if feed == "totals":
        is_list = value("list").str.to_lowercase().is_in(["payables", "receivables"])
        yield Check(~is_list, quoted("list") + " is neither payables nor receivables")
    if feed == "aliases":
        yield from _alias_checks()


def _alias_checks() -> Iterator[Check]:
    is_party, is_good = value("enterprise").is_not_null(), value("good").is_not_null()
    yield Check(is_party == is_good, pl.lit("the row must name either an enterprise or a good"))
    yield Check(is_party & value("factor").is_not_null(), pl.lit("only a good has a factor"))
    yield Check(value("factor") == 0, quoted("factor") + " is zero")


def _ledger_checks() -> Iterator[Check]:
    amount, least, most = map(value, ("amount", "min_setoff", "max_setoff"))
    for name in ("min_setoff", "max_setoff"):
        cause = quoted(name) + " cannot apply to a credit note, " + quoted("amount")
        yield Check((amount < 0) & (value(name) > 0), cause)
    yield Check(least > most, quoted("min_setoff") + " is above " + quoted("max_setoff"))
    yield Check(
        (least > amount) & (least > 0), quoted("min_setoff") + " is above " + quoted("amount")
    )
