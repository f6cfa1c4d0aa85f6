import pytest

from pipelines.alerts.chat_formats import Message, body_for
from pipelines.alerts.webhook import Undelivered, post

MESSAGE = Message("It failed.", ["<!channel> & [Co](x)", "ledger.csv"], {"event": "failed"})
ADDRESSES = {
    "https://hooks.slack.example/x": 3000,
    "https://discord.com/api/webhooks/1/x": 2000,
    "https://chat.googleapis.com/v1/spaces/x": 3000,
}


@pytest.mark.parametrize("status", [301, 307, 308])
def test_a_redirect_gets_the_whole_post_again(webhook, status):
    webhook.answers["/secret"] = status, "/moved"
    post(webhook.url, None, MESSAGE)
    text = "It failed.\n&lt;!channel&gt; &amp; [Co](x)\nledger.csv"
    assert webhook.posts == [{"text": text, "event": "failed"}]


@pytest.mark.parametrize("status", [302, 303])
def test_a_page_to_read_means_that_it_has_arrived(webhook, status):
    webhook.answers["/secret"] = status, "/secret"
    post(webhook.url, None, MESSAGE)
    assert len(webhook.posts) == 1


@pytest.mark.parametrize(("url", "most"), ADDRESSES.items())
def test_a_long_text_keeps_its_link_and_mentions_nobody(url, most):
    names = ["@channel", "_@here_", "<users/all>", "a@b.example", "x" * 5000]
    body = body_for(url, None, Message("Ready.", names, {"event": "ready"}, "http://h/a_b"))
    text = body.get("text") or body["content"]
    assert len(text) == most
    assert text.endswith("...\nReport: http://h/a_b")
    assert "a@b.example" in text
    assert not any(each in text for each in ("@channel", "@here", "<users/all>"))
    assert ("event" in body) == ("slack" in url)


@pytest.mark.parametrize(
    ("answer", "cause"),
    [((500, None), "500"), ((307, "/secret"), "too often"), ((307, "file:///x"), "less secure")],
)
def test_a_lost_post_is_reported_without_the_address(webhook, answer, cause):
    webhook.answers["/secret"] = answer
    with pytest.raises(Undelivered, match=cause) as lost:
        post(webhook.url, None, MESSAGE)
    assert "secret" not in str(lost.value)


def test_teams_gets_a_card_of_plain_text(webhook):
    post(webhook.url, "teams", MESSAGE)
    [attachment] = webhook.posts[0]["attachments"]
    assert attachment["contentType"] == "application/vnd.microsoft.card.adaptive"
    runs = [run for block in attachment["content"]["body"] for run in block["inlines"]]
    assert [(run["type"], run["text"]) for run in runs] == [
        ("TextRun", text) for text in (MESSAGE.title, *MESSAGE.lines)
    ]
