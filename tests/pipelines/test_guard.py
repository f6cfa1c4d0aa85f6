"""Which requests the operator's ports answer."""

import pytest

from pipelines.web.guard import PUBLIC_URL, why_foreign

HERE = {"host": "localhost:3000"}
ELSEWHERE = HERE | {"sec-fetch-site": "cross-site"}


@pytest.mark.parametrize(
    ("headers", "is_answered"),
    [
        (HERE, True),
        ({"host": "[::1]:3000", "origin": "http://[::1]:3000"}, True),
        (ELSEWHERE | {"sec-fetch-dest": "document"}, True),
        ({"host": "barter.example", "origin": "https://barter.example"}, True),
        (HERE | {"origin": "https://barter.example"}, True),
        ({}, False),
        ({"host": "["}, False),
        ({"host": "localhost.elsewhere.example"}, False),
        (HERE | {"origin": "http://localhost:8080"}, False),
        (HERE | {"origin": "null"}, False),
        (ELSEWHERE | {"sec-fetch-dest": "iframe"}, False),
        (ELSEWHERE | {"sec-fetch-dest": "document", "origin": "https://elsewhere.example"}, False),
    ],
)
def test_another_site_may_only_link(monkeypatch, headers, is_answered):
    monkeypatch.setenv(PUBLIC_URL, "https://barter.example/plans")
    assert (why_foreign(headers) is None) == is_answered
