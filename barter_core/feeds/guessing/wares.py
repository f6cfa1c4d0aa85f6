"""The unknown columns of a list of goods. Any that could change a quantity, a price, an owner or a
date is understood or asked about."""

import re

from barter_core.feeds.advice import as_toml
from barter_core.feeds.cells import is_blank, shown
from barter_core.feeds.columns import ROLES
from barter_core.feeds.guessing.arithmetic import is_product
from barter_core.feeds.guessing.sample import Sample
from barter_core.feeds.guessing.unknown_columns import FEW_WORDS
from barter_core.feeds.headers.lexicon import Rank, is_suspect
from barter_core.feeds.questions import Choice
from barter_core.feeds.vocabulary.catalog import has_word, key_of, word_keys
from barter_core.quantities.measures import known_measure

_SHORTEST_CODE = 4
# What a column may be, by the sort of its cells. Each feed is offered the roles that it has.
_NUMBERS = {
    "reserved": "it is promised to others",
    "target": "it is the level to be kept",
    "available": "it is what is free",
    "on_order": "it is on order",
    "unit_price": "it is the price before tax",
    "price": "it is the limit on the price, before tax",
    "total": "it is the limit on the whole row, before tax",
    "min_quantity": "it is the least that may be delivered",
    "price_per": "the price is for so many units",
    "tax_rate": "it is the rate of tax",
    "lot_size": "the good moves so many at a time",
}
_DATES = {"expires": "the stock is of no use after it", "until": "it is the row's last day"}
_UNITS = {"unit": "the quantities are in it", "price_unit": "the price is for it"}


def find_statuses(sample: Sample) -> None:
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


def find_units(sample: Sample) -> None:
    for position in sample.positions("price_per"):
        is_words = sample.texts(position) and not any(sample.values(position))
        if is_words and sample.rank(position) is not Rank.SET:
            sample.assign(position, "price_unit")
    first = sample.first("unit")
    for position in [*sample.positions("unit")[1:], *sample.unknown]:
        texts, title = sample.texts(position), sample.names[position]
        units = [t for t in texts if known_measure(t) and not (t.isdigit() or t[0].isdigit())]
        if 2 * len(units) <= len(texts) or any(sample.meaning(text, "no") for text in texts):
            continue
        is_plain = any(unit[1:] for unit in units) and not has_word(title, word_keys("of_terms"))
        if first is None and len(units) == len(texts) and is_plain:
            sample.assign(first := position, "unit")
            sample.file.say(f'"{title}" is read as the unit, going by its words')
        elif first is None or (
            sample.rank(first) is not Rank.SET and sample.cells(first) != sample.cells(position)
        ):
            _ask(sample, position, "holds units", _UNITS)
        else:
            sample.explain(position)


def doubt_tax(sample: Sample) -> None:
    """Prices are before tax, and a good has one rate. Other columns may say otherwise."""
    file, has_rate = sample.file, "tax_rate" in sample.places
    for position, title in enumerate(sample.names):
        is_free = sample.rank(position) is None and position not in sample.header.ignored
        if not is_free or not (texts := sample.texts(position)):
            continue
        is_tax = has_word(title, word_keys("tax"))
        is_gross = has_word(title, word_keys("with_tax")) and sample.sort(position) != "text"
        is_gross |= any(key_of(text) in word_keys("with_tax") for text in texts)
        if (
            is_gross
            and sample.positions("unit_price", "price")
            and sample.sort(position) == "figure"
        ):
            sample.explain(position)  # beside the price without it
        elif is_gross or (is_tax and has_rate and sample.sort(position) == "flag"):
            cause = f'"{title}" may change the tax. Export prices before tax, and each rate'
            file.ask("column", cause, title, _ignoring(sample, position))
            sample.explain(position)
        elif is_tax and not has_rate and sample.feed == "goods":
            file.warn("column", f'"{title}" is ignored; to settle tax, give a column tax_rate')


