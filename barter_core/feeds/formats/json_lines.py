"""JSON Lines. Numbers keep their digits: they never pass through a float."""

import json
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import polars as pl

from barter_core.errors import Problem, Refused
from barter_core.feeds.cells import EXACT, FAULT, Field, HeadedFile, HeaderFinder, Row, frame_of
from barter_core.feeds.columns import NUMERIC, Kind
from barter_core.feeds.formats.decoding import Text
from barter_core.feeds.limits import MAX_ROW_CHARACTERS, ROW_TOO_LONG, check_width

_BULK_BYTES = 2**18  # a smaller file is parsed sooner than its pattern is compiled
_STRING = r'"(?:[^"\\\x00-\x1f]|\\["\\/bfnrt]|\\u[0-9a-cA-CeEfF][0-9a-fA-F]{3})*"'
_SCALAR = rf"{_STRING}|-?(?:0|[1-9][0-9]*)(?:\.[0-9]+)?(?:[eE][-+]?[0-9]+)?|true|false|null"


class _Number(str):
    pass


class _Pairs(list[tuple[str, object]]):
    pass


_DECODER = json.JSONDecoder(
    object_pairs_hook=_Pairs, parse_float=_Number, parse_int=_Number, parse_constant=str
)


class _Object(NamedTuple):
    line: int
    given: str
    problem: str | None
    pairs: list[tuple[str, object]]


class JsonRows(NamedTuple):
    regular: pl.DataFrame | None  # the tokens of the lines that have the first line's keys
    others: list[_Object]


def open_json_lines(text: Text, finder: HeaderFinder) -> tuple[HeadedFile[JsonRows], JsonRows]:
    if text.utf8[:100].lstrip().startswith(b"["):
        raise Refused("holds a JSON array; JSON Lines has one object on each line")
    keys, regular, lines = _separate_regular(text.utf8)
    objects = [_parse(line, given) for line, given in lines]
    spellings = dict.fromkeys([*keys, *(key for found in objects for key, _ in found.pairs)])
    check_width(len(spellings))
    if not spellings:
        raise Refused(Problem("is not JSON Lines, with one object on each line", line=1))
    titles = {_folded(key): _encodable(key) for key in reversed(spellings)}
    order = tuple(dict.fromkeys(map(_folded, spellings)))
    header = finder.header([titles[key] for key in order])
    how = f"JSON Lines in {text.encoding}"
    splitter = _JsonSplitter(order, len(keys))
    return HeadedFile(header, splitter, how, favours_point=True), JsonRows(regular, objects)


@dataclass(frozen=True)
class _JsonSplitter:
    keys: tuple[str, ...]
    regular_keys: int  # how many of them the first line has

    def split(self, bodies: dict[int, JsonRows], fields: Sequence[Field]) -> pl.DataFrame:
        kinds = {self.keys[field.position]: field.kind for field in fields}
        rows = {n: [_row(found, kinds) for found in body.others] for n, body in bodies.items()}
        others = frame_of(rows, [field.name for field in fields])
        texts = [
            _token_as_text(position if position < self.regular_keys else None, kind).alias(name)
            for name, position, kind, _ in fields
        ]
        origin = ("line", "given", pl.lit(None, pl.String).alias("problem"))
        regular = [
            body.regular.lazy()
            .select(pl.lit(number, pl.Int32).alias("file_no"), *origin, *texts)
            .collect()
            for number, body in bodies.items()
            if body.regular is not None
        ]
        bodies.clear()
        cells = pl.concat([*regular, others])
        return cells.sort("file_no", "line") if regular and len(others) else cells


@lru_cache(maxsize=4096)
def _folded(key: str) -> str:
    """Lines may spell one key differently, as "Due date" and "due_date"."""
    return re.sub(r"[\s_.-]", "", key).casefold()


