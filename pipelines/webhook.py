"""Posting a message to a chat's or a monitor's webhook."""

import html
import json
import urllib.error
import urllib.request
from collections.abc import Sequence
from dataclasses import dataclass
from http import HTTPStatus
from http.client import HTTPException
from typing import Any
from urllib.parse import urljoin, urlsplit

_TIMEOUT_SECONDS = 10
_MOST_REDIRECTS = 5
_MOST_CHARACTERS = 3000  # of the lines together; chats refuse long messages
_TEAMS_DOMAINS = (".webhook.office.com", ".logic.azure.com", ".api.powerplatform.com")
_MOVED = (
    *(HTTPStatus.MOVED_PERMANENTLY, HTTPStatus.FOUND),
    *(HTTPStatus.TEMPORARY_REDIRECT, HTTPStatus.PERMANENT_REDIRECT),
)


@dataclass(frozen=True)
class Message:
    title: str
    lines: Sequence[str]
    facts: dict[str, Any]  # for programs

    @property
    def details(self) -> str:
        text = "\n".join(self.lines)
        return text if len(text) <= _MOST_CHARACTERS else f"{text[:_MOST_CHARACTERS]}..."


class Undelivered(Exception):
    """Its text never holds the address, which is a secret."""


class _NoRedirects(urllib.request.HTTPRedirectHandler):
    """urllib would turn the post into an empty GET."""

    def redirect_request(self, *_: object) -> None:
        return None


def post(url: str, chosen_format: str | None, message: Message) -> None:
    try:
        is_teams = (urlsplit(url).hostname or "").endswith(_TEAMS_DOMAINS)
        as_card = chosen_format == "teams" if chosen_format else is_teams
        _send(url, json.dumps(_card(message) if as_card else _plain(message)).encode())
    except OSError as error:
        raise Undelivered(str(error)) from None
    except (HTTPException, ValueError) as error:
        raise Undelivered(
            f"its address or its answer is not HTTP ({type(error).__name__})"
        ) from None


def _send(url: str, body: bytes) -> None:
    opener = urllib.request.build_opener(_NoRedirects)
    for _ in range(1 + _MOST_REDIRECTS):
        request = urllib.request.Request(url, body, {"Content-Type": "application/json"})
        try:
            opener.open(request, timeout=_TIMEOUT_SECONDS).close()
        except urllib.error.HTTPError as answer:
            answer.close()
            if answer.code == HTTPStatus.SEE_OTHER:  # it has the post, and offers a page to read
                return
            if answer.code not in _MOVED or "Location" not in answer.headers:
                raise
            moved = urljoin(url, answer.headers["Location"])
            if urlsplit(moved).scheme not in ("https", urlsplit(url).scheme):
                raise Undelivered("it redirects to an address that is less secure") from None
            url = moved
        else:
            return
    raise Undelivered("it redirects too often")


def _plain(message: Message) -> dict[str, Any]:
    # Chats read <...> as a mention or a link, and members choose their own names.
    return {"text": html.escape(f"{message.title}\n{message.details}", quote=False)} | message.facts


def _card(message: Message) -> dict[str, Any]:
    """An Adaptive Card. Runs of text, unlike blocks of it, are not read as Markdown."""
    runs = [{"text": message.title, "weight": "Bolder"}]
    runs += [{"text": line} for line in message.details.splitlines()]
    card = {
        "type": "AdaptiveCard",
        "version": "1.2",
        "body": [{"type": "RichTextBlock", "inlines": [{"type": "TextRun"} | run]} for run in runs],
    }
    attachment = {"contentType": "application/vnd.microsoft.card.adaptive", "content": card}
    return {"type": "message", "attachments": [attachment]}
