"""Opening a workbook of any format, and refusing one that is damaged."""

import io
import struct
import zipfile
import zlib
from xml.etree.ElementTree import ParseError

from python_calamine import CalamineError
from xlrd import XLRDError
from xlrd.compdoc import CompDocError

from barter_core.errors import Refused
from barter_core.feeds.cells import HeaderFinder, Opened
from barter_core.feeds.formats.markup import read_markup
from barter_core.feeds.formats.ods import read_ods
from barter_core.feeds.formats.sheets import Book, open_book
from barter_core.feeds.formats.xls import XlsBook
from barter_core.feeds.formats.xlsx import XlsxBook
from barter_core.feeds.limits import MAX_SLOW_BYTES, MAX_WORKBOOK_BYTES, check_size

_DAMAGE = (
    *(CalamineError, XLRDError, CompDocError, zipfile.BadZipFile, zlib.error, struct.error),
    *(ParseError, EOFError, LookupError, OSError, RuntimeError, ValueError, ArithmeticError),
    *(AssertionError, AttributeError, TypeError),  # how xlrd meets a damaged record
)
_NEVER_READ = ("docProps/", "xl/theme/", "xl/media/", "[Content_Types]", "_rels/")


def open_workbook(
    container: str, content: bytes, sheet: str | None, finder: HeaderFinder, name: str
) -> Opened:
    read = {"xls": XlsBook, "archive": _unpack, "markup": read_markup}[container]
    try:
        return open_book(read(content), sheet, finder, name)
    except _DAMAGE as error:
        cause = f"is not a readable workbook, or has a password ({error}); export it again"
        raise Refused(cause) from None


def _unpack(content: bytes) -> Book:
    """The archive is checked against the limits before anything large is unpacked."""
    archive = zipfile.ZipFile(io.BytesIO(content))
    size = sum(member.file_size for member in archive.infolist())
    check_size(size, MAX_WORKBOOK_BYTES, "unpacks to")
    is_ods = "content.xml" in archive.namelist()
    if is_ods:
        check_size(archive.getinfo("content.xml").file_size, MAX_SLOW_BYTES, "unpacks to")
    for name in archive.namelist():  # which finds damage, and a size that is understated
        if not name.startswith(_NEVER_READ):
            archive.read(name)
    return read_ods(archive.read("content.xml")) if is_ods else XlsxBook(content, archive)
