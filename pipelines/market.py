"""One market: where its feeds and plans are, and what it is called in a shared deployment."""

import datetime as dt
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import dagster as dg

from barter_core.errors import Refused
from barter_core.feeds.discovery import nights
from barter_core.plans.store import Store
from barter_core.settings import Operations, load_settings, load_webhook

OUT_TAG = "barter/out"
NIGHT_TAG = "dagster/partition"


@dataclass(frozen=True)
class MarketFolders:
    input_folder: Path
    store: Store
    name: str | None = None
    extra_night: dt.date | None = None  # a night to offer beside those that the folders suggest
    prefix_all: bool = False  # not only the assets

    @cached_property
    def operations(self) -> Operations:
        return load_settings(self.input_folder).operations

    def current_operations(self) -> Operations:
        """The operations' settings as they are now.

        If those are what is broken, a service knows those it started with, and a command may
        still find the webhook.
        """
        with suppress(Refused, OSError):
            return load_settings(self.input_folder).operations
        with suppress(Refused, OSError):
            return self.operations
        with suppress(Refused, OSError):
            return load_webhook(self.input_folder)
        return Operations()

    @property
    def title(self) -> str:
        return self.name or self.input_folder.name

    def today(self) -> dt.date:
        return self.operations.today()

    @cached_property
    def partitions(self) -> dg.DailyPartitionsDefinition:
        """The nights, from the first night with a folder or a plan, up to tonight or the last
        such night.
        """
        known = [self.today(), *nights(self.input_folder)]
        known += [night for night in (self.operations.first_night, self.extra_night) if night]
        with suppress(Refused):  # a run reports a damaged history, so the definitions must load
            known += [plan.date for plan in self.store.history().plans.values()]
        return dg.DailyPartitionsDefinition(
            start_date=min(known).isoformat(),
            timezone=self.operations.time_zone,
            end_offset=1 + (max(known) - self.today()).days,
        )

    def key(self, table: str) -> dg.AssetKey:
        return dg.AssetKey([self.name, table] if self.name else table)

    def own(self, name: str) -> str:
        """What this market calls a job, a step, a sensor or a resource."""
        return f"{self.name}_{name}" if self.prefix_all else name
