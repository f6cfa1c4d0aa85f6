"""Amounts and balances in words."""

from decimal import Decimal

from barter_core.accounts.balances import Balances
from barter_core.accounts.entries import OPERATOR
from barter_core.identity.banking import iso_decimals
from barter_core.quantities.scales import with_decimals


def shown(amount: Decimal, currency: str) -> Decimal:
    """The amount with its currency's decimals, and never rounded."""
    return with_decimals(amount, iso_decimals(currency))


def money(amount: Decimal, currency: str) -> str:
    return f"{shown(amount, currency):,f} {currency}"


def standing(balances: Balances, enterprise: str, currency: str) -> str:
    cash = balances.account(enterprise, currency).cash
    if enterprise == OPERATOR:
        words = f"The operator's own money stands at {money(cash, currency)}."
    elif cash > 0:
        words = f"{enterprise} is due {money(cash, currency)}, which the next bank file pays."
    else:
        has_others = any(each.cash for each in balances.accounts.get(enterprise, {}).values())
        nothing = f"nothing in {currency}" if has_others else "nothing"
        words = f"{enterprise} owes {money(-cash, currency) if cash else nothing}."
    if held := balances.credit.get(enterprise, {}).get(currency):
        whose = "The operator's own" if enterprise == OPERATOR else "Its"
        words += f" {whose} credit stands at {money(held.amount, currency)}."
    return words
