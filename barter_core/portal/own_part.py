"""One member's own rows of a plan, and its objection to one of them."""

import hashlib
from operator import itemgetter

from barter_core.errors import Declined
from barter_core.feeds.advice import undated
from barter_core.feeds.uploads import as_file_name
from barter_core.input_paths import owner_of
from barter_core.lifecycle.objecting import raise_objection
from barter_core.plans.manifest import Manifest
from barter_core.plans.naming import exact_invoice
from barter_core.plans.objections import Objection
from barter_core.plans.querying import open_plan
from barter_core.plans.store import Store
from barter_core.portal.asking import for_a_member
from barter_core.reports.amounts import Row, read
from barter_core.warehouse.macros import define_macros

WHOLE_PART = "all"


def own_rows(store: Store, plan: Manifest, name: str, enterprise: str, **more: str) -> list[Row]:
    """The member's rows of a query in `sql/reports` that takes the variable `enterprise`."""
    with open_plan(store.folder(plan.plan_id), plan) as connection:
        return list(read(connection, name, enterprise=enterprise, **more))


def own_rejects(store: Store, plan: Manifest, enterprise: str) -> list[Row]:
    rows = own_rows(store, plan, "own_rejects", name := as_file_name(enterprise))
    return [
        row | {"reason": for_a_member(row["reason"])}
        for row in rows
        if owner_of(undated(row["file"]).partition("/")[0], row["file"])[0] == name
    ]


def own_lines(store: Store, plan: Manifest, enterprise: str) -> dict[str, Row]:
    """The member's lines, by a key that a form can send back.

    So it can name no line but its own.
    """
    rows = own_rows(store, plan, "lines_to_object_to", enterprise, search="")
    rows.sort(key=itemgetter("kind", "path"))
    return {hashlib.sha256(repr(row).encode()).hexdigest()[:16]: row for row in rows}


def object_to(store: Store, plan: Manifest, enterprise: str, key: str, why: str) -> str:
    lines = own_lines(store, plan, enterprise)
    if key == WHOLE_PART and lines:
        objection = Objection(kind="enterprise", enterprise=enterprise)
    elif not (line := lines.get(key)):
        raise Declined("choose one of your lines")
    elif line["kind"] == "delivery":
        objection = Objection.model_validate(line)
    else:
        with open_plan(store.folder(plan.plan_id), plan) as connection:
            define_macros(connection, plan.settings["case_sensitive_ids"])
            parties = line["enterprise"], line["counterparty"]
            objection = exact_invoice(connection, *parties, line["reference"])
    return raise_objection(store, plan.plan_id, enterprise, objection, why)
