"""Find the seller-buyer pairs worth a route, among far more than fit in memory."""

import math
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from itertools import product

import numpy as np

from barter_core.arrays import Floats, Integers, Mask
from barter_core.network.market import NOTHING, Distances, Listings, Market, Pairs
from barter_core.progress import Progress
from barter_core.quantities.geography import EARTH_RADIUS_KM, cost_share_e4, great_circle_km
from barter_core.quantities.scales import SHARE_SCALE

PARTNERS = 8  # sought for each listing in one search
TILE = 256  # pairs are priced in squares of this side, which stay in the cache
PATCH = 128  # sellers who are near each other; fewer are not worth a tile of their own
THREADS = 2  # more would mostly wait for the interpreter lock
FEW_PAIRS = 256  # a good with no more than this is cheaper to list in full than to search
# In radians: how far the arccosine of a dot product can be from the haversine, with a margin.
ANGLE_ERROR = 2e-7


class Side:
    """The sellers or the buyers. `good` is -1 for a listing without a position or a rate."""

    def __init__(self, listings: Listings, distances: Distances) -> None:
        self.latitude = distances.latitude[listings.enterprise]
        self.longitude = distances.longitude[listings.enterprise]
        can_trade = np.isfinite(self.latitude + self.longitude + distances.rate[listings.good])
        self.good = np.where(can_trade, listings.good, -1)
        self.rows = np.flatnonzero(can_trade)
        self.count = np.bincount(self.good[self.rows], minlength=len(distances.rate))
        self.first = self.count.cumsum() - self.count
        north, east = np.radians(self.latitude), np.radians(self.longitude)
        axes = np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)
        self.unit_vector = np.stack(axes, axis=1)

    def rows_of(self, good: int) -> Integers:
        return self.rows[self.first[good] :][: self.count[good]]


