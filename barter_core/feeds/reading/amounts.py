"""Each row's `worth`, and what is `owed` on it, from whichever figures its layout has."""

import polars as pl

from barter_core.feeds.batch import IS_SOUND, Batch, Check, in_file, is_filled, signed_as
from barter_core.feeds.cells import quoted
from barter_core.feeds.files import File
from barter_core.feeds.projection import FOREIGN, HOME

WORTH, OWED = pl.col("worth"), pl.col("owed")
TOTAL_ROLES = ("amount", "total", "debit", "net", "home_amount", "foreign_amount")
OPEN_ROLES = ("open", "open_debit", "open_credit", "aged", "home_open", "foreign_open")


def shows_open(batch: Batch) -> pl.Expr:
    return batch.has(*OPEN_ROLES)


def add_figures(batch: Batch) -> list[pl.Expr]:
    """Add them as they are written, and return the measures that a total row may show."""
    figure = batch.figure
    worth = figure("amount", "total", "debit", less=["credit"])
    if batch.columns("net"):
        net = figure("net")
        worth = worth.fill_null(net + signed_as(figure("tax").fill_null(0), net))
    owed = figure("open", "open_debit", "aged", less=["open_credit", "advance"])
    measures = {"owed": owed, "worth": worth}
    if batch.columns("opening"):  # the other figures of such a sheet are a period's
        is_sheet = batch.has("opening")
        measures |= {
            "worth": pl.when(~is_sheet).then(worth),
            "turnover": pl.when(is_sheet).then(worth),
        }
    if batch.columns(*HOME, *FOREIGN):
        is_home = batch.has(*FOREIGN) & ~batch.has(*HOME)
        for name, role in (("owed", "open"), ("worth", "amount")):
            plain = measures[name]
            measures[name] = pl.coalesce(figure(f"foreign_{role}"), pl.when(~is_home).then(plain))
            measures[f"home_{name}"] = pl.coalesce(
                figure(f"home_{role}"), pl.when(is_home).then(plain)
            )
    batch.add(**measures)
    return [pl.col(name) for name in measures if batch.rows[name].count() or name == "worth"]


def read_amounts(batch: Batch) -> None:
    if "home_worth" in batch.rows:
        _take_own_currency(batch)
    if "turnover" in batch.rows:
        _check_turnover(batch)
    paid, is_open = batch.figure("paid", "credited"), shows_open(batch)
    if not batch.columns(*OPEN_ROLES, "paid", "credited"):
        batch.add(owed=WORTH)
        return
    # Payments may all be shown with one sign, whichever way their invoices go.
    has_signs = batch.each(lambda file: file.header.is_native)
    has_signs |= in_file((paid > 0).any() & (paid < 0).any())
    is_opposite = ~is_open & has_signs & is_filled(paid) & ((WORTH < 0) != (paid < 0))
    for name in batch.columns("paid", "credited")[:1] if batch.columns(*TOTAL_ROLES) else ():
        cause = quoted(name) + " has the opposite sign to " + quoted(batch.columns(*TOTAL_ROLES)[0])
        batch.reject([Check(is_opposite, cause.fill_null("what is paid has the opposite sign"))])
    left = WORTH - signed_as(paid.fill_null(0), WORTH)
    shown = _as_shown(batch) if batch.columns(*OPEN_ROLES) else left
    batch.add(owed=pl.when(is_open).then(shown).otherwise(left))
    lacks_worth = WORTH.is_null() | (is_filled(OWED) & (WORTH == 0) & is_open)
    whole = OWED + signed_as(pl.when(WORTH.is_null()).then(paid).fill_null(0), OWED)
    batch.add(worth=pl.when(lacks_worth).then(whole).otherwise(WORTH))


def _as_shown(batch: Batch) -> pl.Expr:
    """A blank is a zero only in a column that writes no zeros, on a row with other figures."""
    is_one_column = batch.has("open", "home_open", "foreign_open") & ~batch.has("advance")
    is_blank = OWED.is_null() & batch.text("open", "foreign_open", "home_open").is_null()
    is_unexplained = is_one_column & is_blank & is_filled(WORTH) & IS_SOUND
    if batch.mask(is_unexplained).any():
        batch.add(writes_zeros=in_file((OWED == 0).any()))
        title = batch.each(_open_title, pl.String)
        batch.reject([Check(is_unexplained & pl.col("writes_zeros"), '"' + title + '" is blank')])
        for file, found in batch.found(is_unexplained, title=title):
            cause = f'"{found.first[0]}" is blank on {found.lines}, which is read as paid'
            file.warn("amount", cause, found.line)
    has_others = pl.any_horizontal(pl.col("^(worth|turnover|opening.*value)$").is_not_null())
    keeps_sign = in_file((OWED < 0).any()) | ~is_filled(WORTH)
    owed = pl.when(keeps_sign).then(OWED).otherwise(signed_as(OWED, WORTH))
    return owed.fill_null(pl.when(IS_SOUND & has_others).then(0))


