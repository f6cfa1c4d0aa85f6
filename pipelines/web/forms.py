"""What a form has sent, and the token which shows that it came from one of our pages."""

import datetime as dt
import hashlib
import hmac
import re
import secrets
from decimal import Decimal

from starlette.datastructures import ImmutableMultiDict, UploadFile

from barter_core.errors import Refused

_AMOUNT = re.compile(r"[0-9]{1,30}(\.[0-9]{1,30})?")


class Form:
    def __init__(self, fields: ImmutableMultiDict[str, UploadFile | str]) -> None:
        self._fields = fields

    def text(self, name: str) -> str:
        return next(iter(self.texts(name)), "")

    def texts(self, name: str) -> list[str]:
        return list(filter(None, self.cells(name)))

    def cells(self, name: str) -> list[str]:
        """A table's column, with its blanks."""
        return [each.strip() for each in self._fields.getlist(name) if isinstance(each, str)]

    def amount(self, name: str) -> Decimal | None:
        if (text := self.text(name)) and not _AMOUNT.fullmatch(text):
            raise Refused(f"{text} is not an amount such as 2500.00")
        return Decimal(text) if text else None

    def date(self, name: str) -> dt.date | None:
        try:
            date = dt.date.fromisoformat(text) if (text := self.text(name)) else None
        except ValueError:
            raise Refused(f"{text} is not a date such as 2026-12-20") from None
        if date and not 1970 <= date.year < 2200:
            raise Refused(f"{text} is not between 1970 and 2199")
        return date

    def files(self, name: str) -> list[UploadFile]:
        given = self._fields.getlist(name)
        return [each for each in given if isinstance(each, UploadFile) and each.filename]

    def digest(self, path: str) -> str:
        """The same for a form that is sent twice from one view of a page."""
        fields = [
            (name, each if isinstance(each, str) else (each.filename, each.size))
            for name, each in self._fields.multi_items()
        ]
        return hashlib.sha256(repr((path, fields)).encode()).hexdigest()[:32]


def new_token(key: bytes) -> str:
    view = secrets.token_hex(8)
    return f"{view}.{_signature(key, view)}"


def is_genuine(token: str, key: bytes) -> bool:
    view, _, signature = token.partition(".")
    return hmac.compare_digest(signature.encode(), _signature(key, view).encode())


def _signature(key: bytes, view: str) -> str:
    return hmac.new(key, view.encode(errors="replace"), "sha256").hexdigest()
