"""One currency's market as integer columns, and the settlement found for it.

Money is in minor units. Enterprises and goods are numbered from 0; numbers may go unused.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from barter_core.arrays import Floats, Integers, Mask
from barter_core.solver.arcs import Columns

NOTHING: Integers = np.zeros(0, np.int64)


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
    least: Integers | int = 0  # that one delivery may be worth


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
    max_share_e4: int | None = None  # no delivery may cost more


@dataclass(frozen=True)
class Liquidity:
    """One row per enterprise that will pay in. Limits are positive."""

    enterprise: Integers
    limit: Integers
    budget: int | None


@dataclass(frozen=True)
class Credit:
    """One row per enterprise with mutual credit: its balance, and the range that it may end in."""

    enterprise: Integers
    balance: Integers
    lowest: Integers
    highest: Integers


NO_CREDIT = Credit(NOTHING, NOTHING, NOTHING, NOTHING)


@dataclass(frozen=True)
class Pairs(Columns):
    """Sellers and buyers of one good, by the rows of their listings."""

    supply_row: Integers
    demand_row: Integers


@dataclass(frozen=True)
class Deliveries(Pairs):
    """One row per pair of listings with a positive value."""

    value: Integers
    cost_share_e4: Integers


@dataclass(frozen=True)
class Lots:
    """Every listing is a multiple of its good's value here, and at least `min_delivery`."""

    value: Integers  # by good: the step in which it moves, which is 1 if it is divisible
    min_delivery: int


@dataclass(frozen=True)
class Ceilings:
    """What an amendment may not pass. Its other limits are the bounds of the debts and payers."""

    deliveries: Deliveries  # no other is possible
    paid_out: Integers  # by enterprise


@dataclass(frozen=True)
class Oldest:
    """Prefer old debts. One row per debt and due date, by debt and then oldest first."""

    debt_row: Integers
    days_overdue: Integers
    amount: Integers  # past what is required of its invoices
    # Hashes of the ids, which break the last ties in the same way on every night.
    enterprise_hash: Integers
    good_hash: Integers


@dataclass(frozen=True)
class MostMembers:
    """Prefer the plan that serves the most members."""


@dataclass(frozen=True)
class Nearest:
    """Prefer the plan that differs least from this earlier one."""

    set_off: Integers  # by row of the debts
    deliveries: Deliveries
    paid_in: Integers  # by enterprise
    paid_out: Integers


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
    lots: Lots | None = None
    barred: Pairs | None = None  # who may not deliver to whom
    ceilings: Ceilings | None = None
    preference: Oldest | MostMembers | Nearest | None = None
    credit: Credit = NO_CREDIT
    cost_per_gain: int = 2  # in the proof. It is 4 in every market of a plan that has credit.

    @cached_property
    def least(self) -> Integers:
        """By listing, the supply first: the least that one of its deliveries may be worth."""
        own = [np.broadcast_to(side.least, len(side.good)) for side in (self.supply, self.demand)]
        least: Integers = np.concatenate(own).clip(self.lots.min_delivery if self.lots else 0)
        return least

    @cached_property
    def is_whole(self) -> Mask:
        """By good, in a market with lots: whether its deliveries cannot have just any value."""
        assert self.lots
        is_whole = self.lots.value > 1
        is_whole[np.concatenate([self.supply.good, self.demand.good])[self.least > 1]] = True
        return is_whole

    def least_of(self, pairs: Pairs) -> Integers:
        buyers = len(self.supply.good) + pairs.demand_row
        least: Integers = np.maximum(self.least[pairs.supply_row], self.least[buyers])
        return least


@dataclass(frozen=True)
class Potentials:
    """The proof of optimality, in the paper's full graph, whichever graph was solved.

    A gain is in millionths: `beta_e2 * priority_e2 * 100` for a set-off, and
    `alpha_e2 * (10000 - cost_share_e4)` for a delivery. `gain_step` is positive and divides the
    gain of every debt and of every possible delivery (with `Distances`, it divides `alpha_e2`).

        arc                              cost                   bounds
        creditor -> debtor               -k * gain              lower, upper
        seller -> its supply listing     0                      0, amount
        supply -> demand listing         -k * gain              0, none
        demand listing -> its buyer      0                      0, amount
        payer -> cash_in                 0                      0, limit
        cash_in -> cash_out              k * gain_step / 2      0, budget or none
        cash_out -> any enterprise       0                      0, none
        credit -> its balance below 0    0                      lowest, 0
        credit -> its balance above 0    gain_step              0, highest

    Here `k` is the market's `cost_per_gain`. With `reduced = cost + potential[tail] -
    potential[head]`, an arc with `reduced < 0` is at its upper bound and an arc with `reduced > 0`
    at its lower. The cash arcs exist only if the market has a payer. With `Ceilings`, the
    deliveries and the payouts have those as their upper bounds.

    With `Lots`, they are the potentials of the optimum with divisible goods, and `gain_step` is 0.
    """

    enterprise: Integers
    supply: Integers
    demand: Integers
    cash_in: int
    cash_out: int
    credit: int
    gain_step: int


@dataclass(frozen=True)
class Settlement:
    set_off: Integers  # by row of the debts
    deliveries: Deliveries
    paid_in: Integers  # by enterprise
    paid_out: Integers
    credit_gained: Integers  # by enterprise; negative for what it draws
    potentials: Potentials
    objective_e6: int  # in millionths of a minor unit
    bound_e6: int  # the objective that no plan can pass
    is_best: bool = True  # proved by the potentials, or else by a search of all plans in whole lots
