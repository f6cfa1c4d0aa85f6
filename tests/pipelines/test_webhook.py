import pytest

from pipelines.webhook import Message, Undelivered, post

MESSAGE = Message("It failed.", ["<!channel> & [Co](x)", "ledger.csv"], {"event": "failed"})


@pytest.mark.parametrize("status", [301, 302, 307, 308])
def test_a_redirect_gets_the_whole_post_again(webhook, status):
    webhook.answers["/secret"] = status, "/moved"
    post(webhook.url, None, MESSAGE)
    text = "It failed.\n&lt;!channel&gt; &amp; [Co](x)\nledger.csv"
    assert webhook.posts == [{"text": text, "event": "failed"}]


def test_see_other_means_that_it_has_arrived(webhook):
    webhook.answers["/secret"] = 303, "/thanks"
    post(webhook.url, None, MESSAGE)
    assert len(webhook.posts) == 1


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
