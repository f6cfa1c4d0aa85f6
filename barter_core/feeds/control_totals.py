"""The `totals` feed, which checks from outside how each member's own list was read."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

import polars as pl

from barter_core.errors import Problem
from barter_core.feeds.discovery import FeedFile
from barter_core.feeds.members import Members
from barter_core.quantities.scales import to_decimal
from barter_core.settings import Settings

_SIDES = ("payables", "receivables")


@dataclass
class Controlled:
    refusals: list[Problem] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)
    confirmed: set[str] = field(default_factory=set)  # the names of files


def check_totals(
    totals: pl.DataFrame,
    ledger: pl.DataFrame,
    files: Sequence[FeedFile],
    refused: Collection[str | None],
    members: Members,
    settings: Settings,
) -> Controlled:
    """A list is confirmed once each of its currencies has a total, and comes to it."""
    done = Controlled()
    if totals.is_empty():
        return done
    lists: defaultdict[tuple[str, str], list[FeedFile]] = defaultdict(list)
    for file in files:
        if file.side and not file.upload:
            lists[members.key(file.enterprise), file.side].append(file)
    places = {file.number: place for place, own in enumerate(lists.values()) for file in own}
    read = dict(zip(lists, open_sums(ledger, places, len(lists)), strict=True))
    uploaded = {(members.key(f.enterprise), f.side) for f in files if f.upload}
    names = {file.number: file.name for file in files}
    checked: defaultdict[tuple[str, str], set[str]] = defaultdict(set)
    for row in totals.iter_rows(named=True):
        key = members.key(row["enterprise"]), (row["list"] or "").lower()
        place = names[row["file_no"]]
        if key in uploaded:  # which has a total of its own
            continue
        if row["problem"]:
            cause = f"its total in {place}, line {row['line']}, cannot be read: {row['problem']}"
            meant = lists.get(key) or [f for side in _SIDES for f in lists.get((key[0], side), ())]
            done.refusals += [Problem(cause, file.name, code="total") for file in meant]
        elif not (own := lists.get(key)):
            cause = f"{row['enterprise']} has sent no {key[1]} of its own, so this checks nothing"
            done.warnings.append(Problem(cause, place, row["line"], "total"))
        elif not any(file.name in refused for file in own):
            sums, currency = read[key], row["currency"]
            total = to_decimal(row["total_minor"], settings.decimals_of(currency))
            if not row["names_currency"] and len(sums) == 1:
                [currency] = sums
            checked[key].add(currency)
            found = to_decimal(sums.get(currency, 0), settings.decimals_of(currency))
            if found != total:
                told = (f"{to_decimal(n, settings.decimals_of(c)):,f} {c}" for c, n in sums.items())
                cause = (
                    f"the {key[1]} of {row['enterprise']} come to {' and '.join(told) or 0}, but "
                    f"its total in {place}, line {row['line']}, is {total:,f} {currency}; correct "
                    "the total or the list, or see with `barter check --verbose` how it is read"
                )
                done.refusals += [Problem(cause, file.name, code="total") for file in own]
    failed = {problem.file for problem in done.refusals}
    for key, currencies in checked.items():
        if currencies >= {currency for currency, total in read[key].items() if total}:
            done.confirmed |= {file.name for file in lists[key]} - failed
    return done


def open_sums(ledger: pl.DataFrame, lists: dict[int, int], count: int) -> list[dict[str, int]]:
    """What is open for each list, by currency. A row that is listed twice counts once."""
    left = pl.col("amount_minor").cast(pl.Int128) - pl.col("paid_minor").fill_null(0)
    row = pl.struct("list", "debtor", "creditor", "invoice_id", "currency", "left").hash()
    sums = (
        ledger.lazy()
        .with_columns(list=pl.col("file_no").replace_strict(lists, default=None), left=left)
        .filter(pl.col("invoice_id").is_null() | row.is_first_distinct())
        .drop_nulls("list")
        .group_by("list", "currency")
        .agg(pl.sum("left"))
        .sort("currency")
    )
    found: list[dict[str, int]] = [{} for _ in range(count)]
    for place, currency, total in sums.collect().iter_rows():
        found[place][currency] = total
    return found
