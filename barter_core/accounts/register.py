"""The members, and the operator's own settings, as the latest run read them."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, Self

from barter_core.errors import Problem, Refused
from barter_core.identity.firm_names import firm_key
from barter_core.identity.identifiers import match_key
from barter_core.plans.history import History
from barter_core.plans.manifest import Manifest
from barter_core.plans.querying import open_plan
from barter_core.plans.store import Store
from barter_core.settings import Operations, Settings

Member = dict[str, Any]  # a row of the table `enterprises`


@dataclass(frozen=True)
class Register:
    store: Store
    manifest: Manifest

    @classmethod
    def latest(cls, store: Store, history: History) -> Self:
        """Whatever became of that run's plan. An amendment reads no input, so it does not count."""
        for plan in reversed(history.up_to_now()):
            if not plan.lineage and store.folder(plan.plan_id).is_dir():
                return cls(store, store.manifest(plan.plan_id))
        raise Refused(Problem("holds no plan yet; `barter run` makes one", str(store.root)))

    @property
    def folder(self) -> Path:
        return self.store.folder(self.manifest.plan_id)

    @cached_property
    def settings(self) -> Settings:
        return self.manifest.parsed_settings()

    @cached_property
    def operator(self) -> dict[str, Any]:
        return self.settings.operator.model_dump()

    @cached_property
    def members(self) -> dict[str, Member]:
        return {row["enterprise"]: row for row in self._rows("enterprises")}

    def today(self) -> dt.date:
        return Operations(time_zone=self.manifest.time_zone).today()

    def find(self, given: str) -> str:
        """The id of the member that goes by this text."""
        from barter_core.plans.naming import find_enterprise  # slow to import

        with open_plan(self.folder, self.manifest) as plan:
            return find_enterprise(plan, self.manifest, given)

    def account_code(self, enterprise: str, purpose: str) -> str:
        """The code of that account in the member's books."""
        rows = self._rows("accounts") if self.manifest.format_version > 1 else []
        own = {row["purpose"]: row["account"] for row in rows if row["enterprise"] == enterprise}
        return str(own.get(purpose) or getattr(self.settings.accounts, purpose))

    def successors(self, former_ids: Iterable[str]) -> dict[str, str]:
        """For each id that is gone, the one member that has it in another case, or as a name."""
        if not (gone := [each for each in former_ids if each not in self.members]):
            return {}
        is_sensitive = self.settings.case_sensitive_ids
        by_id, by_name = defaultdict(set), defaultdict(set)
        for id_ in self.members:
            by_id[match_key(id_, is_sensitive)].add(id_)
        for row in self._rows("spellings") if self.manifest.format_version > 1 else ():
            if row["kind"] == "enterprise" and row["used_by"] is None:
                by_name[firm_key(row["spelling"])].add(row["id"])
        fitting = {
            each: by_id[match_key(each, is_sensitive)] or by_name[firm_key(each)] for each in gone
        }
        return {each: min(ids) for each, ids in fitting.items() if len(ids) == 1}

    def _rows(self, table: str) -> list[dict[str, Any]]:
        from pyarrow import parquet  # slow to import

        self.store.intact_manifest(self.manifest.plan_id, [name := f"{table}.parquet"])
        with (self.folder / name).open("rb") as file:
            return list(parquet.ParquetFile(file).read().to_pylist())
