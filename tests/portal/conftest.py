import re
from contextlib import ExitStack

import pytest

from barter_core.feeds.register import Member
from barter_core.portal.links import invite
from barter_core.settings import load_settings
from pipelines.market import MarketFolders
from pipelines.ui import serve_members
from tests.browsing import Client, words
from tests.money import Centre
from tests.post_office import free_port

REGISTER = "enterprise,name\nA,Alder Ltd\nB,Birch Ltd\nC,Cedar Ltd\nD,Damson Ltd\n../E,Elm Ltd"


class Guest(Client):
    def token(self):
        return re.search(r'name="token" value="([^"]+)"', self.get("/lists/payables").text)[1]

    def upload(self, name, content, file="export.csv"):
        return words(self.submit(f"/lists/{name}/upload", {"file": (file, content)}))

    def on_draft(self, name, step, **fields):
        stamp = re.search(r'name="stamp" value="(\w+)"', self.get(f"/lists/{name}").text)
        return words(
            self.submit(f"/lists/{name}/{step}", stamp=stamp[1] if stamp else "", **fields)
        )

    def send_list(self, name, content):
        self.upload(name, content)
        assert "takes part from" in self.on_draft(name, "confirm")


class Exchange(Centre):
    """A market whose members' pages are being served."""

    def __init__(self, root, stack):
        super().__init__(root)
        self._stack, port = stack, free_port()
        self.url = f"http://127.0.0.1:{port}"
        self._portal = f'\n[portal]\nurl = "{self.url}"\nport = {port}\n'
        self.receive().store.create()
        portal = load_settings(self.input).portal
        stack.enter_context(
            serve_members(MarketFolders(self.input, self.store), portal, "Valley", 0)
        )

    def receive(self, settings="", **feeds):
        settings = f'default_currency = "EUR"\n{settings}{self._portal}'
        return super().receive(settings, **{"enterprises": REGISTER} | feeds)

    def guest(self, member):
        link = invite(self.store, load_settings(self.input), Member(member))
        guest = self._stack.enter_context(Guest(self.url))
        guest.link, guest.first_page = link, guest.get(link)
        return guest


@pytest.fixture
def exchange(tmp_path):
    with ExitStack() as stack:
        yield Exchange(tmp_path, stack)
