import re
from collections import Counter, defaultdict
from decimal import Decimal

import pytest

from barter_core.quantities.geography import cost_share_e4, great_circle_km
from barter_core.reports.amounts import read
from barter_core.reports.explanation import explain
from barter_core.reports.published import open_published
from barter_core.reports.reasons import Reasons
from tests.markets import RING


def text(house, enterprise, **choices):
    return "\n".join(explain(house.store, enterprise, **choices))


def cycle_amounts(explanation):
    found = re.findall(r"^(?:Cycle \d+:|\.\.\. and) ([\d,]+\.\d\d)", explanation, re.MULTILINE)
    return [Decimal(amount.replace(",", "")) for amount in found]


@pytest.mark.parametrize("in_full", [False, True])
def test_an_enterprises_cycles_add_up_to_what_it_gives(demo, in_full):
    explanation = text(demo, " mill ", in_full=in_full)
    journal = demo.plan.table("journal").filter(enterprise="MILL", purpose="clearing")
    assert sum(cycle_amounts(explanation)) == journal["debit"].sum()
    assert set(re.findall(r"round (\w+) .* (\w+)\n", explanation)) == {("MILL", "MILL")}
    assert ("more cycles" in explanation) != in_full


def test_an_invoices_cycles_add_up_to_its_set_off(demo):
    [set_off] = demo.plan.table("setoffs").filter(invoice_id="LM-2041")["set_off"]
    assert sum(cycle_amounts(text(demo, "MILL", invoice_id="lm-2041"))) == set_off


@pytest.mark.slow
@pytest.mark.parametrize(
    "reason",
    [
        "it sits out, because it is disputed",
        "its max_setoff allows only 15.00",
        "credit notes reduce it by 8.00",
        "its reports differ in the open amount",
        "S can get nothing for it",
    ],
)
def test_the_ledgers_rules_are_named(awkward_p, reason):
    assert reason in awkward_p


@pytest.fixture(scope="module")
def awkward_p(awkward):
    return text(awkward, "P")


def test_a_hold_names_its_plan(awkward):
    assert f"30.00 is held by the approved plan {awkward.earlier.id}" in text(awkward, "H")


def test_goods_that_are_left_over_have_a_reason(awkward):
    reason = "receives 1.00 of 3.00\n  - all that is offered of it is delivered"
    assert reason in text(awkward, awkward.hostile[0])


@pytest.mark.slow
def test_a_beta_of_zero_is_named(house):
    house.settle(ledger=RING, settings="beta = 0")
    assert "beta is 0" in text(house, "A")


def test_names_are_never_read_as_templates(awkward):
    assert f"{awkward.hostile[6]} sets off invoice" in text(awkward, awkward.hostile[6])


@pytest.mark.parametrize("arguments", [["NOBODY"], ["MILL", "--invoice", "CP-57"]])
def test_what_is_not_in_the_plan_is_refused(barter, demo, arguments):
    result = barter("explain", *arguments, "--out", demo.out)
    assert result.exit_code == 3
    assert arguments[-1] in result.stderr


def test_the_command_explains_an_enterprise_that_gains_nothing(barter, demo):
    result = barter("explain", "printer", "--out", demo.out)
    assert result.exit_code == 0
    assert "Invoice CP-57, which GROCER owes PRINTER: 0.00 of 1,480.00 EUR" in result.stdout


