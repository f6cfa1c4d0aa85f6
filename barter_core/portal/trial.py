"""Reads one upload as the night will. It runs as a process of its own: see `sandbox.py`."""

import re
import shutil
import sys
import zipfile
from collections.abc import Iterator, Sequence
from decimal import Decimal

import polars as pl

from barter_core.errors import Problem, Refused
from barter_core.feeds.advice import undated
from barter_core.feeds.discovery import FeedFile, shared_files
from barter_core.feeds.feed import read_feed
from barter_core.feeds.members import Members
from barter_core.feeds.questions import Asked, Choice
from barter_core.feeds.register import read_members
from barter_core.feeds.stored import StoredLayouts, sources_of
from barter_core.feeds.upload_checks import check_uploads, open_totals
from barter_core.feeds.uploads import UPLOADS
from barter_core.portal.verdict import Job, Option, Verdict
from barter_core.settings import Settings, load_settings
from barter_core.stages.derive import stage
from barter_core.stages.ingest import ingest
from barter_core.stages.preflight import listings
from barter_core.stages.run import Request, Run
from barter_core.units import MAX_TOTAL_MINOR, to_decimal

MOST_UNPACKED_BYTES = 200 * 2**20
# So that no few members can push a night's sums past what it can add up.
_MOST_MINOR = MAX_TOTAL_MINOR // 10**4
_MOST_ROWS, _MOST_LISTINGS, _MOST_TOLD = 5, 200, 10
_ADVICE = re.compile(
    r"[;,] (to be sure, |to have them read, )?set \w+ = .*|\. Add this to .*", re.S
)
_FORMATS = {
    "decimal_mark": {".": "1,234.50: a point before the decimals", ",": "1.234,50: a comma"},
    "date_order": {
        "DMY": "31/12/2026: the day comes first",
        "MDY": "12/31/2026: the month comes first",
        "YMD": "26/12/31: the year comes first",
    },
}


def judge(job: Job) -> Verdict:
    if zipfile.is_zipfile(job.file):
        with zipfile.ZipFile(job.file) as packed:
            if sum(each.file_size for each in packed.infolist()) > MOST_UNPACKED_BYTES:
                return Verdict(faults=["It is too large once it is unpacked. Save it as CSV."])
    settings = load_settings(job.input_folder).changed(sources={})  # this process has no password
    file = FeedFile.of(0, job.upload, job.file)
    reading = read_feed(file.feed, [file], settings, StoredLayouts(job.layouts, sources_of([file])))
    if reading.refusals:
        return _asking(reading.refusals, file)
    if check_uploads(reading.table, [file], (), Members(), settings).refusals:
        members = read_members(job.input_folder, settings)  # it may go by its name or an alias
        if faults := check_uploads(reading.table, [file], (), members, settings).refusals:
            return Verdict(faults=_told(faults, file))
    [read] = reading.files
    verdict = Verdict(warnings=_told(reading.warnings, file), how=read.how, count=read.rows)
    if file.side:
        return _with_debts(verdict, reading.table, file, settings)
    return _with_listings(verdict, job, settings)


def _asking(refusals: Sequence[Problem], file: FeedFile) -> Verdict:
    """The deciding question comes first, and its answer may make the others needless."""
    for each in (each for each in refusals if each.file == file.name):
        [cause] = _told([each], file)
        if isinstance(each, Asked) and (question := each.question) and question.choices:
            outcomes = [*question.outcomes, *[""] * len(question.choices)]
            options = [
                Option(words=_words(choice), outcome=outcome, line=choice.setting)
                for choice, outcome in zip(question.choices, outcomes, strict=False)
            ]
            return Verdict(question=cause, options=options)
        key = each.code or ""
        if key in _FORMATS and file.upload and not getattr(file.upload.format, key):
            options = [Option(words=w, format={key: value}) for value, w in _FORMATS[key].items()]
            return Verdict(question=cause, options=options)
    if not (faults := _told(refusals, file)):
        raise Refused(*refusals)
    return Verdict(faults=faults)


def _words(choice: Choice) -> str:
    """A setting is for the operator, so it is shown only where its remark does not say enough."""
    role = choice.key.partition(".")[2].replace("_", " ")
    named = choice.value if isinstance(choice.value, str) else None
    if choice.remark:
        is_unsaid = named and role and named not in choice.remark
        return f'"{named}": {choice.remark}' if is_unsaid else choice.remark
    return f'"{named}" means {role}' if named and role else choice.setting


