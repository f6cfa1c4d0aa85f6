"""Each enterprise's notice and journal as files, and the operator's bank file."""

import csv
import io
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from operator import itemgetter
from pathlib import Path

from barter_core.errors import Problem, Refused
from barter_core.plans.history import Action
from barter_core.plans.naming import find_enterprise
from barter_core.plans.store import Store
from barter_core.reports.amounts import Row, each_enterprise, read
from barter_core.reports.bank_file import as_pain_001
from barter_core.reports.difference import Difference, difference
from barter_core.reports.file_names import file_stems
from barter_core.reports.notice import Notice, notices
from barter_core.reports.notice_workbook import as_workbook
from barter_core.reports.pages import render
from barter_core.reports.published import PublishedPlan, open_published
from barter_core.reports.spreadsheet_text import as_cell
from barter_core.solver.progress import Progress, silent

FORMATS = ("html", "xlsx", "csv")  # for the members
BANK_FORMAT = "pain.001"

_NOTICE_WRITERS: dict[str, Callable[[Notice], bytes]] = {
    "html": lambda notice: render("notice.html", notice=notice).encode(),
    "xlsx": as_workbook,
}
_JOURNAL_COLUMNS = (
    *("enterprise", "entry_id", "date", "account", "purpose", "counterparty", "reference"),
    *("currency", "debit", "credit", "plan_id", "plan_state"),
    *("original_currency", "original_amount", "quantity", "unit"),
)
_FILES_PER_NEWS = 2000


@dataclass
class Export:
    plan_id: str
    state: Action
    enterprises: int = 0
    files: list[Path] = field(default_factory=list)
    index: Path | None = None
    bank_file: Path | None = None
    warnings: list[str] = field(default_factory=list)


def export(
    store: Store,
    plan_id: str | None = None,
    enterprises: Sequence[str] = (),
    folder: Path | None = None,
    formats: Collection[str] = FORMATS,
    progress: Progress = silent,
) -> Export:
    """Without `enterprises`, for all that take part, and all whose part has changed."""
    exports = store.root / "exports"
    with open_published(store, plan_id) as plan:
        done = Export(plan.manifest.plan_id, plan.state)
        named = {find_enterprise(plan.connection, plan.manifest, given) for given in enterprises}
        bank_file = as_pain_001(plan) if BANK_FORMAT in formats else None
        folders = {exports, *exports.glob("*/"), *([folder] if folder else [])}
        done.warnings += _retract_cancelled(store, sorted(folders), progress)
        if bank_file:
            done.bank_file = _bank_file(_prepare(store, folder or exports), done.plan_id)
            _replace(done.bank_file, bank_file)
        if suffixes := [suffix for suffix in FORMATS if suffix in formats]:
            writer = _Writer(store, plan, _prepare(store, folder or exports / done.plan_id))
            chosen = sorted(named) or writer.concerned()
            done.files = writer.write(dict.fromkeys(suffixes, chosen), progress)
            done.enterprises, done.index = len(chosen), writer.index
    return done


