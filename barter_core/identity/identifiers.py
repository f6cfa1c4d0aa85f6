"""How identifiers match."""

import re
import unicodedata


def match_key(identifier: str, case_sensitive: bool = False) -> str:
    """Two identifiers name the same thing if their keys are equal."""
    key = unicodedata.normalize("NFKC", identifier).strip()
    return key if case_sensitive else unicodedata.normalize("NFKC", key.casefold())


def is_address(text: str) -> bool:
    """A plain email address, with nothing that a mail header would read as more."""
    return "=?" not in text and bool(re.fullmatch(r"[\w.!#$%&'*+/=?^`{|}~-]+@[\w.-]+", text))
