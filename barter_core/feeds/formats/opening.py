"""Which format a file is in, going by its bytes rather than its name."""

import re
from typing import Any, Literal

from barter_core.feeds.advice import how_to_set
from barter_core.feeds.cells import HeadedFile, HeaderFinder, Opened
from barter_core.feeds.formats.decoding import Text, decode
from barter_core.feeds.formats.delimited import open_delimited
from barter_core.feeds.formats.frames import open_frame, read_parquet
from barter_core.feeds.formats.json_lines import open_json_lines
from barter_core.feeds.limits import MAX_SLOW_BYTES, check_size
from barter_core.settings.files import FileFormat

JSON_SUFFIXES = (".jsonl", ".ndjson")

_MARKUP = re.compile(rb"\s*<(?:[!?]|html|head|body|meta|table|div|style|workbook)", re.IGNORECASE)
_CHARSET = re.compile(rb"""(?:charset|encoding)\s*=\s*["']?(windows-125\d|iso-8859-\d+)""", re.I)


def open_file(
    content: bytes, name: str, suffix: str, file_format: FileFormat, finder: HeaderFinder
) -> Opened:
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        check_size(len(content), MAX_SLOW_BYTES, "has")
        return _open_workbook("xls", content, name, file_format, finder)
    if content.startswith(b"PK\x03\x04") or suffix in (".xlsx", ".xlsm", ".ods"):
        return _open_workbook("archive", content, name, file_format, finder)
    if suffix == ".parquet":
        return open_frame(read_parquet(content), finder, "Parquet")
    readings: list[tuple[Text, Opened]] = []
    for text in decode(content, file_format.encoding or _declared_encoding(content), name):
        if suffix in JSON_SUFFIXES:
            readings.append((text, open_json_lines(text, finder)))
        elif _MARKUP.match(text.utf8):
            check_size(len(content), MAX_SLOW_BYTES, "has")
            readings.append((text, _open_workbook("markup", text.utf8, name, file_format, finder)))
        else:
            readings.append((text, open_delimited(text, file_format.delimiter, finder)))
    text, (source, body) = max(readings, key=_likelihood) if readings[1:] else readings[0]
    if text.inferred_word and not _confirms(source, text):
        fix = how_to_set(name, "encoding", "<its encoding>")
        cause = f'read as {text.encoding}, which gives "{text.inferred_word}"; if not so, {fix}'
        source = source.with_warning(cause)
    return source, body


def _open_workbook(
    container: Literal["xls", "archive", "markup"],
    content: bytes,
    name: str,
    file_format: FileFormat,
    finder: HeaderFinder,
) -> Opened:
    from barter_core.feeds.formats import workbooks  # its libraries are slow to import

    return workbooks.open_workbook(container, content, file_format.sheet, finder, name)


def _declared_encoding(content: bytes) -> str | None:
    found = _CHARSET.search(content[:2048]) if _MARKUP.match(content) else None
    return found[1].decode() if found else None


def _likelihood(reading: tuple[Text, Opened]) -> tuple[tuple[bool, int, int], bool]:
    text, (source, _) = reading
    return source.header.fit, _confirms(source, text)


def _confirms(source: HeadedFile[Any], text: Text) -> bool:
    """Whether the headers are in a language that is written in this code page."""
    return source.header.encoding == text.encoding.lower()