class _Writer:
    """One plan's files in one folder."""

    def __init__(self, store: Store, plan: PublishedPlan, folder: Path) -> None:
        self._plan, self._folder, plan_id = plan, folder, plan.manifest.plan_id
        self._members = {row["enterprise"]: row for row in read(plan.connection, "members")}
        self._stems = file_stems(plan_id, self._members)
        self._changed = (
            difference(store, plan.replaces, plan_id) if plan.replaces else Difference([])
        )
        self.index = _index_file(folder, plan_id)

    def concerned(self) -> list[str]:
        changed = set(self._changed.members)
        return [id_ for id_, row in self._members.items() if row["takes_part"] or id_ in changed]

    def present(self) -> dict[str, list[str]]:
        """By format, the enterprises that have a file here."""
        names = {path.name for path in self._folder.iterdir()}
        return {
            suffix: [id_ for id_, stem in self._stems.items() if f"{stem}.{suffix}" in names]
            for suffix in FORMATS
        }

    def write(self, wanted: Mapping[str, Sequence[str]], progress: Progress) -> list[Path]:
        """`wanted` is the enterprises by format. The index also lists earlier exports' files."""
        files: list[Path] = []
        for enterprise, suffix, content in self._contents(wanted):
            files.append(self._folder / f"{self._stems[enterprise]}.{suffix}")
            _replace(files[-1], content)
            if len(files) % _FILES_PER_NEWS == 0:
                progress(f"Files: {len(files):,} of {sum(map(len, wanted.values())):,}")
        present = {suffix: set(ids) for suffix, ids in self.present().items()}
        rows = [
            (id_, self._members[id_]["name"], *names, self._plan.state)
            for id_, stem in self._stems.items()
            if any(names := [f"{stem}.{s}" if id_ in present[s] else None for s in FORMATS])
        ]
        _replace(self.index, _csv(("enterprise", "name", *FORMATS, "plan_state"), rows))
        return files

    def _contents(self, wanted: Mapping[str, Sequence[str]]) -> Iterator[tuple[str, str, bytes]]:
        readers = {suffix: set(wanted.get(suffix, ())) for suffix in _NOTICE_WRITERS}
        if chosen := sorted(set().union(*readers.values())):
            for notice in notices(self._plan, chosen, self._changed.lines):
                for suffix, write in _NOTICE_WRITERS.items():
                    if (enterprise := notice.member.enterprise) in readers[suffix]:
                        yield enterprise, suffix, write(notice)
        if chosen := list(wanted.get("csv", ())):
            connection, state = self._plan.connection, self._plan.state
            postings = read(connection, "postings", enterprises=chosen, plan_state=state)
            for enterprise, own in each_enterprise(chosen, postings):
                yield enterprise, "csv", _journal(own)


def _retract_cancelled(store: Store, folders: Sequence[Path], progress: Progress) -> Iterator[str]:
    """Rewrite the files of plans that have been cancelled since, and set their bank files aside."""
    for state in store.history().plans.values():
        plan_id = state.plan_id
        for folder in folders if state.state == "cancelled" else ():
            if (bank_file := _bank_file(folder, plan_id)).exists():
                bank_file.replace(bank_file.with_suffix(".cancelled"))
                yield (
                    f"plan {plan_id} is cancelled, and its bank file is now marked so. If that "
                    "file went to the bank, see what it has paid before you send another"
                )
            if not _is_outdated(_index_file(folder, plan_id)):
                continue
            if not store.folder(plan_id).is_dir():
                yield f"{folder} has files of plan {plan_id}, which is cancelled; delete them"
                continue
            progress(f"Marking the files of plan {plan_id} as cancelled")
            with open_published(store, plan_id) as plan:
                writer = _Writer(store, plan, folder)
                writer.write(writer.present(), progress)


def _is_outdated(index: Path) -> bool:
    if not index.exists():
        return False
    with index.open(encoding="utf-8-sig", errors="replace", newline="") as file:
        return next(csv.DictReader(file), {}).get("plan_state") != "cancelled"


def _index_file(folder: Path, plan_id: str) -> Path:
    return folder / f"index-{plan_id}.csv"


def _bank_file(folder: Path, plan_id: str) -> Path:
    return folder / f"payments-{plan_id}.xml"


def _prepare(store: Store, folder: Path) -> Path:
    if any(folder.resolve().is_relative_to(own.resolve()) for own in (store.plans, store.approved)):
        raise Refused(Problem("published plans never change; export elsewhere", str(folder)))
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except (FileExistsError, NotADirectoryError, PermissionError) as error:
        raise Refused(Problem(f"cannot hold the export: {error.strerror}", str(folder))) from None
    return folder


def _journal(postings: Sequence[Row]) -> bytes:
    return _csv(_JOURNAL_COLUMNS, map(itemgetter(*_JOURNAL_COLUMNS), postings))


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
