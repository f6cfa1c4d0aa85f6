"""The columns of a stock list that say what is really spare, or lacking."""

from collections import defaultdict

import polars as pl

from barter_core.feeds.batch import Batch, is_filled, value
from barter_core.feeds.cells import is_blank
from barter_core.feeds.guessing.arithmetic import are_equal, combined, is_product
from barter_core.feeds.guessing.sample import Figures, Sample
from barter_core.feeds.guessing.wares import may_be_figure
from barter_core.feeds.headers.lexicon import Rank, is_any_quantity
from barter_core.feeds.questions import Choice
from barter_core.feeds.vocabulary.catalog import has_word, key_of, word_keys
from barter_core.quantities.measures import split_header

_AS_QUANTITY = {"supply": "surplus", "demand": "shortage"}


def weigh_stock(sample: Sample) -> None:
    _doubt_owners(sample)
    _doubt_values(sample)
    _doubt_requests(sample)
    numeric = [p for p in sample.unknown if sample.sort(p) in ("figure", "flag")]
    if sample.positions(*_AS_QUANTITY, *_AS_QUANTITY.values()):
        sample.explain(*(p for p in numeric if any(sample.values(p))))  # they only lead up to it
    elif (on_hand := sample.first("on_hand", "available")) is None:
        _ask_what_is_on_hand(sample, numeric)
        sample.explain(*numeric)
    else:
        levels = sample.positions("target")
        if not any(sample.rank(position) is Rank.SET for position in levels):
            sample.explain(*(p for p in levels if sample.rank(p) != sample.rank(levels[0])))
        _explain_numbers(sample, numeric, sample.figures(on_hand), _promised(sample))


def _guessed(sample: Sample, *roles: str) -> list[int]:
    return [p for p in sample.positions(*roles) if sample.rank(p) is not Rank.SET]


def _doubt_owners(sample: Sample) -> None:
    """Where every row has another owner, that may only be whoever keeps the record."""
    file = sample.file
    for position in _guessed(sample, "owner"):
        cells = {key_of(cell) for cell in sample.cells(position)}
        if cells and not any(is_blank(c) or c == key_of(file.enterprise or "") for c in cells):
            file.ask(
                "column",
                f'"{sample.names[position]}" names somebody on every row',
                sample.names[position],
                file.placing("owner", position, "stock counts only if that is the member"),
                file.ignoring(position, remark="all is the member's own"),
            )


def _doubt_values(sample: Sample) -> None:
    """A "Shortage" may be money, a quantity, or only what the other columns come to."""
    file, values = sample.file, _guessed(sample, *_AS_QUANTITY)
    is_counted = bool(sample.positions("on_hand", "available"))
    for position in _guessed(sample, "shortage") if is_counted else ():
        sample.explain(position)
    for position in values:
        title, role = sample.names[position], file.layout.roles[position] or "demand"
        has_unit = "unit" in sample.places or split_header(title) is not None
        is_money = any(p.unit for p in sample.places[role]) or "currency" in sample.places
        is_money |= sample.is_written_as_money(position, throughout=True) and not has_unit
        is_plain = "enterprise" in sample.places or values[1:] or sample.rank(position) is Rank.SURE
        if is_counted and "target" in sample.places:
            sample.explain(position)
        elif has_unit and not is_money and sample.rank(position) is Rank.LOOSE:
            sample.assign(position, _AS_QUANTITY[role])
            file.say(f'"{title}" is read as a quantity, since it has a unit')
        elif is_counted or has_unit or not (is_money or is_plain):
            file.ask(
                "column",
                f'"{title}" may be a quantity or an amount of money',
                title,
                file.placing(_AS_QUANTITY[role], position, "it is a quantity"),
                *([file.ignoring(position)] if is_counted else []),
                *([] if is_counted else [file.placing(role, position, "it is money")]),
            )


def _doubt_requests(sample: Sample) -> None:
    """A bare "Qty" is on hand only in a list of stock, and not in one of requests or orders."""
    file, stock = sample.file, _guessed(sample, "on_hand")
    if not stock or sample.positions("reserved", "target", "available"):
        return
    if not is_any_quantity(title := sample.names[stock[0]]):
        return
    above = [" ".join(row) for row in file.source.top[:-1]]
    if "request" in sample.places or any(has_word(each, word_keys("request")) for each in above):
        sample.assign(stock[0], "shortage")
        sample.explain(*stock[1:])
        file.say(f'"{title}" is what is wanted, since this is a list of requests')
    elif orders := [name for name in sample.names if key_of(name) in word_keys("order")]:
        file.ask(
            "column",
            f'beside "{orders[0]}", "{title}" may not be stock',
            title,
            file.placing("shortage", stock[0], "it is wanted"),
            file.placing("on_hand", stock[0], "it is in stock"),
        )


