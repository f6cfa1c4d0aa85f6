"""The operator's application."""

import secrets
from collections.abc import Callable
from http import HTTPStatus

from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.types import ASGIApp

from barter_core.plans.events import system_user
from barter_core.plans.store import Store
from pipelines.chores import Chores
from pipelines.service import Dagster
from pipelines.web.forms import Form
from pipelines.web.guard import guarded
from pipelines.web.operator import amending, front, invitations, money, plans
from pipelines.web.operator.desk import Desk, site

PAGES = (front, plans, amending, money, invitations)  # importing them adds their routes


def operator_pages(dagster: Dagster, chores: Chores, title: str) -> ASGIApp:
    key, market = secrets.token_bytes(), dagster.market

    def admit(request: Request) -> Callable[[Form], Desk]:
        actor = _name(request, market.current_operations().operator_header)
        store = Store(market.store.root, f"{actor}, in the browser")
        return lambda form: Desk(request, form, key, market, store, dagster, chores, title)

    return guarded(site.application(admit))


def _name(request: Request, header: str | None) -> str:
    if not header:
        return system_user()
    name = request.headers.get(header, "").encode("latin-1").decode(errors="replace").strip()
    if not name and request.method == "POST":
        cause = f"The proxy has not said who you are, in {header}. So nothing was done."
        raise HTTPException(HTTPStatus.FORBIDDEN, cause)
    return name
