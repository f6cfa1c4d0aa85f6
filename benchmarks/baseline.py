"""The textbook way: read the CSVs, build the paper's graph, call `SimpleMinCostFlow`.

`python -m benchmarks.baseline FOLDER` writes nothing and prints the optimum as JSON. It reads only
what the generator writes, and shares no code with Barter, so it also checks Barter's objective.
"""

import json
import sys
import time
import tomllib
from collections.abc import Iterator
from decimal import Context, Decimal
from pathlib import Path

import numpy as np
import polars as pl
from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

CENTS = 100
SHARE = 10_000  # cost shares have four decimals
WEIGHT = 100  # alpha, beta and priority have two
EARTH_RADIUS_KM = 6371.0088

Term = pl.Expr | str | int


def scaled(column: str, factor: int) -> pl.Expr:
    return (pl.col(column).cast(pl.Decimal(30, 8)) * factor).cast(pl.Int64)


def read(folder: Path, feed: str, columns: str) -> pl.DataFrame:
    """The feed as text. A missing column is null, and a missing file has no rows."""
    path, names = folder / f"{feed}.csv", columns.split()
    empty = pl.DataFrame(schema=dict.fromkeys(names, pl.String))
    found = pl.read_csv(path, infer_schema=False) if path.exists() else empty
    return pl.concat([empty, found], how="diagonal").select(names)


def share_by_lane(folder: Path, pairs: pl.DataFrame) -> pl.DataFrame:
    lanes = read(folder, "transport", "origin destination good cost_share").with_columns(
        scaled("cost_share", SHARE)
    )
    zones = read(folder, "enterprises", "enterprise zone")
    ends = ["origin", "destination"]
    any_good = lanes.filter(pl.col("good").is_null()).select(*ends, any_good="cost_share")
    local = pl.when(pl.col("origin") == pl.col("destination")).then(0)
    return (
        pairs.with_columns(
            origin=pl.col("seller").replace(zones["enterprise"], zones["zone"]),
            destination=pl.col("buyer").replace(zones["enterprise"], zones["zone"]),
        )
        .join(lanes, [*ends, "good"], how="left")
        .join(any_good, ends, how="left")
        .with_columns(share=pl.coalesce("cost_share", "any_good", local))
        .drop_nulls("share")
    )


def share_by_distance(folder: Path, pairs: pl.DataFrame) -> pl.DataFrame:
    places = read(folder, "enterprises", "enterprise latitude longitude")
    for side in ("seller", "buyer"):
        radians = pl.col("latitude", "longitude").cast(float).radians().name.prefix(f"{side}_")
        pairs = pairs.join(places.select(pl.col("enterprise").alias(side), radians), side)
    north, east = (pl.col(f"seller_{c}") - pl.col(f"buyer_{c}") for c in ("latitude", "longitude"))
    cosines = pl.col("seller_latitude").cos() * pl.col("buyer_latitude").cos()
    haversine = (north / 2).sin() ** 2 + cosines * (east / 2).sin() ** 2
    km = 2 * EARTH_RADIUS_KM * haversine.sqrt().arcsin()
    share = (km * pl.col("transport_rate").cast(float) * SHARE + 0.5).floor().cast(pl.Int64)
    return pairs.join(read(folder, "goods", "good transport_rate"), "good").with_columns(
        share=share
    )


def arcs(frame: pl.DataFrame, tail: Term, head: Term, upper: Term, gain: Term) -> pl.DataFrame:
    columns = {"tail": tail, "head": head, "upper": upper, "gain": gain}
    return frame.with_columns(**columns).select(*columns).cast(pl.Int64)


