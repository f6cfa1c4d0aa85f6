"""Seeded synthetic markets.

Firm sizes and amounts are heavy-tailed, and debts mostly run up the supply chain. The order of
the random draws fixes every byte of a market, so figures stay comparable only while it is kept.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl
from numpy.random import Generator
from numpy.typing import NDArray

Array = NDArray[Any]
Feeds = dict[str, pl.DataFrame]  # by path within the market's folder, without the extension

SEED = 1
CAPPED_SETTINGS = 'max_cost_share = "0.0332"\n'  # which rules out nine pairs in ten on L
COLLECTING_SETTINGS = """net_payments = true
[operator]
name = "House"
iban = "DE52000000000000000100"
collect_first = true
"""


@dataclass(frozen=True)
class Size:
    enterprises: int
    invoices: int
    goods: int
    listings: int
    zones: int


SIZES = {
    "S": Size(300, 6_000, 30, 2_000, 6),
    "M": Size(5_000, 250_000, 200, 40_000, 20),
    "L": Size(50_000, 2_500_000, 2_000, 400_000, 40),
    "XL": Size(500_000, 25_000_000, 10_000, 4_000_000, 80),
}


def market(size: Size, transport: str, extras: bool, lots: bool = False) -> Feeds:
    """`transport` is none, lanes or distance. The extras are priorities, caps and cash."""
    random = np.random.default_rng(SEED)
    turnover = random.lognormal(0, 1.3, size.enterprises)
    centres = random.uniform([40, 0], [56, 24], (size.zones, 2))
    zone = random.integers(0, size.zones, size.enterprises)
    place = (centres[zone] + random.normal(0, 0.8, (size.enterprises, 2))).round(4)
    names = pl.DataFrame({"enterprise": ids("E", np.arange(size.enterprises))})
    feeds = {
        "inventory": _inventory(random, turnover, size),
        "ledger": _ledger(random, turnover, size.invoices, extras),
    }
    if transport == "lanes":
        feeds["enterprises"] = names.with_columns(zone=ids("Z", zone))
        feeds["transport"] = _lanes(random, centres)
    if transport == "distance":
        feeds["enterprises"] = names.with_columns(latitude=place[:, 0], longitude=place[:, 1])
        rates = np.char.mod("%.7f", random.lognormal(-9, 0.7, size.goods))
        goods = ids("G", np.arange(size.goods))
        feeds["goods"] = pl.DataFrame({"good": goods, "transport_rate": rates})
    if extras:
        limits = decimals(random.lognormal(13, 1, size.enterprises).astype(np.int64))
        payers = names.with_columns(limit=limits, currency=pl.lit("EUR"))
        feeds["liquidity"] = payers.filter(random.random(size.enterprises) < 0.2)
    return feeds | _in_pieces(random, feeds, size) if lots else feeds


def goods_only(feeds: Feeds, size: Size) -> Feeds:
    """No debts, and 200.00 in cash for each enterprise."""
    payers = pl.DataFrame({"enterprise": ids("E", np.arange(size.enterprises))})
    cash = payers.with_columns(limit=pl.lit("200.00"), currency=pl.lit("EUR"))
    return {name: feed for name, feed in feeds.items() if name != "ledger"} | {"liquidity": cash}


def with_credit(feeds: Feeds) -> Feeds:
    """Each may draw or hold a tenth of its debts and claims, or else of its offers and wants."""
    if "ledger" in feeds:
        rows, sides = feeds["ledger"], [("debtor", "amount"), ("creditor", "amount")]
    else:
        rows, sides = feeds["inventory"], [("enterprise", "supply"), ("enterprise", "demand")]
    sizes = pl.concat(
        rows.select(enterprise=who, cents=pl.col(amount).str.replace(r"\.", "").cast(int))
        for who, amount in sides
    )
    totals = sizes.group_by("enterprise").sum().sort("enterprise")
    most = decimals(totals["cents"].to_numpy() // 10)
    limits = totals.select("enterprise", credit_limit=most, credit_cap=most)
    register = feeds.get("enterprises", limits.select("enterprise"))
    return feeds | {
        "enterprises": register.join(limits, "enterprise", "left", maintain_order="left")
    }


def in_currencies(feeds: Feeds) -> Feeds:
    """Three in four invoices and listings are in a currency with a rate."""
    rates = {"EUR": "1", "USD": "1.0850", "GBP": "0.83645", "CHF": "0.9312"}
    currency = (pl.row_index() % len(rates)).replace_strict(dict(enumerate(rates)))
    mixed = {name: feeds[name].with_columns(currency=currency) for name in ("ledger", "inventory")}
    listed = pl.DataFrame({"currency": list(rates), "rate": list(rates.values())})
    return feeds | mixed | {"rates": listed}


def as_members_send_it(feeds: Feeds) -> Feeds:
    """Each invoice is in its creditor's file of receivables, and its debtor's of payables."""
    files = {name: feed for name, feed in feeds.items() if name != "ledger"}
    for side, owner, other in (
        ("receivables", "creditor", "debtor"),
        ("payables", "debtor", "creditor"),
    ):
        rows = feeds["ledger"].rename({other: "counterparty"})
        for (member,), own in rows.partition_by(owner, as_dict=True, include_key=False).items():
            files[f"ledger/{side}/{member}"] = own
    return files


def as_offers_and_wants(feeds: Feeds, size: Size) -> Feeds:
    """Each listing is a quantity with a limit near its good's worth, and no good has a price."""
    random, stock = np.random.default_rng(SEED), feeds["inventory"]
    worth = random.lognormal(7, 1, size.goods)[stock["good"].str.slice(1).cast(int).to_numpy()]
    supply, demand = (stock[name].cast(float).to_numpy() for name in ("supply", "demand"))
    limit = worth * random.normal(np.where(supply > 0, 0.9, 1.1), 0.08)
    rows = stock.select("enterprise", "good", "currency").with_columns(
        quantity=decimals(1 + (100_000 * (supply + demand) / worth).astype(np.int64), 3),
        unit=pl.lit("kg"),
        price=decimals(1 + limit.astype(np.int64)),
    )
    others = {name: feed for name, feed in feeds.items() if name != "inventory"}
    return others | {"offers": rows.filter(supply > 0), "wants": rows.filter(supply == 0)}


