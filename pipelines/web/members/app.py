"""The members' application."""

import hashlib
from collections.abc import Callable
from http import HTTPStatus

from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.types import ASGIApp

from barter_core.portal.links import holder_of
from pipelines.web.forms import Form
from pipelines.web.members import limits, lists, plans
from pipelines.web.members.guest import Guest, Portal, site

PAGES = (plans, lists)  # importing them adds their routes


def members_pages(portal: Portal) -> ASGIApp:
    forms = limits.Allowance(limits.FORMS_AN_HOUR, 3600)
    pages = limits.Allowance(limits.PAGES_A_MINUTE, 60)

    def admit(request: Request) -> Callable[[Form], Guest]:
        """The link leaves its key in a cookie, so that no other address holds it."""
        key = request.path_params.get("key") or request.cookies.get(plans.COOKIE, "")
        if not (member := holder_of(portal.store, key)):
            cause = "Open these pages with your own link. If it no longer works, ask the operator."
            raise HTTPException(HTTPStatus.FORBIDDEN, cause)
        (forms if request.method == "POST" else pages).use(member)
        signing = hashlib.sha256(f"forms {key}".encode()).digest()
        return lambda form: Guest(request, form, signing, portal, member)

    return limits.limited(site.application(admit))
