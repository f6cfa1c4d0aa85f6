"""A member's own lists: sending one, answering its questions, and typing in offers and wants."""

from decimal import Decimal
from http import HTTPStatus
from itertools import zip_longest
from typing import get_args

from starlette.exceptions import HTTPException

from barter_core.errors import Declined
from barter_core.feeds.uploads import ListName
from barter_core.portal.drafts import SUFFIXES, TYPED_COLUMNS, OwnList
from barter_core.portal.own_part import own_rows
from barter_core.settings import load_settings
from pipelines.web.members.guest import Guest, site
from pipelines.web.site import Done, Page

LIST = "lists/{name}"
TITLES = {
    "receivables": "What you are owed",
    "payables": "What you owe",
    "offers": "What you offer",
    "wants": "What you want",
    "inventory": "Your stock",
}
_TYPED = ("offers", "wants")
_SPARE_ROWS = 3
_MOST_TYPED = 500


@site.get("/lists")
def lists(guest: Guest) -> Page:
    own = {name: _own(guest, name) for name in get_args(ListName)}
    today = load_settings(guest.portal.input_folder).operations.today()
    latest = guest.portal.shelf.latest()
    context = {"lists": own, "titles": TITLES, "today": today, "latest": latest}
    return Page("member_lists.html", context)


@site.get(f"/{LIST}")
def one_list(guest: Guest) -> Page:
    own = _named(guest)
    draft = own.draft()
    rows = _present_rows(guest, own) if own.name in _TYPED else None
    context = {
        "name": own.name,
        "title": TITLES[own.name],
        "draft": draft,
        "confirmed": own.confirmed(),
        "suffixes": SUFFIXES,
        "columns": TYPED_COLUMNS,
        "typed": None if rows is None else [*rows, *[[""] * len(TYPED_COLUMNS)] * _SPARE_ROWS],
    }
    return Page("member_list.html", context)


@site.post(f"/{LIST}/upload", back=LIST)
def upload(guest: Guest) -> Done:
    own, files = _named(guest), guest.form.files("file")
    if len(files) != 1:
        raise Declined("choose one file")
    guest.portal.readings.use(guest.member)
    own.receive(files[0].filename or "", files[0].file.read())
    return _again(own)


@site.post(f"/{LIST}/typed", back=LIST)
def typed(guest: Guest) -> Done:
    own = _named(guest)
    columns = (guest.form.cells(name) for name in TYPED_COLUMNS)
    rows = [row for row in zip_longest(*columns, fillvalue="") if row[0] or row[1]]
    if own.name not in _TYPED or len(rows) > _MOST_TYPED:
        raise Declined("send this list as a file")
    guest.portal.readings.use(guest.member)
    own.type_in(rows)
    return _again(own)


@site.post(f"/{LIST}/answer", back=LIST)
def answer(guest: Guest) -> Done:
    own, choice = _named(guest), guest.form.text("choice")[:3]
    guest.portal.readings.use(guest.member)
    if guest.form.text("forget"):
        own.forget_answers(guest.form.text("stamp"))
    else:
        own.answer(guest.form.text("stamp"), int(choice) if choice.isdecimal() else -1)
    return _again(own)


@site.post(f"/{LIST}/confirm", back=LIST)
def confirm(guest: Guest) -> Done:
    done = _named(guest).confirm(guest.form.text("stamp"))
    until = f"up to the night of {done.until}" if done.until else "until you change it"
    return Done("lists", [f"Thank you. This list takes part from the next run on, {until}."])


@site.post(f"/{LIST}/discard", back=LIST)
def discard(guest: Guest) -> Done:
    (own := _named(guest)).discard()
    return _again(own)


@site.get("/wanted")
def wanted(guest: Guest) -> Page:
    rows = []
    if indexed := guest.portal.shelf.latest():
        own = indexed.id_of(guest.member) or guest.member
        rows = own_rows(guest.store, indexed.manifest, "wanted_by_others", own)
    return Page("member_wanted.html", {"rows": rows})


def _present_rows(guest: Guest, own: OwnList) -> list[list[str]] | None:
    """The member's rows, for it to change. A file's rows are taken as the latest plan read them."""
    if (rows := own.typed_rows()) is not None:
        return rows
    if own.draft():
        return None
    found, confirmed = guest.latest(), own.confirmed()
    sent_at = confirmed[0].confirmed_at if confirmed else None
    if not found or (sent_at and sent_at > found[0].manifest.created_at):
        return []
    listed = own_rows(guest.store, found[0].manifest, "own_listings", found[1], feed=own.name)
    cells = [[_cell(value) for value in row.values()] for row in listed]
    return cells if len(cells) < _MOST_TYPED - _SPARE_ROWS else None


def _cell(value: object) -> str:
    return f"{value:f}" if isinstance(value, Decimal) else str(value or "")


def _named(guest: Guest) -> OwnList:
    for name in get_args(ListName):
        if name == guest.part("name"):
            return _own(guest, name)
    raise HTTPException(HTTPStatus.NOT_FOUND, "There is no such list.")


def _own(guest: Guest, name: ListName) -> OwnList:
    portal = guest.portal
    return OwnList(portal.input_folder, portal.store, portal.sandbox, guest.member, name)


def _again(own: OwnList) -> Done:
    return Done(f"lists/{own.name}", [])
