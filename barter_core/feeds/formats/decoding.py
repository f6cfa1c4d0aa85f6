"""From a text file's bytes to UTF-8 with plain line ends."""

import codecs
import re
import tomllib
from functools import cache
from importlib.resources import files
from typing import NamedTuple

from barter_core.errors import Problem, Refused
from barter_core.feeds.advice import how_to_set

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "UTF-32"),
    (codecs.BOM_UTF32_BE, "UTF-32"),
    (codecs.BOM_UTF16_LE, "UTF-16"),
    (codecs.BOM_UTF16_BE, "UTF-16"),
)
_WIDE_MARKS = tuple(mark for mark, _ in _BYTE_ORDER_MARKS)
_CHUNK_BYTES = 2**24
_SAMPLE_BYTES = 2**20
_HIGH_BYTE = re.compile(rb"[\x80-\xff]")
_LONE_RETURN = re.compile(rb"\r(?!\n)")
# Spaces, quotation marks, dashes and the like, which both code pages write with the same bytes.
_SHARED = (
    rb"\x82\x84-\x87\x89\x8b\x91-\x97\x99\x9b\xa0\xa4\xa6\xa7\xa9\xab-\xae\xb0\xb1\xb5-\xb7\xbb"
)
_WORD = re.compile(rb"[^\x00-\x40\x5b-\x60\x7b-\x7f" + _SHARED + rb"]+")
_CAPITALS, _SMALLS = "А-ЯЁІЇЄҐЎ", "а-яёіїєґў"
_CENTRAL_CAPITALS = "ÁÂĂÄĄĆÇČĎĐÉĘËĚÍÎĹĽŁŃŇÓÔŐÖŔŘŚŞŠŢŤŮÚŰÜÝŹŻŽ"
_CYRILLIC, _WESTERN, _CENTRAL = "Windows-1251", "Windows-1252", "Windows-1250"
_PLAUSIBLE = {
    _CYRILLIC: re.compile(
        rf"(?=..)(?:[{_SMALLS}]+|(?:[{_CAPITALS}]+[{_SMALLS}]*)+)№?|руб|р|№|€[A-Za-z]*"
    ),
    _WESTERN: re.compile(
        r"(?=.*[A-Za-z])(?!.*[À-ÿ]{4})(?!.*[a-z][À-ÞŠŽŒŸ](?![a-z]))[A-Za-zÀ-ÖØ-öø-ÿŠšŽžŒœ´]+[ºª²³]?"
        r"|[A-Z]{0,2}[€£¥][A-Za-z]*"
    ),
    _CENTRAL: re.compile(
        rf"(?=.*[A-Za-z])(?!.*[a-z][{_CENTRAL_CAPITALS}](?![a-z]))"
        rf"[A-Za-zß{_CENTRAL_CAPITALS}{_CENTRAL_CAPITALS.lower()}]+|[A-Z]{{0,2}}€[A-Za-z]*"
    ),
}


class Text(NamedTuple):
    utf8: bytes
    encoding: str
    inferred_word: str | None = None  # a word that shows what the inferred code page gives


def decode(content: bytes, encoding: str | None, name: str) -> list[Text]:
    """A byte-order mark decides, then the `encoding` setting, then the bytes themselves.

    Where the bytes fit two code pages, the likelier comes first and the headers may choose.
    """
    if content.startswith(codecs.BOM_UTF8):
        encoding = "UTF-8"
    elif content.startswith(_WIDE_MARKS):
        encoding = next(e for mark, e in _BYTE_ORDER_MARKS if content.startswith(mark))
    encoding = encoding or _unmarked_utf16(content)
    if encoding and codecs.lookup(encoding).name == "iso8859-1":
        encoding = _WESTERN  # as browsers read that label, with its euro sign and quotation marks
    if encoding in (None, "UTF-8") and _is_utf8(content):
        return [Text(_plain_lines(content), "UTF-8")]
    if encoding == "UTF-8" or (encoding is None and _is_damaged_utf8(content)):
        # Only the rows whose values are hit get rejected.
        mended = content.decode(errors="replace").encode()
        return [Text(_plain_lines(mended), "UTF-8 with damaged bytes")]
    pages = [(encoding, None)] if encoding else _code_pages(content, name)
    return [Text(_plain_lines(_transcode(content, page, name)), page, word) for page, word in pages]


