"""The checks on transport by distance. Pairs are priced in blocks, never all at once."""

from itertools import pairwise

import numpy as np
from duckdb import DuckDBPyConnection as Connection

from barter_core.plans.manifest import Manifest
from barter_core.quantities.geography import cost_share_e4, great_circle_km
from barter_core.quantities.scales import SHARE_SCALE
from barter_core.warehouse.catalog import query

_PAIRS_PER_BLOCK = 250_000
# Below this, two potentials and a gain add up within 64 bits. Above it, Python integers take over.
_SAFE_POTENTIAL = 2**61


def wrongly_charged(connection: Connection, manifest: Manifest) -> list[str]:
    if manifest.transport != "distance":
        return []
    rows = connection.execute(query("audit/placed_deliveries").text).fetchnumpy()
    ends = (f"{side}_{axis}" for side in ("seller", "buyer") for axis in ("latitude", "longitude"))
    km, rate = great_circle_km(*(rows[column] for column in ends)), rows["transport_rate"]
    has_way = ~np.isnan(km * rate)
    share = cost_share_e4(np.nan_to_num(km), np.nan_to_num(rate))
    return [
        f"the delivery of {rows['good'][row]} from {rows['seller'][row]} to {rows['buyer'][row]} "
        + ("has a wrong cost share" if has_way[row] else "lacks a rate or a position")
        for row in np.flatnonzero(~has_way | (share != rows["cost_share_e4"]))
    ]


def gainful_pairs(connection: Connection, manifest: Manifest) -> list[str]:
    """One example for each good that has a seller and a buyer who would gain by trading."""
    if manifest.transport != "distance" or manifest.amends:
        return []
    [(alpha_cost,)] = connection.sql("select cost_per_gain() * getvariable('alpha_e2')").fetchall()
    cap = manifest.parsed_settings().max_cost_share_e4
    rows = connection.execute(query("audit/placed_listings").text).fetchnumpy()
    potential, latitude, longitude = rows["potential"], rows["latitude"], rows["longitude"]
    if ((potential >= _SAFE_POTENTIAL) | (potential <= -_SAFE_POTENTIAL)).any():
        potential = potential.astype(object)
    barred = connection.table("barred_deliveries").project("seller, buyer, good").fetchall()
    found = []
    edges: list[int] = np.flatnonzero(np.diff(rows["market_no"], prepend=0, append=0)).tolist()
    for start, end in pairwise(edges):
        first_seller = end - int(np.count_nonzero(rows["sells"][start:end]))
        buyers = slice(start, first_seller)
        sellers_per_block = max(1, _PAIRS_PER_BLOCK // max(1, first_seller - start))
        for first in range(first_seller, end, sellers_per_block):
            sellers = np.s_[first : min(first + sellers_per_block, end), np.newaxis]
            km = great_circle_km(
                latitude[sellers], longitude[sellers], latitude[buyers], longitude[buyers]
            )
            share = cost_share_e4(km, rows["transport_rate"][start])
            gainful = potential[sellers] - potential[buyers] < alpha_cost * (SHARE_SCALE - share)
            if cap is not None:
                gainful &= share <= cap
            for seller, buyer, good in barred:
                if good == rows["good"][start]:
                    names = rows["enterprise"]
                    gainful &= (names[sellers] != seller) | (names[buyers] != buyer)
            if gainful.any():
                seller, buyer = rows["enterprise"][np.argwhere(gainful)[0] + (first, start)]
                found.append(
                    f"not proved optimal: a further delivery of {rows['good'][start]} "
                    f"from {seller} to {buyer} could gain"
                )
                break
    return found
