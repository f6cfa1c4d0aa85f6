"""Automatic approval, once the time to object to a plan has passed."""

import datetime as dt
from collections.abc import Iterator

from barter_core.errors import Refused
from barter_core.plans.lifecycle import approve
from barter_core.plans.store import Store

# After this, too much may have been paid since the extracts, so a person must decide.
_LAPSE = dt.timedelta(days=2)


def approve_due(store: Store, now: dt.datetime) -> Iterator[str]:
    """Approve each night's newest plan if it is waiting and due, and tell what happened."""
    newest = {plan.date: plan for plan in store.history().oldest_first()}
    for plan in newest.values():
        if plan.state != "proposed" or not store.folder(plan.plan_id).is_dir():
            continue
        manifest = store.manifest(plan.plan_id)
        deadline = manifest.object_by
        if deadline and manifest.settings["auto_approve"] and deadline <= now < deadline + _LAPSE:
            try:
                yield approve(store, plan.plan_id)
            except Refused as refusal:
                yield f"Not approved automatically: {refusal.problems[0]}"
