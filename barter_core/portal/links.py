"""A member's link is its password. Only a hash of its secret is stored."""

import hashlib
import hmac
import re
import secrets
from email.message import EmailMessage
from pathlib import Path

from pydantic import BaseModel

from barter_core.errors import Problem, Refused
from barter_core.feeds.register import Member
from barter_core.mail.smtp import Mailer
from barter_core.plans.durable import flush, write_whole
from barter_core.plans.store import Store
from barter_core.settings import SETTINGS_FILE, Settings

_SECRET_BYTES = 32
_KEY = re.compile(r"([0-9a-f]{16})([\w-]{43})", re.ASCII)


class _Stored(BaseModel):
    enterprise: str
    sha256: str


def invite(store: Store, settings: Settings, member: Member, mailer: Mailer | None = None) -> str:
    """The member's earlier link stops working, unless the new one could not be mailed."""
    if not settings.portal:
        raise Refused(Problem("has no section [portal] with a url", SETTINGS_FILE))
    key = _file(store, member.enterprise).stem + secrets.token_urlsafe(_SECRET_BYTES)
    link = f"{settings.portal.url.rstrip('/')}/in/{key}"
    store.create()
    store.links.mkdir(exist_ok=True)
    if mailer:
        operator, message = settings.operator.name or "the clearing house", EmailMessage()
        message.set_content(_invitation(operator, member, link))
        mailer.send(message, member.email, f"Your pages at {operator}")
    stored = _Stored(enterprise=member.enterprise, sha256=_hashed(key))
    with store.lock():
        write_whole(_file(store, member.enterprise), stored.model_dump_json())
    return link


def revoke(store: Store, enterprise: str) -> None:
    if not has_link(store, enterprise):
        raise Refused(f"{enterprise} has no link")
    _file(store, enterprise).unlink(missing_ok=True)
    flush(store.links)


def has_link(store: Store, enterprise: str) -> bool:
    return _file(store, enterprise).exists()


def holder_of(store: Store, key: str) -> str | None:
    """The member whose link ends in this key."""
    if not (parts := _KEY.fullmatch(key)):
        return None
    try:
        stored = _Stored.model_validate_json((store.links / f"{parts[1]}.json").read_bytes())
    except FileNotFoundError:
        return None
    return stored.enterprise if hmac.compare_digest(stored.sha256, _hashed(key)) else None


def _invitation(operator: str, member: Member, link: str) -> str:
    return (
        f"This link opens the pages of {member.name or member.enterprise} at {operator}:\n\n"
        f"{link}\n\n"
        "There you send your open invoices, read your notices and see your account.\n"
        "Whoever has the link can act for you, so keep it like a password.\n"
    )


def _file(store: Store, enterprise: str) -> Path:
    return store.links / f"{_hashed(enterprise)[:16]}.json"


def _hashed(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()