def judge_unknown_columns(sample: Sample) -> None:
    # A "Total" may be a quantity, or only what the row is worth.
    sample.suspect(*(p for p in sample.positions("total") if sample.rank(p) is not Rank.SET))
    for position in sample.unknown.copy():
        sort, texts = sample.sort(position), sample.texts(position)
        if sort == "figure" and _is_rows_worth(sample, position):
            sample.explain(position)
        elif sort == "date":
            _ask(sample, position, "holds dates", _DATES)
        elif sort == "text" and all(t[0].isdigit() and known_measure(t) for t in texts):
            _ask(sample, position, "holds quantities", {"unit": _UNITS["unit"]} | _NUMBERS)
        elif sort in ("figure", "flag") and any(sample.values(position)):
            if is_suspect(sample.names[position]) or may_be_figure(sample, position):
                _ask(sample, position, "holds numbers", _NUMBERS)
        elif sample.feed != "goods" and sort in ("flag", "text"):
            _judge_marks(sample, position, sort == "flag")


def _is_rows_worth(sample: Sample, position: int) -> bool:
    quantity, price = sample.first("quantity"), sample.first("price")
    if quantity is None or price is None:
        return False
    return is_product(*map(sample.figures, (position, quantity, price)))


def may_be_figure(sample: Sample, position: int) -> bool:
    """Whether a column's numbers could be quantities or prices, and are not codes."""
    digits = list(map(shown, sample.texts(position)))
    is_code = len({len(text) for text in digits}) == 1 and all(
        re.fullmatch(rf"\d{{{_SHORTEST_CODE},}}", text) for text in digits
    )
    is_round = all(text.endswith(("000", "500")) for text in digits)
    has_zeros = any(re.match(r"0\d", text) for text in digits)
    is_priced = sample.feed == "inventory" and any(re.search(r"[^\d\s.,'()+-]", t) for t in digits)
    is_other = (is_code and not is_round) or has_zeros or is_priced
    return any(sample.values(position)) and not is_other


def _judge_marks(sample: Sample, position: int, is_flag: bool) -> None:
    """A flag, a word that only some rows have, or one that tells a good's rows apart, may mark
    stock that is not the member's."""
    title, texts, file = sample.names[position], sample.texts(position), sample.file
    is_sparse = any(map(is_blank, sample.cells(position)))
    is_set = any(sample.meaning(text, "yes") for text in texts)
    is_parting = not is_flag and _tells_rows_apart(sample, position)
    if not (is_set if is_flag else (is_sparse or is_parting) and len(texts) <= FEW_WORDS):
        return
    key = f"only.{as_toml(title)}"
    kept = [Choice(key, each, "only these rows count") for each in texts[:2]]
    kept = kept if is_flag or is_parting else []
    if is_sparse and "owner" in ROLES[sample.feed]:
        kept.append(file.placing("owner", position, "stock with anything there is not its own"))
    if kept:
        cause = f'"{title}" has "{texts[0][:40]}", which may set some rows apart'
        file.ask("column", cause, title, *kept, file.ignoring(position))


def _tells_rows_apart(sample: Sample, position: int) -> bool:
    """Whether it is all that two rows of one good differ in, beside their figures."""
    known = sample.positions("enterprise", "good", "site", "lot", "request")
    known += sample.positions("status", "owner", "unit", "expires", "until")
    rows = set(zip(*map(sample.cells, (position, *known)), strict=True))
    return len({row[1:] for row in rows}) < len(rows)


def _ask(sample: Sample, position: int, holds: str, roles: dict[str, str]) -> None:
    title, file = sample.names[position], sample.file
    offered = [role for role in roles if role in ROLES[sample.feed]]
    if offered := sorted(offered, key=lambda role: role in sample.places and role != "reserved"):
        choices = (file.placing(role, position, roles[role]) for role in offered)
        cause = f'"{title}" {holds}, {sample.examples(position)}, which may change a delivery'
        file.ask("column", cause, title, *choices, _ignoring(sample, position))
    sample.explain(position)


def _ignoring(sample: Sample, position: int) -> Choice:
    has_no_limit = "price" in ROLES[sample.feed] and not sample.positions("price", "total")
    if has_no_limit and sample.sort(position) == "figure":
        return sample.file.ignoring(position, remark="the rows then take any price")
    return sample.file.ignoring(position)