def _separate_regular(
    content: bytes,
) -> tuple[list[str], pl.DataFrame | None, list[tuple[int, str]]]:
    """The first line's keys, the tokens of the flat lines with just those keys, and other lines."""
    if len(content) < _BULK_BYTES:
        texts = content.decode().removesuffix("\n").split("\n")
        return [], None, [(line, text.removesuffix("\r")) for line, text in enumerate(texts, 1)]
    lines = pl.read_lines(content, name="given", row_index_name="line", row_index_offset=1)
    lines = lines.cast({"line": pl.Int32})
    keys = [key for key, _ in _parse(1, lines["given"][0]).pairs]
    if not 0 < len(set(map(_folded, keys))) == len(keys) <= 50:
        return [], None, lines.rows()
    members = (
        f"(?:{pl.escape_regex(json.dumps(key))}|"
        f"{pl.escape_regex(json.dumps(_encodable(key), ensure_ascii=False))}) ?: ?({_SCALAR})"
        for key in keys
    )
    tokens = pl.col("given").str.extract_groups(r"^\{ ?" + ", ?".join(members) + r" ?\}$")
    lines = lines.lazy().with_columns(tokens=tokens).collect()
    is_regular = pl.col("tokens").struct[0].is_not_null()
    return keys, lines.filter(is_regular), lines.filter(~is_regular).drop("tokens").rows()


def _token_as_text(position: int | None, kind: Kind) -> pl.Expr:
    if position is None:
        return pl.lit(None, pl.String)
    token = pl.col("tokens").struct[position]
    is_escaped = token.str.contains("\\", literal=True)
    return (
        pl.when(is_escaped)
        .then(pl.when(is_escaped).then(token).str.json_decode(pl.String))
        .when(token.str.starts_with('"'))
        .then(token.str.strip_chars('"'))
        .when(token.is_in(["true", "false"]))
        .then(token)
        .when(token != "null")
        .then(EXACT + token if kind in NUMERIC else token.str.strip_suffix(".0"))
    )


def _parse(line: int, given: str) -> _Object:
    if len(given) > MAX_ROW_CHARACTERS:
        raise Refused(Problem(ROW_TOO_LONG, line=line))
    text = given.strip().removeprefix("\ufeff").removesuffix(",")
    try:
        value = _DECODER.decode(text)
    except json.JSONDecodeError as error:
        return _Object(line, given, f"the row is not valid JSON ({error.msg})", _salvage(text))
    except RecursionError:
        return _Object(line, given, "the row is nested too deeply", [])
    if not isinstance(value, _Pairs):
        return _Object(line, given, "the row is not a JSON object", [])
    return _Object(line, given, None, value)


def _salvage(text: str) -> list[tuple[str, object]]:
    """The members before the damage, so that a broken row still names its parties."""
    cuts = [index for index, letter in enumerate(text[:2000]) if letter == ","]
    for cut in [len(text), *reversed(cuts)]:
        try:
            value = _DECODER.decode(text[:cut] + "}")
        except (json.JSONDecodeError, RecursionError):
            continue
        return value if isinstance(value, _Pairs) else []
    return []


def _row(found: _Object, kinds: dict[str, Kind]) -> Row:
    values: dict[str, object] = {}
    problem = found.problem
    for key, value in found.pairs:
        if values.setdefault(_folded(key), value) != value and _folded(key) in kinds:
            problem = f'the row has the key "{_encodable(key)}" twice'
    cells = [_as_text(values.get(key), kind) for key, kind in kinds.items()]
    return Row(found.line, found.given, problem, cells)


def _as_text(value: object, kind: Kind) -> str | None:
    if isinstance(value, _Number):
        return EXACT + value if kind in NUMERIC else value.removesuffix(".0")
    if isinstance(value, str):
        return _encodable(value)
    if isinstance(value, bool):
        return str(value).lower()
    return None if value is None else f"{FAULT}holds a list or an object, not a value"


def _encodable(text: str) -> str:
    """JSON can spell half of a surrogate pair, which is no character."""
    if text.isascii():
        return text
    return text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
