"""A market as a circulation, and a circulation as a settlement.

Value flows from who gives to who gets:

    creditor -> debtor                            a set-off, with its gain
    seller -> origin -> destination -> buyer      transport on the route, the gain on the last arc
    payer -> cash_in -> cash_out -> enterprise    the budget, and a tie-break, on the middle arc
    enterprise -> credit -> enterprise            a tie-break on what is held above zero
"""

import math
from dataclasses import dataclass

import numpy as np

from barter_core.arrays import Integers
from barter_core.network.market import Credit, Deliveries, Liquidity, Market, Potentials, Settlement
from barter_core.network.routes import Depots, Routes
from barter_core.quantities.scales import GAIN_SCALE, SHARE_SCALE, WEIGHT_SCALE
from barter_core.solver.arcs import UNBOUNDED, Arcs, exact_dot, exact_sum, scale_potentials, sum_by

# Turns `beta_e2 * priority_e2` into millionths.
SET_OFF_SCALE = GAIN_SCALE // WEIGHT_SCALE**2


def binding_budget(cash: Liquidity) -> int | None:
    """The budget, unless the payers' own limits already keep within it."""
    return cash.budget if cash.budget is not None and cash.budget < exact_sum(cash.limit) else None


def _credit_arcs(credit: Credit, node: int) -> Arcs:
    """A balance moves down or up, and each way has an arc on either side of zero.

    Balances add up to zero, so to charge those above it is to bring all of them toward it.
    """
    member, held, owed = credit.enterprise, credit.balance.clip(0), credit.balance.clip(max=0)
    arcs = Arcs.join(
        [
            Arcs.of(member, node, 0, held - credit.lowest.clip(0), -1),
            Arcs.of(member, node, 0, owed - credit.lowest.clip(max=0), 0),
            Arcs.of(node, member, 0, credit.highest.clip(max=0) - owed, 0),
            Arcs.of(node, member, 0, credit.highest.clip(0) - held, 1),
        ]
    )
    return arcs[np.flatnonzero(arcs.upper)]


@dataclass(frozen=True)
class GoodsFlows:
    sold: Integers
    bought: Integers
    carried: Integers


@dataclass(frozen=True)
class Flows(GoodsFlows):
    """A flow, by kind of arc."""

    set_off: Integers
    paid_in: Integers
    paid_out: Integers
    pooled: Integers
    credited: Integers


