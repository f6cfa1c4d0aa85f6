"""What a file's path within the input folder says: its format, its night and whose it is."""

import re
from typing import Literal

Side = Literal["receivables", "payables"]

LISTS_OF_GOODS = ("inventory", "offers", "wants")  # each may be a member's own
READABLE_SUFFIXES = frozenset({".csv", ".tsv", ".xlsx", ".xlsm", ".parquet", ".jsonl", ".ndjson"})
# Read unless a file in one of the formats above has the same name, and was likely saved from it.
SOURCE_SUFFIXES = frozenset({".xls", ".ods", ".txt"})
# These hold tables or unfinished uploads, so going on without them could miss a credit note.
DATA_SUFFIXES = frozenset(
    {".xlsb", ".numbers", ".mxl", ".dbf", ".json", ".xml", ".tab", ".pq"}
    | {".zip", ".gz", ".bz2", ".xz", ".zst", ".7z", ".rar", ".part", ".filepart", ".crdownload"}
)
_KNOWN_SUFFIX = "|".join(
    map(re.escape, sorted(READABLE_SUFFIXES | SOURCE_SUFFIXES | DATA_SUFFIXES))
)
SUFFIXES = re.compile(rf"(?=\.)(?<=[^/])(?:{_KNOWN_SUFFIX})+$", re.I)  # as in ACME.csv.part
NIGHT = re.compile(r"\d{4}-\d\d-\d\d")


def owner_of(feed: str, name: str) -> tuple[str | None, Side | None]:
    """Whose export a file is, from its path inside the input folder."""
    inside = SUFFIXES.sub("", name).split("/")[2 if NIGHT.match(name) else 1 :]
    if feed in LISTS_OF_GOODS and inside:
        return inside[0], None
    if feed == "ledger" and len(inside) > 1:
        if inside[0].lower() == "receivables":
            return inside[1], "receivables"
        if inside[0].lower() == "payables":
            return inside[1], "payables"
    return None, None
