"""An upload on its way in: it is read, its questions are answered, and its member confirms it."""

import csv
import datetime as dt
import hashlib
import io
import secrets
import shutil
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from filelock import FileLock, Timeout
from pydantic import BaseModel

from barter_core.errors import Declined
from barter_core.feeds.uploads import UPLOADS, ListName, Upload, folder_name, receipts
from barter_core.input_paths import READABLE_SUFFIXES
from barter_core.plans.durable import write_whole
from barter_core.plans.store import Store
from barter_core.portal.sandbox import Sandbox
from barter_core.portal.verdict import Job, Verdict
from barter_core.settings import load_settings
from barter_core.settings.files import FileFormat

TYPED_COLUMNS = ("good", "quantity", "unit", "price", "currency", "min_quantity", "until")
SUFFIXES = tuple(sorted(READABLE_SUFFIXES | {".xls", ".ods", ".txt"}))
_MOST_ANSWERS = 60
_DRAFT = "draft.json"
_HOURS_TO_CONFIRM = 24


class Draft(BaseModel):
    upload: Upload
    verdict: Verdict
    read_at: dt.datetime
    stamp: str  # a form names it, so that a member acts only on the reading that it saw


@dataclass(frozen=True)
class OwnList:
    """One list of one member."""

    input_folder: Path
    store: Store
    sandbox: Sandbox
    enterprise: str
    name: ListName

    def confirmed(self) -> tuple[Upload, Path] | None:
        own = receipts(self.input_folder, self.enterprise)
        return next((each for each in own if each[0].list == self.name), None)

    def draft(self) -> Draft | None:
        try:
            return Draft.model_validate_json((self._folder / _DRAFT).read_bytes())
        except FileNotFoundError:
            return None

    def receive(self, given_name: str, content: bytes) -> None:
        if (suffix := Path(given_name).suffix.lower()) not in SUFFIXES:
            raise Declined("send the list as CSV or as a spreadsheet")
        upload = self._upload(suffix, content).model_copy(update={"given_name": given_name[-100:]})
        if (before := self.confirmed()) and before[0].given_name:
            upload = upload.model_copy(update={"earlier_answers": before[0].earlier_answers})
        self._start(upload, content)

    def type_in(self, rows: Iterable[Sequence[str]]) -> None:
        csv.writer(text := io.StringIO()).writerows([TYPED_COLUMNS, *rows])
        content = text.getvalue().encode()
        known = FileFormat(encoding="utf-8", delimiter=",", decimal_mark=".")
        self._start(self._upload(".csv", content).model_copy(update={"format": known}), content)

    def typed_rows(self) -> list[list[str]] | None:
        """The rows of the draft, or else of the confirmed list, unless that was a file."""
        draft = self.draft()
        found = (draft.upload, self._folder / draft.upload.file) if draft else self.confirmed()
        if not found or found[0].given_name:
            return None
        return list(csv.reader(io.StringIO(found[1].read_text(encoding="utf-8"))))[1:]

    def answer(self, stamp: str, choice: int) -> None:
        with self._lock():
            draft = self._seen(stamp)
            upload, options = draft.upload, draft.verdict.options
            if not 0 <= choice < len(options):
                raise Declined("choose one of the answers")
            if len(upload.answers) >= _MOST_ANSWERS:
                raise Declined("this file raises too many questions; speak to the operator")
            self._read(upload.answered(options[choice].answer))

    def forget_answers(self, stamp: str) -> None:
        with self._lock():
            blank = {"answers": (), "earlier_answers": (), "format": FileFormat()}
            self._read(self._seen(stamp).upload.model_copy(update=blank))

    def discard(self) -> None:
        with self._lock():
            shutil.rmtree(self._folder, ignore_errors=True)

    def confirm(self, stamp: str) -> Upload:
        """Confirm the draft.

        From now on it takes part, and the total that the member saw is its control total.
        """
        with self._lock():
            draft, settings = self._seen(stamp), load_settings(self.input_folder)
            if not draft.verdict.can_be_confirmed or not settings.portal:
                raise Declined("this file cannot be used as it is")
            today = settings.operations.today()
            until = today + dt.timedelta(settings.portal.list_days)
            facts = {
                "totals": draft.verdict.totals,
                "confirmed_at": dt.datetime.now(dt.UTC),
                "since": today,
            }
            is_lasting = self.name in ("offers", "wants")  # their rows have their own last day
            upload = draft.upload.model_copy(
                update=facts | {"until": None if is_lasting else until}
            )
            self._put_in_place(upload)
            shutil.rmtree(self._folder)
        return upload

    def _put_in_place(self, upload: Upload) -> None:
        """The file before stays, since a run may be about to read it."""
        home = self.input_folder / UPLOADS / folder_name(self.enterprise)
        home.mkdir(parents=True, exist_ok=True)
        kept = {upload.file, before[0].file if (before := self.confirmed()) else ""}
        write_whole(home / upload.file, (self._folder / upload.file).read_bytes())
        write_whole(home / f"{self.name}.json", upload.model_dump_json(indent=1))
        for older in home.glob(f"{self.name}-*"):
            if older.name not in kept:
                older.unlink()

    def _upload(self, suffix: str, content: bytes) -> Upload:
        file = f"{self.name}-{hashlib.sha256(content).hexdigest()[:16]}{suffix}"
        return Upload(enterprise=self.enterprise, list=self.name, file=file)

    def _start(self, upload: Upload, content: bytes) -> None:
        with self._lock():
            shutil.rmtree(self._folder, ignore_errors=True)
            self._folder.mkdir()
            (self._folder / upload.file).write_bytes(content)
            self._read(upload)

    def _read(self, upload: Upload) -> None:
        places = {"input_folder": self.input_folder, "layouts": self.store.layouts}
        verdict = self.sandbox.judge(Job(**places, upload=upload, file=self._folder / upload.file))
        now, stamp = dt.datetime.now(dt.UTC), secrets.token_hex(8)
        draft = Draft(upload=verdict.upload or upload, verdict=verdict, read_at=now, stamp=stamp)
        write_whole(self._folder / _DRAFT, draft.model_dump_json())

    def _seen(self, stamp: str) -> Draft:
        if not (draft := self.draft()) or draft.stamp != stamp:
            raise Declined("that page was out of date; this is how things stand")
        if dt.datetime.now(dt.UTC) - draft.read_at > dt.timedelta(hours=_HOURS_TO_CONFIRM):
            raise Declined("this file was sent over a day ago; send today's")
        return draft

    @property
    def _folder(self) -> Path:
        return self.store.work / "drafts" / folder_name(self.enterprise) / self.name

    @contextmanager
    def _lock(self) -> Iterator[None]:
        """A member has one file read at a time, so that it cannot keep the others waiting."""
        self._folder.parent.mkdir(parents=True, exist_ok=True)
        try:
            held = FileLock(self._folder.parent / "lock").acquire(timeout=0)
        except Timeout:
            raise Declined("another of your files is still being read") from None
        with held:
            yield
