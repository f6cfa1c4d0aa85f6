"""How identifiers match."""

import unicodedata


def match_key(identifier: str, case_sensitive: bool = False) -> str:
    """Two identifiers name the same thing if their keys are equal."""
    key = unicodedata.normalize("NFKC", identifier).strip()
    return key if case_sensitive else unicodedata.normalize("NFKC", key.casefold())
