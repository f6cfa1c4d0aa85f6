"""What the published columns mean, from `columns.toml`."""

import tomllib
from functools import cache
from pathlib import Path

# These have another's columns, and then their own.
EXTENDS = {"events": "history", "postings": "journal"}


@cache
def sections() -> dict[str, dict[str, str]]:
    """By table, its own columns in their order, each with its meaning."""
    listed = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))
    shared = listed["shared"] | listed["all"]
    return {
        table: {column: words or shared[column] for column, words in own.items()}
        for table, own in listed.items()
    }


def meanings(table: str) -> dict[str, str]:
    """What each column of a published table means."""
    known = sections()
    inherited = known[EXTENDS[table]] if table in EXTENDS else {}
    return {"plan_id": known["shared"]["plan_id"]} | inherited | known[table]


@cache
def meanings_in_view(view: str) -> dict[str, str]:
    table = view.removeprefix("all_")
    own = meanings(table) | sections().get(f"{table} views", {})
    return own if table == view else own | sections()["all"]
