"""From the signs, words and codes that a row carries to its one currency."""

import re
import tomllib
import unicodedata
from collections.abc import Sequence
from functools import cache
from importlib.resources import files
from typing import NamedTuple

from barter_core.settings import Settings


class _Sign(NamedTuple):
    usual: str | None  # None where no one currency may be assumed
    others: tuple[str, ...] = ()


class RowCurrency(NamedTuple):
    code: str
    is_named: bool
    problem: str | None = None


def is_currency(text: str, settings: Settings) -> bool:
    return _sign(text, settings) is not None


def row_currency(
    cell: str | None, marks: Sequence[tuple[str, str]], settings: Settings
) -> RowCurrency:
    """The currency on which the currency cell and each (column, sign or code) agree."""
    default = settings.default_currency
    signs: list[tuple[str, str, _Sign]] = []
    for column, text in [("currency", cell), *marks] if cell else marks:
        sign = _sign(text, settings)
        # A local currency needs no setting when the currency column names it.
        if sign is None and cell and _code(text) == _code(cell) and _looks_like_code(_code(text)):
            sign = _Sign(_code(text))
        if sign is None:
            cause = f'{column} has "{text[:40]}", which is not a currency code or sign'
            return RowCurrency(signs[0][2].usual or default if signs else default, False, cause)
        signs.append((column, text, sign))
    if not signs:
        return RowCurrency(default, False)
    column, text, first = signs[0]
    possible = set.intersection(*({sign.usual, *sign.others} for _, _, sign in signs))
    for code in (default, *(sign.usual for _, _, sign in signs)):
        if code and code in possible:
            return RowCurrency(code, True)
    if any(all(code in sign.others for _, _, sign in signs) for code in first.others):
        cause = (
            f'the sign "{text}" in {column} could be {" or ".join(first.others[:2])}, or another '
            "currency; add a currency column or set default_currency"
        )
    else:
        cause = "the currencies differ: " + ", ".join(f'"{t}" in {c}' for c, t, _ in signs)
    return RowCurrency(first.usual or default, True, cause)


def _sign(text: str, settings: Settings) -> _Sign | None:
    code = _code(text)
    if code in settings.decimals or code == settings.default_currency:
        return _Sign(code)
    code = re.sub(r"[.\s]", "", code)
    if code in _signs():
        return _signs()[code]
    return _Sign(_iso_codes()[code]) if code in _iso_codes() else None


def _code(text: str) -> str:
    return unicodedata.normalize("NFKC", text).upper()


def _looks_like_code(code: str) -> bool:
    """Plain letters only: "EUR" typed with a Cyrillic Е must not become a currency of its own."""
    return bool(re.fullmatch(r"[A-Z][A-Z0-9_]{2,11}", code)) and code not in ("NULL", "NONE", "NAN")


@cache
def _signs() -> dict[str, _Sign]:
    text = (files(__package__) / "currency_signs.toml").read_text(encoding="utf-8")
    return {
        word: _Sign(sign.get("usual"), tuple(sign.get("others", "").split()))
        for sign in tomllib.loads(text)["signs"]
        for word in sign["words"].split()
    }


@cache
def _iso_codes() -> dict[str, str]:
    """Each ISO 4217 code, under itself and under its number."""
    import iso4217  # parses its whole table on import

    codes = {currency.code: currency.code for currency in iso4217.Currency}
    return codes | {f"{currency.number:03}": currency.code for currency in iso4217.Currency}
