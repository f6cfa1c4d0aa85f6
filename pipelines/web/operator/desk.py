"""Who is at the operator's pages, and for which market."""

import re
import tomllib
from dataclasses import dataclass
from pathlib import Path

from barter_core.plans.store import Store
from pipelines.chores import Chores
from pipelines.market import MarketFolders
from pipelines.service import Dagster
from pipelines.web.site import Site, Visit

_WORDING = tomllib.loads(Path(__file__).with_name("wording.toml").read_text(encoding="utf-8"))


@dataclass(frozen=True)
class Desk(Visit):
    market: MarketFolders
    store: Store  # which records each step under this operator's name
    dagster: Dagster
    chores: Chores
    title: str

    def worded(self, message: str) -> str:
        return in_the_pages_words(message)


def in_the_pages_words(message: object) -> str:
    text = str(message)
    for command, control in _WORDING.items():
        text = re.sub(command, control, text)
    return text


site: Site[Desk] = Site("operator.html", referrers="same-origin", explain=in_the_pages_words)
