"""Which settings apply to a file, and how to word the ones that it needs."""

import json
import re
from collections.abc import Mapping, Sequence
from fnmatch import fnmatchcase

from barter_core.settings.files import FileFormat, Layout

_DETECTED = FileFormat()


def format_of(name: str, formats: Mapping[str, FileFormat]) -> FileFormat:
    """All the globs that match the file, together. Where they differ, the longest wins."""
    globs = [glob for glob in formats if _matches(name, glob)]
    if not globs:
        return _DETECTED
    keys: dict[str, str] = {}
    for glob in sorted(globs, key=lambda glob: _exactness(name, glob)):
        keys |= formats[glob].model_dump(exclude_none=True)
    return FileFormat.model_validate(keys)


def layouts_of(name: str, layouts: Mapping[str, Layout]) -> tuple[str, ...]:
    """The operator's layouts that may apply to the file, the most exact first."""
    if not layouts:
        return ()
    found = [
        (max(fitting), title)
        for title, layout in layouts.items()
        if (fitting := [_exactness(name, g) for g in layout.files or ("*",) if _matches(name, g)])
    ]
    return tuple(title for _, title in sorted(found, reverse=True))


def how_to_set(name: str, key: str, *values: str) -> str:
    """The end of a message: the exact setting for this file."""
    choices = " or ".join(map(as_toml, values))
    return f"set {key} = {choices} under [formats.{as_toml(undated(name))}] in settings.toml"


def as_toml(value: str | Sequence[str]) -> str:
    if not isinstance(value, str):
        return as_toml(value[0]) if len(value) == 1 else f"[{', '.join(map(as_toml, value))}]"
    text = json.dumps(value, ensure_ascii=False)
    return re.sub("[\x7f-\x9f\u2028\u2029]", lambda found: f"\\u{ord(found[0]):04x}", text)


def undated(name: str) -> str:
    return re.sub(r"^\d{4}-\d\d-\d\d/", "", name)


def _matches(name: str, glob: str) -> bool:
    return any(glob == each or fnmatchcase(each, glob) for each in (name, undated(name)))


def _exactness(name: str, glob: str) -> tuple[bool, int, str]:
    return glob in (name, undated(name)), len(glob), glob
