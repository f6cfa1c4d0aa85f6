"""Warnings for a ledger that is read, though its cells would fit another reading too.

A region looks like a status in an unknown language, and a sorted list like a running balance. To
refuse these would stop sound files.
"""

from collections.abc import Mapping, Sequence

import polars as pl

from barter_core.feeds.advice import as_toml
from barter_core.feeds.columns import LEDGER_FIGURES
from barter_core.feeds.layouts.catalog import key_of, word_keys
from barter_core.feeds.layouts.header.lexicon import Rank
from barter_core.feeds.layouts.header.roles import KnownHeader
from barter_core.feeds.notes import FileNotes

_MOST_STATES = 3  # words in a column that may say which rows are paid
_STATE_WORD = r"^\s*[^\W\d_]{4,}(?: [^\W\d_]+)?\s*$"
_LEAST_RISES = 4


def warn_of_column(file: FileNotes, title: str, examples: Sequence[str], role: str) -> None:
    says = "which rows are paid" if role == "status" else "what is paid"
    listed = ", ".join(f'"{example.strip()[:40]}"' for example in examples[:_MOST_STATES])
    file.warn(
        f'the column "{title}" ({listed}) is ignored; if it says {says}, set '
        f"columns.{role} = {as_toml(title)} in a layout, and else ignore = {as_toml(title)}"
    )


def warn_of_words(
    cells: pl.DataFrame, name: str, title: str, files: Mapping[int, FileNotes]
) -> None:
    """For the files in which this unknown column takes turns between a few words."""
    cell = pl.col(name).fill_null("")
    if not cells[name].unique().str.contains(_STATE_WORD).any():
        return
    columns = (
        cells.lazy()
        .group_by("file_no")
        .agg(words=cell.unique(maintain_order=True).head(_MOST_STATES + 1), rows=pl.len())
        .filter(
            pl.col("words").list.len().is_between(2, _MOST_STATES),
            pl.col("rows") >= 2 * pl.col("words").list.len(),
            pl.col("words").list.eval(pl.element().str.contains(f"^$|{_STATE_WORD}")).list.all(),
        )
    )
    for number, words, _ in columns.collect().iter_rows():
        warn_of_column(files[number], title, list(filter(None, words)), "status")


def warn_of_running_balances(table: pl.DataFrame, files: Mapping[int, FileNotes]) -> None:
    titles = {n: title for n, file in files.items() if (title := _lone_balance(file.header))}
    if not titles:
        return
    amount, account = pl.col("amount_minor"), ("file_no", "debtor", "creditor", "currency")
    rises = (amount > amount.shift()).over(account)
    found = (
        table.lazy()
        .filter(pl.col("file_no").is_in(list(titles)), pl.col("problem").is_null())
        .with_columns(rises=rises)
        .group_by("file_no")
        .agg(is_running=pl.col("rises").all() & (pl.col("rises").sum() >= _LEAST_RISES))
    )
    for number in found.filter("is_running").collect()["file_no"]:
        files[number].warn(
            f'"{titles[number]}" rises with each row of a party; if it is a running '
            "balance, export the amounts too, and else set columns.open = "
            f"{as_toml(titles[number])} in a layout"
        )


def _lone_balance(header: KnownHeader | None) -> str | None:
    if header is None or "open" not in header.places:
        return None
    first, *others = (place for role in LEDGER_FIGURES for place in header.places.get(role, ()))
    title = header.titles[first.position]
    is_lone = not others and first.rank is Rank.LOOSE
    return title if is_lone and key_of(title) in word_keys("may_run") else None
