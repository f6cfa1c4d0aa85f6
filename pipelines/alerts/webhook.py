"""Posting a message to a chat's or a monitor's webhook."""

import json
import time
import urllib.error
import urllib.request
from http import HTTPStatus
from http.client import HTTPException
from urllib.parse import urljoin, urlsplit

from pipelines.alerts.chat_formats import Message, body_for

_TIMEOUT_SECONDS = 10
_MOST_TRIES = 6
_LONGEST_PAUSE_SECONDS = 5
_ARRIVED = (HTTPStatus.FOUND, HTTPStatus.SEE_OTHER)  # it has the post, and offers a page to read
_REJECTED = (HTTPStatus.BAD_REQUEST, HTTPStatus.REQUEST_ENTITY_TOO_LARGE)
_MOVED = (
    *(HTTPStatus.MOVED_PERMANENTLY, HTTPStatus.TEMPORARY_REDIRECT),
    HTTPStatus.PERMANENT_REDIRECT,
)


class Undelivered(Exception):
    """The webhook has not taken a post. Its text never holds the address, which is a secret."""


class Rejected(Undelivered):
    """The webhook works, but will not take this post."""


class _NoRedirects(urllib.request.HTTPRedirectHandler):
    """urllib would turn the post into an empty GET."""

    def redirect_request(self, *_: object) -> None:
        return None


def post(url: str, chosen_format: str | None, message: Message) -> None:
    try:
        _send(url, json.dumps(body_for(url, chosen_format, message)).encode())
    except OSError as error:
        is_about_this_post = getattr(error, "code", None) in _REJECTED
        raise (Rejected if is_about_this_post else Undelivered)(str(error)) from None
    except (HTTPException, ValueError) as error:
        raise Undelivered(
            f"its address or its answer is not HTTP ({type(error).__name__})"
        ) from None


def _send(url: str, body: bytes) -> None:
    opener, has_paused = urllib.request.build_opener(_NoRedirects), False
    # Discord turns away urllib's own name.
    headers = {"Content-Type": "application/json", "User-Agent": "Barter"}
    for _ in range(_MOST_TRIES):
        try:
            opener.open(urllib.request.Request(url, body, headers), None, _TIMEOUT_SECONDS).close()
        except urllib.error.HTTPError as answer:
            answer.close()
            if answer.code in _ARRIVED:
                return
            if answer.code in _MOVED and "Location" in answer.headers:
                url = _moved_to(url, answer.headers["Location"])
            elif not has_paused and (seconds := _pause_asked(answer)) is not None:
                time.sleep(seconds)
                has_paused = True
            else:
                raise
        else:
            return
    raise Undelivered("it redirects too often")


def _moved_to(url: str, location: str) -> str:
    moved = urljoin(url, location)
    if urlsplit(moved).scheme not in ("https", urlsplit(url).scheme):
        raise Undelivered("it redirects to an address that is less secure") from None
    return moved


def _pause_asked(answer: urllib.error.HTTPError) -> float | None:
    """The seconds after which a busy webhook will take the post, if they are few."""
    try:
        seconds = float(answer.headers.get("Retry-After", 1))
    except ValueError:
        return None
    is_busy = answer.code == HTTPStatus.TOO_MANY_REQUESTS
    return seconds if is_busy and 0 <= seconds <= _LONGEST_PAUSE_SECONDS else None
