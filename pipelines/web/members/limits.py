"""How much a member may send, and how often."""

import threading
from collections import defaultdict, deque
from http import HTTPStatus
from time import monotonic

from starlette.exceptions import HTTPException
from starlette.types import ASGIApp, Message, Receive, Scope, Send

MOST_BYTES = 20 * 2**20  # of one request
READINGS_AN_HOUR = 60  # each upload and each answer is one
FORMS_AN_HOUR = 300
PAGES_A_MINUTE = 300


class Allowance:
    """So many uses by each member, within any span of so many seconds."""

    def __init__(self, uses: int, seconds: int) -> None:
        self._seconds, self._turn = seconds, threading.Lock()
        self._times: defaultdict[str, deque[float]] = defaultdict(lambda: deque(maxlen=uses))

    def use(self, member: str) -> None:
        with self._turn:
            times, now = self._times[member], monotonic()
            if len(times) == times.maxlen and (wait := times[0] + self._seconds - now) > 0:
                cause = f"That is too often. Try again in {1 + int(wait) // 60} min."
                raise HTTPException(
                    HTTPStatus.TOO_MANY_REQUESTS, cause, {"Retry-After": f"{wait:.0f}"}
                )
            times.append(now)


def limited(inner: ASGIApp) -> ASGIApp:
    """Refuse a request that is too large.

    It counts what arrives, since a request need not say how long it is.
    """

    async def serve(scope: Scope, receive: Receive, send: Send) -> None:
        size = 0

        async def counting() -> Message:
            nonlocal size
            size += len((message := await receive()).get("body", b""))
            if size > MOST_BYTES:
                cause = f"A file can have up to {MOST_BYTES // 2**20} MB. Send only the open items."
                raise HTTPException(HTTPStatus.REQUEST_ENTITY_TOO_LARGE, cause)
            return message

        await inner(scope, counting, send)

    return serve
