"""The pages on loopback, with a plain client or in Chromium."""

import html
import re
import shutil
import socket
from contextlib import contextmanager

import httpx
from playwright.sync_api import sync_playwright

from pipelines.web.server import serving


class Client(httpx.Client):
    def __init__(self, url):
        super().__init__(base_url=url, follow_redirects=True, trust_env=False, timeout=120)

    def token(self):
        return re.search(r'name="token" value="([^"]+)"', self.get("/").text)[1]

    def submit(self, path, files=None, headers=None, **fields):
        return self.post(path, data={"token": self.token()} | fields, files=files, headers=headers)


def words(response):
    """What a person reads."""
    body = re.sub(r"</?(bdi|b|a)\b[^>]*>", "", response.text.partition("<body>")[2])
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", body)).split())


@contextmanager
def client_of(app):
    with (
        serving(app, socket.create_server(("127.0.0.1", 0))) as port,
        Client(f"http://127.0.0.1:{port}") as client,
    ):
        yield client


@contextmanager
def chromium(**options):
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(**options)
        page.set_default_timeout(60_000)
        yield page
        browser.close()
