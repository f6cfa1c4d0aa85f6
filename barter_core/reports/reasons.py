"""Why an invoice or a good is left over. Each reason follows from the tables or the proof."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from barter_core.identity.identifiers import match_key
from barter_core.plans.manifest import Manifest
from barter_core.reports.amounts import Row, read
from barter_core.reports.published import PublishedPlan
from barter_core.warehouse.catalog import query
from barter_core.warehouse.connection import create_table


def reason_for_goods(listing: Row, manifest: Manifest) -> str:
    """Why a good is left over, for a row of `own_goods.sql`."""
    is_offer = listing["side"] == "supply"
    if listing["sits_out"]:
        return f"it sits out, because {listing['sits_out']}"
    if not listing["counterpart"]:
        return "nobody wants any" if is_offer else "nobody offers any"
    if listing["counterpart"] == listing["moved_by_all"]:
        return f"all that is {'wanted' if is_offer else 'offered'} of it is delivered"
    if manifest.amends:
        return "an amendment delivers no more than the plan that it replaces"
    if listing["currency"] in manifest.lot_searches:
        return "the search found no further delivery that is in whole lots, large enough, and gains"
    return "no cycle through a further delivery would gain more than it displaces"


class Reasons:
    """Why invoices are left over, for the given rows of `own_invoices.sql`."""

    def __init__(self, plan: PublishedPlan, invoices: Sequence[Row]) -> None:
        self._manifest, connection = plan.manifest, plan.connection
        self._holds: dict[tuple[str, ...], list[Row]] = {}
        if any(invoice["held"] for invoice in invoices):
            for hold in read(connection, "held_setoffs"):
                self._holds.setdefault(self._pair(hold), []).append(hold)
        self._room: dict[tuple[str, str], Row] = {}
        waiting = [invoice for invoice in invoices if invoice["set_off"] < invoice["max_setoff"]]
        if not waiting:
            return
        create_table(connection, query("reports/traders"))
        parties = sorted({invoice[side] for invoice in waiting for side in ("debtor", "creditor")})
        for row in read(connection, "room_to_settle", enterprises=parties):
            self._room[row["currency"], row["enterprise"]] = row
        arcs = connection.execute(query("reports/possible_arcs").text).fetchnumpy()
        nodes = 1 + max(arcs["tail"].max(), arcs["head"].max())
        ends = arcs["tail"], arcs["head"]
        graph = coo_array((np.ones(len(ends[0]), bool), ends), shape=(nodes, nodes))
        # An arc lies on a cycle if, and only if, its ends are in one strong component.
        _, self._component = connected_components(graph, connection="strong")

    def of(self, invoice: Row) -> list[str]:
        return [*self._from_the_ledger(invoice), *self._from_the_market(invoice)]

    def _from_the_ledger(self, invoice: Row) -> Iterator[str]:
        if invoice["sits_out"]:
            yield f"it sits out, because {invoice['sits_out']}"
        elif invoice["mismatch"]:
            yield f"{invoice['mismatch']}, so only what they agree on counts"
        if not invoice["reported"]:
            yield "nothing is open on it"
        if invoice["held"]:
            yield f"{invoice['held']:,f} is held by {self._holders(invoice)}"
        if invoice["credited"] and invoice["is_credit_note"]:
            yield f"{invoice['credited']:,f} of this credit note only serves to reduce invoices"
        elif invoice["credited"]:
            yield f"credit notes reduce it by {invoice['credited']:,f}"
        if invoice["max_setoff"] < invoice["open_amount"] and not invoice["sits_out"]:
            limit = "the plan that was amended" if self._manifest.amends else "its max_setoff"
            yield f"{limit} allows only {invoice['max_setoff']:,f} tonight"

    def _from_the_market(self, invoice: Row) -> Iterator[str]:
        if invoice["set_off"] >= invoice["max_setoff"]:
            return
        if ahead := invoice["set_off_ahead"]:
            yield f"earlier invoices of this pair, by due date and then id, took {ahead:,f} first"
        yield self._obstacle(invoice)

    def _obstacle(self, invoice: Row) -> str:
        """The most specific cause first. The last is what optimality itself guarantees."""
        debtor, creditor = invoice["debtor"], invoice["creditor"]
        giver, taker = (self._room[invoice["market"], party] for party in (debtor, creditor))
        if not giver["can_give"]:
            return f"{debtor} has nothing to give: no claim to set off, no goods and no cash"
        if not taker["can_get"] and not taker["can_be_paid"]:
            return f"{creditor} can get nothing for it: no debt to set off, and no goods wanted"
        if self._component[giver["node"]] != self._component[taker["node"]]:
            return f"no chain of claims, goods or cash leads from {debtor} back to {creditor}"
        if not Decimal(self._manifest.settings["beta"]):
            return "beta is 0, so setting it off gains nothing by itself"
        if not invoice["priority"]:
            return "its priority is 0, so setting it off gains nothing by itself"
        if giver["gives"] == giver["can_give"]:
            return f"{debtor} has nothing more to give: all its {giver['gives']:,f} is used"
        if taker["gets"] == taker["can_get"] and not taker["can_be_paid"]:
            return f"{creditor} can get nothing more: it already gets all its {taker['gets']:,f}"
        dear = "" if self._manifest.transport == "none" else " or too dear in transport"
        if invoice["market"] in self._manifest.lot_searches:
            dear += " or take only whole lots"
        return (
            f"the chains from {debtor} back to {creditor} are used up{dear}; more would displace "
            "what is required or counts at least as much"
        )

    def _holders(self, invoice: Row) -> str:
        """A hold that misses its own invoice falls on the pair, and then any of them may be it."""
        if not (holds := self._holds.get(self._pair(invoice))):
            return "a booked plan, which left no more of it than this"
        own = [
            hold
            for hold in holds
            if self._key(hold["invoice_id"]) == self._key(invoice["invoice_id"])
        ]
        if sum(hold["amount"] for hold in own) == invoice["held"]:
            return "the approved plan " + " and ".join(sorted({hold["held_by"] for hold in own}))
        return "the approved plan " + " or ".join(sorted({hold["held_by"] for hold in holds}))

    def _pair(self, row: Row) -> tuple[str, ...]:
        return self._key(row["debtor"]), self._key(row["creditor"])

    def _key(self, identifier: str) -> str:
        """An earlier night may have spelled it differently."""
        return match_key(identifier, self._manifest.settings["case_sensitive_ids"])
