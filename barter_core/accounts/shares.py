"""How much of each positive balance the money that has come in can pay."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction

from barter_core.accounts.balances import Balances, Key
from barter_core.accounts.entries import OPERATOR
from barter_core.identity.banking import iso_decimals

_ZERO = Decimal(0)


@dataclass
class Shares:
    amounts: dict[Key, Decimal] = field(default_factory=dict)
    short: set[Key] = field(default_factory=set)  # those whose market lacks money
    debts: dict[Key, Decimal] = field(default_factory=dict)


def share_out(
    balances: Balances, collects_first: bool, limits: Mapping[Key, Decimal] | None = None
) -> Shares:
    """Every plan adds up to zero, so money is short by just what members owe of their pay-ins.

    Currencies that convert into each other are one market, at the rates of its latest plan.
    With `limits`, what is there goes only to those members, up to those amounts.
    """
    shares = Shares()
    markets: defaultdict[str, dict[Key, Decimal]] = defaultdict(dict)
    for key, amount in _between_members(balances).items():
        rate = balances.rates.get(key[1])
        markets[rate.settlement_currency if rate else key[1]][key] = amount
    for cash in markets.values():
        claims = {key: amount for key, amount in cash.items() if amount > 0}
        debts = {key: -amount for key, amount in cash.items() if amount < 0}
        shares.debts |= debts
        if debts and collects_first:
            there = _value(balances, claims) - _value(balances, debts)
            if limits is not None:
                claims = {
                    key: min(claim, max(limits.get(key, _ZERO), _set_aside(balances, key)))
                    for key, claim in claims.items()
                }
            shares.amounts |= _in_proportion(balances, claims, min(there, _value(balances, claims)))
            shares.short |= claims.keys()
        else:
            shares.amounts |= {key: whole_units(amount, key[1]) for key, amount in claims.items()}
    return shares


def _between_members(balances: Balances) -> dict[Key, Decimal]:
    """The cash balances without the operator's charges, since no payout waits for those.

    Nor does its income pay for a default. It owes what it has taken or granted beyond that.
    """
    cash, unpaid = {}, defaultdict[str, Decimal](Decimal)
    for enterprise, currency, account in balances.every_account():
        cash[enterprise, currency] = account.cash + account.charges
        unpaid[currency] += account.charges
    for currency, own in balances.accounts.get(OPERATOR, {}).items():
        cash[OPERATOR, currency] = min(_ZERO, own.cash - unpaid[currency])
    return cash


def _in_proportion(
    balances: Balances, claims: Mapping[Key, Decimal], there: Fraction
) -> dict[Key, Decimal]:
    """What was set aside for a payee that had to wait is its own, and is not shared again."""
    shares = {key: min(claim, _set_aside(balances, key)) for key, claim in claims.items()}
    if _value(balances, shares) > there:  # money has been taken back since
        shares = dict.fromkeys(claims, _ZERO)
    unmet = {key: claims[key] - shares[key] for key in claims}
    if (spare := there - _value(balances, shares)) <= 0:
        return shares
    part, remainders = spare / _value(balances, unmet), {}
    for key, claim in unmet.items():
        units, remainders[key] = divmod(Fraction(claim) * part / Fraction(_unit(key[1])), 1)
        shares[key] += units * _unit(key[1])
    spare = there - _value(balances, shares)
    for key in sorted(unmet, key=lambda each: -remainders[each]):
        unit = _unit(key[1])
        if shares[key] + unit <= claims[key] and (cost := _value(balances, {key: unit})) <= spare:
            shares[key], spare = shares[key] + unit, spare - cost
    return shares


def _set_aside(balances: Balances, key: Key) -> Decimal:
    return balances.set_aside.get(key[1], {}).get(key[0], _ZERO)


def _value(balances: Balances, amounts: Mapping[Key, Decimal]) -> Fraction:
    totals: defaultdict[str, Decimal] = defaultdict(Decimal)
    for (_, currency), amount in amounts.items():
        totals[currency] += amount
    rates = {currency: rate.units for currency, rate in balances.rates.items()}
    values = (Fraction(total) / Fraction(rates.get(name, 1)) for name, total in totals.items())
    return sum(values, Fraction(0))


def whole_units(amount: Decimal, currency: str) -> Decimal:
    """The settings may give a currency more decimals than a bank pays. The rest stays owed."""
    return amount // _unit(currency) * _unit(currency)


def _unit(currency: str) -> Decimal:
    return Decimal(1).scaleb(-iso_decimals(currency))