class Network:
    """One currency as the contract states it, with an arc for every seller and buyer."""

    def __init__(self, tables, currency):
        own = defaultdict(list)
        for name, rows in tables.items():
            own[name] = [row for row in rows if row.get("currency", currency) == currency]
        self.tables = own
        self.flow = {row["invoice_id"]: row["set_off"] for row in own["setoffs"]}
        self.arcs = []  # tail, head, capacity, flow, gain
        for row in own["invoices"]:
            flow = self.flow.get(row["invoice_id"], 0)
            self.arcs.append(
                (row["creditor"], row["debtor"], row["max_setoff"], flow, row["priority"])
            )
        moved = Counter()
        for row in own["deliveries"]:
            ends = (row["seller"], row["good"]), (row["buyer"], row["good"])
            moved.update(dict.fromkeys([*ends, ends], row["value"]))
        for buyer in own["demand"]:
            wanted = buyer["enterprise"], buyer["good"]
            self.arcs.append((wanted, wanted[0], buyer["demand"], moved[wanted], 0))
        for seller in own["supply"]:
            offer = seller["enterprise"], seller["good"]
            self.arcs.append((offer[0], offer, seller["supply"], moved[offer], 0))
            for wanted in ((row["enterprise"], row["good"]) for row in own["demand"]):
                if wanted[1] == offer[1] and (cost := self.cost(*offer, wanted[0])) is not None:
                    self.arcs.append((offer, wanted, 10**6, moved[offer, wanted], 1 - cost))
        paid = Counter({row["enterprise"]: row["paid_in"] - row["paid_out"] for row in own["cash"]})
        for row in own["liquidity"]:
            payer = row["enterprise"]
            self.arcs.append((payer, "pool", row["cash_limit"], max(paid[payer], 0), 0))
        for member in "ABCDEFG" if own["liquidity"] else "":
            self.arcs.append(("pool", member, 10**6, max(-paid[member], 0), 0))

    def cost(self, seller, good, buyer):
        places = {row["enterprise"]: row for row in self.tables["enterprises"]}
        one, other = places[seller], places[buyer]
        position = [place[axis] for place in (one, other) for axis in ("latitude", "longitude")]
        for way in self.tables["transport"]:
            if rate := way["transport_rate"]:
                if way["good"] != good or None in position:
                    return None
                return Decimal(int(cost_share_e4(great_circle_km(*position), rate))) / 10_000
            joins = (way["origin"], way["destination"]) == (one["zone"], other["zone"])
            if joins and way["good"] in (good, None):
                return way["cost_share"]
        return 0 if one["zone"] == other["zone"] else None

    def room(self, end, enterprise):
        """The capacity and the flow of all arcs with that tail (0) or head (1)."""
        arcs = [arc for arc in self.arcs if arc[end] == enterprise]
        return sum(arc[2] for arc in arcs), sum(arc[3] for arc in arcs)

    def has_chain(self, start, goal):
        reached = {start}
        while new := {arc[1] for arc in self.arcs if arc[2] and arc[0] in reached} - reached:
            reached |= new
        return goal in reached

    def best_rerouting(self, start, goal):
        """The most that passing one more unit can gain, net of what it displaces."""
        moves = [(tail, head, gain) for tail, head, most, flow, gain in self.arcs if flow < most]
        moves += [(head, tail, -gain) for tail, head, _, flow, gain in self.arcs if flow]
        best = {start: 0}
        while better := {
            head: best[tail] + gain
            for tail, head, gain in moves
            if tail in best and (head not in best or best[tail] + gain > best[head])
        }:
            best |= better
        return best.get(goal, -(10**6))

    def taken_ahead_of(self, invoice):
        def debt(row):
            return row["debtor"], row["creditor"], row["priority"]

        return sum(
            self.flow.get(row["invoice_id"], 0)
            for row in self.tables["invoices"]
            if debt(row) == debt(invoice)
            and (row["due_date"], row["invoice_id"]) < (invoice["due_date"], invoice["invoice_id"])
        )

    def truths(self, invoice):
        debtor, creditor = invoice["debtor"], invoice["creditor"]
        (can_give, gives), (can_get, gets) = self.room(0, debtor), self.room(1, creditor)
        has_chain, ahead = self.has_chain(debtor, creditor), self.taken_ahead_of(invoice)
        return {
            "has nothing to give": can_give == 0,
            "can get nothing for it": can_get == 0,
            "no chain": not has_chain,
            "priority is 0": has_chain and invoice["priority"] == 0,
            "nothing more to give": has_chain and gives == can_give,
            "can get nothing more": has_chain and gets == can_get,
            "are used up": has_chain
            and self.best_rerouting(debtor, creditor) + invoice["priority"] <= 0,
            "max_setoff": invoice["max_setoff"] < invoice["open_amount"],
            "earlier invoices": ahead > 0 and ahead == invoice["set_off_ahead"],
        }


@pytest.mark.slow
def test_every_uncleared_invoice_has_reasons_and_all_are_true(random_markets):
    plan = random_markets.plan
    names = "invoices setoffs deliveries supply demand cash liquidity enterprises transport"
    tables = {name: plan.table(name).to_dicts() for name in names.split()}
    networks = {currency: Network(tables, currency) for currency in plan.manifest.currencies}
    with open_published(random_markets.store, None) as published:
        invoices = [
            invoice
            for member in "ABCDEFG"
            for invoice in read(published.connection, "own_invoices", enterprise=member)
            if invoice["debtor"] == member
        ]
        reasons = Reasons(published, invoices)
    given = set()
    for invoice in invoices:
        truths = networks[invoice["currency"]].truths(invoice)
        if invoice["set_off"] < invoice["open_amount"]:
            assert reasons.of(invoice), invoice
        for reason in reasons.of(invoice):
            [claim] = [claim for claim in truths if claim in reason]
            assert truths[claim], (reason, invoice)
            given.add(claim)
    assert given == set(truths)


@pytest.mark.slow
def test_a_hold_is_explained_after_its_currency_is_relabelled(house):
    ledger = "invoice_id,debtor,creditor,amount\n1,A,B,100\n2,B,A,70"
    first = house.settle(ledger=ledger, settings="auto_approve = true")
    house.settle(ledger=ledger, settings='default_currency = "EUR"')
    lines = explain(house.store, "A", None, "1", False)
    assert f"70.00 is held by the approved plan {first.id}" in "\n".join(lines)
