"""The columns of a stock list that say what is really spare."""

import re

from barter_core.feeds.cells import shown
from barter_core.feeds.columns import INVENTORY_VALUES
from barter_core.feeds.guessing.arithmetic import are_equal, combined, pairs
from barter_core.feeds.guessing.sample import Figures, Sample
from barter_core.feeds.guessing.unknown_columns import FEW_WORDS
from barter_core.feeds.headers.lexicon import Rank, is_suspect
from barter_core.feeds.questions import Choice
from barter_core.feeds.values.numbers import ONE
from barter_core.feeds.vocabulary.catalog import has_word, word_keys

_SHORTEST_CODE = 4


def weigh_stock(sample: Sample) -> None:
    _find_statuses(sample)
    if sample.positions(*INVENTORY_VALUES):
        return
    numeric = [p for p in sample.unknown if sample.sort(p) in ("figure", "flag")]
    if (on_hand := sample.first("on_hand", "available")) is None:
        _ask_what_is_on_hand(sample, numeric)
        return
    levels = sample.positions("target")
    if not any(sample.rank(position) is Rank.SET for position in levels):
        sample.explain(*(p for p in levels if sample.rank(p) != sample.rank(levels[0])))
    _judge_numbers(sample, numeric, sample.figures(on_hand), _promised(sample))


def _find_statuses(sample: Sample) -> None:
    """The telling word may stand inside a phrase, as in "Blocked Warehouse"."""

    def is_unusable(text: str) -> bool:
        return bool(sample.meaning(text, "void")) or has_word(text, word_keys("unusable"))

    for position in sample.unknown.copy():
        texts = sample.texts(position)
        if len(texts) <= FEW_WORDS and any(map(is_unusable, texts)):
            sample.assign(position, "status")
    for text in (text for p in sample.positions("status") for text in sample.texts(p)):
        is_usable = has_word(text, word_keys("usable"))
        if not sample.meaning(text, "open", "void") and is_usable != is_unusable(text):
            learned = ("open" if is_usable else "void", text)
            sample.file.learn(values=(*sample.file.layout.values, learned))


def _ask_what_is_on_hand(sample: Sample, numeric: list[int]) -> None:
    """A list of levels alone wants every good in full, so no other quantity may be overlooked."""
    file = sample.file
    if found := [p for p in numeric if sample.is_suspect(p) or _may_be_quantity(sample, p)]:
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


def _judge_numbers(
    sample: Sample, numeric: list[int], on_hand: Figures, reserved: Figures | None
) -> None:
    explained, file = [on_hand], sample.file
    for position in sample.positions("available"):
        explained.append(combined(on_hand, sample.figures(position), -1))
    explained += [reserved, combined(on_hand, reserved, -1)] if reserved else []
    prices = [sample.figures(p) for p in (*sample.positions("unit_price"), *numeric)]
    harmless = {p for p in numeric if any(are_equal(sample.figures(p), each) for each in explained)}
    for position in numeric:
        for price in (each for each in prices if each.positions != (position,)):
            if _is_value(sample.figures(position), on_hand, price):
                harmless |= {position, *price.positions}
    for position in (p for p in numeric if p not in harmless):
        if is_suspect(title := sample.names[position]) or _may_be_quantity(sample, position):
            file.ask(
                "column",
                f'"{title}" holds numbers, which may change how much is spare',
                title,
                file.placing("reserved", position, "it is promised to others"),
                file.placing("target", position, "it is the level to be kept"),
                file.placing("available", position, "it is what is free"),
                file.ignoring(position),
            )


def _is_value(value: Figures, quantity: Figures, price: Figures) -> bool:
    products = [(a, b * c // ONE) for a, b, c in pairs(value, quantity, price)]
    return any(a for a, _ in products) and all(abs(a - b) <= ONE + b // 1000 for a, b in products)


def _may_be_quantity(sample: Sample, position: int) -> bool:
    """And not a code, a price or a word."""
    digits = list(map(shown, sample.texts(position)))
    is_code = len({len(text) for text in digits}) == 1 and all(
        re.fullmatch(rf"\d{{{_SHORTEST_CODE},}}", text) for text in digits
    )
    is_round = all(text.endswith(("000", "500")) for text in digits)
    has_zeros = any(re.match(r"0\d", text) for text in digits)
    is_priced = any(re.search(r"[^\d\s.,'()+-]", text) for text in digits)
    return any(sample.values(position)) and not (
        (is_code and not is_round) or has_zeros or is_priced
    )
