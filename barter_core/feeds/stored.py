"""The layouts of earlier nights: one Parquet table, with a row for each source and version."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path
from typing import NamedTuple

import polars as pl
from pydantic import TypeAdapter, ValidationError

from barter_core.errors import Problem, Refused
from barter_core.feeds.advice import undated
from barter_core.feeds.discovery import FeedFile
from barter_core.feeds.layout import CompleteLayout

_SCHEMA = pl.Schema(
    {"source": pl.String(), "version": pl.Int32()}
    | dict.fromkeys(("layout", "settings", "seen"), pl.String())
)
_DIGITS = re.compile(r"\d+")


@dataclass(frozen=True, eq=False)
class Known:
    """Thousands of sources may share one."""

    version: int
    layout: CompleteLayout
    settings: str  # what the operator had said of the source
    seen: tuple[int, ...]


class Learned(NamedTuple):
    file: str
    source: str
    known: Known


class StoredLayouts:
    def __init__(self, path: Path | None = None) -> None:
        self._path = path
        self._versions: defaultdict[str, list[Known]] = defaultdict(list)
        if path and path.exists():
            parsed = cache(_parsed)
            try:
                for source, *fields in _read(path).iter_rows():
                    self._versions[source].append(parsed(*fields))
            except (pl.exceptions.PolarsError, ValidationError, ValueError):
                cause = "is damaged; restore it from the backup, or delete it to guess afresh"
                raise Refused(Problem(cause, str(path))) from None

    def __reduce__(self) -> tuple[object, ...]:
        return StoredLayouts, (self._path,)

    def find(self, source: str, names: tuple[str, ...]) -> Known | None:
        """The latest with these columns, since an old night may be rerun, or else the latest."""
        versions = self._versions.get(source, ())
        fitting = (each for each in reversed(versions) if each.layout.names == names)
        return next(fitting, versions[-1] if versions else None)

    def updated(
        self, source: str, layout: CompleteLayout, settings: str, seen: tuple[int, ...]
    ) -> Known:
        """The version goes up with the layout, and not with what it has merely met."""
        if (known := self.find(source, layout.names)) is None:
            return _known(1, layout, settings, seen)
        if known.layout != layout:
            return _known(self._versions[source][-1].version + 1, layout, settings, seen)
        is_same = (known.settings, known.seen) == (settings, seen)
        return known if is_same else _known(known.version, layout, settings, seen)


def sources_of(files: Sequence[FeedFile]) -> list[str]:
    """Each file's loosest name that no other shares: its owner's list, or its undated path."""
    paths = [undated(file.name).rpartition(".")[0] or file.name for file in files]
    lists = [
        "/".join(path.split("/")[: 3 if file.side else 2]).lower() if file.enterprise else None
        for path, file in zip(paths, files, strict=True)
    ]
    counts = Counter(lists)
    loose = [
        own if own and counts[own] == 1 else _without_digits(path)
        for own, path in zip(lists, paths, strict=True)
    ]
    counts = Counter(loose)
    return [each if counts[each] == 1 else path for each, path in zip(loose, paths, strict=True)]


def _without_digits(path: str) -> str:
    folder, slash, stem = path.rpartition("/")
    return folder + slash + _DIGITS.sub("#", stem)


def as_table(learned: Iterable[Learned]) -> pl.DataFrame:
    fields = cache(lambda k: (k.version, _text(k.layout), k.settings, " ".join(map(str, k.seen))))
    return pl.DataFrame(
        [(each.source, *fields(each.known)) for each in learned], _SCHEMA, orient="row"
    )


def merged(stored: Path, new: Path) -> pl.DataFrame:
    rows = pl.concat(_read(path) for path in (stored, new) if path.exists())
    rows = rows.unique(["source", "version", "layout"], keep="last", maintain_order=True)
    return rows.sort("source", "version", maintain_order=True)


def copy_layouts(stored: Path, sources: Sequence[str], target: Path) -> None:
    if stored.exists():
        _read(stored).filter(pl.col("source").is_in(sources)).write_parquet(target)


def _read(path: Path) -> pl.DataFrame:
    return pl.read_parquet(path.read_bytes()).select(_SCHEMA.names())


_known = lru_cache(maxsize=2**14)(Known)


def _parsed(version: int, layout: str, settings: str, seen: str) -> Known:
    return Known(version, _layout(layout), settings, tuple(map(int, seen.split())))


@cache
def _adapter() -> TypeAdapter[CompleteLayout]:
    return TypeAdapter(CompleteLayout)


@lru_cache(maxsize=2**14)
def _layout(text: str) -> CompleteLayout:
    return _adapter().validate_json(text)


@lru_cache(maxsize=2**14)
def _text(layout: CompleteLayout) -> str:
    return _adapter().dump_json(layout).decode()