def extra_settings(size: Size) -> str:
    return f'alpha = 0.5\nbeta = 2\n\n[liquidity_budget]\nEUR = "{size.enterprises * 500}.00"\n'


def ids(prefix: str, numbers: Array) -> pl.Series:
    return prefix + pl.Series(numbers).cast(pl.String).str.zfill(6)


def decimals(scaled: Array, places: int = 2) -> pl.Series:
    whole, fraction = (pl.Series(part).cast(pl.String) for part in np.divmod(scaled, 10**places))
    return whole + "." + fraction.str.zfill(places)


def invoice_cents(random: Generator, count: int) -> Array:
    return 1 + random.lognormal(11.5, 1.5, count).astype(np.int64)


def _draw(random: Generator, weights: Array, count: int) -> Array:
    return random.choice(len(weights), count, p=weights / weights.sum())


def _ledger(random: Generator, turnover: Array, count: int, extras: bool) -> pl.DataFrame:
    first, second = (_draw(random, turnover, int(count * 0.9)) for _ in range(2))
    first, second = first[first != second], second[first != second]
    links = len(first)
    upstream = random.normal(size=len(turnover))
    in_order = upstream[first] + random.normal(0, 0.45, links) < upstream[second]
    link = np.concatenate([np.arange(links), random.integers(0, links, count - links)])
    cents = invoice_cents(random, count)
    age = random.integers(0, 180, count).astype("timedelta64[D]")
    columns = {
        "invoice_id": ids("INV-", np.arange(count)),
        "debtor": ids("E", np.where(in_order, first, second)[link]),
        "creditor": ids("E", np.where(in_order, second, first)[link]),
        "amount": decimals(cents),
        "currency": "EUR",
        "due_date": np.datetime64("2026-12-01") - age,
    }
    if extras:
        columns["priority"] = random.choice(["1", "1.5", "3"], count, p=[0.8, 0.15, 0.05])
        columns["max_setoff"] = decimals(np.where(random.random(count) < 0.1, cents // 2, cents))
    return pl.DataFrame(columns)


def _inventory(random: Generator, turnover: Array, size: Size) -> pl.DataFrame:
    enterprise = _draw(random, turnover**0.5, size.listings)
    good = _draw(random, np.arange(1, size.goods + 1) ** -0.7, size.listings)
    enterprise, good = np.divmod(np.unique(enterprise * size.goods + good), size.goods)
    cents = 1 + random.lognormal(11, 1.3, len(good)).astype(np.int64)
    sells = random.random(len(good)) < 0.35
    return pl.DataFrame(
        {
            "enterprise": ids("E", enterprise),
            "good": ids("G", good),
            "supply": decimals(cents * sells),
            "demand": decimals(cents * ~sells),
            "currency": "EUR",
        }
    )


def _in_pieces(random: Generator, feeds: Feeds, size: Size) -> Feeds:
    """Each good gets a price and a lot of one. Barter itself drops a listing's odd part."""
    cents = 1 + random.lognormal(9, 1.2, size.goods).astype(np.int64)
    goods = feeds.get("goods", pl.DataFrame({"good": ids("G", np.arange(size.goods))}))
    priced = goods.with_columns(unit_price=decimals(cents), currency=pl.lit("EUR"), lot_size=1)
    return {"goods": priced}


def _lanes(random: Generator, centres: Array) -> pl.DataFrame:
    """One lane for any good between most zones, and dearer ones for the first five goods."""
    origin, destination = np.nonzero(random.random((len(centres),) * 2) < 0.8)
    share = 0.005 + 0.012 * np.linalg.norm(centres[origin] - centres[destination], axis=1)
    ends = pl.DataFrame({"origin": ids("Z", origin), "destination": ids("Z", destination)})
    return pl.concat(
        ends.with_columns(
            good=pl.lit(good, pl.String), cost_share=pl.Series(np.char.mod("%.4f", share * factor))
        )
        for factor, good in enumerate([None, *ids("G", np.arange(5))], start=1)
    )
