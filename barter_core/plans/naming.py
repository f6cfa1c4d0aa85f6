"""From what an operator types to the enterprise, invoice or delivery of an open plan."""

from collections.abc import Callable
from functools import partial

from duckdb import DuckDBPyConnection as Connection

from barter_core.errors import Refused
from barter_core.firm_names import firm_key
from barter_core.identifiers import match_key
from barter_core.plans.manifest import Manifest
from barter_core.plans.objections import Objection
from barter_core.warehouse.catalog import query

_INVOICE_FIELDS = ("enterprise", "counterparty", "reference", "other_ids", "figures")


def find_enterprise(connection: Connection, manifest: Manifest, given: str) -> str:
    """The plan's id for an enterprise, which may be given by any text that it goes by."""
    if enterprise := _find(connection, manifest, given):
        return enterprise
    raise Refused(f"plan {manifest.plan_id} has no enterprise {given}")


def find_invoices(connection: Connection, manifest: Manifest, given: str) -> list[Objection]:
    """Given as ID or as DEBTOR/CREDITOR/ID. Several pairs may use one id. It needs the macros."""
    connection.sql(query("store/figured_invoices").text).create_view("figured_invoices")
    readings = [(None, None, given), *_paths(connection, manifest, given)]
    for is_loose in (False, True):
        found = [
            Objection(kind="invoice", **dict(zip(_INVOICE_FIELDS, row, strict=True)))
            for debtor, creditor, number in readings
            for row in connection.execute(
                query("store/named_invoices").text,
                {"debtor": debtor, "creditor": creditor, "number": number, "is_loose": is_loose},
            ).fetchall()
        ]
        if found:
            return found
    raise Refused(f"plan {manifest.plan_id} has no invoice {given}")


def find_delivery(connection: Connection, manifest: Manifest, given: str) -> Objection:
    """Given as SELLER/BUYER/GOOD."""
    key = _id_key(manifest)
    for seller, buyer, wanted in _paths(connection, manifest, given):
        goods = "select good from deliveries where seller = ? and buyer = ?"
        for (good,) in connection.execute(goods, [seller, buyer]).fetchall():
            if key(good) == key(wanted):
                return Objection(
                    kind="delivery", enterprise=seller, counterparty=buyer, reference=good
                )
    raise Refused(f"plan {manifest.plan_id} has no delivery {given}; write SELLER/BUYER/GOOD")


def _paths(connection: Connection, manifest: Manifest, given: str) -> list[tuple[str, str, str]]:
    """Each way to read the text as two enterprises and a rest. Any of them may hold slashes."""
    parts, paths = given.split("/"), []
    for first in range(1, len(parts) - 1):
        if one := _find(connection, manifest, "/".join(parts[:first])):
            for second in range(first + 1, len(parts)):
                if other := _find(connection, manifest, "/".join(parts[first:second])):
                    paths.append((one, other, "/".join(parts[second:]).strip()))
    return paths


def _find(connection: Connection, manifest: Manifest, given: str) -> str | None:
    ids = connection.table("enterprises").project("enterprise, enterprise")
    others = connection.table("spellings").filter("kind = 'enterprise' and used_by is null")
    for known, key in ((ids, _id_key(manifest)), (others.project("id, spelling"), firm_key)):
        wanted = key(given.strip())
        if len(found := {id_ for id_, text in known.fetchall() if key(text) == wanted}) == 1:
            return str(found.pop())
    return None


def _id_key(manifest: Manifest) -> Callable[[str], str]:
    return partial(match_key, case_sensitive=manifest.settings["case_sensitive_ids"])
