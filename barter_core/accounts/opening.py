"""Opening the accounts. They first take in whatever has happened to the plans."""

from collections.abc import Iterator
from contextlib import contextmanager

from barter_core.accounts.accounts import Accounts
from barter_core.accounts.following import follow_plans, sources_that_stand
from barter_core.accounts.postings import missing_postings, require_known_postings, write_postings
from barter_core.accounts.taking_over import recover_write_offs
from barter_core.accounts.upgrade import needs_upgrade, upgrade
from barter_core.plans.store import Store
from barter_core.plans.views import write_views


@contextmanager
def open_accounts(store: Store) -> Iterator[Accounts]:
    """Take the store's lock. What the caller does to the plans is posted before it is let go."""
    with store.locked() as history:
        accounts = Accounts(store, history)
        require_known_postings(accounts)
        _catch_up(accounts)
        yield accounts
        accounts.commit()
        _catch_up(accounts)


def read_accounts(store: Store) -> Accounts:
    """The accounts, for a reader.

    It takes the lock only to finish an upgrade, or a killed command's work.
    """
    history = store.saved_history()
    accounts = Accounts(store, history)
    posted = {key: each.source.failure for key, each in accounts.balances.posted.items()}
    standing = {key: failure for key, (_, failure) in sources_that_stand(history).items()}
    if posted == standing and not needs_upgrade(accounts) and not missing_postings(accounts):
        return accounts
    with open_accounts(store) as caught_up:
        return caught_up


def _catch_up(accounts: Accounts) -> None:
    if needs_upgrade(accounts):
        upgrade(accounts)
    follow_plans(accounts, accounts.history)
    recover_write_offs(accounts)
    accounts.commit()
    write_postings(accounts)
    if not accounts.is_saved:
        write_views(accounts.store.root, accounts.store.work)
        accounts.save()
