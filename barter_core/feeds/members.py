"""Who a text plainly is, for the checks that come before staging knows who is who."""

from collections import defaultdict
from functools import cached_property

import polars as pl

from barter_core.identity.identifiers import match_key


class Members:
    def __init__(self, *registers: tuple[pl.DataFrame, str]) -> None:
        """Each is a raw table, and its column of other texts for an `enterprise`."""
        self._registers = registers

    def key(self, *texts: str | None) -> str:
        """The same for a member's id, its name in the register and its aliases."""
        keys = [match_key(text) for text in texts if text]
        return next((self._known[key] for key in keys if key in self._known), keys[0])

    @cached_property
    def _known(self) -> dict[str, str]:
        meanings: defaultdict[str, set[str]] = defaultdict(set)
        ids = set()
        for table, column in self._registers:
            rows = table.filter(pl.col("problem").is_null(), pl.col("enterprise").is_not_null())
            rows = rows.filter(pl.col("used_by").is_null()) if "used_by" in rows else rows
            for enterprise, text in rows.select("enterprise", column).rows():
                ids.add(key := match_key(enterprise))
                meanings[match_key(text or enterprise)].add(key)
        named = {text: min(found) for text, found in meanings.items() if len(found) == 1}
        return named | {key: key for key in ids}
