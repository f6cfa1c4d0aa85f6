"""Pay-ins on trust. An entry stands in for the money until it is seen, or the plan is undone."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from decimal import Decimal

from barter_core.accounts.accounts import Accounts
from barter_core.accounts.entries import Entry

# Older pay-ins were paid long ago, if nobody has said otherwise, so other money is not for them.
_DAYS_AWAITED = 60

_PayIn = tuple[str, str, str | None, str | None]  # its payer, currency, plan and reference


class _OpenTrust:
    """What is still trusted of some pay-ins, by payer and currency."""

    def __init__(self, accounts: Accounts) -> None:
        self._accounts = accounts
        self.left: defaultdict[tuple[str, str], dict[_PayIn, Entry]] = defaultdict(dict)

    def load(
        self,
        plan_ids: Iterable[str] = (),
        references: Iterable[str] = (),
        payers: Iterable[str] = (),
    ) -> None:
        balances, found = self._accounts.balances, dict[_PayIn, Entry]()
        wanted = {"plan_ids": plan_ids, "references_wanted": references, "payers": payers}
        lists = {name: list(values) for name, values in wanted.items()}
        for entry in self._accounts.select(Entry, "open_trust", 0, **lists):
            key = balances.holder(entry.enterprise), entry.currency, entry.plan_id, entry.reference
            earlier = found[key].amount if key in found else 0
            found[key] = replace(entry, enterprise=key[0], amount=entry.amount + earlier)
        for each, entry in found.items():
            if entry.plan_id in balances.posted:
                self.left[entry.enterprise, entry.currency].setdefault(each, entry)

    def of(self, entry: Entry) -> list[tuple[_PayIn, Entry]]:
        """The trusted pay-ins of the entry's member and currency, the oldest first."""
        holder = self._accounts.balances.holder(entry.enterprise)
        return sorted(self.left[holder, entry.currency].items(), key=lambda each: each[1].date)

    def take(self, key: _PayIn, trust: Entry, most: Decimal, because: Entry) -> Decimal:
        taken = max(Decimal(0), min(most, trust.amount))
        self.left[trust.enterprise, trust.currency][key] = replace(
            trust, amount=trust.amount - taken
        )
        entry_id = f"{because.entry_id}/trust/{trust.reference or trust.plan_id}"
        self._accounts.add(replace(trust, entry_id=entry_id, amount=-taken, origin=because.origin))
        return taken


def still_expected(accounts: Accounts, receipt: Entry) -> Decimal:
    """The member's debt, and what is still trusted of the pay-in that it quotes."""
    trusted = _OpenTrust(accounts)
    trusted.load(references=filter(None, [receipt.reference]))
    debt = max(Decimal(0), -accounts.balances.account(receipt.enterprise, receipt.currency).cash)
    return sum((trust.amount for _, trust in trusted.of(receipt)), debt)


def give_trust(accounts: Accounts, pay_in: Entry) -> None:
    """Money that came in for a plan which was then replaced is not expected a second time."""
    in_hand = accounts.balances.account(pay_in.enterprise, pay_in.currency).paid_ahead
    amount = max(Decimal(0), -pay_in.amount - in_hand)
    accounts.add(
        replace(pay_in, entry_id=f"{pay_in.entry_id}/trust", amount=amount, cause="on trust")
    )


def withdraw_trust(accounts: Accounts, plan_id: str, reversals: Sequence[Entry]) -> None:
    """Add the reversals of a plan's payments, each followed by the end of its trust."""
    trusted = _OpenTrust(accounts)
    trusted.load(plan_ids=[plan_id])
    for reversal in reversals:
        accounts.add(reversal)
        for key, trust in trusted.of(reversal):
            if trust.reference == reversal.reference:
                trusted.take(key, trust, trust.amount, reversal)


def add_movements(accounts: Accounts, movements: Sequence[Entry]) -> None:
    """Add money that has moved.

    What a member pays goes to the pay-in that it quotes, then to its debt, and then to its other
    recent pay-ins on trust. Only the rest is the member's to get back.
    """
    balances, trusted = accounts.balances, _OpenTrust(accounts)
    on_trust = [each.source.date for each in balances.posted.values() if each.source.is_on_trust]
    if on_trust:
        trusted.load(references=filter(None, (each.reference for each in movements)))
    spare: list[tuple[Entry, Decimal]] = []
    for entry in movements:
        debt = max(Decimal(0), -balances.account(entry.enterprise, entry.currency).cash)
        accounts.add(entry)
        if entry.cause == "received" and entry.amount > 0:
            left = entry.amount
            for key, trust in trusted.of(entry):
                if trust.reference == entry.reference:
                    left -= trusted.take(key, trust, left, entry)
            spare += [(entry, left - debt)] if left > debt else []
    if not (spare and on_trust):
        return
    payers = {balances.holder(entry.enterprise) for entry, _ in spare}
    former_ids = (id_ for id_, present in balances.successors.items() if present in payers)
    trusted.load(payers=[*payers, *former_ids])
    newest = max(each.source.date for each in balances.posted.values() if not each.source.failure)
    for entry, left in spare:
        for key, trust in reversed(trusted.of(entry)):
            if newest - trust.date <= dt.timedelta(_DAYS_AWAITED):
                left -= trusted.take(key, trust, left, entry)