def _ask_what_is_on_hand(sample: Sample, numeric: list[int]) -> None:
    """A list of levels alone wants every good in full, so no other quantity may be overlooked."""
    file = sample.file
    if found := [p for p in numeric if sample.is_suspect(p) or may_be_figure(sample, p)]:
        file.ask(
            "column",
            "no column says what is on hand, so all that is to be kept would be wanted",
            "on hand",
            *(file.placing("on_hand", position, sample.examples(position)) for position in found),
            file.ignoring(*found, remark="nothing is on hand"),
        )


def _promised(sample: Sample) -> Figures | None:
    """The columns that the operator names add to the one that is recognised."""
    kept: list[int] = []
    for position in sample.positions("reserved"):
        figures = sample.figures(position)
        if any(figures.values) and any(are_equal(figures, sample.figures(p)) for p in kept):
            sample.explain(position)
        else:
            kept.append(position)
    recognised = [p for p in kept if sample.rank(p) is not Rank.SET and any(sample.values(p))]
    if "available" in sample.places:  # which allows for them all
        sample.explain(*kept[1:])
    elif recognised[1:]:
        sample.file.ask(
            "column",
            "several columns may hold promised stock",
            "reserved",
            Choice("columns.reserved", [sample.names[p] for p in kept], "they add up"),
            *(sample.file.ignoring(p, remark="the others include it") for p in recognised),
        )
    return sample.figures(*kept) if kept else None


def _explain_numbers(
    sample: Sample, numeric: list[int], on_hand: Figures, reserved: Figures | None
) -> None:
    """Account for the numbers that the known columns come to, and for a value with its price."""
    explained = [on_hand]
    for position in sample.positions("available"):
        explained.append(combined(on_hand, sample.figures(position), -1))
    explained += [reserved, combined(on_hand, reserved, -1)] if reserved else []
    prices = [sample.figures(p) for p in (*sample.positions("unit_price"), *numeric)]
    sample.explain(*(p for p in numeric if any(are_equal(sample.figures(p), e) for e in explained)))
    for position in numeric:
        for price in (each for each in prices if each.positions != (position,)):
            if is_product(sample.figures(position), on_hand, price):
                sample.explain(position, *(p for p in price.positions if p in numeric))


def guess_targets(batch: Batch) -> None:
    """A good's minimum may be repeated on each of its lots, or be one for each warehouse."""
    is_unsaid = batch.each(lambda f: not (f.header.is_native or f.layout.repeated_target))
    if not batch.columns("target") or not batch.mask(is_unsaid).any():
        return
    levels = (
        batch.rows.lazy()
        .with_columns(site=batch.text("site"), enterprise=batch.text("enterprise"))
        .filter(is_unsaid, is_filled(value("target")))
        .group_by("file_no", "enterprise", "good", value("target"), maintain_order=True)
        .agg(pl.col("line").last(), pl.len(), pl.col("site").n_unique())
        .with_columns(differs=pl.len().over("file_no", "enterprise", "good") > 1)
        .with_columns(pl.col("differs").any().over("file_no"))
        .filter(pl.col("len") > 1)
    )
    found = defaultdict(list)
    for number, *facts in (
        levels.select("file_no", "good", "line", "site", "differs").collect().rows()
    ):
        found[batch.files[number]].append(facts)
    for file, repeats in found.items():
        (good, line, _, differs), has_lots = repeats[0], file.layout.has("lot")
        if has_lots and all(sites == 1 for _, _, sites, _ in repeats):
            file.learn(repeated_target="copies")
            file.say("a level that is repeated on a good's lots counts once")
        elif differs and not has_lots:
            file.learn(repeated_target="parts")
        else:
            file.ask(
                "repeats",
                f'several rows of "{good}" have the same "{file.title("target")}"',
                "repeated levels",
                Choice("repeated_target", "copies", "it is the good's, and counts once"),
                Choice("repeated_target", "parts", "each row has its own, and they add up"),
                line=line,
            )
