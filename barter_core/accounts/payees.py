"""To which account a member is paid, or why it must wait."""

from typing import NamedTuple

from barter_core.accounts.accounts import Accounts
from barter_core.accounts.balances import Account
from barter_core.accounts.register import Register
from barter_core.accounts.sepa import needs_payers_address, postal_address
from barter_core.identity.banking import bank_code, iban_fault, is_bank_currency


class Payee(NamedTuple):
    iban: str = ""
    waits: str = ""  # why it cannot be paid


def find_payee(accounts: Accounts, enterprise: str, currency: str) -> Payee:
    if not is_bank_currency(currency):
        return Payee(waits=f"{currency} is no currency that a bank pays")
    reference = accounts.balances.account(enterprise, currency).reference
    if line := accounts.doubted_debits.get(reference):
        return Payee(
            waits=f"line {line.line_id} quotes its payout, and may have paid some of it; say whose "
            "that is with `barter record owner`"
        )
    payee, operator = _account_to_pay(accounts, enterprise, currency), accounts.register.operator
    own_iban = bank_code(operator["iban"] or payee.iban)
    if payee.iban and needs_payers_address(payee.iban, own_iban) and not postal_address(operator):
        return Payee(
            waits="a payment beyond the EEA needs the operator's address; set the street, town "
            "and country under [operator], and run the night again"
        )
    return payee


def registered_iban(register: Register, enterprise: str) -> str | None:
    iban = register.members.get(enterprise, {}).get("iban")
    return bank_code(iban) if iban else None


def known_ibans(account: Account, registered: str | None) -> list[str]:
    """The valid ones of its plans, and then of the register."""
    named = dict.fromkeys(filter(None, (*account.ibans, registered)))
    return [iban for iban in named if not iban_fault(iban)]


def _account_to_pay(accounts: Accounts, enterprise: str, currency: str) -> Payee:
    """A changed account is how payments are stolen, so neither is paid on the register's word."""
    registered = registered_iban(accounts.register, enterprise)
    known = known_ibans(accounts.balances.account(enterprise, currency), registered)
    chosen = accounts.balances.confirmations.get(enterprise)
    if chosen and chosen.registered == registered and {*known} <= {*chosen.among, chosen.iban}:
        return Payee(chosen.iban)
    if known == [registered]:
        return Payee(known[0])
    if not known:
        fault = iban_fault(registered) if registered else "no IBAN"
        return Payee(waits=f"the register has {fault}; mend it, and run the night again")
    earlier = " and ".join(iban for iban in known if iban != registered)
    return Payee(
        waits=f"its IBAN has changed since the plan, from {earlier} to {registered or 'none'}; "
        "ask the member, and confirm one with `barter record iban`"
    )
