"""Which of a ledger's figures is each invoice's total, with its tax."""

from itertools import permutations

from barter_core.feeds.guessing.arithmetic import (
    are_equal,
    combined,
    is_sum,
    is_tax_on,
    is_within,
    pairs,
    rate_of,
)
from barter_core.feeds.guessing.sample import Figures, Sample
from barter_core.feeds.headers.lexicon import Rank
from barter_core.feeds.values.numbers import ONE
from barter_core.feeds.vocabulary.catalog import tax_rates_e4


def find_total(sample: Sample, shows_open: bool) -> Figures | None:
    """The other candidates are either explained or left as suspects."""
    places = sorted(sample.places.get("amount", []) + sample.places.get("total", []))
    named = [p.position for p in places if not places[1:] or sample.sort(p.position) != "blank"]
    named = named or [place.position for place in places[:1]]
    if sample.positions("debit", "credit") and (sides := _from_sides(sample, named)):
        return sides
    tax = sample.figures(*sample.positions("tax")) if "tax" in sample.places else None
    if tax and not shows_open:
        _doubt_tax_rates(sample, tax, named or sample.positions("net"))
    if not named:
        net = sample.first("net")
        if net is None or tax is None or sample.positions("home_amount", "foreign_amount"):
            return None
        return combined(sample.figures(net), tax, 1)
    if sample.rank(named[0]) is Rank.SET:
        total = sample.figures(named[0])
    elif shows_open:  # which decides what is owed, so the total is only told
        total = sample.figures(min(named, key=lambda p: p not in sample.positions("total")))
    else:
        total = _with_tax(sample, named, tax)
    sample.explain(*(p for p in sample.positions("amount", "total") if p != total.positions[0]))
    if sample.unknown:
        _explain_parts(sample, total)
    return total


def _doubt_tax_rates(sample: Sample, tax: Figures, amounts: list[int]) -> None:
    """Under "VAT" may stand a percentage, which must not be added as money."""
    rates = {rate * ONE // 100 for rate in tax_rates_e4()}
    nets = sample.positions("net")[:1]
    is_added = nets and are_equal(sample.figures(amounts[0]), sample.figures(*nets))
    if not is_added or any(sample.rank(position) is Rank.SET for position in tax.positions):
        return
    rows = [(part, net) for part, net in pairs(tax, sample.figures(*nets)) if part]
    is_a_share = all(rate_of(part, net) is not None for part, net in rows)
    if all(part in rates for part, _ in rows) and not is_a_share:
        sample.file.ask(
            "amount",
            f"{tax.title} may be a percentage. If it is, export the amounts with their tax",
            "tax",
            sample.file.placing("tax", tax.positions[0], "it is money"),
            sample.file.placing("amount", nets[0], "only this is to be settled"),
        ).has_every_answer = False


def _from_sides(sample: Sample, named: list[int]) -> Figures | None:
    debit, credit = sample.positions("debit"), sample.positions("credit")
    sides = sample.figures(*debit[:1], less=credit[:1])
    is_used = bool(debit and credit) and (not named or are_equal(sample.figures(named[0]), sides))
    sample.suspect(*(debit[1:] + credit[1:] if is_used else debit + credit))
    return sides if is_used else None


def _with_tax(sample: Sample, named: list[int], tax: Figures | None) -> Figures:
    total, unknown, file = sample.figures(named[0]), sample.unknown_figures(), sample.file
    for position in [*named[1:], *unknown]:
        other = sample.figures(position)
        if are_equal(total, other):
            continue
        if _is_gross(sample, other, total, tax, unknown):
            file.say(f"{other.title} is owed, since it is {total.title} with tax")
            sample.explain(*(p for p in unknown if is_sum(other, total, sample.figures(p))))
            sample.assign(total.positions[0], "net")
            sample.assign(position, "total")
            total = other
        elif position in named and not _is_gross(sample, total, other, tax, unknown):
            if sample.rank(position) != sample.rank(named[0]):
                sample.suspect(position)
            else:
                choices = (file.placing("amount", p) for p in (named[0], position))
                cause = f"{total.title} and {other.title} could both be amount"
                file.ask("amount", cause, "amount", *choices)
    if tax is None or not any(tax.values):
        return total
    net = sample.first("net")
    if net is not None and are_equal(sample.figures(net), total):
        return combined(sample.figures(net), tax, 1)
    is_included = is_tax_on(tax, combined(total, tax, -1), 1)
    is_added = is_tax_on(tax, total, 1)
    is_called_total = total.positions[0] in sample.positions("total")
    has_net = adjustments(sample, total, [*unknown, *sample.positions("withheld")]) or any(
        is_sum(total, sample.figures(p), tax) for p in [*sample.positions("net"), *unknown]
    )
    if not has_net and (is_added > is_included if is_called_total else is_added >= is_included):
        file.ask(
            "amount",
            f"{total.title} may or may not include {tax.title}",
            "tax",
            file.placing("net", total.positions[0], "the tax is owed on top of it"),
            file.ignoring(*tax.positions, remark="the tax is in it"),
        )
    return total


def _is_gross(
    sample: Sample, gross: Figures, net: Figures, tax: Figures | None, unknown: list[int]
) -> bool:
    if tax is not None and is_sum(gross, net, tax):
        return True
    if not is_within(net, gross):
        return False
    difference = combined(gross, net, -1)
    is_called_total = gross.positions[0] in sample.positions("total")
    is_shown = any(are_equal(sample.figures(position), difference) for position in unknown)
    if is_called_total:
        return is_tax_on(difference, net, 1 if is_shown else 2)
    return is_shown and is_tax_on(difference, net)


def _explain_parts(sample: Sample, total: Figures) -> None:
    """Unknown columns that split the total into net and tax, or that repeat it."""
    unknown = sample.unknown_figures()
    figures = {p: sample.figures(p) for p in (*unknown, *sample.positions("net", "tax"))}
    sample.explain(*(p for p in unknown if are_equal(figures[p], total)))
    for position in adjustments(sample, total, sample.unknown_figures()):
        sample.explain(position)
        sample.file.say(f"{total.title} already allows for {figures[position].title}")
    for net, tax in permutations(figures, 2):
        is_named = net in sample.positions("net") or tax in sample.positions("tax")
        if {net, tax}.isdisjoint(sample.unknown) or not is_sum(total, figures[net], figures[tax]):
            continue
        if is_named or is_tax_on(figures[tax], figures[net]):
            sample.explain(*{net, tax}.intersection(sample.unknown))
            sample.file.say(f"{figures[net].title} and {figures[tax].title} are net and tax")


def adjustments(sample: Sample, total: Figures, among: list[int]) -> list[int]:
    """What lies between net with tax and the total, such as freight or tax that is withheld."""
    if "net" not in sample.places or "tax" not in sample.places:
        return []
    gross = sample.figures(sample.positions("net")[0], *sample.positions("tax"))
    return [
        other.positions[0]
        for other in map(sample.figures, among)
        if any(other.values) and (is_sum(gross, total, other) or is_sum(total, gross, other))
    ]
