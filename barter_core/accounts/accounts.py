"""The members' accounts with the operator, and the one way to add to them."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from functools import cached_property
from pathlib import Path

from barter_core.accounts.balances import Balances, Key
from barter_core.accounts.entries import (
    OPERATOR,
    BankLine,
    Entry,
    Row,
    as_parquet,
    read_entries,
    select,
)
from barter_core.accounts.records import Record
from barter_core.accounts.register import Register
from barter_core.plans.checkpoint import read_checkpoint, write_checkpoint
from barter_core.plans.events import Event, Step
from barter_core.plans.history import History
from barter_core.plans.store import Store

_EVENTS_BETWEEN_SAVES = 100  # of those that change no account


class Accounts:
    """Anyone may read them. Only the holder of the store's lock may add to them.

    `add` the entries of one step, `close` it with its record, and `commit` the closed steps, which
    reach the history together or not at all. The balances follow each entry at once.
    """

    def __init__(self, store: Store, history: History) -> None:
        self.store, self.history = store, history
        self._checkpoint = store.memory / "accounts.checkpoint"
        self._entries: list[Entry] = []
        self._closed: list[Step] = []
        self.balances, later = self._saved()
        self.is_saved = len(later) < _EVENTS_BETWEEN_SAVES
        for event in (each for each in later if each.record):
            for entry in self._entries_in(event.attachments):
                self.balances.add(entry, event.sequence)
            record = Record.model_validate(event.record)
            self.balances.apply(record, event.sequence, event.attachments)
            self.is_saved = False

    @cached_property
    def register(self) -> Register:
        return Register.latest(self.store, self.history)

    @cached_property
    def doubted_debits(self) -> dict[str | None, BankLine]:
        """The unmatched debits that quote a payment, by its reference."""
        lines = self.balances.unmatched.values()
        return {line.reference: line for line in lines if line.reference and line.amount < 0}

    @property
    def next_number(self) -> int:
        """The number of the record that is being made."""
        return self.history.length + len(self._closed) + 1

    def add(self, entry: Entry) -> None:
        if (holder := self.balances.holder(entry.enterprise)) != entry.enterprise:
            entry = replace(entry, enterprise=holder)
        if (holder, entry.account) == (OPERATOR, "cash"):
            entry = replace(entry, account="income")
        if entry.amount:
            self._entries.append(entry)
            self.balances.add(entry, self.next_number)

    def close(self, record: Record, lines: Sequence[BankLine] = (), xml_gz: bytes = b"") -> int:
        """Returns the record's number."""
        contents = {
            "entries.parquet": as_parquet(Entry, self._entries) if self._entries else b"",
            "lines.parquet": as_parquet(BankLine, lines) if lines else b"",
            "xml.gz": xml_gz,
        }
        attachments = {
            suffix.partition(".")[0]: self.history.files.attach(content, f".{suffix}")
            for suffix, content in contents.items()
            if content
        }
        self.balances.apply(record, number := self.next_number, attachments)
        stored = record.model_dump(mode="json", exclude_defaults=True)
        self._closed.append(Step(action="accounted", record=stored, attachments=attachments))
        self._entries, self.is_saved = [], False
        return number

    def commit(self) -> None:
        self.history.append(*self._closed)
        self._closed = []

    def save(self) -> None:
        assert not self._entries, "entries were added to no record"
        assert not self._closed, "records were not committed"
        if not self.is_saved:
            self.balances.length, self.balances.digest = self.history.length, self.history.digest
            write_checkpoint(self._checkpoint, self.balances)
            self.is_saved = True

    def credit_as_of(self, length: int) -> dict[Key, Decimal]:
        """The balances of mutual credit when the history was that long."""
        credit = {key: each.amount for key, each in self.balances.holdings().items()}
        for number in (each for each in self.balances.attachments if each > length):
            for entry in (each for each in self.entries_of(number) if each.account == "credit"):
                key = entry.enterprise, entry.currency
                credit[key] = credit.get(key, Decimal(0)) - entry.amount
        return credit

    def bank_files_since(self, number: int) -> list[str]:
        """A warning for each that was written after that event, for one who reverses a plan."""
        return [
            f"The payouts of {file.name} stay counted as sent, and `barter status` shows who was "
            f"paid too much. If the bank never had that file, run `barter record mistake {own}`."
            for own, file in self.balances.bank_files.items()
            if own > number and own not in self.balances.undone
        ]

    def attachment(self, number: int, role: str) -> Path | None:
        """The file of that record, once it is known to be unchanged."""
        name = self.balances.attachments.get(number, {}).get(role)
        return self.history.files.intact(name) if name else None

    def entries_of(self, number: int) -> list[Entry]:
        return self._entries_in(self.balances.attachments.get(number, {}))

    def select(
        self, kind: type[Row], name: str, after: int = 0, **lists: Sequence[object]
    ) -> list[Row]:
        """Query the entries and bank lines of the records after that number, but for mistakes."""
        folder, undone = self.history.files.folder, self.balances.undone
        attached = [
            files
            for number, files in self.balances.attachments.items()
            if number > after and number not in undone
        ]
        files = {
            view: [folder / each[role] for each in attached if role in each]
            for view, role in (("entries", "entries"), ("bank_lines", "lines"))
        }
        return select(kind, name, files, self.store.scratch, **lists)

    def _entries_in(self, attachments: Mapping[str, str]) -> list[Entry]:
        name = attachments.get("entries")
        return read_entries(self.history.files.intact(name)) if name else []

    def _saved(self) -> tuple[Balances, list[Event]]:
        """The checkpoint, if it is one of this history, and the events that it lacks."""
        history, saved = self.history, read_checkpoint(self._checkpoint, Balances)
        if saved and saved.length <= history.length:
            later = list(history.events_after(saved.length))
            if saved.digest == (later[0].previous if later else history.digest):
                return saved, later
        return Balances(), list(history.events_after(history.length_before_accounts))
