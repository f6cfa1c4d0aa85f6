"""The `[formats."<glob>"]` setting: what a file cannot say for itself."""

import json
import re
from collections.abc import Mapping
from fnmatch import fnmatchcase
from typing import Annotated, Literal

from pydantic import AfterValidator, BaseModel, ConfigDict


def _known_encoding(name: str) -> str:
    try:
        "text".encode(name)
    except (LookupError, ValueError):
        raise ValueError("not an encoding such as utf-8 or windows-1251") from None
    return name


def _usable_delimiter(delimiter: str) -> str:
    if len(delimiter) != 1 or delimiter.isalnum() or delimiter in '"\r\n':
        raise ValueError('not a single character such as ";" or "\\t"')
    return delimiter


class FileFormat(BaseModel):
    """Each key that is set replaces detection for the files that the glob matches."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    encoding: Annotated[str, AfterValidator(_known_encoding)] | None = None
    delimiter: Annotated[str, AfterValidator(_usable_delimiter)] | None = None
    decimal_mark: Literal[".", ","] | None = None
    date_order: Literal["DMY", "MDY", "YMD"] | None = None
    sheet: str | None = None


def format_of(name: str, formats: Mapping[str, FileFormat]) -> FileFormat:
    """All the globs that match the file, together. Where they differ, the longest wins."""
    keys: dict[str, str] = {}
    names = (name, _undated(name))
    for glob in sorted(formats, key=lambda glob: (glob in names, len(glob), glob)):
        if glob in names or any(fnmatchcase(spelling, glob) for spelling in names):
            keys |= formats[glob].model_dump(exclude_none=True)
    return FileFormat.model_validate(keys)


def how_to_set(name: str, key: str, *values: str) -> str:
    """The end of a message: the exact setting for this file."""
    table = json.dumps(_undated(name), ensure_ascii=False)
    choices = " or ".join(json.dumps(value, ensure_ascii=False) for value in values)
    return f"set {key} = {choices} under [formats.{table}] in settings.toml"


def _undated(name: str) -> str:
    return re.sub(r"^\d{4}-\d\d-\d\d/", "", name)
