"""From what an operator types to the enterprise, invoice or delivery of an open plan."""

import re
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from duckdb import DuckDBPyConnection as Connection
from rapidfuzz import fuzz, process

from barter_core.errors import Refused
from barter_core.identity.firm_names import firm_key, parse_name
from barter_core.identity.identifiers import match_key
from barter_core.plans.manifest import Manifest
from barter_core.plans.objections import CREDIT_MARK, Objection
from barter_core.plans.querying import define_figured_invoices
from barter_core.warehouse.catalog import query

_INVOICE_FIELDS = ("enterprise", "counterparty", "reference", "other_ids", "figures")
_COUNTRY = re.compile(r"^\s*[A-Za-z]{2}(?=\W*\d)")
_MOST_SUGGESTED = 3
_LEAST_LIKENESS = 70  # out of 100


def find_enterprise(
    connection: Connection, manifest: Manifest, given: str, loosely: bool = False
) -> str:
    """The plan's id for an enterprise, which may be given by any text that it goes by.

    Where nothing is changed, `loosely` also takes a member's own code for it, or a part of its
    name, if that fits only one.
    """
    if enterprise := _find(connection, manifest, given):
        return enterprise
    texts = _texts(connection)
    words = {*parse_name(given).words}
    known = [(id_, {*parse_name(text).words}) for id_, text in texts if words]
    fitting = {id_ for id_, own in known if words == own}
    fitting = fitting or {id_ for id_, own in known if words < own}
    if loosely and len(fitting) == 1:
        return fitting.pop()
    names = dict(connection.execute("select enterprise, name from enterprises").fetchall())
    likely = sorted(fitting)[:_MOST_SUGGESTED] or _alike(given, texts)
    shown = " or ".join(f"{id_} ({names[id_]})" if names.get(id_) else id_ for id_ in likely)
    advice = f"; did you mean {shown}?" if likely else ""
    raise Refused(f"plan {manifest.plan_id} has no enterprise {given}{advice}")


def find_invoices(connection: Connection, manifest: Manifest, given: str) -> list[Objection]:
    """Given as ID or as DEBTOR/CREDITOR/ID. Several pairs may use one id. It needs the macros."""
    define_figured_invoices(connection)
    paths = _paths(connection, manifest, given)
    readings = [(None, None, given), *paths]
    # A credit note may be given the way that it stands in the lists.
    turned = [(creditor, debtor, number + CREDIT_MARK) for debtor, creditor, number in paths]
    found = (
        _named(connection, readings)
        or [each for each in _named(connection, turned) if each.is_credit_note]
        or _named(connection, readings, is_loose=True)
    )
    if found:
        return found
    raise Refused(f"plan {manifest.plan_id} has no invoice {given}")


def exact_invoice(connection: Connection, debtor: str, creditor: str, number: str) -> Objection:
    """The objection to an invoice that is named by the plan's own ids. It needs the macros."""
    define_figured_invoices(connection)
    named = _named(connection, [(debtor, creditor, number)])
    return next(each for each in named if each.reference == number)


def _named(
    connection: Connection, ways: Sequence[tuple[str | None, ...]], is_loose: bool = False
) -> list[Objection]:
    return [
        _invoice(row)
        for debtor, creditor, number in ways
        for row in connection.execute(
            query("store/named_invoices").text,
            {"debtor": debtor, "creditor": creditor, "number": number, "is_loose": is_loose},
        ).fetchall()
    ]


def find_delivery(connection: Connection, manifest: Manifest, given: str) -> Objection:
    """Given as SELLER/BUYER/GOOD."""
    key = _id_key(manifest)
    others = []
    for seller, buyer, wanted in _paths(connection, manifest, given):
        goods = "select distinct good from deliveries where seller = ? and buyer = ? order by good"
        for (good,) in connection.execute(goods, [seller, buyer]).fetchall():
            if key(good) == key(wanted):
                return Objection(
                    kind="delivery", enterprise=seller, counterparty=buyer, reference=good
                )
            others.append(f"{seller}/{buyer}/{good}")
    likely = " or ".join(others[:_MOST_SUGGESTED])
    advice = (
        f"did you mean {likely}?" if likely else "write SELLER/BUYER/GOOD, as `deliveries` has them"
    )
    raise Refused(f"plan {manifest.plan_id} has no delivery {given}; {advice}")


def _invoice(row: tuple[Any, ...]) -> Objection:
    return Objection(kind="invoice", **dict(zip(_INVOICE_FIELDS, row, strict=True)))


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
    # The spellings have each tax id with and without its country, unless the register names none.
    tax_ids = connection.table("enterprises").filter("tax_id is not null")
    for known, key, text in (
        (ids, _id_key(manifest), given.strip()),
        (others.project("id, spelling"), firm_key, given),
        (tax_ids.project("enterprise, tax_id"), firm_key, _COUNTRY.sub("", given)),
    ):
        wanted = key(text)
        if len(found := {id_ for id_, own in known.fetchall() if key(own) == wanted}) == 1:
            return str(found.pop())
    return None


def _texts(connection: Connection) -> list[tuple[str, str]]:
    """Each enterprise's id, with each text that anyone has used for it."""
    return connection.execute(
        "select enterprise, unnest([enterprise, coalesce(name, enterprise)]) from enterprises "
        "union select id, spelling from spellings where kind = 'enterprise' order by all"
    ).fetchall()


def _alike(given: str, texts: list[tuple[str, str]]) -> list[str]:
    parts = [(id_, part) for id_, text in texts for part in (text, *text.split())]
    choices = [match_key(part) for _, part in parts]
    found = process.extract(
        match_key(given), choices, scorer=fuzz.ratio, score_cutoff=_LEAST_LIKENESS, limit=20
    )
    best = (parts[index][0] for _, score, index in found if score > found[0][1] - 5)
    return list(dict.fromkeys(best))[:_MOST_SUGGESTED]


def _id_key(manifest: Manifest) -> Callable[[str], str]:
    return partial(match_key, case_sensitive=manifest.settings["case_sensitive_ids"])
