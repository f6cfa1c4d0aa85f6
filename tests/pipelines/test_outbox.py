import time

import pytest

from pipelines.alerts import outbox
from pipelines.alerts.chat_formats import Message
from pipelines.market import MarketFolders
from tests.markets import RING


@pytest.fixture
def market(house, webhook):
    house.receive(ledger=RING, settings=f"[operations]\n{webhook.setting}")
    return MarketFolders(house.input, house.store)


def tell(market, cause):
    return outbox.send(market, Message(cause, [], {"event": "failed", "cause": cause}), print)


@pytest.mark.parametrize("status", [429, 503, 400])
def test_an_alert_that_is_turned_away_goes_with_the_next(market, webhook, status):
    webhook.answers["/secret"] = status, None
    assert tell(market, "first")
    webhook.answers.clear()

    tell(market, "second")
    outbox.send_again(market, print)

    assert webhook.causes() == ["first", "second"]


def test_a_webhook_that_stays_down_is_tried_ever_more_rarely(market, webhook, monkeypatch):
    start, tick, tried = int(time.time()), 0, []
    monkeypatch.setattr(outbox, "time", lambda: start + 30 * tick)
    monkeypatch.setattr(outbox, "time_ns", lambda: start * 10**9)
    webhook.answers["/secret"] = 503, None
    tell(market, "lost")

    for tick in range(1, 400):
        warnings = []
        outbox.send_again(market, warnings.append)
        tried += [tick for each in warnings if "could not be told" in each]

    assert tried == [1, 2, 4, 8, 16, 32, 64, 128, 248, 368]
