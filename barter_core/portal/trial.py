"""Reads one upload as the night will. It runs as a process of its own: see `sandbox.py`."""

import shutil
import sys
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal

import polars as pl
from duckdb import DuckDBPyConnection as Connection

from barter_core.errors import Problem
from barter_core.feeds.advice import undated
from barter_core.feeds.discovery import FeedFile, shared_files
from barter_core.feeds.feed import FeedReading, read_feed
from barter_core.feeds.members import Members
from barter_core.feeds.register import read_members
from barter_core.feeds.stored import StoredLayouts, copy_layouts, sources_of
from barter_core.feeds.upload_checks import check_uploads, open_totals
from barter_core.feeds.uploads import UPLOADS, Upload
from barter_core.plans.store import Store
from barter_core.portal.asking import MOST_TOLD, first_question, for_a_member, told
from barter_core.portal.verdict import Job, Verdict
from barter_core.quantities.scales import MAX_TOTAL_MINOR, to_decimal
from barter_core.settings import Settings, load_settings
from barter_core.stages.derive import stage
from barter_core.stages.ingest import ingest
from barter_core.stages.preflight import listings
from barter_core.stages.run import Request, Run
from barter_core.warehouse.catalog import query

MOST_UNPACKED_BYTES = 200 * 2**20
# So that no few members can push a night's sums past what it can add up.
_MOST_MINOR = MAX_TOTAL_MINOR // 10**4
_TOO_LARGE = "Its amounts are too large. Speak to the operator."
_MOST_ROWS, _MOST_LISTINGS = 5, 200


def judge(job: Job) -> Verdict:
    if zipfile.is_zipfile(job.file):
        with zipfile.ZipFile(job.file) as packed:
            if sum(each.file_size for each in packed.infolist()) > MOST_UNPACKED_BYTES:
                return Verdict(faults=["It is too large once it is unpacked. Save it as CSV."])
    settings = load_settings(job.input_folder).changed(sources={})  # this process has no password
    shutil.rmtree(scratch := job.file.with_name("trial"), ignore_errors=True)
    (store := Store(scratch / "out")).create()
    upload, again = job.upload, list(job.upload.earlier_answers)
    copy_layouts(job.layouts, sources_of([FeedFile.of(0, upload, job.file)]), store.layouts)
    while True:
        file = FeedFile.of(0, upload, job.file)
        reading = read_feed(file.feed, [file], settings, StoredLayouts(store.layouts))
        if not reading.refusals:
            verdict = _what_it_holds(job, upload, reading, settings, store)
            break
        verdict = first_question(reading.refusals, file)
        # An earlier answer holds only where its question comes again.
        offered = {option.answer for option in verdict.options}
        if not (answer := next((each for each in again if each in offered), None)):
            break
        again.remove(answer)
        upload = upload.answered(answer)
    verdict.upload = upload
    return verdict


def _what_it_holds(
    job: Job, upload: Upload, reading: FeedReading, settings: Settings, store: Store
) -> Verdict:
    file, [read], rows = FeedFile.of(0, upload, job.file), reading.files, reading.table
    if check_uploads(rows, [file], (), Members(), settings).refusals:
        members = read_members(job.input_folder, settings)  # it may go by its name or an alias
        if faults := check_uploads(rows, [file], (), members, settings).refusals:
            return Verdict(faults=told(faults, file))
    verdict = Verdict(warnings=told(reading.warnings, file), how=read.how, count=read.rows)
    if file.side:
        sound = rows.filter(pl.col("problem").is_null())
        amounts = (
            sound[name].cast(pl.Int128).abs().sum() for name in ("amount_minor", "paid_minor")
        )
        if sum(amounts) > _MOST_MINOR:
            return Verdict(faults=[_TOO_LARGE])
        [verdict.totals] = open_totals(rows, [file], settings)
        partner = "Customer" if file.side == "receivables" else "Supplier"
        verdict.headers = [partner, "Invoice", "Due", "Open"]
        verdict.rows = list(_first_debts(sound, file, settings))
    with _staged(job, upload, settings, store) as warehouse:
        rejected = warehouse.execute(
            query("preflight/own_rejects").text, {"file": file.name}
        ).fetchall()
        problems = [Problem(cause, file.name, line) for line, cause in rejected]
        verdict.rejected, verdict.rejected_count = told(problems, file), len(problems)
        if file.side:
            verdict.warnings += _outsiders(warehouse)
        else:
            _add_listings(verdict, warehouse)
    return verdict


@contextmanager
def _staged(job: Job, upload: Upload, settings: Settings, store: Store) -> Iterator[Connection]:
    """Who is who, repeated rows and units are the business of staging. It sees only this list."""
    folder = store.root.with_name("input")
    (own := folder / UPLOADS / "own").mkdir(parents=True)
    (own / "list.json").write_text(upload.model_dump_json(), encoding="utf-8")
    (own / upload.file).symlink_to(job.file)
    for file in shared_files(job.input_folder, ("enterprises", "aliases", "goods", "units")):
        (link := folder / undated(file.name)).parent.mkdir(parents=True, exist_ok=True)
        link.symlink_to(file.path.absolute())
    alone = settings.model_dump() | {"settlement_currency": None, "max_rejected_share": 1}
    request = Request(folder, settings.operations.today(), overrides=alone, earlier=store)
    with Run(request, store.root.parent) as run:
        ingest(run)
        stage(run)
        yield run.warehouse


def _first_debts(rows: pl.DataFrame, file: FeedFile, settings: Settings) -> Iterator[list[str]]:
    party = "debtor" if file.side == "receivables" else "creditor"
    for row in rows.head(_MOST_ROWS).iter_rows(named=True):
        left, currency = row["amount_minor"] - (row["paid_minor"] or 0), row["currency"]
        amount = f"{to_decimal(left, settings.decimals_of(currency)):,f} {currency}"
        partner = " ".join(filter(None, (row[party], row[f"{party}_name"])))
        yield [partner, row["invoice_id"] or "", str(row["due_date"] or ""), amount]


def _outsiders(warehouse: Connection) -> list[str]:
    if not (
        names := [x for (x,) in warehouse.execute(query("preflight/outsiders").text).fetchall()]
    ):
        return []
    more = f" and {len(names) - MOST_TOLD:,} more" if names[MOST_TOLD:] else ""
    return [
        f"Not known as members, so their invoices sit out: {', '.join(names[:MOST_TOLD])}{more}. "
        "If any is a member, tell the operator what you call it."
    ]


def _add_listings(verdict: Verdict, warehouse: Connection) -> None:
    found = list(listings(warehouse))
    if sum(each.value or 0 for each in found) * 100 > _MOST_MINOR:
        verdict.faults = [_TOO_LARGE]
    verdict.headers = ["Good", "You", "Quantity", "Worth", "As things stand"]
    verdict.rows = [
        [
            each.good,
            each.side.removesuffix("s"),
            _figure(each.quantity, each.unit),
            _figure(each.value, each.currency),
            f"It sits out, because {for_a_member(each.sits_out)}" if each.sits_out else "",
        ]
        for each in found[:_MOST_LISTINGS]
    ]


def _figure(number: Decimal | None, unit: str | None) -> str:
    return "" if number is None else f"{number:,f} {unit or ''}".strip()


if __name__ == "__main__" and (asked := sys.stdin.buffer.read()):
    sys.stdout.buffer.write(judge(Job.model_validate_json(asked)).model_dump_json().encode())
