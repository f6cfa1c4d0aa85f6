"""A plan in a few lines."""

from collections.abc import Mapping, Sequence
from decimal import ROUND_CEILING, Decimal

from barter_core.plans.manifest import Manifest, Senders, SittingOut, Totals

_MOST_NAMED = 5


def counted(number: int, noun: str, plural: str = "") -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def quality(currencies: Mapping[str, Totals]) -> str:
    """How near to the best the plan is, by the currency that is furthest from its bound.

    The gap is rounded up.
    """
    if not (gap := max((totals.gap for totals in currencies.values()), default=Decimal(0))):
        return "proved optimal"
    percent = (100 * gap).quantize(Decimal("0.01"), ROUND_CEILING)
    return f"within {percent}% of the best possible"


def verdict(manifest: Manifest) -> str:
    """What the auditor has proved, if all its checks pass."""
    among = " among those that ask no more than the plan it amends" if manifest.amends else ""
    if any(totals.gap for totals in manifest.currencies.values()):
        return f"The plan is feasible, and {quality(manifest.currencies)}{among}."
    if manifest.lot_searches:
        return f"The plan is feasible and optimal{among}."
    return f"The plan is feasible and optimal{among}, and no optimal plan uses less cash."


def describe_search(manifest: Manifest) -> list[str]:
    return [
        f"In {currency}, only divisible goods could do better: a full search found no better plan "
        "in whole lots"
        for currency, search in manifest.lot_searches.items()
        if search == "complete" and manifest.currencies[currency].gap
    ]


def describe_objections(manifest: Manifest) -> list[str]:
    subjects = _first_few([str(each) for each in manifest.objections])
    if manifest.replaces:
        return [f"Replaces plan {manifest.replaces}, without {subjects}"]
    return [f"Objections stand to {subjects}"] if subjects else []


def describe_currencies(currencies: Mapping[str, Totals]) -> list[str]:
    lines = [line for each in currencies.items() for line in _describe(*each)]
    return lines or ["Nothing to clear: the input has no debts and no goods."]


def describe_senders(senders: Senders) -> list[str]:
    states = {
        "Reported": senders.reported,
        "Missing": senders.missing,
        "Unreadable": senders.unreadable,
    }
    return [f"{state}: {_first_few(ids)}" for state, ids in states.items() if ids]


def describe_sitting_out(sitting_out: Sequence[SittingOut]) -> list[str]:
    lines = []
    for each in sitting_out:
        debt = f"{each.debt:,f} {each.currency} on {counted(each.invoices, 'invoice')}"
        stock = f"{each.stock:,f} {each.currency} of stock"
        parts = [text for text, size in ((debt, each.invoices), (stock, each.stock)) if size]
        lines.append(f"Sits out: {' and '.join(parts)}, because {each.reason}")
    return lines


def _first_few(ids: Sequence[str]) -> str:
    more = len(ids) - _MOST_NAMED
    return ", ".join(ids[:_MOST_NAMED]) + (f" and {more:,} more" if more > 0 else "")


def _describe(currency: str, totals: Totals) -> list[str]:
    lines = []
    if not totals.settled and totals.bound:
        lines.append("nothing to clear in whole lots")
    elif not (totals.settled or totals.debt_open):
        lines.append("nothing to clear: no debt is open")
    elif not totals.settled:
        lines.append(f"nothing to clear: no cycle runs through {totals.debt_open:,f} of debt")
    elif totals.debt_open:
        lines.append(
            f"cleared {totals.debt_cleared:,f} of {totals.debt_open:,f} in debt "
            f"({totals.cleared_share:.1%}), on {totals.invoices_set_off:,} of "
            f"{counted(totals.invoices_open, 'invoice')}"
        )
    if totals.goods_exchanged:
        transport = (
            f", with {totals.transport_cost:,f} in transport" if totals.transport_cost else ""
        )
        lines.append(
            f"exchanged {totals.goods_exchanged:,f} in goods, in "
            f"{counted(totals.deliveries, 'delivery', 'deliveries')}{transport}"
        )
    if totals.cash_used:
        lines.append(
            f"used {totals.cash_used:,f} in cash: "
            f"{totals.settled / totals.cash_used:,.2f} settled per unit of cash"
        )
    if totals.credit_used:
        lines.append(f"moved {totals.credit_used:,f} in mutual credit")
    if totals.settled:
        lines.append(
            f"for {totals.enterprises_settling:,} of {counted(totals.enterprises, 'enterprise')}"
        )
    if totals.fees:
        lines.append(f"charged {totals.fees:,f} in fees")
    held = {"debt": totals.debt_held, "goods": totals.goods_held, "cash": totals.cash_held}
    if parts := [f"{amount:,f} in {what}" for what, amount in held.items() if amount]:
        lines.append(f"held for approved plans: {', '.join(parts)}")
    return [
        f"{currency if n == 0 else ' ' * len(currency)}  {line}" for n, line in enumerate(lines)
    ]
