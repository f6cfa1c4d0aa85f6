"""The operator's report on one plan. Every list in it is capped, so it stays small at any size."""

from collections import Counter
from collections.abc import Sequence
from decimal import Decimal
from pathlib import Path
from typing import get_args

from barter_core.findings import Finding
from barter_core.input_paths import owner_of
from barter_core.plans.manifest import REPORT_FILE, Control, Manifest, read_manifest, sha256_of
from barter_core.plans.querying import open_plan
from barter_core.reports import charts, summary
from barter_core.reports.amounts import Row, grouped, read
from barter_core.reports.flow_picture import lay_out
from barter_core.reports.pages import render

_MOST_CURRENCIES = 8
_MOST_RANKED = 8
_MOST_FLOWS = 24
_MOST_LISTED = 20
_MOST_LINES = 200
_LISTED_AS_THEY_ARE = ("rates", "deliveries", "payments", "unmet_wants", "near_limits")

# By the `band` of debt_by_age.sql and of relief.sql.
_AGES = ("Not due", "1–30", "31–60", "61–90", "Over 90", "No date")
_RELIEFS = ("None", "To 25%", "To 50%", "To 75%", "Over 75%", "All")


def add_report(draft: Path, verdict: Sequence[Finding]) -> None:
    """Write the report into a plan's folder, and its hash into the manifest."""
    manifest = read_manifest(draft)
    (draft / REPORT_FILE).write_text(_page(draft, manifest, verdict), encoding="utf-8")
    files = manifest.files | {REPORT_FILE: sha256_of(draft / REPORT_FILE)}
    manifest.model_copy(update={"files": files}).write(draft)


def _page(folder: Path, manifest: Manifest, verdict: Sequence[Finding]) -> str:
    with open_plan(folder, manifest) as connection:
        by_currency = {
            "ages": grouped(read(connection, "debt_by_age"), "currency"),
            "rates": grouped(read(connection, "rates"), "settlement_currency"),
            "reliefs": grouped(read(connection, "relief"), "currency"),
            "flows": grouped(read(connection, "main_flows", most=_MOST_FLOWS), "currency"),
            "ranked": grouped(
                read(connection, "ranked_enterprises", most=_MOST_RANKED), "currency"
            ),
            "deliveries": grouped(read(connection, "every_delivery", most=_MOST_LINES), "currency"),
            "payments": grouped(read(connection, "every_payment", most=_MOST_LINES), "currency"),
            "goods": grouped(read(connection, "ranked_goods", most=_MOST_RANKED), "currency"),
            **{
                name: grouped(read(connection, name, most=_MOST_LISTED), "currency")
                for name in ("unmet_wants", "near_limits")
            },
        }
        lists = {
            name: list(read(connection, name, most=_MOST_LISTED))
            for name in ("first_rejects", "largest_mismatches", "held_by_plan")
        }
    totals = manifest.currencies
    busiest = sorted(totals, key=lambda currency: -totals[currency].enterprises)
    sections = {
        currency: _section(currency, {name: rows[currency] for name, rows in by_currency.items()})
        for currency in busiest[:_MOST_CURRENCIES]
    }
    return render(
        "report.html",
        plan=manifest,
        verdict=verdict,
        quality=summary.quality(totals),
        proved=summary.verdict(manifest),
        searches=summary.describe_search(manifest),
        objections=summary.describe_objections(manifest),
        sections=sections,
        controlled=_controlled(manifest),
        files=Counter(file.feed for file in manifest.inputs),
        most=_MOST_LISTED,
        **lists,
    )


def _section(currency: str, rows: dict[str, list[Row]]) -> dict[str, object]:
    ages, reliefs = rows["ages"], rows["reliefs"]
    return {
        **{name: rows[name] for name in _LISTED_AS_THEY_ARE},
        "currencies": [currency, *(row["currency"] for row in rows["rates"])],
        "age_chart": any(_AGES[row["band"]] != "No date" for row in ages)
        and charts.columns(
            "Debt before and after, by days overdue",
            _by_band(ages, _AGES, "debt_before"),
            _by_band(ages, _AGES, "debt_after"),
        ),
        "relief_chart": reliefs
        and charts.columns(
            "Debtors, by the share of their debt that is cleared",
            _by_band(reliefs, _RELIEFS, "debtors"),
        ),
        "picture": rows["flows"] and lay_out(rows["flows"]),
        "enterprises": grouped(rows["ranked"], "takes_part"),
        "goods": grouped(rows["goods"], "side"),
    }


def _by_band(rows: Sequence[Row], labels: Sequence[str], column: str) -> dict[str, Decimal | int]:
    return dict.fromkeys(labels, 0) | {labels[row["band"]]: row[column] for row in rows}


def _controlled(manifest: Manifest) -> dict[str, list[str]]:
    """The members' own lists, by what confirms their reading."""
    lists: dict[tuple[str | None, str | None], set[str | None]] = {}
    for file in manifest.inputs:
        if file.feed == "ledger" and (owner := owner_of(file.feed, file.file))[1]:
            lists.setdefault(owner, set()).add(file.confirmed_by)
    found: dict[str, list[str]] = {each: [] for each in (*get_args(Control), "nothing")}
    for (member, side), controls in lists.items():
        control = controls.pop() if len(controls) == 1 else None
        found[control or "nothing"].append(f"{member} ({side})")
    return {control: names for control, names in found.items() if names}
