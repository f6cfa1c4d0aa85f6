"""One enterprise's part in a plan: the cycles that settle it, and why the rest remains."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from barter_core.cycles.decomposition import peel
from barter_core.errors import Refused
from barter_core.identifiers import match_key
from barter_core.plans.reading import find_enterprise
from barter_core.plans.store import Store
from barter_core.reports.amounts import Row, grouped, read
from barter_core.reports.published import PublishedPlan, open_published
from barter_core.reports.reasons import Reasons
from barter_core.reports.summary import counted

_MOST_CYCLES = 5
_MOST_INVOICES = 10
_STEPS = {
    "set_off": "{giver} writes off invoice {reference}, which {taker} owes",
    "delivery": "{giver} delivers {reference} to {taker}",
    "cash": "{giver} pays in cash, which is paid out to {taker}",
}


def explain(
    store: Store,
    given: str,
    plan_id: str | None = None,
    invoice_id: str | None = None,
    in_full: bool = False,
) -> list[str]:
    """Unless `in_full`, each currency's lists stop after the largest few."""
    most_cycles, most = (None, None) if in_full else (_MOST_CYCLES, _MOST_INVOICES)
    with open_published(store, plan_id) as plan:
        connection = plan.connection
        enterprise = find_enterprise(connection, plan.manifest, given)
        lines = [f"{enterprise} in plan {plan.manifest.plan_id}, which is {plan.state}"]
        invoices = list(read(connection, "own_invoices", enterprise=enterprise))
        statements = grouped(
            read(connection, "own_statements", enterprises=[enterprise]), "currency"
        )
        if invoice_id is None:
            uncleared = [invoice for invoice in invoices if _is_uncleared(invoice)]
            cycles = _cycles(plan, enterprise) if any(map(_settled, statements.values())) else []
        else:
            uncleared = _named(plan, enterprise, invoices, invoice_id)
            is_set_off = any(invoice["set_off"] for invoice in uncleared)
            cycles = _through(uncleared, _cycles(plan, enterprise) if is_set_off else [])
        by_currency = grouped(uncleared, "currency")
        reasons = Reasons(plan, [each for own in by_currency.values() for each in own[:most]])
    currencies = sorted({*by_currency, *(statements if invoice_id is None else ())})
    for currency in currencies:
        lines += ["", *_position(currency, statements[currency])]
        own_cycles = [steps for steps in cycles if steps[0]["currency"] == currency]
        lines += _tell_cycles(own_cycles, most_cycles)
        if invoice_id is None and by_currency[currency]:
            lines += ["", f"Not cleared in full: {counted(len(by_currency[currency]), 'invoice')}"]
        lines += _tell_invoices(by_currency[currency], reasons, most)
    return lines if currencies else [*lines, "It has no open invoices, goods or cash in this plan."]


def _is_uncleared(invoice: Row) -> bool:
    is_spent_credit = invoice["is_credit_note"] and invoice["credited"] == invoice["reported"]
    return invoice["set_off"] < invoice["reported"] and not is_spent_credit


def _settled(statements: Sequence[Row]) -> Decimal:
    return sum((statement["settled"] for statement in statements), Decimal(0))


def _named(plan: PublishedPlan, enterprise: str, invoices: Sequence[Row], given: str) -> list[Row]:
    """Several counterparties may use one id."""
    case_sensitive = plan.manifest.settings["case_sensitive_ids"]
    key = match_key(given, case_sensitive)
    if named := [each for each in invoices if match_key(each["invoice_id"], case_sensitive) == key]:
        return named
    raise Refused(f"{enterprise} has no invoice {given} in plan {plan.manifest.plan_id}")


def _cycles(plan: PublishedPlan, enterprise: str) -> list[list[Row]]:
    peel(plan.connection, through=enterprise)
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


def _position(currency: str, statements: Sequence[Row]) -> Iterator[str]:
    yield f"In {currency}, it gives and gets {_settled(statements):,f}."
    for statement in statements:
        for what, side in (("It owes", "payables"), ("It is owed", "receivables")):
            before, after = statement[f"{side}_before"], statement[f"{side}_after"]
            if before:
                yield f"{what} {before:,f} before, and {after:,f} after."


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
