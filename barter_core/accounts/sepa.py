"""The rules that banks keep beyond the schema of a payment file."""

import re
import tomllib
from collections.abc import Mapping
from decimal import Decimal
from functools import cache
from importlib.resources import files
from typing import Any

LARGEST_TRANSFER = Decimal("999999999.99")
_NOT_GUARANTEED = re.compile(r"[^A-Za-z0-9/\-?:().,'+ ]")
_LINE_BREAKS = re.compile(r"[\x00-\x1f\x7f-\x9f]")


def is_sepa(currency: str, *ibans: str) -> bool:
    countries = _rules()["eea"] + _rules()["beyond_eea"]
    return currency == "EUR" and all(iban[:2] in countries for iban in ibans)


def needs_payers_address(*ibans: str) -> bool:
    return any(iban[:2] not in _rules()["eea"] for iban in ibans)


def bank_text(text: str | None, most_letters: int) -> str:
    """The text in the basic Latin letters and few marks that every bank takes."""
    from anyascii import anyascii

    latin = anyascii(_LINE_BREAKS.sub(" ", text or ""))
    plain = _NOT_GUARANTEED.sub(lambda mark: _rules()["marks"].get(mark[0], " "), latin)
    return " ".join(re.sub("/+", "/", plain).split())[:most_letters].strip("/ ")


def postal_address(party: Mapping[str, Any]) -> dict[str, str]:
    """A party's address, by tag.

    It is empty without a town and a country, since banks refuse such an address.
    """
    address = {
        "StrtNm": bank_text(party["street"], 70),
        "PstCd": bank_text(party["postcode"], 16),
        "TwnNm": bank_text(party["town"], 35),
        "Ctry": _country_code((party["country"] or "").strip()),
    }
    return address if address["TwnNm"] and address["Ctry"] else {}


@cache
def _country_code(country: str) -> str:
    """A country's ISO code, from its code of two or three letters, or its English name."""
    import pycountry

    try:
        return str(
            _rules()["country_codes"].get(country.upper())
            or pycountry.countries.lookup(country).alpha_2
        )
    except LookupError:
        return ""


@cache
def _rules() -> dict[str, Any]:
    return tomllib.loads((files("barter_core.accounts") / "sepa.toml").read_text("utf-8"))