def _plain_lines(content: bytes) -> bytes:
    content = content.removeprefix(codecs.BOM_UTF8).removesuffix(b"\x1a")
    if b"\r" in content and _LONE_RETURN.search(content):
        return re.sub(rb"\r+\n|\r", b"\n", content)
    return content


def _unmarked_utf16(content: bytes) -> str | None:
    head = content[:1024]
    if b"\0" not in head:
        return None
    even, odd = head[::2].count(0), head[1::2].count(0)
    if odd > 10 * even + 2:
        return "UTF-16-LE"
    return "UTF-16-BE" if even > 10 * odd + 2 else None


def _is_utf8(content: bytes) -> bool:
    if content.isascii():
        return True
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        for start in range(0, len(content), _CHUNK_BYTES):
            decoder.decode(content[start : start + _CHUNK_BYTES])
        decoder.decode(b"", final=True)
    except UnicodeDecodeError:
        return False
    return True


def _is_damaged_utf8(content: bytes) -> bool:
    """Text in a code page forms a valid UTF-8 sequence only now and then."""
    text = content.decode(errors="replace")
    damaged = text.count("�")
    return len(text) - len(text.encode("ascii", "ignore")) - damaged >= damaged


def _code_pages(content: bytes, name: str) -> list[tuple[str, str | None]]:
    """Cyrillic words are all high bytes, while Latin words have a few among plain letters."""
    first = _HIGH_BYTE.search(content)
    start = content.rfind(b"\n", 0, first.start() if first else 0) + 1
    words = sorted(
        {w for w in _WORD.findall(content, start, start + _SAMPLE_BYTES) if not w.isascii()}
    )
    if not words:
        return [(_WESTERN, None)]
    texts = {page: [word.decode(page, "replace") for word in words] for page in _PLAUSIBLE}
    fitting = {page: list(filter(_PLAUSIBLE[page].fullmatch, texts[page])) for page in _PLAUSIBLE}
    enough = 0.75 * max(1, sum(len(word) > 1 for word in words))
    cyrillic, latin = len(fitting[_CYRILLIC]), max(len(fitting[_WESTERN]), len(fitting[_CENTRAL]))
    if cyrillic >= enough and cyrillic > 3 * latin:
        return [(_CYRILLIC, max(fitting[_CYRILLIC], key=len))]
    if latin >= enough and latin > 3 * cyrillic:
        pages = [page for page in (_WESTERN, _CENTRAL) if len(fitting[page]) >= enough]
        if texts[_WESTERN] == texts[_CENTRAL]:
            pages = pages[:1]
        pages.sort(key=lambda page: -sum(map(_is_in_one_alphabet, fitting[page])))
        differing = set(texts[_WESTERN]) ^ set(texts[_CENTRAL])
        pages[1:] = [page for page in pages[1:] if "�" not in content.decode(page, "replace")]
        return [(p, max(fitting[p], key=lambda w: (w in differing, len(w)))) for p in pages]
    word = max(words, key=len)
    readings = " or ".join(f'"{word[:40].decode(p, "replace")}" in {p}' for p in _PLAUSIBLE)
    fix = how_to_set(name, "encoding", *map(str.lower, _PLAUSIBLE))
    cause = (
        f"is not UTF-8, and its encoding is unclear: it has {readings}. Save it as UTF-8 or {fix}"
    )
    raise Refused(Problem(cause, line=content.count(b"\n", 0, content.find(word)) + 1))


def _is_in_one_alphabet(word: str) -> bool:
    """Read in the wrong code page, a word tends to mix the letters of two languages."""
    letters = {letter for letter in word.lower() if letter.isalpha() and not letter.isascii()}
    return any(letters <= alphabet for alphabet in _alphabets())


@cache
def _alphabets() -> list[set[str]]:
    text = (files(__package__) / "alphabets.toml").read_text(encoding="utf-8")
    return [set(letters) for letters in tomllib.loads(text).values()]


def _transcode(content: bytes, encoding: str, name: str) -> bytes:
    try:
        return content.decode(encoding).encode()
    except UnicodeError as error:
        readable = content[: getattr(error, "start", 0)].decode(encoding, "replace")
        fix = how_to_set(name, "encoding", "<its encoding>")
        cause = f"is not valid {encoding}; export it again or {fix}"
        raise Refused(Problem(cause, line=readable.count("\n") + 1)) from None
