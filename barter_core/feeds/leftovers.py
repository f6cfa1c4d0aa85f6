"""An old export that was left beside the new one, and would keep its paid invoices open."""

import re
from collections import defaultdict
from collections.abc import Sequence

import polars as pl

from barter_core.errors import Problem
from barter_core.feeds.discovery import FeedFile

_DAY = re.compile(r"\d{2,4}([-_.]?)\d\d\1\d{2,4}")
_INVOICE = ("debtor", "creditor", "invoice_id", "amount_minor", "due_date")


def find_leftovers(files: Sequence[FeedFile], ledger: pl.DataFrame) -> list[Problem]:
    """Two of a member's files whose names differ only in a day, and that share an invoice."""
    series: defaultdict[str, list[FeedFile]] = defaultdict(list)
    for file in files:
        folder, _, name = file.name.rpartition("/")
        if file.side and folder.endswith(f"/{file.enterprise}") and _DAY.search(name):
            series[f"{folder}/{_DAY.sub('', name)}"].append(file)
    names = {file.number: file.name for own in series.values() if own[1:] for file in own}
    if not names:
        return []
    places = {file.number: place for place, own in enumerate(series.values()) for file in own}
    shared = (
        ledger.filter(pl.col("file_no").is_in(list(names)), pl.col("invoice_id").is_not_null())
        .with_columns(series=pl.col("file_no").replace_strict(places))
        .group_by("series", *_INVOICE, maintain_order=True)
        .agg(first=pl.min("file_no"), last=pl.max("file_no"))
        .filter(pl.col("first") != pl.col("last"))
        .unique("first", keep="first", maintain_order=True)
    )
    return [
        Problem(
            f"has invoice {number}, as does {names[last]}; keep only the newer export",
            names[first],
            code="copy",
        )
        for number, first, last in shared["invoice_id", "first", "last"].rows()
    ]
