"""Each enterprise's notice and journal as files, and the operator's bank file."""

import csv
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from operator import itemgetter
from pathlib import Path

from barter_core.accounts.bank_files import BankExport, write_bank_file
from barter_core.accounts.opening import read_accounts
from barter_core.errors import Problem, Refused
from barter_core.identity.identifiers import match_key
from barter_core.plans.events import State
from barter_core.plans.naming import find_enterprise
from barter_core.plans.store import Store
from barter_core.progress import Progress, silent
from barter_core.reports.amounts import Row, each_enterprise, read
from barter_core.reports.datev import posting_batch
from barter_core.reports.difference import Difference, difference
from barter_core.reports.file_names import file_stems
from barter_core.reports.notice import Notice, notices
from barter_core.reports.notice_workbook import as_workbook
from barter_core.reports.pages import render
from barter_core.reports.published import PublishedPlan, open_published
from barter_core.reports.spreadsheet_text import csv_line
from barter_core.settings import DatevClient

FORMATS = ("html", "xlsx", "csv")  # for the members
DATEV_FORMAT = "datev"  # for those that ask
BANK_FORMAT = "pain.001"

_NOTICE_WRITERS: dict[str, Callable[[Notice], bytes]] = {
    "html": lambda notice: render("notice.html", notice=notice).encode(),
    "xlsx": as_workbook,
}
_JOURNAL_COLUMNS = (
    *("enterprise", "entry_id", "date", "account", "purpose", "counterparty", "reference"),
    *("currency", "debit", "credit", "plan_id", "plan_state"),
    *("original_currency", "original_amount", "quantity", "unit"),
    *("own_reference", "own_document_no", "own_counterparty"),
)
_FILE_NAMES = {suffix: f"{{}}.{suffix}" for suffix in FORMATS} | {DATEV_FORMAT: "EXTF_{}.csv"}
_FILES_PER_NEWS = 2000


@dataclass
class Export:
    plan_id: str
    state: State
    enterprises: int
    files: list[Path]
    index: Path
    warnings: list[str]


def export(
    store: Store,
    plan_id: str | None = None,
    enterprises: Sequence[str] = (),
    folder: Path | None = None,
    formats: Collection[str] = FORMATS,
    progress: Progress = silent,
) -> Export:
    """Write the members' files.

    Without `enterprises`, that is for all that take part, and all whose part has changed.
    """
    latest = None if plan_id else store.history().latest()
    with open_published(store, plan_id or plan_to_send(store)) as plan:
        plan_id = plan.manifest.plan_id
        named = {find_enterprise(plan.connection, plan.manifest, given) for given in enterprises}
        folders = {store.exports, *store.exports.glob("*/"), *([folder] if folder else [])}
        warnings = list(_retract_cancelled(store, sorted(folders), progress))
        if latest and latest.plan_id != plan_id:
            warnings.append(f"the newer {latest.plan_id} is only proposed; --plan exports it")
        writer = _Writer(store, plan, _prepare(store, folder or store.exports / plan_id))
        chosen = sorted(named) or writer.concerned()
        files = writer.write(
            {suffix: chosen for suffix in _FILE_NAMES if suffix in formats}, progress
        )
        if chosen and not files:
            raise Refused(*writer.warnings)
        warnings += writer.warnings
        return Export(plan_id, plan.state, len(chosen), files, writer.index, warnings)


def plan_to_send(store: Store) -> str:
    """The latest night's. A proposal beside a binding plan may only be a trial."""
    latest = store.find(history := store.history(), None)
    return (history.current(latest.date) or latest).plan_id


def export_bank_file(
    store: Store, plan_id: str | None = None, folder: Path | None = None, in_part: bool = False
) -> BankExport:
    read_accounts(store)  # an upgrade goes by whether the folder of exports was there before
    return write_bank_file(store, _prepare(store, folder or store.exports), plan_id, in_part)