def graph(folder: Path) -> Iterator[pl.DataFrame]:
    """Value moves from seller to buyer and from creditor to debtor. The budget's arc is last."""
    path = folder / "settings.toml"
    settings = tomllib.loads(path.read_text()) if path.exists() else {}
    alpha, beta = (round(settings.get(name, 1) * WEIGHT) for name in ("alpha", "beta"))
    ledger = read(folder, "ledger", "debtor creditor amount priority max_setoff")
    stock = read(folder, "inventory", "enterprise good supply demand").sort("good", "enterprise")
    cash = read(folder, "liquidity", "enterprise limit")
    members = [ledger["debtor"], ledger["creditor"], stock["enterprise"], cash["enterprise"]]
    firms = pl.concat(members).unique().sort()
    pool_in, pool_out, first_free = range(len(firms), len(firms) + 3)

    def node(column: str) -> pl.Expr:
        return pl.col(column).cast(pl.Enum(firms)).to_physical()

    debts = (
        ledger.group_by("creditor", "debtor", weight=scaled("priority", WEIGHT).fill_null(WEIGHT))
        .agg(upper=pl.min_horizontal(scaled("amount", CENTS), scaled("max_setoff", CENTS)).sum())
        .sort("creditor", "debtor", "weight")
    )
    gain = pl.col("weight") * (beta * SHARE // WEIGHT)
    yield arcs(debts, node("creditor"), node("debtor"), "upper", gain)

    has_lanes, has_rates = ((folder / f"{feed}.csv").exists() for feed in ("transport", "goods"))
    free = not (has_lanes or has_rates)
    via = pl.col("good").rank("dense") if free else pl.int_range(pl.len())
    stock = stock.with_columns(
        scaled("supply", CENTS), scaled("demand", CENTS), via=via.cast(pl.Int64) + first_free
    )
    sellers, buyers = stock.filter(pl.col("supply") > 0), stock.filter(pl.col("demand") > 0)
    half = alpha * SHARE // 2 if free else 0
    yield arcs(sellers, node("enterprise"), "via", "supply", half)
    yield arcs(buyers, "via", node("enterprise"), "demand", half)
    if not free:
        pairs = sellers.select("good", "supply", seller="enterprise", start="via").join(
            buyers.select("good", "demand", buyer="enterprise", end="via"), "good"
        )
        pairs = (share_by_lane if has_lanes else share_by_distance)(folder, pairs)
        upper, gain = pl.min_horizontal("supply", "demand"), (SHARE - pl.col("share")) * alpha
        yield arcs(pairs.sort("start", "end"), "start", "end", upper, gain)

    if not cash.is_empty():
        budget = int(Decimal(settings["liquidity_budget"]["EUR"]) * CENTS)
        yield arcs(cash, node("enterprise"), pool_in, scaled("limit", CENTS), 0)
        yield arcs(firms.to_frame("enterprise"), pool_out, node("enterprise"), budget, 0)
        yield arcs(cash.head(1), pool_in, pool_out, budget, 0)


def solve(folder: Path) -> dict[str, object]:
    table = pl.concat(graph(folder))
    tail, head, upper, gain = (column.to_numpy() for column in table)
    cost = -gain // np.gcd.reduce(gain)
    if has_cash := (folder / "liquidity.csv").exists():
        # A simple cycle crosses the pool once at most, so a half step breaks ties for less cash.
        cost *= 2
        cost[-1] = 1

    started = time.perf_counter()
    solver = SimpleMinCostFlow()
    added = solver.add_arcs_with_capacity_and_unit_cost(tail, head, upper, cost)
    if (status := solver.solve()) != solver.OPTIMAL:
        sys.exit(f"SimpleMinCostFlow ended with the status {status.name}")
    flow = solver.flows(added)
    seconds = time.perf_counter() - started

    totals = pl.DataFrame({"gain": gain, "flow": flow}).group_by("gain").sum()
    objective = sum(gain * flow for gain, flow in totals.iter_rows())
    return {
        "objective": f"{Context(prec=60).divide(objective, CENTS * SHARE * WEIGHT):f}",
        "cash_used": f"{Decimal(int(flow[-1]) if has_cash else 0) / CENTS:f}",
        "solve_seconds": seconds,
    }


if __name__ == "__main__":
    print(json.dumps(solve(Path(sys.argv[1]))))
