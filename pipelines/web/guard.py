"""Keeps other web sites away from the operator's ports, which ask for no password."""

import os
from collections.abc import Mapping
from urllib.parse import urlsplit

from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Receive, Scope, Send
from starlette.websockets import WebSocketClose

HOST = "127.0.0.1"
PUBLIC_URL = "BARTER_REPORTS_URL"
_LOOPBACK = (HOST, "localhost", "::1")


def why_foreign(headers: Mapping[str, str]) -> str | None:
    """Why a request may come from another site, by its headers in lower case.

    Any site may give its own name this address, post a form here, or load a page as a picture. It
    may only link to one, since following a link changes nothing.
    """
    host, public = headers.get("host", ""), _name(os.getenv(PUBLIC_URL, ""))
    if _name(f"//{host}") not in (*_LOOPBACK, *filter(None, [public])):
        return f"Set {PUBLIC_URL} to this address."
    origin = headers.get("origin", f"//{host}")
    is_proxied = public not in (*_LOOPBACK, None) and _name(origin) == public
    is_own = origin.partition("//")[2] == host or is_proxied
    is_direct = headers.get("sec-fetch-site", "none") in ("none", "same-origin")
    if not (is_own and (is_direct or headers.get("sec-fetch-dest") == "document")):
        return "This request comes from another site."
    return None


def guarded(inner: ASGIApp) -> ASGIApp:
    """Refuse other sites' requests.

    That is for the operator's pages, and for Dagster, which runs even a mutation that is a link.
    """

    async def serve(scope: Scope, receive: Receive, send: Send) -> None:
        app = inner
        if scope["type"] != "lifespan":
            headers = {name.decode("latin-1"): v.decode("latin-1") for name, v in scope["headers"]}
            is_query = scope["path"].rstrip("/").endswith("/graphql") and scope["query_string"]
            is_link = is_query and scope.get("method") in ("GET", "HEAD")
            if why := "Post the query." if is_link else why_foreign(headers):
                app = PlainTextResponse(why, 403) if scope["type"] == "http" else WebSocketClose()
        await app(scope, receive, send)

    return serve


def _name(url: str) -> str | None:
    try:
        return urlsplit(url).hostname
    except ValueError:
        return None
