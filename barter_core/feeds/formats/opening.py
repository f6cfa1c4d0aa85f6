"""Which format a file is in, going by its bytes rather than its name."""

import io
import struct
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any
from xml.etree.ElementTree import ParseError

from python_calamine import CalamineError
from xlrd import XLRDError
from xlrd.compdoc import CompDocError

from barter_core.errors import Problem, Refused
from barter_core.feeds.advice import how_to_set
from barter_core.feeds.cells import HeaderFinder, Source
from barter_core.feeds.formats import markup
from barter_core.feeds.formats.decoding import Text, decode
from barter_core.feeds.formats.delimited import open_delimited
from barter_core.feeds.formats.frames import open_frame, read_parquet
from barter_core.feeds.formats.json_lines import open_json_lines
from barter_core.feeds.formats.ods import read_ods
from barter_core.feeds.formats.sheets import Book, open_book
from barter_core.feeds.formats.xls import XlsBook
from barter_core.feeds.formats.xlsx import XlsxBook
from barter_core.feeds.limits import MAX_SLOW_BYTES, MAX_WORKBOOK_BYTES, check_size
from barter_core.file_settings import FileFormat

JSON_SUFFIXES = (".jsonl", ".ndjson")
Opened = tuple[Source[Any], Any]

_DAMAGE = (
    *(CalamineError, XLRDError, CompDocError, zipfile.BadZipFile, zlib.error, struct.error),
    *(ParseError, EOFError, LookupError, OSError, RuntimeError, ValueError, ArithmeticError),
    *(AssertionError, AttributeError, TypeError),  # how xlrd meets a damaged record
)


def open_file(
    content: bytes, name: str, suffix: str, file_format: FileFormat, finder: HeaderFinder
) -> Opened:
    def workbook(read: Callable[[bytes], Book], content: bytes) -> Opened:
        with _refusing_damage():
            return open_book(read(content), file_format.sheet, finder, name)

    def open_text(text: Text) -> Opened:
        if suffix in JSON_SUFFIXES:
            return open_json_lines(text, finder)
        if markup.is_markup(text.utf8):
            check_size(len(content), MAX_SLOW_BYTES, "has")
            return workbook(markup.read_markup, text.utf8)
        return open_delimited(text, file_format.delimiter, finder)

    if content.startswith(b"\xd0\xcf\x11\xe0"):
        check_size(len(content), MAX_SLOW_BYTES, "has")
        return workbook(XlsBook, content)
    if content.startswith(b"PK\x03\x04") or suffix in (".xlsx", ".xlsm", ".ods"):
        return workbook(_unpack, content)
    if suffix == ".parquet":
        return open_frame(read_parquet(content), finder, "Parquet")
    texts = decode(content, file_format.encoding or markup.declared_encoding(content), name)
    text, (source, body) = max(((t, open_text(t)) for t in texts), key=_likelihood)
    if text.inferred_word and not _confirms(source, text):
        fix = how_to_set(name, "encoding", "<its encoding>")
        cause = f'read as {text.encoding}, which gives "{text.inferred_word}"; if not so, {fix}'
        source.warnings.append(Problem(cause))
    return source, body


def _likelihood(reading: tuple[Text, Opened]) -> tuple[tuple[bool, int, int], bool]:
    text, (source, _) = reading
    return source.header.fit, _confirms(source, text)


def _confirms(source: Source[Any], text: Text) -> bool:
    """Whether the headers are in a language that is written in this code page."""
    return source.header.encoding == text.encoding.lower()


def _unpack(content: bytes) -> Book:
    """The archive is checked against the limits before anything large is unpacked."""
    archive = zipfile.ZipFile(io.BytesIO(content))
    size = sum(member.file_size for member in archive.infolist())
    check_size(size, MAX_WORKBOOK_BYTES, "unpacks to")
    is_ods = "content.xml" in archive.namelist()
    if is_ods:
        check_size(archive.getinfo("content.xml").file_size, MAX_SLOW_BYTES, "unpacks to")
    if damaged := archive.testzip():  # which also catches a size that is understated
        raise zipfile.BadZipFile(f"{damaged} is damaged")
    return read_ods(archive.read("content.xml")) if is_ods else XlsxBook(content, archive)


@contextmanager
def _refusing_damage() -> Iterator[None]:
    try:
        yield
    except _DAMAGE as error:
        cause = f"is not a readable workbook, or has a password ({error}); export it again"
        raise Refused(cause) from None
