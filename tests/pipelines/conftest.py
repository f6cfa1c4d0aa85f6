import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest


class Webhook:
    """A server on loopback. `answers` has the status and any Location by path; others get 204."""

    def __init__(self):
        self.posts, self.answers = [], {}
        hook = self

        class Handler(BaseHTTPRequestHandler):
            def do_POST(self):
                body = self.rfile.read(int(self.headers["Content-Length"]))
                status, location = hook.answers.get(self.path, (204, None))
                if status in (204, 302, 303):
                    hook.posts.append(json.loads(body))
                self.send_response(status)
                if location:
                    self.send_header("Location", location)
                self.end_headers()

            def log_message(self, *_):
                pass

        self.server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self.server.server_port}/secret"
        self.setting = f'webhook_url = "{self.url}"\n'

    def causes(self, event="failed"):
        return [post.get("cause") for post in self.posts if post["event"] == event]


@pytest.fixture
def webhook(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    hook = Webhook()
    with hook.server:
        threading.Thread(target=hook.server.serve_forever, args=[0.01]).start()
        yield hook
        hook.server.shutdown()
