"""Each enterprise's notice and journal as files, made in one pass over the plan's tables."""

import csv
import datetime as dt
import io
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from operator import itemgetter
from pathlib import Path

from barter_core.errors import Problem, Refused
from barter_core.plans.history import Action
from barter_core.plans.naming import find_enterprise
from barter_core.plans.store import Store
from barter_core.reports.amounts import Row, grouped, read
from barter_core.reports.file_names import file_stems
from barter_core.reports.notice import Notice, listings
from barter_core.reports.notice_workbook import as_workbook
from barter_core.reports.pages import render
from barter_core.reports.published import PublishedPlan, open_published
from barter_core.reports.spreadsheet_text import as_cell

FORMATS = ("html", "xlsx", "csv")

_NOTICE_WRITERS: dict[str, Callable[[Notice], bytes]] = {
    "html": lambda notice: render("notice.html", notice=notice).encode(),
    "xlsx": as_workbook,
}
_JOURNAL_COLUMNS = (
    *("enterprise", "entry_id", "date", "account", "purpose", "counterparty", "reference"),
    *("currency", "debit", "credit", "plan_id", "plan_state"),
)
_ENTERPRISES_PER_NEWS = 1000


@dataclass(frozen=True)
class Export:
    plan_id: str
    state: Action
    enterprises: int
    files: list[Path]
    index: Path


def export(
    store: Store,
    plan_id: str | None = None,
    enterprises: Sequence[str] = (),
    folder: Path | None = None,
    formats: Collection[str] = FORMATS,
    progress: Callable[[str], None] = lambda _: None,
) -> Export:
    """Without `enterprises`, for all that take part."""
    with open_published(store, plan_id) as plan:
        connection, plan_id = plan.connection, plan.manifest.plan_id
        members = {row["enterprise"]: row for row in read(connection, "members")}
        chosen = sorted(
            {find_enterprise(connection, plan.manifest, given) for given in enterprises}
            or (enterprise for enterprise, row in members.items() if row["takes_part"])
        )
        folder = _prepare(store, folder or store.root / "exports" / plan_id)
        stems, files = file_stems(plan_id, members), []
        writers = {suffix: write for suffix, write in _NOTICE_WRITERS.items() if suffix in formats}
        if writers:
            for notice in _notices(plan, chosen, members, progress):
                for suffix, write in writers.items():
                    files.append(folder / f"{stems[notice.enterprise]}.{suffix}")
                    _replace(files[-1], write(notice))
        if "csv" in formats:
            postings = read(connection, "postings", enterprises=chosen, plan_state=plan.state)
            for enterprise, own in _each(chosen, postings, "Journals", progress):
                files.append(folder / f"{stems[enterprise]}.csv")
                _replace(files[-1], _csv(_JOURNAL_COLUMNS, map(itemgetter(*_JOURNAL_COLUMNS), own)))
    index = folder / f"index-{plan_id}.csv"
    _replace(index, _index(folder, members, stems))
    return Export(plan_id, plan.state, len(chosen), files, index)


def _prepare(store: Store, folder: Path) -> Path:
    if any(folder.resolve().is_relative_to(own.resolve()) for own in (store.plans, store.approved)):
        raise Refused(Problem("published plans never change; export elsewhere", str(folder)))
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except (FileExistsError, NotADirectoryError, PermissionError) as error:
        raise Refused(Problem(f"cannot hold the export: {error.strerror}", str(folder))) from None
    return folder


def _notices(
    plan: PublishedPlan, chosen: list[str], members: dict[str, Row], progress: Callable[[str], None]
) -> Iterator[Notice]:
    now, manifest = dt.datetime.now(dt.UTC), plan.manifest
    statements = grouped(read(plan.connection, "own_statements", enterprises=chosen), "enterprise")
    lines = read(plan.connection, "notice_lines", enterprises=chosen)
    for enterprise, own in _each(chosen, lines, "Notices", progress):
        name, content = members[enterprise]["name"], listings(statements[enterprise], own)
        yield Notice(enterprise, name, manifest.plan_id, manifest.date, plan.state, now, content)


def _each(
    chosen: list[str], rows: Iterable[Row], what: str, progress: Callable[[str], None]
) -> Iterator[tuple[str, list[Row]]]:
    """Every chosen enterprise with its rows, which come ordered by enterprise, or with none."""
    waiting = dict.fromkeys(chosen)
    for done, (enterprise, own) in enumerate(groupby(rows, itemgetter("enterprise")), 1):
        del waiting[enterprise]
        yield enterprise, list(own)
        if done % _ENTERPRISES_PER_NEWS == 0:
            progress(f"{what}: {done:,} of {len(chosen):,}")
    for enterprise in waiting:
        yield enterprise, []


def _index(folder: Path, members: dict[str, Row], stems: dict[str, str]) -> bytes:
    """It lists the files of earlier exports of this plan as well."""
    present = {path.name for path in folder.iterdir()}
    rows = []
    for enterprise, stem in stems.items():
        names = [name if (name := f"{stem}.{suffix}") in present else None for suffix in FORMATS]
        if any(names):
            rows.append((enterprise, members[enterprise]["name"], *names))
    return _csv(("enterprise", "name", *FORMATS), rows)


def _csv(columns: Sequence[str], rows: Iterable[Sequence[object]]) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(columns)
    writer.writerows(map(as_cell, row) for row in rows)
    return text.getvalue().encode("utf-8-sig")  # without the mark, Excel misreads all but ASCII


def _replace(path: Path, content: bytes) -> None:
    """An interrupted export leaves no half notice to be sent."""
    unfinished = path.with_name(f".{path.name}.unfinished")
    unfinished.write_bytes(content)
    unfinished.replace(path)