class Graph:
    """Nodes are the enterprises, the two ends of the cash pool, any credit, then the depots."""

    def __init__(self, market: Market, depots: Depots, share_step: int) -> None:
        """`share_step` divides `SHARE_SCALE` and the cost share of every possible route."""
        self.market, self.depots = market, depots
        self.cash_in, self.cash_out = market.enterprises, market.enterprises + 1
        has_credit = bool(len(market.credit.enterprise))
        self.credit = self.cash_out + has_credit  # a node of its own only where it is needed
        self.first_depot = self.credit + 1
        self.nodes = self.first_depot + depots.count

        debts, supply, demand, cash = market.debts, market.supply, market.demand, market.liquidity
        gain = debts.priority_e2 * (market.beta_e2 * SET_OFF_SCALE)
        self.gain_step = math.gcd(int(np.gcd.reduce(gain)), market.alpha_e2 * share_step) or 1
        self.share_step = share_step
        # A simple cycle crosses the pool once at most, and credit once. So half a step on cash, and
        # a quarter on credit, only break ties, and in that order.
        self._per_step = per_step = 4 if has_credit else 2 if len(cash.limit) else 1
        self._proof_scale = market.cost_per_gain * self.gain_step // per_step
        self.share_step_cost = market.alpha_e2 * share_step // self.gain_step * per_step
        self.worth = self.share_step_cost * (SHARE_SCALE // share_step)
        gain //= self.gain_step
        gain *= -per_step

        budget = binding_budget(cash)
        pool = np.array([self.cash_in] if len(cash.limit) else [], np.int64)
        self._payees = np.arange(market.enterprises if len(cash.limit) else 0)
        payouts = market.ceilings.paid_out[self._payees] if market.ceilings else UNBOUNDED
        self.origin = self.first_depot + depots.origin
        self.destination = self.first_depot + depots.destination
        self._fixed = (
            Arcs.of(debts.creditor, debts.debtor, debts.lower, debts.upper, gain),
            Arcs.of(supply.enterprise, self.origin, 0, supply.amount, 0),
            Arcs.of(self.destination, demand.enterprise, 0, demand.amount, -self.worth),
            Arcs.of(cash.enterprise, self.cash_in, 0, cash.limit, 0),
            Arcs.of(self.cash_out, self._payees, 0, payouts, 0),
            Arcs.of(pool, self.cash_out, 0, UNBOUNDED if budget is None else budget, per_step // 2),
            _credit_arcs(market.credit, self.credit),
        )
        self.first_route = sum(map(len, self._fixed))

    def route_arcs(self, routes: Routes) -> Arcs:
        cost = routes.cost_share_e4 // self.share_step * self.share_step_cost
        origin, destination = routes.origin, routes.destination
        return Arcs.of(
            self.first_depot + origin, self.first_depot + destination, 0, routes.upper, cost
        )

    def arcs(self, routes: Routes) -> Arcs:
        return Arcs.join([*self._fixed, self.route_arcs(routes)])

    def split(self, flow: Integers) -> Flows:
        """Views of any column that has a value for each arc."""
        ends = np.cumsum([len(arcs) for arcs in self._fixed])
        set_off, sold, bought, *money, carried = np.split(flow, ends)
        return Flows(sold, bought, carried, set_off, *money)

    def charges(self, arcs: Arcs) -> tuple[Integers, Integers]:
        """By arc, the costs that only break ties: that of cash, and that of credit."""
        cash, credit = np.zeros((2, len(arcs)), np.int64)
        costs = self.split(arcs.cost)
        self.split(cash).pooled[:], self.split(credit).credited[:] = costs.pooled, costs.credited
        return cash, credit

    def objective_e6(self, arcs: Arcs, flow: Integers) -> int:
        """The objective of a flow on `arcs(routes)`, and on any that follow them.

        The charges are no part of it.
        """
        costs, flows = self.split(arcs.cost), self.split(flow)
        charged = exact_dot(costs.pooled, flows.pooled) + exact_dot(costs.credited, flows.credited)
        return self.gain_e6(exact_dot(arcs.cost, flow) - charged)

    def without_charges(self, proof: Integers) -> Integers:
        """The potentials for free cash and credit.

        Every other cost is whole steps, so rounding down gives them. It only has to start where no
        charged arc can cross into the next step.
        """
        step, start = self._per_step, proof[self.cash_in]
        if step == 1:
            return proof
        if self.credit != self.cash_out and (proof[self.credit] - start) % step == step - 1:
            start -= 1
        rounded: Integers = (proof - start) // step * step
        return rounded

    def gain_e6(self, cost: int) -> int:
        return -cost * self.gain_step // self._per_step

    def settlement(
        self, arcs: Arcs, flow: Integers, deliveries: Deliveries, proof: Integers
    ) -> Settlement:
        """`proof` is the potentials of the optimum with divisible goods."""
        objective = self.objective_e6(arcs, flow)
        flows, enterprises = self.split(flow), self.market.enterprises
        if self.market.lots:
            proof = self.without_charges(proof)
        potentials = scale_potentials(proof, self._proof_scale)
        return Settlement(
            set_off=flows.set_off,
            deliveries=deliveries,
            paid_in=sum_by(self.market.liquidity.enterprise, flows.paid_in, enterprises),
            paid_out=sum_by(self._payees, flows.paid_out, enterprises),
            credit_gained=self._fixed[-1].excess(flows.credited, self.nodes)[:enterprises],
            potentials=Potentials(
                enterprise=potentials[:enterprises],
                supply=potentials[self.origin],
                # The proof has a delivery's gain on its route, not on its last arc.
                demand=potentials[self.destination] - self.worth * self._proof_scale,
                cash_in=int(potentials[self.cash_in]),
                cash_out=int(potentials[self.cash_out]),
                credit=int(potentials[self.credit]),
                gain_step=0 if self.market.lots else self.gain_step,
            ),
            objective_e6=objective,
            bound_e6=objective,
        )
