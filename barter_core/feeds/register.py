"""The register as the input has it now, for what happens between two nights."""

import tempfile
from dataclasses import dataclass
from pathlib import Path

import polars as pl

from barter_core.errors import Problem, Refused
from barter_core.feeds.discovery import shared_files
from barter_core.feeds.feed import read_feed
from barter_core.feeds.members import Members
from barter_core.feeds.snapshots import take_snapshots
from barter_core.identity.identifiers import match_key
from barter_core.settings import Settings


@dataclass(frozen=True)
class Member:
    enterprise: str
    name: str | None = None
    email: str | None = None


def read_register(folder: Path, settings: Settings) -> dict[str, Member]:
    """The members, by the matching form of each id."""
    rows = _rows(folder, "enterprises", settings).filter(pl.col("problem").is_null())
    return {
        match_key(row[0], settings.case_sensitive_ids): Member(*row)
        for row in rows.select("enterprise", "name", "email").rows()
    }


def find_member(register: dict[str, Member], given: str, settings: Settings) -> Member:
    if member := register.get(match_key(given.strip(), settings.case_sensitive_ids)):
        return member
    raise Refused(Problem(f"has no member {given}; add it there first", "the enterprises feed"))


def read_members(folder: Path, settings: Settings) -> Members:
    names, aliases = (_rows(folder, feed, settings) for feed in ("enterprises", "aliases"))
    return Members((names, "name"), (aliases, "alias"))


def _rows(folder: Path, feed: str, settings: Settings) -> pl.DataFrame:
    files, today = shared_files(folder, [feed], settings.sources), settings.operations.today()
    with tempfile.TemporaryDirectory(prefix="barter-") as scratch:
        files = take_snapshots(files, settings, today, folder, Path(scratch))
        reading = read_feed(feed, files, settings)
    if reading.refusals:
        raise Refused(*reading.refusals)
    return reading.table
