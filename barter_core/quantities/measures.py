"""What a unit's words say of its size: "kg", "Box of 12", "25 kg sack" or "6 x 1.5 l"."""

import math
import re
import tomllib
import unicodedata
from fractions import Fraction
from functools import cache, lru_cache
from importlib.resources import files
from typing import Any, NamedTuple

_LONGEST_UNIT = 40
_TOKEN = re.compile(r"\d+(?:[.,]\d+)*|[x×*](?=\s*\d)|[^\W\d_]+(?:(?<=m)[23](?![\d.,]))?")
# Of a unit's tokens: a Pack, Numbers with x between them, and a Standard unit.
_PACK = re.compile(r"P?x?N(?:xN)*[SP]?|N(?:xN)*SP")
_MAY_BE_THOUSANDS = re.compile(r"[1-9]\d*[.,]\d{3}|.*[.,].*[.,].*")


class Measure(NamedTuple):
    """Two units convert into each other if they have the same `kind`."""

    kind: str
    size: Fraction


PIECE = Measure("piece", Fraction(1))


@lru_cache(maxsize=4096)
def known_measure(unit: str) -> Measure | None:
    if len(unit) > _LONGEST_UNIT:
        return None
    return _spellings().get(_key(unit)) or _content(unit)


def measure_of(unit: str) -> Measure:
    """A word that is not known is a kind of its own."""
    return known_measure(unit) or Measure(f"'{_key(unit)}", Fraction(1))


def is_counted(unit: str) -> bool:
    """Whether goods of this unit come in whole ones."""
    measures = (_spellings().get(_key(token)) for token in _TOKEN.findall(unit))
    return any(each and (each.kind == "piece" or _is_pack(each)) for each in measures)


@lru_cache(maxsize=4096)
def split_header(header: str) -> tuple[str, str] | None:
    """The name and the unit of "Qty (kg)" or "Price per 100". "Price per unit" has none."""
    per, leading = ("|".join(_data()[name]) for name in ("per", "leading"))
    forms = (
        rf"(.+?)\s*(?:/|[\s_(](?:{per})[\s_])\s*([^()]+)\)?",
        rf"(.+?)\s*[(\[,]\s*(?:(?:{leading}) )?(\D[^()]*?)[)\]]?",
        rf"(.+?)(?: (?:{leading}))?[\s_](?!(?:{leading})$)([^\W\d_]{{2,}}|m[23])\.?",
    )
    for found in filter(None, (re.fullmatch(form, header, re.IGNORECASE) for form in forms)):
        if known_measure(found[2]) not in (None, PIECE):
            return found[1].replace("(", " ").strip(), found[2]
    return None


def unit_after_per(text: str) -> str | None:
    """The "100 kg" of "45.00 per 100 kg", or the "t" of "EUR/t". A single piece is none."""
    lead = rf"(?:\b(?:{'|'.join(_data()['per'])})\s+|(?<!\d)/\s*|/(?=\D))"
    for count, word in re.findall(rf"(?i){lead}(\d*)(?![\d.,/])\s*([^\W\d_]+[23]?)?", text):
        if word and known_measure(unit := f"{count} {word}".strip()) not in (None, PIECE):
            return str(unit)
        if re.fullmatch("100+", count):
            return str(count)
    return None


def _content(unit: str) -> Measure | None:
    tokens = _TOKEN.findall(unicodedata.normalize("NFKC", unit).lower())
    tokens = [token for token in tokens if token not in _data()["joining"]]
    shape = "".join(map(_sort_of, tokens))
    numbers = [token for token in tokens if token[0].isdigit()]
    last = _spellings().get(_key(tokens[-1])) if tokens else None
    if not _PACK.fullmatch(shape) or any(map(_MAY_BE_THOUSANDS.fullmatch, numbers)):
        return None
    if "S" in shape:
        content = _spellings()[_key(tokens[shape.index("S")])]
    elif last and shape.startswith("P"):  # a case of 12 bottles
        content = last
    elif last and last.kind != "pack":  # "12 box" may be twelve of them, unlike "12 pack"
        return None
    else:
        content = PIECE
    if numbers[1:] and (shape.endswith("N") or content.kind == "millimetre"):
        return None  # the sides of a "pallet 120x80"
    size = math.prod(Fraction(number.replace(",", ".")) for number in numbers) * content.size
    return Measure(content.kind, Fraction(size)) if 0 < size < 10**12 else None


def _sort_of(token: str) -> str:
    if token[0].isdigit():
        return "N"
    if measure := _spellings().get(_key(token)):
        return "P" if _is_pack(measure) else "S"
    return "x" if token in "x×*" else "?"


def _is_pack(measure: Measure) -> bool:
    return measure.kind in _data()["packs"]


def _key(unit: str) -> str:
    plain = unicodedata.normalize("NFKD", unit).casefold()
    return re.sub(r"[\s\u0300-\u036f]|(?<!\d)\.", "", plain)


@cache
def _data() -> dict[str, Any]:
    return tomllib.loads((files(__package__) / "measures.toml").read_text("utf-8"))


@cache
def _spellings() -> dict[str, Measure]:
    kinds = _data()["standard"] | {kind: {"1": words} for kind, words in _data()["packs"].items()}
    return {
        _key(word): Measure(kind, Fraction(size))
        for kind, sizes in kinds.items()
        for size, words in sizes.items()
        for word in words
    }