def _with_debts(
    verdict: Verdict, rows: pl.DataFrame, file: FeedFile, settings: Settings
) -> Verdict:
    sound = rows.filter(pl.col("problem").is_null())
    if (
        sum(sound[c].cast(pl.Int128).abs().sum() for c in ("amount_minor", "paid_minor"))
        > _MOST_MINOR
    ):
        return Verdict(faults=["Its amounts are too large. Speak to the operator."])
    [verdict.totals] = open_totals(rows, [file], settings)
    verdict.headers = ["Customer" if file.side == "receivables" else "Supplier", "Invoice", "Due"]
    verdict.headers.append("Open")
    verdict.rows = list(_first_debts(sound, file, settings))
    return _with_rejected(verdict, rows.drop_nulls("problem").select("line", "problem").rows())


def _first_debts(rows: pl.DataFrame, file: FeedFile, settings: Settings) -> Iterator[list[str]]:
    party = "debtor" if file.side == "receivables" else "creditor"
    for row in rows.head(_MOST_ROWS).iter_rows(named=True):
        left, currency = row["amount_minor"] - (row["paid_minor"] or 0), row["currency"]
        amount = f"{to_decimal(left, settings.decimals_of(currency)):,f} {currency}"
        partner = " ".join(filter(None, (row[party], row[f"{party}_name"])))
        yield [partner, row["invoice_id"] or "", str(row["due_date"] or ""), amount]


def _with_listings(verdict: Verdict, job: Job, settings: Settings) -> Verdict:
    """Units and stock levels are the business of staging, so it runs on this list alone."""
    scratch = job.file.with_name("trial")
    shutil.rmtree(scratch, ignore_errors=True)
    (own := scratch / "input" / UPLOADS / "own").mkdir(parents=True)
    (own / "list.json").write_text(job.upload.model_dump_json(), encoding="utf-8")
    (own / job.upload.file).symlink_to(job.file)
    for file in shared_files(job.input_folder, ("enterprises", "aliases", "goods", "units")):
        (link := scratch / "input" / undated(file.name)).parent.mkdir(parents=True, exist_ok=True)
        link.symlink_to(file.path.absolute())
    alone = settings.model_dump() | {"settlement_currency": None, "max_rejected_share": 1}
    request = Request(scratch / "input", settings.operations.today(), overrides=alone)
    with Run(request, scratch) as run:
        ingest(run)
        stage(run)
        found = list(listings(run.warehouse))
        asked = "select line, reason from rejected_rows where file = ? order by line"
        rejected = run.warehouse.execute(asked, [job.upload.name]).fetchall()
    if sum(each.value or 0 for each in found) * 100 > _MOST_MINOR:
        return Verdict(faults=["Its amounts are too large. Speak to the operator."])
    verdict.headers = ["Good", "You", "Quantity", "Worth", "As things stand"]
    verdict.rows = [
        [
            each.good,
            each.side.removesuffix("s"),
            _figure(each.quantity, each.unit),
            _figure(each.value, each.currency),
            f"It sits out, because {each.sits_out}" if each.sits_out else "",
        ]
        for each in found[:_MOST_LISTINGS]
    ]
    return _with_rejected(verdict, rejected)


def _figure(number: Decimal | None, unit: str | None) -> str:
    return "" if number is None else f"{number:,f} {unit or ''}".strip()


def _with_rejected(verdict: Verdict, rejected: Sequence[tuple[int, str]]) -> Verdict:
    verdict.rejected = [f"Line {line}: {cause}" for line, cause in rejected[:_MOST_TOLD]]
    verdict.rejected_count = len(rejected)
    return verdict


def _told(problems: Sequence[Problem], file: FeedFile) -> list[str]:
    """Only those of this file, and without the advice that is meant for the operator."""
    return [
        (f"Line {each.line}: " if each.line else "") + _ADVICE.sub("", each.cause)
        for each in problems
        if each.file == file.name
    ][:_MOST_TOLD]


if __name__ == "__main__" and (asked := sys.stdin.buffer.read()):
    sys.stdout.buffer.write(judge(Job.model_validate_json(asked)).model_dump_json().encode())