class _Writer:
    """One plan's files in one folder."""

    def __init__(self, store: Store, plan: PublishedPlan, folder: Path) -> None:
        self._plan, self._folder, plan_id = plan, folder, plan.manifest.plan_id
        self._members = {row["enterprise"]: row for row in read(plan.connection, "members")}
        self._stems = file_stems(plan_id, self._members)
        self._changed = (
            difference(store, plan.replaces, plan_id) if plan.replaces else Difference([])
        )
        self._store, self.warnings = store, list[str]()
        self.index = _index_file(folder, plan_id)

    def concerned(self) -> list[str]:
        changed = set(self._changed.members)
        return [id_ for id_, row in self._members.items() if row["takes_part"] or id_ in changed]

    def present(self) -> dict[str, list[str]]:
        """By format, the enterprises that have a file here."""
        names = {path.name for path in self._folder.iterdir()}
        return {
            suffix: [id_ for id_, stem in self._stems.items() if name.format(stem) in names]
            for suffix, name in _FILE_NAMES.items()
        }

    def write(self, wanted: Mapping[str, Sequence[str]], progress: Progress) -> list[Path]:
        """`wanted` is the enterprises by format. The index also lists earlier exports' files."""
        files: list[Path] = []
        for enterprise, suffix, content in self._contents(wanted):
            files.append(self._folder / _FILE_NAMES[suffix].format(self._stems[enterprise]))
            _replace(files[-1], content)
            if len(files) % _FILES_PER_NEWS == 0:
                progress(f"Files: {len(files):,} of {sum(map(len, wanted.values())):,}")
        present = {suffix: set(ids) for suffix, ids in self.present().items()}
        rows = [
            (id_, self._members[id_]["name"], *names[:-1], self._plan.state, names[-1])
            for id_, stem in self._stems.items()
            if any(
                names := [
                    n.format(stem) if id_ in present[s] else None for s, n in _FILE_NAMES.items()
                ]
            )
        ]
        _replace(
            self.index, _csv(("enterprise", "name", *FORMATS, "plan_state", DATEV_FORMAT), rows)
        )
        return files

    def _contents(self, wanted: Mapping[str, Sequence[str]]) -> Iterator[tuple[str, str, bytes]]:
        readers = {suffix: set(wanted.get(suffix, ())) for suffix in _NOTICE_WRITERS}
        if chosen := sorted(set().union(*readers.values())):
            for notice in notices(self._plan, chosen, self._changed.lines):
                for suffix, write in _NOTICE_WRITERS.items():
                    if (enterprise := notice.member.enterprise) in readers[suffix]:
                        yield enterprise, suffix, write(notice)
        if chosen := list(wanted.get("csv", ())):
            for enterprise, journal in journals(self._plan, chosen):
                yield enterprise, "csv", journal
        if chosen := list(wanted.get(DATEV_FORMAT, ())):
            yield from self._batches(chosen)

    def _batches(self, chosen: Sequence[str]) -> Iterator[tuple[str, str, bytes]]:
        """A member whose journal DATEV could not book gets none, and the others do."""
        clients = {match_key(id_): each for id_, each in self._plan.settings.datev.items()}
        failures = self._store.history().plans[self._plan.manifest.plan_id].failures.values()
        self.warnings += (
            f"{member}: its batch has the failed delivery of {each.good} as made; book the "
            "correction from the postings"
            for each in failures
            for member in (each.seller, each.buyer)
            if member in chosen
        )
        for enterprise, journal in _own_postings(self._plan, chosen):
            client, notes = clients.get(match_key(enterprise)), list[str]()
            try:
                batch = posting_batch(self._plan, client or DatevClient(), journal, notes.append)
            except Refused as refusal:
                self.warnings.append(f"{enterprise} has no DATEV batch: {refusal}")
                continue
            notes += (
                [] if client else ["without [datev], its batch is for client 1 of consultant 1001"]
            )
            self.warnings += (f"{enterprise}: {note}" for note in notes)
            yield enterprise, DATEV_FORMAT, batch


def _retract_cancelled(store: Store, folders: Sequence[Path], progress: Progress) -> Iterator[str]:
    """Rewrite the files of plans that have been cancelled since."""
    for state in store.history().plans.values():
        plan_id = state.plan_id
        for folder in folders if state.state == "cancelled" else ():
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


def _prepare(store: Store, folder: Path) -> Path:
    if any(folder.resolve().is_relative_to(own.resolve()) for own in store.records):
        raise Refused(Problem("published plans never change; export elsewhere", str(folder)))
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except (FileExistsError, NotADirectoryError, PermissionError) as error:
        raise Refused(Problem(f"cannot hold the export: {error.strerror}", str(folder))) from None
    return folder


def journals(plan: PublishedPlan, chosen: Sequence[str]) -> Iterator[tuple[str, bytes]]:
    """Each chosen member's, as a CSV file."""
    for enterprise, own in _own_postings(plan, chosen):
        yield enterprise, _csv(_JOURNAL_COLUMNS, map(itemgetter(*_JOURNAL_COLUMNS), own))


def _own_postings(plan: PublishedPlan, chosen: Sequence[str]) -> Iterator[tuple[str, list[Row]]]:
    postings = read(plan.connection, "postings", enterprises=chosen, plan_state=plan.state)
    return each_enterprise(chosen, postings)


def _csv(columns: Sequence[str], rows: Iterable[Sequence[object]]) -> bytes:
    text = "".join(map(csv_line, (columns, *rows)))
    return text.encode("utf-8-sig")  # without the mark, Excel misreads all but ASCII


def _replace(path: Path, content: bytes) -> None:
    """An interrupted export leaves no half notice to be sent."""
    unfinished = path.with_name(f".{path.name}.unfinished")
    unfinished.write_bytes(content)
    unfinished.replace(path)
