"""What an upload must meet beyond any file: it speaks for its member alone, and keeps its total."""

from collections.abc import Collection, Iterator, Sequence
from decimal import Decimal

import polars as pl

from barter_core.errors import Problem
from barter_core.feeds.control_totals import Controlled, open_sums
from barter_core.feeds.discovery import FeedFile
from barter_core.feeds.members import Members
from barter_core.feeds.reading.cells import OWNER_COLUMNS
from barter_core.quantities.scales import to_decimal
from barter_core.settings import Settings

# With these, one member could take precedence over all others, or leave the night without a plan.
_FOR_THE_OPERATOR = {"priority_e2": "priority", "min_setoff_minor": "min_setoff"}


def check_uploads(
    table: pl.DataFrame,
    files: Sequence[FeedFile],
    refused: Collection[str | None],
    members: Members,
    settings: Settings,
) -> Controlled:
    """Check the uploads among one feed's rows and files."""
    done, uploads = Controlled(), [f for f in files if f.upload and f.name not in refused]
    if not uploads:
        return done
    rows = table.filter(pl.col("file_no").is_in([file.number for file in uploads]))
    done.refusals += _oversteps(rows, uploads, members)
    ledgers = [file for file in uploads if file.side]
    for file, found in zip(ledgers, open_totals(rows, ledgers, settings), strict=True):
        if not file.upload or file.upload.totals is None:
            continue
        if found == file.upload.totals:
            done.confirmed.add(file.name)
        else:
            told = " and ".join(f"{total:,f} {name}" for name, total in found.items()) or "0"
            cause = (
                f"now reads as {told}, which is not the total that {file.enterprise} confirmed; "
                "have it upload the list again"
            )
            done.refusals.append(Problem(cause, file.name, code="total"))
    return done


def open_totals(
    ledger: pl.DataFrame, files: Sequence[FeedFile], settings: Settings
) -> list[dict[str, Decimal]]:
    """What is open for each file, by currency."""
    if not files:
        return []
    places = {file.number: place for place, file in enumerate(files)}
    return [
        {name: to_decimal(n, settings.decimals_of(name)) for name, n in sums.items() if n}
        for sums in open_sums(ledger.filter(pl.col("problem").is_null()), places, len(files))
    ]


def _oversteps(
    rows: pl.DataFrame, files: Sequence[FeedFile], members: Members
) -> Iterator[Problem]:
    by_number = {file.number: file for file in files}
    for column in sorted({column for file in files for column in OWNER_COLUMNS[file.side]}):
        named = rows.group_by("file_no", column).agg(pl.min("line")).sort("line")
        for number, text, line in named.rows():
            file = by_number[number]
            if column not in OWNER_COLUMNS[file.side] or text == file.enterprise:
                continue
            if not text or members.key(text) != members.key(file.enterprise):
                cause = (
                    f"its {column} is {text or 'blank'}, but this is the list of {file.enterprise}"
                )
                yield Problem(cause, file.name, line, "column")
    for column in sorted(_FOR_THE_OPERATOR.keys() & rows.columns):
        given = rows.drop_nulls(column).group_by("file_no").agg(pl.min("line"))
        for number, line in given.rows():
            cause = f"only the operator can set a {_FOR_THE_OPERATOR[column]}; remove that column"
            yield Problem(cause, by_number[number].name, line, "column")
