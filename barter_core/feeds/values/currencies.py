"""From the signs, words and codes that a row carries to its one currency."""

import re
import unicodedata
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from barter_core.settings import Settings


class _Sign(NamedTuple):
    usual: str | None  # None where no one currency may be assumed
    others: tuple[str, ...] = ()


_DOLLARS = "USD CAD AUD NZD SGD HKD TWD MXN ARS CLP COP UYU BRL DOP JMD TTD BSD BBD BZD NAD FJD XCD"
_SPELLINGS = {
    "€ EURO EUROS ЕВРО": _Sign("EUR"),
    "₽ RUR": _Sign("RUB"),
    "Р РУБ РУБЛЬ РУБЛЯ РУБЛЕЙ РУБЛИ": _Sign("RUB", ("BYN",)),
    "£": _Sign("GBP", ("EGP", "GIP", "FKP", "SHP", "LBP", "SYP")),
    "$ ДОЛЛ ДОЛЛАР DOLLAR DOLLARS": _Sign(None, tuple(_DOLLARS.split())),
    "¥": _Sign(None, ("JPY", "CNY")),
    "KR": _Sign(None, ("SEK", "NOK", "DKK", "ISK")),
    "FR": _Sign(None, ("CHF", "XOF", "XAF", "XPF")),
    "US$ $US ДОЛЛСША ДОЛЛАРСША": _Sign("USD"),
    "CA$ CAD$": _Sign("CAD"),
    "C$": _Sign("CAD", ("NIO",)),
    "A$ AU$": _Sign("AUD"),
    "NZ$": _Sign("NZD"),
    "HK$": _Sign("HKD"),
    "S$": _Sign("SGD"),
    "R$": _Sign("BRL"),
    "SFR": _Sign("CHF"),
    "₴ ГРН": _Sign("UAH"),
    "₸ ТГ ТЕНГЕ": _Sign("KZT"),
    "ZŁ": _Sign("PLN"),
    "KČ": _Sign("CZK"),
    "₹": _Sign("INR"),
    "₺": _Sign("TRY"),
    "₩": _Sign("KRW"),
    "₪": _Sign("ILS"),
    "₾": _Sign("GEL"),
    "元 RMB ЮАНЬ": _Sign("CNY"),
    "円": _Sign("JPY"),
}
_SIGNS = {word: sign for words, sign in _SPELLINGS.items() for word in words.split()}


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
    if code in _SIGNS:
        return _SIGNS[code]
    return _Sign(_iso_codes()[code]) if code in _iso_codes() else None


def _code(text: str) -> str:
    return unicodedata.normalize("NFKC", text).upper()


def _looks_like_code(code: str) -> bool:
    """Plain letters only: "EUR" typed with a Cyrillic Е must not become a currency of its own."""
    return bool(re.fullmatch(r"[A-Z][A-Z0-9_]{2,11}", code)) and code not in ("NULL", "NONE", "NAN")


@cache
def _iso_codes() -> dict[str, str]:
    """Each ISO 4217 code, under itself and under its number."""
    import iso4217  # parses its whole table on import

    codes = {currency.code: currency.code for currency in iso4217.Currency}
    return codes | {f"{currency.number:03}": currency.code for currency in iso4217.Currency}
