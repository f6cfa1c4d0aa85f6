"""How both applications answer. A GET shows a page. A POST takes a step, and leads to a page."""

import asyncio
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from http import HTTPStatus
from typing import Any, Generic, TypeVar
from urllib.parse import quote

from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import HTMLResponse, RedirectResponse, Response
from starlette.routing import Route

from barter_core.errors import Infeasible, Refused, Unsound
from barter_core.reports.pages import Templates
from pipelines.web.forms import Form, is_genuine, new_token

_MOST_REMEMBERED = 1000  # steps
_MOST_FIELDS, _MOST_FILES = 5000, 100
_TEMPLATES = Templates(__package__)
_TROUBLE = (Refused, Infeasible, Unsound, OSError)
_HEADERS = {
    "Cache-Control": "no-store",
    "Content-Security-Policy": "frame-ancestors 'none'; form-action 'self'",
    "X-Content-Type-Options": "nosniff",
}


@dataclass(frozen=True)
class Page:
    template: str
    context: dict[str, Any] = field(default_factory=dict)
    cookie: dict[str, Any] | None = None  # to set


@dataclass(frozen=True)
class Done:
    """What a step has done, and the page that then says so."""

    then: str  # its address, from the site's root
    news: Sequence[str]
    warnings: Sequence[str] = ()
    is_refused: bool = False

    @classmethod
    def from_text(cls, then: str, text: str) -> "Done":
        """Takes the first line as the news, and the others as warnings."""
        first, *warnings = text.splitlines()
        return cls(then, [first], warnings)


@dataclass(frozen=True)
class Visit:
    """One request. Each application adds who is asking."""

    request: Request
    form: Form  # or the query of a GET
    key: bytes  # signs this visitor's forms

    def part(self, name: str) -> str:
        return str(self.request.path_params[name])


V = TypeVar("V", bound=Visit)
Answer = Page | Done | Response
Handler = Callable[[V], Answer]
Explain = Callable[[Exception], str]


class Site(Generic[V]):
    """A table of routes. The handlers block, and run in threads."""

    def __init__(self, layout: str, referrers: str, explain: Explain = str) -> None:
        """`explain` says what a visitor may know of why something failed."""
        self.routes: list[tuple[str, str, Handler[V], str]] = []
        self.layout, self.explain = layout, explain
        self.headers = _HEADERS | {"Referrer-Policy": referrers}

    def get(self, path: str) -> Callable[[Handler[V]], Handler[V]]:
        return self._route("GET", path, "")

    def post(self, path: str, back: str = "") -> Callable[[Handler[V]], Handler[V]]:
        """Add a route for a form. If the step is refused, the page at `back` says why."""
        return self._route("POST", path, back)

    def application(self, admit: Callable[[Request], Callable[[Form], V]]) -> Starlette:
        """`admit` sees each request before its body is read, and may raise an HTTPException."""
        answering = _Answering(self, admit)
        routes = [
            Route(path, answering.endpoint(handler, back), methods=[method])
            for method, path, handler, back in self.routes
        ]
        app = Starlette(routes=routes, exception_handlers={HTTPException: answering.error})
        app.router.redirect_slashes = False  # it would lead past a proxy
        return app

    def _route(self, method: str, path: str, back: str) -> Callable[[Handler[V]], Handler[V]]:
        def add(handler: Handler[V]) -> Handler[V]:
            self.routes.append((method, path, handler, back))
            return handler

        return add


class _Answering(Generic[V]):
    def __init__(self, site: Site[V], admit: Callable[[Request], Callable[[Form], V]]) -> None:
        self._layout, self._headers, self._explain = site.layout, site.headers, site.explain
        self._admit = admit
        self._steps: dict[tuple[bytes, str], asyncio.Future[Answer]] = {}

    def endpoint(self, handler: Handler[V], back: str) -> Callable[[Request], Any]:
        async def answer(request: Request) -> Response:
            try:
                visit_with = await run_in_threadpool(self._admit, request)
                if request.method != "POST":
                    visit = visit_with(Form(request.query_params))
                    return self._response(visit, await run_in_threadpool(handler, visit))
                async with request.form(max_fields=_MOST_FIELDS, max_files=_MOST_FILES) as fields:
                    return await self._step(visit_with(Form(fields)), handler, back)
            except _TROUBLE as trouble:
                raise HTTPException(HTTPStatus.CONFLICT, self._explain(trouble)) from None

        return answer

    def error(self, request: Request, error: Exception) -> Response:
        assert isinstance(error, HTTPException)
        page = _TEMPLATES.render("error.html", root=_root(request), lines=error.detail.splitlines())
        return HTMLResponse(page, error.status_code, self._headers | dict(error.headers or {}))

    async def _step(self, visit: V, handler: Handler[V], back: str) -> Response:
        """A form that is sent twice, as by a double click, is acted on once."""
        if not is_genuine(visit.form.text("token"), visit.key):
            raise HTTPException(HTTPStatus.FORBIDDEN, "This form is out of date. Open it again.")
        digest = visit.form.digest(visit.request.url.path)
        step = self._steps.get(name := (visit.key, digest))
        if step is None or (step.done() and not _is_taken(step)):
            step = asyncio.ensure_future(run_in_threadpool(self._attempt, handler, visit, back))
            self._steps[name] = step
            if len(self._steps) > _MOST_REMEMBERED:
                del self._steps[next(iter(self._steps))]
        if isinstance(answer := await asyncio.shield(step), Done):
            address = f"{_root(visit.request)}{quote(answer.then)}?done={digest}"
            return RedirectResponse(address, HTTPStatus.SEE_OTHER, self._headers)
        self._steps.pop(name, None)
        return self._response(visit, answer)

    def _attempt(self, handler: Handler[V], visit: V, back: str) -> Answer:
        try:
            return handler(visit)
        except _TROUBLE as trouble:
            then = back.format_map(visit.request.path_params)
            return Done(then, self._explain(trouble).splitlines(), is_refused=True)

    def _response(self, visit: V, answer: Answer) -> Response:
        assert not isinstance(answer, Done), "a GET takes no step"
        if isinstance(answer, Page):
            step = self._steps.get((visit.key, visit.form.text("done")))
            shared = {
                "layout": self._layout,
                "visit": visit,
                "root": _root(visit.request),
                "token": new_token(visit.key),
                "done": step.result() if step and step.done() and not step.exception() else None,
            }
            page, cookie = (
                _TEMPLATES.render(answer.template, **shared | answer.context),
                answer.cookie,
            )
            answer = HTMLResponse(page)
            if cookie:
                answer.set_cookie(**cookie)
        answer.headers.update(self._headers)
        return answer


def download(name: str, content: bytes, media_type: str) -> Response:
    disposition = f"attachment; filename*=utf-8''{quote(name, safe='')}"
    return Response(content, media_type=media_type, headers={"Content-Disposition": disposition})


def _is_taken(step: "asyncio.Future[Answer]") -> bool:
    return not step.exception() and isinstance(done := step.result(), Done) and not done.is_refused


def _root(request: Request) -> str:
    """Every link is relative, so that a proxy may put the pages under any path."""
    return "../" * (request.scope["raw_path"].count(b"/") - 1) or "./"
