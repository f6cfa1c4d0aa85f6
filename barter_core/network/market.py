"""One currency's market as integer columns, and the settlement found for it.

Money is in minor units. Enterprises and goods are numbered from 0; numbers may go unused.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Integers = NDArray[np.int64]
Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Debts:
    """One row per debtor, creditor and priority."""

    debtor: Integers
    creditor: Integers
    priority_e2: Integers
    lower: Integers
    upper: Integers


@dataclass(frozen=True)
class Listings:
    """One row per enterprise and good, by good and then enterprise. Amounts are positive."""

    enterprise: Integers
    good: Integers
    amount: Integers


@dataclass(frozen=True)
class Lanes:
    """Every way that a good can go from a zone that has it to a zone that wants it.

    One row per good, origin and destination, in that order. What has no row is impossible.
    """

    zone: Integers  # by enterprise
    good: Integers
    origin: Integers
    destination: Integers
    cost_share_e4: Integers


@dataclass(frozen=True)
class Distances:
    """NaN marks a missing position or rate: such a listing cannot trade."""

    latitude: Floats  # degrees, by enterprise
    longitude: Floats
    rate: Floats  # share of value per km, by good


@dataclass(frozen=True)
class Liquidity:
    """One row per enterprise that will pay in. Limits are positive."""

    enterprise: Integers
    limit: Integers
    budget: int | None


@dataclass(frozen=True)
class Market:
    enterprises: int
    alpha_e2: int
    beta_e2: int
    debts: Debts
    supply: Listings
    demand: Listings
    transport: Lanes | Distances | None
    liquidity: Liquidity


@dataclass(frozen=True)
class Deliveries:
    """One row per pair of listings with a positive value."""

    supply_row: Integers
    demand_row: Integers
    value: Integers
    cost_share_e4: Integers


@dataclass(frozen=True)
class Potentials:
    """The proof of optimality, in the paper's full graph, whichever graph was solved.

    A gain is in millionths: `beta_e2 * priority_e2 * 100` for a set-off, and
    `alpha_e2 * (10000 - cost_share_e4)` for a delivery. `gain_step` is positive and divides the
    gain of every debt and of every possible delivery (with `Distances`, it divides `alpha_e2`).

        arc                              cost         bounds
        creditor -> debtor               -2 * gain    lower, upper
        seller -> its supply listing     0            0, amount
        supply -> demand listing         -2 * gain    0, none
        demand listing -> its buyer      0            0, amount
        payer -> cash_in                 0            0, limit
        cash_in -> cash_out              gain_step    0, budget or none
        cash_out -> any enterprise       0            0, none

    With `reduced = cost + potential[tail] - potential[head]`, an arc with `reduced < 0` is at its
    upper bound and an arc with `reduced > 0` at its lower. The cash arcs exist only if the market
    has a payer.
    """

    enterprise: Integers
    supply: Integers
    demand: Integers
    cash_in: int
    cash_out: int
    gain_step: int


@dataclass(frozen=True)
class Settlement:
    set_off: Integers  # by row of the debts
    deliveries: Deliveries
    paid_in: Integers  # by enterprise
    paid_out: Integers
    potentials: Potentials
