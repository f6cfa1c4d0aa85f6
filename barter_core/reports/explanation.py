"""One enterprise's part in a plan: the cycles that settle it, and why the rest remains."""

from collections.abc import Iterator, Sequence

from barter_core.cycles.decomposition import decompose
from barter_core.errors import Refused
from barter_core.identity.identifiers import match_key
from barter_core.plans.manifest import Manifest
from barter_core.plans.naming import find_enterprise
from barter_core.plans.store import Store
from barter_core.reports.amounts import Row, grouped, read
from barter_core.reports.published import PublishedPlan, open_published
from barter_core.reports.reasons import Reasons, reason_for_goods
from barter_core.reports.summary import counted

_MOST_CYCLES = 5
_MOST_LEFT_OVER = 10
_STEPS = {
    "set_off": "{giver} sets off invoice {reference}, which {taker} owes",
    "delivery": "{giver} delivers {reference} to {taker}",
    "cash": "{giver} pays in cash, which is paid out to {taker}",
    "credit": "{giver} draws credit, which {taker} gains",
}


def explain(
    store: Store,
    given: str,
    plan_id: str | None = None,
    invoice_id: str | None = None,
    in_full: bool = False,
) -> list[str]:
    """Tell an enterprise's part in a plan.

    Unless `in_full`, each currency's lists stop after the largest few.
    """
    limits = (None, None) if in_full else (_MOST_CYCLES, _MOST_LEFT_OVER)
    with open_published(store, plan_id) as plan:
        enterprise = find_enterprise(plan.connection, plan.manifest, given, loosely=True)
        invoices = list(read(plan.connection, "own_invoices", enterprise=enterprise))
        if invoice_id is None:
            lines = list(_tell_all(plan, enterprise, invoices, *limits))
        else:
            named = _named(plan, enterprise, invoices, invoice_id)
            is_set_off = any(invoice["set_off"] for invoice in named)
            cycles = _through(named, _cycles(plan, enterprise)) if is_set_off else []
            lines = [*_tell_invoices(named, Reasons(plan, named), None)]
            lines += _tell_cycles(cycles, limits[0])
    heading = f"{enterprise} in plan {plan.manifest.plan_id}, which is {plan.state}"
    return [heading, *(lines or ["It has no open invoices, goods or cash in this plan."])]


def _tell_all(
    plan: PublishedPlan,
    enterprise: str,
    invoices: Sequence[Row],
    most_cycles: int | None,
    most: int | None,
) -> Iterator[str]:
    statements = list(read(plan.connection, "own_statements", enterprises=[enterprise]))
    cycles = _cycles(plan, enterprise) if any(each["settled"] for each in statements) else []
    goods = grouped(read(plan.connection, "own_goods", enterprise=enterprise), "currency")
    uncleared = grouped(filter(_is_uncleared, invoices), "market")
    reasons = Reasons(plan, [invoice for own in uncleared.values() for invoice in own[:most]])
    positions = {statement["currency"]: statement for statement in statements}
    # Invoices that sit out leave no statement.
    for currency in sorted({*positions, *uncleared}):
        if currency in positions:
            yield from _tell_position(positions[currency])
        yield from _tell_cycles([c for c in cycles if c[0]["currency"] == currency], most_cycles)
        if own := uncleared[currency]:
            yield from ("", f"Not cleared in full: {counted(len(own), 'invoice')} in {currency}")
            yield from _tell_invoices(own, reasons, most)
        yield from _tell_goods(goods[currency], plan.manifest, most)


def _is_uncleared(invoice: Row) -> bool:
    is_spent_credit = invoice["is_credit_note"] and invoice["credited"] == invoice["reported"]
    return invoice["set_off"] < invoice["reported"] and not is_spent_credit


def _named(plan: PublishedPlan, enterprise: str, invoices: Sequence[Row], given: str) -> list[Row]:
    """Several counterparties may use one id."""
    case_sensitive = plan.manifest.settings["case_sensitive_ids"]
    key = match_key(given, case_sensitive)
    if named := [each for each in invoices if match_key(each["invoice_id"], case_sensitive) == key]:
        return named
    raise Refused(f"{enterprise} has no invoice {given} in plan {plan.manifest.plan_id}")


def _cycles(plan: PublishedPlan, enterprise: str) -> list[list[Row]]:
    decompose(plan.connection, through=enterprise)
    cycles = grouped(read(plan.connection, "cycles"), "cycle").values()
    return sorted(cycles, key=lambda steps: -steps[0]["amount"])


def _through(invoices: Sequence[Row], cycles: Sequence[list[Row]]) -> list[list[Row]]:
    wanted = {
        ("set_off", each["creditor"], each["debtor"], each["invoice_id"]) for each in invoices
    }
    return [
        steps
        for steps in cycles
        if any((s["kind"], s["giver"], s["taker"], s["reference"]) in wanted for s in steps)
    ]


def _tell_position(statement: Row) -> Iterator[str]:
    yield from ("", f"In {statement['currency']}, it gives and gets {statement['settled']:,f}.")
    for what, side in (("It owes", "payables"), ("It is owed", "receivables")):
        before, after = statement[f"{side}_before"], statement[f"{side}_after"]
        if before:
            yield f"{what} {before:,f} before, and {after:,f} after."
    if (before := statement["credit_before"]) is not None:
        yield f"Its mutual credit is {before:,f} before, and {statement['credit_after']:,f} after."
    if statement["fee"]:
        yield f"Its fee is {statement['fee']:,f}."


def _tell_cycles(cycles: Sequence[list[Row]], most: int | None) -> Iterator[str]:
    for number, steps in enumerate(cycles[:most], 1):
        way = " -> ".join(step["giver"] for step in (*steps, steps[0]))
        yield ""
        yield f"Cycle {number}: {steps[0]['amount']:,f} {steps[0]['currency']} round {way}"
        yield from (f"  {_STEPS[step['kind']].format_map(step)}" for step in steps)
    if rest := cycles[len(cycles[:most]) :]:
        amount = sum(steps[0]["amount"] for steps in rest)
        yield ""
        yield f"... and {amount:,f} in {counted(len(rest), 'more cycle')}; --all shows them."


def _tell_invoices(invoices: Sequence[Row], reasons: Reasons, most: int | None) -> Iterator[str]:
    for invoice in invoices[:most]:
        yield ""
        yield (
            f"Invoice {invoice['invoice_id']}, which {invoice['debtor']} owes "
            f"{invoice['creditor']}: {invoice['set_off']:,f} of {invoice['reported']:,f} "
            f"{invoice['currency']} set off"
        )
        yield from (f"  - {reason}" for reason in reasons.of(invoice))
    if rest := len(invoices) - len(invoices[:most]):
        yield ""
        yield f"... and {rest:,} more; --all shows them, and --invoice any one."


def _tell_goods(listings: Sequence[Row], manifest: Manifest, most: int | None) -> Iterator[str]:
    if listings:
        yield from ("", f"Not exchanged in full: {counted(len(listings), 'good')}", "")
    for each in listings[:most]:
        verb = "delivers" if each["side"] == "supply" else "receives"
        yield f"Of {each['good']}, it {verb} {each['moved']:,f} of {each['listed']:,f}"
        yield f"  - {reason_for_goods(each, manifest)}"
    if rest := len(listings) - len(listings[:most]):
        yield f"... and {rest:,} more; --all shows them."