def _open_title(file: File) -> str | None:
    return next((file.title(role) for role in OPEN_ROLES if file.projection.has(role)), None)


def _take_own_currency(batch: Batch) -> None:
    """A debt is owed in its invoice's currency. A row in the home one may leave that blank."""
    home_worth, home_owed, is_foreign = map(
        pl.col, ("home_worth", "home_owed", "currency.is_foreign")
    )
    is_home = batch.has(*FOREIGN) & ~batch.has(*HOME)
    has_both = batch.has(*HOME) | (is_home & batch.has(*TOTAL_ROLES[:4], *OPEN_ROLES[:4]))
    has_worth = batch.has("foreign_amount") | (~is_home & batch.has(*TOTAL_ROLES[:4]))
    has_owed = batch.has("foreign_open") | (~is_home & batch.has(*OPEN_ROLES[:4]))
    at_home = ~is_filled(WORTH) & ~is_filled(OWED) & ~is_foreign
    at_home &= is_filled(home_worth) | is_filled(home_owed)
    can_tell = is_filled(WORTH) & is_filled(home_worth)
    is_converted = pl.when(can_tell).then(WORTH.abs() != home_worth.abs()).otherwise(is_foreign)
    is_part_paid = is_filled(home_owed) & (home_owed.abs() != home_worth.abs().fill_null(0))
    is_part_paid |= is_filled(batch.figure("paid")) & batch.has("foreign_amount")
    cause = pl.lit("the row is part paid, but does not show what is open in its own currency")
    batch.reject([Check(has_both & is_converted & ~has_owed & is_part_paid, cause)])
    differs = (can_tell & is_converted) | (
        is_filled(OWED) & is_filled(home_owed) & (OWED.abs() != home_owed.abs())
    )
    owed = pl.when(at_home | (~has_owed & (~is_converted | ~is_filled(home_owed)))).then(home_owed)
    batch.add(
        worth=pl.when(at_home | (~is_converted & ~has_worth)).then(home_worth).otherwise(WORTH),
        owed=owed.when(has_owed).then(OWED).otherwise(WORTH),
        lacks_currency=differs & batch.text("currency").is_null() & ~is_foreign,
    )


def _check_turnover(batch: Batch) -> None:
    """Headers that span columns are easily misplaced, so the sheet must bear them out."""
    first, *others = (pl.col(f"{name}.value").fill_null(0) for name in batch.columns("opening"))
    start, move, end = first - sum(others), pl.col("turnover").fill_null(0), OWED.fill_null(0)
    is_sheet = batch.has("opening") & batch.has("debit") & IS_SOUND
    fits = (end.abs() == start.abs() + move.abs()) | (end.abs() == (start.abs() - move.abs()).abs())
    title = batch.each(_open_title, pl.String)
    for file, found in batch.found(is_sheet & ~fits, title=title):
        cause = f'the opening balance and the turnover do not give "{found.first[0]}"'
        file.refuse("amount", f"{cause}; export the sheet again, with all its columns", found.line)
    # Where the balances show no sign, an advance is the row that adds up the other way.
    marks = (pl.col(f"{name}.mark").is_not_null() for name in batch.columns("open"))
    is_signed = in_file(pl.any_horizontal(end < 0, *marks).any())
    is_signed |= batch.has("open_debit", "open_credit", "advance", "debit_credit")
    move *= batch.each(lambda file: -1 if file.side == "payables" else 1, pl.Int8)
    usual, other = ((end != 0) & (total != end) for total in (start + move, start - move))
    is_credit = pl.when(in_file(usual.sum() <= other.sum())).then(usual).otherwise(other)
    problem = '"' + title + '" may be a credit, going by the turnover, but shows no sign'
    batch.reject([Check(is_sheet & ~is_signed & is_credit, problem)])


def take_off_withheld(batch: Batch) -> None:
    """Tax that the debtor withholds is not the creditor's to get."""
    if batch.columns("withheld"):
        left = (OWED - batch.figure("withheld").abs().fill_null(0)).clip(lower_bound=0)
        batch.add(owed=pl.when(OWED > 0).then(left).otherwise(OWED))


def bring_forward(batch: Batch) -> None:
    """An opening balance may stand in the running balance alone, on an account's first row."""
    if not batch.columns("running_balance"):
        return
    running, account = pl.col("running_balance.value"), ("file_no", "party", "currency.value")
    is_opening = (pl.row_index().over(account) == 0) & ~is_filled(WORTH) & is_filled(running)
    closing, rest = running.drop_nulls().last().abs().over(account), OWED.sum().over(account)
    opening = pl.when((rest + running.abs()).abs() == closing).then(running.abs())
    brought = pl.when(is_opening).then(opening.otherwise(0 - running.abs()))
    batch.add(worth=brought.fill_null(WORTH), owed=brought.fill_null(OWED))
