"""What any night's rows can show to be amiss, whatever their layout."""

import polars as pl

from barter_core.feeds.advice import as_toml, how_to_set
from barter_core.feeds.batch import IS_SOUND, Batch, in_file, value
from barter_core.feeds.columns import COLUMNS, LEDGER_FIGURES, Kind
from barter_core.feeds.files import File
from barter_core.feeds.headers.lexicon import Rank
from barter_core.feeds.projection import HOME
from barter_core.feeds.questions import Choice
from barter_core.feeds.reading.amounts import OWED, WORTH
from barter_core.feeds.values.numbers import written
from barter_core.feeds.vocabulary.catalog import key_of, word_keys
from barter_core.input_paths import LISTS_OF_GOODS

_LEAST_RISES = 4
_ACCOUNT = ("file_no", "debtor", "creditor", "currency.value")


def doubt_currencies(batch: Batch) -> None:
    def is_in_home_currency(file: File) -> bool:
        is_alone = file.layout.has(*HOME) and not file.projection.has(*HOME)
        return is_alone and not file.layout.has("home_currency")

    is_foreign = pl.col("currency.is_foreign") & batch.text("currency").is_not_null()
    if batch.settings.default_currency == "XXX":
        is_foreign &= in_file(value("currency").n_unique() > 1)
    if any(file.layout.has(*HOME) for file in batch.files):
        for file, found in batch.found(batch.each(is_in_home_currency) & is_foreign):
            position = file.projection.positions["currency"]
            file.ask(
                "currency",
                f'the amounts are in the home currency, but "{file.title("currency")}" names '
                "another. Export the amounts in their own currencies too, or say how to read these",
                file.title("currency"),
                file.ignoring(position, remark="all is owed in default_currency"),
                file.placing("home_currency", position, "it is the currency of the amounts"),
                line=found.line,
            )
    for file, found in (
        batch.found(pl.col("lacks_currency")) if "lacks_currency" in batch.rows else ()
    ):
        own = [
            position
            for position, name in file.projection.figures.items()
            if name in file.projection.priced
        ]
        file.ask(
            "currency",
            f'"{file.layout.names[own[0]]}" is in a foreign currency that the row does not name. '
            "Export the currency too, or read the home amounts",
            "currency",
            file.ignoring(*own, remark="all is owed in default_currency"),
            line=found.line,
        )
    # Among amounts in several currencies, one that was typed over may have lost its own.
    if batch.rows["currency.value"].n_unique() > 1:
        is_signed = pl.col("names_currency") & batch.text("currency").is_null()
        is_mixed = in_file(value("currency").filter(is_signed).n_unique() > 1)
        for file, found in batch.found(
            is_mixed & ~pl.col("names_currency") & IS_SOUND, code=value("currency")
        ):
            cause = f"the amounts show several currencies, but none on {found.lines}"
            file.warn("currency", f"{cause}, which is read as {found.first[0]}", found.line)


def doubt_balances(batch: Batch) -> None:
    if batch.columns("running_balance"):
        running = value("running_balance").abs()
        closes = [
            (running == OWED.sum().over(by).abs()).any().over(by) for by in (_ACCOUNT, "file_no")
        ]
        start = (
            pl.min_horizontal((running - WORTH).abs(), (running + WORTH).abs())
            .first()
            .over(_ACCOUNT)
        )
        is_doubted = (
            running.is_not_null()
            & ~pl.any_horizontal(closes)
            & (start != 0)
            & in_file(IS_SOUND.all())
        )
        batch.add(start=start)
        for file, found in batch.found(is_doubted, start=pl.col("start")):
            title = file.title("running_balance")
            file.ask(
                "amount",
                f'"{title}" starts from {written(found.first[0])}, which no row lists. Export the '
                "open items, or read only the rows that are here",
                title,
                file.ignoring(
                    file.projection.positions["running_balance"],
                    remark="what is not listed stays out",
                ),
                line=found.line,
            )
    if batch.columns("open") and any(map(_may_run, batch.files)):
        rises = pl.when(IS_SOUND).then(OWED.shift().over(_ACCOUNT) < OWED)
        batch.add(rises=rises)
        is_running = in_file(pl.col("rises").all() & (pl.col("rises").sum() >= _LEAST_RISES))
        for file, _ in batch.found(batch.each(_may_run) & is_running):
            file.warn(
                "amount",
                f'"{file.title("open")}" rises with each row of a party; if it is a running '
                "balance, export the amounts too, and else set "
                f"columns.open = {as_toml(file.title('open'))} in a layout",
            )


def _may_run(file: File) -> bool:
    """A lone "Balance" in a sorted list looks like a running one, so that only gets a warning."""
    places = file.header.places.get("open")
    is_lone = (
        places and places[0].rank is Rank.LOOSE and len(file.layout.positions(*LEDGER_FIGURES)) == 1
    )
    return bool(is_lone) and key_of(file.title("open")) in word_keys("may_run")


def doubt_dates(batch: Batch) -> None:
    """A date decides only where a setting uses it, or its row has nothing else to go by."""
    name = next((column.name for column in COLUMNS[batch.feed] if column.kind is Kind.DATE), "")
    settings = batch.settings
    if f"{name}.unclear" not in batch.rows or not batch.rows[f"{name}.unclear"].any():
        return
    is_used = settings.due_within_days is not None or settings.prefer == "oldest"
    decides = batch.text("invoice_id").is_null() | is_used
    batch.add(decides=in_file((decides & pl.col(f"{name}.unclear")).any()))
    for file, found in batch.found(
        pl.col(f"{name}.unclear"), cell=pl.col(name), decides=pl.col("decides")
    ):
        cell, orders = f'{file.title(name)} "{found.first[0]}"', ["DMY", "MDY"]
        orders += (
            ["YMD"] if len(found.first[0].split()[0]) <= len("26-04-03") and "-" in cell else []
        )
        fix = how_to_set(file.name, "date_order", *orders)
        doubt = f"{cell} is ambiguous, and no other cell shows the order of its parts"
        if found.first[1]:
            file.refuse("date_order", f"{doubt}; {fix}", found.line)
        else:
            left = "Such dates are the other party's, or stay unknown"
            file.warn("date_order", f"{doubt}. {left}; to have them read, {fix}", found.line)


def doubt_total_rows(batch: Batch) -> None:
    """Rows that pass their own total would settle too much. Rejected ones may explain that."""
    misfits = [(n, file) for n, file in enumerate(batch.files) if file.notes.misfits]
    if not misfits or batch.feed not in ("ledger", "liquidity", *LISTS_OF_GOODS):
        return
    flawed = set(batch.rows.filter(~IS_SOUND)["file_no"])
    for number, file in misfits:
        for line, stated, found, is_last in (
            () if file.header.rules.ignore_totals else file.notes.misfits
        ):
            cause = f"the total row says {written(stated)}, but the rows read above it "
            cause += f"add up to {written(found)}"
            is_doubled = found in (2 * stated, 3 * stated)
            cause += ", so some of them are subtotals" if is_doubled else ""
            is_over = is_last and abs(found) > abs(stated) and number not in flawed
            if is_doubled or (is_over and batch.feed == "ledger"):
                choice = Choice("ignore_totals", True, "the rows are right all the same")
                file.ask(
                    "total", f"{cause}. Export it again, or say so", "total", choice, line=line
                )
            else:
                file.warn("total", cause, line)
