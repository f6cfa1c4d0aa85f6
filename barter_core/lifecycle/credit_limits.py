"""Whether a change of the binding plans keeps every member's credit within its limits."""

from collections import defaultdict
from decimal import Decimal
from pathlib import Path

from barter_core.accounts.accounts import Accounts
from barter_core.accounts.balances import Key
from barter_core.accounts.following import plan_folder
from barter_core.accounts.wording import money
from barter_core.errors import Refused
from barter_core.plans.manifest import read_manifest
from barter_core.plans.querying import open_plan
from barter_core.warehouse.catalog import query

_MOST_NAMED = 5
_ZERO = Decimal(0)


def require_room(
    accounts: Accounts, refusal: str, added: Path | None = None, undone: str | None = None
) -> None:
    """The plan in the folder `added` would come to bind, and the plan `undone` would cease to.

    The limits are the latest register's. A balance that is beyond one may move back, and so may
    return to where the undone plan found it. No undoing hands a member what was written off.
    """
    coming = _moves(added)
    going = _moves(plan_folder(accounts.store, undone) if undone else None)
    if not (coming or going):
        return
    balances, register = accounts.balances, accounts.register
    holdings = balances.holdings()
    ids = {id_: balances.holder(id_) for id_, _ in (*coming, *going, *holdings)}
    successors = register.successors(ids.values())

    def present(key: Key) -> Key:
        return successors.get(ids[key[0]], ids[key[0]]), key[1]

    now, written_off, change, found = (defaultdict[Key, Decimal](Decimal) for _ in range(4))
    for key, held in holdings.items():
        now[present(key)] += held.amount
        written_off[present(key)] += held.written_off
    for key, (before, after) in coming.items():
        change[present(key)] += after - before
    for key, (before, after) in going.items():
        change[present(key)] -= after - before
        found[present(key)] += before
    faults = []
    for key, moved in change.items():
        member, currency = key
        listed = register.members.get(member, {})
        listed = listed if currency == register.settings.credit_currency else {}
        limit, cap = (listed.get(name) or _ZERO for name in ("credit_limit", "credit_cap"))
        end, own = now[key] + moved, (now[key], found[key])
        allowed = (-limit, cap, *own)
        if not min(allowed) <= end <= max(allowed):
            name, most = ("credit_limit", limit) if end < 0 else ("credit_cap", cap)
            why = f"its {name} is {money(most, currency)}"
        elif undone and end * written_off[key] > 0 and not min(own) <= end <= max(own):
            why = f"{money(abs(written_off[key]), currency)} of it has been written off"
        else:
            continue
        ends = f"from {money(now[key], currency)} to {money(end, currency)}"
        faults.append(f"the credit of {member} would go {ends}, and {why}")
    if faults:
        more = len(faults[_MOST_NAMED:])
        raise Refused(refusal, *faults[:_MOST_NAMED], *[f"and {more:,} more"] * bool(more))


def _moves(folder: Path | None) -> dict[Key, tuple[Decimal, Decimal]]:
    """The balances before and after the plan, where they differ."""
    if not folder:
        return {}
    manifest = read_manifest(folder)
    if not any(totals.credit_used for totals in manifest.currencies.values()):
        return {}
    with open_plan(folder, manifest) as plan:
        rows = plan.execute(query("accounts/plan_credit").text).fetchall()
    return {(member, currency): (before, after) for member, currency, before, after in rows}
