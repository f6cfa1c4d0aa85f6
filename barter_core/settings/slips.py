"""Says what is wrong with a setting, and where one belongs that stands in the wrong section."""

import difflib
from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any, get_args, get_origin

from pydantic import BaseModel
from pydantic_core import ErrorDetails

Slip = tuple[str, str]  # the key as it is written, and what is wrong

_TOP = "at the top of the file, before any [section]"
# Their keys are currencies, so any setting would pass for one.
_OPEN_SECTIONS = ("liquidity_budget", "min_delivery", "decimals", "confirmed_rates")


def strays(model: type[BaseModel], values: Mapping[str, Any]) -> Iterator[Slip]:
    """The settings that stand in a section of currencies."""
    for section in _OPEN_SECTIONS:
        for key in own if isinstance(own := values.get(section), Mapping) else ():
            if _TOP in _places(model).get(key, ()):
                yield key, _belongs(model, [section, key])


def explained(model: type[BaseModel], error: ErrorDetails) -> Slip:
    path = [str(part) for part in error["loc"] if part != "[key]"]
    dotted, key, places = ".".join(path), "".join(path[-1:]), _places(model)
    is_unknown = error["type"] == "extra_forbidden"
    if key in places and (is_unknown or "[key]" in error["loc"]):
        return key, _belongs(model, path)
    if is_unknown:
        close = difflib.get_close_matches(key, list(places), 1)
        return key, f"unknown setting {dotted}" + "".join(f"; did you mean {n}?" for n in close)
    message = error["msg"].removeprefix("Value error, ")
    may_be_secret = isinstance(error["input"], dict) or path[:1] == ["sources"]
    given = dotted if may_be_secret else f"{dotted} = {error['input']}"
    return key, f"{given}: {message}" if dotted else message


def _belongs(model: type[BaseModel], path: list[str]) -> str:
    places = " or ".join(_places(model)[path[-1]])
    return f"unknown setting {'.'.join(path)}; {path[-1]} belongs {places}"


@cache
def _places(model: type[BaseModel]) -> dict[str, list[str]]:
    """By setting, where it may stand."""
    places = defaultdict(list, {name: [_TOP] for name in model.model_fields})
    for name, field in model.model_fields.items():
        header = f"{name}.NAME" if get_origin(field.annotation) is dict else name
        for section in (field.annotation, *get_args(field.annotation)):
            for key in getattr(section, "model_fields", ()):
                places[key].append(f"under [{header}]")
    return dict(places)