class PairSearch:
    """A pair is one number: `supply row * demand rows + demand row`."""

    def __init__(self, market: Market, distances: Distances) -> None:
        self.sellers, self.buyers = Side(market.supply, distances), Side(market.demand, distances)
        self._rate, self._cap = distances.rate, distances.max_share_e4
        self._demand_rows = max(1, len(market.demand.good))
        self._random = np.random.default_rng(0)
        self._barred = market.barred or Pairs(NOTHING, NOTHING)
        is_large = self.sellers.count * self.buyers.count > FEW_PAIRS
        self._large_goods: list[int] = np.flatnonzero(is_large).tolist()
        self._neighbours = cache(self._find_neighbours)
        rows = self.sellers.rows
        self._small_goods_pairs = self.all_pairs(rows[~is_large[self.sellers.good[rows]]])

    def pairs(self, supply_row: Integers, demand_row: Integers) -> Integers:
        return supply_row * self._demand_rows + demand_row

    def rows(self, pairs: Integers) -> tuple[Integers, Integers]:
        return np.divmod(pairs, self._demand_rows)

    def cost_share_e4(self, supply_row: Integers, demand_row: Integers) -> Integers:
        seller = self.sellers.latitude[supply_row], self.sellers.longitude[supply_row]
        buyer = self.buyers.latitude[demand_row], self.buyers.longitude[demand_row]
        rate = self._rate[self.sellers.good[supply_row]]
        return cost_share_e4(great_circle_km(*seller, *buyer), rate)

    def cheapest(
        self,
        origin: Integers,
        destination: Integers,
        unit: int,
        step: int,
        ceiling: int,
        progress: Progress,
    ) -> Integers:
        """For each listing, a few of its pairs of least reduced cost below `ceiling`.

        The reduced cost is `unit * cost share + origin - destination`, by the listings' potentials.
        Differences below `step` are settled at random, or every buyer would pick the same sellers.
        So at step 1, if any pair has a negative reduced cost, one such pair is in the result.
        """
        noise = self._random.random((TILE, TILE)) * step

        def search(good: int) -> list[Integers]:
            found = []
            for sellers, buyers, parts in self._neighbours(good):
                # Leave out those who would be too dear even with free transport.
                highest, lowest = destination[buyers].max(), origin[sellers].min()
                down = list(_tiles(sellers[origin[sellers] - highest < ceiling]))
                across = list(_tiles(buyers[lowest - destination[buyers] < ceiling]))
                for rows, columns in product(down, across):
                    per_row = math.ceil(PARTNERS / len(across))
                    per_column = math.ceil(PARTNERS / len(down) / parts)
                    reduced = self._tile_shares(good, rows, columns)
                    is_far = None if self._cap is None else reduced > self._cap
                    reduced *= unit
                    reduced += origin[rows, None]
                    reduced -= destination[columns]
                    if is_far is not None:
                        np.copyto(reduced, ceiling, where=is_far)
                    reduced[self._barred_in(rows, columns)] = ceiling
                    i, j = _least(reduced, noise, ceiling, per_row, per_column)
                    found.append(self.pairs(rows[i], columns[j]))
            return found

        pairs, goods = [self._small_goods_pairs], len(self._large_goods)
        with ThreadPoolExecutor(THREADS) as pool:
            for done, found in enumerate(pool.map(search, self._large_goods), start=1):
                progress(f"pricing good {done:,} of {goods:,} at cost step {step:,}")
                pairs += found
        return np.concatenate(pairs)

    def all_pairs(self, supply_rows: Integers) -> Integers:
        good = self.sellers.good[supply_rows]
        count = self.buyers.count[good]
        offset = np.repeat(self.buyers.first[good] - (count.cumsum() - count), count)
        demand_rows = self.buyers.rows[offset + np.arange(len(offset))]
        pairs = self.pairs(np.repeat(supply_rows, count), demand_rows)
        barred = self.pairs(self._barred.supply_row, self._barred.demand_row)
        return pairs[~np.isin(pairs, barred) & self.is_within_cap(pairs)]

    def is_within_cap(self, pairs: Integers) -> Mask:
        if self._cap is None:
            return np.ones(len(pairs), bool)
        return self.cost_share_e4(*self.rows(pairs)) <= self._cap

    def _find_neighbours(self, good: int) -> list[tuple[Integers, Integers, float]]:
        """Groups of its sellers, each with the buyers that the cap may leave within their reach,
        and in how many groups a buyer is on average."""
        sellers, buyers = self.sellers.rows_of(good), self.buyers.rows_of(good)
        per_radian = self._rate[good] * EARTH_RADIUS_KM * SHARE_SCALE
        if self._cap is None or per_radian * math.pi <= self._cap:
            return [(sellers, buyers, 1)]
        reach = 2 * math.sin(min((self._cap + 1) / per_radian, math.pi) / 2) + ANGLE_ERROR
        places, found = self.buyers.unit_vector[buyers], []
        for group in _patches(sellers, self.sellers.unit_vector, reach):
            corners = self.sellers.unit_vector[group]
            outside = places - places.clip(corners.min(axis=0), corners.max(axis=0))
            if len(near := buyers[np.linalg.norm(outside, axis=1) <= reach]):
                found.append((np.sort(group), near))
        parts = max(sum(len(near) for _, near in found) / len(buyers), 1)
        return [(group, near, parts) for group, near in found]

    def _barred_in(self, rows: Integers, columns: Integers) -> tuple[Integers, Integers]:
        """The barred pairs' places in a tile, whose rows and columns are in order."""
        sellers, buyers = self._barred.supply_row, self._barred.demand_row
        if not len(sellers):
            return NOTHING, NOTHING
        inside = np.isin(sellers, rows) & np.isin(buyers, columns)
        return rows.searchsorted(sellers[inside]), columns.searchsorted(buyers[inside])

    def _tile_shares(self, good: int, rows: Integers, columns: Integers) -> Integers:
        """Exactly `cost_share_e4`, by a quicker formula wherever both must round alike."""
        per_radian = self._rate[good] * EARTH_RADIUS_KM * SHARE_SCALE
        error = per_radian * ANGLE_ERROR + 1e-9
        highest = self.sellers.unit_vector[rows] @ self.buyers.unit_vector[columns].T
        np.arccos(highest.clip(-1, 1, out=highest), out=highest)
        highest *= per_radian
        highest += 0.5 + error
        shares: Integers = highest.astype(np.int64)
        highest -= shares
        if len(doubtful := np.flatnonzero(highest <= 2 * error)):
            i, j = np.divmod(doubtful, len(columns))
            shares[i, j] = self.cost_share_e4(rows[i], columns[j])
        return shares


def _patches(rows: Integers, places: Floats, reach: float) -> Iterator[Integers]:
    """Halve the rows across their longest extent, while that can put buyers out of their reach."""
    extent = np.ptp(places[rows], axis=0)
    if len(rows) <= PATCH or extent.max() <= reach / 2:
        yield rows
    else:
        for half in np.array_split(rows[places[rows, extent.argmax()].argsort(kind="stable")], 2):
            yield from _patches(half, places, reach)


def _tiles(rows: Integers) -> Iterator[Integers]:
    """Interleaved, so that each is a fair sample even if neighbours are numbered together."""
    count = math.ceil(len(rows) / TILE)
    return (rows[first::count] for first in range(count))


def _least(
    reduced: Integers, noise: Floats, ceiling: int, per_row: int, per_column: int
) -> tuple[Integers, Integers]:
    """Where the least values of each row and of each column are, of those below `ceiling`."""
    height, width = reduced.shape
    below = np.flatnonzero(reduced < ceiling)
    if len(below) <= height * per_row + width * per_column:
        return np.divmod(below, width)
    shaken = reduced + noise[:height, :width]
    by_row = _least_of_rows(shaken, per_row, ceiling)
    by_column = _least_of_rows(shaken.T, per_column, ceiling)
    return np.concatenate([by_row[0], by_column[1]]), np.concatenate([by_row[1], by_column[0]])


def _least_of_rows(values: Floats, count: int, ceiling: int) -> tuple[Integers, Integers]:
    rows = np.flatnonzero(values.min(axis=1) < ceiling)
    count = min(count, values.shape[1])
    columns = values[rows].argpartition(count - 1, axis=1)[:, :count]
    i, j = np.nonzero(values[rows[:, None], columns] < ceiling)
    return rows[i], columns[i, j]
