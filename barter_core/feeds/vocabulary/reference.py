"""Prints docs/headers.md from the layouts' data."""

import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence

from barter_core.feeds.vocabulary import catalog
from barter_core.feeds.vocabulary.catalog import KnownLayout

_INTRODUCTION = """\
# Headers

The systems, headers and words that Barter knows. [Layouts](layouts.md) says how they are used.
`make reference` writes this page from the files in `barter_core/feeds/vocabulary/`.

Each role's own name is a header too. A *loose* header yields to a sure one, and a *weak* one counts
only where the file has nothing else for that role.

## Accounting systems

No layout has been run on an export from a live installation. The last column says what public
material bears out."""


def page() -> str:
    rows = [(s.name, s.reads or "", s.confirmed or "Not confirmed.") for s in catalog.systems()]
    parts = [_INTRODUCTION, _table(("system", "reports", "confirmed"), rows)]
    for system in catalog.systems():
        signs = "; or ".join(_listed(headers) for headers in system.headers)
        parts += [f"### {system.name}", f"Chosen by: {signs}.", *_tables(system)]
    parts += [
        "## Languages",
        "These lists are model-written, and no native speaker has checked them.",
    ]
    for language in catalog.languages():
        parts += [f"### {language.name}", *_tables(language)]
    return "\n\n".join(parts) + "\n"


def _tables(layout: KnownLayout) -> Iterator[str]:
    tiers: Sequence[Mapping[str, Sequence[str]]] = (
        layout.columns,
        layout.loose_columns,
        layout.weak_columns,
    )
    roles = dict.fromkeys(role for tier in tiers for role in tier)
    rows = [(f"`{role}`", *(_listed(tier.get(role, ())) for tier in tiers)) for role in roles]
    yield _table(("role", "sure", "loose", "weak"), rows)
    if layout.values:
        meanings = [(f"`{meaning}`", _listed(words)) for meaning, words in layout.values.items()]
        yield _table(("meaning", "cells"), meanings)
    if layout.ignore:
        others = " So is any unknown column." if layout.ignore_unknown else ""
        yield f"Harmless: {_listed(layout.ignore)}.{others}"


def _listed(words: Iterable[str]) -> str:
    return ", ".join(words)


def _table(headers: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = (headers, ["---"] * len(headers), *rows)
    return "\n".join(f"| {' | '.join(cells)} |" for cells in lines)


if __name__ == "__main__":
    sys.stdout.buffer.write(page().encode())
